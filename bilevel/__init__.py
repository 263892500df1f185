"""Linear bilevel optimisation whose answers are proven, or say that they are not.

Names load on first use, so that the modules that work on matrices can be imported without Pyomo.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bilevel.checks import Certificate, CertificateError
    from bilevel.errors import ModelError
    from bilevel.files.instance import read_instance, write_instance
    from bilevel.files.single_level import write_single_level
    from bilevel.kkt import BoundSources
    from bilevel.milp.solution import SolverError
    from bilevel.modelling.duals import dual
    from bilevel.modelling.result import Result, Status
    from bilevel.modelling.solving import solve

__all__ = [
    "BoundSources",
    "Certificate",
    "CertificateError",
    "ModelError",
    "Result",
    "SolverError",
    "Status",
    "dual",
    "read_instance",
    "solve",
    "write_instance",
    "write_single_level",
]

_HOMES = {
    "BoundSources": "kkt",
    "Certificate": "checks",
    "CertificateError": "checks",
    "ModelError": "errors",
    "Result": "modelling.result",
    "SolverError": "milp.solution",
    "Status": "modelling.result",
    "dual": "modelling.duals",
    "read_instance": "files.instance",
    "solve": "modelling.solving",
    "write_instance": "files.instance",
    "write_single_level": "files.single_level",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
