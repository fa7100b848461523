"""The simulation of one plan through one future, month by month: its triggers, its steps and its timeline."""

from typing import NamedTuple

from preferences.arrays import Array
from problems.compiling import Record, Rows
from problems.households.buyers import Bid, appraise
from problems.households.credit import Line, Lines, balances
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
    own_premiums,
    reckon,
    spare_coverage,
)
from problems.households.steps import (
    WHEN_NEEDED,
    Action,
    Instruction,
    StepRefusal,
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
    #: One `Purse`, each `Holding`, and each `Line`.
    purse: Array
    holdings: Array
    lines: Array
    #: One `Holding` and one `Bid`, for a later buyer's sums.
    spare_holding: Array
    spare_bid: Array


class Spell(Record):
    """Months that are all alike, from `month` up to `end`."""

    month: int
    end: int
    shortfall: float
    #: On a death in one of them; and the same without the home.
    estate: float
    funds: float


class Statement(Record):
    """The rest of a spell's timeline: a month's premiums, and where things stand at its end."""

    premiums: float
    savings: float
    coverage: float
    cash_value: float
    debt: float


class Results(NamedTuple):
    """Where some runs are written. Each has a row of `Instruction`s, and ends with a purse, holdings and lines."""

    steps: Array
    purses: Array
    holdings: Array
    lines: Array
    #: The `Spell`s of all the runs, one after another, with any `Statement`s; and where each run's begin.
    spells: Array
    statements: Array
    first_spells: Array


def run_each(setting: Setting, futures: Rows[Future], horizons: Array, results: Results) -> None:
    """Run each plan from today, through its own future."""
    for at in range(len(futures)):
        results.purses[at] = setting.purse[0]
        for place in range(results.holdings.shape[1]):
            results.holdings[at, place] = setting.holdings[place]
        for place in range(len(setting.lines)):
            results.lines[at, place] = setting.lines[place]
        results.first_spells[at + 1] = run(setting, futures[at], horizons[at], results, at)


def run(setting: Setting, future: Future, horizon: int, results: Results, at: int) -> int:
    """Live one plan's months up to the horizon, and return where its spells end. One that is refused has none."""
    plan, purse, holdings, lines = results.steps[at], results.purses[at], results.holdings[at], results.lines[at]
    month, place, spell = 0, _next_step(plan, 0), int(results.first_spells[at])
    first_spell = spell
    purse.savings += future.windfall
    while month < horizon:
        opening_savings, was_at_rest = purse.savings, _is_at_rest(purse, holdings, lines)
        open_month(purse, holdings, lines, month, setting.months[month], setting.schedules[month])
        while place < len(plan) and _is_due(plan[place], purse, holdings, lines):
            plan[place].refusal = _take(plan[place], setting, future, purse, holdings, lines)
            if plan[place].refusal and not future.passes_over:
                return first_spell
            place = _next_step(plan, place + 1)
        if month == 0:
            purse.premiums_today = own_premiums(purse)
        if place == len(plan) and purse.needs_step == NEVER and needs_a_step(purse, holdings, lines):
            purse.needs_step = month
        live_month(purse, holdings, lines)

        end = month + 1
        is_unchanged = purse.savings == opening_savings and not purse.has_changed
        if was_at_rest and is_unchanged and _is_at_rest(purse, holdings, lines):
            end = min(setting.months[month].next_change, horizon, _next_date(plan, place, holdings, month))
            for holding in holdings:
                add_to_basis(holding, (end - month - 1) * holding.premium_due)
        _write(results.spells[spell], purse, holdings, lines, end)
        if len(results.statements):
            _write_statement(results.statements[spell], purse, holdings, lines)
        month, spell = end, spell + 1
    if place == len(plan) or horizon < len(setting.months):
        return spell
    for step in plan[place:]:
        step.refusal = StepRefusal.NEVER_REACHED
    return spell if future.passes_over else first_spell


def _next_step(plan: Rows[Instruction], place: int) -> int:
    while place < len(plan) and plan[place].action == Action.NOTHING:
        place += 1
    return place


def _is_due(step: Instruction, purse: Purse, holdings: Holdings, lines: Lines) -> bool:
    """A trigger sees only the past."""
    return needs_a_step(purse, holdings, lines) if step.due == WHEN_NEEDED else step.due <= purse.month


def _take(
    step: Instruction, setting: Setting, future: Future, purse: Purse, holdings: Holdings, lines: Lines
) -> StepRefusal:
    step.month = purse.month
    if 0 <= step.due < purse.month:
        return StepRefusal.DATE_HAS_PASSED
    if step.action == Action.OPEN_CREDIT:
        refusal = _open(lines[step.holding])
    else:
        refusal = _move(step, setting, future, purse, holdings[step.holding], spare_coverage(purse, holdings, lines))
    if refusal == StepRefusal.NONE:
        step.heirs_keep, step.lasting_coverage = all_coverage(holdings), lasting_coverage(holdings, lines)
        purse.has_changed = True
        reckon(purse, holdings, lines)
    return refusal


def _open(line: Line) -> StepRefusal:
    if line.is_open:
        return StepRefusal.ALREADY_DONE
    line.is_open, line.balance = True, line.fee
    return StepRefusal.NONE


def _move(
    step: Instruction, setting: Setting, future: Future, purse: Purse, holding: Holding, spare: float
) -> StepRefusal:
    """Make a move on a policy. A sale that fails when it is needed becomes a surrender of the same share."""
    if not holding.kept:
        return StepRefusal.POLICY_IS_GONE
    if step.action == Action.SELL and 0 < future.no_buyer_from <= purse.month:
        if step.due != WHEN_NEEDED:
            return StepRefusal.NO_BUYER
        step.action, step.commission, step.least_share = Action.SURRENDER, 0.0, 0.0
    if future.passes_over:  # a sale that is needed early is then made as soon as it can be
        step.earliest = 0
    if purse.month > 0:  # a deal as quoted is open only today
        step.takes_over = False
    choose_share(step, holding, spare)
    if step.action == Action.SELL and purse.month > 0:
        step.price = (1 - future.price_cut) * _later_price(step, holding, setting)
    else:
        step.price = price_without_a_new_bid(step, holding)
    quote(step, holding)
    rider_is_open = setting.schedules[purse.month, step.holding].rider_is_open and not future.has_no_rider
    refusal = refusal_of(step, holding, purse, rider_is_open)
    if refusal == StepRefusal.NONE:
        carry_out(step, holding, purse)
    return refusal


def _later_price(step: Instruction, holding: Holding, setting: Setting) -> float:
    bid: Bid = setting.spare_bid[0]
    bid.force = step.force
    bid.allows_for_news = bid.clears_debt = step.is_planned
    appraise(bid, holding, setting.months, setting.schedules[:, step.holding], setting.spare_holding)
    return max(bid.benefit - bid.premiums, 0.0)


def _is_at_rest(purse: Purse, holdings: Holdings, lines: Lines) -> bool:
    """Whether nothing but the savings moves by itself. If those stay too, each month repeats the one before."""
    for holding in holdings:
        if not is_at_rest(holding):
            return False
    plain, for_premiums, on_home = balances(lines)
    return not (purse.owed or plain or for_premiums or on_home)


def _next_date(plan: Rows[Instruction], place: int, holdings: Holdings, month: int) -> int:
    """The next month in which the plan acts, whatever the money does."""
    date = plan[place].due if place < len(plan) and plan[place].due != WHEN_NEEDED else NEVER
    for holding in holdings:
        if holding.kept_until > month:
            date = min(date, holding.kept_until)
    return date


def _write(spell: Spell, purse: Purse, holdings: Holdings, lines: Lines, end: int) -> None:
    funds, home = estate(purse, holdings, lines)
    spell.month, spell.end, spell.shortfall = purse.month, end, purse.shortfall
    spell.funds, spell.estate = funds, funds + home
    if purse.shortfall > purse.rounding:
        purse.months_short += end - purse.month


def _write_statement(statement: Statement, purse: Purse, holdings: Holdings, lines: Lines) -> None:
    statement.premiums, statement.savings = purse.premiums, purse.savings
    statement.coverage, statement.cash_value = all_coverage(holdings), all_cash_values(holdings)
    statement.debt = purse.owed + sum(balances(lines))
    for holding in holdings:
        statement.debt += holding.debt
