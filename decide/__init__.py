"""The front door. The names listed here are public; the submodules are not."""

from importlib.metadata import version

from decide import collisions  # noqa: F401 - first, so that the imports below cannot fail obscurely

# isort: split

from decide.cases.errors import CaseError
from decide.comparing import Comparison, compare
from decide.files.life_tables import read_table
from decide.kinds.combined.result import CombinedResult
from decide.kinds.custom.result import DecisionResult, FrontResult
from decide.kinds.death_bond.result import DeathBondResult
from decide.kinds.insured_loan.result import InsuredLoanResult
from decide.kinds.negotiation.result import NegotiationResult
from decide.kinds.pool.result import PoolResult
from decide.kinds.resale.result import ResaleBatchResult, ResaleResult
from decide.plugins import register
from decide.result import Result
from decide.solving import solve
from decide.sweeping import sweep
from decide.tapes import value_tape

__version__ = version("viatical-decide")
__all__ = [
    "CaseError",
    "CombinedResult",
    "Comparison",
    "DeathBondResult",
    "DecisionResult",
    "FrontResult",
    "InsuredLoanResult",
    "NegotiationResult",
    "PoolResult",
    "ResaleBatchResult",
    "ResaleResult",
    "Result",
    "compare",
    "read_table",
    "register",
    "solve",
    "sweep",
    "value_tape",
]
