"""The answer to an advice case."""

import re
from copy import deepcopy
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Self

from decide.kinds.advice import agreed, charts, page
from decide.kinds.advice.alternatives import alternatives, to_show
from decide.kinds.advice.arranging import Arrangement, could_arrange
from decide.kinds.advice.given import given_plan
from decide.kinds.advice.offers import Prospect, prospects
from decide.kinds.advice.result import AdviceResult
from decide.kinds.advice.story import Story, stories_of
from decide.kinds.advice.stress import break_even_price, stress_of
from decide.kinds.advice.waiting import best_wait
from decide.kinds.advice.words import handout, tables, warnings
from decide.kinds.advice.words.answer import what_to_do
from decide.kinds.advice.words.deadlines import deadlines
from decide.kinds.advice.words.outcome import close_call, how_safe, if_it_cannot_be_cut, outcome
from decide.kinds.advice.words.people import has_two_lives
from decide.kinds.advice.words.questions import Question, questions
from decide.kinds.advice.words.reasons import why_not
from decide.kinds.kind import PageParts, Phrase, Solved
from decide.kinds.selling import contracts
from decide.kinds.selling.client import Client
from decide.kinds.selling.figures import AdviceOption, AdvicePlan, AlternativePlan, CouldArrange, StressedPlan
from decide.kinds.selling.front import front
from decide.kinds.selling.labels import capitalised, label, name_of, plan_in_words, today_in_words
from decide.kinds.selling.plan_figures import figures_of, timeline_of
from decide.kinds.selling.planning import Planner
from decide.kinds.selling.ranking import Ranking
from decide.views.canvas import Chart
from decide.views.document import Document, Fact, money, spoken
from decide.views.facts import outlook_in_words, yearly_totals
from decide.views.handout import Handout
from problems import Advice
from problems.advice import has_heirs
from problems.moves import Move
from problems.planning import given_steps

_ROW = ("share", "option", "value", "equivalent_price", "proceeds", "tax", "heirs_keep", "premium_due")
_OUTLOOK = ("money_lasts_months", "run_out_probability", "expected_estate", "meets_needs")
_OF_A_PLAN = ("value", "equivalent_price", "run_out_probability", "expected_estate")
_A_KEY = re.compile(
    r"\b(?:policy|policies|prognosis|preference|household|tax|insured|partner|survivor|offers|plan)[.\[][a-z0-9]"
)
_CUT_DOWN = (
    "There were too many plans to try them all. The search followed the most promising, and then tried those near "
    "the best. A slightly better plan may exist."
)
_CONFIRM = (
    "Adviser: please confirm that this is what was agreed. It was saved as a place in a list of plans, and that list "
    "may have changed since."
)


