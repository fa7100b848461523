"""What a client asks of any plan, and whether plans meet it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from preferences.arrays import Array
from preferences.tolerances import PRECISION
from problems.households.budget import Budget
from problems.households.plans import Runs


@dataclass(frozen=True)
class Limits:
    """The cover that must be kept, the cash that today's step must bring, and the highest chance of running out."""

    keep_at_least: float = 0.0
    cash_needed: float = 0.0
    risk: float = 1.0

    @classmethod
    def of(cls, budget: Budget) -> Self:
        """Return the limits as the client stated them. For an option, `spend_now` is cash that it must bring."""
        advice, risk = budget.advice, budget.household.max_run_out_probability
        return cls(advice.keep_at_least, max(advice.cash_needed, budget.lacking_today), 1.0 if risk is None else risk)


def heirs_keep_after_drawing(runs: Runs) -> Array:
    """Return the cover after each step, less all that is borrowed before the next."""
    taken, in_the_end = runs.taken, runs.standing.drawn.sum(axis=0)
    drawn = np.where(taken.move >= 0, taken.drawn, in_the_end)
    return np.asarray(taken.heirs_keep - np.diff(drawn, axis=0, append=in_the_end[None]))


def keeps_enough(budget: Budget, runs: Runs) -> Array:
    """Return whether `keep_at_least` holds after every step."""
    wanted = budget.advice.keep_at_least * (1 - PRECISION)
    return np.asarray(((heirs_keep_after_drawing(runs) >= wanted) | (runs.taken.move < 0) | (wanted == 0)).all(axis=0))


def cash_lacking(budget: Budget, runs: Runs) -> Array:
    """Return how far each plan falls short: of `cash_needed` by today's steps, or of `spend_now` in the first month."""
    taken, lacking = runs.taken, np.zeros(len(runs.allowed))
    is_step = taken.move >= 0
    for wanted, counts in (
        (budget.advice.cash_needed, is_step & ~taken.was_needed),
        (budget.lacking_today, is_step & (taken.month == 0)),
    ):
        if wanted:
            last_step = counts.sum(axis=0) - 1, np.arange(len(lacking))
            after_last = (taken.drawn + taken.credit - taken.premiums_due)[last_step]
            raised = (taken.proceeds * counts).sum(axis=0) + np.where(counts[0], after_last, -budget.cover.premiums[0])
            lacking = np.maximum(lacking, np.where(raised >= wanted * (1 - PRECISION), 0, wanted - raised))
    return lacking
