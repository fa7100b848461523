"""The answer to one resale case."""

from collections.abc import Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np

from decide.kinds.decision import SolvedDecision, decision_regrets
from decide.kinds.kind import Phrase, Regrets
from decide.kinds.resale import options, view
from decide.kinds.resale.changes import advice_changes
from decide.kinds.resale.result import ResaleResult
from decide.kinds.selling import contracts
from decide.kinds.selling.shares import best_shares
from decide.kinds.variations import by_model, by_prognosis, varied_table
from decide.notices import Coded
from decide.solvers.solution import SOLVER_NAMES, Solution
from decide.views.canvas import Chart
from decide.views.document import Columns, Document, Fact, Notation, Table, figure
from decide.views.facts import investors_belief, outlook_facts, outlook_in_words, policy_facts, preference_facts
from problems import Resale
from problems.actuarial.policies import as_bought, premium_this_year
from problems.resale import Seller, investors_prognosis
from problems.sale_flows import expected_values


def _columns(say: Notation) -> Columns:
    return {
        "share": ("Share to sell", say.percent),
        "cash_now": ("Cash now", say.money),
        "heirs_keep": ("Heirs keep", say.money),
    }


class SolvedResale(SolvedDecision[Resale]):
    """The share to sell, beside the other options."""

    shown_by = view

    def search(self) -> Solution:
        return best_shares(self.problem, self.how.solver)

    @cached_property
    def choices(self) -> dict[str, options.Option]:
        return options.options(self.problem, self.solution.decision)[0]

    def row(self) -> dict[str, Any]:
        advised = self.choices["advised"]
        return {
            "share": self.decision,
            "value": self.value,
            "equivalent_price": advised["equivalent_price"],
            "proceeds": float(Seller(self.problem).selling(self.decision, self.problem.price).proceeds),
            **{key: advised[key] for key in ("cash_now", "heirs_keep", "premium_due")},
            "expected_money_given_up": self.choices["keep"]["expected_money"] - advised["expected_money"],
            "need_met": advised["meets_needs"],
            "solver": SOLVER_NAMES[self.solution.solver[0]],
        }

    def _price_range(self) -> dict[str, Any]:
        problem, ceiling = self.problem, None
        if problem.investor_rate is not None:
            worth = expected_values(as_bought(problem.policy), investors_prognosis(problem), problem.investor_rate)
            ceiling = np.subtract(*worth).item()
        return {"floor": problem.policy.surrender_value, "ceiling": ceiling}

    def study_row(self) -> dict[str, Any]:
        return super().study_row() | self._price_range()

    @cached_property
    def result(self) -> ResaleResult:
        problem = self.problem
        figures = self.figures(
            **self.row(),
            price=problem.price,
            commission=problem.commission,
            premium=premium_this_year(problem.policy),
            price_range=self._price_range(),
            account=contracts.account_figures(problem),
            best_option=options.best_option(self.choices),
            alternatives=[{"option": name, **each} for name, each in self.choices.items()],
        )
        return ResaleResult(self, _find_changes=partial(advice_changes, problem), **figures)

    def phrase(self) -> Phrase:
        if (best := options.best_option(self.choices)) != "advised":
            return Phrase(view.INSTEAD[best][0].lower() + view.INSTEAD[best][1:])
        return Phrase("sell", self.decision, "of the policy") if self.decision else Phrase("keep the policy")

    def own_warnings(self, say: Notation) -> list[Coded]:
        return [
            *options.warnings_of(self.problem, self.choices, say),
            *contracts.of_the_papers_seller(Seller(self.problem), float(self.problem.price), say),
            *super().own_warnings(say),
        ]

    def main_table(self) -> Any:
        return self.result.alternatives

    def document(self, say: Notation) -> Document:
        problem = self.problem
        is_forced = (
            problem.cash_needed > 0 and self.decision == problem.bounds()[0] > self.varied(cash_needed=0.0).decision
        )
        is_level = len(set(problem.policy.premium_pattern)) == 1 and problem.policy.account is None
        outlook = outlook_in_words(self.problem.prognosis, two_lives=self.built.has_two_lives)
        return view.describe(self.data(say), is_level, bool(is_forced), say).noting(
            [outlook, *investors_belief(problem.investor_prognosis, problem.prognosis), *contracts.notes(problem, say)]
        )

    def chart(self, say: Notation) -> Chart:
        low, high = self.objective.ends[:, 0]
        curve = self.curve(low if self.problem.buyer_pays_all_premiums else 0.0, 1.0)
        chart = view.draw(self.result.to_dict(), curve, (low, high), say)
        return chart.beside(contracts.account_panels(self.problem, say))

    def facts(self, say: Notation) -> list[Fact]:
        sale = self.problem
        return [
            *policy_facts(sale.policy, sale.prognosis, say),
            *outlook_facts(sale.prognosis),
            *preference_facts(sale.preference, say, float(sale.discount_rate), float(sale.bequest_weight)),
        ]

    def derived(self) -> dict[str, Any]:
        return {"policy": self.problem.policy, **super().derived()}

    def sensitivity(self, say: Notation) -> list[Table]:
        price = float(self.problem.price)
        prices = {
            f"{say.money(price * (1 + step))} ({step:+.0%})": {"price": price * (1 + step)}
            for step in (-0.2, -0.1, 0, 0.1, 0.2)
        }
        return [
            varied_table(self, "With the price", prices, _columns(say)),
            by_prognosis(self, self.problem.prognosis, _columns(say)),
            by_model(self, _columns(say)),
        ]


def _compared(say: Notation) -> Columns:
    worth: Columns = {"value": ("Value", figure), "equivalent_price": ("Equivalent price", say.money)}
    return {**_columns(say), "share": ("Share", say.percent), **worth}


def regrets(answers: Mapping[str, SolvedResale]) -> Regrets:
    """Return what each model's share costs under the others."""
    return decision_regrets(answers, _compared, "Costs are in equivalent price. " + contracts.EQUIVALENT_PRICE)
