"""How a person values risk. The names listed here are public; the submodules are not."""

from preferences.criteria import Criterion
from preferences.models import disappointment, expected_utility, expected_value, prospect, rank_dependent
from preferences.preference import Preference
from preferences.utilities import CRRA, Exponential, Linear, Power, Prospect, Utility
from preferences.weightings import LinearInLogOdds, NoWeighting, Prelec, TverskyKahneman, Weighting

__all__ = [
    "CRRA",
    "Criterion",
    "Exponential",
    "Linear",
    "LinearInLogOdds",
    "NoWeighting",
    "Power",
    "Preference",
    "Prelec",
    "Prospect",
    "TverskyKahneman",
    "Utility",
    "Weighting",
    "disappointment",
    "expected_utility",
    "expected_value",
    "prospect",
    "rank_dependent",
]
