"""Courses that are as safe as the plan, and near enough to it that the client should hear of them."""

import math
from collections.abc import Iterator, Sequence

from decide.kinds.advice.story import Story
from decide.kinds.selling.labels import plan_in_words
from decide.notices import Coded
from problems.advice import has_heirs
from problems.thresholds import CLEARLY_RICHER, CLOSE_CALL, FAR_RICHER, LIKELY, NOTABLE, RARE, WORTH_A_STEP


def close_call(story: Story, others: Sequence[Story]) -> list[str]:
    """Return a sentence on the nearest such course, if there is one."""
    say = story.say
    benefits = story.client.all_benefits
    for other in sorted(_as_safe(story, others), key=lambda each: bool(each.plan)):
        cost, name = story.inheritance - other.inheritance, plan_in_words(other.plan, other.figures)
        if not other.plan and story.steps_today and 0 < cost < CLEARLY_RICHER * benefits and _keeps_its_coverage(other):
            return ["It is a close call: changing nothing would be reasonable too."]
        if story.cash_now > 0 and 0 < cost < CLOSE_CALL * benefits < other.cash_now - story.cash_now:
            return [
                f"It is a close call. If you may need more, for care say, the safer course is this: {name}. "
                f"That brings {say.money(other.cash_now)}, and leaves your heirs {say.about(cost)} less."
            ]
        if story.plan and 0 < cost < FAR_RICHER * benefits and _is_more_prudent(other, story):
            bears = "takes more risk" if other.risk <= story.risk - NOTABLE else "asks more of you"
            return [
                f"This plan {bears} so that your heirs get {say.about(cost)} more. If that matters "
                f"less to you, the safer course is this: {name}."
            ]
        if _leaves_more(other, story) and _value(other) > _value(story):
            return [
                f"It is a close call. Another course ({name}) asks more of you, and would leave your heirs "
                f"{say.about(-cost)} more on average."
            ]
    return []


def beaten_on_both_counts(story: Story, others: Sequence[Story]) -> Iterator[Coded]:
    """Yield a warning if only the attitude to risk ranks the plan above a course that is safer and leaves more."""
    for other in _as_safe(story, others):
        is_no_worse = other.risk <= story.risk < 1 and other.mean_shortfall <= story.mean_shortfall
        if is_no_worse and _leaves_more(other, story) and _value(other) <= _value(story):
            yield Coded(
                "better-option",
                f"Another plan ({plan_in_words(other.plan, other.figures)}) leaves your heirs "
                f"{story.say.money(other.inheritance - story.inheritance)} more on average, "
                f"and its chance of running out is {'lower' if other.risk < story.risk else 'no higher'}. "
                "It ranks lower only because of how this attitude to risk weighs the worst outcomes, "
                "so consider it too.",
            )
            return


def _as_safe(story: Story, others: Sequence[Story]) -> list[Story]:
    return [
        other
        for other in others
        if other.figures["meets_needs"]
        and other.risk <= story.risk + RARE
        and other.survivor_risk <= story.survivor_risk + RARE
    ]


def _is_more_prudent(other: Story, story: Story) -> bool:
    """Whether it is clearly safer, or spares the client a debt on the home."""

    def borrows_on_the_home(course: Story) -> bool:
        lines = [(step.move.line, course.alive(step.figures["months"])) for step in course.steps]
        return any(line and line.on_home and alive >= LIKELY for line, alive in lines)

    spares_the_home = borrows_on_the_home(story) and not borrows_on_the_home(other)
    keeps_public_help = story.medicaid_from is None and not other.may_end_ssi
    return keeps_public_help and (spares_the_home or other.risk <= story.risk - NOTABLE)


def _value(story: Story) -> float:
    return -math.inf if (value := story.figures["value"]) is None else value


def _leaves_more(other: Story, story: Story) -> bool:
    advice, richer = story.client.advice, other.inheritance - story.inheritance
    return bool(advice.bequest_weight and not advice.medicaid and richer > 2 * WORTH_A_STEP * story.client.all_benefits)


def _keeps_its_coverage(story: Story) -> bool:
    has_a_loan = any(map(story.leaves_a_loan_on, story.client.budget.policies))
    return has_heirs(story.client.advice) and not has_a_loan and story.alive(story.lapse) < NOTABLE
