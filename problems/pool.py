"""Mean–CVaR portfolio selection: which shares of which policies to buy, on Latin hypercube scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from preferences.arrays import Array
from preferences.errors import InputError, invalid
from preferences.tolerances import PRECISION
from problems.tape import Lives, Policies

MOST_POLICIES = 2000
MOST_CELLS = 4_000_000
#: Half of what one core gets through, in policies times scenarios, for 400 policies or more and eight portfolios.
_CELLS_A_SECOND = 60_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Pool:
    """Profit is the net present value at `rate`; risk is the CVaR of the loss at `confidence`.

    Parameters
    ----------
    max_per_policy
        The largest fraction of the budget that one policy may take.
    life_expectancy_error
        The standard deviation of the log of a factor on all life expectancies at once.
    life_expectancy_bias
        That factor's mean, less 1: at 0.2, lives are a fifth longer than the underwriters said.
    """

    ids: Sequence[str]
    policies: Policies
    budget: float
    rate: float
    max_per_policy: float
    confidence: float
    life_expectancy_error: float
    life_expectancy_bias: float
    scenarios: int
    points: int
    seed: int

    def __post_init__(self) -> None:
        count = len(self.ids)
        if count > MOST_POLICIES or count * self.scenarios > MOST_CELLS:
            raise InputError(
                f"the pool has {count:,} policies or more and {self.scenarios:,} scenarios; the limits are "
                f"{MOST_POLICIES:,} policies and {MOST_CELLS:,} for their product. Shortlist with `decide tape`",
                "scenarios",
            )
        if self.scenarios * (1 - self.confidence) < 10 - PRECISION:
            needed = round(10 / (1 - self.confidence))
            raise invalid("scenarios", f"is {self.scenarios}, too few for this confidence; give {needed} or more")

    def check_time(self, seconds: float) -> None:
        """Refuse at once a pool that would not be solved in time."""
        count = len(self.ids)
        most = _CELLS_A_SECOND * seconds / (count * min(count / 400, 1) * self.points / 8)
        if self.scenarios > most:
            raise InputError(
                f"a pool of {count:,} policies would take more than the limit of {seconds:g} seconds. Give at most "
                f"{int(most):,} scenarios, or fewer policies or points; or use the command, which has no such limit"
            )

    def largest_shares(self) -> Array:
        return np.asarray(np.minimum(1, self.max_per_policy * self.budget / self.policies.price))

    def profits(self, stream: int, count: int) -> Array:
        """Return each whole policy's profit in `count` scenarios, (count, policies).

        Different streams of one seed are independent.
        """
        from scipy.special import ndtri

        # A Latin hypercube: each life's draws cover its whole range evenly, so the means are nearly exact.
        random = np.random.default_rng([self.seed, stream])

        def draws(lives: int) -> Array:
            return random.permuted((np.arange(count)[:, None] + random.random((count, lives))) / count, axis=0)

        policies, error, first = self.policies, self.life_expectancy_error, draws(len(self.ids) + 1)
        common = (1 + self.life_expectancy_bias) * np.exp(error * ndtri(first[:, :1]) - error**2 / 2)
        months = _months_of_death(policies.insured, common, first[:, 1:])
        if policies.partner.kinds:
            months = np.maximum(months, _months_of_death(policies.partner, common, draws(len(self.ids))))
        factors = (1 + self.rate) ** (np.arange(months.max() + 1) / -12)
        paid = np.cumsum(policies.instalments(months.max()) * factors[:-1, None], axis=0)
        return np.asarray(
            policies.payout(months) * factors[months] - np.take_along_axis(paid, months - 1, axis=0) - policies.price
        )


def _months_of_death(lives: Lives, common: Array, draws: Array) -> Array:
    """The month, from 1, of each uniform draw (scenarios, policies); 0 where there is no life."""
    months = np.zeros(draws.shape, dtype=int)
    for life, rows in lives.by_kind():
        expectancy = np.clip(common * lives.months[rows], life.reach[0] * (1 + PRECISION), life.reach[1])
        months[:, rows] = life.months_of_death(life.multipliers(expectancy), -np.log1p(-draws[:, rows]))
    return months


def conditional_value_at_risk(profits: Array, confidence: float) -> float:
    """Return the mean loss over the worst 1 − confidence of equally likely profits."""
    tail = len(profits) * (1 - confidence)
    weights = np.clip(tail - np.arange(len(profits)), 0, 1)
    return float(-np.sort(profits) @ weights / tail)
