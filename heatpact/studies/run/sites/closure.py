"""What it means that any of several sites may close."""

from __future__ import annotations

import math
from collections.abc import Iterator

from contracts.appraisal.closure import EXPECTED
from contracts.sites.deal import JointDeal
from heatpact.output.numbers import money_within
from heatpact.output.words import listed
from heatpact.studies.run.appraisal.caveats import CLOSURE, EURO, by_party, called, trades
from heatpact.studies.run.contract_result import ContractResult
from heatpact.studies.run.sites.tables import closures_of

EACH_BY_ITSELF = "Each closure is counted as if the others' heat and payments stayed, and several may cost more."


def expected_npv(deal: JointDeal) -> float | None:
    """The utility's. None without a hazard, or if a closure leaves it without a known plan."""
    npv = deal.npvs.get("utility")
    for site in deal.sites.values():
        assert site.plan is not None
        expected = site.plan.figures.get(EXPECTED)
        if npv is None or not isinstance(expected, dict) or "utility" not in expected:
            return None
        npv += expected["utility"] - site.plan.npv("utility")
    return npv


def closure_warning(deal: JointDeal, contract: ContractResult) -> Iterator[str]:
    """One caveat for all parties, in place of each site's own."""
    currency = contract.currency
    closures = [(name, closure) for name, found in closures_of(deal).items() for closure in found]
    if not closures or not trades(contract):
        return
    sentences = [f"{CLOSURE}, and so may any other."]
    if expected := by_party(contract, EXPECTED):
        npvs = listed([f"{money_within(npv, currency)} for {called(party)}" for party, npv in expected.items()])
        sentences.append(f"With the chance of that, the expected NPV is {npvs}.")
    if "utility" not in deal.npvs:
        yield " ".join(sentences)
        return
    name, worst = min(closures, key=lambda found: (not math.isnan(npv := found[1].npvs["utility"]), round(npv, 2)))
    if math.isnan(npv := worst.npvs["utility"]):
        sentences.append(f"No plan of the utility's is known after “{name}” closes in year {worst.year}.")
    elif npv >= -EURO:
        sentences.append("The utility loses nothing, whenever one of them closes.")
    else:
        loss = money_within(-npv, currency)
        sentences.append(
            f"The utility's worst case is that “{name}” closes in year {worst.year}, with a loss of {loss}."
        )
    yield " ".join((*sentences, EACH_BY_ITSELF))
