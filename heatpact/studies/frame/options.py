"""The options that every study takes, and the checks of its case and contracts."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, get_args

if TYPE_CHECKING:
    import threading

    from bilevel.budget import Budget
    from heatpact.cases.case import Case

SolverName = Literal["highs", "gurobi"]
DEFAULT_GAP = 0.001


@dataclass(frozen=True)
class Options:
    """How each solve of a study is done. Raises `ValueError` for values that cannot work."""

    gap: float = DEFAULT_GAP
    time_limit: float | None = None  # seconds
    solver: SolverName = "highs"

    def __post_init__(self) -> None:
        if not 0 <= self.gap < math.inf:
            raise ValueError(f"The gap is {self.gap}. It must be a share of at least 0, such as 0.01 for 1 %.")
        if self.time_limit is not None and not self.time_limit >= 0:
            raise ValueError(f"The time limit is {self.time_limit}. It must be at least 0 seconds.")
        if self.solver not in (known := get_args(SolverName)):
            raise ValueError(f"There is no solver called {self.solver!r}. Choose from: {', '.join(known)}.")

    def budget(self, interrupt: threading.Event) -> Budget:
        """For one solve that begins now."""
        return self.open_budget(interrupt).within(self.time_limit)

    def open_budget(self, interrupt: threading.Event) -> Budget:
        """Without a deadline, for a search that gives each of its solves the `time_limit`."""
        from bilevel.budget import Budget  # the commands' help does not wait for numpy

        return Budget(solver=self.solver, gap=self.gap, interrupt=interrupt)


def check_case(case: object) -> None:
    from heatpact.cases.case import Case

    if not isinstance(case, Case):
        raise TypeError(f"A Case is needed, not {type(case).__name__}. Read a case file with heatpact.load(path).")


def two_party(case: Case, study: str, or_else: str = "") -> Case:
    """For a study of one site: the case itself, or that of the only entry of its `sites`. Raises `CaseError`."""
    from actors.parameters.base import Fault
    from heatpact.cases.case import origin_of
    from heatpact.cases.sites import site_case

    check_case(case)
    if not case.sites:
        return case
    first, *others = case.sites
    if others:
        cure = f"Keep one of them in the file, or in Python give it case.with_sites([{first!r}]). {or_else}".rstrip()
        cause = f"has {len(case.sites)} entries, but {study} works with one site only. {cure}"
        raise origin_of(case).error([Fault(("sites",), cause)])
    check_same_sites(case, case.scenarios, study)
    return site_case(case, first)


def for_one_party(case: Case, party: str | None, study: str) -> Case:
    """For a study of one party alone. The utility's needs no site, so it takes a case with any number."""
    check_case(case)
    if party == "utility" and len(case.sites) > 1:
        return case
    return two_party(case, study, "For the utility alone, name it as the party.")


def check_same_sites(case: Case, scenarios: Iterable[str], study: str) -> None:
    from actors.parameters.base import Fault
    from heatpact.cases.case import origin_of, variant_of

    cause = f"adds or removes a site, but {study} needs the same ones throughout."
    cure = "Leave it out here. In Python, case.scenario(name) gives it as a case of its own."
    if others := [name for name in scenarios if variant_of(case, name).sites.keys() != case.sites.keys()]:
        raise origin_of(case).error(Fault(("scenarios", name), f"{cause} {cure}") for name in others)


def chosen_contracts(case: Case, names: str | Iterable[str] | None) -> list[str]:
    """The named contracts, each once, or else all that the case has."""
    from actors.parameters.base import Fault
    from actors.time.timeline import choices
    from heatpact.cases.case import origin_of

    chosen = [names] if isinstance(names, str) else list(dict.fromkeys(case.contracts if names is None else names))
    faults = [
        Fault(("contracts",), f"has none called {name!r}. {choices(name, case.contracts)}")
        for name in chosen
        if name not in case.contracts
    ]
    if not chosen:
        faults.append(
            Fault(
                ("contracts",), "has none to run. Give one, such as pool: {model: cooperative}, or use 'heatpact plan'."
            )
        )
    if faults:
        raise origin_of(case).error(faults)
    return chosen
