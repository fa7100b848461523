"""The figures of a resale."""

from collections.abc import Callable
from functools import cached_property

from typing_extensions import TypedDict

from decide.kinds.decision import OptimumResult
from decide.kinds.selling.contracts import AccountFigures
from decide.result import PriceRange, Result
from decide.solvers.solution import SOLVER_NAMES, Solution
from preferences.arrays import Array


class Alternative(TypedDict):
    """One thing that the seller could do. Its `value` is None if it cannot be borne."""

    option: str
    cash_now: float
    tax: float
    heirs_keep: float
    premium_due: float
    expected_money: float
    value: float | None
    equivalent_price: float | None
    meets_needs: bool


class AdviceChange(TypedDict):
    """A price at which the advice moves between "keep", "part" and "all", or jumps."""

    price: float
    below: str
    above: str
    share_below: float
    share_above: float


class ResaleResult(OptimumResult):
    """What `solve` gives for a resale: the share to sell, beside the other options.

    Attributes
    ----------
    optima
        Every best decision, as [low, high] intervals.
    solver
        The route that found it.
    upper_bound
        With `prove`, a value that no decision exceeds.
    share
        The smallest optimum.
    value
        The preference's value at that share.
    equivalent_price
        The price for the whole policy that would leave the seller as well off; None outside the utility's range.
    proceeds
        After the commission and the tax.
    cash_now
        After today's premium too.
    heirs_keep, premium_due
        The benefit that is left, and this year's premium on it.
    expected_money_given_up
        What the advice costs in expected money, beside keeping the policy.
    need_met
        Whether the share raises the cash that is needed.
    price, commission, premium
        As the case gave or implied them.
    price_range
        The surrender value as `floor`, and what a buyer could pay as `ceiling`.
    alternatives
        Each thing that the seller could do, with its figures.
    best_option
        Which of the `alternatives` is best: "advised", unless an option of the insurer's beats that share.
    account
        For universal life, how the account runs.
    """

    share: float
    value: float
    equivalent_price: float | None
    proceeds: float
    cash_now: float
    heirs_keep: float
    premium_due: float
    expected_money_given_up: float
    need_met: bool
    price: float
    commission: float
    premium: float
    price_range: PriceRange
    alternatives: list[Alternative]
    best_option: str
    account: AccountFigures | None
    _find_changes: Callable[[], list[AdviceChange]]

    @cached_property
    def advice_changes(self) -> list[AdviceChange]:
        """The prices, up to the benefit, at which the advice changes."""
        return self._find_changes()


class ResaleBatchResult(Result):
    """What `solve` gives for a `Resale` that was given arrays. Each attribute has an entry for each case.

    Attributes
    ----------
    share, value
        The smallest best share to sell, and the preference's value there.
    """

    share: Array
    value: Array
    _solution: Solution
    _find_equivalents: Callable[[], Array]
    _check_needs: Callable[[], Array]

    @cached_property
    def equivalent_price(self) -> Array:
        """NaN where the value lies outside the utility's range."""
        return self._find_equivalents()

    @cached_property
    def need_met(self) -> Array:
        """False where the share raises the most that it can, but less than is needed."""
        return self._check_needs()

    @cached_property
    def optima(self) -> list[list[list[float]]]:
        """Every best share, as [low, high] intervals."""
        return [self._solution.optima(case) for case in range(len(self.share))]

    @cached_property
    def solver(self) -> list[str]:
        """The route that each case took."""
        return [SOLVER_NAMES[index] for index in self._solution.solver]
