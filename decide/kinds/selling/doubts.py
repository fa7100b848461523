"""Plausibility checks: amounts that are possible, but more likely a slip. No sentence names a key."""

from collections.abc import Iterator, Mapping
from statistics import median_low
from types import SimpleNamespace
from typing import Any

import numpy as np

from decide.kinds.selling.labels import name_of
from decide.notices import Coded
from decide.views.document import Notation
from preferences.tolerances import ROUNDING
from problems import Advice, Household, Survivor
from problems.actuarial import Policy
from problems.actuarial.policies import net_benefit
from problems.advice import offers_for, policies_of, policy_key
from problems.offers import quoted
from problems.resale import Sale
from problems.thresholds import DOUBTFUL_PREMIUM

#: A smaller benefit may be in hundreds or thousands, as in the papers, so no amount beside it is too small.
_IN_FULL_UNITS = 10_000
#: A sum above this, and so many times the case's middle one, has digits too many.
_HUGE, _OUT_OF_SCALE = 1e8, 2000
#: As fractions of the benefit: the least likely price, and year's premium for life and for a term; the most dividend.
_LEAST_PRICE, _LEAST_PREMIUM, _LEAST_TERM_PREMIUM, _MOST_DIVIDEND = 0.01, 0.002, 0.0003, 0.1
#: A month's rate per 1,000. A life table reaches it at about 100.
_MOST_COST_OF_INSURANCE = 50
#: Few live on less in a year; and a year's income below the second seldom meets spending five times as high.
_LEAST_SPENDING, _LEAST_INCOME = 10_000, 8000
#: Few spend more in a month, whatever their income.
_MOST_MONTHLY_SPENDING = 30_000
_SUMS = ("benefit", "premium", "surrender_value", "conversion_premium", "tax_basis", "price", "cash", "value", "limit")
_SUMS_OF_A_BUDGET = ("savings", "retirement_savings", "income", "spending", "spend_now")


def of_advice(advice: Advice, say: Notation) -> list[Coded]:
    policies = {policy_key(advice, at): each for at, each in enumerate(policies_of(advice))}
    offers = {f"offers[{at}]": offer for at, offer in enumerate(advice.offers)}
    budgets = {"household": advice.household, "survivor": advice.survivor}
    found = [doubt for key, policy in policies.items() for doubt in _of_a_policy(key, policy, say)]
    for key, offer in offers.items():
        policy = next(each for each in policies.values() if offer in offers_for(advice, each))
        field = f"{key}.{'cash' if offer.price is None else 'price'}"
        found += _of_a_price(field, f"The offer from {offer.name}", quoted(offer) + offer.retained_benefit, policy, say)
    if any(policy.benefit >= _IN_FULL_UNITS for policy in policies.values()):
        found += [doubt for key, budget in budgets.items() if budget for doubt in _of_a_budget(key, budget, say)]
        if advice.home and advice.home.value < _IN_FULL_UNITS:
            text = f"A home worth {say.money(advice.home.value)} is unlikely; check that no thousands are missing."
            found.append(Coded("home-too-cheap", text, "home.value"))
    lines = {f"credit[{at}]": line for at, line in enumerate(advice.credit)}
    return _out_of_scale({**policies, **offers, **budgets, **lines, "home": advice.home}, say) or found


def of_a_sale(sale: Sale, price: float | None, say: Notation, household: Household | None = None) -> list[Coded]:
    """Return the doubts about a resale or a negotiation."""
    found = [
        *_of_a_policy("policy", sale.policy, say),
        *_of_a_price("offer.price", "The price", price or 0, sale.policy, say),
    ]
    if household and sale.policy.benefit >= _IN_FULL_UNITS:
        found += _of_a_budget("household", household, say)
    offer = SimpleNamespace(price=price)
    return _out_of_scale({"policy": sale.policy, "offer": offer, "household": household}, say) or found


def _first(amounts: Any) -> float:
    """This year's, or 0 if there is none."""
    return float((amounts[0] if isinstance(amounts, tuple | list) else amounts) or 0)


def _out_of_scale(parts: Mapping[str, Any], say: Notation) -> list[Coded]:
    """Beside such a sum every other looks wrong, so it is doubted alone."""
    sums = {
        f"{key}.{name}": amount
        for key, part in parts.items()
        for name in (*_SUMS, *_SUMS_OF_A_BUDGET)
        if (amount := _first(getattr(part, name, None)))
    }
    most = max(_HUGE, _OUT_OF_SCALE * median_low(sums.values()))
    text = "is thousands of times the other amounts; check that two figures have not run together."
    return [Coded("out-of-scale", f"{say.money(amount)} {text}", key) for key, amount in sums.items() if amount > most]


