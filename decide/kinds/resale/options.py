"""A sale beside keeping, the nonforfeiture options and the accelerated death benefit, for a whole batch at once."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from decide.kinds.decision import equivalent
from decide.kinds.resale.view import INSTEAD, OPTIONS
from decide.notices import Coded
from decide.views.document import Notation
from preferences.arrays import Array
from preferences.tolerances import ROUNDING, TIE
from problems import Resale
from problems.actuarial.policies import premium_this_year
from problems.moves import Effect, insurers_moves
from problems.resale import Seller
from problems.thresholds import FAR_BELOW

Option = dict[str, Any]


def _option(seller: Seller, effect: Effect) -> dict[str, Array]:
    """The figures (B,) of a move."""
    problem, policy = seller.sale, seller.sale.policy
    effect = effect._replace(proceeds=effect.proceeds + np.zeros(seller.cases))
    value, benefit = seller.valuation(seller.amounts(effect))[0], effect.heirs_keep(policy)
    figures = {
        "cash_now": seller.cash_now(effect),
        "tax": effect.tax,
        "heirs_keep": benefit,
        "premium_due": effect.kept * premium_this_year(policy),
        "expected_money": seller.expected_money(effect),
        "value": value,
        "equivalent_price": equivalent(seller.preference, value),
        "meets_needs": seller.meets_need(effect) & (benefit >= problem.keep_at_least - ROUNDING * policy.benefit),
    }
    return {key: np.broadcast_to(figure, seller.cases) for key, figure in figures.items()}


def options(problem: Resale, share: Array) -> list[dict[str, Option]]:
    """Return, for each case, the advised share beside every other option that it has the data for."""
    seller, own = Seller(problem), insurers_moves(problem.policy, problem.tax)
    found: dict[str, dict[str, Array]] = {
        "advised": _option(seller, seller.selling(share, problem.price)),
        "keep": _option(seller, Effect()),
        **{move.name: _option(seller.after(move), move.effect(move.high)) for move in own.values()},
        "sell-all": _option(seller, seller.selling(1.0, problem.price)),
    }
    columns = {name: {key: array.tolist() for key, array in figures.items()} for name, figures in found.items()}
    return [
        {name: {key: values[case] for key, values in figures.items()} for name, figures in columns.items()}
        for case in range(seller.cases)
    ]


def best_option(choices: dict[str, Option]) -> str:
    """Return the option of highest value among those that meet the needs; the advised share, unless one beats it."""
    best = "advised"
    for name in INSTEAD:
        if name in choices and _beats(choices[name], choices[best]):
            best = name
    return best


def _beats(option: Option, other: Option) -> bool:
    key = "equivalent_price" if np.isfinite([option["equivalent_price"], other["equivalent_price"]]).all() else "value"
    is_higher = option[key] > other[key] * (1 + TIE * np.sign(other[key]))
    return bool(option["meets_needs"] and option["value"] > -np.inf and (is_higher or not other["meets_needs"]))


def warnings_of(problem: Resale, choices: dict[str, Option], say: Notation) -> Iterator[Coded]:
    advised, surrender = choices["advised"], problem.policy.surrender_value
    seller = Seller(problem)
    received = float(seller.move.received(1.0, problem.price))
    if not advised["meets_needs"]:
        limit = f" while the heirs keep {say.money(float(problem.keep_at_least))}" if problem.keep_at_least else ""
        yield Coded(
            "cash-not-raised",
            f"The need for {say.money(float(problem.cash_needed))} cannot be met at this price: "
            f"the most that can be raised{limit} "
            f"is {say.money(max(advised['cash_now'], 0))}, and the answer raises that.",
            "insured.cash_needed",
        )
    if problem.minimum_share > seller.largest_share:
        yield Coded(
            "limit-not-met",
            "The buyer's minimum share would leave the heirs less than keep_at_least, so nothing can be sold.",
            "offer.minimum_share",
        )
    if surrender is not None and received < surrender:
        net = f", {say.money(received)} after commission," if problem.commission else ""
        yield Coded(
            "offer-too-low",
            f"The offer of {say.money(float(problem.price))}{net} is below the surrender value of "
            f"{say.money(float(surrender))}.",
            "offer.price",
        )
    for name in INSTEAD:
        if name in choices and _beats(choices[name], advised):
            yield Coded(
                "better-option",
                f"The option '{OPTIONS[name]}' serves the seller better than any share at this price.",
            )
    if any(np.isnan(option["equivalent_price"]) for option in choices.values()):
        yield Coded(
            "no-equivalent-price",
            "Some values lie outside the utility's range, so they have no equivalent price; "
            "compare the options by value.",
        )
    if choices["keep"]["value"] == -np.inf:
        yield Coded(
            "result-fragile",
            "Keeping the whole policy takes more than this utility can bear at the given wealth, so it is ruled "
            "out. The sale is forced by that, and is no sign that the price is good.",
            "preference.wealth",
        )
    worth = choices["keep"]["expected_money"]
    if received < FAR_BELOW * worth:
        yield Coded(
            "seek-offers",
            f"The price of {say.money(float(problem.price))} is far below the {say.money(worth)} that "
            "keeping the policy is worth in expected money. Seek other offers before selling any of it.",
            "offer.price",
        )
