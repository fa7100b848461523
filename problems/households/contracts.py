"""From a policy or a line of credit to the records that the loop takes: its state today, and its schedule."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from preferences.arrays import Array
from problems.actuarial import Account, Policy
from problems.actuarial.policies import benefit_by_step, instalments, of_each_year, premium_unit
from problems.family import Credit
from problems.households.credit import Line
from problems.households.holdings import NEVER, Holding, Schedule
from problems.in_force import InForce
from problems.tax import Tax, basis_of
from problems.thresholds import TERMINAL_MONTHS


def as_held(policies: Sequence[Policy], tax: Tax | None) -> list[Policy]:
    """Return policies with what follows from the rest of the case.

    Those with no basis of their own share the case's, by benefit. An account with no surrender value has no charge.
    """
    sharing = [policy for policy in policies if policy.tax_basis is None]
    held = []
    for policy in policies:
        if tax and len(sharing) > 1 and policy.tax_basis is None:
            policy = replace(policy, tax_basis=float(tax.basis * policy.benefit / sum(p.benefit for p in sharing)))
        if policy.account and policy.surrender_value is None:
            policy = replace(policy, surrender_value=max(policy.account.value - policy.loan, 0.0))
        held.append(policy)
    return held


def cash_value_today(policy: Policy) -> float:
    """Before any loan."""
    return float((policy.surrender_value or 0.0) + policy.loan)


def holding_of(policy: Policy, tax: Tax | None) -> Array:
    """Return one `Holding`, before any step."""
    account, tax = policy.account or Account(value=0, cost_of_insurance=0), tax or Tax()
    return Holding.one(
        term_ends=NEVER if policy.term_years_left is None else int(12 * policy.term_years_left),
        convert_by=policy.convert_by_months or 0,
        conversion_premium=(policy.conversion_premium or 0.0) / 12,
        loan_growth=(1 + policy.loan_rate) ** (1 / 12),
        has_account=policy.account is not None,
        pays_least=policy.premium is None,
        premium_load=account.premium_load,
        monthly_charge=account.monthly_charge,
        guaranteed_growth=(1 + account.guaranteed_rate) ** (1 / 12),
        credited_growth=(1 + account.credited_rate) ** (1 / 12),
        cash_follows_account=policy.account is not None and not policy.cash_values,
        surrender_charge=account.value - cash_value_today(policy),
        is_modified_endowment=policy.modified_endowment,
        income_rate=tax.income_rate,
        gains_rate=tax.gains_rate,
        is_exempt=tax.exempt,
        rider_is_terminal=(policy.accelerated_months or NEVER) <= TERMINAL_MONTHS,
        quoted_benefit=policy.benefit,
        quoted_loan=policy.loan,
        quoted_surrender_value=policy.surrender_value or 0.0,
        quoted_paid_up=policy.paid_up_benefit or 0.0,
        kept=1.0,
        account=account.value,
        basis=basis_of(tax, policy),
        debt=policy.loan,
        unchecked_debt=0.0 if policy.cash_values or policy.account else policy.loan,
        kept_until=NEVER,
    )


def schedule_of(policy: Policy, life: InForce) -> Array:
    """Return a `Schedule` for each month of a life."""
    months = len(life.deaths)
    schedule, planned = Schedule.zeros(months), replace(policy, account=None)
    schedule["premium"] = premium_unit(planned) * instalments(planned, months, 12)
    schedule["benefit"] = benefit_by_step(policy, months, 12)
    schedule["cash_value"] = of_each_year(policy.cash_values or cash_value_today(policy), months, 12)
    schedule["cash_value"][:12] = cash_value_today(policy)  # what the insurer would pay today holds for this year
    if policy.account:
        schedule["cost_of_insurance"] = of_each_year(policy.account.cost_of_insurance, months, 12) / 1000
    schedule["rider_is_open"] = rider_is_open(policy, life)
    return schedule


def rider_is_open(policy: Policy, life: InForce) -> Array:
    """Return whether an accelerated death benefit can be claimed in each month.

    With no stated trigger it is open today, and later while the outlook is terminal or no longer than today's.
    """
    medians = life.median_lives
    if policy.accelerated_months is None:
        return np.asarray(medians <= max(TERMINAL_MONTHS, medians[0] + 1))
    return np.asarray(medians[0] - np.arange(len(medians)) <= policy.accelerated_months)


def line_of(credit: Credit) -> Array:
    """Return one `Line`, before any step."""
    terms = {name: getattr(credit, name) for name in ("limit", "fee", "premiums_only", "on_home", "balance")}
    return Line.one(growth=(1 + credit.rate) ** (1 / 12), is_open=credit.balance > 0, **terms)
