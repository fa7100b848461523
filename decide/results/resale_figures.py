"""What a resale decision means in money, for a whole batch at once."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from decide.results.decision import equivalent
from decide.solvers.dispatch import optimise
from decide.solvers.objective import SOLVER_NAMES, TIE, Solution
from decide.views.document import money
from decide.views.resale import OPTIONS
from preferences.arrays import Array, PerCase
from problems import Resale
from problems.actuarial.policies import premium_this_year

#: A smaller jump between two parts is no change of advice.
_JUMP = 0.05
Option = dict[str, Any]


def _option(problem: Resale, cash: PerCase, premium_share: PerCase, benefit: PerCase) -> dict[str, Array]:
    """The figures (B,) of getting `cash`, paying a share of the premiums and leaving `benefit`."""
    policy, cases = problem.policy, np.zeros((1, problem._size))
    value = problem._valuation(problem._layout.amounts(cash + cases, premium_share * policy.premium, benefit))[0]
    whole_benefit, premiums = problem._expected(problem.discount_rate)
    cash_now = cash - premium_share * problem._premium_today
    figures = {
        "cash_now": cash_now,
        "heirs_keep": benefit,
        "premium_due": premium_share * premium_this_year(policy),
        "expected_money": cash + benefit / policy.benefit * whole_benefit - premium_share * premiums,
        "value": value,
        "equivalent_price": equivalent(problem, value),
        "meets_needs": problem._meets_need(cash_now) & (benefit >= problem.keep_at_least - 1e-12 * policy.benefit),
    }
    return {key: np.broadcast_to(figure, problem._size) for key, figure in figures.items()}


def options(problem: Resale, share: Array) -> list[dict[str, Option]]:
    """Return, for each case, the advised share beside every other option that it has the data for."""
    policy = problem.policy

    def selling(part: PerCase) -> tuple[PerCase, PerCase, PerCase]:
        return part * problem._net_price, problem._premium_share(part), (1 - part) * policy.benefit

    terms = {"advised": selling(share), "keep": selling(0.0)}
    if policy.surrender_value is not None:
        terms["surrender"] = policy.surrender_value, 0.0, 0.0
    if policy.paid_up_benefit is not None:
        terms["paid-up"] = 0.0, 0.0, policy.paid_up_benefit
    if policy.accelerated_benefit is not None:
        taken = (
            policy.accelerated_benefit / policy.benefit
            if policy.accelerated_share is None
            else policy.accelerated_share
        )
        terms["accelerated"] = policy.accelerated_benefit, 1 - taken, (1 - taken) * policy.benefit
    terms["sell-all"] = selling(1.0)
    columns = {
        name: {key: array.tolist() for key, array in _option(problem, *flows).items()} for name, flows in terms.items()
    }
    return [
        {name: {key: values[case] for key, values in figures.items()} for name, figures in columns.items()}
        for case in range(problem._size)
    ]


def headline(problem: Resale, solution: Solution, case: int, choices: dict[str, Option]) -> dict[str, Any]:
    """Return one case's row; `problem` is that case alone."""
    advised, share = choices["advised"], np.fmin.reduce(solution.lows[:, case]).item()
    return {
        "share": share,
        "value": solution.value[case].item(),
        "equivalent_price": advised["equivalent_price"],
        "proceeds": share * problem._net_price,
        **{key: advised[key] for key in ("cash_now", "heirs_keep", "premium_due")},
        "expected_money_given_up": choices["keep"]["expected_money"] - advised["expected_money"],
        "need_met": advised["meets_needs"],
        "solver": SOLVER_NAMES[solution.solver[case]],
    }


def cautions(problem: Resale, choices: dict[str, Option]) -> list[str]:
    """Return the warnings of one case."""
    advised, surrender, found = choices["advised"], problem.policy.surrender_value, []
    if not advised["meets_needs"]:
        limit = f" while the heirs keep {money(float(problem.keep_at_least))}" if problem.keep_at_least else ""
        found.append(
            f"The need for {money(float(problem.cash_needed))} cannot be met at this price: "
            f"the most that can be raised{limit} "
            f"is {money(max(advised['cash_now'], 0))}, and the answer raises that."
        )
    if problem.minimum_share > problem._largest_share:
        found.append("The buyer's minimum share would leave the heirs less than keep_at_least, so nothing can be sold.")
    if surrender is not None and problem._net_price < surrender:
        net = f", {money(float(problem._net_price))} after commission," if problem.commission else ""
        found.append(
            f"The offer of {money(float(problem.price))}{net} is below the surrender value of "
            f"{money(float(surrender))}."
        )
    if problem.price > problem.policy.benefit:
        found.append("The price is above the benefit, which no buyer would pay; check that both are in the same units.")
    for name in ("surrender", "paid-up", "accelerated"):
        other = choices.get(name)
        if (
            other
            and other["meets_needs"]
            and (not advised["meets_needs"] or other["value"] > advised["value"] + TIE * abs(advised["value"]))
        ):
            found.append(f"The option '{OPTIONS[name]}' serves the seller better than any share at this price.")
    if any(np.isnan(option["equivalent_price"]) for option in choices.values()):
        found.append(
            "Some values lie outside the utility's range, so they have no equivalent price; "
            "compare the options by value."
        )
    if choices["keep"]["value"] == -np.inf:
        found.append(
            "Keeping the whole policy takes more than this utility can bear at the given wealth, so it is ruled out."
        )
    return found


def advice_changes(problem: Resale) -> list[dict[str, Any]]:
    """Return the prices, up to the benefit, at which the advice moves between none, part and all, or jumps."""

    def kind(share: float) -> str:
        # A concave utility nears the ends without reaching them; this close, they read the same.
        return "keep" if share < 1e-7 else "all" if share > problem._largest_share - 1e-7 else "part"

    def size(shares: tuple[float, float]) -> float:
        return abs(shares[1] - shares[0]) + (kind(shares[0]) != kind(shares[1]))

    top = float(max(problem.policy.benefit, problem.price))
    prices = np.linspace(1e-3 * top, top, 25)[None]
    for _ in range(9):
        shares = optimise(replace(problem, price=prices.ravel())).decision.reshape(prices.shape)
        steps = [
            (span, pair)
            for row, found in zip(prices.tolist(), shares.tolist(), strict=True)
            for span, pair in zip(pairwise(row), pairwise(found), strict=True)
            if size(pair) > _JUMP
        ]
        changes = sorted(sorted(steps, key=lambda step: -size(step[1]))[:8])
        if not changes:
            return []
        prices = np.array([np.linspace(*span, 7) for span, _ in changes])
    return [
        {"price": sum(span) / 2, "below": kind(below), "above": kind(above), "share_below": below, "share_above": above}
        for span, (below, above) in changes
    ]
