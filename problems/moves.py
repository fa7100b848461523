"""A policy's moves (sale, nonforfeiture, accelerated death benefit), and what each brings after commission and tax.

A household's policies have a state, so households/steps.py works out the same for any month.
"""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self

import numpy as np

from preferences.arrays import Array, PerCase
from preferences.tolerances import ROUNDING, TINY
from problems.actuarial.policies import Policy, accelerated_share, net_benefit
from problems.family import Credit
from problems.offers import Offer, quoted
from problems.tax import Tax, before_tax, brackets, tax_on, tax_on_settling_loan

#: The moves that give up no cover, and change the premiums or the loan.
Change = Literal["convert", "borrow", "pay-interest", "repay"]
#: In a "takeover" the heirs retain the share that is not sold, and in a "deal" a sum. "both" accelerates, then sells.
MoveKind = (
    Literal["keep", "keep-until", "sale", "takeover", "deal", "surrender", "paid-up", "accelerated", "both", "credit"]
    | Change
)
#: Today's steps are taken in this order, so that each set of them is tried once. Cash comes before it is spent, and a
#: rider before the conversion that would end it. The moves of one entry stand in for each other.
TODAYS_ORDER: list[tuple[MoveKind, ...]] = [
    ("accelerated",),
    ("sale", "deal"),
    ("surrender",),
    ("paid-up",),
    ("convert",),
    ("pay-interest", "repay"),
    ("keep-until",),
    ("borrow",),
    ("credit",),
]
#: Stands in as the policy of a move that is made on none.
_NO_POLICY = Policy(benefit=1.0)


class Effect(NamedTuple):
    """What a move brings, and the cover that it leaves."""

    proceeds: PerCase = 0.0
    tax: PerCase = 0.0
    #: The part that the owner still holds, with that part of the premiums and of the loan. It can lapse.
    kept: PerCase = 1.0
    #: What a buyer keeps in force for the heirs, whatever the owner would have paid.
    retained_share: PerCase = 0.0
    #: A benefit on which nothing is due or owed.
    paid_up: PerCase = 0.0

    def heirs_keep(self, policy: Policy) -> PerCase:
        """Return all of that cover, as it stands today."""
        return (self.kept + self.retained_share) * net_benefit(policy) + self.paid_up


@dataclass(frozen=True, eq=False)
class Move:
    """Something that can be done with any share of a policy from `low` to `high`.

    Attributes
    ----------
    price
        What is paid for the whole policy, before the commission.
    start, end
        The month of a later sale, and the month in which "keep-until" lets the policy lapse.
    first, then
        For "both", the acceleration and the sale. The first is taken whole, and the move's share is the two together.
    line
        For "credit", the line that it opens.
    """

    name: str
    kind: MoveKind
    policy: Policy
    tax: Tax | None = None
    price: PerCase = 0.0
    low: PerCase = 0.0
    high: PerCase = 1.0
    commission: PerCase = 0.0
    offer: Offer | None = None
    start: int = 0
    end: int | None = None
    first: Self | None = None
    then: Self | None = None
    line: Credit | None = None

    @property
    def takes_over(self) -> bool:
        """Whether the buyer takes the whole policy and pays every premium, so that the whole basis counts."""
        return self.kind in ("takeover", "deal")

    def effect(self, share: PerCase, payment: PerCase | None = None) -> Effect:
        """Return the effect of taking a share today, for a `payment` if not at the move's own price."""
        received = self.received(share, payment)
        tax = tax_on(self.tax, self.policy, received, self._part_given_up(share), surrender=self.kind == "surrender")
        brings = Effect(received if self.tax is None else received - tax, tax, 1 - self._part_given_up(share))
        if self.kind == "takeover":
            return brings._replace(retained_share=(1 - share) * self._part_given_up(share))
        if self.kind == "paid-up" and self.policy.paid_up_benefit is not None:
            tax = tax_on_settling_loan(self.tax, self.policy)
            return Effect(0.0 - tax, tax, kept=0.0, paid_up=self.policy.paid_up_benefit)
        return brings

    def received(self, share: PerCase, payment: PerCase | None = None) -> PerCase:
        """Return what is paid for a share, after the commission and before the tax."""
        if payment is None:
            payment = quoted(self.offer) if self.offer and self.kind == "deal" else share * self.price
        return payment * (1 - self.commission)

    def payment_for(self, share: PerCase, proceeds: PerCase) -> PerCase:
        """Return what a buyer must pay for a share to bring these proceeds."""
        return before_tax(self.tax, self.policy, proceeds, self._part_given_up(share)) / (1 - self.commission)

    def bends(self, per_share: PerCase, less: PerCase = 0.0) -> list[Array]:
        """Return the shares at which the rate of tax changes, when a buyer pays share × `per_share` − `less`."""
        if self.tax is None or self.tax.exempt or not (self.takes_over or np.any(less)):
            return []
        payments = [start / (1 - self.commission) for start in brackets(self.tax, self.policy)]
        if self.takes_over:
            return [(payment + less) / np.maximum(per_share, ROUNDING) for payment in payments]
        return [less / np.maximum(per_share - payment, ROUNDING) for payment in payments]

    def after(self, acceleration: Self) -> Self:
        """Return this sale as it follows the whole of an acceleration."""
        low = acceleration.high + self.low
        return replace(self, name=f"accelerated + {self.name}", kind="both", low=low, first=acceleration, then=self)

    def _part_given_up(self, share: PerCase) -> PerCase:
        return np.where(np.asarray(share) > 0, 1.0, 0.0)[()] if self.takes_over else share


