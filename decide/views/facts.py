"""The inputs that several kinds share, in a client's words."""

from dataclasses import replace

import numpy as np

from decide.views.document import Fact, Notation, chance, duration
from preferences import Preference, Prospect
from preferences.preference import has_a_weighting, has_its_own_criterion
from preferences.utilities import Linear
from problems.actuarial import Policy, Prognosis
from problems.households.budget import Budget
from problems.in_force import InForce

ATTITUDE = "Attitude to risk"
MODEL_WORDS = {
    "expected-value": "Counts only the average",
    "expected-utility": "Cautious",
    "rank-dependent": "Cautious, and minds small chances",
    "prospect": "Minds losses most",
}


def model_in_words(name: str) -> str:
    """Return what a named model means, with its name."""
    return f"{MODEL_WORDS[name]} ({name.replace('-', ' ')})" if name in MODEL_WORDS else name


def by_year(sums: np.ndarray, say: Notation) -> str:
    """Return yearly sums by the first, and by what follows."""
    changes = np.flatnonzero(~np.isclose(sums, sums[0]))
    if not len(changes):
        return f"{say.money(sums[0])} a year" if sums[0] else "None"
    first = changes[0]
    opening = f"{say.money(sums[0])} this year" if first == 1 else f"{say.money(sums[0])} a year for {first} years"
    if np.allclose(sums[first:], sums[first]):
        return f"{opening}, then {f'{say.money(sums[first])} a year' if sums[first] else 'none'}"
    later = min(first + 8, len(sums) - 1)
    ending = f", and {say.money(sums[later])} in year {later + 1}" if later > first else ""
    return f"{opening}, {say.money(sums[first])} in year {first + 1}{ending}"


def yearly_totals(monthly: np.ndarray) -> np.ndarray:
    """Return each year's total; a last year that is cut short counts as whole."""
    starts = np.arange(0, len(monthly), 12)
    return np.asarray(np.add.reduceat(monthly, starts) * 12 / np.diff(starts, append=len(monthly)))


def policy_facts(policy: Policy, prognosis: Prognosis, say: Notation, *, named: bool = True) -> list[Fact]:
    """Return a policy's figures, each under its name if it has one and is `named`."""
    cover = InForce.of(replace(policy, dividend=None), prognosis)
    given = {
        "Surrender value": policy.surrender_value,
        "Paid-up benefit": policy.paid_up_benefit,
        "Accelerated benefit": policy.accelerated_benefit,
        "Premium a year if converted": policy.conversion_premium,
    }
    benefit = say.money(float(policy.benefit))
    if policy.benefits:
        later = min(len(policy.benefits), 10)
        benefit += f" this year, and {say.money(policy.benefits[later - 1])} in year {max(later, 2)}"
    facts = [("Benefit", benefit)]
    if policy.loan:
        growth = say.percent(float(policy.loan_rate))
        facts.append(("Loan on the policy", f"{say.money(float(policy.loan))}, growing by {growth} a year"))
    if policy.account:
        facts.append(("The policy's account", say.money(policy.account.value)))
    facts.append(("Premiums", by_year(yearly_totals(cover.premiums), say)))
    if policy.dividend:
        facts.append(("Dividends", by_year(np.array(policy.dividend), say)))
    if policy.term_years_left is not None:
        facts.append(("The term ends in", duration(12 * float(policy.term_years_left))))
    facts += [(name, say.money(float(amount))) for name, amount in given.items() if amount is not None]
    return [(f"{policy.name}: {name.lower()}", text) for name, text in facts] if named and policy.name else facts


def _time_to_live(months: float) -> str:
    """A short one is told in weeks or days, as a doctor would."""
    if months >= 1.75:
        return duration(months)
    days = max(round(months * 365.25 / 12), 1)
    count, unit = (days, "day") if days < 6 else (round(days / 7), "week")
    return f"{count} {unit}{'s' * (count > 1)}"


