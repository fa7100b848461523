"""What the cases about a viatical or life settlement share: the policy, its seller, and the seller's household."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any

from pydantic import Field

from decide.cases.context import Context
from decide.cases.fields import Amount, Fraction, Margin, Positive, Rate, Section, Series
from decide.cases.policies import build_policy
from decide.cases.preferences import BUILT_IN_PARTS, build_preference
from decide.cases.prognoses import build_prognosis
from decide.cases.sections import AnyCase, Person, PolicySection, PreferenceSection, PrognosisSection
from preferences import Utility
from preferences.errors import invalid
from problems import Household, Tax
from problems.actuarial import Policy, Prognosis


class SellerSection(Person):
    """The insured, as one who may sell."""

    discount_rate: Rate
    cash_needed: Amount = 0
    keep_at_least: Amount = 0
    bequest_weight: Amount = 1
    state: Annotated[str, Field(max_length=40)] | None = None


class SaleTerms(Section):
    """The terms of a sale."""

    commission: Margin = 0
    minimum_share: Fraction = 0
    buyer_pays_all_premiums: bool = False


class Partner(Person):
    """The other life of a policy that pays at the second death."""

    prognosis: PrognosisSection


class TaxSection(Section):
    """US federal tax, at the user's own rates. The basis is the premiums that have been paid."""

    basis: Amount = 0
    income_rate: Margin = 0
    gains_rate: Margin = 0
    exempt: bool = False


class SaleCase(AnyCase):
    """The seller of a policy."""

    insured: SellerSection
    prognosis: PrognosisSection
    preference: PreferenceSection
    partner: Partner | None = None
    tax: TaxSection | None = None


class OnePolicyCase(SaleCase):
    """One policy and its seller."""

    policy: PolicySection


class HouseholdSection(Section):
    """The money that the insured lives on. Income and spending are a year's, or a list from this year on."""

    savings: Amount
    income: Amount | Series[Amount]
    spending: Positive | Series[Positive]
    income_growth: Rate = 0
    spending_growth: Rate = 0
    savings_rate: Rate | None = None
    max_run_out_probability: Fraction | None = None
    family_pays_premiums: bool = False
    essential_share: Fraction | None = None
    essential_weight: Positive = 4
    spend_now: Amount = 0
    retirement_savings: Amount | None = None
    retirement_tax_rate: Margin | None = None
    ssi: Amount | None = None


def sale_of(
    case: OnePolicyCase,
    context: Context,
    household: HouseholdSection | None = None,
    belief: PrognosisSection | None = None,
) -> dict[str, Any]:
    """Return the arguments that describe the policy and its seller, any household, and any `belief` of the buyer."""
    if case.policy.cash_values and household is None:
        context.warn(
            "no-effect",
            "policy.cash_values",
            "Of policy.cash_values only today's counts here; the later ones are for advice.",
        )
    (policy,), seller = seller_of(case, {"policy": case.policy}, context, household, belief)
    return {"policy": policy, **seller}


def seller_of(
    case: SaleCase,
    sections: Mapping[str, PolicySection],
    context: Context,
    household: HouseholdSection | None,
    belief: PrognosisSection | None = None,
) -> tuple[list[Policy], dict[str, Any]]:
    """Return the policies whose `sections` are given by their keys, and the arguments that describe their seller."""
    preference = case.preference
    own: dict[str, Any] = {}
    if household is not None:
        preference = _for_a_household(case.prognosis, preference, context)
        if "essential_weight" in household.model_fields_set and household.essential_share is None:
            context.warn(
                "no-effect",
                "household.essential_weight",
                "household.essential_weight has no effect without household.essential_share.",
            )
        if household.retirement_savings and household.retirement_tax_rate is None and case.tax is None:
            context.warn(
                "not-given",
                "household.retirement_tax_rate",
                "No tax is taken off the retirement account; give household.retirement_tax_rate.",
            )
        with context.at("household"):
            own = {"household": Household(**household.model_dump(exclude_none=True))}
    by_month = any(policy.account or (policy.term_years_left or 0) % 1 for policy in sections.values())
    own |= _prognoses(case, belief, context, by_month or household is not None)
    if case.tax is not None:
        have_a_basis = all(getattr(each, "tax_basis", None) is not None for each in sections.values())
        own["tax"] = _tax(case.tax, context, have_a_basis)
    years = max(math.ceil(own[key].times[-1]) for key in own.keys() & {"prognosis", "investor_prognosis"})
    two_lives = case.partner is not None
    policies = [build_policy(section, context, years, two_lives, key) for key, section in sections.items()]
    insured = case.insured.model_dump(exclude={"age", "sex"})
    return policies, {"preference": build_preference("preference", preference, context), **insured, **own}


def _prognoses(
    case: SaleCase, belief: PrognosisSection | None, context: Context, by_month: bool
) -> dict[str, Prognosis]:
    """The seller's, and any that the buyer has. With a partner, each is of the second death."""
    found = {"prognosis": build_prognosis(case.prognosis, context, by_month=by_month)}
    step = "month" if found["prognosis"].steps_per_year == 12 else None
    others = {"investor": belief, "partner": case.partner and case.partner.prognosis}
    is_monthly_chain = case.prognosis.states and case.prognosis.step == "month"
    for who, other in others.items():
        if is_monthly_chain and other and other.states and other.step is None:
            message = 'is missing, and the seller\'s chain moves by month; give "month" or "year"'
            raise invalid(f"{who}.prognosis.step", message, "missing")
    if belief is not None:
        buyers = replace(context, warnings=[])
        found["investor_prognosis"] = build_prognosis(belief, buyers, step, "investor.prognosis", by_month=by_month)
        context.warnings += [text.after("Of the investor's prognosis: ") for text in buyers.warnings]
    if case.partner is None:
        return found
    partners = replace(context, person=case.partner, who="partner")
    second = build_prognosis(case.partner.prognosis, partners, step, "partner.prognosis")
    context.warn(
        "assumed",
        "partner",
        "The policy is taken to pay at the second of two independent deaths, and the outlook is for that.",
    )
    return {name: prognosis.last_survivor(second) for name, prognosis in found.items()}


def _tax(section: TaxSection, context: Context, policies_have_a_basis: bool) -> Tax:
    said = section.model_fields_set | ({"basis"} if policies_have_a_basis else set())
    if not section.exempt and (unsaid := [key for key in ("basis", "income_rate", "gains_rate") if key not in said]):
        context.warn(
            "not-given",
            f"tax.{unsaid[0]}",
            f"Not given, and so taken as 0: {', '.join(f'tax.{key}' for key in unsaid)}.",
        )
    with context.at("tax"):
        return Tax(**section.model_dump())


def _for_a_household(outlook: PrognosisSection, preference: PreferenceSection, context: Context) -> PreferenceSection:
    """A budget is monthly, and has its own wealth and basis."""
    if outlook.step == "year" and outlook.states is None:
        context.warn(
            "no-effect", "prognosis.step", "prognosis.step has no effect: a household's budget is always monthly."
        )
    own_wealth = preference.utility is not None and preference.utility not in BUILT_IN_PARTS[Utility]
    unused = {"basis": "cash-flows"} | ({} if own_wealth else {"wealth": None})
    for name in unused:
        if name in preference.model_fields_set:
            key = f"preference.{name}"
            context.warn("no-effect", key, f"{key} has no effect: the household's own budget takes its place.")
    return preference.model_copy(update=unused)
