"""A settlement offer: a price for the policy, or cash with a retained death benefit."""

from dataclasses import dataclass

from preferences.arrays import Unstated, check_field, check_optional
from preferences.errors import InputError, invalid

_OWN_OPTIONS = ("keep", "keep-until", "surrender", "paid-up", "accelerated")
_NOT_GIVEN = Unstated(0.0)


@dataclass(frozen=True, kw_only=True)
class Offer:
    """A buyer's offer, with either a `price` or `cash`.

    Parameters
    ----------
    name
        What the answer calls the buyer.
    price
        For the whole policy.
    minimum_share
        The least share that the buyer takes at that `price`. A plan sells a part only if this is given, and is below 1.
    cash
        A deal to take or leave: the buyer pays every premium, and the heirs keep `retained_benefit`.
    retained_benefit
        What the heirs keep in a deal for `cash`.
    commission
        The broker's fraction of what the buyer pays.
    policy
        The name of the policy that it is for, where there are several.

    Raises
    ------
    ValueError
        For both a price and cash or neither, or a number outside its range.

    Examples
    --------
    >>> Offer(name="B", cash=200_000, retained_benefit=150_000).price is None
    True
    """

    name: str
    price: float | None = None
    minimum_share: float = _NOT_GIVEN
    cash: float | None = None
    retained_benefit: float = 0.0
    commission: float = 0.0
    policy: str | None = None

    def __post_init__(self) -> None:
        check_optional(self, "price", "cash", "retained_benefit", least=0)
        check_field(self, "minimum_share", least=0, most=1)
        check_field(self, "commission", least=0, below=1, hint="It is a fraction of the price")
        name = self.name.strip().lower() if isinstance(self.name, str) else ""
        if not name or name in _OWN_OPTIONS or name.startswith("accelerated +"):
            raise invalid("name", f"is {self.name!r}; give the buyer's name, and not that of another option")
        if (self.price is None) == (self.cash is None):
            raise InputError("give either a price for the whole policy, or the cash of a deal as quoted", "price")
        if self.cash is None and self.retained_benefit:
            raise invalid("retained_benefit", "goes with cash, not with a price; give the cash that the buyer pays")
        if self.price is None and self.minimum_share:
            raise invalid("minimum_share", "goes with a price, not with cash, which is to take or leave; remove it")


def quoted(offer: Offer) -> float:
    return offer.price or offer.cash or 0.0


def takes_a_part(offer: Offer) -> bool:
    """Return whether the buyer has agreed to a split."""
    return offer.price is not None and not isinstance(offer.minimum_share, Unstated) and offer.minimum_share < 1
