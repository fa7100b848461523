"""The figures of a piece of advice."""

from collections.abc import Callable
from functools import cached_property

from decide.kinds.selling.contracts import AccountFigures
from decide.kinds.selling.figures import AdviceOption
from decide.result import PriceRange, Result


class AdviceResult(Result):
    """What to do, beside everything else that could be done."""

    best: AdviceOption
    #: The best first.
    options: list[AdviceOption]
    life_expectancy_months: float
    #: The chance to be alive after 1, 2, … years.
    survival: list[float]
    #: The whole policy's, by year from today.
    premiums: list[float]
    price_range: PriceRange
    account: AccountFigures | None
    _find_wait: Callable[[], AdviceOption | None]
    _trace_front: Callable[[], list[AdviceOption]]

    @cached_property
    def wait(self) -> AdviceOption | None:
        """A sale in a later month, if a buyer at the same yield would make it better than `best`."""
        return self._find_wait()

    @cached_property
    def front(self) -> list[AdviceOption]:
        """The highest expected estate for each chance of running out, from the riskiest to the safest."""
        return self._trace_front()
