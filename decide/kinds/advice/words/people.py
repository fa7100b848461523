"""What a sentence calls the people in a case."""

from problems import Advice
from problems.advice import has_two_lives
from problems.family import is_a_spouse


def you_outlive(advice: Advice) -> str:
    """Return who would outlive the money. With two lives, every chance is the couple's."""
    return "either of you outlives" if has_two_lives(advice) else "you outlive"


def you_live(advice: Advice) -> str:
    """The same for living to some time."""
    return "either of you lives" if has_two_lives(advice) else "you live"


def survivor_of(advice: Advice) -> str:
    return "your spouse" if is_a_spouse(advice.survivor) else "those who depend on you"
