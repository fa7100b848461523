"""What a household should do with its life policies: a viatical or life settlement, or an alternative to one."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import cast

from preferences import Preference, expected_utility
from preferences.arrays import check_field
from preferences.batch import has_arrays
from preferences.errors import InputError, conflict, invalid, missing
from problems.actuarial import Policy, Prognosis
from problems.actuarial.policies import RATE_HINT, net_benefit
from problems.actuarial.prognosis import LastSurvivor
from problems.family import REVERSE_MORTGAGE, Credit, Home, Survivor, equity, estimated_reverse_mortgage
from problems.household import Household, Medicaid
from problems.offers import Offer
from problems.planning import Planning
from problems.resale import check_seller
from problems.states import is_a_state
from problems.tax import Tax
from problems.thresholds import SMALLEST_SALE

MOST_OFFERS, MOST_POLICIES, MOST_LINES = 20, 5, 5
_MOVES = ("keep", "keep-until", "surrender", "paid-up", "accelerated", "convert", "borrow", "pay-interest", "repay")


@dataclass(frozen=True, kw_only=True, eq=False)
class Advice:
    """Plan what to do with life policies, on the household's own budget. `decide.solve` gives an `AdviceResult`.

    The prognosis is split into months, and the utility's wealth is a year's needs.

    Parameters
    ----------
    policy, policies
        One policy, or up to five on the same life, each with a name.
    prognosis, household
        The `Prognosis` of the insured, and the `Household` that pays the bills.
    offers
        Up to twenty, each an `Offer`.
    preference, discount_rate, cash_needed, keep_at_least, bequest_weight, tax, state
        As in `Resale`.
    investor_rate
        The yield that a buyer is taken to want, to show what a buyer could pay.
    plan, medicaid
        A `Planning`; and, for long-term care, the rules of `Medicaid`.
    credit, home, survivor
        Up to five lines of `Credit`; the `Home`; and the `Survivor` who will live on what is left.

    Raises
    ------
    ValueError
        For a number outside its range, or parts that do not go together, such as an offer for no policy.

    Examples
    --------
    Someone whose income covers everything has no reason to sell cheaply:

    >>> advice = Advice(
    ...     policy=Policy(benefit=200_000, premium=1200),
    ...     prognosis=Prognosis.from_doctor(doctor_months=9, course="cancer", age=70, sex="female"),
    ...     household=Household(savings=50_000, income=60_000, spending=40_000),
    ...     offers=[Offer(name="A", price=90_000)],
    ...     discount_rate=0.03,
    ... )
    >>> decide.solve(advice).plan["steps"]
    []
    """

    policy: Policy | None = None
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
    policies: Sequence[Policy] = ()
    plan: Planning = field(default_factory=Planning)
    medicaid: Medicaid | None = None
    credit: Sequence[Credit] = ()
    home: Home | None = None
    survivor: Survivor | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "offers", tuple(self.offers))
        object.__setattr__(self, "policies", tuple(self.policies))
        if self.policy is not None and self.policies:
            raise conflict("policies", "stands in place of policy; give one of them")
        check_seller(self, policies_of(self))
        check_field(self, "investor_rate", above=-0.5, below=2, hint=RATE_HINT)
        if not isinstance(self.household, Household) or not all(isinstance(offer, Offer) for offer in self.offers):
            raise InputError("give the household as a Household, and each of the offers as an Offer")
        if not (isinstance(self.plan, Planning) and isinstance(self.medicaid, Medicaid | None)):
            raise InputError("give the plan as a Planning, and medicaid as a Medicaid")
        if any(has_arrays(value) for value in (*vars(self).values(), *self.policies)):
            raise InputError("advice is for a single case; give numbers, not arrays")
        self._check_policies()
        self._check_offers()
        self._check_family()
        self._check_credit()

    def _check_family(self) -> None:
        if not (isinstance(self.home, Home | None) and isinstance(self.survivor, Survivor | None)):
            raise InputError("give the home as a Home, and the survivor as a Survivor")
        if self.survivor and has_two_lives(self):
            raise conflict("survivor", "does not go with a partner, who is the second life of the policy; remove one")

    def _check_credit(self) -> None:
        object.__setattr__(self, "credit", tuple(self.credit))
        if len(self.credit) > MOST_LINES or not all(isinstance(line, Credit) for line in self.credit):
            raise invalid("credit", f"must be a list of up to {MOST_LINES} lines, each a Credit")
        taken = dict.fromkeys(_MOVES, "a move") | {offer.name.strip().casefold(): "an offer" for offer in self.offers}
        on_home = 0.0
        for index, line in enumerate(self.credit):
            key, name = f"credit[{index}]", line.name.strip().casefold()
            if name in taken or (name == REVERSE_MORTGAGE and not line.on_home):
                raise conflict(f"{key}.name", f"is that of {taken.get(name, 'a line on_home')}; give it its own")
            taken[name] = "an earlier line"
            if line.on_home:
                on_home += line.limit
            if line.on_home and self.home is None:
                raise conflict(f"{key}.on_home", "needs a home; add home, with its value, or remove it")
            if on_home > equity(self.home):
                raise conflict(
                    f"{key}.limit", "takes the credit on the home above home.value less home.mortgage; check them"
                )

    def _check_policies(self) -> None:
        if len(self.policies) > MOST_POLICIES:
            raise invalid("policies", f"has {len(self.policies)} entries; the limit is {MOST_POLICIES}", "too-large")
        for index, policy in enumerate(self.policies):
            if not (isinstance(policy.name, str) and policy.name.strip()):
                raise missing(f"policies[{index}].name", "give each policy a name")
            if policy.name in [earlier.name for earlier in self.policies[:index]]:
                raise conflict(f"policies[{index}].name", "is that of an earlier policy; give each its own")

    def _check_offers(self) -> None:
        if len(self.offers) > MOST_OFFERS:
            raise invalid("offers", f"has {len(self.offers)} entries; the limit is {MOST_OFFERS}", "too-large")
        policies = policies_of(self)
        names = ", ".join(f'"{policy.name}"' for policy in policies if policy.name)
        for index, offer in enumerate(self.offers):
            key, matches = f"offers[{index}]", [policy for policy in policies if offer in offers_for(self, policy)]
            if len(matches) != 1:
                found = (
                    "is missing" if offer.policy is None else f'is "{offer.policy}", which is not among the policies'
                )
                raise invalid(
                    f"{key}.policy", f"{found}; " + (f"give one of the policies: {names}" if names else "remove it")
                )
            if offer.name in [each.name for each in self.offers[:index] if each in offers_for(self, matches[0])]:
                raise conflict(f"{key}.name", "is that of an earlier offer; give each its own")
            if offer.retained_benefit >= net_benefit(matches[0]):
                raise invalid(f"{key}.retained_benefit", "leaves the buyer nothing; give less than the benefit")


def policies_of(advice: Advice) -> Sequence[Policy]:
    return advice.policies or [cast(Policy, advice.policy)]


def offers_for(advice: Advice, policy: Policy) -> list[Offer]:
    return [offer for offer in advice.offers if offer.policy in (None, policy.name)]


def lines_of(advice: Advice) -> list[Credit]:
    """Return the lines of credit, with an estimated reverse mortgage where nothing speaks against one."""
    may_estimate = not (advice.medicaid or any(line.on_home for line in advice.credit))
    estimate = estimated_reverse_mortgage(advice.home, advice.survivor) if advice.home and may_estimate else None
    return [*advice.credit, *([estimate] if estimate else [])]


def policy_key(advice: Advice, place: int) -> str:
    """Return the key of a policy in the case."""
    return f"policies[{place}]" if advice.policies else "policy"


def has_two_lives(advice: Advice) -> bool:
    """Return whether the policy pays at a second death."""
    return isinstance(advice.prognosis, LastSurvivor)


def has_heirs(advice: Advice) -> bool:
    """Return whether what is left counts for anyone."""
    return bool(advice.bequest_weight or advice.survivor)


def smallest_sale(advice: Advice) -> float:
    """Return the least benefit that a buyer bids for."""
    if advice.plan.smallest_sale is not None:
        return advice.plan.smallest_sale
    return SMALLEST_SALE if advice.tax or advice.medicaid or is_a_state(advice.state) else 0.0
