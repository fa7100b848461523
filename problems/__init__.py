"""What is decided. The names listed here and in `problems.actuarial` are public; the submodules are not."""

try:
    import preferences.weightings
except ModuleNotFoundError as error:
    if not (error.name or "").startswith("preferences."):
        raise
    import preferences

    raise ImportError(
        f"viatical-decide needs its own package 'preferences', but that name is taken by {preferences!r}. "
        "Rename that module, or move it into a package of yours (myapp.preferences).",
        name="preferences",
    ) from None

from problems.advice import Advice
from problems.base import MultiObjectiveProblem, Problem, Scenarios
from problems.combined import Combined
from problems.death_bond import DeathBond
from problems.family import Credit, Home, Survivor
from problems.household import Household, Medicaid
from problems.insured_loan import InsuredLoan
from problems.negotiation import Negotiation
from problems.offers import Offer
from problems.planning import Planning
from problems.resale import Resale
from problems.tax import Tax

__all__ = [
    "Advice",
    "Combined",
    "Credit",
    "DeathBond",
    "Home",
    "Household",
    "InsuredLoan",
    "Medicaid",
    "MultiObjectiveProblem",
    "Negotiation",
    "Offer",
    "Planning",
    "Problem",
    "Resale",
    "Scenarios",
    "Survivor",
    "Tax",
]
