"""The simulation of one plan through one future, month by month: its triggers, its steps and its timeline."""

from typing import NamedTuple

from preferences.arrays import Array
from problems.compiling import Record, Rows
from problems.households.buyers import Bid, appraise
from problems.households.futures import Future
from problems.households.holdings import NEVER, Holding, add_to_basis, is_at_rest
from problems.households.month import (
    Holdings,
    Purse,
    all_cash_values,
    all_coverage,
    estate,
    lasting_coverage,
    live_month,
    needs_a_step,
    open_month,
    reckon,
    settle,
    spare_coverage,
)
from problems.households.steps import (
    WHEN_NEEDED,
    Action,
    Instruction,
    Refusal,
    carry_out,
    choose_share,
    price_without_a_new_bid,
    quote,
    refusal_of,
)


class Setting(NamedTuple):
    """A case as records: what is known in advance, where the household starts, and room to work in."""

    #: A `Month` for each, and a `Schedule` for each month and holding.
    months: Array
    schedules: Array
    #: One `Purse`, and each `Holding`.
    purse: Array
    holdings: Array
    #: One `Holding` and one `Bid`, for a later buyer's sums.
    spare_holding: Array
    spare_bid: Array


class Spell(Record):
    """Months that are all alike, from `month` up to `end`."""

    month: int
    end: int
    shortfall: float
    #: On a death in one of them.
    estate: float


class Statement(Record):
    """The rest of a spell's timeline: a month's premiums, and where things stand at its end."""

    premiums: float
    savings: float
    coverage: float
    cash_value: float
    debt: float


def run_each(
    setting: Setting,
    plans: Array,
    futures: Rows[Future],
    horizons: Array,
    purses: Rows[Purse],
    holdings: Array,
    spells: Array,
    statements: Array,
    first_spells: Array,
) -> None:
    """Run each plan from today. Its last state is left in `purses` and `holdings`, and its spells follow each other."""
    for at in range(len(plans)):
        purses[at] = setting.purse[0]
        for place in range(holdings.shape[1]):
            holdings[at, place] = setting.holdings[place]
        first = first_spells[at]
        count = run(
            setting, plans[at], futures[at], horizons[at], purses[at], holdings[at], spells[first:], statements[first:]
        )
        first_spells[at + 1] = first + count


def run(
    setting: Setting,
    plan: Rows[Instruction],
    future: Future,
    horizon: int,
    purse: Purse,
    holdings: Holdings,
    spells: Rows[Spell],
    statements: Rows[Statement],
) -> int:
    """Live the months up to the horizon, and return the number of spells: none, if a step is refused."""
    purse.savings += future.windfall
    month, count, place = 0, 0, _next_step(plan, 0)
    while month < horizon:
        opening_savings, was_at_rest = purse.savings, _is_at_rest(purse, holdings)
        open_month(purse, holdings, month, setting.months[month], setting.schedules[month])
        while place < len(plan) and _is_due(plan[place], purse, holdings):
            _take(plan[place], setting, purse, holdings)
            if plan[place].refusal:
                return 0
            place = _next_step(plan, place + 1)
        if month == 0:
            purse.raised_today -= purse.premiums
        if place == len(plan) and purse.needs_step == NEVER and needs_a_step(purse, holdings):
            purse.needs_step = month
        live_month(purse, holdings)

        end = month + 1
        if was_at_rest and purse.savings == opening_savings and not purse.has_changed and _is_at_rest(purse, holdings):
            end = min(setting.months[month].next_change, horizon, _next_date(plan, place, holdings, month))
            for holding in holdings:
                add_to_basis(holding, (end - month - 1) * holding.premium_due)
        _write(spells[count], purse, holdings, end)
        if len(statements):
            _write_statement(statements[count], purse, holdings)
        month, count = end, count + 1
    if place < len(plan) and horizon == len(setting.months):
        plan[place].refusal = Refusal.NEVER_REACHED
        return 0
    return count


def _next_step(plan: Rows[Instruction], place: int) -> int:
    while place < len(plan) and plan[place].action == Action.NOTHING:
        place += 1
    return place


def _is_due(step: Instruction, purse: Purse, holdings: Holdings) -> bool:
    """A trigger sees only the past."""
    return needs_a_step(purse, holdings) if step.due == WHEN_NEEDED else step.due <= purse.month


def _take(step: Instruction, setting: Setting, purse: Purse, holdings: Holdings) -> None:
    """Take a step, or note why it is refused."""
    holding, step.month = holdings[step.holding], purse.month
    if 0 <= step.due < purse.month or not holding.kept:
        step.refusal = Refusal.DATE_HAS_PASSED if 0 <= step.due < purse.month else Refusal.POLICY_IS_GONE
        return
    step.takes_over &= purse.month == 0
    choose_share(step, holding, spare_coverage(purse, holdings))
    if step.action == Action.SELL and purse.month > 0:
        step.price = _later_price(step, holding, setting)
    else:
        step.price = price_without_a_new_bid(step, holding)
    quote(step, holding)
    step.refusal = refusal_of(step, holding, purse, setting.schedules[purse.month, step.holding].rider_is_open)
    if step.refusal:
        return
    carry_out(step, holding)
    if step.action == Action.GO_PAID_UP:
        settle(purse, 0.0, step.tax)
    else:
        purse.savings += step.proceeds
    if purse.month == 0:
        purse.raised_today += step.proceeds
    step.heirs_keep, step.kept, purse.has_changed = all_coverage(holdings), holding.kept, True
    step.lasting_coverage = lasting_coverage(holdings)
    reckon(purse, holdings)


def _later_price(step: Instruction, holding: Holding, setting: Setting) -> float:
    bid: Bid = setting.spare_bid[0]
    bid.force = step.force
    bid.allows_for_news = bid.clears_debt = step.is_planned
    appraise(bid, holding, setting.months, setting.schedules[:, step.holding], setting.spare_holding)
    return max(bid.benefit - bid.premiums, 0.0)


def _is_at_rest(purse: Purse, holdings: Holdings) -> bool:
    """Whether nothing but the savings moves by itself. If those stay too, each month repeats the one before."""
    for holding in holdings:
        if not is_at_rest(holding):
            return False
    return not purse.owed


def _next_date(plan: Rows[Instruction], place: int, holdings: Holdings, month: int) -> int:
    """The next month in which the plan acts, whatever the money does."""
    date = plan[place].due if place < len(plan) and plan[place].due != WHEN_NEEDED else NEVER
    for holding in holdings:
        if holding.kept_until > month:
            date = min(date, holding.kept_until)
    return date


def _write(spell: Spell, purse: Purse, holdings: Holdings, end: int) -> None:
    spell.month, spell.end, spell.shortfall, spell.estate = purse.month, end, purse.shortfall, estate(purse, holdings)
    if purse.shortfall > purse.rounding:
        purse.months_short += end - purse.month


def _write_statement(statement: Statement, purse: Purse, holdings: Holdings) -> None:
    statement.premiums, statement.savings, statement.debt = purse.premiums, purse.savings, purse.owed
    statement.coverage, statement.cash_value = all_coverage(holdings), all_cash_values(holdings)
    for holding in holdings:
        statement.debt += holding.debt
