"""What a household should do with a life policy."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from preferences import Preference, expected_utility
from preferences.arrays import check_field
from preferences.batch import has_arrays
from preferences.errors import InputError, invalid
from problems.actuarial import Policy, Prognosis
from problems.actuarial.policies import RATE_HINT, net_benefit
from problems.households.household import Household
from problems.offers import Offer
from problems.resale import check_seller
from problems.tax import Tax

MOST_OFFERS = 20


@dataclass(frozen=True, kw_only=True, eq=False)
class Advice:
    """Choose among keeping a policy, the insurer's options and buyers' offers, on the household's own budget.

    The other parameters are as in `Resale`. The prognosis is split into months, and the
    utility's wealth is a year's needs.

    Parameters
    ----------
    investor_rate
        The yield that a buyer is taken to want, to show what a buyer could pay.
    """

    policy: Policy
    prognosis: Prognosis
    household: Household
    discount_rate: float
    offers: Sequence[Offer] = ()
    preference: Preference = field(default_factory=expected_utility)
    investor_rate: float = 0.15
    cash_needed: float = 0.0
    keep_at_least: float = 0.0
    bequest_weight: float = 1.0
    tax: Tax | None = None
    state: str | None = None

    def __post_init__(self) -> None:
        check_seller(self)
        check_field(self, "investor_rate", above=-0.5, below=2, hint=RATE_HINT)
        object.__setattr__(self, "offers", tuple(self.offers))
        if not isinstance(self.household, Household) or not all(isinstance(offer, Offer) for offer in self.offers):
            raise InputError("give the household as a Household, and each of the offers as an Offer")
        if any(has_arrays(value) for value in vars(self).values()):
            raise InputError("advice is for a single case; give numbers, not arrays")
        if len(self.offers) > MOST_OFFERS:
            raise invalid("offers", f"has {len(self.offers)} entries; the limit is {MOST_OFFERS}")
        for index, offer in enumerate(self.offers):
            if offer.name in [earlier.name for earlier in self.offers[:index]]:
                raise invalid(f"offers[{index}].name", "is that of an earlier offer; give each its own")
            if offer.retained_benefit >= net_benefit(self.policy):
                raise invalid(
                    f"offers[{index}].retained_benefit", "leaves the buyer nothing; give less than the benefit"
                )
