"""The warnings of a run that one party may be shown. Only known kinds pass, since any other may quote the other's."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from actors.actor import Party
from contracts.appraisal.closure import EXPECTED
from contracts.deal import LOAN_BETWEEN_YEARS, TIED_CALL, UNPAID_PENALTIES, UTILITY_NOT_BOUNDED
from contracts.sites.deal import MUTUAL_RELIANCE, NO_EQUILIBRIUM, OTHER_EQUILIBRIA, OVERPAID
from heatpact.output.numbers import money_within
from heatpact.studies.run.appraisal import caveats

if TYPE_CHECKING:
    from heatpact.cases.case import Case
    from heatpact.studies.run.contract_result import ContractResult

# All by their openings. These are about the contract's own payments, which both parties see.
OF_BOTH = (
    "The firm_price",
    "Under '",
    'Under "',
    "The export_price follows",
    "The import_price follows",
    "The prices are those of a linear utility",
    "The calls are those of a linear utility",
    "A closed firm may pay only",
    "The clause ",
    "The site reaches the cap ",
    caveats.IDLE,
    caveats.UNSETTLED,
    caveats.NO_REST,
    caveats.RATIONING_NOT_KEPT,
    OTHER_EQUILIBRIA,
)
MAY_NOT_TAKE = ("The utility takes ", TIED_CALL)  # the site is told that much, but not why
OF_THE_UTILITY = (*MAY_NOT_TAKE, "The utility loses ", UNPAID_PENALTIES)
OF_THE_NETWORK = (
    "The utility does not take all the heat",
    caveats.RESTLESS,
    caveats.DEAR_SITE,
    caveats.OPEN_SITE,
    MUTUAL_RELIANCE,
    OVERPAID,
    *caveats.OF_THE_SHARES,
)  # with several sites
# These have both parties' figures. Where one party's part matters to it, that is worded anew from its own.
MIXED = (
    caveats.TIE,
    caveats.AFTER_TAX,
    caveats.CLOSURE,
    caveats.UNCHECKED,
    caveats.ON_THE_WHOLE,
    caveats.FINANCING,
    caveats.LARGE_LIMITS,
    LOAN_BETWEEN_YEARS,
    UTILITY_NOT_BOUNDED,
    NO_EQUILIBRIUM,
)
REFUSED = "The utility may take less heat than is counted here. Ask for a payment that does not depend on that."
WITHHELD = "The run has further warnings, which are left out here as they may tell of the other side. Ask for them."


def own_warnings(contract: ContractResult, party: Party) -> Iterator[str]:
    """The weightiest first."""
    yield from _on_the_sample(contract, party)
    if (expected := contract.figures.get(EXPECTED, {}).get(party)) is not None:
        npv = money_within(expected, contract.currency)
        others = ", and so may any other" * bool(caveats.several(contract))
        yield f"{caveats.CLOSURE}{others}. With the chance of that, the {party}'s expected NPV before tax is {npv}."
    if tie := caveats.tie_caveat(contract):
        yield tie if party == "site" else "Several prices are valid in some hours. Those best for the site are counted."
    if search := caveats.search_caveat(contract):
        yield caveats.UNSETTLED if caveats.is_unsettled(contract) else search  # which says what sites could gain
    if party == "utility" and (doubt := caveats.doubt_caveat(contract)):
        yield doubt
    if party == "utility" and caveats.warnings_on(contract, UTILITY_NOT_BOUNDED):
        yield UTILITY_NOT_BOUNDED  # without the rest, from which the site's NPV would follow
    if party == "site" and caveats.warnings_on(contract, *MAY_NOT_TAKE):
        yield REFUSED
    bare = {text: caveats.unnamed(text) for text in contract.warnings}
    rest = {text: own for text, own in bare.items() if not own.startswith(MIXED) and "cash flows are a loan" not in own}
    yield from (text for text, own in rest.items() if own.startswith(OF_BOTH) or _is_about(party, own))
    if not all(own.startswith(OF_BOTH) or _is_about("site", own) or _is_about("utility", own) for own in rest.values()):
        yield WITHHELD


def own_slips(case: Case, contract: str, party: Party, site: str | None = None) -> Iterator[str]:
    """What looks like a slip in the party's own part of the case, or in the parts that both share.

    The `site` is an entry of `sites`, whose two-party case this is.
    """
    own = [(party,), *([("station",), ("stations",), ("sites", site)] if party == "site" else [])]
    shown = [*own, ("economics",), ("time",), ("exchange_rates",), ("contracts", contract)]
    for problem in case.warnings:
        path = problem.path or ()
        is_a_rivals = site is not None and path[2:3] == ("sites",) and path[3:4] != (site,)
        if any(path[: len(start)] == start for start in shown) and not is_a_rivals:
            yield f"Check the input: {'.'.join(map(str, path))} {problem.message}"


def _is_about(party: Party, text: str) -> bool:
    if text.startswith(caveats.RESIDUAL):
        return f"the {party}'s NPV" in text
    own = (
        f"With the sizes that it builds, the {party} ",
        *(OF_THE_UTILITY + OF_THE_NETWORK if party == "utility" else ()),
    )
    return is_on_a_plant(party, text) or text.startswith(own)


def is_on_a_plant(party: Party, text: str) -> bool:
    plants = (f"The {party}'s '", f"The {party}'s \"")
    return text.removeprefix("In the plan without the connection: ").startswith(plants)


def is_unchecked(contract: ContractResult) -> bool:
    """Its figures are of a sample, and no replay has settled them."""
    if contract.replay is not None:
        return contract.replay.holds is None
    return _modelled_hours(contract) < caveats.NEARLY_A_YEAR or bool(caveats.warnings_on(contract, caveats.UNCHECKED))


def _modelled_hours(contract: ContractResult) -> float:
    steps = contract.in_year(1).exchange
    return float((steps["hours"] / steps["weight"]).sum())


def _on_the_sample(contract: ContractResult, party: Party) -> Iterator[str]:
    replay, hours = contract.replay, _modelled_hours(contract)
    if replay is not None and replay.status == "infeasible":
        yield f"The figures rest on a sample of {hours:,g} h. On the whole series this deal has no feasible plan."
    elif replay is not None and replay.holds is not None:
        outcome = caveats.gains_or_loses(getattr(replay, f"{party}_npv"), contract.currency)
        yield f"The figures rest on a sample of {hours:,g} h. On the whole series the {party} {outcome} before tax."
    elif is_unchecked(contract):
        yield (
            f"The figures rest on a sample of {hours:,g} h, which was not checked on the whole series. "
            "A gain on a sample can be a loss on the whole."
        )
