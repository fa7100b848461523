"""The constraints that a client sets on any plan, and whether plans meet them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from preferences.arrays import Array
from preferences.tolerances import PRECISION
from problems.households.budget import Budget
from problems.households.plans import Runs
from problems.households.steps import Action


@dataclass(frozen=True)
class Limits:
    """The coverage that must be kept, the cash that may be lacking today, and the highest chance of running out."""

    keep_at_least: float = 0.0
    cash_lacking: float = np.inf
    risk: float = 1.0

    @classmethod
    def of(cls, budget: Budget) -> Self:
        """Return the limits as the client stated them."""
        advice, risk = budget.advice, budget.household.max_run_out_probability
        needs_cash = advice.cash_needed or advice.household.spend_now
        return cls(advice.keep_at_least, 0.0 if needs_cash else np.inf, 1.0 if risk is None else risk)


def least_coverage(runs: Runs) -> Array:
    """Return the least that any step which gives up coverage leaves for good."""
    action = runs.steps["action"]
    gives_up = ((action >= Action.SELL) & (action <= Action.GO_PAID_UP)) | (action == Action.KEEP_UNTIL)
    return np.asarray(np.where(gives_up, runs.steps["lasting_coverage"], np.inf).min(axis=1, initial=np.inf))


def keeps_enough(budget: Budget, runs: Runs) -> Array:
    """Return whether `keep_at_least` holds after every step."""
    if not budget.advice.keep_at_least:
        return np.ones(len(runs), bool)
    return np.asarray(least_coverage(runs) >= budget.advice.keep_at_least * (1 - PRECISION))


def cash_lacking(budget: Budget, runs: Runs, tolerance: float = PRECISION) -> Array:
    """Return how far each plan falls short: of `cash_needed` by today's steps, or of `spend_now` in the first month."""
    needed, lacking = budget.advice.cash_needed, runs.purses["lump_sum_unpaid"]
    if needed:
        lacking = np.maximum(lacking, needed - runs.purses["raised_today"])
    return np.where(lacking > tolerance * max(needed, budget.household.spend_now), lacking, 0.0)
