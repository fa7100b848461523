"""From a [policy] section to a policy in force: its premiums, nonforfeiture values and any universal life account."""

import math
from dataclasses import fields

import numpy as np

from decide.cases.context import Context, required
from decide.cases.errors import fault
from decide.cases.illustrations import with_illustration
from decide.cases.sections import AccountSection, ContractSection, PolicySection
from preferences.errors import conflict, invalid, missing
from problems.actuarial import Account, Policy, WholeLife
from problems.thresholds import DOUBTFUL_GAP

_WORKED_OUT = {"benefit", "premium", "surrender_value", "paid_up_benefit", "account"}


def build_contract(section: ContractSection, context: Context, why: str, key: str = "policy") -> WholeLife:
    """Return the contract as it was issued."""
    issue_age = required(section.issue_age, f"{key}.issue_age", why)
    spec = required(section.table, f"{key}.table", why)
    table = context.life_table(f"{key}.table", spec, issue_age, f"{key}.issue_age")
    context.warn_if_cut_short(f"{key}.table", table, issue_age)
    rate = required(section.rate, f"{key}.rate", why)
    with context.at(key):
        contract = WholeLife(table, issue_age, rate, section.benefit, section.premium_years)
    if context.person.age is not None:
        with context.at("insured.age"):
            contract.insurance(context.person.age)
    return contract


def build_policy(section: PolicySection, context: Context, years: int, two_lives: bool, key: str = "policy") -> Policy:
    """Return the policy in force, with its premiums for the `years` that the insured may live."""
    section = with_illustration(section, context, key)
    premium, surrender, paid_up = section.premium, section.surrender_value, section.paid_up_benefit
    if section.cash_values and surrender is None:
        surrender = max(section.cash_values[0] - section.loan, 0.0)
        section = section.model_copy(update={"surrender_value": surrender})
    if section.account is None:
        premium, surrender, paid_up = _from_contract(section, context, two_lives, key)
    elif premium is None and (section.premium_growth or _years_left(section, context, key) is not None):
        raise missing(f"{key}.premium", "with an account, its growth or its end needs a planned premium")
    if section.loan_rate and not (section.loan or surrender or section.cash_values or section.account):
        context.warn("no-effect", f"{key}.loan_rate", f"{key}.loan_rate has no effect without {key}.loan.")
    if section.benefits and abs(section.benefits[0] - section.benefit) > DOUBTFUL_GAP * section.benefit:
        text = (
            f"The list of benefits starts at {section.benefits[0]:,.0f}, far from the benefit of "
            f"{section.benefit:,.0f}, which holds for this year; check both."
        )
        context.warn("benefits-far-from-benefit", f"{key}.benefits", text)
    years = min(years, math.ceil(section.term_years_left or years))
    level, pattern = (None, (1.0,)) if premium is None else _premiums(premium, section, context, years, key)
    account = _account(section.account, section.issue_age, context, years, key) if section.account else None
    as_given = section.model_dump(include={field.name for field in fields(Policy)} - _WORKED_OUT)
    with context.at(key):
        return Policy(section.benefit, level, pattern, surrender, paid_up, account=account, **as_given)


