"""One step of a plan: its share and its price in the month that it falls in, whether it is allowed, and its effect."""

import math
from enum import IntEnum

from preferences.tolerances import PRECISION, ROUNDING
from problems.compiling import Record
from problems.households.holdings import (
    Holding,
    accelerate,
    go_paid_up,
    income_in,
    net_benefit,
    net_cash_value,
    paid_up_benefit,
    repay,
    sell,
    surrender,
    tax_on_going_paid_up,
    tax_on_sale,
    withdrawn_by_surrender,
)
from problems.households.month import Purse
from problems.moves import MoveKind

#: As a step's month: the first in which the money would not do.
WHEN_NEEDED = -1
#: As its share: all that the move permits, and that leaves the heirs what they must keep.
THE_MOST = math.inf


class Action(IntEnum):
    """What a step does. `has_share` relies on the order of SELL, ACCELERATE and SURRENDER."""

    NOTHING = 0
    SELL = 1
    ACCELERATE = 2
    SURRENDER = 3
    GO_PAID_UP = 4
    CONVERT = 5
    BORROW = 6
    PAY_INTEREST = 7
    REPAY = 8
    KEEP_UNTIL = 9
    OPEN_CREDIT = 10


#: What each kind of move does.
ACTIONS: dict[MoveKind, Action] = {
    "sale": Action.SELL,
    "deal": Action.SELL,
    "takeover": Action.SELL,
    "accelerated": Action.ACCELERATE,
    "surrender": Action.SURRENDER,
    "paid-up": Action.GO_PAID_UP,
    "convert": Action.CONVERT,
    "borrow": Action.BORROW,
    "pay-interest": Action.PAY_INTEREST,
    "repay": Action.REPAY,
    "keep-until": Action.KEEP_UNTIL,
    "credit": Action.OPEN_CREDIT,
}


class StepRefusal(IntEnum):
    """Why a step cannot be taken."""

    NONE = 0
    NEVER_REACHED = 1
    DATE_HAS_PASSED = 2
    POLICY_IS_GONE = 3
    ALREADY_DONE = 4
    RIDER_IS_CLOSED = 5
    TOO_LATE_TO_CONVERT = 6
    SHARE_TOO_LARGE = 7
    SHARE_TOO_SMALL = 8
    NOTHING_TO_SPARE = 9
    WORTH_NOTHING = 10
    TAX_EXCEEDS_CASH = 11
    SAVINGS_TOO_LOW = 12
    NO_SPLIT_AGREED = 13
    SALE_TOO_SMALL = 14
    SALE_TOO_SOON = 15
    NO_BUYER = 16


class Instruction(Record):
    """A step as the loop takes it, and how it turned out."""

    action: int
    #: The place of its policy among the holdings, or of its line of credit.
    holding: int
    #: 0 for today, a later month, or WHEN_NEEDED.
    due: int
    wanted_share: float
    least_share: float
    most_share: float
    #: The market's rules: a sale is of all that may be sold, of no less a benefit, and later in no earlier a month.
    is_whole: bool
    #: The least part that another buyer has agreed to take. No split is counted on where that one could do.
    agreed_share: float
    smallest_sale: float
    earliest: int
    #: For the whole policy as it stands today.
    quoted_price: float
    commission: float
    #: The force of interest that a later buyer wants; and whether this is a plan's estimate, and not that of `wait`.
    force: float
    is_planned: bool
    #: A deal as quoted is for the whole policy, and the buyer keeps a sum or a share in force for the heirs.
    takes_over: bool
    retained_sum: float
    retained_share: float
    #: For KEEP_UNTIL.
    lapses_in: int

    refusal: int
    month: int
    share: float
    #: The most that could have been taken; and the most that would leave the heirs what they must keep.
    largest_share: float
    spare_share: float
    price: float
    proceeds: float
    tax: float
    #: After it: all the coverage, what counts of that for `keep_at_least`, and the part of its policy that is held.
    heirs_keep: float
    lasting_coverage: float
    kept: float


def has_share(step: Instruction) -> bool:
    """Whether it gives up a share that can be chosen."""
    return Action.SELL <= step.action <= Action.SURRENDER


def choose_share(step: Instruction, holding: Holding, spare_coverage: float) -> None:
    """A move with no share of its own is made on all that is kept."""
    most = min(step.most_share, holding.kept)
    if step.action == Action.CONVERT or (step.action == Action.ACCELERATE and holding.month >= holding.convert_by):
        most = min(most, holding.kept - holding.converted)
    step.largest_share = step.spare_share = most
    if has_share(step) and not step.takes_over and spare_coverage < net_benefit(holding) * (1 - ROUNDING):
        step.spare_share = min(most, holding.kept * spare_coverage / net_benefit(holding))
    step.share = step.spare_share if step.wanted_share == THE_MOST else min(step.wanted_share, most)


def price_without_a_new_bid(step: Instruction, holding: Holding) -> float:
    """The price for the whole policy, net of its loan. A quoted one moves with the benefit and the loan."""
    if step.action == Action.SURRENDER:
        return net_cash_value(holding) / holding.kept
    before_loan = (step.quoted_price + holding.quoted_loan) * (holding.benefit / holding.quoted_benefit)
    is_as_quoted = holding.benefit == holding.quoted_benefit and holding.debt == holding.kept * holding.quoted_loan
    return step.quoted_price if is_as_quoted else before_loan - holding.debt / holding.kept


