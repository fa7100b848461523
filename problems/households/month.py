"""The state transition of a household's month, with lapse and ruin, in the order of docs/mathematics.md.

1. `open_month`: the income comes in, and any excess over a limit of credit is paid. run.py then takes the steps.
2. `draw_what_is_lacking`: credit for premiums pays them, and loans and other credit give the rest.
3. `means_for_premiums`: essentials come before a large premium.
4. `pay_premiums`: a policy that cannot be paid for is surrendered.
5. `pay_spending` and `close_month`: what is left repays debts, and interest is added.
"""

import math

from preferences.tolerances import NOISE
from problems.compiling import Record, Rows
from problems.households.credit import Lines, all_room, balances, draw, pay_excess, repay_dear_lines, room
from problems.households.holdings import (
    NEVER,
    Holding,
    Schedule,
    begin_month,
    bill,
    bill_for,
    borrow,
    coverage,
    due,
    end_month,
    go_paid_up,
    is_carried_by,
    lapse,
    loan_room,
    net_benefit,
    net_cash_value,
    paid_up_benefit,
    tax_on_ending,
    tax_on_loan,
)
from problems.thresholds import SMALL_PREMIUM

Holdings = Rows[Holding]


class Month(Record):
    """What is known in advance of one month."""

    income: float
    #: The part of it that is SSI.
    ssi: float
    spending: float
    #: `spend_now`, in the first month.
    lump_sum: float
    #: The chance to live through it; and the same as a later buyer takes it, who allows for news of health.
    survival: float
    later_survival: float
    #: The next month that differs from this one, here or in a policy's schedule.
    next_change: int


class Purse(Record):
    """A household's money, apart from its policies."""

    # What does not change.
    savings_growth: float
    essential_share: float
    family_pays_premiums: bool
    keep_at_least: float
    home_equity: float
    has_spouse: bool
    has_medicaid: bool
    asset_limit: float
    funeral_allowance: float
    medicaid_worth: float
    #: The savings above which SSI stops.
    ssi_limit: float
    #: The largest sum that is a rounding error, and the largest shortfall that does not count as running out.
    rounding: float
    negligible: float

    # This month.
    month: int
    income: float
    spending: float
    lump_sum: float
    #: With any loan interest that is due. They are billed first, and in the end are those that were paid.
    premiums: float
    #: The same without any policy whose dividend exceeds its premium; and what credit for premiums could pay.
    before_dividends: float
    premium_credit: float
    is_on_medicaid: bool
    shortfall: float
    #: Whether a step was taken, or a policy ended.
    has_changed: bool

    # The state.
    savings: float
    #: What could not be paid of the lump sum, or of the tax on a loan that was settled.
    owed: float

    # What has happened so far. Each month is the first in which it did, or NEVER.
    runs_out: int
    medicaid_from: int
    #: When a further step would be needed, after the plan's last.
    needs_step: int
    months_short: int
    #: When a policy could not be paid for; its place, its premium and its coverage then; and the cash that it brought.
    lapses: int
    lapsed_holding: int
    lapsed_premium: float
    lapsed_coverage: float
    lapsed_cash: float
    lapse_tax: float
    #: What today's steps brought, today's premiums after them, and what was left unpaid of the lump sum.
    cash_today: float
    premiums_today: float
    lump_sum_unpaid: float


def open_month(
    purse: Purse, holdings: Holdings, lines: Lines, month: int, known: Month, schedules: Rows[Schedule]
) -> None:
    """The income comes in, and the bills."""
    purse.month, purse.has_changed = month, False
    purse.spending, purse.lump_sum = known.spending, known.lump_sum
    purse.income = known.income - ssi_lost(purse, known.ssi)
    purse.savings = pay_excess(lines, purse.savings + purse.income)
    for place in range(len(holdings)):
        holding = holdings[place]
        begin_month(holding, schedules[place], month)
        if month == holding.kept_until and holding.kept:
            holding.planned_lapse_tax = tax_on_ending(holding, 0.0)
            settle(purse, 0.0, holding.planned_lapse_tax)
            lapse(holding)
    reckon(purse, holdings, lines)