def keeping(policy: Policy, until: int | None = None) -> Move:
    """Return keeping the policy: for good, or until a month."""
    kind: MoveKind = "keep" if until is None else "keep-until"
    return Move(kind, kind, policy, high=0.0, end=until)


def opening(line: Credit) -> Move:
    return Move(line.name, "credit", _NO_POLICY, high=0.0, line=line)


def surrendering(policy: Policy, tax: Tax | None) -> Move:
    """Return the surrender of any share. With no surrender value, that is a lapse."""
    return Move(
        "surrender", "surrender", policy, tax, 0.0 if policy.surrender_value is None else policy.surrender_value
    )


def selling(policy: Policy, tax: Tax | None, offer: Offer) -> Move:
    """Return the sale of any share that a buyer takes, or else the deal as it is quoted."""
    sale = Move(offer.name, "sale", policy, tax, quoted(offer), offer.minimum_share, 1.0, offer.commission, offer)
    if offer.cash is None:
        return sale
    share = 1 - offer.retained_benefit / net_benefit(policy)
    return replace(sale, kind="deal", price=offer.cash / share, low=share, high=share)


def insurers_moves(policy: Policy, tax: Tax | None) -> dict[MoveKind, Move]:
    """Return what the insurer offers, as far as it is known."""
    moves = [] if policy.surrender_value is None else [surrendering(policy, tax)]
    if policy.paid_up_benefit is not None:
        share = np.maximum(1 - policy.paid_up_benefit / net_benefit(policy), 0.0)
        moves.append(Move("paid-up", "paid-up", policy, tax, low=share, high=share))
    if policy.accelerated_benefit is not None:
        taken = accelerated_share(policy)
        price = policy.accelerated_benefit / np.maximum(taken, TINY)
        moves.append(Move("accelerated", "accelerated", policy, tax, price, high=taken))
    return {move.kind: move for move in moves}


def changes_of(policy: Policy) -> dict[Change, Move]:
    """Return the moves that change the policy's premiums or its loan, as far as there are data for them."""
    is_growing = bool(policy.loan and policy.loan_rate)
    is_open: dict[Change, bool] = {
        "convert": policy.conversion_premium is not None,
        "borrow": bool((policy.surrender_value or policy.cash_values or policy.account) and policy.loan_rate),
        "pay-interest": is_growing,
        "repay": is_growing,
    }
    return {kind: Move(kind, kind, policy, high=0.0) for kind, holds in is_open.items() if holds}


def moves_of(policy: Policy, tax: Tax | None, offers: list[Offer]) -> list[Move]:
    """Return the move of every option that there are data for, but for keeping the policy."""
    sales, own = [selling(policy, tax, offer) for offer in offers], insurers_moves(policy, tax)
    moves = [*sales, *(move for move in own.values() if move.kind != "accelerated" or move.price)]
    moves += [move for move in changes_of(policy).values() if move.kind == "convert"]
    if (advance := own.get("accelerated")) and advance.price and advance.high < 1:
        moves += [sale.after(advance) for sale in sales if sale.kind == "sale" and advance.high + sale.low <= 1]
    return moves
