"""The best share of each option of an advice case."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from decide.kinds import build
from decide.kinds.selling.client import Client
from decide.kinds.selling.ranking import Ranking
from experiments.benchmarks.family import Case, family
from experiments.benchmarks.timing import Array, Line, require, timed, tk
from problems import Advice


def utility_under(model: str, wealth: float, x: Array) -> Any:
    """Return a model's utility at its defaults."""
    if model == "prospect":
        return np.abs(x) ** 0.88 * np.where(x < 0, -2.25, 1)
    return x if model == "expected-value" else np.maximum(x + wealth, 0) ** 0.6 - wealth**0.6


def _weights(chances: Array, gamma: float) -> Any:
    beyond = np.zeros(chances.shape)
    beyond[..., :-1] = np.cumsum(chances[..., :0:-1], axis=-1)[..., ::-1]
    return np.diff(tk(np.minimum(np.cumsum(chances, axis=-1), 1), gamma, beyond), prepend=0)


def weighted_sum(model: str, outcomes: Array, deaths: Array) -> Array:
    """Return a model's value of the utilities (..., months) of a death in each month."""
    if model.startswith("expected"):
        return np.asarray(outcomes @ deaths)
    order = np.argsort(-outcomes, kind="stable")
    outcomes, chances = np.take_along_axis(outcomes, order, -1), deaths[order]
    weights = _weights(chances, 0.61)
    if model == "prospect":
        weights = np.where(outcomes < 0, _weights(chances[..., ::-1], 0.69)[..., ::-1], weights)
    return np.asarray((outcomes * weights).sum(axis=-1))


def budget_value(advice: Advice, model: str) -> Callable[[float, float], float]:
    """Return the value of some cash and the share that is kept, in lean NumPy, for a case of the family."""
    policy = advice.policy
    assert policy is not None
    deaths, home = advice.prognosis.death_probabilities, advice.household
    month, pattern = np.arange(len(deaths)), np.array(policy.premium_pattern)
    premiums = policy.premium * pattern[np.minimum(month // 12, len(pattern) - 1)] / 12
    income, spending = (float(np.ravel(each)[0]) / 12 for each in (home.income, home.spending))
    needs, discounts = spending + premiums, 1.03 ** (month / -12)
    wealth, a_month = 12 * needs[0], 1.03 ** (1 / 12)

    utility = partial(utility_under, model, wealth)

    def pay(cash: float, due: Array) -> tuple[Array, Array]:
        flows = income - spending - due
        flows[0] += home.savings + cash
        totals = np.cumsum(flows * discounts)
        balance = (totals - np.minimum(np.minimum.accumulate(totals), 0)) * a_month / discounts
        flows[1:] += balance[:-1]
        return flows, balance

    def value(cash: float, kept: float) -> float:
        left, balance = pay(cash, kept * premiums)
        in_force = np.logical_and.accumulate(left + spending >= -1e-14 * needs)
        if not in_force[-1]:
            surrendered = kept * (policy.surrender_value or 0.0) * (month == in_force.argmin())
            left, balance = pay(cash, kept * premiums * in_force - surrendered)
        outcomes = np.cumsum(discounts * needs / wealth * utility(wealth * np.minimum(left, 0) / needs))
        outcomes += discounts / a_month * utility(balance + kept * policy.benefit * in_force)
        return float(weighted_sum(model, outcomes, deaths))

    return value


def _cases(offers: int) -> list[tuple[Advice, str]]:
    """The family's cases with a table, each with several offers, a surrender value and an accelerated benefit."""

    def with_options(case: Case) -> Case:
        price = case["offers"][0]["price"]
        case["offers"] = [{"name": f"Buyer {at}", "price": price * (1 - 0.25 * at / offers)} for at in range(offers)]
        case["policy"] |= {"accelerated_benefit": 0.27 * price, "accelerated_share": 0.25}
        return case

    cases = [with_options(case) for case in family("advice", household=True) if case["prognosis"]["table"]]
    return [(build(case)[1].problem, case["preference"]["model"]) for case in cases]


def _cash(move: Any, share: float) -> float:
    """What a share brings, with no tax or commission. A sale may follow the whole of an acceleration."""
    if move.first is None:
        return float(share * move.price)
    return float((share - move.first.high) * move.price + move.first.high * move.first.price)


def ours(scale: int) -> Callable[[], Any]:
    """Return the work of searching every option of twenty households, each with two offers."""
    cases = _cases(2 * scale)
    return lambda: [Ranking(Client(advice)).searched for advice, _ in cases]


def compare() -> list[Line]:
    """Beside differential evolution for each option that has a share, at its defaults."""
    from scipy.optimize import differential_evolution

    def evolve(value: Callable[[float, float], float], move: Any) -> float:
        def loss(x: Array) -> float:
            return -value(_cash(move, x[0]), 1 - x[0])

        return float(-differential_evolution(loss, [(move.low, move.high)], rng=0).fun)

    time, searched = timed(ours(1), 5)
    options = [
        (budget_value(*case), choice, found)
        for case, each in zip(_cases(2), searched, strict=True)
        for choice, found in each
        if choice.move.low < choice.move.high
    ]
    theirs, evolved = timed(lambda: [evolve(value, choice.move) for value, choice, _ in options], 1)
    found = np.array([each for *_, each in options])
    again = [value(_cash(move, share), 1 - share) for value, (move, share), _ in options]
    require(np.allclose(again, found, rtol=1e-8), "the value of our shares")
    shortfall = (found - evolved) / np.abs(found)
    require(shortfall.min() > -1e-9, "the peer found a better optimum")
    check = f"never worse; the peer misses {(shortfall > 1e-6).sum()} of {len(options)} by over a millionth"
    return [Line("Each option's best share, for 20 households", "`differential_evolution`", time, theirs, 1, check)]
