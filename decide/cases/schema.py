"""The sections of each kind of case. docs/cases.md describes every key."""

from typing import Any, Literal

from pydantic import Field

from decide.cases.fields import (
    Age,
    Amount,
    Count,
    Fraction,
    Margin,
    Number,
    Positive,
    Rate,
    Section,
    Series,
    Sex,
    Word,
    Years,
)


class Makeham(Section):
    """The force of mortality a + b·c^age."""

    a: Amount
    b: Amount
    c: Positive


class FileChoice(Section):
    """Where to look in a file."""

    sheet: str | int | None = None
    decimal: Word[Literal["point", "comma"]] | None = None


class TableSpec(FileChoice):
    """A table: a source with the choices that it needs, or q, l or Makeham's law written out."""

    source: str | None = None
    sex: str | None = None
    year: int | str | None = None
    column: str | None = None
    q: Series[Fraction] | None = None
    l: Series[Amount] | None = None  # noqa: E741
    first_age: Age | None = None
    makeham: Makeham | None = None


class CurveFile(FileChoice):
    """A survival curve in a file."""

    source: str
    group: str | None = None


Table = str | TableSpec
Rates = Fraction | str | TableSpec


class ContractSection(Section):
    """A whole-life policy by the terms on which it was issued."""

    benefit: Positive
    issue_age: Age | None = None
    table: Table | None = None
    rate: Rate | None = None
    premium_years: Years | None = None


class PolicySection(ContractSection):
    """The policy that may be sold."""

    premium: Amount | Series[Amount] | None = None
    premium_growth: Rate | None = None
    premium_years_left: Age | None = None
    surrender_value: Amount | None = None
    paid_up_benefit: Amount | None = None
    accelerated_benefit: Amount | None = None
    accelerated_share: Fraction | None = None


class Person(Section):
    """The insured."""

    age: Age | None = None
    sex: Sex | None = None


class Seller(Person):
    """The insured, as one who may sell."""

    discount_rate: Rate
    cash_needed: Amount = 0
    keep_at_least: Amount = 0
    bequest_weight: Amount = 1


class PrognosisSection(Section):
    """When the insured is likely to die."""

    yearly_survival: Series[Fraction] | None = None
    death_probabilities: Series[Fraction] | None = None
    illness: Word[Literal["lung-cancer"]] | None = None
    survival: Series[Fraction] | str | CurveFile | None = None
    survival_years: Series[Amount] | None = None
    relative: bool | None = None
    months_since_diagnosis: Count | None = None
    table: Table | None = None
    multiplier: Positive | None = None
    life_expectancy_months: Positive | None = None
    statistic: Word[Literal["mean", "median"]] | None = None
    scaling: Word[Literal["force", "q"]] | None = None
    step: Word[Literal["year", "month"]] | None = None


class Terms(Section):
    """The terms of a sale."""

    commission: Margin = 0
    minimum_share: Fraction = 0
    buyer_pays_all_premiums: bool = False


class Offer(Terms):
    """The offer, with its price for the whole policy."""

    price: Amount


class OpeningOffer(Terms):
    """The terms of a negotiation, and any offer that has been made."""

    price: Amount | None = None
    share: Fraction | None = None
    minimum_price: Amount | None = None


class Taste(Section):
    """A behaviour model, and any changes to its defaults."""

    model: Word[Literal["expected-value", "expected-utility", "rank-dependent", "prospect"]]
    utility: Word[Literal["linear", "power", "exponential", "crra", "prospect"]] | None = None
    weighting: Word[Literal["none", "tk", "prelec", "log-odds"]] | None = None
    curvature: Positive | None = None
    risk_aversion: Amount | None = None
    loss_aversion: Positive | None = None
    wealth: Amount | None = None
    gamma: Positive | None = None
    gamma_loss: Positive | None = None
    delta: Positive | None = None


