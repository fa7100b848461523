"""From a [policy] section to a policy."""

import numpy as np

from decide.cases.context import Context, required
from decide.cases.sections import ContractSection, PolicySection
from problems.actuarial import Policy, WholeLife


def build_contract(section: ContractSection, context: Context, why: str) -> WholeLife:
    """Return the contract as it was issued."""
    issue_age = required(section.issue_age, "policy.issue_age", why)
    table = context.life_table(
        "policy.table", required(section.table, "policy.table", why), issue_age, "policy.issue_age"
    )
    context.warn_if_cut_short("policy.table", table, issue_age)
    rate = required(section.rate, "policy.rate", why)
    with context.at("policy"):
        contract = WholeLife(table, issue_age, rate, section.benefit, section.premium_years)
    if context.person.age is not None:
        with context.at("insured.age"):
            contract.insurance(context.person.age)
    return contract


def build_policy(section: PolicySection, context: Context, years: int) -> Policy:
    """Return the policy in force, with its premiums for the `years` that the insured may live."""
    premium, surrender, paid_up = section.premium, section.surrender_value, section.paid_up_benefit
    if premium is None and _years_left(section, context) == 0 and section.table is None:
        premium = 0.0
    contract = None
    if premium is None or None not in (section.table, section.issue_age, section.rate):
        contract = build_contract(section, context, "give policy.premium, or issue_age, table and rate to compute it")
    if surrender is None and section.table is not None and (contract is None or context.person.age is None):
        context.warnings.append(
            "The surrender value is not known: the reserve needs policy.issue_age, policy.rate and insured.age."
        )
    if contract is not None:
        premium = contract.premium if premium is None else premium
        if (age := context.person.age) is not None:
            surrender = max(contract.reserve(age), 0.0) if surrender is None else surrender
            paid_up = max(contract.paid_up_benefit(age), 0.0) if paid_up is None else paid_up
    assert premium is not None
    level, pattern = _premiums(premium, section, context, years)
    with context.at("policy"):
        return Policy(
            section.benefit, level, pattern, surrender, paid_up, section.accelerated_benefit, section.accelerated_share
        )


def _years_left(section: PolicySection, context: Context) -> int | None:
    if section.premium_years is None:
        return section.premium_years_left
    if section.premium_years_left is not None:
        raise ValueError("policy.premium_years and policy.premium_years_left say the same; remove one")
    why = "policy.premium_years counts from the policy's issue. To count from today, give policy.premium_years_left"
    issue_age, age = required(section.issue_age, "policy.issue_age", why), context.age(why)
    if age < issue_age:
        raise ValueError(f"insured.age is {age}, below policy.issue_age; give the age today")
    return max(issue_age + section.premium_years - age, 0)


def _premiums(
    premium: float | list[float], section: PolicySection, context: Context, years: int
) -> tuple[float, tuple[float, ...]]:
    """The largest yearly premium, and each year's as a multiple of it."""
    listed, left = np.atleast_1d(premium), _years_left(section, context)
    if not len(listed):
        raise ValueError("policy.premium is an empty list; give this year's premium first, or 0")
    if isinstance(premium, float) and left is None and not section.premium_growth:
        return premium, (1.0,)
    due = min(years, years if left is None else left)
    if isinstance(premium, list) and len(listed) < due and listed[-1] and section.premium_growth is None:
        context.warnings.append(
            f"policy.premium lists {len(listed)} years, but the insured may live longer; the last premium is assumed "
            "to go on. End the list with 0 if premiums stop."
        )
    year = np.arange(years)
    growth = (1 + (section.premium_growth or 0.0)) ** np.maximum(year - len(listed) + 1, 0)
    schedule = listed[np.minimum(year, len(listed) - 1)] * growth * (year < due)
    return float(schedule.max()), tuple((schedule / (schedule.max() or 1.0)).tolist())
