"""Turns the lack of a plan into the package's own errors."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from contracts import deal as deals
from heatpact.cases.case import Case, origin_of


class NoPlanError(LookupError):
    """A plan was asked for where there is none. The message says why."""


@contextmanager
def explaining_failures(case: Case) -> Iterator[None]:
    try:
        yield
    except deals.UnboundedError as error:
        raise origin_of(case).error(error.faults) from None
    except deals.NoPlanError as error:
        if error.deal.status == "refused":
            raise origin_of(case).error(error.deal.faults) from None
        problems = (str(origin_of(case).locate(fault)) for fault in error.deal.faults)
        raise NoPlanError("\n".join((f"There is no plan: {error.deal.status}.", *problems))) from None
