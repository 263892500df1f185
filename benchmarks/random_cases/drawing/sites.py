"""Draws a short case with several sites, each as varied as the site of any other case."""

from __future__ import annotations

from benchmarks.random_cases.drawing import contracts
from benchmarks.random_cases.drawing.cases import (
    CONTRACT,
    add_rule,
    draw_economics,
    draw_site,
    draw_stations,
    draw_time,
    draw_utility,
    in_turn,
)
from benchmarks.random_cases.drawing.clauses import CLAUSES
from benchmarks.random_cases.drawing.components import COMPONENTS
from benchmarks.random_cases.drawing.dice import Dice, Keys
from benchmarks.random_cases.drawing.party import Party
from benchmarks.random_cases.drawing.prices import PRICES
from benchmarks.random_cases.drawing.rules import RULES

NAMES = ("mill", "servers", "dairy")


def case_with_sites(seed: int) -> Keys:
    shape = Dice(f"shape {seed}")
    dice = Dice(seed, steps=shape.pick(1, 2, 3, 4), years=shape.pick(1, 3, 10, 20))
    model, time = in_turn(("contractual", "coordinated", "cooperative"), seed), draw_time(dice)
    utility = draw_utility(dice, is_linear=model == "coordinated")
    for kind in [dice.pick(*COMPONENTS, "storage", "storage", "chp") for _ in range(dice.pick(0, 1, 2))]:
        COMPONENTS[kind](utility)
    terms: Keys = {"model": model, "sites": {}} | dice.maybe(0.1, reference="as_is")
    if model == "contractual":
        terms |= {"export_price": 25, "import_price": 40, "rationing": dice.pick("priority", "price", "proportion")}
    elif model == "cooperative":
        terms["sharing"] = dice.pick("shapley", "nucleolus")
    else:
        terms |= dice.details(margin=dice.pick(0.1, 0.5))
    sites = {}
    for name in NAMES[: shape.pick(2, 2, 3)]:
        site = draw_site(dice)
        COMPONENTS[dice.pick(*COMPONENTS, "storage")](site)
        if dice.chance(dice.odds.detail):
            add_rule(dice.pick(site, utility), dice.pick(*RULES), site)
        stations = draw_stations(dice, site, utility)
        if name != NAMES[0]:  # only one site may feed the return line
            stations.get("stations", {}).get("second", {}).pop("return_feed", None)
        terms["sites"][name] = _own_terms(dice, model, site, utility)
        sites[name] = site.content() | stations | dice.details(co2_price=dice.number(0, 150))
        # The coordinated model refuses two rates for a utility that invests.
        sites[name] |= dice.details(interest=0.12) if model != "coordinated" else {}
    parties = {"sites": sites, "utility": utility.content()}
    economics = draw_economics(dice) | dice.details(closure_hazard=0.04)
    return {"format": 1, **time, "economics": economics, **parties, "contracts": {CONTRACT: terms}}


def _own_terms(dice: Dice, model: str, site: Party, utility: Party) -> Keys:
    terms = dice.details(co2={"network": 130, "site_no_worse": True})
    if model == "cooperative":
        return terms | dice.details(site_share=0.2)
    if dice.later_year is not None:
        terms |= dice.details(term=dice.later_year - 1)
    if model == "coordinated":
        return terms
    drawn = contracts.contractual(dice, site, utility, dice.pick(*PRICES), [k for k in CLAUSES if dice.chance(0.15)])
    for clause in drawn.get("clauses", {}).values():
        clause.pop("site_pays", None)
    return terms | {key: value for key, value in drawn.items() if key != "model"}
