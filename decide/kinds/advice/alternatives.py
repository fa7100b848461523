"""The courses that are worth setting beside the plan: one for each kind of move."""

from collections.abc import Sequence
from itertools import compress

from decide.kinds.advice.story import GIVING_UP, Story, stories_of
from decide.kinds.selling.grid import takes_the_reserve
from decide.kinds.selling.planning import Planner
from decide.views.document import chance
from preferences.tolerances import PRECISION
from problems.households.plans import WITH_A_SHARE, Plan, Step, kind_of
from problems.households.steps import THE_MOST
from problems.thresholds import LEAST_SHARE

_MOST_SHOWN = 4


def of_each_kind(planner: Planner, story: Story) -> list[Story]:
    """Return changing nothing, and for each other kind of move that there is, the best plan that begins with it."""
    plans = planner.beginning_otherwise
    had = {kind_of(plan[0]) for plan in (story.plan, *plans) if plan}
    lacking = [_whole(step) for step in planner.grid.steps if kind_of(step) not in had]
    lacking += [Step(move) for move in story.client.every_move if takes_the_reserve(story.client, move)]
    # The search drops a plan that breaks a limit, or opens credit that is never needed. Each is still an alternative.
    lacking += [Step(step.move) for step in lacking if step.move.kind in ("borrow", "credit")]
    first_of_each = {kind_of(plan[0]): plan for plan in reversed(_allowed(story, [(step,) for step in lacking]))}
    return stories_of(story.client, [*[()] * bool(story.plan), *plans, *reversed(first_of_each.values())])


def to_show(planner: Planner, story: Story, others: Sequence[Story]) -> list[Story]:
    """Return the few that a client should see, with changing nothing last.

    A token of a move gives way to the whole of it. A sale at the other time, or of all, is the usual doubt.
    """
    found: list[Plan] = []
    if sale := next((step for step in story.steps if step.move.offer), None):
        found += filter(None, [planner.best_that_sells(sale.move.policy, today=not sale.is_at_once)])
    elif offered := next((move.policy for move in story.client.every_move if move.offer), None):
        found += filter(None, [planner.best_that_sells(offered, today=True)])
    found += [(_whole(step),) for step in story.plan if step.move.kind == "sale" and not step.due and step.share < 1]
    if any(step.move.offer and step.is_at_once for step in story.steps):
        found += [(step,) for step in planner.grid.steps if step.move.line and step.move.line.on_home]
    for other in (each for each in others if each.plan):
        first = other.plan[0]
        if not other.steps[0].is_likely:  # what hardly anyone would see is no alternative, so it is done today
            found += [(_whole(first)._replace(due=0),)] * (first.move.kind in GIVING_UP)
        else:
            found.append((_whole(first),) if _is_a_token(other) else other.plan)
    shown = stories_of(story.client, _allowed(story, list(dict.fromkeys(found))))
    shown = [each for each in shown if each.figures["value"] is not None and not _is_pointless(each)]
    # A row that reads like another tells nothing.
    unchanged = [each for each in others if not each.plan]
    first_of_each = {_as_read(each): each for each in reversed([story, *unchanged, *shown])}
    shown = [each for each in shown if each in first_of_each.values()]
    shown.sort(key=lambda each: not each.figures["meets_needs"])
    return [*shown[:_MOST_SHOWN], *unchanged]


def _allowed(story: Story, plans: list[Plan]) -> list[Plan]:
    return list(compress(plans, story.client.follow(plans).allowed)) if plans else []


def _whole(step: Step) -> Step:
    """At the most that its move permits, whatever the heirs must keep."""
    return step._replace(share=float(step.move.high) if step.move.kind in WITH_A_SHARE else THE_MOST)


def _is_a_token(story: Story) -> bool:
    """Whether it makes the least of its first move."""
    first = story.steps[0]
    return first.move.kind in WITH_A_SHARE and first.figures["share"] < LEAST_SHARE + PRECISION


def _is_pointless(story: Story) -> bool:
    """Whether it draws nothing, ends a policy today for nothing, or pays off a loan to borrow again."""
    first, kinds = story.steps[0], {step.move.kind for step in story.steps}
    is_a_lapse = first.move.kind == "surrender" and first.is_at_once and not first.figures["price"]
    draws_nothing = kinds <= {"borrow", "credit"} and not any(step.figures["proceeds"] for step in story.steps)
    borrows_again = "borrow" in kinds and first.move.kind in ("repay", "pay-interest")
    return draws_nothing or borrows_again or (is_a_lapse and first.figures["share"] == 1)


def _as_read(story: Story) -> tuple[str, ...]:
    estate = f"{story.figures['expected_estate']:.3g}"
    return f"{story.cash_now:.3g}", chance(story.risk), chance(story.survivor_risk), estate
