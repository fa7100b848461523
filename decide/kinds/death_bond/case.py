"""The sections of a death bond, and how they become a problem."""

from typing import Literal

from decide.cases.context import Context
from decide.cases.fields import Word
from decide.cases.policies import build_contract
from decide.cases.prognoses import build_prognosis
from decide.cases.sections import AnyCase, ContractSection, Investor, Person, PrognosisSection
from problems import DeathBond


class DeathBondCase(AnyCase):
    """The return on a policy that is bought at its reserve."""

    problem: Word[Literal["death-bond"]]
    policy: ContractSection
    insured: Person
    investor: Investor
    prognosis: PrognosisSection | None = None


def build(case: DeathBondCase, context: Context) -> DeathBond:
    age = context.age("the price is the reserve at that age")
    contract = build_contract(case.policy, context, "the reserve needs issue_age, table and rate")
    prognosis = build_prognosis(case.prognosis, context, step="year") if case.prognosis else None
    with context.at("insured.age"):
        return DeathBond(contract=contract, age=age, investor_rate=case.investor.discount_rate, prognosis=prognosis)
