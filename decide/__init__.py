"""The front door. The names listed here are public; the submodules are not."""

from importlib import import_module
from typing import TYPE_CHECKING

from decide import collisions  # noqa: F401 - says so if an application's module hides one of our packages
from decide.version import VERSION

__version__ = VERSION

if TYPE_CHECKING:
    from decide.cases.errors import CaseError as CaseError
    from decide.cases.errors import Fault as Fault
    from decide.files.tables.life_tables import read_table as read_table
    from decide.kinds.advice.result import AdviceResult as AdviceResult
    from decide.kinds.advice.words.questions import Question as Question
    from decide.kinds.combined.result import CombinedResult as CombinedResult
    from decide.kinds.combined.result import Split as Split
    from decide.kinds.combined.result import YearlyMoney as YearlyMoney
    from decide.kinds.custom.result import DecisionResult as DecisionResult
    from decide.kinds.custom.result import FrontResult as FrontResult
    from decide.kinds.death_bond.result import DeathBondResult as DeathBondResult
    from decide.kinds.death_bond.result import Return as Return
    from decide.kinds.insured_loan.result import CoverFigures as CoverFigures
    from decide.kinds.insured_loan.result import InsuredLoanResult as InsuredLoanResult
    from decide.kinds.insured_loan.result import LoanYear as LoanYear
    from decide.kinds.negotiation.result import Deal as Deal
    from decide.kinds.negotiation.result import FallbackFigures as FallbackFigures
    from decide.kinds.negotiation.result import Gains as Gains
    from decide.kinds.negotiation.result import InvestorFigures as InvestorFigures
    from decide.kinds.negotiation.result import NegotiationResult as NegotiationResult
    from decide.kinds.negotiation.result import OfferedDeal as OfferedDeal
    from decide.kinds.negotiation.result import PlacedOffer as PlacedOffer
    from decide.kinds.pool.result import PoolResult as PoolResult
    from decide.kinds.pool.result import PoolRisk as PoolRisk
    from decide.kinds.pool.result import Portfolio as Portfolio
    from decide.kinds.resale.result import AdviceChange as AdviceChange
    from decide.kinds.resale.result import Alternative as Alternative
    from decide.kinds.resale.result import ResaleBatchResult as ResaleBatchResult
    from decide.kinds.resale.result import ResaleResult as ResaleResult
    from decide.kinds.selling.contracts import AccountFigures as AccountFigures
    from decide.kinds.selling.figures import AdviceOption as AdviceOption
    from decide.kinds.selling.figures import AdvicePlan as AdvicePlan
    from decide.kinds.selling.figures import AlternativePlan as AlternativePlan
    from decide.kinds.selling.figures import CouldArrange as CouldArrange
    from decide.kinds.selling.figures import PlanStep as PlanStep
    from decide.kinds.selling.figures import StressedPlan as StressedPlan
    from decide.kinds.selling.figures import Timeline as Timeline
    from decide.notices import Notice as Notice
    from decide.plugins import register as register
    from decide.result import PriceRange as PriceRange
    from decide.result import Result as Result
    from decide.solving import solve as solve
    from decide.studies.compare.people import AdviceGroup as AdviceGroup
    from decide.studies.compare.people import PeopleComparison as PeopleComparison
    from decide.studies.compare.run import Comparison as Comparison
    from decide.studies.compare.run import compare as compare
    from decide.studies.fit.result import AcrossPeople as AcrossPeople
    from decide.studies.fit.result import Contrast as Contrast
    from decide.studies.fit.result import Estimate as Estimate
    from decide.studies.fit.result import FitResult as FitResult
    from decide.studies.fit.result import LevelFit as LevelFit
    from decide.studies.fit.result import ModelFit as ModelFit
    from decide.studies.fit.result import OwnFit as OwnFit
    from decide.studies.fit.result import PersonFit as PersonFit
    from decide.studies.fit.result import PooledFit as PooledFit
    from decide.studies.fit.result import Recovered as Recovered
    from decide.studies.fit.result import SeparateFits as SeparateFits
    from decide.studies.fit.run import fit as fit
    from decide.studies.sensitivity.result import Index as Index
    from decide.studies.sensitivity.result import Indices as Indices
    from decide.studies.sensitivity.result import SensitivityResult as SensitivityResult
    from decide.studies.sensitivity.run import sensitivity as sensitivity
    from decide.studies.sweep.run import sweep as sweep
    from decide.studies.sweep.view import plot_sweep as plot_sweep
    from decide.tapes import value_tape as value_tape
else:
    # The same names, each imported on first use: loading them all would add a third to the command's start.
    _NAMES = {
        "cases.errors": ("CaseError", "Fault"),
        "files.tables.life_tables": ("read_table",),
        "kinds.advice.result": ("AdviceResult",),
        "kinds.advice.words.questions": ("Question",),
        "kinds.combined.result": ("CombinedResult", "Split", "YearlyMoney"),
        "kinds.custom.result": ("DecisionResult", "FrontResult"),
        "kinds.death_bond.result": ("DeathBondResult", "Return"),
        "kinds.insured_loan.result": ("CoverFigures", "InsuredLoanResult", "LoanYear"),
        "kinds.negotiation.result": (
            "Deal",
            "FallbackFigures",
            "Gains",
            "InvestorFigures",
            "NegotiationResult",
            "OfferedDeal",
            "PlacedOffer",
        ),
        "kinds.pool.result": ("PoolResult", "PoolRisk", "Portfolio"),
        "kinds.resale.result": ("AdviceChange", "Alternative", "ResaleBatchResult", "ResaleResult"),
        "kinds.selling.contracts": ("AccountFigures",),
        "kinds.selling.figures": (
            "AdviceOption",
            "AdvicePlan",
            "AlternativePlan",
            "CouldArrange",
            "PlanStep",
            "StressedPlan",
            "Timeline",
        ),
        "notices": ("Notice",),
        "plugins": ("register",),
        "result": ("PriceRange", "Result"),
        "solving": ("solve",),
        "studies.compare.people": ("AdviceGroup", "PeopleComparison"),
        "studies.compare.run": ("Comparison", "compare"),
        "studies.fit.result": (
            "AcrossPeople",
            "Contrast",
            "Estimate",
            "FitResult",
            "LevelFit",
            "ModelFit",
            "OwnFit",
            "PersonFit",
            "PooledFit",
            "Recovered",
            "SeparateFits",
        ),
        "studies.fit.run": ("fit",),
        "studies.sensitivity.result": ("Index", "Indices", "SensitivityResult"),
        "studies.sensitivity.run": ("sensitivity",),
        "studies.sweep.run": ("sweep",),
        "studies.sweep.view": ("plot_sweep",),
        "tapes": ("value_tape",),
    }
    _HOMES = {name: module for module, names in _NAMES.items() for name in names}
    __all__ = sorted(_HOMES)

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module 'decide' has no attribute '{name}'")
        return getattr(import_module(f"decide.{_HOMES[name]}"), name)

    def __dir__():
        return [*__all__, "__version__"]
