"""What holds for any clauses on any case."""

from dataclasses import replace

import pytest
from pytest import approx

import heatpact
from actors.modelling.ledger import Entry
from bilevel.budget import Budget
from contracts.certificate import certify
from contracts.models import contractual
from contracts.negotiation import Negotiation, plan_of
from heatpact.studies.run.tables import books_table
from tests.contracts.clauses.signing import terms
from tests.contracts.random_cases import Dice, random_case
from tests.contracts.towns import town

EXACT = Budget(gap=1e-7)


def random_terms(dice, case):
    def during():
        return dice.maybe(0.4, during={"where": dice.rng.permutation([1, 1, 0, dice.pick(0, 1)]).tolist()})

    def yearly(low, high):
        return dice.pick(dice.number(low, high), {"by_year": {1: dice.number(low, high), 3: dice.number(low, high)}})

    def shares(party):
        invested = (name for name, part in getattr(case, party).components.items() if getattr(part, "invest", None))
        return {name: dice.pick(0.2, 0.7, 1) for name in invested if dice.chance(0.7)}

    def way():
        return {"direction": dice.pick("export", "export", "import")}

    tiers = [{"above": 6000 * k + dice.number(0, 5000), "extra": yearly(-30, 30)} for k in range(3)]
    firm = dice.pick({}, {"penalty": 200}, {"penalty": dice.varying(5, 90), "capacity": dice.number(1, 6)})
    split = {"utility_pays": shares("site"), "site_pays": shares("utility")}
    clauses = [
        {"type": "tiers", "tiers": tiers, **way(), **during()},
        {"type": "take_or_pay", "minimum": yearly(0, 4e4), "rate": yearly(1, 40), **way(), **during()},
        {"type": "deliver_or_pay", "minimum": yearly(0, 4e4), "rate": 25, **dice.maybe(0.5, offer=5), **during()},
        {"type": "curtailment", "below": dice.varying(0, 60), **dice.maybe(0.4, max_hours=4000, keep=1), **during()},
        {"type": "firm_capacity", "price": yearly(1e4, 1e5), **firm, **during()},
        {"type": "temperature_bonus", "rate": 0.5, "neutral": 85, "temperature": dice.varying(60, 99), **way()},
        {"type": "avoided_cost", "share": dice.pick(0.3, 1)},
        *([{"type": "investment_split", **split}] if any(split.values()) else []),
    ]
    return {
        "model": "contractual",
        "export_price": dice.pick(dice.varying(0, 40), {"marginal_cost": 0.6, "floor": 5}),
        "import_price": dice.pick(dice.varying(20, 70), {"marginal_cost": 1, "plus": 4}),
        "clauses": {f"clause {index}": clause for index, clause in enumerate(clauses) if dice.chance(0.5)},
        **dice.maybe(0.3, import_period_price=yearly(0, 5e4), firm_price=yearly(0, 5e4)),
        **dice.maybe(0.3 * (case.economics.years > 5), term=5),
    }


@pytest.mark.parametrize("seed", range(24))
def test_clauses_only_move_money_and_never_beat_cooperation(seed):
    case = random_case(seed, utility_switching=0.1)
    drawn = random_terms(Dice(seed + 1000, 4), case)
    case = case.with_values({"contracts.given": drawn, "contracts.joint.term": drawn.get("term")})
    negotiation = Negotiation(case.system)
    deal, joint = (negotiation.settle(case.contracts[name], EXACT) for name in ("given", "joint"))
    assert deal.status == "optimal" and deal.certificate.passed
    plan, best = deal.plan, joint.plan.npv("site") + joint.plan.npv("utility")
    books = books_table(plan.system, plan.operations, plan.references)
    assert books.groupby("party")["npv"].sum().tolist() == approx([plan.npv("site"), plan.npv("utility")], abs=0.01)
    assert books.query("kind == 'transfer'").groupby(["year", "item"])["cost"].sum().abs().max() < 1e-3
    assert plan.npv("site") + plan.npv("utility") <= best + 1e-6 * abs(best) + 0.1


@pytest.mark.parametrize("seed", range(100, 108))
def test_a_signed_deal_is_worth_the_same_with_its_sizes_held(seed):
    case = random_case(seed)
    case = case.with_values({"contracts.given": random_terms(Dice(seed, 4), case)})
    signed = heatpact.run(case, "given", gap=1e-7)["given"]
    held = heatpact.run(case, "given", gap=1e-7, sizes_from=signed)["given"]
    assert held.site_npv == approx(signed.site_npv, rel=1e-5, abs=0.1)


def test_the_certificate_finds_money_under_the_wrong_clause_and_heat_beyond_a_limit():
    clauses = "cut: {type: curtailment, below: 30}, more: {type: tiers, tiers: [{above: 1, extra: 2}]}"
    case = town(terms(clauses))
    negotiation, signed = Negotiation(case.system), case.contracts["deal"]
    for party in ("site", "utility"):
        negotiation.reference(party, EXACT)

    def failed(draft):
        plan = plan_of(negotiation.references, signed, draft)
        return {
            check.name for check in certify(negotiation.parties, signed, draft, plan, EXACT).checks if not check.passed
        }

    draft = contractual.draft(negotiation.references, signed, EXACT, EXACT)
    assert not failed(draft)
    moved = (Entry("cut", "transfer", 1.0), Entry("more", "transfer", -1.0))
    assert failed(replace(draft, transfers=draft.transfers + moved)) == {"clauses"}
    uncut = signed.model_copy(update={"clauses": {"more": signed.clauses["more"]}})
    assert failed(contractual.draft(negotiation.references, uncut, EXACT, EXACT)) == {"clauses"}
