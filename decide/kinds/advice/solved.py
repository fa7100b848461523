"""The answer to an advice case."""

import re
from copy import deepcopy
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from decide.kinds.advice import agreed, charts, page
from decide.kinds.advice.alternatives import alternatives
from decide.kinds.advice.given import given_plan
from decide.kinds.advice.offers import Prospect, prospects
from decide.kinds.advice.result import AdviceResult
from decide.kinds.advice.story import Story
from decide.kinds.advice.waiting import best_wait
from decide.kinds.advice.words import answer, handout, tables
from decide.kinds.advice.words.questions import Question, questions
from decide.kinds.advice.words.warnings import forfeited, holdings_of, of_each, warnings_of
from decide.kinds.kind import PageParts, Phrase, Solved
from decide.kinds.selling import contracts
from decide.kinds.selling.client import Client
from decide.kinds.selling.figures import AdviceOption, AdvicePlan
from decide.kinds.selling.front import front
from decide.kinds.selling.labels import capitalised, label, name_of, plan_in_words, today_in_words
from decide.kinds.selling.options import Option
from decide.kinds.selling.plan_figures import figures_of, timeline_of
from decide.kinds.selling.planning import Planner
from decide.kinds.selling.ranking import Ranking
from decide.kinds.variations import by_model, by_prognosis, varied_table
from decide.views.canvas import Chart
from decide.views.document import Columns, Document, Fact, Table, chance, money, spoken
from decide.views.facts import (
    household_facts,
    outlook_facts,
    outlook_in_words,
    policy_facts,
    preference_facts,
    yearly_totals,
)
from decide.views.handout import Handout
from preferences.preference import with_wealth
from problems import Advice
from problems.moves import Move
from problems.planning import given_steps