class PreferenceSection(Taste):
    """How the person treats risk."""

    basis: Word[Literal["cash-flows", "present-value"]] = "cash-flows"


class Investor(Section):
    """The buyer."""

    discount_rate: Rate


class BargainingInvestor(Investor):
    """The buyer, risk-neutral unless given a preference."""

    preference: Taste | None = None


class Bargaining(Section):
    """How the negotiation is solved."""

    bargaining_power: Fraction = 0.5
    points: Count = 100


class SaleCase(Section):
    """What resale and negotiation share."""

    policy: PolicySection
    insured: Seller
    prognosis: PrognosisSection
    preference: PreferenceSection


class ResaleCase(SaleCase):
    """What share of a policy to sell at a given price."""

    problem: Word[Literal["resale"]]
    offer: Offer
    investor: Investor | None = None


class NegotiationCase(SaleCase):
    """The efficient and the fair deals over share and price."""

    problem: Word[Literal["negotiation"]]
    investor: BargainingInvestor
    offer: OpeningOffer = Field(default_factory=OpeningOffer)
    negotiation: Bargaining = Field(default_factory=Bargaining)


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
    """The eight-state model. Each rate is a number or a table by age."""

    table: Table
    model: Word[Literal["lung-cancer"]] = "lung-cancer"
    incidence: Rates | None = None
    metastatic_share: Rates | None = None
    progression: Rates | None = None
    ill_mortality: Rates | None = None
    yearly_survival: Series[Rates] | None = None


class CombinedCase(Section):
    """How to split a home's capital between a reverse annuity and illness cover."""

    problem: Word[Literal["combined"]]
    home: Home
    insured: Owner
    contract: CombinedContract
    health: Health
    preference: PreferenceSection | None = None


class DeathBondCase(Section):
    """The return on a policy that is bought at its reserve."""

    problem: Word[Literal["death-bond"]]
    policy: ContractSection
    insured: Person
    investor: Investor
    prognosis: PrognosisSection | None = None


class Loan(Section):
    """A loan in level yearly instalments."""

    amount: Positive
    years: Years
    rate: Rate | Series[Rate]


class CoverSection(Section):
    """The insurance of the loan."""

    rate: Rate
    table: Rates
    kind: Word[Literal["death", "cause", "illness", "accelerated"]] = "death"
    cause_table: Rates | None = None
    diagnosis_table: Rates | None = None
    premium_years: Years | None = None


class InsuredLoanCase(Section):
    """The premium of each way to insure a loan."""

    problem: Word[Literal["insured-loan"]]
    loan: Loan
    insured: Person
    cover: CoverSection


class PoolSection(FileChoice):
    """The policies on offer, as a tape or written out, and the money to spend."""

    budget: Positive
    tape: str | None = None
    policies: Series[dict[str, str | bool | Number]] | None = None
    max_per_policy: Fraction = 1


class Risk(Section):
    """How a pool's risk is simulated and measured."""

    confidence: Fraction = 0.95
    life_expectancy_error: Fraction = 0.15
    scenarios: Count = 2000
    points: Years = 8
    seed: Count = 0


class PoolCase(Section):
    """Which shares of which policies to buy."""

    problem: Word[Literal["pool"]]
    pool: PoolSection
    investor: Investor
    risk: Risk = Field(default_factory=Risk)


CASES: dict[str, type[Section]] = {
    "resale": ResaleCase,
    "negotiation": NegotiationCase,
    "combined": CombinedCase,
    "death-bond": DeathBondCase,
    "insured-loan": InsuredLoanCase,
    "pool": PoolCase,
}


def json_schema() -> dict[str, Any]:
    """Return the JSON Schema of a case of any problem."""
    from pydantic.json_schema import models_json_schema

    references, definitions = models_json_schema([(model, "validation") for model in CASES.values()])
    dialect = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": dialect, "title": "A viatical-decide case", "oneOf": list(references.values()), **definitions}
