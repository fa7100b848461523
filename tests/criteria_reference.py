"""Criteria, present bias, doubt and chains, written out scenario by scenario. It shares no arithmetic with the product.

It reads a case's own keys. The criteria at the top are what a user might write.
"""

from dataclasses import dataclass

import numpy as np
from pytest import approx

import decide
import preferences
import reference
from advice_reference import monthly_deaths
from family_reference import Family, deaths_of
from support import base, merged

GRID = np.unique(np.concatenate([np.linspace(0, 1, 2001), np.geomspace(1e-9, 1e-2, 100)]))
REMITTING = {
    "ill": {"ill": 0.55, "remission": 0.15, "dead": 0.3},
    "remission": {"ill": 0.2, "remission": 0.72, "dead": 0.08},
}
RECOVERING = {"well": {"well": 0.93, "ill": 0.04, "dead": 0.03}, "ill": {"well": 0.2, "ill": 0.6, "dead": 0.2}}


@dataclass(frozen=True)
class Worst(preferences.Criterion):
    def __call__(self, worths, probabilities):
        return worths.min(axis=-1)


@dataclass(frozen=True)
class Mean(preferences.Criterion):
    def __call__(self, worths, probabilities):
        return (worths * probabilities).sum(axis=-1)


@dataclass(frozen=True)
class Wary(preferences.Criterion):
    """The mean less so many standard deviations, which can fall when a worth rises."""

    caution: float = 0.5

    def __call__(self, worths, probabilities):
        mean = (worths * probabilities).sum(axis=-1)
        return mean - self.caution * np.sqrt((probabilities * (worths - mean[..., None]) ** 2).sum(axis=-1))


def register_criteria():
    for criterion in (Worst, Mean, Wary):
        decide.register(criterion.__name__.lower(), criterion)


def gul(worths, chances, theta):
    """The root of Gul's equation for worths (scenarios, n), by bisection."""
    low, high = worths.min(axis=0), worths.max(axis=0)
    for _ in range(55):
        value = (low + high) / 2
        is_too_low = chances @ ((worths - value) * np.where(worths < value, 1 + theta, 1)) > 0
        low, high = np.where(is_too_low, value, low), np.where(is_too_low, high, value)
    return (low + high) / 2


def doubted(deaths, power):
    alive = np.cumsum(deaths[::-1])[::-1]
    return -np.diff([*alive**power, 0])


def second_death(*lives):
    dead = [np.cumsum(np.pad(each, (0, max(map(len, lives)) - len(each)))) for each in lives]
    return np.diff(dead[0] * dead[1], prepend=0)


class Person:
    """The keys of a [preference] section."""

    def __init__(self, keys, wealth):
        self.keys, self.wealth = keys, keys.get("wealth", wealth)
        parts = reference.preference_parts(keys["model"], self.wealth, keys.get("curvature"), keys.get("gamma", 0.61))
        self.utility, *self.weightings = parts
        if keys["model"] == "expected-value":
            self.utility = np.asarray
        if "curvature_loss" in keys:
            gain, unit = self.utility, keys.get("loss_unit", 1)
            self.utility = lambda x: np.where(
                x < 0, -2.25 * gain(unit) * np.abs(x / unit) ** keys["curvature_loss"], gain(x)
            )

    def bias(self, years):
        return np.where(np.asarray(years) >= 1, self.keys.get("present_bias", 1), 1)

    def worth(self, flows):
        """Of one scenario's pairs of an amount and its factor; NaN if it costs more than the wealth."""
        if self.keys.get("basis") == "present-value":
            flows = [(sum(amount * factor for amount, factor in flows), 1)]
        most = np.inf if self.keys["model"] in ("expected-value", "prospect") else self.wealth * (1 + 1e-12)
        return sum(factor * np.where(amount < -most, np.nan, self.utility(amount)) for amount, factor in flows)

    def judge(self, worths, chances):
        """The value of worths (scenarios, n) under one prognosis."""
        worths, chances = np.asarray(worths), np.asarray(chances)
        criterion, mean = self.keys.get("criterion"), chances @ worths
        if criterion == "worst":
            value = worths[chances > 0].min(axis=0)
        elif criterion == "wary":
            value = mean - self.keys.get("caution", 0.5) * np.sqrt(chances @ (worths - mean) ** 2)
        elif theta := self.keys.get("disappointment", self.keys["model"] == "disappointment"):
            value = gul(worths, chances, theta)
        else:
            value = reference.choquet(worths, chances, *self.weightings)
        return np.where(np.isnan(mean), -np.inf, value)

    def in_doubt(self, worths, deaths, chances_of=lambda deaths: deaths):
        """The α-maxmin over the three prognoses."""
        doubt, pessimism = self.keys.get("ambiguity", 1), self.keys.get("pessimism", 1)
        values = [self.judge(worths, chances_of(doubted(deaths, power))) for power in {1 / doubt, 1, doubt}]
        least, greatest = np.min(values, axis=0), np.max(values, axis=0)
        with np.errstate(invalid="ignore"):
            return np.where(least == -np.inf, least, pessimism * least + (1 - pessimism) * greatest)


