"""The sections of a negotiation, and how they become a problem."""

from typing import Literal

from pydantic import Field

from decide.cases.context import Context
from decide.cases.fields import Amount, Count, Fraction, Section, Word
from decide.cases.preferences import build_preference
from decide.cases.sales import HouseholdSection, OnePolicyCase, SaleTerms, sale_of
from decide.cases.sections import BelievingInvestor, ModelSection
from problems import Negotiation


class OpeningOffer(SaleTerms):
    """The terms of a negotiation, and any offer that has been made."""

    price: Amount | None = None
    share: Fraction | None = None
    minimum_price: Amount | None = None


class BargainingInvestor(BelievingInvestor):
    """The buyer, risk-neutral unless given a preference."""

    preference: ModelSection | None = None


class Bargaining(Section):
    """How the negotiation is solved."""

    bargaining_power: Fraction = 0.5
    points: Count = 100
    fallback: Word[Literal["no-deal", "posted-price"]] = "no-deal"


class NegotiationCase(OnePolicyCase):
    """The efficient and the fair deals over share and price."""

    problem: Word[Literal["negotiation"]]
    investor: BargainingInvestor
    household: HouseholdSection | None = None
    offer: OpeningOffer = Field(default_factory=OpeningOffer)
    negotiation: Bargaining = Field(default_factory=Bargaining)


def build(case: NegotiationCase, context: Context) -> Negotiation:
    preference = case.investor.preference
    return Negotiation(
        investor_preference=build_preference("investor.preference", preference, context) if preference else None,
        investor_rate=case.investor.discount_rate,
        offer_price=case.offer.price,
        offer_share=case.offer.share,
        **case.negotiation.model_dump(),
        **case.offer.model_dump(exclude={"price", "share"}),
        **sale_of(case, context, case.household, case.investor.prognosis),
    )