def outlook_in_words(prognosis: Prognosis, *, two_lives: bool = False) -> str:
    """Return the three figures that doctors use: the typical range, the worst case and the best."""
    dead = np.append(0, np.cumsum(prognosis.monthly().death_probabilities))
    worst, low, high, best = map(_time_to_live, np.interp([0.1, 0.25, 0.75, 0.9], dead, np.arange(len(dead))))
    unit = high.rpartition(" ")[2]
    start = low.removesuffix(f" {unit}").removesuffix(f" {unit[:-1]}")  # "1 to 3 months", not "1 month to 3 months"
    typical = f"about {low}" if low == high else f"{start} to {high}"
    who = "For two people with your outlooks, until both have died," if two_lives else "For people with this outlook,"
    return (
        f"No one can know how long one person will live. {who} the typical time is {typical}. In the worst case, which "
        f"is one in ten, it is {worst} or less; in the best case, also one in ten, it is {best} or more."
    )


def investors_belief(own: Prognosis | None, sellers: Prognosis) -> list[str]:
    """Return a sentence if the investor has a prognosis of their own."""
    if own is None:
        return []
    theirs, ours = (duration(InForce.of(Policy(1), each).life_expectancy) for each in (own, sellers))
    return [
        f"The investor's figures rest on their own prognosis, with a life expectancy of {theirs}. "
        f"The seller's rest on one of {ours}."
    ]


def outlook_facts(prognosis: Prognosis) -> list[Fact]:
    """Return the life expectancy, and some chances of being alive."""
    cover = InForce.of(Policy(1), prognosis)
    years = (1, 2, 5) if cover.life_expectancy < 60 else (5, 10, 20)
    alive = [f"{chance(cover.alive[min(12 * year, len(cover.deaths))])} after {year}" for year in years]
    return [
        ("Life expectancy, on average", duration(cover.life_expectancy)),
        ("Chance of being alive", f"{alive[0]} year{'s' if years[0] > 1 else ''}, {alive[1]}, and {alive[2]}"),
    ]


def household_facts(budget: Budget, say: Notation) -> list[Fact]:
    household = budget.household
    after_tax = say.money(budget.savings - household.savings)
    retirement = f"{say.money(household.retirement_savings)}, counted as savings of {after_tax} after tax"
    facts = {
        "Savings": f"{say.money(household.savings)}, which earn {say.percent(budget.savings_rate)} a year",
        "Retirement account": household.retirement_savings and retirement,
        "Income": by_year(yearly_totals(budget.income), say),
        "SSI within that": household.ssi and f"{say.money(household.ssi)} a year",
        "Spending, with any care": by_year(yearly_totals(budget.spending), say),
        "Spending that cannot be cut": household.essential_share and say.percent(household.essential_share),
        "To be paid today": household.spend_now and say.money(household.spend_now),
        "Medicaid lets you keep": budget.advice.medicaid and say.money(budget.asset_limit),
        "Premiums that you cannot pay": household.family_pays_premiums and "Are paid by your family",
    }
    return [(name, str(text)) for name, text in facts.items() if text]


def preference_facts(
    preference: Preference, say: Notation, discount_rate: float | None = None, bequest_weight: float = 1
) -> list[Fact]:
    """Return how the person is taken to weigh risk, time and the heirs."""
    if isinstance(preference.utility, Prospect):
        attitude = "Minds a loss more than a gain of the same size"
    elif isinstance(preference.utility, Linear):
        attitude = "Counts every sum at its face value"
    else:
        attitude = "Cautious: would rather have a sure sum than a gamble on a larger one"
    if has_a_weighting(preference):
        attitude += ", and gives chances another weight than their size"
    if preference.disappointment:
        attitude += f", and counts a disappointing outcome {1 + preference.disappointment:g} times"
    if has_its_own_criterion(preference):
        attitude = f"As judged by {type(preference.criterion or preference).__name__}"
    facts = [(ATTITUDE, attitude)]
    if preference.present_bias != 1:
        facts.append(("Whatever is a year or more away counts", f"{preference.present_bias:g} times its usual worth"))
    if preference.ambiguity != 1:
        doubt = f"The risk of death may be {preference.ambiguity:g} times as high or as low"
        weight = f"the worst of those counts for {say.percent(float(preference.pessimism))}, and the best for the rest"
        facts.append(("Doubt about the outlook", f"{doubt}; {weight}"))
    if discount_rate is not None:
        facts.append(("Later money is discounted by", f"{say.percent(discount_rate)} a year"))
    if bequest_weight != 1:
        heirs = "None" if bequest_weight == 0 else f"{bequest_weight:g} times the usual"
        facts.append(("The weight given to the heirs", heirs))
    return facts
