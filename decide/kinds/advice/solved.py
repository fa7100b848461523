"""The answer to an advice case."""

from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from decide.kinds.advice import page, view, words
from decide.kinds.advice.result import AdviceResult
from decide.kinds.advice.warnings import warnings_of
from decide.kinds.kind import PageParts, Phrase, Solved
from decide.kinds.selling import contracts
from decide.kinds.selling.client import Client
from decide.kinds.selling.figures import AdviceOption, label
from decide.kinds.selling.front import front
from decide.kinds.selling.ranking import Ranking
from decide.kinds.variations import by_model, by_prognosis, varied_table
from decide.views.canvas import Chart
from decide.views.document import Columns, Document, Fact, Table, chance, money, spoken
from decide.views.facts import household_facts, policy_facts, preference_facts, yearly_totals
from preferences.preference import with_wealth
from problems import Advice
from problems.households.options import Option
from problems.thresholds import NEARLY_ALL, NOTABLE

COLUMNS: Columns = {
    "advice": ("Advice", str),
    "run_out_probability": ("Chance it runs out", chance),
    "expected_estate": ("Heirs can expect", money),
}
_ROW = ("share", "option", "value", "equivalent_price", "proceeds", "tax", "heirs_keep", "premium_due")
_OUTLOOK = ("money_lasts_months", "run_out_probability", "expected_estate", "meets_needs")


