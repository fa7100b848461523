"""The figures of a household's options and plans."""

from typing import Literal

from typing_extensions import TypedDict


class AdviceOption(TypedDict):
    """One thing that the household could do; docs/advice.md describes each key."""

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
    expected_estate: float
    value: float | None
    equivalent_price: float | None
    buyer_yield: float | None
    meets_needs: bool


class PlanStep(TypedDict):
    """One step of a plan; docs/advice.md describes each key."""

    when: Literal["today", "needed"]
    months: int
    policy: str | None
    option: str
    share: float
    price: float | None
    proceeds: float
    tax: float
    heirs_keep: float
    alive_probability: float


class AdvicePlan(TypedDict):
    """Steps in order, with the same figures as an option."""

    steps: list[PlanStep]
    money_lasts_months: int | None
    lapses_in_months: int | None
    run_out_probability: float
    expected_estate: float
    value: float | None
    equivalent_price: float | None
    meets_needs: bool
