"""Advice under several behaviour models, and the option that is safest across them."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from decide.kinds.advice import words
from decide.kinds.advice.solved import COLUMNS, SolvedAdvice
from decide.kinds.kind import Regrets
from decide.kinds.selling.figures import in_a_sentence, label
from decide.solvers import pruning
from decide.views.canvas import Chart, line_style, literal
from decide.views.document import figure, in_money, money, spoken
from preferences.arrays import Array
from preferences.tolerances import HAIR
from problems.households.options import Option

_MEASURE = "A cost is the cash for the whole policy that the person would give up by following the other advice."


def regrets(answers: Mapping[str, SolvedAdvice]) -> Regrets:
    """Return what each model's advice costs under the others, in equivalent price."""
    advised = [answer.ranking.listed[0] for answer in answers.values()]
    costs = {name: _costs(answer, advised) for name, answer in answers.items()}
    columns = {
        **COLUMNS,
        "proceeds": ("Cash now", money),
        "value": ("Value", figure),
        "equivalent_price": ("Equivalent price", money),
    }
    priced = [answer for answer in answers.values() if answer.entries[0][1]["equivalent_price"] is not None]
    if not priced:
        return Regrets(costs, None, _MEASURE, columns, partial(_chart, answers, advised))
    choices = [*advised, _compromise(priced)]
    worst = np.nan_to_num(np.max([_costs(answer, choices) for answer in priced], axis=0), nan=np.inf)
    safest = choices[int(worst.argmin())]
    option = priced[0].client.figures([safest])[0]
    minimax = {key: figure for key, figure in option.items() if key not in ("value", "equivalent_price")}
    chart = partial(_chart, answers, [safest, *advised])
    return Regrets(
        costs,
        minimax | {"worst_regret": worst.min()},
        _MEASURE,
        columns,
        chart,
        partial(_in_words, (safest.move, option)),
    )


def _in_words(entry: words.Entry) -> str:
    with spoken():
        return f"to {in_a_sentence(*entry)}"


def _costs(answer: SolvedAdvice, choices: Sequence[Option]) -> Array:
    """NaN where the person's best, or the choice, has no equivalent price."""
    client = answer.client
    worth = client.equivalent_prices(client.welfare.values(client.positions([answer.ranking.listed[0], *choices])))
    return np.asarray(np.maximum(worth[0] - worth[1:], 0))


def _compromise(answers: Sequence[SolvedAdvice]) -> Option:
    """The option and share of least worst regret. Each model's equivalent price is read off a fine table."""
    ranking = answers[0].ranking
    moves = [move for move in ranking.moves if not ranking.is_needless_lapse(move)]
    objectives, tables = [], []
    for answer in answers:
        best = answer.entries[0][1]["equivalent_price"] or 0.0
        cash = np.linspace(0, best, 400)
        values = answer.client.value_of_cash(cash)
        objectives.append(answer.client.objective(moves, ranking.limits))
        tables.append((values[values > -np.inf], (cash - best)[values > -np.inf]))

    def least_gain(values: Sequence[Array]) -> Array:
        gains = [np.interp(each, *table, left=-np.inf) for each, table in zip(values, tables, strict=True)]
        return np.asarray(np.min(gains, axis=0))

    def function(cases: Array, shares: Array) -> Array:
        found = [objective.function(cases, shares) for objective in objectives]
        return np.array([least_gain([values for values, _ in found]), found[0][1]])

    def ceiling(*intervals: Array) -> Array:
        return least_gain([objective.ceiling(*intervals) for objective in objectives])

    together = replace(objectives[0], function=function, ceiling=ceiling)
    shares, gains = pruning.maximise(together, only_above=-np.inf, width=HAIR)
    at = int(gains.argmax())
    return Option(moves[at], shares[at].item()) if gains[at] > -np.inf else ranking.listed[0]


def _chart(answers: Mapping[str, SolvedAdvice], choices: Sequence[Option]) -> Chart:
    first = next(iter(answers.values()))
    with spoken():
        labels = [
            label(choice.move, option) for choice, option in zip(choices, first.client.figures(choices), strict=True)
        ]
    distinct = dict(zip(labels, choices, strict=True))

    def bars(axes: Any) -> None:
        rows, height = np.arange(len(distinct)), 0.8 / len(answers)
        for index, (name, answer) in enumerate(answers.items()):
            costs = _costs(answer, list(distinct.values()))
            axes.barh(
                rows - 0.4 + (index + 0.5) * height,
                costs,
                height,
                color=line_style(index)["color"],
                label=literal(name),
            )
        axes.set_yticks(rows, [textwrap.fill(literal(name, 45), 14) for name in distinct])
        axes.set(xlabel=in_money("Cost"))
        axes.invert_yaxis()

    return Chart("What each piece of advice costs under each model", [bars])
