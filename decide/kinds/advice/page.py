"""The parts of the adviser's page that only advice has."""

import math
from collections.abc import Sequence
from typing import Any

from decide.kinds.advice.agreed import as_chosen, as_given
from decide.kinds.advice.discussion import Discussion
from decide.kinds.advice.story import Story
from decide.kinds.advice.words.tables import deductions_tables, lasts
from decide.kinds.selling.client import Client
from decide.kinds.selling.figures import AdviceOption
from decide.kinds.selling.labels import capitalised, label, plan_in_words
from decide.kinds.selling.options import Option
from decide.kinds.selling.ranking import Ranking
from decide.views.document import chance, duration
from preferences.arrays import Array
from problems.households.plans import WITH_A_SHARE
from problems.moves import Move
from problems.offers import takes_a_part
from problems.thresholds import REMOTE


def beside_the_answer(discussion: Discussion) -> dict[str, Any]:
    """Return what the page shows with the advice itself."""
    moves = discussion.client.every_move
    return {
        "questions": discussion.questions_on(discussion.story),
        "choices": _choices(discussion.side_by_side, discussion.agreed),
        "sliders": _sliders(discussion.ranking),
        "moves": [_move(move) for move in moves if not (move.line and move.line.balance)],
        "tables": deductions_tables(discussion.side_by_side),
    }


def _move(move: Move) -> dict[str, Any]:
    """A step for `plan.given`. A deal has no `move`, since later it is a sale."""
    step = {"option": move.name, "move": None if move.kind == "deal" else move.kind, "policy": move.policy.name}
    return {
        "label": capitalised(label(move, None)),
        "step": {key: value for key, value in step.items() if value is not None},
        "has_share": takes_a_part(move.offer) if move.offer else move.kind in (*WITH_A_SHARE, "convert"),
    }


def _sliders(ranking: Ranking) -> list[dict[str, Any]]:
    """Return the stops of a slider for each option that has a share to choose."""
    return [_slider(ranking.client, move, share) for move, share in ranking.listed if move.low < move.high]


def _choices(stories: Sequence[Story], agreed: Story | None) -> list[dict[str, Any]]:
    """Return the plans that stand side by side, for the adviser to pick from."""
    return [
        {
            "label": capitalised(plan_in_words(story.plan, story.figures)),
            **_as_agreed(story),
            "is_agreed": story is agreed,
        }
        for story in stories
    ]


def _as_agreed(story: Story) -> dict[str, Any]:
    """A plan is saved as its steps, since a place in a list would not outlast a release."""
    if story.plan and story.plan[0].is_an_option:
        return {"chosen": None}
    return {"chosen": "given", "given": as_given(story)}


def _slider(client: Client, move: Move, listed: float) -> dict[str, Any]:
    """Every whole percentage is worked out beforehand, so that the figures move with the hand."""
    whole = [each / 100 for each in range(math.ceil(100 * move.low), math.floor(100 * move.high) + 1)]
    shares = sorted({float(move.low), *whole, float(move.high)})
    stops = [
        {
            "label": capitalised(label(move, option["share"])) if option["share"] else "Change nothing",
            "chosen": as_chosen(Option(move, option["share"])),
            "cash": client.say.money(option["proceeds"]),
            "heirs": client.say.money(option["heirs_keep"]),
            "lasts": lasts(option),
            "risk": _risks(client, option),
            "warning": _drawbacks(option, client.budget.in_force.alive),
        }
        for option in client.figures([Option(move, share) for share in shares], priced=False)
    ]
    start = min(range(len(shares)), key=lambda at: abs(shares[at] - listed))
    return {"option": capitalised(label(move, None)), "start": start, "stops": stops}


def _risks(client: Client, option: AdviceOption) -> str:
    """The chance of running out, and in brackets the same for a longer life."""
    month, usual = option["money_lasts_months"], chance(option["run_out_probability"])
    longer = usual if month is None else chance(client.living_longer.budget.in_force.alive[month])
    return usual if usual == longer else f"{usual} ({longer})"


def _drawbacks(option: AdviceOption, alive: Array) -> str:
    """What the main figures of an option would hide."""
    month, found = option["lapses_in_months"], []
    if month is not None and alive[month] >= REMOTE and option["heirs_keep"]:
        when = f"after about {duration(month)}" if month else "even now"
        found.append(f"The premium could not be paid {when}, and the coverage would then be lost.")
    if not option["meets_needs"]:
        found.append("This does not meet the limits that you set.")
    return " ".join(found)


def front(discussion: Discussion) -> tuple[dict[str, Any] | None, list[str]]:
    """Return the changes that make the case a negotiation from its best offer, if any can, and what to say of them."""
    advice, worth = discussion.client.advice, discussion.story.figures["equivalent_price"]
    has = {
        "several policies": advice.policies,
        "a spouse or dependants": advice.survivor,
        "a home": advice.home,
        "credit": advice.credit,
        "Medicaid": advice.medicaid,
        "a sum to be paid today": advice.household.spend_now,
        "a right to convert": any(each.conversion_premium is not None for each in discussion.client.budget.policies),
    }
    if beyond := [name for name, is_there in has.items() if is_there]:
        return None, [
            f"The range of fair deals does not apply to this client, since it cannot allow for: {', '.join(beyond)}.",
            "The least price and the most that a buyer could pay, under the room to negotiate, still hold.",
        ]
    notes = [
        "These deals are for a sale today with nothing done later, so a fair one may still be worse than the plan."
        + (f" On the same scale, the plan is worth {discussion.story.say.money(worth)} to the seller." if worth else "")
    ]
    move = next((move for move, _ in discussion.ranking.listed if move.offer), None)
    changes = {
        "problem": "negotiation",
        "offers": None,
        "plan": None,
        "report.chosen": None,
        "investor.discount_rate": advice.investor_rate,
    }
    if move is None or (offer := move.offer) is None:
        return changes, notes
    terms = {"price": move.price, "commission": offer.commission, "minimum_share": float(offer.minimum_share)}
    terms["share"] = move.high
    notes.append(f"This weighs the offer from {offer.name}, as it was quoted.")
    if offer.retained_benefit:
        terms |= {"minimum_share": move.high, "buyer_pays_all_premiums": True}
        if move.policy.loan and move.policy.loan_rate:
            notes.append(
                "Here the heirs retain a share, which bears its part of the growing loan, and not a fixed sum."
            )
    return changes | {"offer": terms}, notes
