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
    """The split, and what it pays."""

    annuity_share: float
    annuity: float
    illness_benefit: float
    #: None where the split is fixed and there is no preference.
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
