"""What an exported model was made from."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self, TypeVar, get_args

import numpy as np

from bilevel.budget import Budget
from bilevel.export.formulation import Formulation
from bilevel.milp.big_m import TOO_HEAVY, row_of_entries, weights
from contracts.export.formulating import Form, WholeModel, whole_model
from heatpact.cases.case import Case
from heatpact.studies.frame.failures import explaining_failures
from heatpact.studies.frame.interruption import attentively
from heatpact.studies.frame.options import DEFAULT_GAP, chosen_contracts, two_party

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Source:
    """A clone of the model shares it. A pickled one solves the references again."""

    case: Case
    contract: str
    form: Form
    big_m: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "case", two_party(self.case, "export"))
        if not isinstance(self.contract, str):
            raise TypeError(f"A model is of one contract. Name one of: {', '.join(self.case.contracts)}.")
        chosen_contracts(self.case, self.contract)
        if self.form not in get_args(Form):
            raise ValueError(f"There is no form called {self.form!r}. Choose from: {', '.join(get_args(Form))}.")
        if self.big_m is not None and not (self.form == "kkt" and 0 < self.big_m < np.inf):
            raise ValueError(f"The big-M is {self.big_m}. It must be above 0, and goes only with the form 'kkt'.")

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Source, (self.case, self.contract, self.form, self.big_m)

    @cached_property
    def whole(self) -> WholeModel:
        terms, budget = self.case.contracts[self.contract], Budget(gap=DEFAULT_GAP)

        return self._working(lambda: whole_model(self.case.system, terms, budget), budget)

    @property
    def is_derived(self) -> bool:
        """Whether the model holds conditions that were derived from the utility's."""
        return self.form != "bilevel" and self.whole.plain.game is not None

    def formulation(self) -> Formulation:
        return self.working(lambda: self.whole.in_form(self.form, self.big_m))

    def working(self, work: Callable[[], T]) -> T:
        return self._working(work, self.whole.budget)

    def _working(self, work: Callable[[], T], budget: Budget) -> T:
        try:
            with explaining_failures(self.case):
                return attentively(work)
        except KeyboardInterrupt:
            budget.interrupt.set()  # the solver's thread would otherwise work on
            vars(self).pop("whole", None)
            raise

    def caveats(self, formulation: Formulation) -> Iterator[str]:
        """What may make another solver fail, or give a wrong answer."""
        program = formulation.program
        if count := len(program.sos1_pairs):
            cure = "A big-M of your own replaces them." if self.is_derived else "Give the markets' flows limits."
            yield f"{count:,} pairs have no derived big-M, so they are SOS1 sets, which HiGHS cannot take. {cure}"
        if self.big_m is not None and self.is_derived:
            yield f"A big-M of {self.big_m:g} stands wherever none could be derived. It may cut off the optimum."
        heavy = np.zeros(program.n_rows)
        np.maximum.at(heavy, row_of_entries(program.matrix), weights(program))
        for family in formulation.names.rows:
            if (big_m := heavy[family.members].max()) > TOO_HEAVY:
                yield (
                    f"{'.'.join(family.path)} has a big-M of {big_m:.1g}, beside which a solver may call a wrong plan "
                    "optimal. Where that comes from a limit of the case, give it a realistic value."
                )
                break
