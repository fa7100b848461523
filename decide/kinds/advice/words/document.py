"""The whole advice in order: as the summary and the page give it, and as the two pages do."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from decide.kinds.advice.agreed import is_same
from decide.kinds.advice.discussion import Discussion
from decide.kinds.advice.story import Story
from decide.kinds.advice.stress import stress_of
from decide.kinds.advice.words import handout, tables, warnings
from decide.kinds.advice.words.answer import what_to_do
from decide.kinds.advice.words.close_calls import close_call
from decide.kinds.advice.words.deadlines import deadlines, later_ends
from decide.kinds.advice.words.outcome import how_safe, if_it_cannot_be_cut, outcome
from decide.kinds.advice.words.questions import Question, lapses_as_illustrated
from decide.kinds.selling.labels import plan_in_words
from decide.notices import Coded
from decide.views.canvas import Chart
from decide.views.document import Document
from decide.views.facts import outlook_in_words
from decide.views.handout import Handout
from problems import Advice
from problems.advice import has_heirs, has_two_lives

_A_KEY = re.compile(
    r"\b(?:policy|policies|prognosis|preference|household|tax|insured|partner|survivor|offers|plan)[.\[][a-z0-9]"
)
CUT_DOWN = Coded(
    "approximate",
    "There were too many plans to try them all. The search followed the most promising, and then tried those near "
    "the best. A slightly better plan may exist.",
)
_CONFIRM = (
    "Adviser: please confirm that this is what was agreed. It was saved as a place in a list of plans, and that list "
    "may have changed since."
)


def document_of(discussion: Discussion, cautions: list[str]) -> Document:
    story, others, likely = discussion.story, discussion.side_by_side[1:], discussion.opportunities
    asked, nearest = discussion.questions_on(story), next((each for each in others if each.plan), None)
    today, *later = what_to_do(story, likely, asked, discussion.arrangements, discussion.break_even, others)
    sentences = [today, *if_it_cannot_be_cut(story, others), *later, *deadlines(story), *later_ends(story)]
    sentences += [*outcome(story, discussion.unchanged, nearest), *close_call(story, others)]
    # Where the advice itself says to seek offers, that is not asked as well.
    is_said = any(each.comes_first for each in likely)
    return _around(
        discussion, sentences, cautions, [each for each in asked if not (is_said and each["field"] == "offers")]
    )


def handout_of(
    discussion: Discussion, of_the_plan: Document, on_the_inputs: Sequence[str], chart_of: Callable[[Story], Chart]
) -> Handout:
    """Return the two pages. They lead with what was agreed, and with its own warnings."""
    plan, case, to_confirm = discussion.story, discussion.case, _to_confirm(discussion)
    story = _other_course(discussion) or plan
    if story is plan:
        document = replace(of_the_plan, answer=[*of_the_plan.answer, *to_confirm], agreed=of_the_plan.agreed[:1])
    else:
        first, *rest = what_to_do(story)
        sentences = [f"You and your adviser agreed on this course, in place of our plan. {first}", *rest]
        sentences += [*deadlines(story), *outcome(story, discussion.unchanged, plan), *to_confirm]
        cautions = [*on_the_inputs, *discussion.warnings_on(story)]
        our_plan = f"Our plan was: {plan_in_words(plan.plan, plan.figures)}."
        document = _around(discussion, sentences, cautions, discussion.questions_on(story))
        document = replace(document, agreed=[our_plan, *_against(plan, story)])
    return Handout(
        document=document,
        chart=chart_of(story),
        who=handout.who(case),
        outlook=_outlook(plan.client.advice),
        rests_on=[*handout.doctors_estimate(case), *handout.rests_on(story)],
        stress=tables.stress_table(story, stress_of(story)),
        before_a_sale=handout.BEFORE_A_SALE * any(step.move.offer and step.is_likely for step in story.steps),
    )


def _around(discussion: Discussion, sentences: list[str], cautions: list[str], asked: Sequence[Question]) -> Document:
    advice = discussion.client.advice
    for_adviser = [text for text in cautions if _A_KEY.search(text) or text == CUT_DOWN]
    return Document(
        "What to do with your life " + ("policies" if advice.policies[1:] else "policy"),
        sentences,
        [tables.plans_table(discussion.side_by_side, discussion.agreed)],
        [text for text in cautions if text not in for_adviser],
        [
            _outlook(advice),
            *warnings.notes(
                discussion.story, discussion.opportunities, lapses_as_illustrated(discussion.story, discussion.case)
            ),
        ],
        questions=[question["text"] for question in asked],
        appendix=[tables.options_table(advice, discussion.ranking.listed, discussion.options, discussion.client.say)],
        for_adviser=for_adviser,
        agreed=_agreed_in_words(discussion),
    )


def _outlook(advice: Advice) -> str:
    return outlook_in_words(advice.prognosis, two_lives=has_two_lives(advice))


def _other_course(discussion: Discussion) -> Story | None:
    """What was agreed, if that is not the plan."""
    return agreed if (agreed := discussion.agreed) and not is_same(agreed, discussion.story) else None


def _agreed_in_words(discussion: Discussion) -> list[str]:
    if (other := _other_course(discussion)) is None:
        return ["You agreed to follow the plan.", *_to_confirm(discussion)] if discussion.agreed else []
    sentences = ["You agreed on this in place of the plan.", *what_to_do(other), how_safe(other, discussion.unchanged)]
    return [*sentences, *warnings.lapse_of(other), *_against(discussion.story, other), *_to_confirm(discussion)]


def _to_confirm(discussion: Discussion) -> list[str]:
    return [_CONFIRM] * isinstance(discussion.chosen, int)


def _against(plan: Story, other: Story) -> list[str]:
    own, planned = (plan.say.money(max(each.figures["expected_estate"], 0)) for each in (other, plan))
    sentences = [f"Your heirs can expect {own}, against {planned} with the plan."] * has_heirs(plan.client.advice)
    return sentences + ["It does not meet the limits that you set."] * (not other.figures["meets_needs"])
