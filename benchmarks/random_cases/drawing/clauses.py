"""One function for each type of clause. It returns the clause's keys."""

from __future__ import annotations

from collections.abc import Callable

from benchmarks.random_cases.drawing.dice import Dice, Keys
from benchmarks.random_cases.drawing.party import Party


def _during(dice: Dice) -> Keys:
    return dice.maybe(0.3, during=dice.window())


def _direction(dice: Dice) -> Keys:
    return dice.maybe(0.3, direction="import")


def tiers(dice: Dice, site: Party, utility: Party) -> Keys:
    volumes = (dice.number(1e3, 9e3), dice.number(1e4, 3e4))[: dice.pick(1, 2)]
    steps = [{"above": volume, "extra": dice.yearly(-25, 25)} for volume in volumes]
    return {"tiers": steps} | _direction(dice) | _during(dice)


def take_or_pay(dice: Dice, site: Party, utility: Party) -> Keys:
    return {"minimum": dice.yearly(1e3, 4e4), "rate": dice.yearly(1, 40)} | _direction(dice) | _during(dice)


def deliver_or_pay(dice: Dice, site: Party, utility: Party) -> Keys:
    offer = dice.maybe(0.4, offer=dice.varying(1, 6))
    return {"minimum": dice.yearly(1e3, 4e4), "rate": dice.yearly(1, 40)} | offer | _during(dice)


def curtailment(dice: Dice, site: Party, utility: Party) -> Keys:
    optional = dice.details(keep=1.0, max_hours=4000, fee=dice.yearly(1e3, 5e4))
    return dice.pick({"below": dice.varying(0, 60)} | _during(dice), {"during": dice.window(0.3)}) | optional


def firm_capacity(dice: Dice, site: Party, utility: Party) -> Keys:
    duty = dice.pick({}, {"penalty": 500}, {"penalty": dice.varying(5, 90), "capacity": dice.number(1, 6)})
    return {"price": dice.yearly(1e4, 1e5)} | duty | _during(dice)


def temperature_bonus(dice: Dice, site: Party, utility: Party) -> Keys:
    optional = dice.details(band=3, temperature=dice.varying(60, 99), floor=0, cap=4)
    return {"rate": dice.yearly(0.1, 0.6), "neutral": 75} | optional | _direction(dice) | _during(dice)


def avoided_cost(dice: Dice, site: Party, utility: Party) -> Keys:
    return {"share": dice.pick(0.3, 0.5, 1)}


def investment_split(dice: Dice, site: Party, utility: Party) -> Keys:
    if not site.investments():
        site.add("spur", "heat_exchanger", source="hot", sink="station", invest=site.investment(6, may_be_endless=True))

    def shares(party: Party) -> Keys:
        return {name: dice.pick(0.2, 0.7, 1) for name in dice.some(party.investments(), 2)}

    by_site = {"site_pays": shares(utility)} if utility.investments() and dice.chance(0.5) else {}
    return {"utility_pays": shares(site)} | by_site | dice.maybe(0.4, with_maintenance=True)


CLAUSES: dict[str, Callable[[Dice, Party, Party], Keys]] = {
    draw.__name__: draw
    for draw in (
        *(tiers, take_or_pay, deliver_or_pay, curtailment, firm_capacity),
        *(temperature_bonus, avoided_cost, investment_split),
    )
}
