"""The sections of an advice case, and how they become a problem."""

import re
from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field

from decide.cases.context import Context
from decide.cases.errors import fault
from decide.cases.fields import Amount, Count, Fraction, Margin, Name, Positive, Rate, Section, Series, Word
from decide.cases.prognoses import build_prognosis
from decide.cases.sales import HouseholdSection, SaleCase, seller_of
from decide.cases.sections import Person, PolicySection, PreferenceSection, PrognosisSection, ReportSection
from decide.cases.validation import is_known
from problems import Advice, Credit, Home, Medicaid, Offer, Planning, Survivor
from problems.advice import MOST_LINES, MOST_OFFERS, MOST_POLICIES
from problems.planning import MOST_GIVEN_STEPS
from problems.thresholds import SMALLEST_SALE

_Label = Annotated[str, Field(max_length=80, coerce_numbers_to_str=True)]
_DOLLARS = ("$", "US$", "USD", "DOLLARS")


class QuotedOffer(Section):
    """A buyer's offer: a price for the whole policy, or cash with any benefit that the heirs retain."""

    name: _Label | None = None
    price: Amount | None = None
    minimum_share: Fraction | None = None
    cash: Amount | None = None
    retained_benefit: Amount = 0
    commission: Margin = 0
    policy: _Label | None = None


class NamedPolicy(PolicySection):
    """One of several policies on the same life."""

    name: _Label
    tax_basis: Amount | None = None


class GivenStep(Section):
    """One step of the user's own plan. By default it is taken today, at the most that its move permits."""

    option: _Label
    move: Word[_Label] | None = None
    policy: _Label | None = None
    share: Fraction | None = None
    converted_share: Fraction | None = None
    when: Word[Literal["today", "needed"]] | None = None
    months: Count | None = None


class PlanSection(Section):
    """How plans are made, and the questions that have been answered."""

    steps: Count = 3
    later_risk: Fraction = 0.75
    no_buyer_risk: Fraction = 0.1
    smallest_sale: Amount | None = None
    tolerable_risk: Fraction = 0.1
    answered: Annotated[list[Name], Field(max_length=200)] = []  # noqa: RUF012 - pydantic copies it
    given: Annotated[list[GivenStep], Field(max_length=MOST_GIVEN_STEPS)] | None = None


class MedicaidSection(Section):
    """The state's rules, where the spending is for long-term care that Medicaid would pay for."""

    asset_limit: Amount | None = None
    funeral_allowance: Amount = 0
    worth: Fraction = 0.8


class CreditSection(Section):
    """Anyone who would lend: a card, a relative, the children for the premiums, or a line on the home."""

    name: _Label
    limit: Amount
    rate: Margin
    fee: Amount = 0
    balance: Amount = 0
    premiums_only: bool = False
    on_home: bool = False


class HomeSection(Section):
    """The home, whose value and mortgage stay level."""

    value: Positive
    mortgage: Amount = 0
    reverse_mortgage: bool = True


class SurvivorSection(Person):
    """A spouse, with an age and a sex or a prognosis; or dependants, with years. The flows hold after the death."""

    income: Amount | Series[Amount]
    spending: Positive | Series[Positive]
    income_growth: Rate | None = None
    spending_growth: Rate | None = None
    prognosis: PrognosisSection | None = None
    years: Positive | None = None


class UsualBuyer(Section):
    """The yield that a buyer is taken to want."""

    discount_rate: Rate = 0.15


class ChosenOption(Section):
    """A single step by its name in `options`, at its listed share unless another is given."""

    option: Name
    share: Fraction | None = None
    policy: _Label | None = None


class AdviceReport(ReportSection):
    """A report that can also record what was agreed: a place in `plans` from 0, an option, or "given"."""

    chosen: Count | ChosenOption | Literal["given"] | None = None


