"""A policy's state, and what a month, a loan, a sale or nonforfeiture (surrender, reduced paid-up) does to it.

Sums of money are for the part that is still kept, unless they are said to be for the whole policy.
"""

from preferences.tolerances import PRECISION, ROUNDING
from problems.actuarial.accounts import least_premium, value_after_a_month
from problems.compiling import Record
from problems.tax import tax_in_brackets
from problems.thresholds import LOAN_TO_VALUE

#: A month that does not come.
NEVER = 1 << 30


class Schedule(Record):
    """What the contract lays down for one month, for the whole policy."""

    #: Net of dividends. With an account, the planned one.
    premium: float
    benefit: float
    cash_value: float
    cost_of_insurance: float
    rider_is_open: bool


class Holding(Record):
    """One policy. Two holdings that are equal have the same future, however they came about."""

    # The contract. A growth is what 1 becomes in a month.
    #: Its place in the case.
    place: int
    term_ends: int
    #: Converted coverage begins in this month. It is 0 where there is no right to convert.
    convert_by: int
    conversion_premium: float
    loan_growth: float
    has_account: bool
    pays_least: bool
    premium_load: float
    monthly_charge: float
    guaranteed_growth: float
    credited_growth: float
    #: Whether the cash value is the account less the surrender charge, and not the schedule's.
    cash_follows_account: bool
    surrender_charge: float
    is_modified_endowment: bool
    income_rate: float
    gains_rate: float
    is_exempt: bool
    #: The certificate that such a rider asks for also frees it of tax (26 U.S.C. §101(g)(1)).
    rider_is_terminal: bool

    # The whole policy as it stood when its prices were quoted.
    quoted_benefit: float
    quoted_loan: float
    quoted_surrender_value: float
    quoted_paid_up: float

    # This month's schedule, and what is due in it.
    month: int
    scheduled_premium: float
    benefit: float
    scheduled_cash_value: float
    cost_of_insurance: float
    premium_due: float
    interest_due: float

    # The state.
    kept: float
    #: So much of `kept` goes on for life.
    converted: float
    #: For the whole policy.
    account: float
    basis: float
    debt: float
    #: The part of the debt that nothing holds back, since the cash value's course is not known.
    unchecked_debt: float
    may_draw: bool
    pays_interest: bool
    has_accelerated: bool
    has_missed_a_premium: bool
    #: The month in which it is let lapse by design.
    kept_until: int
    #: A reduced paid-up benefit, and its cash value.
    paid_up: float
    paid_up_cash: float
    #: What a buyer keeps in force for the heirs: a sum, or a share with its part of the loan.
    retained_sum: float
    retained_share: float
    retained_loan: float

    # What its loan has brought so far, the tax on that, and the tax when it was let lapse.
    drawn: float
    loan_tax: float
    planned_lapse_tax: float


# What it is worth


def cash_value(holding: Holding) -> float:
    """Before any loan."""
    return _cash_value_with(holding, holding.account)


def _cash_value_with(holding: Holding, account: float) -> float:
    if holding.cash_follows_account:
        return holding.kept * max(account - holding.surrender_charge, 0.0)
    return holding.kept * holding.scheduled_cash_value


def net_cash_value(holding: Holding) -> float:
    """What a surrender of all that is kept would pay, before tax."""
    return max(cash_value(holding) - holding.debt, 0.0)


def net_benefit(holding: Holding) -> float:
    """What the part that is kept would pay on a death."""
    return max(holding.kept * holding.benefit - holding.debt, 0.0)


def coverage(holding: Holding) -> float:
    """All that a death would pay the heirs."""
    retained = max(holding.retained_share * holding.benefit - holding.retained_loan, 0.0)
    return net_benefit(holding) + retained + min(holding.paid_up + holding.retained_sum, holding.benefit)


# A month


