"""The figures of a negotiation."""

from collections.abc import Callable
from functools import cached_property

from typing_extensions import TypedDict

from decide.kinds.selling.contracts import AccountFigures
from decide.result import PriceRange, Result


class Deal(TypedDict):
    """A share and a price for the whole policy, with each side's payoff."""

    share: float
    price: float
    insured: float
    investor: float


class OfferedDeal(TypedDict):
    """The same for an offer, which one side may not be able to bear."""

    share: float
    price: float
    insured: float | None
    investor: float | None


class Gains(TypedDict):
    """What each side could gain while the other loses nothing."""

    insured: float | None
    investor: float | None


class PlacedOffer(TypedDict):
    """Where an offer stands against the front."""

    deal: OfferedDeal
    left_on_table: Gains | None
    counter_offer: Deal | None


class FallbackFigures(TypedDict):
    """Where the fair deals start from, "no-deal" or "posted-price", and each side's payoff there."""

    name: str
    insured: float
    investor: float


class InvestorFigures(TypedDict):
    """What the investor's payoff measures, and what the investor expects of the whole policy."""

    payoff: str
    expected_benefit: float
    expected_premiums: float
    profit_range: list[float] | None


class NegotiationResult(Result):
    """What `solve` gives for a negotiation: the front, the named deals, and where an offer stands.

    Attributes
    ----------
    solver
        The route that found the front.
    price_range
        The least that the seller may take, and the most that the investor could pay.
    payoff
        What a deal's `insured` measures: "equivalent_price" or "value".
    outside_option
        The seller's payoff at the `fallback`.
    fallback
        Where the fair deals start from.
    investor
        What the investor's payoff measures, and what the investor expects of the policy.
    no_deal
        Why there is no deal, if there is none.
    offer
        Where a given offer stands against the front.
    front
        The efficient deals, by rising profit.
    account
        For universal life, how the account runs.
    """

    solver: str
    price_range: PriceRange
    payoff: str
    outside_option: float
    fallback: FallbackFigures
    investor: InvestorFigures
    no_deal: str | None
    offer: PlacedOffer | None
    front: list[Deal]
    account: AccountFigures | None
    _find_deals: Callable[[], dict[str, Deal]]

    @cached_property
    def deals(self) -> dict[str, Deal]:
        """The named deals; empty with no deal."""
        return self._find_deals()