class AdviceCase(SaleCase):
    """What a household should do with a life policy."""

    problem: Word[Literal["advice"]]
    report: AdviceReport | None = None
    policy: PolicySection | None = None
    policies: Annotated[list[NamedPolicy], Field(max_length=MOST_POLICIES)] | None = None
    household: HouseholdSection
    plan: PlanSection = Field(default_factory=PlanSection)
    medicaid: MedicaidSection | None = None
    offers: Annotated[list[QuotedOffer], Field(max_length=MOST_OFFERS)] = []  # noqa: RUF012 - pydantic copies it
    credit: Annotated[list[CreditSection], Field(max_length=MOST_LINES)] = []  # noqa: RUF012 - pydantic copies it
    home: HomeSection | None = None
    survivor: SurvivorSection | None = None
    investor: UsualBuyer = Field(default_factory=UsualBuyer)
    preference: PreferenceSection = Field(
        default_factory=lambda: PreferenceSection.model_construct(model="expected-utility")
    )


def build(case: AdviceCase, context: Context) -> Advice:
    """Return the household's choice."""
    offers = []
    for index, offer in enumerate(case.offers):
        with context.at(f"offers[{index}]"):
            offers.append(
                Offer(name=offer.name or f"Offer {index + 1}", **offer.model_dump(exclude={"name"}, exclude_none=True))
            )
    if case.medicaid and case.partner:
        raise fault(
            "medicaid",
            "does not go with a partner on the policy, since its rules for two lives are not modelled; remove one",
            "conflict",
        )
    if case.survivor and case.partner:
        raise fault(
            "survivor", "does not go with a partner, who is the second life of the policy; remove one", "conflict"
        )
    credit = []
    for index, line in enumerate(case.credit):
        with context.at(f"credit[{index}]"):
            credit.append(Credit(**line.model_dump()))
    policies, seller = seller_of(case, _policy_sections(case, context), context, case.household)
    return Advice(
        policy=policies[0] if case.policy else None,
        policies=() if case.policy else policies,
        offers=offers,
        investor_rate=case.investor.discount_rate,
        plan=_planning(case, context),
        medicaid=Medicaid(**case.medicaid.model_dump(exclude_none=True)) if case.medicaid else None,
        credit=credit,
        home=_home(case, context),
        survivor=_survivor(case.survivor, context),
        **seller,
    )


def _home(case: AdviceCase, context: Context) -> Home | None:
    if case.home is None:
        return None
    ages = [person.age for person in (case.insured, case.partner) if person and person.age is not None]
    with context.at("home"):
        # Our estimate of a reverse mortgage is of the US programme, in dollars.
        keys = case.home.model_dump() | ({"reverse_mortgage": False} if _is_in_dollars(case) is False else {})
        return Home(owner_age=None if case.insured.age is None else min(ages), **keys)


def _is_in_dollars(case: AdviceCase) -> bool | None:
    currency = case.report and case.report.currency
    return currency.strip().upper() in _DOLLARS if currency else None


def _survivor(section: SurvivorSection | None, context: Context) -> Survivor | None:
    if section is None:
        return None
    own = replace(context, person=section, who="survivor")
    prognosis = build_prognosis(section.prognosis, own, "month", "survivor.prognosis") if section.prognosis else None
    with context.at("survivor"):
        return Survivor(prognosis=prognosis, **section.model_dump(exclude={"prognosis"}))


def _policy_sections(case: AdviceCase, context: Context) -> dict[str, PolicySection]:
    if case.policy and case.policies is not None:
        raise fault("policies", "stands in place of policy; move that one into the list, or remove one", "conflict")
    if case.policy:
        return {"policy": case.policy}
    if not case.policies:
        raise fault("policy", "is missing; add it, with benefit, or else a list of policies", "missing")
    return {f"policies[{index}]": policy for index, policy in enumerate(case.policies)}


def _planning(case: AdviceCase, context: Context) -> Planning:
    for index, field in enumerate(case.plan.answered):
        if not is_known(re.sub(r"\[\d+]", "", field), AdviceCase):
            raise fault(f"plan.answered[{index}]", f'is "{field[:60]}", which is no key; give the field of a question')
    keys = case.plan.model_dump()
    if keys["smallest_sale"] is None and _is_in_dollars(case) is not None:
        keys["smallest_sale"] = SMALLEST_SALE if _is_in_dollars(case) else 0.0
    with context.at("plan"):
        return Planning(**keys)
