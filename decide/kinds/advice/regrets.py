"""Advice under several behaviour models, and the plan and the option of minimax regret."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from decide.kinds.advice.solved import SolvedAdvice
from decide.kinds.kind import Regrets
from decide.kinds.selling.labels import capitalised, plan_in_words
from decide.kinds.selling.options import Option
from decide.kinds.selling.plan_figures import figures_of
from decide.solvers import pruning
from decide.views.canvas import Chart, line_style, literal
from decide.views.document import Columns, Notation, chance, figure
from preferences.arrays import Array
from preferences.tolerances import HAIR
from problems.households.plans import Plan
from problems.thresholds import WORTH_A_STEP

_MEASURE = "A cost is the cash for the whole policy that the person would give up by following the other plan."
_Answers = Mapping[str, SolvedAdvice]


def _columns(say: Notation) -> Columns:
    return {
        "plan_in_words": ("The plan", str),
        "plan_run_out_probability": ("Chance it runs out", chance),
        "plan_expected_estate": ("Heirs can expect", say.money),
        "plan_value": ("Value", figure),
        "plan_equivalent_price": ("Equivalent price", say.money),
    }


def regrets(answers: _Answers) -> Regrets:
    """Return what each model's option and each model's plan cost under the others, in equivalent price."""
    plans = [answer.discussion.story.plan for answer in answers.values()]
    costs = {name: _costs_of_plans(answer, plans) for name, answer in answers.items()}
    safest, minimax, in_words = [], None, None
    if priced := [
        answer for answer in answers.values() if answer.discussion.story.figures["equivalent_price"] is not None
    ]:
        plan, worst = _least_worst(priced, [*plans, _safest_plan(priced)], _costs_of_plans)
        figures = figures_of(priced[0].client, [plan])[0]
        safest, minimax, in_words = [plan], _without_values(figures, worst), f"to {plan_in_words(plan, figures)}"
    of_plans = Regrets(costs, minimax, _MEASURE, _columns, partial(_chart, answers, [*safest, *plans]), in_words)

    options = [answer.discussion.ranking.listed[0] for answer in answers.values()]
    costs, minimax = {name: _costs_of_options(answer, options) for name, answer in answers.items()}, None
    if priced := [
        answer for answer in answers.values() if answer.discussion.options[0]["equivalent_price"] is not None
    ]:
        option, worst = _least_worst(priced, [*options, _safest_option(priced)], _costs_of_options)
        minimax = _without_values(priced[0].client.figures([option])[0], worst)
    by_model = {name: answer.discussion.story.figures for name, answer in answers.items()}
    return replace(of_plans, costs=costs, minimax=minimax, of_plans=of_plans, plans=by_model)


def _without_values(figures: Mapping[str, Any], worst: float) -> dict[str, Any]:
    """The value and the equivalent price are those of one model alone."""
    return {key: each for key, each in figures.items() if key not in ("value", "equivalent_price")} | {
        "worst_regret": worst
    }


def _least_worst(answers: Sequence[SolvedAdvice], choices: list[Any], costs: Callable[..., Array]) -> tuple[Any, float]:
    worst = np.nan_to_num(np.max([costs(answer, choices) for answer in answers], axis=0), nan=np.inf)
    return choices[int(worst.argmin())], float(worst.min())


def _costs(answer: SolvedAdvice, values: Array) -> Array:
    """Against the first value. NaN where that, or the other, has no equivalent price."""
    worth = answer.client.equivalent_prices(values)
    return np.asarray(np.maximum(worth[0] - worth[1:], 0))


def _costs_of_options(answer: SolvedAdvice, options: Sequence[Option]) -> Array:
    return _costs(answer, answer.client.outcomes_of_options([answer.discussion.ranking.listed[0], *options]).value)


def _costs_of_plans(answer: SolvedAdvice, plans: Sequence[Plan]) -> Array:
    return _costs(
        answer, answer.client.outcomes(answer.client.written_out([answer.discussion.story.plan, *plans])).value
    )


def _least_gain(
    answers: Sequence[SolvedAdvice], own_prices: Sequence[float | None]
) -> Callable[[Sequence[Array]], Array]:
    """From each model's values to the worst regret, negated. Equivalent prices are read off a fine table."""
    tables = []
    for answer, own in zip(answers, own_prices, strict=True):
        cash = np.linspace(0, own or 0.0, 400)
        values = answer.client.value_of_cash(cash)
        tables.append((values[values > -np.inf], (cash - cash[-1])[values > -np.inf]))

    def least_gain(values: Sequence[Array]) -> Array:
        gains = [np.interp(each, *table, left=-np.inf) for each, table in zip(values, tables, strict=True)]
        return np.asarray(np.min(gains, axis=0))

    return least_gain


def _safest_plan(answers: Sequence[SolvedAdvice]) -> Plan:
    least_gain = _least_gain(answers, [answer.discussion.story.figures["equivalent_price"] for answer in answers])

    def gains(plans: Array) -> Array:
        return least_gain([answer.client.outcomes(plans).value for answer in answers])

    planner = answers[0].discussion.planner
    (tried, _), margin = planner.search(gains), WORTH_A_STEP * planner.client.all_benefits
    (at,) = tried.simplest_of([np.arange(len(tried.rows))], lambda tops: tops - margin)
    return planner.plan_of(tried.rows[at])


def _safest_option(answers: Sequence[SolvedAdvice]) -> Option:
    ranking, clients = answers[0].discussion.ranking, [answer.client for answer in answers]
    moves = ranking.client.moves([move for move in ranking.moves if not ranking.is_needless_lapse(move)])
    least_gain = _least_gain(answers, [answer.discussion.options[0]["equivalent_price"] for answer in answers])
    objectives = [client.objective(moves, ranking.limits) for client in clients]

    def function(cases: Array, shares: Array) -> Array:
        found = [objective.function(cases, shares) for objective in objectives]
        return np.array([least_gain([values for values, _ in found]), found[0][1]])

    shares, gains = pruning.maximise(replace(objectives[0], function=function), only_above=-np.inf, width=HAIR)
    at = int(gains.argmax())
    return Option(moves.each[at], shares[at].item()) if gains[at] > -np.inf else ranking.listed[0]


def _chart(answers: _Answers, plans: Sequence[Plan], say: Notation) -> Chart:
    figures = figures_of(next(iter(answers.values())).client, plans)
    distinct = {capitalised(plan_in_words(plan, each)): plan for plan, each in zip(plans, figures, strict=True)}

    def bars(axes: Any) -> None:
        rows, height = np.arange(len(distinct)), 0.8 / len(answers)
        for index, (name, answer) in enumerate(answers.items()):
            costs, colour = _costs_of_plans(answer, list(distinct.values())), line_style(index)["color"]
            drawn = axes.barh(rows - 0.4 + (index + 0.5) * height, costs, height, color=colour, label=literal(name))
            axes.bar_label(drawn, fmt="{:,.0f}" if not 0 < max(costs) < 100 else "{:.2f}", padding=3, fontsize="small")
        axes.set_yticks(rows, [textwrap.fill(literal(name, 100), 26) for name in distinct], fontsize="small")
        axes.set(xlabel=say.axis_label("Regret"), xlim=(0, max(1.15 * axes.get_xlim()[1], 1)))
        axes.invert_yaxis()

    return Chart("What each plan costs under each model", [bars], height=1.6 + 0.2 * len(distinct) * len(answers))