def begin_month(holding: Holding, schedule: Schedule, month: int) -> None:
    """Turn to a month's schedule. With the term, all ends that was not converted."""
    if holding.paid_up_cash and holding.scheduled_cash_value:
        holding.paid_up_cash *= schedule.cash_value / holding.scheduled_cash_value
    holding.month = month
    holding.scheduled_premium = schedule.premium
    holding.benefit = schedule.benefit
    holding.scheduled_cash_value = schedule.cash_value
    holding.cost_of_insurance = schedule.cost_of_insurance
    if month == holding.term_ends:
        holding.paid_up = holding.paid_up_cash = 0.0
        holding.retained_sum = holding.retained_share = holding.retained_loan = 0.0
        if holding.kept:
            _keep_only(holding, holding.converted)


def bill(holding: Holding) -> float:
    """Work out what is due this month, and return it. A dividend can take that below 0."""
    premium = holding.kept * holding.scheduled_premium
    if holding.converted and holding.month >= holding.convert_by:
        premium += holding.converted * (holding.conversion_premium - holding.scheduled_premium)
    if holding.has_account and holding.pays_least:
        premium = holding.kept * _least_premium(holding)
    return bill_for(holding, premium if is_carried_by(holding, premium) else 0.0)


def bill_for(holding: Holding, premium: float) -> float:
    """The same for a given premium. What the debt would exceed the cash value by falls due with it."""
    holding.premium_due, holding.interest_due = premium, 0.0
    if holding.debt:
        security = _cash_value_with(holding, _account_after(holding))
        most = max(security, holding.unchecked_debt * holding.loan_growth)
        if holding.pays_interest:
            most = min(most, holding.debt)
        holding.interest_due = max(holding.debt * holding.loan_growth - most, 0.0)
    return due(holding)


def due(holding: Holding) -> float:
    return holding.premium_due + holding.interest_due


def is_carried_by(holding: Holding, premium: float) -> bool:
    """Whether an account, if there is one, can bear this month's charges on a premium."""
    return not holding.has_account or premium >= holding.kept * (_least_premium(holding) - PRECISION * holding.benefit)


def end_month(holding: Holding) -> None:
    """Take what was billed as paid, and add the interest."""
    add_to_basis(holding, holding.premium_due)
    holding.account = _account_after(holding)
    holding.debt = max(holding.debt * holding.loan_growth - holding.interest_due, 0.0)
    if not holding.pays_interest:
        holding.unchecked_debt *= holding.loan_growth
    holding.retained_loan *= holding.loan_growth


def add_to_basis(holding: Holding, premiums: float) -> None:
    """Premiums are net of dividends, so they can lower it."""
    holding.basis = max(holding.basis + premiums, 0.0)


def is_at_rest(holding: Holding) -> bool:
    """Whether a month changes nothing but its basis."""
    return not (holding.debt or holding.retained_loan or (holding.has_account and holding.kept))


def _least_premium(holding: Holding) -> float:
    insured = holding.benefit / holding.guaranteed_growth
    return least_premium(
        holding.account - holding.monthly_charge, insured, holding.cost_of_insurance, holding.premium_load
    )


def _account_after(holding: Holding) -> float:
    if not (holding.has_account and holding.kept):
        return 0.0
    paid_in = holding.premium_due / holding.kept * (1 - holding.premium_load) - holding.monthly_charge
    insured = holding.benefit / holding.guaranteed_growth
    return value_after_a_month(holding.account + paid_in, insured, holding.cost_of_insurance, holding.credited_growth)


# Tax


def tax_on_sale(holding: Holding, share: float, cash: float) -> float:
    """A sale or an acceleration bears its part of the basis and of the loan (Rev. Rul. 2009-13)."""
    if holding.is_exempt:
        return 0.0
    part = share / holding.kept
    untaxed = holding.basis - _taxable_debt(holding)
    gain_starts = max(net_cash_value(holding), untaxed)
    return float(tax_in_brackets(cash, part * untaxed, part * gain_starts, holding.income_rate, holding.gains_rate))


def income_in(holding: Holding, withdrawn: float) -> float:
    """The basis comes out first (26 U.S.C. §72(e)(5)), but from a modified endowment the gain does (§72(e)(10))."""
    if holding.is_modified_endowment:
        return min(withdrawn, _gain(holding))
    return max(withdrawn - holding.basis, 0.0)


