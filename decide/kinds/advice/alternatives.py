"""The few courses that are worth setting beside the plan."""

from collections.abc import Sequence

from decide.kinds.advice.story import Story, stories_of
from decide.kinds.selling.ranking import Ranking
from preferences.tolerances import PRECISION
from problems.moves import Move
from problems.thresholds import LEAST_SHARE

_MOST = 3
_RAISING_CASH = ("sale", "deal", "surrender", "accelerated")


def alternatives(ranking: Ranking, plans: Sequence[Story]) -> list[Story]:
    """Return the next best of the listed `plans`; and, if there is room, each way to raise cash that they lack."""
    found = sorted(filter(_is_real, plans[1:]), key=lambda story: not story.figures["meets_needs"])[:_MOST]
    shown = {_key(step.move) for story in (plans[0], *found) for step in story.steps if step.is_at_once}
    lacking = [
        option
        for option in ranking.listed
        if option.move.way in _RAISING_CASH and option.move.price and _key(option.move) not in shown
    ]
    whole = [each if each.share > LEAST_SHARE else each._replace(share=float(each.move.high)) for each in lacking]
    return [*found, *filter(_is_real, stories_of(ranking.client, whole[: _MOST - len(found)]))]


def _key(move: Move) -> tuple[str, str | None]:
    return move.name, move.policy.name


def _is_real(story: Story) -> bool:
    """A plan is no alternative if it begins with several moves, or only makes a token of its move.

    Nor if it has a sale that is needed at once, which is today's at a worse price.
    """
    at_once = [step for step in story.steps if step.is_at_once]
    is_quoted = all(step.figures["when"] == "today" or step.move.way == "borrow" for step in at_once)
    is_token = any(step.move.way == "surrender" and step.figures["share"] < LEAST_SHARE + PRECISION for step in at_once)
    return story.figures["value"] is not None and is_quoted and len(at_once) <= 1 and not is_token
