"""What a resale decision means in money, for a whole batch at once."""

from dataclasses import replace
from typing import Any

import numpy as np

from decide.kinds.decision import equivalent
from decide.kinds.resale.view import OPTIONS
from decide.solvers.solution import TIE
from decide.views.document import money
from preferences.arrays import Array, PerCase
from problems import Resale
from problems.actuarial.policies import accelerated_share, net_benefit, premium_this_year, premium_unit
from problems.resale import Seller
from problems.tax import tax_on

#: A price below this fraction of the policy's worth is pointed out.
_FAR_BELOW = 0.5
Option = dict[str, Any]


def _option(seller: Seller, cash: PerCase, tax: PerCase, premium_share: PerCase, benefit: PerCase) -> dict[str, Array]:
    """The figures (B,) of getting `cash` less `tax`, paying a share of the premiums and leaving `benefit`."""
    problem, policy, cash = seller.sale, seller.sale.policy, cash - tax + np.zeros(seller.cases)
    value = seller.valuation(seller.layout.amounts(cash, premium_share * premium_unit(policy), benefit))[0]
    whole_benefit, premiums = seller.expected(problem.discount_rate)
    cash_now = cash - premium_share * seller.premium_today
    figures = {
        "cash_now": cash_now,
        "tax": tax,
        "heirs_keep": benefit,
        "premium_due": premium_share * premium_this_year(policy),
        "expected_money": cash + benefit / net_benefit(policy) * whole_benefit - premium_share * premiums,
        "value": value,
        "equivalent_price": equivalent(seller.preference, value),
        "meets_needs": seller.meets_need(cash_now) & (benefit >= problem.keep_at_least - 1e-12 * policy.benefit),
    }
    return {key: np.broadcast_to(figure, seller.cases) for key, figure in figures.items()}


def options(problem: Resale, share: Array) -> list[dict[str, Option]]:
    """Return, for each case, the advised share beside every other option that it has the data for."""
    policy, seller, benefit = problem.policy, Seller(problem), net_benefit(problem.policy)

    def selling(part: PerCase) -> dict[str, Array]:
        paid = part * problem.price
        return _option(
            seller,
            paid * (1 - problem.commission),
            seller.tax(paid, part),
            seller.premium_share(part),
            (1 - part) * benefit,
        )

    found = {"advised": selling(share), "keep": selling(0.0)}
    if (cash := policy.surrender_value) is not None:
        found["surrender"] = _option(seller, cash, tax_on(problem.tax, policy, cash, surrender=True), 0.0, 0.0)
    if policy.paid_up_benefit is not None:
        # The loan is repaid from the cash value first, so it grows no more.
        repaid = Seller(replace(problem, policy=replace(policy, loan_rate=0.0))) if np.any(policy.loan) else seller
        found["paid-up"] = _option(repaid, 0.0, 0.0, 0.0, policy.paid_up_benefit)
    if (cash := policy.accelerated_benefit) is not None:
        taken = accelerated_share(policy)
        found["accelerated"] = _option(
            seller, cash, tax_on(problem.tax, policy, cash, taken), 1 - taken, (1 - taken) * benefit
        )
    found["sell-all"] = selling(1.0)
    columns = {name: {key: array.tolist() for key, array in figures.items()} for name, figures in found.items()}
    return [
        {name: {key: values[case] for key, values in figures.items()} for name, figures in columns.items()}
        for case in range(seller.cases)
    ]


def best_option(choices: dict[str, Option]) -> str:
    """Return the option of highest value among those that meet the needs; the advised share, unless one beats it."""
    best = "advised"
    for name in ("surrender", "paid-up", "accelerated"):
        if name in choices and _beats(choices[name], choices[best]):
            best = name
    return best


def _beats(option: Option, other: Option) -> bool:
    key = "equivalent_price" if np.isfinite([option["equivalent_price"], other["equivalent_price"]]).all() else "value"
    is_higher = option[key] > other[key] * (1 + TIE * np.sign(other[key]))
    return bool(option["meets_needs"] and option["value"] > -np.inf and (is_higher or not other["meets_needs"]))


def warnings_of(problem: Resale, choices: dict[str, Option]) -> list[str]:
    """Return the warnings of one case."""
    advised, surrender, found = choices["advised"], problem.policy.surrender_value, []
    seller, received = Seller(problem), float(problem.price * (1 - problem.commission))
    if not advised["meets_needs"]:
        limit = f" while the heirs keep {money(float(problem.keep_at_least))}" if problem.keep_at_least else ""
        found.append(
            f"The need for {money(float(problem.cash_needed))} cannot be met at this price: "
            f"the most that can be raised{limit} "
            f"is {money(max(advised['cash_now'], 0))}, and the answer raises that."
        )
    if problem.minimum_share > seller.largest_share:
        found.append("The buyer's minimum share would leave the heirs less than keep_at_least, so nothing can be sold.")
    if surrender is not None and received < surrender:
        net = f", {money(received)} after commission," if problem.commission else ""
        found.append(
            f"The offer of {money(float(problem.price))}{net} is below the surrender value of "
            f"{money(float(surrender))}."
        )
    if problem.price > problem.policy.benefit:
        found.append("The price is above the benefit, which no buyer would pay; check that both are in the same units.")
    for name in ("surrender", "paid-up", "accelerated"):
        if name in choices and _beats(choices[name], advised):
            found.append(f"The option '{OPTIONS[name]}' serves the seller better than any share at this price.")
    if any(np.isnan(option["equivalent_price"]) for option in choices.values()):
        found.append(
            "Some values lie outside the utility's range, so they have no equivalent price; "
            "compare the options by value."
        )
    if choices["keep"]["value"] == -np.inf:
        found.append(
            "Keeping the whole policy takes more than this utility can bear at the given wealth, so it is ruled out. "
            "The sale is forced by that, and is no sign that the price is good."
        )
    worth = choices["keep"]["expected_money"]
    if received < _FAR_BELOW * worth:
        found.append(
            f"The price of {money(float(problem.price))} is far below the {money(worth)} that keeping the policy is "
            "worth in expected money. Seek other offers before selling any of it."
        )
    return found