class SolvedAdvice(Solved[Advice]):
    """Every option at its best share, the best first."""

    shown_by = view
    only_solver = "piecewise", "a budget has kinks and jumps, which only the search can follow"

    @cached_property
    def client(self) -> Client:
        """The household, to which any choice can be put."""
        return Client(self.problem)

    @cached_property
    def ranking(self) -> Ranking:
        """The options in order."""
        return Ranking(self.client)

    @cached_property
    def entries(self) -> list[words.Entry]:
        """The move and the figures of each listed option."""
        listed = self.ranking.listed
        return list(zip((choice.move for choice in listed), self.client.figures(listed), strict=True))

    @property
    def _keep(self) -> AdviceOption:
        return next(option for move, option in self.entries if move.way == "keep")

    def _as_told(self, choice: Option) -> words.Entry:
        """A concave utility always keeps a sliver for the heirs, which no one would arrange."""
        move, share = choice
        if move.high == 1 and share > NEARLY_ALL and not self.problem.keep_at_least:
            share = 1.0
        return move, self.client.figures([Option(move, share)])[0]

    @cached_property
    def told(self) -> list[words.Entry]:
        """The `entries` as the client is told them."""
        pairs = zip(self.ranking.listed, self.entries, strict=True)
        return [self._as_told(choice) if NEARLY_ALL < choice.share < 1 else entry for choice, entry in pairs]

    def _wait(self) -> AdviceOption | None:
        return self.ranking.wait and self.client.figures([self.ranking.wait])[0]

    def _front(self) -> list[AdviceOption]:
        return self.client.figures(front(self.client, self.ranking.moves))

    @cached_property
    def result(self) -> AdviceResult:
        cover, surrender = self.client.budget.cover, self.problem.policy.surrender_value
        return AdviceResult(
            self,
            self.built.name,
            best=self.entries[0][1].copy(),
            options=[option.copy() for _, option in self.entries],
            life_expectancy_months=cover.life_expectancy,
            survival=cover.alive[12::12].tolist(),
            premiums=yearly_totals(cover.premiums).round(8).tolist(),
            price_range={
                "floor": None if surrender is None else float(surrender),
                "ceiling": self.client.buyer_could_pay,
            },
            account=contracts.account_figures(self.problem),
            _find_wait=self._wait,
            _trace_front=self._front,
        )

    def row(self) -> dict[str, Any]:
        best: dict[str, Any] = dict(self.entries[0][1])
        with spoken():
            return {key: best[key] for key in (*_ROW, *_OUTLOOK)} | {"advice": label(*self.told[0])}

    def phrase(self) -> Phrase:
        (move, best), keep = self.told[0], self._keep
        return words.phrase(self.ranking.moves[0] if words.is_trifling(move, best, keep) else move, best)

    def own_warnings(self) -> list[str]:
        with spoken(self.cover_page().get("currency")):
            return warnings_of(self.ranking, self.told)

    @cached_property
    def _at_a_fair_price(self) -> AdviceOption | None:
        return self.ranking.fair_sale and self._as_told(self.ranking.fair_sale)[1]

    def sentences(self) -> list[str]:
        """Return what to do, how safe that is, and why."""
        (move, best), has_heirs = self.told[0], self.problem.bequest_weight > 0
        keep = self._keep

        def may_lapse(option: AdviceOption) -> bool:
            month = option["lapses_in_months"]
            return bool(has_heirs and month is not None and self.client.budget.cover.alive[month] >= NOTABLE)

        with spoken(self.cover_page().get("currency")):
            action = words.what_to_do(move, best)
            if self._at_a_fair_price:  # then the best of what is on the table is not yet good advice
                action = words.seek_offers_first(move, action)
            if has_heirs:
                action += words.cover_left(move, best, may_lapse(best))
            if words.is_trifling(move, best, keep) and not self._at_a_fair_price:
                action = words.keep_instead(move, best)
            return [f"{action}.", words.how_safe(best, keep, may_lapse(keep)), words.why(self.told, keep, has_heirs)]

    def main_table(self) -> Any:
        return self.result.options

    def document(self) -> Document:
        with spoken(self.cover_page().get("currency")):
            notes, later = [], self.ranking.wait
            # A sale in a month that few will see is no reason to think again today.
            if later and self.client.budget.cover.alive[later.move.start] >= NOTABLE:
                notes.append(words.waiting(*self._as_told(later), self.entries[0][0]))
            if self._at_a_fair_price:
                notes.append(words.at_a_fair_price(self._at_a_fair_price))
            elif not self.ranking.should_seek_offers:
                notes.append(words.buyers_limit(self.problem.investor_rate, self.client.buyer_could_pay))
            notes += contracts.notes(self.problem)
            table = view.options_table(self.told)
            return Document("What to do with your life policy", self.sentences(), [table], self.warnings(), notes)

    def savings(self, choice: Option) -> np.ndarray:
        """Return the savings today, with the choice's cash, and at the end of each month."""
        position = self.client.positions([choice])
        return np.append(
            self.problem.household.savings + position.cash, self.client.budget.whole_ledger.run(position).balance
        )

    def chart(self) -> Chart:
        shown = [at for at, (move, _) in enumerate(self.entries) if at == 0 or move.way == "keep"]
        with spoken(self.cover_page().get("currency")):
            savings = {
                ("Savings, if you keep it" if self.told[at][0].way == "keep" else "Savings, as advised"): self.savings(
                    self.ranking.listed[at]
                )
                for at in shown
            }
            return view.draw(self.told, savings, self.client.budget.cover.alive, self.result.front).beside(
                contracts.account_panels(self.problem)
            )

    def for_the_page(self) -> PageParts:
        best_offer = next((move for move, _ in self.entries if move.offer), None)
        return PageParts(
            partial(page.sliders, self.client, self.told), partial(page.negotiation, self.problem, best_offer)
        )

    def facts(self) -> list[Fact]:
        advice = self.problem
        return [
            *policy_facts(advice.policy, advice.prognosis),
            *household_facts(self.client.budget),
            *((f"Offer from {offer.name}", words.terms_of(offer)) for offer in advice.offers),
            *preference_facts(advice.preference, advice.discount_rate, advice.bequest_weight),
        ]

    def derived(self) -> dict[str, Any]:
        return {
            "policy": self.problem.policy,
            "preference": with_wealth(self.problem.preference, self.client.budget.yearly_needs),
        }

    def sensitivity(self) -> list[Table]:
        household, weight = self.problem.household, self.problem.bequest_weight

        def spending(factor: float) -> dict[str, Any]:
            return {"household": replace(household, spending=(factor * np.array(household.spending)).tolist())}

        budgets = {"A fifth less": spending(0.8), "As given": {}, "A fifth more": spending(1.2)}
        weights: dict[str, dict[str, Any]] = {"As given": {}, "As much as is usual": {"bequest_weight": 1.0}}
        if weight:
            weights = {
                "Half as much": {"bequest_weight": weight / 2},
                "As given": {},
                "Twice as much": {"bequest_weight": 2 * weight},
            }
        return [
            by_model(self, COLUMNS),
            by_prognosis(self, self.problem.prognosis.monthly(), COLUMNS),
            varied_table(self, "With the spending", budgets, COLUMNS),
            varied_table(self, "With how much the bequest to your heirs counts", weights, COLUMNS),
        ]
