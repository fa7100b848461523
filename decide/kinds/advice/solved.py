"""The answer to an advice case."""

from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Self

from decide.kinds.advice import charts, page
from decide.kinds.advice.discussion import Discussion
from decide.kinds.advice.result import AdviceResult
from decide.kinds.advice.room import room_to_negotiate
from decide.kinds.advice.story import Story
from decide.kinds.advice.stress import stress_of
from decide.kinds.advice.waiting import best_wait
from decide.kinds.advice.words import handout, tables, warnings
from decide.kinds.advice.words.document import CUT_DOWN, document_of, handout_of
from decide.kinds.advice.words.questions import Question
from decide.kinds.advice.words.reasons import why_not
from decide.kinds.kind import PageParts, Phrase, Solved
from decide.kinds.selling import contracts
from decide.kinds.selling.client import Client
from decide.kinds.selling.figures import AdviceOption, AdvicePlan, AlternativePlan, CouldArrange, StressedPlan
from decide.kinds.selling.front import front
from decide.kinds.selling.labels import capitalised, label, name_of, plan_in_words, today_in_words
from decide.kinds.selling.plan_figures import figures_of, timeline_of
from decide.notices import Coded
from decide.views.canvas import Chart
from decide.views.document import Document, Fact, Notation
from decide.views.facts import yearly_totals
from decide.views.handout import Handout
from problems import Advice
from problems.moves import Move

_ROW = ("share", "option", "value", "equivalent_price", "proceeds", "tax", "heirs_keep", "premium_due")
_OUTLOOK = ("money_lasts_months", "run_out_probability", "expected_estate", "meets_needs")
_OF_A_PLAN = ("value", "equivalent_price", "run_out_probability", "expected_estate")


