"""The errors of a solve, brought within reach of the relative imports in `__init__.pyi`."""

from bilevel.checks import CertificateError as CertificateError
from bilevel.milp.solution import SolverError as SolverError
