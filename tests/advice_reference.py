"""A household's budget as a plain loop over the months. It shares no code with the product."""

from dataclasses import dataclass

import numpy as np

import reference


def monthly_deaths(survival):
    alive = [1.0]
    for chance in survival:
        alive += [alive[-1] * chance ** (month / 12) for month in range(1, 13)]
    alive += [alive[-1] * (1 - month / 12) for month in range(1, 13)]
    return -np.diff(alive)


def in_month(yearly, month, growth=0.0):
    sums = yearly if isinstance(yearly, list) else [yearly]
    return sums[min(month // 12, len(sums) - 1)] * (1 + growth) ** max(month // 12 - len(sums) + 1, 0) / 12


@dataclass
class Outcome:
    value: np.ndarray
    run_out: np.ndarray
    estate: np.ndarray


def outcome(case, cash, kept, *, retained=0.0, start=0, end=10**6):
    """Of getting `cash` in the month `start`, and then keeping the part `kept` until `end`."""
    policy, home, rate = case["policy"], case["household"], case["insured"]["discount_rate"]
    deaths = monthly_deaths(case["prognosis"]["yearly_survival"])
    wealth = 12 * (in_month(home["spending"], 0) + in_month(policy["premium"], 0))
    utility, gains, losses = reference.preference_parts(case["preference"]["model"], wealth)
    cash, kept = np.broadcast_arrays(np.atleast_1d(cash) * 1.0, kept)
    balance, in_force, v = home["savings"] + 0 * cash, cash > -np.inf, (1 + rate) ** (-1 / 12)
    pain, run_out, estate, rows = 0 * cash, 0 * cash, 0 * cash, []
    for month, chance in enumerate(deaths):
        spending = in_month(home["spending"], month, home.get("spending_growth", 0))
        insured = month < 12 * policy.get("term_years_left", 999)
        premium, part = in_month(policy["premium"], month) * insured, kept if month >= start else 1
        balance = balance + in_month(home["income"], month) + cash * (month == start)
        means = np.maximum(balance - home.get("essential_share", 0) * spending, np.minimum(balance, spending / 20))
        is_unpaid = in_force & (means < part * premium) & (not home.get("family_pays_premiums"))
        balance = balance + is_unpaid * part * policy.get("surrender_value", 0)
        in_force = in_force & ~is_unpaid & (month < end)
        balance = balance - spending - part * premium * in_force
        short, balance = (
            np.maximum(-balance, 0),
            np.maximum(balance, 0) * (1 + home.get("savings_rate", rate)) ** (1 / 12),
        )
        run_out = np.where((run_out == 0) & (short > wealth / 1e6), deaths[month:].sum(), run_out)
        pain = pain + v**month * (spending + premium) / wealth * utility(-wealth * short / (spending + premium))
        benefit = max(
            policy["benefit"] - policy.get("loan", 0) * (1 + policy.get("loan_rate", 0)) ** ((month + 1) / 12), 0
        )
        left = balance + (part * benefit * in_force + retained) * insured
        rows.append(pain + case["insured"].get("bequest_weight", 1) * v ** (month + 1) * utility(left))
        estate = estate + chance * v ** (month + 1) * left
    return Outcome(reference.choquet(np.array(rows), deaths, gains, losses), run_out, estate)
