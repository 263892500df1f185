"""Tells when the case's own year, solved again with the sizes held, is not the deal that was signed."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from heatpact.output.numbers import money
from heatpact.studies.frame.rows import Row
from heatpact.studies.run.appraisal.caveats import EURO, WORTH_SAYING, called, npvs_of, several

if TYPE_CHECKING:
    from heatpact.studies.run.contract_result import ContractResult

NOISE = 1e-4  # of the largest NPV, so that a party with next to none is not named for a rounding


def drift_warnings(signed: ContractResult, year: str, row: Row) -> Iterator[str]:
    """Only several sites have an order of moves, which may lead elsewhere once their sizes are given."""
    if not several(signed) or row.get("site_npv") is None:
        return
    npvs = npvs_of(signed)
    noise = max(EURO, NOISE * max(map(abs, npvs.values())))
    changes = []
    for party, npv in npvs.items():
        again = row["utility_npv" if party == "utility" else f"sites.{party}.npv"]
        if abs(again - npv) > max(noise, WORTH_SAYING * abs(npv)):
            changes.append(
                f"{called(party)} has {money(again, signed.currency)} in place of {money(npv, signed.currency)}"
            )
    if changes:
        yield (
            f"Under “{signed.name}”, the NPVs of the year “{year}” differ from those of the run that was signed: "
            f"{'; '.join(changes)}. With the sizes held, the sites' moves can end in another plan, "
            "so compare the other years with this one and not with the run."
        )
