"""The sections of an advice case, and how they become a problem."""

from typing import Annotated, Literal

from pydantic import Field

from decide.cases.context import Context
from decide.cases.fields import Amount, Fraction, Margin, Rate, Section, Word
from decide.cases.sales import HouseholdSection, SaleCase, sale_of
from decide.cases.sections import PreferenceSection
from problems import Advice, Offer
from problems.advice import MOST_OFFERS


class QuotedOffer(Section):
    """A buyer's offer: a price for the whole policy, or cash with any benefit that the heirs retain."""

    name: Annotated[str, Field(max_length=80, coerce_numbers_to_str=True)] | None = None
    price: Amount | None = None
    minimum_share: Fraction = 0
    cash: Amount | None = None
    retained_benefit: Amount = 0
    commission: Margin = 0


class UsualBuyer(Section):
    """The yield that a buyer is taken to want."""

    discount_rate: Rate = 0.15


class AdviceCase(SaleCase):
    """What a household should do with a life policy."""

    problem: Word[Literal["advice"]]
    household: HouseholdSection
    offers: Annotated[list[QuotedOffer], Field(max_length=MOST_OFFERS)] = []  # noqa: RUF012 - pydantic copies it
    investor: UsualBuyer = Field(default_factory=UsualBuyer)
    preference: PreferenceSection = Field(
        default_factory=lambda: PreferenceSection.model_construct(model="expected-utility")
    )


def build(case: AdviceCase, context: Context) -> Advice:
    """Return the household's choice."""
    offers = []
    for index, offer in enumerate(case.offers):
        with context.at(f"offers[{index}]"):
            offers.append(Offer(name=offer.name or f"Offer {index + 1}", **offer.model_dump(exclude={"name"})))
    return Advice(offers=offers, investor_rate=case.investor.discount_rate, **sale_of(case, context, case.household))
