"""A policy's value to a buyer: the actuarial present value of its benefit less its premiums, with optimal lapse."""

import math

from preferences.arrays import Array
from preferences.tolerances import NOISE
from problems.compiling import Record, Rows
from problems.households.holdings import Holding, Schedule, begin_month, bill, end_month, net_benefit
from problems.households.month import Month


class Bid(Record):
    """A buyer's terms, and what the buyer then expects for the whole policy."""

    #: The force of interest that the buyer wants.
    force: float
    #: With a benefit that the heirs retain, the buyer may never stop paying.
    retained_sum: float
    allows_for_news: bool
    #: Whether a debt that is held against the cash value is repaid from the price. Any other goes with the policy.
    clears_debt: bool

    benefit: float
    premiums: float


def appraise(bid: Bid, holding: Holding, months: Rows[Month], schedules: Rows[Schedule], spare: Rows[Holding]) -> None:
    """Fill in a bid. The buyer converts while that is open and worth more, and pays an account only the least."""
    bid.benefit, bid.premiums = 0.0, math.inf
    may_convert = holding.month < holding.convert_by
    cleared = holding.debt - holding.unchecked_debt if bid.clears_debt else 0.0
    for converts in (False, True):
        if converts and not may_convert:
            break
        spare[0] = holding
        bought = spare[0]
        bought.pays_least, bought.pays_interest = True, False
        if may_convert:
            bought.converted = bought.kept if converts else 0.0
        bought.debt -= cleared
        _keep_in_force(bid, bought, months, schedules)
    bid.premiums += cleared / holding.kept


def appraise_each(
    bids: Rows[Bid],
    holdings: Rows[Holding],
    place: int,
    months: Rows[Month],
    schedules: Array,
    spare: Rows[Holding],
) -> None:
    for bid in bids:
        appraise(bid, holdings[place], months, schedules[:, place], spare)


def _keep_in_force(bid: Bid, bought: Holding, months: Rows[Month], schedules: Rows[Schedule]) -> None:
    """Try each month as the last that the buyer pays for, and note it in the bid if it is the best so far."""
    benefit, premiums, discount = 0.0, 0.0, math.exp(-bid.force / 12)
    weight = 1 / bought.kept
    for month in range(bought.month, len(months)):
        begin_month(bought, schedules[month], month)
        premiums += weight * bill(bought)
        end_month(bought)
        survival = months[month].later_survival if bid.allows_for_news else months[month].survival
        retained = bid.retained_sum if month < bought.term_ends else 0.0
        benefit += weight * discount * (1 - survival) * max(net_benefit(bought) - retained, 0.0)
        weight *= discount * survival
        is_last = month == len(months) - 1 or not bought.kept or (weight < NOISE and bid.force >= 0)
        may_stop = is_last or not retained or month + 1 == bought.term_ends
        if may_stop and benefit - premiums > bid.benefit - bid.premiums:
            bid.benefit, bid.premiums = benefit, premiums
        if is_last:
            return