def withdrawn_by_surrender(holding: Holding, share: float) -> float:
    """The loan that is settled counts as cash."""
    return share / holding.kept * (net_cash_value(holding) + _taxable_debt(holding))


def tax_on_ending(holding: Holding, cash: float) -> float:
    """What is due when all that is kept ends for some cash, or lapses for none."""
    return holding.income_rate * max(cash + _taxable_debt(holding) - holding.basis, 0.0)


def tax_on_going_paid_up(holding: Holding) -> float:
    """That settles the loan."""
    return holding.income_rate * income_in(holding, _taxable_debt(holding))


def _taxable_debt(holding: Holding) -> float:
    """No insurer lends more than the benefit."""
    return min(holding.debt, holding.kept * holding.benefit)


def _gain(holding: Holding) -> float:
    return max(net_cash_value(holding) + _taxable_debt(holding) - holding.basis, 0.0)


# Moves


def sell(holding: Holding, share: float) -> None:
    """Give up a share, with its part of the debt and of the basis."""
    left = holding.kept - share if holding.kept - share > ROUNDING else 0.0
    if holding.month >= holding.convert_by:  # before that, it is still open which part is converted
        holding.converted *= left / holding.kept
    _keep_only(holding, left)


def accelerate(holding: Holding, share: float) -> None:
    """The rider is on the part that is still term."""
    holding.has_accelerated = True
    _keep_only(holding, holding.kept - share if holding.kept - share > ROUNDING else 0.0)


def surrender(holding: Holding, share: float) -> None:
    """Give up a share, and with it so much of the basis as came out untaxed."""
    withdrawn = withdrawn_by_surrender(holding, share)
    basis = holding.basis - (withdrawn - income_in(holding, withdrawn))
    sell(holding, share)
    holding.basis = max(basis, 0.0) if holding.kept else 0.0


def lapse(holding: Holding) -> None:
    _keep_only(holding, 0.0)


def paid_up_benefit(holding: Holding) -> float:
    """It shrinks with the net cash value that buys it, and with the benefit."""
    if holding.month >= holding.term_ends:
        return 0.0
    if holding.quoted_surrender_value:
        left = net_cash_value(holding) / holding.quoted_surrender_value
    else:
        left = net_benefit(holding) / (holding.quoted_benefit - holding.quoted_loan)
    return holding.quoted_paid_up * min(left, holding.kept * min(holding.benefit / holding.quoted_benefit, 1.0))


def go_paid_up(holding: Holding) -> None:
    """Exchange all that is kept for a reduced paid-up benefit, which has no loan."""
    holding.paid_up, holding.paid_up_cash = paid_up_benefit(holding), net_cash_value(holding)
    lapse(holding)


def loan_room(holding: Holding) -> float:
    """What an open loan could still add to the debt. What the month's charges will take of an account is not lent."""
    if not holding.may_draw:
        return 0.0
    at_the_end = _cash_value_with(holding, _account_after(holding)) / holding.loan_growth
    return max(min(LOAN_TO_VALUE * cash_value(holding), at_the_end) - holding.debt, 0.0)


def tax_on_loan(holding: Holding, loan: float) -> float:
    """Only a modified endowment's is taxed."""
    return holding.income_rate * income_in(holding, loan) if holding.is_modified_endowment else 0.0


def borrow(holding: Holding, wanted: float, room: float) -> float:
    """Borrow what brings the `wanted` cash after tax, up to `room`, and return the cash."""
    loan = min(wanted + tax_on_loan(holding, wanted / (1 - holding.income_rate)), room)
    tax = tax_on_loan(holding, loan)
    if holding.is_modified_endowment:
        holding.basis += income_in(holding, loan)
    holding.debt += loan
    holding.drawn += loan - tax
    holding.loan_tax += tax
    return loan - tax


def repay(holding: Holding) -> None:
    holding.debt = holding.unchecked_debt = 0.0


def _keep_only(holding: Holding, left: float) -> None:
    part = left / holding.kept
    holding.debt *= part
    holding.unchecked_debt *= part
    holding.basis *= part
    holding.kept, holding.converted = left, min(holding.converted, left)
    holding.premium_due = holding.interest_due = 0.0