def six_years(model="expected-utility", **preference):
    """A benefit of 100, a premium of 4, a rate of 2%, a yearly survival of 0.8 six times, and a price of 70."""
    terms = {"policy": {"premium": 4}, "prognosis": {"yearly_survival": [0.8] * 6}, "offer": {"price": 70}}
    return base(model, preference=preference, **terms)


def occupancy(states, steps):
    """The chance of each living state at times 0 to `steps`."""
    rows = [{state: float(state == next(iter(states))) for state in states}]
    for step in range(steps):
        rows.append(
            {to: sum(rows[-1][at] * at_step(states[at].get(to, 0), step) for at in states) for to in states},
        )
    return rows


def at_step(listed, step):
    return listed[min(step, len(listed) - 1)] if isinstance(listed, list) else listed


def deaths_in(prognosis, most=151):
    """Of a section with `states` or `yearly_survival`. A chain has at most so many steps."""
    if "states" in prognosis:
        alive = [sum(row.values()) for row in occupancy(prognosis["states"], most - 1)]
        return -np.diff([*(chance for chance in alive if chance > 1e-9), 0])
    return (monthly_deaths if prognosis.get("step") == "month" else reference.deaths)(prognosis["yearly_survival"])


def _premiums(case, steps):
    per_year = 12 if case["prognosis"].get("step") == "month" else 1
    return per_year, [at_step(case["policy"]["premium"], step // per_year) / per_year for step in range(steps)]


def sellers_values(case, share, price=None, deaths=None, chances_of=lambda deaths: deaths):
    """The value of each share in a resale, or of each deal in a negotiation."""
    deaths = deaths_in(case["prognosis"]) if deaths is None else deaths
    steps = len(chances_of(deaths))
    per_year, premiums = _premiums(case, steps)
    person, v = Person(case["preference"], per_year * max(premiums)), 1 / (1 + case["insured"]["discount_rate"])
    share, price = np.broadcast_arrays(np.atleast_1d(share) * 1.0, case["offer"]["price"] if price is None else price)
    # A utility of cash flows takes each year's total, dated at its start.
    period, worths = 1 if case["preference"].get("basis") == "present-value" else per_year, []
    for end in range(1, steps + 1):
        flows = []
        for start in range(0, end, period):
            paid = share * price * (start == 0) - (1 - share) * sum(premiums[start : min(start + period, end)])
            flows.append((paid, v ** (start / per_year) * person.bias(start / per_year)))
        factor = case["insured"].get("bequest_weight", 1) * v ** (end / per_year) * person.bias(end / per_year)
        worths.append(person.worth([*flows, ((1 - share) * case["policy"]["benefit"], factor)]))
    return person.in_doubt(worths, deaths, chances_of)


def investors_values(case, share, price, deaths=None):
    """The buyer's value of each deal, which under a linear utility is the payoff."""
    investor = case["investor"]
    deaths = deaths_in(investor.get("prognosis", case["prognosis"])) if deaths is None else deaths
    per_year, premiums = _premiums(case, len(deaths))
    person = Person(investor.get("preference", {"model": "expected-value"}) | {"basis": "present-value"}, 0)
    years = np.arange(len(deaths) + 1) / per_year
    factors = (1 + investor["discount_rate"]) ** -years * person.bias(years)
    share, price = np.broadcast_arrays(np.atleast_1d(share) * 1.0, price)
    worths = [
        person.worth([(share * (case["policy"]["benefit"] * factors[end] - factors[:end] @ premiums[:end] - price), 1)])
        for end in range(1, len(deaths) + 1)
    ]
    return person.in_doubt(worths, deaths)


def assert_is_best(values_of, decision, value, grid=GRID):
    """The value is that of the decision, and no point of the grid beats it."""
    values = values_of(np.append(decision, grid))
    assert value == approx(values[0], rel=1e-7)
    assert values.max() <= values[0] + 1e-8 * abs(values[0])


def columns(front):
    return np.array([[deal[key] for key in ("share", "price", "insured", "investor")] for deal in front]).T


def assert_is_a_front(case, result, *, efficient=True):
    """Each side's payoff is right, the seller does not lose, and no deal of a grid is better for both."""
    share, price, insured, investor = columns(result.front)
    seller, floor = Person(case["preference"], np.max(case["policy"]["premium"])), case["policy"]["surrender_value"]
    values, outside = sellers_values(case, share, price), max(sellers_values(case, 0, 0)[0], seller.utility(floor))
    buyer = Person(case["investor"].get("preference", {"model": "expected-value"}), 0)
    profits = investors_values(case, share, price)
    assert seller.utility(insured) == approx(values, rel=1e-8)
    assert seller.utility(result.outside_option) == approx(outside, rel=1e-8)
    assert buyer.utility(investor) == approx(profits, abs=1e-7)
    assert (values.min() >= outside - 1e-7, investor.min() >= -1e-7) == (True, True)
    if efficient:
        axes = np.linspace(0, 1, 61), np.linspace(floor, result.price_range["ceiling"], 41)
        deals = [each.ravel() for each in np.meshgrid(*axes)]
        sellers, buyers = sellers_values(case, *deals), investors_values(case, *deals)
        assert not ((sellers[:, None] > values + 1e-6) & (buyers[:, None] >= profits)).any()
        assert buyers[sellers >= outside].max() <= profits[-1] + 1e-7


def with_states(states=RECOVERING, years=6, preference=None, **sections):
    """The combined product on a capital of 100,000 at 3%."""
    case = {
        "problem": "combined",
        "home": {"value": 200_000, "share": 0.5},
        "insured": {"age": 65, "income": 12_000, "illness_cost": 10_000, "discount_rate": 0.04},
        "contract": {"years": years, "rate": 0.03},
        "health": {"states": states, "pays_in": ["ill"]},
        "preference": preference,
    }
    return merged(case, **sections)


class Histories:
    """Every path of health in such a case, with what it pays in each year."""

    def __init__(self, case):
        self.case, contract, states = case, case["contract"], case["health"]["states"]
        paths, years = [(1.0, [next(iter(states))])], contract["years"]
        for year in range(years):
            paths = [
                (chance * at_step(move, year), [*path, to])
                for chance, path in paths
                for to, move in states.get(path[-1], {"dead": 1}).items()
            ]
        self.chances, health = map(np.array, zip(*paths, strict=True))
        self.ill, self.times = np.isin(health, case["health"]["pays_in"]), np.arange(years + 1)
        self.covered = self.ill & ((self.ill.cumsum(axis=1) == 1) | (contract.get("illness_benefit") != "lump-sum"))
        self.annuity = (health != "dead") * (self.times < years) * (1 + contract.get("indexation", 0)) ** self.times

    def benefits(self, split):
        contract = self.case["contract"]
        annuity, illness = (
            self.chances @ paid @ (1 + contract["rate"]) ** -self.times * (1 + contract.get(f"{name}_loading", 0))
            for name, paid in (("annuity", self.annuity), ("illness", self.covered))
        )
        return 100_000 * split / annuity, 100_000 * (1 - split) / illness

    def values(self, split):
        insured, (annuity, illness) = self.case["insured"], self.benefits(np.atleast_1d(split))
        person = Person(self.case["preference"], insured["income"])
        factors = (1 + insured["discount_rate"]) ** -self.times * person.bias(self.times)
        flows = [
            self.annuity[:, [year]] * annuity
            + self.covered[:, [year]] * illness
            - self.ill[:, [year]] * insured["illness_cost"]
            for year in self.times
        ]
        return person.judge(person.worth(list(zip(flows, factors, strict=True))), self.chances)


class JudgedFamily(Family):
    """The months of `Family`, valued under any preference. The doubt is the insured's own, and of their own life."""

    def __init__(self, case):
        super().__init__(case)
        self.person = Person(self.case["preference"], self.wealth)

    def _losses(self, shortfall, spending, needs):
        return super()._losses(shortfall, spending, needs) * self.person.bias(np.arange(len(needs)) / 12)

    def _figures(self, futures, chances):
        figures, ends = super()._figures(futures, chances), np.arange(1, self.months + 1)
        factors = self.case["insured"].get("bequest_weight", 1) * self.discount**ends * self.person.bias(ends / 12)
        worths = [
            np.cumsum(self._losses(future.timeline["shortfall"], self.spending, self.needs))
            + self._left_behind(future.liquid)[0]
            + factors * self._felt(future.timeline["estate"])
            for future in futures
        ]
        own, partner = deaths_of(self.case["insured"], self.case["prognosis"]), self.case.get("partner")
        other = deaths_of(partner, partner["prognosis"]) if partner else np.ones(1)
        figures.value = self.person.in_doubt(
            np.concatenate(worths)[:, None], own, lambda deaths: np.outer(chances, second_death(deaths, other)).ravel()
        ).item()
        return figures
