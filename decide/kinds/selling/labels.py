"""A few words that name a step or a plan. No one arranges a share to a decimal, so shares are in whole per cent."""

from decide.kinds.selling.figures import AdvicePlan, PlanStep
from decide.views.document import duration
from problems.actuarial import Policy
from problems.family import REVERSE_MORTGAGE, Credit
from problems.households.plans import Plan
from problems.moves import Move
from problems.thresholds import NEARLY_ALL


def share_in_words(share: float) -> str:
    return "all" if share > NEARLY_ALL else "a sliver" if share < 0.005 else f"{min(share, 0.99):.0%}"


def name_of(policy: Policy) -> str:
    """Return what a sentence calls a policy."""
    if policy.name is None:
        return "the policy"
    has_article = policy.name.lower().startswith(("the ", "my ", "our ", "his ", "her ", "their ", "your "))
    return ("" if has_article else "the ") + policy.name + ("" if "policy" in policy.name.lower() else " policy")


def whole_of(policy: Policy) -> str:
    """The same, where it must be clear that all of it is meant."""
    return "the whole policy" if policy.name is None else f"all of {name_of(policy)}"


def _part(move: Move, share: float) -> str:
    return share_in_words(share) + (f" of {name_of(move.policy)}" if move.policy.name else "")


def label(move: Move, share: float | None) -> str:
    """Return a step, to stand in a sentence. With no share, it is the move alone."""
    name, buyer = name_of(move.policy), move.offer.name if move.offer else ""
    part, is_a_part = name if share is None else _part(move, share), share is not None and share <= NEARLY_ALL
    return {
        "keep": "keep the policy" if move.policy.name is None else "keep every policy",
        "keep-until": f"keep {name} for {'a time' if share is None else duration(move.end or 0)}",
        "sale": f"sell {part} to {buyer}",
        "deal": _taking(buyer) + (f" for {name}" if move.policy.name else ""),
        "surrender": f"reduce {name} by {share_in_words(share or 0)}" if is_a_part else _ending(move, part),
        "paid-up": f"make {name} paid-up",
        "accelerated": f"accelerate {part}",
        "both": f"accelerate, and sell to {buyer}" + ("" if share is None else f" ({part})"),
        "convert": f"convert {part if share and share < NEARLY_ALL else name}",
        "borrow": f"borrow on {name}",
        "credit": _credit_label(move.line) if move.line else "",
        "pay-interest": f"pay the interest on {name}'s loan",
        "repay": f"repay {name}'s loan",
    }[move.kind]


def _taking(buyer: str) -> str:
    return f"take the offer from {buyer}" if len(buyer.split()) > 2 else f"take {buyer}'s offer"


def _ending(move: Move, part: str) -> str:
    has_cash = move.price or move.policy.cash_values or move.policy.account
    return f"surrender {part}" if has_cash else f"let {name_of(move.policy)} lapse"


def _credit_label(line: Credit) -> str:
    if line.name == REVERSE_MORTGAGE:
        return "take a reverse mortgage"
    return f"have the premiums paid ({line.name})" if line.premiums_only else f"use credit ({line.name})"


def step_in_words(move: Move, step: PlanStep) -> str:
    """Return the same of a step as it was taken."""
    if move.offer and step["when"] == "needed":  # no buyer has promised that, so none is named
        is_all = step["share"] > NEARLY_ALL
        return f"sell {name_of(move.policy) if is_all else _part(move, step['share'])}"
    return label(move, step["converted_share"] or step["share"])


def capitalised(text: str) -> str:
    """Return text with a capital first, and the rest as it is."""
    return text[:1].upper() + text[1:]


def today_in_words(plan: Plan, figures: AdvicePlan, *, with_shares: bool = True) -> str:
    """Return what a plan does at once. That includes a step that is needed in the first month."""
    labels = [
        step_in_words(step.move, taken) if with_shares else label(step.move, None)
        for step, taken in zip(plan, figures["steps"], strict=True)
        if is_at_once(taken["when"], taken["months"])
    ]
    return " and ".join(labels) or ("wait" if plan else "change nothing")


def later_in_words(plan: Plan, figures: AdvicePlan) -> str:
    """Return what it does after that; nothing, if it is done."""
    return ", then ".join(
        step_in_words(step.move, taken) + (f" in {duration(taken['months'])}" if taken["trigger"] == "date" else "")
        for step, taken in zip(plan, figures["steps"], strict=True)
        if not is_at_once(taken["when"], taken["months"])
    )


def plan_in_words(plan: Plan, figures: AdvicePlan) -> str:
    """Return a whole plan, to stand in a sentence."""
    later = later_in_words(plan, figures)
    first = next((step for step in figures["steps"] if not is_at_once(step["when"], step["months"])), None)
    when = "when needed" if first and first["trigger"] == "money" else "later"
    return today_in_words(plan, figures) + (f"; {when}, {later}" if later else "")


def is_at_once(when: str, months: int) -> bool:
    return when == "today" or months == 0