def ssi_lost(purse: Purse, ssi: float) -> float:
    """SSI stops while savings are over its limit (20 CFR 416.1205). No more than the excess is lost."""
    return min(ssi, max(purse.savings - purse.ssi_limit, 0.0))


def reckon(purse: Purse, holdings: Holdings, lines: Lines) -> None:
    """Work out the month's premiums, and whether Medicaid's rules apply."""
    for holding in holdings:
        bill(holding)
    _add_up_premiums(purse, holdings)
    purse.premium_credit = min(all_room(lines, True), spare_coverage(purse, holdings, lines))
    if purse.has_medicaid:
        may_keep = medicaid_room(purse, holdings)
        purse.is_on_medicaid = (
            may_keep >= -purse.rounding
            and purse.income < purse.spending + own_premiums(purse) - purse.rounding
            and -lacking(purse) < may_keep - purse.rounding
        )


def _add_up_premiums(purse: Purse, holdings: Holdings) -> None:
    purse.premiums = purse.before_dividends = 0.0
    for holding in holdings:
        purse.premiums += due(holding)
        purse.before_dividends += max(due(holding), 0.0)


def medicaid_room(purse: Purse, holdings: Holdings) -> float:
    """The savings that Medicaid lets the household keep beside its cash values."""
    return purse.asset_limit - max(all_cash_values(holdings) - purse.funeral_allowance, 0.0)


def lacking(purse: Purse) -> float:
    """What the savings, with the income in them, lack of the month's needs. Below 0, it is what they would leave."""
    return own_premiums(purse) + purse.spending + purse.lump_sum - purse.savings


def own_premiums(purse: Purse) -> float:
    """What credit for premiums would leave of them."""
    return purse.premiums - min(purse.premium_credit, purse.before_dividends)


def needs_a_step(purse: Purse, holdings: Holdings, lines: Lines) -> bool:
    """Whether the savings, the income and the open credit would not cover the month, or Medicaid's rules apply."""
    if purse.is_on_medicaid:
        return True
    return lacking(purse) > purse.rounding and lacking(purse) > open_credit(purse, holdings, lines) + purse.rounding


def live_month(purse: Purse, holdings: Holdings, lines: Lines) -> None:
    """Go through the rest of the month, after its steps."""
    draw_what_is_lacking(purse, holdings, lines)
    pay_premiums(purse, holdings, lines)
    pay_lump_sum(purse)
    pay_spending(purse, holdings)
    close_month(purse, holdings, lines)


# 2. Loans and credit


def open_credit(purse: Purse, holdings: Holdings, lines: Lines) -> float:
    """The cash that the open loans and lines could still give, but for those for premiums."""
    cash, spare = all_room(lines, False), spare_coverage(purse, holdings, lines)
    for holding in holdings:
        loan = min(loan_room(holding), spare)
        cash, spare = cash + loan - tax_on_loan(holding, loan), spare - loan
    return cash


def draw_what_is_lacking(purse: Purse, holdings: Holdings, lines: Lines) -> None:
    """On Medicaid, a loan draws for the lump sum alone."""
    wanted = lacking(purse)
    if purse.is_on_medicaid:
        wanted = min(wanted, purse.lump_sum - max(purse.savings - purse.income, 0.0))
    while wanted > purse.rounding:
        loan, line = _cheapest_loan(purse, holdings, lines), _cheapest_line(purse, lines)
        if line >= 0 and (loan < 0 or lines[line].growth < holdings[loan].loan_growth):
            cash = draw(lines[line], wanted)
        elif loan >= 0:
            most = min(loan_room(holdings[loan]), spare_coverage(purse, holdings, lines))
            cash = borrow(holdings[loan], wanted, most)
        else:
            return
        purse.savings, wanted = purse.savings + cash, wanted - cash


