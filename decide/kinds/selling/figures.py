"""The figures of a household's options and plans. cases/keys.toml describes each key."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict


class AdviceOption(TypedDict):
    """One thing that the household could do."""

    option: str
    policy: str | None
    share: float
    months: int | None
    price: float | None
    proceeds: float
    tax: float
    heirs_keep: float
    premium_due: float
    money_lasts_months: int | None
    lapses_in_months: int | None
    run_out_probability: float
    survivor_run_out_probability: float | None
    expected_estate: float
    value: float | None
    equivalent_price: float | None
    buyer_yield: float | None
    meets_needs: bool


class PlanStep(TypedDict):
    """One step of a plan."""

    when: Literal["today", "needed"]
    trigger: Literal["today", "money", "date"]
    months: int
    begin_months: int
    begin_at_savings: float | None
    policy: str | None
    option: str
    move: str
    share: float
    converted_share: float | None
    price: float | None
    proceeds: float
    tax: float
    heirs_keep: float
    alive_probability: float


class Timeline(TypedDict):
    """A plan's columns by month."""

    month: list[int]
    alive: list[float]
    premiums: list[float]
    shortfall: list[float]
    savings: list[float]
    coverage: list[float]
    cash_value: list[float]
    debt: list[float]
    estate: list[float]


class AdvicePlan(TypedDict):
    """Steps in order, with the same figures as an option."""

    steps: list[PlanStep]
    money_lasts_months: int | None
    lapses_in_months: int | None
    run_out_probability: float
    survivor_run_out_probability: float | None
    expected_estate: float
    value: float | None
    equivalent_price: float | None
    meets_needs: bool
    #: Of the plan that is advised, and of the user's own.
    timeline: NotRequired[Timeline]
    #: Of the plan that is advised.
    break_even_price: NotRequired[float | None]


class AlternativePlan(AdvicePlan):
    """A plan, with why it is not the one advised."""

    why_not: str


class StressedPlan(AdvicePlan):
    """The advised plan, if something goes worse than we expect."""

    case: Literal["longer-life", "more-spending", "lower-price", "no-buyer", "no-rider"]


class CouldArrange(TypedDict):
    """What the case lacks: its key, the plan that it would allow, and the gain in equivalent price."""

    field: str
    plan: AdvicePlan
    gain: float
