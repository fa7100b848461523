"""The constraints that a client sets on any plan, and whether plans meet them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from preferences.arrays import Array
from preferences.tolerances import PRECISION, ROUNDING
from problems.households.budget import Budget
from problems.households.plans import Runs
from problems.households.steps import Action
from problems.thresholds import WORTH_A_STEP, WORTH_RAISING


@dataclass(frozen=True)
class Limits:
    """The coverage that must be kept, the cash that may be lacking today, and the highest chance of running out."""

    keep_at_least: float = 0.0
    cash_lacking: float = np.inf
    risk: float = 1.0

    @classmethod
    def of(cls, budget: Budget) -> Self:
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
        return np.ones(len(runs.steps), bool)
    return np.asarray(least_coverage(runs) >= budget.advice.keep_at_least * (1 - PRECISION))


def cash_lacking(budget: Budget, runs: Runs, tolerance: float = PRECISION) -> Array:
    """Return how far each plan falls short: of `cash_needed` by today's steps, or of `spend_now` in the first month."""
    needed, lacking = budget.advice.cash_needed, runs.purses["lump_sum_unpaid"]
    if needed:
        raised = runs.purses["cash_today"] - runs.purses["premiums_today"] + _open_credit(budget, runs)
        lacking = np.maximum(lacking, needed - raised)
    return np.where(lacking > tolerance * max(needed, budget.household.spend_now), lacking, 0.0)


def _open_credit(budget: Budget, runs: Runs) -> Array:
    """What the lines that are open in the first month would lend, for any purpose."""
    steps, total = runs.steps, np.zeros(len(runs.steps))
    for place, line in enumerate(() if budget.advice.medicaid else budget.lines):
        opens = (steps["action"] == Action.OPEN_CREDIT) & (steps["holding"] == place) & (steps["month"] == 0)
        room = 0.0 if line.premiums_only else max(line.limit - (line.balance or line.fee), 0)
        total += room * (opens.any(axis=1) | bool(line.balance))
    return total


def is_out_of_reach(nearest: float, unchanged: float) -> bool:
    """Return whether the cash that is lacking at best is so near to that with no change that the limit is dropped."""
    return nearest > (1 - WORTH_RAISING) * unchanged


def misses(budget: Budget, lacking: Array, risks: Array, lacking_if_unchanged: float) -> Array:
    """Return how far plans miss the limits, as two rows: first the cash, and then the chance of running out.

    A sum that is missed anyway never costs a policy, so coming a little nearer to it counts for nothing.
    """
    benefits, nearest = sum(float(policy.benefit) for policy in budget.policies), float(lacking.min(initial=np.inf))
    if is_out_of_reach(nearest, lacking_if_unchanged):
        lacking = np.zeros(len(lacking))
    elif nearest:
        lacking = np.maximum(lacking - nearest - WORTH_A_STEP * benefits, 0)
    is_too_risky = risks > Limits.of(budget).risk * (1 + ROUNDING)
    return np.array([np.ceil(lacking / (PRECISION * benefits)), np.where(is_too_risky, risks, 0)])