def _cheapest_loan(purse: Purse, holdings: Holdings, lines: Lines) -> int:
    """The place of the one that has room, or −1."""
    cheapest = -1
    for place in range(len(holdings)):
        has_room = loan_room(holdings[place]) > purse.rounding
        if has_room and (cheapest < 0 or holdings[place].loan_growth < holdings[cheapest].loan_growth):
            cheapest = place
    return cheapest if cheapest >= 0 and spare_coverage(purse, holdings, lines) > purse.rounding else -1


def _cheapest_line(purse: Purse, lines: Lines) -> int:
    for place in range(len(lines)):
        if room(lines[place]) > purse.rounding and not lines[place].premiums_only:
            return place
    return -1


# 3 and 4. Premiums


def means_for_premiums(purse: Purse, savings: float) -> float:
    """Essentials come first, but a small premium is found somehow. On Medicaid the income goes to the care."""
    small = min(savings, SMALL_PREMIUM * purse.spending)
    if purse.is_on_medicaid:
        return max(savings - min(purse.income, purse.spending), small if purse.has_spouse else 0.0, 0.0)
    return max(savings - purse.essential_share * purse.spending, small, 0.0)


def pay_premiums(purse: Purse, holdings: Holdings, lines: Lines) -> None:
    """Of the policies that cannot be paid for, the dearest goes first, since its cash value may save the others."""
    for holding in holdings:
        if holding.kept and not is_carried_by(holding, holding.premium_due):
            _end_policy(purse, holding, 0.0, holding.has_missed_a_premium)
    unpaid = -1 if purse.family_pays_premiums else _dearest_unpaid(purse, holdings)
    while unpaid >= 0:
        _go_unpaid(purse, holdings[unpaid])
        unpaid = _dearest_unpaid(purse, holdings)
    _add_up_premiums(purse, holdings)
    purse.savings -= own_premiums(purse)
    lent = purse.premiums - own_premiums(purse)
    for line in lines:
        if line.premiums_only:
            lent -= draw(line, lent)


def _dearest_unpaid(purse: Purse, holdings: Holdings) -> int:
    """Its place, or −1. The holdings are in the order of their premium for each unit of benefit, and are paid so."""
    dividends = purse.before_dividends - purse.premiums
    means, dearest = purse.premium_credit + means_for_premiums(purse, purse.savings + dividends), -1
    for place in range(len(holdings)):
        wanted = max(due(holdings[place]), 0.0)
        if wanted > max(means, 0.0) + NOISE * (purse.spending + wanted):
            dearest = place
        else:
            means -= wanted
    return dearest


def _go_unpaid(purse: Purse, holding: Holding) -> None:
    """An account goes without its premium, each month afresh. Any other policy is surrendered."""
    if not is_carried_by(holding, 0.0):
        _end_policy(purse, holding, 0.0, True)
    elif holding.has_account and holding.premium_due:
        holding.has_missed_a_premium = True
        bill_for(holding, 0.0)
    else:
        _end_policy(purse, holding, net_cash_value(holding), True)


def _end_policy(purse: Purse, holding: Holding, cash: float, was_unpaid: bool) -> None:
    """End it for some `cash`. On Medicaid it goes paid-up instead, if that was quoted and it has no debt."""
    unpaid, lost, tax = due(holding), net_benefit(holding), tax_on_ending(holding, cash)
    if purse.is_on_medicaid and not holding.debt and not holding.has_account and paid_up_benefit(holding) > 0:
        go_paid_up(holding)
        lost, cash, tax = lost - holding.paid_up, 0.0, 0.0
    else:
        lapse(holding)
    settle(purse, cash, tax)
    if was_unpaid and purse.lapses >= purse.month:
        purse.lapses, purse.lapsed_holding = purse.month, holding.place
        purse.lapsed_premium += unpaid
        purse.lapsed_coverage += lost
        purse.lapsed_cash += cash
        purse.lapse_tax += tax


