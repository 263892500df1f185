"""What a study's figures hang on: the warnings of its many solves, each kind said once."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from heatpact.cases.case import Case
from heatpact.studies.run.appraisal.caveats import EURO, TIE, WORST, hangs_on_a_tie, sample_caveats

# Warnings that differ only in these are of one kind. The digits in a name are no figure.
FIGURE = re.compile(r"(“[^”]*”)|(?<![\w'])(about )?[−-]?\d+([,.]\d+)*( million)?")


def study_warnings(case: Case, rows: Iterable[tuple[str, Mapping[str, Any]]], noun: str) -> tuple[str, ...]:
    """From each row with its contract's name, which a party's own plan lacks. `noun` is the plural for the rows.

    A row has a warning on each line of its `warnings`. The figures that are quoted are those of the worst tie.
    """
    by_contract: dict[str, list[Mapping[str, Any]]] = {}
    for name, row in rows:
        by_contract.setdefault(name, []).append(row)
    of_the_case = {_kind(str(problem)) for problem in case.warnings}  # they are shown when it is loaded
    names_by_warning: dict[tuple[str, str], list[str]] = {}
    for name, its_rows in by_contract.items():
        for kind, texts in _by_kind(sorted(its_rows, key=_worst_site_npv)).items():
            if kind not in of_the_case:
                where = f"in {len(texts):,} of {len(its_rows):,} {noun}" + ", for example" * (len(set(texts)) > 1)
                names_by_warning.setdefault((where, texts[0]), []).append(name)
    sentences = [_placed(names, where, text) for (where, text), names in names_by_warning.items()]
    timeline = case.system.timeline
    modelled, counted = timeline.steps_a_year * timeline.step_hours, timeline.hours[: timeline.steps_a_year].sum()
    return (*sentences, *sample_caveats(modelled, counted))


def loses_on_a_tie(row: Mapping[Any, Any]) -> bool:
    return _worst_site_npv(row) < -EURO


def row_of_site(row: Mapping[Any, Any], site: str) -> dict[str, Any]:
    """One site's part of a row, with the keys of a case that has only this site and no utility."""
    prefix = f"sites.{site}."
    own = {key.removeprefix(prefix): cell for key, cell in row.items() if key.startswith(prefix)}
    if not own:  # its reason may name another site
        return {"status": row["status"], "reason": "The sites together have no plan."}
    own["warnings"] = TIE * hangs_on_a_tie(own["npv"], own)
    return own | {"status": row["status"], "site_npv": own["npv"], "utility_npv": None, "total_npv": None}


def _worst_site_npv(row: Mapping[Any, Any]) -> float:
    """The lowest at the worst valid prices, where a gain hangs on a tie. A loss without a limit is no number."""
    if TIE not in str(row.get("warnings")):
        return math.inf
    prefixes = [key.removesuffix(WORST) for key in row if str(key).startswith("sites.") and key.endswith(f".{WORST}")]
    if not prefixes:
        return _as_a_number(row.get(WORST))
    worst = {at: _as_a_number(row[at + WORST]) for at in prefixes}
    return min((npv for at, npv in worst.items() if hangs_on_a_tie(row[f"{at}npv"], {WORST: npv})), default=math.inf)


def _as_a_number(worst: float | None) -> float:
    return -math.inf if worst is None or math.isnan(worst) else float(worst)


def _kind(warning: str) -> str:
    return FIGURE.sub(lambda found: found[1] or "#", warning)


def _by_kind(rows: Iterable[Mapping[str, Any]]) -> dict[str, list[str]]:
    """With one text at most from each row."""
    texts: dict[str, list[str]] = {}
    for row in rows:
        for kind, text in {_kind(line): line for line in row.get("warnings", "").splitlines()}.items():
            texts.setdefault(kind, []).append(text)
    return texts


def _placed(contracts: Sequence[str], where: str, text: str) -> str:
    names = ", ".join(f"“{name}”" for name in contracts if name)
    return f"Under {names}, {where}: {text}" if names else f"{where.capitalize()}: {text}"