class SolvedAdvice(Solved[Advice]):
    """The plan, beside the other plans and every single step."""

    shown_by = tables
    only_solver = "piecewise", "a budget has kinks and jumps, which only the search can follow"

    @cached_property
    def client(self) -> Client:
        """The household, to which any option or plan can be put."""
        return Client(self.problem)

    @cached_property
    def ranking(self) -> Ranking:
        """The options in order."""
        return Ranking(self.client)

    @cached_property
    def options(self) -> list[AdviceOption]:
        """The figures of each listed option."""
        return self.client.figures(self.ranking.listed)

    @cached_property
    def planner(self) -> Planner:
        """The search for plans."""
        return Planner(self.client, self.ranking.listed[0])

    @cached_property
    def story(self) -> Story:
        """The plan."""
        return replace(stories_of(self.client, [self.planner.plan])[0], is_advised=True)

    @cached_property
    def _alternatives(self) -> list[Story]:
        return alternatives(self.planner, self.story)

    @property
    def _unchanged(self) -> Story:
        return self._alternatives[0] if self.story.plan else self.story

    @cached_property
    def _given(self) -> Story | None:
        if self.problem.plan.given is None:
            return None
        plan = given_plan(self.client, given_steps(self.problem.plan))
        return replace(stories_of(self.client, [plan])[0], is_given=True)

    @cached_property
    def _agreed(self) -> Story | None:
        if (chosen := self.cover_page().get("chosen")) is None:
            return None
        return agreed.chosen_story(chosen, self._given, self.planner, self.ranking)

    @cached_property
    def _side_by_side(self) -> list[Story]:
        """The plan comes first. What was agreed, or given, stands in for its like."""
        shown = [self.story, *to_show(self.planner, self.story, self._alternatives)]
        for own in filter(None, (self._given, self._agreed)):
            shown = [own if agreed.is_same(story, own) else story for story in shown]
            shown += [own] * (own not in shown)
        return shown

    @cached_property
    def _arrangements(self) -> list[Arrangement]:
        return could_arrange(self.story)

    @cached_property
    def _prospects(self) -> list[Prospect]:
        return prospects(self.story, self._arrangements)

    @cached_property
    def _break_even(self) -> float | None:
        return break_even_price(self.story, self.planner)

    def _with_timeline(self, story: Story) -> AdvicePlan:
        return {**deepcopy(story.figures), "timeline": timeline_of(self.client, story.runs)}

    def _plan(self) -> AdvicePlan:
        return {**self._with_timeline(self.story), "break_even_price": self._break_even}

    def _other_plans(self) -> list[AdvicePlan]:
        return figures_of(self.client, others) if (others := self.planner.listed[1:]) else []

    def _plan_alternatives(self) -> list[AlternativePlan]:
        with spoken(self.cover_page().get("currency")):
            stories = [self.story, *self._alternatives]
            return [{**deepcopy(each.figures), "why_not": why_not(each, self.story)} for each in stories]

    def _could_arrange(self) -> list[CouldArrange]:
        return [
            {"field": each.field, "plan": deepcopy(each.story.figures), "gain": each.gain}
            for each in self._arrangements
        ]

    def _questions_on(self, story: Story) -> list[Question]:
        with spoken(self.cover_page().get("currency")):
            arrangements = self._arrangements if story is self.story else []
            return questions(story, self._unchanged, arrangements, self.built.case or {})

    def _questions(self) -> list[Question]:
        return self._questions_on(self.story)

    def _stress(self) -> list[StressedPlan]:
        return stress_of(self.story)

    def _plan_front(self) -> list[AdvicePlan]:
        return figures_of(self.client, self.planner.front())

    def _front(self) -> list[AdviceOption]:
        return self.client.figures(front(self.client, self.ranking.moves))

    def _wait(self) -> AdviceOption | None:
        return (later := best_wait(self.ranking)) and self.client.figures([later])[0]

    @cached_property
    def result(self) -> AdviceResult:
        _ = self._agreed  # a choice that does not exist is a fault of the case, so it must show now
        client, cover, policies = self.client, self.client.budget.cover, self.client.budget.policies
        surrenders = [float(policy.surrender_value) for policy in policies if policy.surrender_value is not None]
        return AdviceResult(
            self,
            self.built.name,
            best=self.options[0].copy(),
            options=[option.copy() for option in self.options],
            life_expectancy_months=cover.life_expectancy,
            survival=cover.alive[12::12].tolist(),
            premiums=yearly_totals(cover.premiums).round(8).tolist(),
            price_range={
                "floor": sum(surrenders) if surrenders else None,
                "ceiling": sum(map(client.market.could_pay, policies)),
            },
            account=next(filter(None, map(contracts.account_figures, warnings.holdings_of(client))), None),
            given=self._with_timeline(self._given) if self._given else None,
            _find_plan=self._plan,
            _list_other_plans=self._other_plans,
            _list_alternatives=self._plan_alternatives,
            _stress=self._stress,
            _arrange=self._could_arrange,
            _ask=self._questions,
            _trace_plan_front=self._plan_front,
            _find_wait=self._wait,
            _trace_front=self._front,
        )

    def row(self) -> dict[str, Any]:
        _ = self._given  # a step that cannot be taken is a fault of the case
        best: dict[str, Any] = dict(self.options[0])
        return {key: best[key] for key in (*_ROW, *_OUTLOOK)} | {"advice": capitalised(label(*self.ranking.listed[0]))}

    def headline_row(self) -> dict[str, Any]:
        plan, figures = self.story.plan, self.story.figures
        row = {
            "today": capitalised(today_in_words(plan, figures, with_shares=False)),
            "today_share": self._share_today,
            "plan_in_words": capitalised(plan_in_words(plan, figures)),
        }
        keys = (*_OF_A_PLAN, *["survivor_run_out_probability"] * bool(self.problem.survivor))
        for name, story in (("plan", self.story), ("given", self._given)):
            row |= {f"{name}_{key}": dict[str, Any](story.figures)[key] for key in keys} if story else {}
        return row

    @property
    def _share_today(self) -> float:
        """Of all the benefits."""
        given_up = [step.figures["share"] * step.move.policy.benefit for step in self.story.steps if step.is_at_once]
        return float(sum(given_up) / self.client.all_benefits)

    def phrase(self) -> Phrase:
        return _phrase(*self.ranking.listed[0])

    def plan_phrase(self) -> Phrase:
        today = [step for step in self.story.steps if step.is_at_once]
        if len(today) == 1:
            return _phrase(today[0].move, today[0].figures["share"])
        text = today_in_words(self.story.plan, self.story.figures, with_shares=False)
        return Phrase("keep the coverage for now, and draw on it when needed" if text == "wait" else text)

    def own_warnings(self) -> list[str]:
        with spoken(self.cover_page().get("currency")):
            found = self._warnings_on(self.story) + (list(warnings.forfeited(self._given)) if self._given else [])
        return list(dict.fromkeys(found)) + [_CUT_DOWN] * (not self.planner.is_complete)

    def _warnings_on(self, story: Story) -> list[str]:
        others, likely = (self._alternatives, self._prospects) if story is self.story else ([], [])
        return warnings.warnings_of(self.ranking, story, self._unchanged, others, likely)

    def main_table(self) -> Any:
        return self.result.options

    def varied(self, **changes: Any) -> Self:
        return super().varied(plan=replace(self.problem.plan, given=None), **changes)

    def document(self) -> Document:
        story, asked = self.story, self.result.questions
        others = self._side_by_side[1:]
        nearest = next((each for each in others if each.plan), None)
        with spoken(self.cover_page().get("currency")):
            today, *later = what_to_do(story, self._prospects, asked, self._arrangements, self._break_even)
            sentences = [today, *if_it_cannot_be_cut(story, others), *later, *deadlines(story)]
            sentences += [*outcome(story, self._unchanged, nearest), *close_call(story, others)]
            # Where the advice itself says to seek offers, that is not asked as well.
            is_said = any(each.comes_first for each in self._prospects)
            return self._document(
                sentences, self.warnings(), [each for each in asked if not (is_said and each["field"] == "offers")]
            )

    def _document(self, sentences: list[str], cautions: list[str], asked: list[Question]) -> Document:
        for_adviser = [text for text in cautions if _A_KEY.search(text) or text == _CUT_DOWN]
        return Document(
            "What to do with your life " + ("policies" if self.problem.policies[1:] else "policy"),
            sentences,
            [tables.plans_table(self._side_by_side, self._agreed)],
            [text for text in cautions if text not in for_adviser],
            [self._outlook(), *warnings.notes(self.story, self._prospects)],
            questions=[question["text"] for question in asked],
            appendix=[tables.options_table(self.problem, self.ranking.listed, self.options)],
            for_adviser=for_adviser,
            agreed=self._agreed_in_words(),
        )

    def _outlook(self) -> str:
        return outlook_in_words(self.problem.prognosis, two_lives=has_two_lives(self.problem))

    @property
    def _other_course(self) -> Story | None:
        """What was agreed, if that is not the plan."""
        return self._agreed if self._agreed and not agreed.is_same(self._agreed, self.story) else None

    def _agreed_in_words(self) -> list[str]:
        if (other := self._other_course) is None:
            return ["You agreed to follow the plan.", *self._to_confirm] if self._agreed else []
        sentences = ["You agreed on this in place of the plan.", *what_to_do(other), how_safe(other, self._unchanged)]
        return [*sentences, *warnings.lapse_of(other), *self._against_the_plan(other), *self._to_confirm]

    @property
    def _to_confirm(self) -> list[str]:
        return [_CONFIRM] * isinstance(self.cover_page().get("chosen"), int)

    def _against_the_plan(self, other: Story) -> list[str]:
        own, planned = (money(max(each.figures["expected_estate"], 0)) for each in (other, self.story))
        sentences = [f"Your heirs can expect {own}, against {planned} with the plan."] * has_heirs(self.problem)
        return sentences + ["It does not meet the limits that you set."] * (not other.figures["meets_needs"])

    def handout(self) -> Handout:
        """The two pages lead with what was agreed, and with its own warnings."""
        case, story = self.built.case or {}, self._other_course or self.story
        if story is self.story:
            document = self.document()
            document = replace(document, answer=[*document.answer, *self._to_confirm], agreed=document.agreed[:1])
        else:
            first, *rest = what_to_do(story)
            sentences = [f"You and your adviser agreed on this course, in place of our plan. {first}", *rest]
            sentences += [*deadlines(story), *outcome(story, self._unchanged, self.story), *self._to_confirm]
            cautions = [*self.built.warnings, *self._warnings_on(story)]
            our_plan = f"Our plan was: {plan_in_words(self.story.plan, self.story.figures)}."
            document = self._document(sentences, cautions, self._questions_on(story))
            document = replace(document, agreed=[our_plan, *self._against_the_plan(story)])
        return Handout(
            document=document,
            chart=self._chart_of(story, []),
            who=handout.who(case),
            outlook=self._outlook(),
            rests_on=[*handout.doctors_estimate(case), *handout.rests_on(story)],
            stress=tables.stress_table(story, stress_of(story)),
            before_a_sale=handout.BEFORE_A_SALE * any(step.move.offer and step.is_likely for step in story.steps),
        )

    def chart(self) -> Chart:
        return self._chart_of(self.story, self.result.front)

    def _chart_of(self, story: Story, single_steps: list[AdviceOption]) -> Chart:
        with spoken(self.cover_page().get("currency")):
            chart = charts.draw(story, self._unchanged, self.result.plan_front, single_steps)
            accounts = map(contracts.account_panels, warnings.holdings_of(self.client))
            return chart.beside(next(filter(None, accounts), {}))

    def for_the_page(self) -> PageParts:
        best_offer = next((move for move, _ in self.ranking.listed if move.offer), None)
        return PageParts(
            self.result.questions,
            partial(page.sliders, self.ranking),
            partial(page.choices, self._side_by_side, self._agreed),
            partial(page.negotiation, self.problem, best_offer),
        )

    def facts(self) -> list[Fact]:
        return handout.facts(self.client)


def _phrase(move: Move, share: float) -> Phrase:
    """A step as it is told of many people."""
    buyer, name = move.offer.name if move.offer else "", name_of(move.policy)
    return {
        "sale": Phrase("sell", share, f"of {name} to {buyer}"),
        "surrender": Phrase("surrender" if move.price else "give up", share, f"of {name}"),
        "accelerated": Phrase("accelerate", share, f"of {name}"),
        "both": Phrase("part with", share, f"of {name}, by accelerating and then selling to {buyer}"),
        "keep-until": Phrase(f"keep {name} for a time, and then stop paying"),
    }.get(move.way, Phrase(label(move, None)))
