"""What planning gains, how far the models agree on today's step, and whether later prices keep their promise."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import decide
from decide.kinds.selling.figures import AdvicePlan
from experiments.common import MODELS, Case, buyers_value, section, solved
from preferences.arrays import Array

HOUSEHOLDS, WITH_NEWS = 200, 60
_RATE, _YEARS = 0.03, 25
#: Three equally likely courses of an illness, whose log hazards have a deviation of 1.
_COURSES = np.sqrt(1.5) * np.array([-1, 0, 1])


def _by_month(yearly: Array) -> Array:
    """From the chance to be alive after 0, 1, 2, … years. All die in the year after the last."""
    within = np.exp(np.interp(np.arange(12 * _YEARS + 1) / 12, np.arange(_YEARS + 1), np.log(yearly)))
    return np.append(within, within[-1] * np.linspace(1, 0, 13)[1:])


def household(seed: int, deviation: float = 0.5, *, takes_a_part: bool = True) -> tuple[Case, Array]:
    """Return a made-up case with one offer, and the monthly survival of each course of its illness."""
    random = np.random.default_rng(seed)
    hazard = np.log(2) / (np.exp(random.uniform(np.log(6), np.log(48))) / 12)
    yearly = np.exp(-np.minimum(np.outer(hazard * np.exp(deviation * _COURSES), np.arange(_YEARS + 1)), 600))
    mixed, benefit, income = yearly.mean(axis=0), 50_000 * random.integers(3, 16), 1000 * random.integers(15, 70)
    policy = {"benefit": float(benefit), "premium": benefit * random.uniform(0.004, 0.03)}
    case: Case = {
        "problem": "advice",
        "policy": policy,
        "insured": {"discount_rate": _RATE},
        "prognosis": {"yearly_survival": mixed[1:] / mixed[:-1]},
        "household": {
            "savings": 1000 * random.integers(5, 200),
            "income": income,
            "spending": income + 1000 * random.integers(5, 90),
            "essential_share": 0.8,
        },
        "offers": [{"name": "A", "price": buyers_value(_by_month(mixed), policy, random.uniform(0.15, 0.35))}],
    }
    case["offers"][0] |= {"minimum_share": 0} if takes_a_part else {}
    return case, np.array([_by_month(each) for each in yearly])


def _today(plan: AdvicePlan) -> float:
    return sum(step["share"] for step in plan["steps"] if step["months"] == 0)


def _gains(takes_a_part: bool) -> Iterator[str]:
    import pandas as pd

    rows = []
    for seed in range(HOUSEHOLDS):
        case = household(seed, takes_a_part=takes_a_part)[0]
        for model in MODELS:
            result = solved(case | {"preference": {"model": model}}, decide.AdviceResult)
            plan, best = result.plan, result.best
            gain = ((plan["equivalent_price"] or 0) - (best["equivalent_price"] or 0)) / case["policy"]["benefit"]
            risks = plan["run_out_probability"], best["run_out_probability"]
            rows.append((seed, model, 100 * gain, *risks, _today(plan), best["share"]))
    frame = pd.DataFrame(rows, columns=["seed", "model", "gain", "risk", "single_risk", "today", "single"])
    table = [
        {
            "model": model,
            "median gain, % of benefit": each["gain"].median(),
            "90th percentile": each["gain"].quantile(0.9),
            "runs out: plan": each["risk"].mean(),
            "runs out: single step": each["single_risk"].mean(),
            "sells today: plan": (each["today"] > 0).mean(),
            "sells today: single step": (each["single"] > 0).mean(),
        }
        for model, each in frame.groupby("model", sort=False)
    ]
    buyer = f", with a buyer who takes {'any part' if takes_a_part else 'only the whole'}"
    text = "In equivalent price, over the best single step, which may always be of any share."
    yield section(f"What planning gains{buyer}", text, pd.DataFrame(table).round(3))
    sells = frame.pivot(index="seed", columns="model", values="today")[MODELS] > 0
    agree = {one: {other: (sells[one] == sells[other]).mean() for other in MODELS} for one in MODELS}
    text = f"On whether to sell anything today. All four agree for {(sells.nunique(axis=1) == 1).mean():.0%}."
    yield section(f"How often the models agree{buyer}", text, pd.DataFrame(agree).round(2).reset_index())


def _value_in_a_course(case: Case, plan: AdvicePlan, alive: Array, rate: float) -> float:
    """The expected utility of following a plan when buyers know the course. A sale is made whenever it is needed."""
    policy, home, steps = case["policy"], case["household"], list(plan["steps"])
    income, spending, premium = home["income"] / 12, home["spending"] / 12, policy["premium"] / 12
    wealth, v = 12 * (spending + premium), (1 + _RATE) ** (-1 / 12)
    savings, kept, value = float(home["savings"]), 1.0, 0.0

    def utility(amount: float) -> float:
        return float(max(amount + wealth, 0) ** 0.6 - wealth**0.6)

    for month in range(len(alive) - 1):
        while steps and kept and (steps[0]["when"] == "today" or savings + income < spending + kept * premium):
            step = steps.pop(0)
            price = case["offers"][0]["price"] if step["when"] == "today" else buyers_value(alive[month:], policy, rate)
            savings, kept = savings + step["share"] * price, kept - step["share"]
        if savings + income < kept * premium:  # the policy lapses
            kept = 0.0
        left = savings + income - spending - kept * premium
        short, savings = max(-left, 0), max(left, 0) / v
        pain = utility(-12 * short) + 3 * utility(-12 * max(short - 0.2 * spending, 0))
        bequest = v * utility(savings + kept * policy["benefit"])
        value += v**month * (alive[month] * pain / 12 + (alive[month] - alive[month + 1]) * bequest)
    return value


def _news(deviation: float, later_risk: float) -> dict[str, Any]:
    """Gains over the best single step, in units of what a hundredth of the benefit more in savings would add."""
    promised, brought = [], []
    for seed in range(WITH_NEWS):
        case, courses = household(seed, deviation)
        result = solved(case | {"plan": {"later_risk": later_risk, "no_buyer_risk": 0}}, decide.AdviceResult)
        plan, single = result.plan, result.best["value"] or 0.0
        if any(step["when"] == "needed" for step in plan["steps"]):
            rate = next(option["buyer_yield"] for option in result.options if option["option"] == "A") or 0.0
            real = np.mean([_value_in_a_course(case, plan, alive, rate) for alive in courses])
            richer = case["household"] | {"savings": case["household"]["savings"] + case["policy"]["benefit"] / 100}
            unit = (solved(case | {"household": richer}, decide.AdviceResult).best["value"] or 0.0) - single
            promised.append(((plan["value"] or 0.0) - single) / unit)
            brought.append((real - single) / unit)
    as_promised, worse = np.array(brought) >= np.array(promised), np.array(brought) < 0
    return {
        "deviation": deviation,
        "later_risk": later_risk,
        "plans with a later sale": len(promised),
        "promised": round(np.mean(promised), 2),
        "brought": round(np.mean(brought), 2),
        "kept their promise": round(as_promised.mean(), 2),
        "worse than the single step": round(worse.mean(), 2),
    }


def run() -> Iterator[str]:
    yield from _gains(takes_a_part=True)
    yield from _gains(takes_a_part=False)
    rows = [_news(deviation, later_risk) for deviation in (0.5, 1.0) for later_risk in (1.0, 0.75, 0.5)]
    text = (
        "Mean gains over the best single step under expected utility, as the savings that would gain as much, "
        "in per cent of the benefit."
    )
    yield section("When buyers learn the course of the illness", text, rows)
