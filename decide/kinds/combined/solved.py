"""The optimal split of capital between a reverse annuity and critical illness cover, on a multistate model."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from decide.kinds.combined import view
from decide.kinds.combined.front import evolved_front, exact_front
from decide.kinds.combined.result import CombinedResult
from decide.kinds.decision import SolvedDecision, decision_regrets, feasible
from decide.kinds.kind import Phrase, Regrets
from decide.kinds.variations import by_model, varied_table
from decide.notices import Coded
from decide.solvers import piecewise
from decide.solvers.solution import NotApplicableError, Solution
from decide.views.canvas import Chart
from decide.views.document import Columns, Document, Fact, Notation, Table, figure
from decide.views.facts import preference_facts
from preferences.errors import UsageError
from problems import Combined
from problems.actuarial.cancer import YOUNGEST_FITTED, CancerModel, illustrative_rates, incidence_of
from problems.actuarial.multistate import alive_in
from problems.actuarial.tables import times
from problems.combined import Payments, provider_profit
from problems.thresholds import EXCESSIVE_COVER, REMOTE, USUAL_HOME_SHARE

#: With merged histories, the split is sought again with so many times as many, near the last, until it settles.
_FINER, _NEAR, _SETTLED = (2, 4, 8), 0.03, 3e-4


def _columns(say: Notation) -> Columns:
    return {
        "annuity_share": ("Annuity share", say.percent),
        "annuity": ("Annuity", say.money),
        "illness_benefit": ("Illness benefit", say.money),
    }


def _last_move(solutions: Sequence[Solution]) -> float:
    return float(abs(solutions[-1].decision - solutions[-2].decision).item())


class SolvedCombined(SolvedDecision[Combined]):
    """The best split, or the figures of a fixed one."""

    noun = "split"

    @cached_property
    def _payments(self) -> Payments:
        return Payments(self.problem)

    @property
    def _cancer(self) -> CancerModel | None:
        return self.problem.health if isinstance(self.problem.health, CancerModel) else None

    @property
    def _has_front(self) -> bool:
        contract = self.problem
        return contract.annuity_share is None and bool(contract.annuity_loading or contract.illness_loading)

    @property
    def _split_solver(self) -> str:
        return "auto" if self.how.solver == "nsga2" else self.how.solver

    def search(self) -> Solution:
        if self.how.solver == "nsga2" and not self._has_front:
            raise NotApplicableError("nsga2", "it finds a front, which needs a loading and a free annuity_share")
        if self.problem.preference is None:
            split = np.array([[self.problem.annuity_share]])
            return Solution(np.array([np.nan]), split, split, np.ones(1, dtype=int))
        return self._refinements[-1]

    @cached_property
    def _refinements(self) -> list[Solution]:
        """The optimum; and where histories are merged, those near it under ever finer merging."""
        found = [feasible(self.by_method(self._split_solver), "annuity_share")]
        if self._cancer or not self._payments.merges:
            return found
        if self.how.prove:
            raise UsageError("a proof needs every history of health, and these are too many to list; leave it out")
        for factor in _FINER:
            near = np.clip([found[-1].decision - _NEAR, found[-1].largest + _NEAR], *self.objective.ends)
            found.append(piecewise.maximise(self._payments.more_finely(factor).objective(near)))
            if _last_move(found) < _SETTLED:
                break
        return found

    @cached_property
    def _front(self) -> list[Any]:
        if not self._has_front:
            return []
        if self.how.solver == "nsga2":
            points = evolved_front(self.problem, self.objective, self.how.seed or 0)
        else:
            points = exact_front(self.problem, self.objective, self.decision, self._split_solver)
        return points.records(("annuity_share", "value", "provider_profit"))

    def _trace_front(self) -> list[Any]:
        return self._front  # a lambda could not be pickled with the result

    def row(self) -> dict[str, Any]:
        annuity, illness = self.problem.benefits(self.decision)
        return {
            "annuity_share": self.decision,
            "annuity": annuity,
            "illness_benefit": illness,
            "value": self.value,
            "claim_probability": self._payments.claim_probability,
            "provider_profit": provider_profit(self.problem, self.decision),
        }

    @cached_property
    def result(self) -> CombinedResult:
        contract, row = self.problem, self.row()
        well = (contract.income or 0.0) + row["annuity"]
        uncovered = well - contract.illness_cost
        ill = uncovered + row["illness_benefit"]
        later = ill if contract.illness_benefit == "annuity" else uncovered
        figures = self.figures(
            **row,
            fixed=contract.annuity_share is not None,
            capital=contract.home_value * contract.home_share,
            illness_benefit_kind=contract.illness_benefit,
            indexation=contract.indexation,
            yearly_money={"well": well, "first_year_ill": ill, "later_years_ill": later},
            illustrative=bool(self._cancer and illustrative_rates(self._cancer)),
        )
        return CombinedResult(self, _trace_front=self._trace_front, **figures)

    def phrase(self) -> Phrase:
        return Phrase("put", self.decision, "of the capital into the annuity")

    def own_warnings(self, say: Notation) -> list[Coded]:
        return [*self._of_the_contract(say), *super().own_warnings(say)]

    def _of_the_contract(self, say: Notation) -> Iterator[Coded]:
        contract, cancer = self.problem, self._cancer
        if contract.annuity_share is None and len(self._refinements) > 1:
            yield Coded(
                "approximate",
                "The histories of health are too many to list, so those of nearly the same worth were merged. The "
                f"error in the split is about {max(_last_move(self._refinements), _SETTLED):.1g} or less, "
                "by how far it moved when they were last merged more finely.",
            )
        if cancer and (built_in := illustrative_rates(cancer)):
            yield Coded(
                "outlook-source",
                f"The built-in lung-cancer rates ({', '.join(built_in).replace('_', ' ')}) are illustrative, "
                "not a basis for real pricing.",
                "health",
            )
        if cancer and cancer.incidence is None and contract.age < YOUNGEST_FITTED:
            yield Coded(
                "outlook-doubtful",
                f"The built-in incidence was fitted to ages {YOUNGEST_FITTED} and over.",
                "insured.age",
            )
        if contract.home_share > USUAL_HOME_SHARE:
            yield Coded(
                "input-doubtful",
                f"The home share of {say.percent(contract.home_share)} is above one half, the market's usual cap.",
                "home.share",
            )
        # Where several splits are as good, the model bets only if each of them does.
        least_cover = contract.benefits(self.solution.largest.item())[1]
        if least_cover > EXCESSIVE_COVER * contract.illness_cost:
            yield Coded(
                "bet-on-illness",
                f"The illness cover of {say.money(contract.benefits(self.decision)[1])} far exceeds the cost of "
                f"{say.money(contract.illness_cost)}. That is a bet on falling ill, paid for with money to live on: "
                "it may predict what people do, but it is poor advice. "
                "Limit it with max_illness_benefit or min_annuity.",
                "contract.max_illness_benefit",
            )
        if self.how.solver == "nsga2" and not self._front:
            yield Coded(
                "limit-not-met", "NSGA-II found no feasible split, so the front is empty; use the exact solver."
            )

    @property
    def _illness(self) -> view.Illness:
        return view.METASTASES if self._cancer else view.in_states(self.problem.pays_in or ())

    def document(self, say: Notation) -> Document:
        return view.describe(self.data(say), self._illness, say)

    def method(self) -> list[str]:
        return view.method(self._illness)

    def main_table(self) -> Any:
        return self._front or [self.row()]

    def chart(self, say: Notation) -> Chart:
        curve = None if self.problem.preference is None else self.curve(0.0, 1.0)
        return view.draw(self.result.to_dict(), curve, self.problem.bounds(), say)

    def facts(self, say: Notation) -> list[Fact]:
        contract, chain = self.problem, self._payments.chain
        years = contract.years or (not self._cancer and alive_in(chain)[-1] > REMOTE and chain.years)
        return [
            ("Home", f"{say.money(contract.home_value)}, of which {say.percent(contract.home_share)} is used"),
            ("Age, and term", f"{contract.age}; " + (f"{years} years" if years else "for life")),
            ("Income", f"{say.money(contract.income or 0)} a year"),
            ("Cost of the illness", f"{say.money(contract.illness_cost)} a year"),
            ("The provider's rate", say.percent(contract.rate)),
            *(preference_facts(contract.preference, say, contract.discount_rate) if contract.preference else []),
        ]

    def derived(self) -> dict[str, Any]:
        return {"health": self.problem.health, **(super().derived() if self.problem.preference else {})}

    def sensitivity(self, say: Notation) -> list[Table]:
        contract, health = self.problem, self._cancer
        prices = {
            f"Loading of {contract.illness_loading + step:.0%}": {"illness_loading": contract.illness_loading + step}
            for step in (0, 0.25, 0.5)
        }
        tables = [varied_table(self, "With the price of illness cover", prices, _columns(say))]
        if health:
            risks = {
                f"{factor:g} times the incidence": {
                    "health": replace(health, incidence=times(incidence_of(health), factor))
                }
                for factor in (0.5, 1, 2)
            }
            tables.append(varied_table(self, "With the prognosis", risks, _columns(say)))
        return tables if contract.annuity_share is not None else [*tables, by_model(self, _columns(say))]


def _compared(say: Notation) -> Columns:
    return {**_columns(say), "value": ("Value", figure)}


def regrets(answers: Mapping[str, SolvedCombined]) -> Regrets:
    """Return what each model's split costs under the others."""
    return decision_regrets(answers, _compared)
