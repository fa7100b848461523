"""What a kind of case is, and the steps that every kind goes through."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from copy import copy
from dataclasses import dataclass, field, is_dataclass, replace
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar, cast

from decide.cases.context import Context
from decide.cases.errors import located
from decide.cases.fields import Section
from decide.cases.validation import known_keys
from decide.notices import Coded
from decide.result import Result
from decide.solvers.solution import NotApplicableError
from decide.views.assumptions import input_tables
from decide.views.canvas import Chart
from decide.views.document import EXACT, Columns, Document, Notation, Table
from decide.views.presentation import Presentation
from preferences.arrays import Array
from preferences.errors import UsageError, plugin_refusals
from problems.states import is_a_state

P = TypeVar("P")


@dataclass(frozen=True)
class How:
    """How a problem is to be solved."""

    solver: str = "auto"
    prove: bool = False
    seed: int | None = None


@dataclass(frozen=True)
class Built:
    """A problem of some kind, with the case that it came from, if any, and what the building had to assume."""

    name: str
    problem: Any
    case: dict[str, Any] | None = None
    warnings: tuple[Coded, ...] = ()
    #: How each file of the case was read, by its key.
    readings: Mapping[str, str] = field(default_factory=dict)

    @property
    def cover_page(self) -> Mapping[str, Any]:
        """The case's [report]. US tax, Medicaid or a state imply dollars."""
        case = self.case or {}
        is_in_the_us = "tax" in case or "medicaid" in case or is_a_state(case.get("insured", {}).get("state"))
        return {**({"currency": "$"} if is_in_the_us else {}), **case.get("report", {})}

    @property
    def has_two_lives(self) -> bool:
        """Whether the case's outlook is for a second death."""
        return "partner" in (self.case or {})

    @property
    def stated_wealth(self) -> float | None:
        """The case's wealth, which other models take even where its own has no use for one."""
        case = self.case or {}
        return None if "household" in case else case.get("preference", {}).get("wealth")

    def varied(self, **changes: Any) -> "Built":
        """Return the problem with some fields changed, and of its case the currency alone."""
        case = {"report": {"currency": self.cover_page["currency"]}} if "currency" in self.cover_page else None
        return Built(self.name, changed(self.problem, **changes), case)


def changed(problem: P, **changes: Any) -> P:
    """Return a copy of a problem, which need not be a dataclass, with other attributes."""
    if is_dataclass(problem) and changes.keys() <= problem.__dataclass_fields__.keys():
        return replace(problem, **changes)  # type: ignore[type-var]
    other = copy(problem)
    vars(other).update(changes)
    return other


@dataclass(frozen=True)
class Phrase:
    """A piece of advice as words around a number, so that those which differ in the number alone can be told as one."""

    before: str
    number: float | None = None
    after: str = ""
    is_share: bool = True


class PageParts(NamedTuple):
    """What the adviser's page asks of an answer, beside its document and its chart."""

    #: The questions with their answers, the plans to agree on, the sliders, the moves, and further `tables`.
    beside_the_answer: Callable[[], dict[str, Any]]
    room_to_negotiate: Callable[[], Document]
    #: Changes to the case that make it a negotiation, or None if none can; and what to say of that.
    front: Callable[[], tuple[dict[str, Any] | None, list[str]]]


@dataclass(frozen=True, eq=False)
class OfCase(Presentation):
    """An answer that is about one case."""

    built: Built

    def readings(self) -> Mapping[str, str]:
        return self.built.readings

    def cover_page(self) -> Mapping[str, Any]:
        return self.built.cover_page


