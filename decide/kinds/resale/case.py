"""The sections of a resale case, and how they become a problem."""

from typing import Literal

from decide.cases.context import Context
from decide.cases.fields import Amount, Word
from decide.cases.sales import OnePolicyCase, SaleTerms, sale_of
from decide.cases.sections import BelievingInvestor
from problems import Resale


class Offer(SaleTerms):
    """The offer, with its price for the whole policy."""

    price: Amount


class ResaleCase(OnePolicyCase):
    """What share of a policy to sell at a given price."""

    problem: Word[Literal["resale"]]
    offer: Offer
    investor: BelievingInvestor | None = None


def build(case: ResaleCase, context: Context) -> Resale:
    investor_rate, belief = (case.investor.discount_rate, case.investor.prognosis) if case.investor else (None, None)
    return Resale(investor_rate=investor_rate, **case.offer.model_dump(), **sale_of(case, context, belief=belief))