def _of_a_price(field: str, subject: str, price: float, policy: Policy, say: Notation) -> Iterator[Coded]:
    if price > policy.benefit:
        text = f"{subject} is above the benefit, which no buyer would pay; check that both are in the same units."
        yield Coded("price-above-benefit", text, field)
    elif policy.benefit >= _IN_FULL_UNITS and 0 < price < _LEAST_PRICE * net_benefit(policy):
        text = f"{subject} is only {say.money(price)}, for a benefit of {say.money(float(policy.benefit))}"
        yield Coded("price-too-low", f"{text}; check that no thousands are missing.", field)


def _of_a_policy(key: str, policy: Policy, say: Notation) -> Iterator[Coded]:
    name, benefit = name_of(policy), float(policy.benefit)
    values = {
        "surrender_value": ("surrender value", _first(policy.surrender_value)),
        "cash_values": ("cash value", _first(policy.cash_values)),
        "paid_up_benefit": ("paid-up benefit", _first(policy.paid_up_benefit)),
        "account.value": ("account", policy.account.value if policy.account else 0),
    }
    if policy.cash_values and max(policy.cash_values) > max([benefit, *(policy.benefits or ())]):
        values["cash_values"] = "highest cash value", max(policy.cash_values)
    for field, (noun, amount) in values.items():
        if amount > benefit * (1 + ROUNDING):
            text = (
                f"The {noun} of {name}, {say.money(amount)}, is above its benefit of {say.money(benefit)}; check both."
            )
            yield Coded("value-above-benefit", text, f"{key}.{field}")
    if policy.accelerated_benefit is not None and policy.accelerated_share is not None:
        given_up = float(policy.accelerated_share * net_benefit(policy))
        if policy.accelerated_benefit > given_up * (1 + ROUNDING):
            text = (
                f"The accelerated benefit of {say.money(float(policy.accelerated_benefit))} is more than the "
                f"{say.money(given_up)} of coverage that it would take. No insurer pays that; check both figures."
            )
            yield Coded("advance-above-coverage", text, f"{key}.accelerated_benefit")
    if policy.account and (cost := _first(policy.account.cost_of_insurance)) > _MOST_COST_OF_INSURANCE:
        text = (
            f"A cost of insurance of {cost:,.4g} a month for each 1,000 of {name} is very high; "
            "check that it is that rate, and not the month's whole charge."
        )
        yield Coded("cost-of-insurance-too-high", text, f"{key}.account.cost_of_insurance")
    if (dividend := _first(policy.dividend)) > _MOST_DIVIDEND * benefit:
        text = f"A dividend of {say.money(dividend)} is very high for {name}; check that it is one year's."
        yield Coded("dividend-too-high", text, f"{key}.dividend")
    yield from _of_premiums(key, policy, say)


def _of_premiums(key: str, policy: Policy, say: Notation) -> Iterator[Coded]:
    name, benefit = name_of(policy), float(policy.benefit)
    premium, converted = _first(policy.premium) * policy.premium_pattern[0], policy.conversion_premium
    least = _LEAST_PREMIUM if policy.term_years_left is None and policy.account is None else _LEAST_TERM_PREMIUM
    if premium > DOUBTFUL_PREMIUM * benefit:
        text = (
            f"This year's premium is over half of {name}'s benefit; check that it is a year's, and in the same units."
        )
        yield Coded("premium-too-high", text, f"{key}.premium")
    elif benefit >= _IN_FULL_UNITS and 0 < premium < least * benefit:
        yield _a_months(
            f"{key}.premium", f"A premium of {say.money(premium)} a year is very low for {name}", premium, say
        )
    if converted is not None and converted < max(premium, _LEAST_PREMIUM * benefit):
        text = (
            f"A premium of {say.money(converted)} a year is very low for {name} once it is converted. Coverage "
            "for life costs more than a term; ask the insurer for a year's premium."
        )
        yield Coded("conversion-too-cheap", text, f"{key}.conversion_premium")


def _of_a_budget(key: str, budget: Household | Survivor, say: Notation) -> Iterator[Coded]:
    """A list in months would be low throughout, so each is judged by its highest year."""
    income, spending = (float(np.max(np.asarray(each))) for each in (budget.income, budget.spending))
    today = _first(budget.income)
    after = " after the death" * (key == "survivor")
    if spending < max(_LEAST_SPENDING, min(_MOST_MONTHLY_SPENDING, today / 5), min(2 * _LEAST_SPENDING, today / 2)):
        text = f"Spending of {say.money(spending)} a year{after} is very low, beside an income of {say.money(today)}"
        yield _a_months(f"{key}.spending", text, spending, say)
    # Dependants often have next to nothing of their own.
    if not getattr(budget, "years", None) and 0 < income < min(_LEAST_INCOME, max(spending, 2 * _LEAST_SPENDING) / 5):
        text = f"An income of {say.money(income)} a year{after} is very low, beside spending of {say.money(spending)}"
        yield _a_months(f"{key}.income", text, income, say)


def _a_months(field: str, opening: str, amount: float, say: Notation) -> Coded:
    return Coded("looks-monthly", f"{opening}. If that is a month's, a year's is {say.money(12 * amount)}.", field)
