"""The front door. The names listed here are public; the submodules are not."""

from importlib import import_module
from importlib.metadata import version
from typing import TYPE_CHECKING

from decide import collisions  # noqa: F401 - says so if an application's module hides one of our packages

__version__ = version("viatical-decide")

if TYPE_CHECKING:
    from decide.cases.errors import CaseError as CaseError
    from decide.files.tables.life_tables import read_table as read_table
    from decide.kinds.advice.result import AdviceResult as AdviceResult
    from decide.kinds.combined.result import CombinedResult as CombinedResult
    from decide.kinds.custom.result import DecisionResult as DecisionResult
    from decide.kinds.custom.result import FrontResult as FrontResult
    from decide.kinds.death_bond.result import DeathBondResult as DeathBondResult
    from decide.kinds.insured_loan.result import InsuredLoanResult as InsuredLoanResult
    from decide.kinds.negotiation.result import NegotiationResult as NegotiationResult
    from decide.kinds.pool.result import PoolResult as PoolResult
    from decide.kinds.resale.result import ResaleBatchResult as ResaleBatchResult
    from decide.kinds.resale.result import ResaleResult as ResaleResult
    from decide.plugins import register as register
    from decide.result import Result as Result
    from decide.solving import solve as solve
    from decide.studies.compare.people import PeopleComparison as PeopleComparison
    from decide.studies.compare.run import Comparison as Comparison
    from decide.studies.compare.run import compare as compare
    from decide.studies.fit.result import FitResult as FitResult
    from decide.studies.fit.run import fit as fit
    from decide.studies.sensitivity.result import SensitivityResult as SensitivityResult
    from decide.studies.sensitivity.run import sensitivity as sensitivity
    from decide.studies.sweep.run import sweep as sweep
    from decide.studies.sweep.view import plot_sweep as plot_sweep
    from decide.tapes import value_tape as value_tape
else:
    # The same names, each imported on first use: loading them all would add a third to the command's start.
    _HOMES = {
        "AdviceResult": "kinds.advice.result",
        "CaseError": "cases.errors",
        "CombinedResult": "kinds.combined.result",
        "Comparison": "studies.compare.run",
        "DeathBondResult": "kinds.death_bond.result",
        "DecisionResult": "kinds.custom.result",
        "FitResult": "studies.fit.result",
        "FrontResult": "kinds.custom.result",
        "InsuredLoanResult": "kinds.insured_loan.result",
        "NegotiationResult": "kinds.negotiation.result",
        "PeopleComparison": "studies.compare.people",
        "PoolResult": "kinds.pool.result",
        "ResaleBatchResult": "kinds.resale.result",
        "ResaleResult": "kinds.resale.result",
        "Result": "result",
        "SensitivityResult": "studies.sensitivity.result",
        "compare": "studies.compare.run",
        "fit": "studies.fit.run",
        "plot_sweep": "studies.sweep.view",
        "read_table": "files.tables.life_tables",
        "register": "plugins",
        "sensitivity": "studies.sensitivity.run",
        "solve": "solving",
        "sweep": "studies.sweep.run",
        "value_tape": "tapes",
    }
    __all__ = list(_HOMES)

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module 'decide' has no attribute '{name}'")
        return getattr(import_module(f"decide.{_HOMES[name]}"), name)

    def __dir__():
        return [*__all__, "__version__"]
