"""The figures of a piece of advice."""

from collections.abc import Callable
from functools import cached_property

from decide.kinds.advice.words.questions import Question
from decide.kinds.selling.contracts import AccountFigures
from decide.kinds.selling.figures import AdviceOption, AdvicePlan, AlternativePlan, CouldArrange, StressedPlan
from decide.result import PriceRange, Result


class AdviceResult(Result):
    """What `solve` gives for advice: the plan, beside everything else that could be done.

    Attributes
    ----------
    best
        The best single step.
    options
        Each move at its best share, the best first.
    life_expectancy_months
        The mean of the prognosis.
    survival
        The chance to be alive after 1, 2, … years.
    premiums
        The whole policy's, by year from today.
    price_range
        The surrender value as `floor`, and what a buyer could pay as `ceiling`.
    account
        For universal life, how the account runs.
    given
        The figures of the plan in `plan.given`, if there is one.
    """

    best: AdviceOption
    options: list[AdviceOption]
    life_expectancy_months: float
    survival: list[float]
    premiums: list[float]
    price_range: PriceRange
    account: AccountFigures | None
    given: AdvicePlan | None
    _find_plan: Callable[[], AdvicePlan]
    _list_other_plans: Callable[[], list[AdvicePlan]]
    _list_alternatives: Callable[[], list[AlternativePlan]]
    _stress: Callable[[], list[StressedPlan]]
    _arrange: Callable[[], list[CouldArrange]]
    _ask: Callable[[], list[Question]]
    _trace_plan_front: Callable[[], list[AdvicePlan]]
    _find_wait: Callable[[], AdviceOption | None]
    _trace_front: Callable[[], list[AdviceOption]]

    @cached_property
    def plan(self) -> AdvicePlan:
        """What to do today, and what to do when the money is needed."""
        return self._find_plan()

    @cached_property
    def plans(self) -> list[AdvicePlan]:
        """`plan`, and then the best plan for each other thing that could be done today."""
        return [self.plan, *self._list_other_plans()]

    @cached_property
    def plan_alternatives(self) -> list[AlternativePlan]:
        """The plan, changing nothing, and the best plan that begins with each other kind of move; with why it lost."""
        return self._list_alternatives()

    @cached_property
    def stress(self) -> list[StressedPlan]:
        """The plan's figures with a longer life, with more spending, and without each thing that it counts on."""
        return self._stress()

    @cached_property
    def could_arrange(self) -> list[CouldArrange]:
        """What the case lacks but a phone call might bring, the largest gain first."""
        return self._arrange()

    @cached_property
    def questions(self) -> list[Question]:
        """What was not given and could change today's step, the weightiest first."""
        return self._ask()

    @cached_property
    def plan_front(self) -> list[AdvicePlan]:
        """Over plans, the highest expected estate for each chance of running out, from the riskiest to the safest."""
        return self._trace_plan_front()

    @cached_property
    def wait(self) -> AdviceOption | None:
        """A sale in a later month, if a buyer at the same yield would make it better than `best`."""
        return self._find_wait()

    @cached_property
    def front(self) -> list[AdviceOption]:
        """The same as `plan_front`, over single steps."""
        return self._trace_front()
