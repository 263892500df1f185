# The public names. `lazy_loader` reads this file at run time.

from .checks import Certificate as Certificate
from .checks import CertificateError as CertificateError
from .errors import ModelError as ModelError
from .files.instance import read_instance as read_instance
from .files.instance import write_instance as write_instance
from .files.single_level import write_single_level as write_single_level
from .kkt import BoundSources as BoundSources
from .milp.solution import SolverError as SolverError
from .modelling.duals import dual as dual
from .modelling.result import Result as Result
from .modelling.result import Status as Status
from .modelling.solving import solve as solve
