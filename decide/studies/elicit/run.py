"""An interview by Bayesian adaptive design: its stake, its next question, and what the answers mean for a case."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from decide.files.tables.interview import as_rows
from decide.kinds.kind import Built, Kind
from decide.studies.compare.people import across
from preferences import expected_value
from preferences.arrays import Array, checked
from preferences.estimation import adaptive
from preferences.estimation.families import OF_ANSWERS
from preferences.estimation.population import quantiles
from preferences.estimation.trials import Trials
from preferences.preference import sharing_time_and_doubt

QUESTIONS = 20
#: The case is solved for so many of the people that the client may be.
_POSSIBLE_SELVES = 60


def stake_for(stake: float | None, wealth: float | None, built: Built | None) -> float | None:
    """Return the largest gain to ask about: at most half of the client's means, so that any loss can be imagined."""
    problem = built and built.problem
    if household := getattr(problem, "household", None):
        month_of_spending = household.spending[0] / 12
        means = max(household.savings + household.income[0], month_of_spending) if wealth is None else wealth
    else:
        means = (built and built.stated_wealth) if wealth is None else wealth
    sums = [float(checked("stake", stake, above=0))] if stake is not None else []
    if means is not None and checked("wealth", means, least=0) > 0:
        sums.append(means / 2)
    if not sums and (policy := getattr(problem, "policy", None)):
        sums.append(float(policy.benefit) / 5)
    return adaptive.round_sum(float(checked("stake", min(sums), least=0.01, most=1e14))) if sums else None


class Interview:
    """The choices that one person has made so far."""

    def __init__(self, stake: float, answered: Trials | None = None) -> None:
        self.stake, self._questions = stake, adaptive.plain_questions(stake)
        self.answered = self._questions.take(np.arange(0)) if answered is None else answered
        self.family = adaptive.family_of(self._questions)

    def next_question(self) -> Trials:
        """Return the most informative about a gamble not yet asked. The gamble changes sides, so that a habit shows."""
        codes, weights = adaptive.posterior(self.answered, self.stake, 2000)
        chances = adaptive.chances_of_first(codes[adaptive.representatives(weights, 300)], self._questions, self.stake)
        gains = adaptive.information(np.full(len(chances), 1 / len(chances)), chances, adaptive.entropy(chances))
        asked = {*self.answered.gambles(0), *self.answered.gambles(1)}
        gains[[gamble in asked for gamble in self._questions.gambles(0)]] = -np.inf
        question = self._questions.take(np.array([gains.argmax()]))
        sides = slice(None, None, -1 if len(self.answered) % 2 else 1)
        return replace(question, amounts=question.amounts[:, sides], chances=question.chances[:, sides])

    def record(self, question: Trials, chose_a: bool) -> None:
        self.answered = Trials.joined([self.answered, replace(question, answers=np.array([float(chose_a)]))])

    def take_back(self) -> None:
        self.answered = self.answered.take(np.arange(len(self.answered) - 1))

    def parameters(self) -> tuple[dict[str, Array], Array]:
        """Return each parameter of the preference for many people that this one may be, and how likely each is."""
        codes, weights = adaptive.posterior(self.answered, self.stake, 8000)
        values = self.family.values(codes)
        return {name: each for name, each in values.items() if name not in OF_ANSWERS}, weights


def conclusions(
    talk: Interview, case: tuple[Kind, Built] | None, progress: Callable[[int, int], None]
) -> dict[str, Any]:
    """Return the preference with its intervals and, for a case, each piece of advice with its chance."""
    values, weights = talk.parameters()
    estimates = {
        name: dict(zip(("value", "low", "high"), quantiles(each, weights).tolist(), strict=True))
        for name, each in values.items()
    }
    warnings, advice, plans = [], None, None
    if len(set(talk.answered.answers)) == 1:
        warnings.append("Every answer was the same letter, which looks like a habit; go over the questions again.")
    elif _hit_rate(talk, estimates) < 0.65:
        warnings.append(
            "These answers follow no steady attitude to risk, so the result is mostly that of other people."
        )
    if case:
        kind, built = case
        like = built.problem.preference or expected_value()
        selves = {
            number: sharing_time_and_doubt(
                talk.family.preference({name: each[at] for name, each in values.items()}), like
            )
            for number, at in enumerate(adaptive.representatives(weights, _POSSIBLE_SELVES), 1)
        }
        spread = across(kind, built, selves, progress=progress).result
        advice, plans, warnings = spread.groups, spread.plan_groups, warnings + spread.warnings
    return {
        "preference": {"model": "prospect", **{name: round(each["value"], 3) for name, each in estimates.items()}},
        "estimates": estimates,
        "advice": advice,
        "plan_advice": plans,
        "answers": as_rows(talk.answered, talk.stake),
        "warnings": warnings,
    }


def _hit_rate(talk: Interview, estimates: dict[str, dict[str, float]]) -> float:
    """The part of the answers that the estimates themselves would give."""
    preference = talk.family.preference({name: each["value"] for name, each in estimates.items()})
    trials = talk.answered
    first, second = preference.value(trials.amounts.T, trials.chances.T).T
    return float(np.mean((first > second) == trials.answers))