def settle(purse: Purse, cash: float, tax: float) -> None:
    """A policy's last cash joins the savings, less its tax. What that cannot pay of the tax is owed."""
    purse.savings += max(cash - tax, 0.0)
    purse.owed += max(tax - cash, 0.0)
    purse.has_changed = True


# 5. Spending, debts and interest


def pay_lump_sum(purse: Purse) -> None:
    """It takes all but the income that the month's spending needs. What that leaves unpaid is owed."""
    if purse.lump_sum:
        paid = min(purse.lump_sum, max(purse.savings - min(purse.income, purse.spending), 0.0))
        purse.savings -= paid
        purse.lump_sum_unpaid = purse.lump_sum - paid
        purse.owed += purse.lump_sum_unpaid


def pay_spending(purse: Purse, holdings: Holdings) -> None:
    """Pay it as far as the savings go. They are below 0 by any premiums that the family paid."""
    left = max(purse.savings - purse.spending, 0.0)
    from_medicaid = 0.0
    if purse.is_on_medicaid:
        after_care = purse.savings - min(purse.income, purse.spending)
        left = max(left, min(after_care, medicaid_room(purse, holdings)))
        from_medicaid = purse.spending + left - purse.savings
        if purse.family_pays_premiums:
            from_medicaid -= max(-after_care, 0.0)
    unpaid = purse.spending + left - purse.savings if purse.savings - purse.spending < left else 0.0
    purse.savings, purse.shortfall = left, unpaid - purse.medicaid_worth * from_medicaid
    if unpaid > purse.negligible and purse.runs_out == NEVER:
        purse.runs_out = purse.month
    if from_medicaid > purse.negligible and purse.medicaid_from == NEVER:
        purse.medicaid_from = purse.month


def close_month(purse: Purse, holdings: Holdings, lines: Lines) -> None:
    """What is left repays what is owed, and then dear credit, but not on Medicaid. Then all interest is added."""
    repaid = min(purse.owed, purse.savings)
    purse.savings, purse.owed = purse.savings - repaid, purse.owed - repaid
    if not purse.is_on_medicaid:
        purse.savings = repay_dear_lines(lines, purse.savings, purse.savings_growth)
    purse.savings *= purse.savings_growth
    purse.owed *= purse.savings_growth
    for line in lines:
        line.balance *= line.growth
    for holding in holdings:
        end_month(holding)


# Totals


def all_coverage(holdings: Holdings) -> float:
    """What a death would pay, net of the loans."""
    total = 0.0
    for holding in holdings:
        total += coverage(holding)
    return total


def lasting_coverage(holdings: Holdings, lines: Lines) -> float:
    """The same, without what is planned to lapse, and net of credit for premiums."""
    total = -balances(lines)[1]
    for holding in holdings:
        to_lapse = 0.0 if holding.kept_until == NEVER else net_benefit(holding)
        total += coverage(holding) - to_lapse
    return total


def all_cash_values(holdings: Holdings) -> float:
    """Net of the loans."""
    total = 0.0
    for holding in holdings:
        total += net_cash_value(holding) + holding.paid_up_cash
    return total


def spare_coverage(purse: Purse, holdings: Holdings, lines: Lines) -> float:
    """The coverage beyond what the heirs must keep."""
    return max(lasting_coverage(holdings, lines) - purse.keep_at_least, 0.0) if purse.keep_at_least else math.inf


def estate(purse: Purse, holdings: Holdings, lines: Lines) -> tuple[float, float]:
    """What a death would leave without the home, and of the home. All else that is owed comes off, even below 0."""
    plain, for_premiums, on_home = balances(lines)
    funds = purse.savings + all_coverage(holdings) - purse.owed - plain - for_premiums
    return funds, max(purse.home_equity - on_home, 0.0)