def _from_contract(
    section: PolicySection, context: Context, two_lives: bool, key: str
) -> tuple[float | list[float], float | None, float | None]:
    """The premium, the surrender value and the paid-up benefit: as given, or else from the terms of issue."""
    premium, surrender, paid_up = section.premium, section.surrender_value, section.paid_up_benefit
    age = context.person.age
    if premium is None and _years_left(section, context, key) == 0 and section.table is None:
        premium = 0.0
    if surrender is None and section.table is not None and None in (section.issue_age, section.rate, age):
        context.warn(
            "not-given",
            f"{key}.surrender_value",
            f"The surrender value is not known: the reserve needs {key}.issue_age, {key}.rate and insured.age.",
        )
    if premium is None and (section.table, section.issue_age, section.rate) == (None, None, None):
        raise fault(
            f"{key}.premium", "is missing; give a year's premium, or issue_age, table and rate to compute it", "missing"
        )
    if premium is not None and None in (section.table, section.issue_age, section.rate):
        return premium, surrender, paid_up
    if section.premium_years_left is not None and section.issue_age is not None and age is not None:
        # The reserve depends on when the premiums end, however that was said.
        paying = max(age - section.issue_age + section.premium_years_left, 1)
        section = section.model_copy(update={"premium_years": section.premium_years or paying})
    contract = build_contract(section, context, f"give {key}.premium, or issue_age, table and rate to compute it", key)
    if (section.term_years_left or two_lives) and None in (premium, surrender):
        context.warn(
            "not-given",
            key,
            "What was not given of the premium and the surrender value is computed as for whole life on one person, "
            f"which this policy is not. Give {key}.premium and {key}.surrender_value.",
        )
    if age is not None:
        cash_value = max(contract.reserve(age) - section.loan, 0.0)
        surrender = cash_value if surrender is None else surrender
        paid_up = cash_value / contract.insurance(age) if paid_up is None else paid_up
    return contract.premium if premium is None else premium, surrender, paid_up


def _account(section: AccountSection, issue_age: int | None, context: Context, years: int, key: str) -> Account:
    costs_key, costs = f"{key}.account.cost_of_insurance", section.cost_of_insurance
    if isinstance(costs, float | list):
        listed = np.atleast_1d(costs)
        if 0 < len(listed) < years:
            context.warn(
                "assumed",
                costs_key,
                f"{costs_key} ends after year {len(listed)}, and its last rate is assumed to go on. "
                "Real rates rise with age.",
            )
    else:
        age = context.age(f"{costs_key} needs it")
        table = context.life_table(costs_key, costs, issue_age or age, f"{key}.issue_age" if issue_age else None)
        with context.at("insured.age"):
            yearly = table.rates(age, issue_age, closed=False)
        listed = 1000 * (1 - (1 - yearly) ** (1 / 12))  # a month's cost for each 1,000 at risk
    scaled = listed if section.multiplier is None else np.minimum(listed * section.multiplier, 1000)
    with context.at(f"{key}.account"):
        return Account(
            cost_of_insurance=scaled.tolist(), **section.model_dump(exclude={"cost_of_insurance", "multiplier"})
        )


def _years_left(section: PolicySection, context: Context, key: str) -> int | None:
    if section.premium_years is None:
        return section.premium_years_left
    if section.premium_years_left is not None:
        raise conflict(f"{key}.premium_years", f"and {key}.premium_years_left say the same; remove one")
    why = f"{key}.premium_years counts from the policy's issue. To count from today, give {key}.premium_years_left"
    issue_age, age = required(section.issue_age, f"{key}.issue_age", why), context.age(why)
    if age < issue_age:
        raise invalid("insured.age", f"is {age}, below {key}.issue_age; give the age today")
    return max(issue_age + section.premium_years - age, 0)


def _premiums(
    premium: float | list[float], section: PolicySection, context: Context, years: int, key: str
) -> tuple[float, tuple[float, ...]]:
    """The largest yearly premium, and each year's as a multiple of it."""
    listed, left = np.atleast_1d(premium), _years_left(section, context, key)
    if not len(listed):
        raise invalid(f"{key}.premium", "is an empty list; give this year's premium first, or 0")
    if isinstance(premium, float) and left is None and not section.premium_growth:
        return premium, (1.0,)
    due = min(years, years if left is None else left)
    if isinstance(premium, list) and len(listed) < due and listed[-1] and section.premium_growth is None:
        context.warn(
            "assumed",
            f"{key}.premium",
            f"{key}.premium lists {len(listed)} years, but the insured may live longer; the last premium is assumed "
            "to go on. End the list with 0 if premiums stop.",
        )
    year = np.arange(years)
    growth = (1 + (section.premium_growth or 0.0)) ** np.maximum(year - len(listed) + 1, 0)
    schedule = listed[np.minimum(year, len(listed) - 1)] * growth * (year < due)
    return float(schedule.max()), tuple((schedule / (schedule.max() or 1.0)).tolist())
