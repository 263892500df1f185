"""What has to be known beside a result's answer: whether it is finished, and whether its case has moved on."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from heatpact.workbench.jobs.freezing import digest_of
from heatpact.workbench.projects.folders import RefusalError
from heatpact.workbench.results.differences import ABSENT, SHORT, Row, differences
from heatpact.workbench.results.sources import Source, version_today

BY_STATUS = {
    "cancelled": "It was cancelled before it had finished, so this is only what had been found by then.",
    "no plan": "Some of it has no plan.",
    "refused": "Some of it was refused.",
    "failed": "It ended with a failure.",
}
RESUMING = ("sweep", "offers")


def caution_for(job: dict[str, Any]) -> str | None:
    """The rows of the first release's jobs, which name no `solved` copy, are not taken up."""
    goes_on = job["status"] == "cancelled" and job["command"] in RESUMING and job["solved"] is not None
    words = BY_STATUS.get(job["status"])
    return f"{words} Started again with the same settings, it goes on from here." if goes_on else words


def standing_of(source: Source) -> dict[str, Any]:
    """Its `state` is "current", "moved" or "unknown". `changes` has a row for each: what, then and now."""
    standing = _of_the_case(source)
    if not (rows := list(_changed_files(source))):
        return standing
    words = "A file that its settings name has changed or is gone, so the same question may have another answer today."
    if standing["state"] != "current":
        words = f"{standing['words']} {words}"
    return _standing("moved", words, standing["case"], [*standing["changes"], *rows])


def _changed_files(source: Source) -> Iterator[Row]:
    """Of those that its settings name, such as another year's data or the run whose sizes are held."""
    named = source.record.get("named")
    for name, then in named.items() if isinstance(named, dict) else ():
        try:
            now = digest_of(source.project.path(name).read_bytes())
        except (OSError, RefusalError):
            now = ABSENT
        if now != then:
            yield [f"Fingerprint of {name}", str(then)[:SHORT], now[:SHORT]]


def _of_the_case(source: Source) -> dict[str, Any]:
    project, name, twin = source.project, source.record.get("case"), source.twin
    if twin is not None and (name == twin or name not in project.cases()):
        renamed = "" if name in (None, twin) else f"{name} is no longer in the project. "
        return _standing("current", f"{renamed}{twin} and its data are as they were solved.", twin)
    if name is None:
        if source.version.fingerprint is None:
            return _standing(
                "unknown", "It does not say which case it is of, so it is unknown whether that has changed."
            )
        no_copy = " It kept no copy of that, so what differs is unknown." if source.case is None else ""
        return _standing(
            "moved", f"The case or the data that this was solved on differs from all in the project.{no_copy}"
        )
    if name not in project.cases():
        kept = "The result keeps its own copy." if source.case else "The result has no whole copy of it."
        return _standing("moved", f"{name} is no longer in the project. {kept}")
    today = version_today(project, name)
    if today.case is None:
        return _standing("moved", f"{name} has faults now, so it or its data has changed since.", name)
    if source.version.fingerprint is None:
        return _standing("unknown", f"It is unknown whether {name} or its data has changed since.", name)
    if source.reads_the_same_in(today.case):
        words = f"{name} has changed since, but only in scenarios or contracts that this result does not depend on."
        return _standing("current", words, name)
    found = differences([source.version, today])
    if source.record.get("variation") and all(row[0] in source.record["variation"] for row in found.rows):
        words = f"This is {name} at another price."
    else:
        words = f"{name} or its data has changed since this was solved, so this is not its answer today."
    if not found.is_whole:
        words += " It kept no copy of its data, so not all that differs is known."
    return _standing("moved", words, name, found.rows)


def _standing(state: str, words: str, case: str | None = None, changes: Any = ()) -> dict[str, Any]:
    return {"state": state, "words": words, "case": case, "changes": changes}