class SolvedAdvice(Solved[Advice]):
    """The plan, beside the other plans and every single step. Its figures are always `rounded`, whatever `say` is."""

    shown_by = tables
    only_solver = "piecewise", "a budget has kinks and jumps, which only the search can follow"

    @cached_property
    def client(self) -> Client:
        """The household, to which any option or plan can be put."""
        return Client(self.problem, self.rounded)

    @cached_property
    def discussion(self) -> Discussion:
        """The plan, and all that stands beside it."""
        return Discussion(self.client, self.built.case or {}, self.cover_page().get("chosen"))

    def _with_timeline(self, story: Story) -> AdvicePlan:
        return {**story.figures, "timeline": timeline_of(self.client, story.runs)}

    def _plan(self) -> AdvicePlan:
        return {**self._with_timeline(self.discussion.story), "break_even_price": self.discussion.break_even}

    def _other_plans(self) -> list[AdvicePlan]:
        return figures_of(self.client, others) if (others := self.discussion.planner.listed[1:]) else []

    def _plan_alternatives(self) -> list[AlternativePlan]:
        stories = [self.discussion.story, *self.discussion.alternatives]
        return [{**each.figures, "why_not": why_not(each, self.discussion.story)} for each in stories]

    def _could_arrange(self) -> list[CouldArrange]:
        return [
            {"field": each.field, "plan": each.story.figures, "gain": each.gain}
            for each in self.discussion.arrangements
        ]

    def _questions(self) -> list[Question]:
        asked = self.discussion.questions_on(self.discussion.story)
        return [Question(field=each["field"], text=each["text"]) for each in asked]

    def _stress(self) -> list[StressedPlan]:
        return stress_of(self.discussion.story)

    def _plan_front(self) -> list[AdvicePlan]:
        return figures_of(self.client, self.discussion.planner.front())

    def _front(self) -> list[AdviceOption]:
        return self.client.figures(front(self.client, self.discussion.ranking.moves))

    def _wait(self) -> AdviceOption | None:
        return (later := best_wait(self.discussion.ranking)) and self.client.figures([later])[0]

    @cached_property
    def result(self) -> AdviceResult:
        _ = self.discussion.agreed  # a choice that does not exist is a fault of the case, so it must show now
        client, in_force, policies = self.client, self.client.budget.in_force, self.client.budget.policies
        surrenders = [float(policy.surrender_value) for policy in policies if policy.surrender_value is not None]
        return AdviceResult(
            self,
            self.built.name,
            best=self.discussion.options[0],
            options=self.discussion.options,
            life_expectancy_months=in_force.life_expectancy,
            survival=in_force.alive[12::12].tolist(),
            premiums=yearly_totals(in_force.premiums).round(8).tolist(),
            price_range={
                "floor": sum(surrenders) if surrenders else None,
                "ceiling": sum(map(client.market.could_pay, policies)),
            },
            account=next(filter(None, map(contracts.account_figures, warnings.policies_for_sale(client))), None),
            given=self._with_timeline(self.discussion.given) if self.discussion.given else None,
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
        _ = self.discussion.given  # a step that cannot be taken is a fault of the case
        best: dict[str, Any] = dict(self.discussion.options[0])
        return {key: best[key] for key in (*_ROW, *_OUTLOOK)} | {
            "advice": capitalised(label(*self.discussion.ranking.listed[0]))
        }

    def headline_row(self) -> dict[str, Any]:
        plan, figures = self.discussion.story.plan, self.discussion.story.figures
        row = {
            "today": capitalised(today_in_words(plan, figures, with_shares=False)),
            "today_share": self._share_today,
            "plan_in_words": capitalised(plan_in_words(plan, figures)),
        }
        keys = (*_OF_A_PLAN, *["survivor_run_out_probability"] * bool(self.problem.survivor))
        for name, story in (("plan", self.discussion.story), ("given", self.discussion.given)):
            row |= {f"{name}_{key}": dict[str, Any](story.figures)[key] for key in keys} if story else {}
        return row

    @property
    def _share_today(self) -> float:
        """Of all the benefits."""
        given_up = [step.figures["share"] * step.move.policy.benefit for step in self.discussion.story.steps_today]
        return float(sum(given_up) / self.client.all_benefits)

    def phrase(self) -> Phrase:
        return _phrase(*self.discussion.ranking.listed[0])

    def plan_phrase(self) -> Phrase:
        today = self.discussion.story.steps_today
        if len(today) == 1:
            return _phrase(today[0].move, today[0].figures["share"])
        text = today_in_words(self.discussion.story.plan, self.discussion.story.figures, with_shares=False)
        return Phrase("keep the coverage for now, and draw on it when needed" if text == "wait" else text)

    def own_warnings(self, say: Notation) -> list[Coded]:
        found = self.discussion.warnings_on(self.discussion.story) + (
            list(warnings.forfeited(self.discussion.given)) if self.discussion.given else []
        )
        return list(dict.fromkeys(found)) + [CUT_DOWN] * (not self.discussion.planner.is_complete)

    def main_table(self) -> Any:
        return self.result.options

    def varied(self, **changes: Any) -> Self:
        return super().varied(plan=replace(self.problem.plan, given=None), **changes)

    def document(self, say: Notation) -> Document:
        return document_of(self.discussion, self.warnings())

    def handout(self) -> Handout:
        return handout_of(
            self.discussion, self.document(self.rounded), self.built.warnings, partial(self._chart_of, single_steps=[])
        )

    def chart(self, say: Notation) -> Chart:
        return self._chart_of(self.discussion.story, self.result.front)

    def _chart_of(self, story: Story, single_steps: list[AdviceOption]) -> Chart:
        chart = charts.draw(story, self.discussion.unchanged, self.result.plan_front, single_steps)
        accounts = (contracts.account_panels(each, story.say) for each in warnings.policies_for_sale(self.client))
        return chart.beside(next(filter(None, accounts), {}))

    def for_the_page(self) -> PageParts:
        return PageParts(
            partial(page.beside_the_answer, self.discussion),
            partial(room_to_negotiate, self.discussion),
            partial(page.front, self.discussion),
        )

    def facts(self, say: Notation) -> list[Fact]:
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
    }.get(move.kind, Phrase(label(move, None)))
