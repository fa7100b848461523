"""What is decided. The names listed here and in `problems.actuarial` are public; the submodules are not."""

from problems.base import MultiObjectiveProblem, Problem, Scenarios
from problems.combined import Combined
from problems.death_bond import DeathBond
from problems.insured_loan import InsuredLoan
from problems.negotiation import Negotiation
from problems.resale import Resale

__all__ = [
    "Combined",
    "DeathBond",
    "InsuredLoan",
    "MultiObjectiveProblem",
    "Negotiation",
    "Problem",
    "Resale",
    "Scenarios",
]
