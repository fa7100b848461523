"""The figures of a household's option, and its name."""

from typing_extensions import TypedDict

from decide.views.document import ROUNDS_AWAY, duration, percent
from problems.moves import Move


class AdviceOption(TypedDict):
    """One thing that the household could do; docs/advice.md describes each key."""

    option: str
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


def label(move: Move, option: AdviceOption) -> str:
    """Return a few words that name an option."""
    share = "all" if option["share"] > 1 - ROUNDS_AWAY else percent(option["share"])
    buyer = move.offer.name if move.offer else ""
    return {
        "keep": "Keep the policy",
        "keep-until": f"Keep it for {duration(move.end or 0)}",
        "sale": f"Sell {share} to {buyer}",
        "deal": f"Take {buyer}'s offer",
        "surrender": f"Surrender {share}" if move.price else f"Let {share} lapse",
        "paid-up": "Make it paid-up",
        "accelerated": f"Accelerate {share}",
        "both": f"Accelerate + sell to {buyer} ({share})",
    }[move.way]


def in_a_sentence(move: Move, option: AdviceOption) -> str:
    """Return the `label` without its capital."""
    name = label(move, option)
    return name[0].lower() + name[1:]