def quote(step: Instruction, holding: Holding) -> None:
    """Work out the tax and the proceeds, at the step's share and price."""
    cash = step.share * step.price * (1 - step.commission) if has_share(step) else 0.0
    if step.action == Action.SURRENDER:
        step.tax = holding.income_rate * income_in(holding, withdrawn_by_surrender(holding, step.share))
    elif has_share(step) and not (step.action == Action.ACCELERATE and holding.rider_is_terminal):
        step.tax = tax_on_sale(holding, step.share, cash)
    elif step.action == Action.GO_PAID_UP:
        step.tax = tax_on_going_paid_up(holding)
    elif step.action == Action.REPAY:
        cash = -holding.debt
    step.proceeds = cash - step.tax


def refusal_of(step: Instruction, holding: Holding, purse: Purse, rider_is_open: bool) -> StepRefusal:
    if _is_done(step, holding):
        return StepRefusal.ALREADY_DONE
    if step.action == Action.ACCELERATE and not (rider_is_open and step.largest_share > PRECISION):
        return StepRefusal.RIDER_IS_CLOSED
    if step.action == Action.CONVERT and holding.month >= holding.convert_by:
        return StepRefusal.TOO_LATE_TO_CONVERT
    if step.largest_share + PRECISION < step.wanted_share < THE_MOST or (step.takes_over and holding.kept < 1):
        return StepRefusal.SHARE_TOO_LARGE
    if step.wanted_share == THE_MOST and step.share <= PRECISION:
        return StepRefusal.NOTHING_TO_SPARE
    if step.share < min(step.least_share, holding.kept) - PRECISION:
        return StepRefusal.SHARE_TOO_SMALL
    if step.action == Action.SELL and _markets_refusal(step, holding) != StepRefusal.NONE:
        return _markets_refusal(step, holding)
    if _is_worthless(step, holding):
        return StepRefusal.WORTH_NOTHING
    if step.action == Action.SURRENDER or step.action == Action.REPAY:
        spare = max(purse.savings - purse.income - purse.lump_sum, 0.0)
        return StepRefusal.SAVINGS_TOO_LOW if spare + step.proceeds < -purse.rounding else StepRefusal.NONE
    return StepRefusal.TAX_EXCEEDS_CASH if has_share(step) and step.proceeds < -purse.rounding else StepRefusal.NONE


def _markets_refusal(step: Instruction, holding: Holding) -> StepRefusal:
    """Buyers take whole policies, and a sale takes months to close. One that has an offer can always be sold whole."""
    is_forced_split = abs(step.share - step.spare_share) <= PRECISION and step.share < step.agreed_share
    if step.is_whole and abs(step.share - holding.kept) > PRECISION and not is_forced_split:
        return StepRefusal.NO_SPLIT_AGREED
    if step.share < 1 - PRECISION and step.share * holding.benefit < step.smallest_sale * (1 - PRECISION):
        return StepRefusal.SALE_TOO_SMALL
    return StepRefusal.SALE_TOO_SOON if holding.month < step.earliest else StepRefusal.NONE


def _is_done(step: Instruction, holding: Holding) -> bool:
    if step.action == Action.ACCELERATE:
        return holding.has_accelerated
    if step.action == Action.CONVERT:
        return holding.converted >= holding.kept
    if step.action == Action.BORROW:
        return holding.may_draw
    if step.action == Action.PAY_INTEREST:
        return holding.pays_interest or not holding.debt
    return step.action == Action.REPAY and not holding.debt


def _is_worthless(step: Instruction, holding: Holding) -> bool:
    """Giving a policy up for nothing raises no money when that is needed, and no later buyer takes one for nothing."""
    if step.action == Action.GO_PAID_UP:
        return holding.month > 0 and paid_up_benefit(holding) <= 0
    may_be_free = step.due == 0 or (step.action == Action.SURRENDER and step.due != WHEN_NEEDED)
    return has_share(step) and not may_be_free and step.price <= ROUNDING * holding.benefit


def carry_out(step: Instruction, holding: Holding, purse: Purse) -> None:
    """Change the policy, and the savings. The tax on going paid-up is owed, as that on a lapse is."""
    if step.action == Action.GO_PAID_UP:
        purse.owed += step.tax
    else:
        purse.savings += step.proceeds
    if purse.month == 0:
        purse.cash_today += step.proceeds
    if step.action == Action.SELL:
        if step.takes_over:
            holding.retained_sum, holding.retained_share = step.retained_sum, step.retained_share
            holding.retained_loan = step.retained_share * holding.debt
        sell(holding, step.share)
    elif step.action == Action.ACCELERATE:
        accelerate(holding, step.share)
    elif step.action == Action.SURRENDER:
        surrender(holding, step.share)
    elif step.action == Action.GO_PAID_UP:
        go_paid_up(holding)
    elif step.action == Action.CONVERT:
        holding.converted = min(holding.converted + step.share, holding.kept)
    elif step.action == Action.BORROW:
        holding.may_draw = True
    elif step.action == Action.PAY_INTEREST:
        holding.pays_interest = True
    elif step.action == Action.REPAY:
        repay(holding)
    elif step.action == Action.KEEP_UNTIL:
        holding.kept_until = step.lapses_in
    step.kept = holding.kept
