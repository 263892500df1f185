"""Solves contracts on the whole series, with what was decided on the sample."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from contracts.parties import Held
from heatpact.cases.case import Case
from heatpact.cases.whole_series import on_the_whole
from heatpact.studies.frame.options import Options
from heatpact.studies.frame.progress import Progress
from heatpact.studies.frame.row_loop import RowLoop, RowTask
from heatpact.studies.frame.rows import failure
from heatpact.studies.frame.supervisor import Supervisor
from heatpact.studies.run.appraisal.caveats import UNCHECKED
from heatpact.studies.run.holding import HeldBySite, held_by
from heatpact.studies.run.replay.result import Replay, but
from heatpact.studies.run.replay.words import replay_of
from heatpact.studies.run.rows import RowSolver, Solve
from heatpact.studies.run.study_caveats import row_of_site

if TYPE_CHECKING:
    from heatpact.studies.run.contract_result import ContractResult
    from heatpact.studies.run.result import Result


class Replayer:
    """It is made before the sample is solved, since it raises `CaseError` for a case that cannot be replayed.

    The references are planned anew, but for their sizes that are `held`. With the sample's sizes, a party would be
    measured against a plan that is dearer than its own best, or cannot be run at all, which flatters any deal.
    """

    def __init__(
        self, case: Case, contracts: Iterable[str], options: Options, held: Held | HeldBySite | None = None
    ) -> None:
        self._case, self._whole = case, on_the_whole(case, contracts)
        self._solver, self._held = RowSolver(options), held

    def replayed(self, result: Result, interrupt: threading.Event, tell: Callable[[Progress], None]) -> Result:
        """The same result, with a replay of each contract that has a plan."""
        planned = (contract for contract in result.values() if contract.has_plan)
        replayed = {contract.name: self._replayed(contract, interrupt, tell) for contract in planned}
        return replace(result, contracts={**result.contracts, **replayed})

    def _replayed(
        self, sample: ContractResult, interrupt: threading.Event, tell: Callable[[Progress], None]
    ) -> ContractResult:
        name, began, rows = sample.name, time.monotonic(), {sample.name: failure("interrupted")}
        label = f"{name}, on the whole series"
        if not interrupt.is_set():
            tell(Progress(label, 0.0))
        task = Solve(self._whole, name, name, self._decided(sample))
        with Supervisor(interrupt) as supervisor:
            RowLoop(supervisor).fill(self._solver, [RowTask(name, task, key=name)], rows.__setitem__)
        timeline, terms = self._case.system.timeline, self._case.contracts[name]
        replay = replay_of(sample, rows[name], timeline, terms)
        npv = replay.total_npv if sample.model == "cooperative" else replay.site_npv
        tell(Progress(label, time.monotonic() - began, npv, replay.gap, replay.status))

        if sample._sites is not None:
            sites = {
                site: _checked(own, replay_of(own, row_of_site(rows[name], site), timeline, terms.for_site(site)))
                for site, own in sample._sites.items()
            }
            sample = replace(sample, _sites=sites)
        return _checked(sample, replay)

    def _decided(self, sample: ContractResult) -> Held | HeldBySite:
        decided, given = held_by(sample), self._held
        if isinstance(decided, Held):
            return replace(decided, reference=given.reference if isinstance(given, Held) else {})
        references = {name: own.reference for name, own in given.held.items()} if isinstance(given, HeldBySite) else {}
        held = {name: replace(own, reference=references.get(name, {})) for name, own in decided.held.items()}
        return decided._replace(held=held)


def _checked(sample: ContractResult, replay: Replay) -> ContractResult:
    warnings = [text for text in sample.warnings if not text.startswith(UNCHECKED)]
    checked = replace(sample, replay=replay, warnings=(*([] if replay.holds else [replay.answer]), *warnings))
    if replay.reversal is None:
        return checked
    first, _, rest = (sample.verdict_reason or "").partition(". ")
    reason = f"On the sample: {first.removesuffix('.')}.{but(replay)} {rest}".strip()
    return replace(checked, verdict="revise", verdict_reason=reason)
