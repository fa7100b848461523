"""The sections of a combined case, and how they become a problem."""

from typing import Any, Literal

from decide.cases.context import Context
from decide.cases.fields import (
    Age,
    Amount,
    Fraction,
    Margin,
    Name,
    Positive,
    Rate,
    Section,
    Series,
    States,
    Word,
    Years,
)
from decide.cases.preferences import build_preference
from decide.cases.sections import AnyCase, Person, PreferenceSection, Rates, Table
from preferences.errors import conflict, missing
from problems import Combined
from problems.actuarial import CancerModel, Multistate
from problems.actuarial.multistate import for_life, from_lists, over
from problems.actuarial.tables import OLDEST_AGE


class Home(Section):
    """The home, and the share of its value that becomes capital."""

    value: Positive
    share: Fraction


class Owner(Person):
    """The home owner."""

    age: Age
    discount_rate: Rate | None = None
    income: Amount | None = None
    illness_cost: Amount = 0


class CombinedContract(Section):
    """The annuity and the illness cover. Without years it runs for life."""

    rate: Rate
    years: Years | None = None
    illness_benefit: Word[Literal["annuity", "lump-sum"]] = "annuity"
    annuity_share: Fraction | None = None
    indexation: Rate = 0
    min_annuity: Amount = 0
    max_illness_benefit: Amount | None = None
    annuity_loading: Margin = 0
    illness_loading: Margin = 0


class Health(Section):
    """The eight-state model, in which each rate is a number or a table by age; or your own states."""

    states: States | None = None
    pays_in: Name | Series[Name] | None = None
    table: Table | None = None
    model: Word[Literal["lung-cancer"]] | None = None
    incidence: Rates | None = None
    metastatic_share: Rates | None = None
    progression: Rates | None = None
    ill_mortality: Rates | None = None
    yearly_survival: Series[Rates] | None = None


class CombinedCase(AnyCase):
    """How to split a home's capital between a reverse annuity and illness cover."""

    problem: Word[Literal["combined"]]
    home: Home
    insured: Owner
    contract: CombinedContract
    health: Health
    preference: PreferenceSection | None = None


def build(case: CombinedCase, context: Context) -> Combined:
    health = _cancer_model(case, context) if case.health.states is None else _own_chain(case, context)
    with context.at(None, home_share="home.share"):
        return Combined(
            home_value=case.home.value,
            home_share=case.home.share,
            health=health,
            pays_in=case.health.pays_in,
            preference=build_preference("preference", case.preference, context) if case.preference else None,
            **case.insured.model_dump(exclude={"sex"}),
            **case.contract.model_dump(),
        )


def _own_chain(case: CombinedCase, context: Context) -> Multistate:
    if extra := case.health.model_fields_set - {"states", "pays_in"}:
        raise conflict(
            f"health.{min(extra)}", "is for the cancer model, and does not go with health.states; remove one"
        )
    age, years = case.insured.age, case.contract.years
    with context.at("health.states"):
        chain = from_lists(case.health.states or {}, age)
        for_all_years = for_life(chain, OLDEST_AGE + 1 - age)
    return over(chain, years) if years else for_all_years


def _cancer_model(case: CombinedCase, context: Context) -> CancerModel:
    health, age, years = case.health, case.insured.age, case.contract.years
    if health.table is None:
        raise missing("health.table", "give a life table, or your own health.states")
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
    with context.at("insured.sex"):
        model = CancerModel(table, case.insured.sex, **rates)
    with context.at("health"):
        model.chain(age, years)
    return model
