"""The figures of a reverse annuity with illness cover."""

from collections.abc import Callable
from functools import cached_property

from typing_extensions import TypedDict

from decide.kinds.decision import OptimumResult


class YearlyMoney(TypedDict):
    """Income and benefits, less the cost of the illness."""

    well: float
    first_year_ill: float
    later_years_ill: float


class Split(TypedDict):
    """A point of the front between customer and provider."""

    annuity_share: float
    value: float
    provider_profit: float


class CombinedResult(OptimumResult):
    """What `solve` gives for a reverse annuity with illness cover: the split, and what it pays.

    Attributes
    ----------
    optima
        Every best decision, as [low, high] intervals.
    solver
        The route that found it.
    upper_bound
        With `prove`, a value that no decision exceeds.
    annuity_share
        The part of the capital that buys the annuity.
    annuity, illness_benefit
        What each part pays in a year.
    value
        None where the split is fixed and there is no preference.
    claim_probability
        The chance that the illness benefit is ever paid.
    provider_profit
        What the loadings are expected to bring.
    fixed
        Whether the split was given, and not chosen.
    capital, illness_benefit_kind, indexation
        As the case gave them.
    yearly_money
        The income and benefits while well and while ill, less the cost of the illness.
    illustrative
        Whether the built-in rates of illness were used.
    """

    annuity_share: float
    annuity: float
    illness_benefit: float
    value: float | None
    claim_probability: float
    provider_profit: float
    fixed: bool
    capital: float
    illness_benefit_kind: str
    indexation: float
    yearly_money: YearlyMoney
    illustrative: bool
    _trace_front: Callable[[], list[Split]]

    @cached_property
    def front(self) -> list[Split]:
        """The efficient splits, where there is a loading."""
        return self._trace_front()
