"""From a case to its problem."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from decide.cases import schema
from decide.cases.context import Context, at
from decide.cases.fields import Section
from decide.cases.loading import Case
from decide.cases.policies import build_contract, build_policy
from decide.cases.pools import build_pool
from decide.cases.prognoses import build_prognosis
from decide.cases.tastes import build_preference
from decide.cases.validation import validated
from problems import Combined, DeathBond, InsuredLoan, Negotiation, Resale
from problems.actuarial import CancerModel


@dataclass(frozen=True)
class Built:
    """A problem, with the case that it came from, if any, and what the building had to assume."""

    problem: Any
    case: Section | None = None
    warnings: tuple[str, ...] = ()


def build(case: Case) -> Built:
    """Check a case and return its problem."""
    checked = validated(case.data)
    context = Context(case.folder, getattr(checked, "insured", None) or schema.Person())
    problem = _BUILDERS[type(checked)](checked, context)
    return Built(problem, checked, tuple(dict.fromkeys(context.warnings)))


def _sale(case: schema.ResaleCase | schema.NegotiationCase, context: Context) -> dict[str, Any]:
    prognosis = build_prognosis(case.prognosis, context)
    return {
        "policy": build_policy(case.policy, context, math.ceil(prognosis.times[-1])),
        "prognosis": prognosis,
        "preference": build_preference("preference", case.preference, context),
        "investor_rate": case.investor and case.investor.discount_rate,
        **case.insured.model_dump(exclude={"age", "sex"}),
        **case.offer.model_dump(include=set(schema.Terms.model_fields)),
    }


def _resale(case: schema.ResaleCase, context: Context) -> Resale:
    return Resale(price=case.offer.price, **_sale(case, context))


def _negotiation(case: schema.NegotiationCase, context: Context) -> Negotiation:
    taste = case.investor.preference
    return Negotiation(
        investor_preference=build_preference("investor.preference", taste, context) if taste else None,
        minimum_price=case.offer.minimum_price,
        offer_price=case.offer.price,
        offer_share=case.offer.share,
        **case.negotiation.model_dump(),
        **_sale(case, context),
    )


def _combined(case: schema.CombinedCase, context: Context) -> Combined:
    health, age, years = case.health, case.insured.age, case.contract.years
    table = context.life_table("health.table", health.table, age)
    if years is None or years >= len(table.rates(age, age)):
        context.warn_if_cut_short("health.table", table, age)
    rates: dict[str, Any] = {
        name: context.rates(f"health.{name}", spec)
        for name in ("incidence", "metastatic_share", "progression", "ill_mortality")
        if (spec := getattr(health, name)) is not None
    }
    if health.yearly_survival is not None:
        rates["yearly_survival"] = tuple(
            context.rates("health.yearly_survival", spec) for spec in health.yearly_survival
        )
    with at("insured.sex"):
        model = CancerModel(table, case.insured.sex, **rates)
    with at("health"):
        model.chain(age, years)
    return Combined(
        home_value=case.home.value,
        home_share=case.home.share,
        health=model,
        preference=build_preference("preference", case.preference, context) if case.preference else None,
        **case.insured.model_dump(exclude={"sex"}),
        **case.contract.model_dump(),
    )


def _death_bond(case: schema.DeathBondCase, context: Context) -> DeathBond:
    age = context.age("the price is the reserve at that age")
    contract = build_contract(case.policy, context, "the reserve needs issue_age, table and rate")
    prognosis = build_prognosis(case.prognosis, context, step="year") if case.prognosis else None
    with at("insured.age"):
        return DeathBond(contract=contract, age=age, investor_rate=case.investor.discount_rate, prognosis=prognosis)


def _insured_loan(case: schema.InsuredLoanCase, context: Context) -> InsuredLoan:
    cover = case.cover
    tables: dict[str, Any] = {
        name: context.rates(f"cover.{name}", spec)
        for name in ("cause_table", "diagnosis_table")
        if (spec := getattr(cover, name)) is not None
    }
    tables["table"] = cover.table if isinstance(cover.table, float) else context.table("cover.table", cover.table)
    by_age = not all(isinstance(table, float) for table in tables.values())
    return InsuredLoan(
        amount=case.loan.amount,
        years=case.loan.years,
        loan_rate=case.loan.rate,
        age=context.age("the tables need it") if by_age else case.insured.age or 0,
        technical_rate=cover.rate,
        kind=cover.kind,
        premium_years=cover.premium_years,
        **tables,
    )


_BUILDERS: dict[type, Callable[[Any, Context], Any]] = {
    schema.ResaleCase: _resale,
    schema.NegotiationCase: _negotiation,
    schema.CombinedCase: _combined,
    schema.DeathBondCase: _death_bond,
    schema.InsuredLoanCase: _insured_loan,
    schema.PoolCase: build_pool,
}
