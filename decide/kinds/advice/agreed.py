"""What the adviser and the client agreed on, from `report.chosen`."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from decide.cases.errors import fault
from decide.kinds.advice.story import Story, stories_of
from decide.kinds.selling.options import Option
from decide.kinds.selling.planning import Planner
from decide.kinds.selling.ranking import Ranking
from decide.views.document import EXACT
from preferences.tolerances import PRECISION
from problems.households.steps import THE_MOST


def as_chosen(option: Option) -> dict[str, Any]:
    """Return the `report.chosen` that stands for an option."""
    move, share = option
    chosen = {"option": move.name, "share": share, "policy": None if move.kind == "keep" else move.policy.name}
    return {key: value for key, value in chosen.items() if value is not None}


def as_given(story: Story) -> list[dict[str, Any]]:
    found = []
    for step, told in zip(story.plan, story.figures["steps"], strict=True):
        keys = {"option": told["option"], "move": told["move"], "policy": told["policy"]}
        when = {"when": "needed"} if told["trigger"] == "money" else {"months": told["months"] or None}
        keys |= {"share": None if step.share == THE_MOST else step.share, **when}  # type: ignore[dict-item]
        found.append({key: value for key, value in keys.items() if value is not None})
    return found


def chosen_story(
    chosen: int | str | Mapping[str, Any], given: Story | None, planner: Planner, ranking: Ranking
) -> Story:
    if isinstance(chosen, str):
        if given is None:
            raise fault(
                "report.chosen", 'is "given", but plan.given is missing; list the steps that were agreed', "conflict"
            )
        return given
    if not isinstance(chosen, int):
        return stories_of(ranking.client, [_option(chosen, ranking.listed).as_plan()])[0]
    moves, most_steps = len(ranking.client.every_move), ranking.client.advice.plan.steps
    if chosen >= sum(math.comb(moves, count) for count in range(most_steps + 1)):
        raise fault("report.chosen", f"is {chosen}, but this case has {len(planner.listed)} plans, counted from 0")
    # An earlier release may have listed more plans, and its case must still open. The report asks for a check.
    return stories_of(ranking.client, [planner.listed[chosen if chosen < len(planner.listed) else 0]])[0]


def _option(chosen: Mapping[str, Any], listed: Sequence[Option]) -> Option:
    named = [each for each in listed if each.move.name.casefold() == chosen["option"].strip().casefold()]
    if not named:
        names = ", ".join(dict.fromkeys(each.move.name for each in listed))
        raise fault("report.chosen.option", f'is "{chosen["option"][:80]}"; give one of this case\'s options: {names}')
    found = [each for each in named if chosen.get("policy") in (None, each.move.policy.name)]
    if len(found) != 1:
        names = ", ".join(each.move.policy.name for each in named if each.move.policy.name)
        raise fault(
            "report.chosen.policy", f"must be one of {names}" if names else "is for several policies; remove it"
        )
    move, share = found[0].move, chosen.get("share", found[0].share)
    low, high = float(move.low), float(move.high)
    # A whole per cent, as the report shows it, may lie just outside the range.
    if not low - 0.005 <= share <= high + 0.005:
        permitted = EXACT.percent(low) if low == high else f"from {EXACT.percent(low)} to {EXACT.percent(high)}"
        raise fault("report.chosen.share", f"is {EXACT.percent(share)}, but that option's share is {permitted}")
    return Option(move, min(max(share, low), high))


def is_same(first: Story, second: Story) -> bool:
    """Return whether two stories take the same steps."""

    def steps(story: Story) -> list[tuple[Any, ...]]:
        return [
            (step["policy"], step["option"], step["when"], step["months"], round(share / PRECISION))
            for step in story.figures["steps"]
            for share in [step["converted_share"] or step["share"]]
        ]

    return steps(first) == steps(second)