COLUMNS: Columns = {
    "plan_in_words": ("The plan", str),
    "plan_run_out_probability": ("Chance it runs out", chance),
    "plan_expected_estate": ("Heirs can expect", money),
}
_ROW = ("share", "option", "value", "equivalent_price", "proceeds", "tax", "heirs_keep", "premium_due")
_OUTLOOK = ("money_lasts_months", "run_out_probability", "expected_estate", "meets_needs")
_OF_A_PLAN = ("value", "equivalent_price", "run_out_probability", "expected_estate")
_A_KEY = re.compile(
    r"\b(?:policy|policies|prognosis|preference|household|tax|insured|partner|offers|plan)[.\[][a-z0-9]"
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
        return Planner(self.ranking)

    @cached_property
    def stories(self) -> list[Story]:
        """Each listed plan, and last that of changing nothing."""
        plans = [*self.planner.listed, ()]
        sources: list[int | Option] = [*range(len(plans) - 1), Option(self.ranking.moves[0], 0.0)]
        return [Story(self.client, *each) for each in zip(plans, figures_of(self.client, plans), sources, strict=True)]

    @property
    def story(self) -> Story:
        """The plan."""
        return self.stories[0]

    @property
    def _unchanged(self) -> Story:
        return self.stories[-1]

    @cached_property
    def _alternatives(self) -> list[Story]:
        return alternatives(self.ranking, self.stories[:-1])

    @cached_property
    def _given(self) -> Story | None:
        if self.problem.plan.given is None:
            return None
        plan = given_plan(self.client, given_steps(self.problem.plan))
        return Story(self.client, plan, figures_of(self.client, [plan])[0], "given")

    @cached_property
    def _agreed(self) -> Story | None:
        chosen = self.cover_page().get("chosen")
        return None if chosen is None else agreed.chosen_story(chosen, self.stories[:-1], self._given, self.ranking)

    @cached_property
    def _side_by_side(self) -> list[Story]:
        shown = [self.story, *self._alternatives]
        shown += [self._unchanged] * all(story.steps for story in shown)
        shown += [self._given] if self._given and self._given is not self._agreed else []
        if self._agreed is None:
            return shown
        shown = [self._agreed if agreed.is_same(story, self._agreed) else story for story in shown]
        return shown + [self._agreed] * (self._agreed not in shown)

    @cached_property
    def _prospects(self) -> list[Prospect]:
        return prospects(self.ranking, self.story)

    def _plans(self) -> list[AdvicePlan]:
        return [self._with_timeline(self.story), *(deepcopy(story.figures) for story in self.stories[1:-1])]

    def _with_timeline(self, story: Story) -> AdvicePlan:
        return {**deepcopy(story.figures), "timeline": timeline_of(self.client, story.runs)}

    def _plan_front(self) -> list[AdvicePlan]:
        return figures_of(self.client, self.planner.front())

    def _questions(self) -> list[Question]:
        with spoken(self.cover_page().get("currency")):
            return questions(self.story, self._unchanged, self.built.case or {})

    def _wait(self) -> AdviceOption | None:
        return (later := best_wait(self.ranking)) and self.client.figures([later])[0]

    def _front(self) -> list[AdviceOption]:
        return self.client.figures(front(self.client, self.ranking.moves))

    @cached_property
    def result(self) -> AdviceResult:
        _ = self._agreed  # a choice that does not exist is a fault of the case, so it must show now
        cover, policies = self.client.budget.cover, self.client.budget.policies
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
                "ceiling": sum(map(self.client.market.could_pay, policies)),
            },
            account=next(filter(None, map(contracts.account_figures, holdings_of(self.client))), None),
            given=self._with_timeline(self._given) if self._given else None,
            _list_plans=self._plans,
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
        plan, figures = self.story.plan, dict[str, Any](self.story.figures)
        return {
            "today": capitalised(today_in_words(plan, self.story.figures, with_shares=False)),
            "today_share": self._share_today,
            "plan_in_words": capitalised(plan_in_words(plan, self.story.figures)),
            **{f"plan_{key}": figures[key] for key in _OF_A_PLAN},
            **({f"given_{key}": dict[str, Any](self._given.figures)[key] for key in _OF_A_PLAN} if self._given else {}),
        }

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
        return Phrase("keep the cover for now, and draw on it when needed" if text == "wait" else text)

    def own_warnings(self) -> list[str]:
        with spoken(self.cover_page().get("currency")):
            found = warnings_of(self.ranking, self.story, self._unchanged, self.stories[1:], self._prospects)
            found += forfeited(self._given) if self._given else ()
        return found + [_CUT_DOWN] * (not self.planner.tried.is_complete)

    def sentences(self) -> list[str]:
        """Return what to do and when, how safe that is, and what it costs."""
        story, nearest = self.story, next(iter(self._alternatives), None)
        with spoken(self.cover_page().get("currency")):
            return [
                *answer.what_to_do(story, self._prospects, self.result.questions),
                " ".join(
                    [
                        *answer.if_cash_lacks(story),
                        answer.how_safe(story, self._unchanged),
                        *answer.if_it_runs_low(story),
                    ]
                ),
                answer.for_the_heirs(story, self._unchanged, nearest),
            ]

    def varied(self, **changes: Any) -> Self:
        return super().varied(plan=replace(self.problem.plan, given=None), **changes)

    def main_table(self) -> Any:
        return self.result.options

    def document(self) -> Document:
        warnings = self.warnings()
        for_adviser = [text for text in warnings if _A_KEY.search(text) or text == _CUT_DOWN]
        with spoken(self.cover_page().get("currency")):
            holdings = holdings_of(self.client)
            notes = of_each([(each.policy, text) for each in holdings for text in contracts.notes(each)], len(holdings))
            return Document(
                "What to do with your life " + ("policy" if len(holdings) == 1 else "policies"),
                self.sentences(),
                [tables.plans_table(self._side_by_side, self._agreed)],
                [text for text in warnings if text not in for_adviser],
                [
                    self._outlook(),
                    *answer.buyers_limit(self.story, self._prospects),
                    *notes,
                ],
                questions=[question["text"] for question in self.result.questions],
                appendix=[tables.options_table(self.client, self.ranking.listed, self.options)],
                for_adviser=for_adviser,
                agreed=self._agreed_in_words(),
            )

    def _outlook(self) -> str:
        return outlook_in_words(self.problem.prognosis, two_lives=self.built.has_two_lives)

    def _agreed_in_words(self) -> list[str]:
        return agreed.in_words(self._agreed, self.story, self._unchanged) if self._agreed else []

    def handout(self) -> Handout:
        case, chosen = self.built.case or {}, self._agreed or self.story
        sells = any(step.move.offer for story in (*self.stories, chosen) for step in story.steps)
        return Handout(
            who=handout.who(case.get("insured", {}), case.get("partner")),
            outlook=self._outlook(),
            rests_on=handout.rests_on(self.client.budget),
            moves=self._if_it_costs_more(),
            agreed=self._agreed_in_words() or ["No other course than the plan on the first page has been recorded."],
            differs=not agreed.is_same(chosen, self.story),
            before_a_sale=handout.BEFORE_A_SALE * sells,
        )

    def _if_it_costs_more(self) -> Table:
        """Three rows of the appendix's tables, since each takes a search."""
        (longer, as_given, _), (*_, dearer) = self._by_prognosis.rows, self._by_spending.rows
        rows = {"As things stand": as_given, "If you live longer": longer, "If you spend a fifth more": dearer}
        return replace(
            self._by_prognosis,
            title="If you live longer, or spend more",
            rows=[[name, *row[1:]] for name, row in rows.items()],
            note=" ".join(filter(None, [_LONGER, self._by_prognosis.note, self._by_spending.note])),
        )

    @cached_property
    def _by_prognosis(self) -> Table:
        return by_prognosis(self, self.problem.prognosis.monthly(), COLUMNS)

    @cached_property
    def _by_spending(self) -> Table:
        def times(factor: float) -> dict[str, Any]:
            household = self.problem.household
            return {"household": replace(household, spending=(factor * np.array(household.spending)).tolist())}

        budgets = {"A fifth less": times(0.8), "As given": {}, "A fifth more": times(1.2)}
        return varied_table(self, "With the spending", budgets, COLUMNS)

    def chart(self) -> Chart:
        with spoken(self.cover_page().get("currency")):
            chart = charts.draw(self.story, self._unchanged, self.result.plan_front, self.result.front)
            return chart.beside(next(filter(None, map(contracts.account_panels, holdings_of(self.client))), {}))

    def for_the_page(self) -> PageParts:
        best_offer = next((move for move, _ in self.ranking.listed if move.offer), None)
        return PageParts(
            self.result.questions,
            partial(page.sliders, self.ranking),
            partial(page.choices, self._side_by_side, self._agreed),
            partial(page.negotiation, self.problem, best_offer),
        )

    def facts(self) -> list[Fact]:
        advice = self.problem
        return [
            *(fact for policy in self.client.budget.policies for fact in policy_facts(policy, advice.prognosis)),
            *outlook_facts(advice.prognosis),
            *household_facts(self.client.budget),
            *((f"Offer from {answer.buyer_of(offer)}", answer.terms_of(offer)) for offer in advice.offers),
            *preference_facts(advice.preference, advice.discount_rate, advice.bequest_weight),
        ]

    def derived(self) -> dict[str, Any]:
        policies = {policy.name or "policy": policy for policy in self.client.budget.policies}
        return policies | {"preference": with_wealth(self.problem.preference, self.client.budget.yearly_needs)}

    def sensitivity(self) -> list[Table]:
        weight = self.problem.bequest_weight
        weights: dict[str, dict[str, Any]] = {"As given": {}, "As much as is usual": {"bequest_weight": 1.0}}
        if weight:
            weights = {
                "Half as much": {"bequest_weight": weight / 2},
                "As given": {},
                "Twice as much": {"bequest_weight": 2 * weight},
            }
        return [
            by_model(self, COLUMNS),
            self._by_prognosis,
            self._by_spending,
            varied_table(self, "With how much the bequest to your heirs counts", weights, COLUMNS),
        ]


_LONGER = (
    "Each row has the plan that we would then advise. A longer life is one with half the risk of death in each year."
)
_CUT_DOWN = (
    "There were too many plans to try them all. The search followed the most promising, and then tried those near "
    "the best. A slightly better plan may exist."
)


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