@dataclass(frozen=True, eq=False)
class Solved(OfCase, Generic[P]):
    """The work behind a result. Each part of it is done when it is first asked for."""

    how: How = How()

    #: The kind's view: its `METHOD`, and by default its `describe` and `draw` of the result's data.
    shown_by = cast(Any, None)
    #: For a kind with one route: that solver's name, and why no other applies.
    only_solver: ClassVar[tuple[str, str] | None] = None
    provable: ClassVar[bool] = False

    def __post_init__(self) -> None:
        if self.only_solver and self.how.solver not in ("auto", self.only_solver[0]):
            raise NotApplicableError(self.how.solver, self.only_solver[1])
        if self.how.prove and not self.provable:
            raise UsageError("a proof is for a single case of one decision, such as resale or combined; leave it out")

    @property
    def problem(self) -> P:
        return self.built.problem  # type: ignore[no-any-return]

    @property
    @abstractmethod
    def result(self) -> Result:
        """The typed figures."""

    def own_warnings(self, say: Notation) -> list[Coded]:
        """Return the warnings that arise from the answer."""
        return []

    def phrase(self) -> Phrase:
        """Return the advice of a kind that has a preference."""
        key, number = next(iter(self.row().items()))
        return Phrase(f"set the {key.replace('_', ' ')} to", number, is_share=False)

    def plan_phrase(self) -> Phrase | None:
        """Return the same of a plan's first step, for a kind that has plans."""
        return None

    def headline_row(self) -> dict[str, Any]:
        """Return the figures that the answer leads with: those of a plan, for a kind that has plans."""
        return self.row()

    def study_row(self) -> dict[str, Any]:
        """Return `row`, and after it those figures."""
        return self.row() | self.headline_row()

    def ties(self, say: Notation) -> list[str]:
        """Return a sentence on the decisions that are as good as the one given, if there are any."""
        return []

    def for_the_page(self) -> PageParts:
        """Return the page's own parts, for a kind that has a page."""
        raise NotImplementedError

    def derived(self) -> dict[str, Any]:
        """Return the inputs that the case does not state, but that follow from it."""
        return {}

    def warnings(self, say: Notation = EXACT) -> list[str]:
        return [*self.built.warnings, *self.own_warnings(say)]

    def data(self, say: Notation) -> dict[str, Any]:
        """Return the result's data for a view, with its sentences in that notation."""
        return self.result.to_dict() | {"warnings": list(map(str, self.warnings(say)))}

    def inputs(self) -> list[Table]:
        case = self.built.case if "problem" in (self.built.case or {}) else None
        return input_tables(self.problem, case, self.derived())

    def document(self, say: Notation) -> Document:
        return cast(Document, self.shown_by.describe(self.data(say), say))

    def chart(self, say: Notation) -> Chart:
        return cast(Chart, self.shown_by.draw(self.result.to_dict(), say))

    def method(self) -> list[str]:
        return list(self.shown_by.METHOD) if self.shown_by else []

    def varied(self, **changes: Any) -> Self:
        """Return the answer to the same problem with some fields changed."""
        return type(self)(self.built.varied(**changes), How(seed=self.how.seed))


@dataclass(frozen=True)
class Regrets:
    """What each model's advice costs a person who follows each model, and the choice of least worst cost."""

    #: By the person's model, in the order of the models.
    costs: Mapping[str, Array]
    minimax: dict[str, Any] | None
    #: What the costs measure, as a sentence.
    measure: str
    #: The figures to show of each model's advice, and of the minimax choice.
    columns: Callable[[Notation], Columns]
    chart: Callable[[Notation], Chart]
    #: The minimax choice in words, where its columns would not do.
    choice: str | None = None
    #: For a kind that has plans, the same of those. The words and the chart then follow them.
    of_plans: "Regrets | None" = None
    #: And each model's plan.
    plans: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Kind:
    """All that the commands and the library know of one kind of case.

    Attributes
    ----------
    case, build
        Its sections, and how they become a `problem`.
    regrets
        For a kind that has a preference, the comparison of its answers under several models.
    solve_together
        Solves the problems of many points of a sweep faster than one by one.
    has_jumps
        Whether the first figure of a row is a decision, whose jumps a sweep should find.
    """

    name: str
    problem: type
    case: type[Section]
    build: Callable[[Any, Context], Any]
    solve: Callable[[Built, How], Solved[Any]]
    result: type[Result]
    regrets: Callable[[Mapping[str, Any]], Regrets] | None = None
    solve_together: Callable[[Sequence[Built], How], list[Solved[Any]]] | None = None
    has_jumps: bool = False

    def faults(self, built: Built) -> AbstractContextManager[None]:
        """Return a block whose errors are laid at the keys of the case, if the problem came from one."""
        return plugin_refusals() if built.case is None else located(known_keys(self.case))
