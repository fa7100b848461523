"""The user's own plan, from `plan.given`. A step that cannot be taken is an error that says why."""

from dataclasses import replace

from decide.cases.errors import fault
from decide.kinds.selling.client import Client
from decide.kinds.selling.labels import label, name_of
from decide.views.document import EXACT, duration
from preferences.errors import InputError, conflict, invalid, missing
from problems.actuarial import Policy
from problems.family import REVERSE_MORTGAGE
from problems.households.contracts import rider_is_open
from problems.households.plans import WITH_A_SHARE, Plan, Runs, Step
from problems.households.steps import THE_MOST, WHEN_NEEDED, StepRefusal
from problems.moves import Move
from problems.planning import GivenStep

#: What a case must give for each move that it may lack.
_NEEDS = {
    "accelerated": "the policy's accelerated_benefit",
    "paid-up": "the policy's paid_up_benefit",
    "convert": "the policy's conversion_premium",
    "borrow": "the policy's loan_rate and a cash value",
    "pay-interest": "the policy's loan and loan_rate",
    "repay": "the policy's loan and loan_rate",
    REVERSE_MORTGAGE: "a home with enough equity, owners of 62 or more, no other line on it and no Medicaid",
}


def given_plan(client: Client, given: list[GivenStep]) -> Plan:
    """Return the steps, once it is known that each can be taken."""
    keys = {f"plan.given[{at}]": each for at, each in enumerate(given) if each.option.strip().casefold() != "keep"}
    steps = [_step(client, each, key) for key, each in keys.items()]
    # To keep a policy for a time is decided today, wherever the list has it.
    first_later = next((at for at, step in enumerate(steps) if step.due), len(steps))
    order = sorted(range(len(steps)), key=lambda at: at >= first_later and steps[at].move.kind != "keep-until")
    return _checked(client, tuple(steps[at] for at in order), [list(keys)[at] for at in order])


def _checked(client: Client, plan: Plan, keys: list[str]) -> Plan:
    """A sale that is needed before one can close stands at the earliest month."""
    runs = client.follow([plan])
    for place, (step, taken) in enumerate(zip(plan, runs.steps[0], strict=False)):
        if taken.refusal == StepRefusal.SALE_TOO_SOON and step.due == WHEN_NEEDED:
            try:
                return _checked(
                    client, (*plan[:place], step._replace(due=int(taken.earliest)), *plan[place + 1 :]), keys
                )
            except InputError:
                when = f"in {duration(taken.month)}" if taken.month else "now"
                raise fault(
                    "plan.given",
                    f"cannot be followed: the money is needed {when}, but a new sale takes {taken.earliest} months, "
                    "and the plan does not hold until then; sell today, or raise the money another way first",
                ) from None
        if taken.refusal:
            reason = _reason(client, step, runs, place)
            raise invalid(keys[place], f"({label(step.move, None)}) cannot be taken: {reason}")
    return plan


def _step(client: Client, given: GivenStep, key: str) -> Step:
    move, share = _move(client, given, key), given.share
    if move.kind == "keep-until":
        if not given.months:
            raise invalid(f"{key}.months", "is needed; give the month, from 1, in which the policy is let lapse")
        return Step(replace(move, end=given.months))
    if given.converted_share is not None:
        if move.kind != "convert" or share:
            raise conflict(f"{key}.converted_share", "is for convert alone, and in place of share; remove it")
        share = given.converted_share
    if move.kind in WITH_A_SHARE and share == 0:
        raise invalid(f"{key}.share", "is 0; give a part of the policy, or leave it out for the most")
    if (
        move.kind not in (*WITH_A_SHARE, "convert")
        and share
        and min(abs(share - 1), abs(share - float(move.high))) > 0.005
    ):
        raise invalid(f"{key}.share", f"is {EXACT.percent(share)}, but that move has no share to choose; remove it")
    due = WHEN_NEEDED if given.when == "needed" else given.months or 0
    if due and given.move == "deal":
        raise invalid(f"{key}.move", 'is "deal", but a deal as quoted is open only today; later it can be a "sale"')
    return Step(move, share or THE_MOST, due)


def _move(client: Client, given: GivenStep, key: str) -> Move:
    moves, option = client.every_move, given.option.strip().casefold()
    if given.policy is not None and given.policy not in (names := [each.name for each in client.budget.policies]):
        mend = f"give one of the policies: {', '.join(map(str, names))}" if names != [None] else "remove it"
        raise invalid(f"{key}.policy", f'is "{given.policy[:80]}", which is not among the policies; {mend}')
    moves = [move for move in moves if given.policy in (None, move.policy.name) or move.line]
    named = [move for move in moves if move.name.casefold() == option]
    if not named:
        lacks = f"which needs {_NEEDS[option]}" if option in _NEEDS else "which is not on offer"
        options = ", ".join(dict.fromkeys(move.name for move in moves))
        raise invalid(f"{key}.option", f'is "{given.option[:80]}", {lacks}; the options are {options}')
    found = [move for move in named if given.move in (None, move.kind) or (given.move == "sale" and move.offer)]
    kinds = " or ".join(dict.fromkeys(move.kind for move in named))
    if not found or len({move.kind for move in found if not move.offer}) + any(move.offer for move in found) > 1:
        raise invalid(f"{key}.move", f"must be {kinds} for that option")
    if len(found) > 1:
        owners = ", ".join(str(move.policy.name) for move in found)
        raise missing(f"{key}.policy", f"give one of the policies: {owners}")
    return found[0]


def _reason(client: Client, step: Step, runs: Runs, place: int) -> str:
    taken, policy = runs.steps[0, place], step.move.policy
    name, when = name_of(policy), f"in month {taken.month}" if taken.month else "today"
    match StepRefusal(taken.refusal):
        case StepRefusal.NEVER_REACHED if step.due == WHEN_NEEDED:
            return "the money never falls short after the steps before it, so it is never needed; give it a month"
        case StepRefusal.NEVER_REACHED:
            return f"month {step.due} is past the end of the prognosis, whose last is {client.budget.months - 1}"
        case StepRefusal.DATE_HAS_PASSED:
            return f"steps are taken in order, and month {step.due} has passed when the one before is taken, {when}"
        case StepRefusal.POLICY_IS_GONE:
            return _what_became_of(step.move.policy, runs, place, when)
        case StepRefusal.ALREADY_DONE:
            if step.move.line:
                return "the line is open already, as one with a balance is from the start"
            return "it has been done already, or an earlier step has left nothing for it to do"
        case StepRefusal.RIDER_IS_CLOSED:
            return _why_the_rider_is_closed(client, step, int(taken.month))
        case StepRefusal.TOO_LATE_TO_CONVERT:
            return f"it falls {when}, and the right to convert ends before month {policy.convert_by_months}"
        case StepRefusal.SHARE_TOO_LARGE if taken.takes_over:
            return "the deal is for the whole policy, and a part has been given up"
        case StepRefusal.SHARE_TOO_LARGE:
            return (
                f"its share is {EXACT.percent(step.share)}, but {when} the most is {EXACT.percent(taken.largest_share)}"
            )
        case StepRefusal.SHARE_TOO_SMALL:
            return (
                f"its share is {EXACT.percent(taken.share)}, "
                f"but the buyer's minimum_share is {EXACT.percent(taken.least_share)}"
            )
        case StepRefusal.NO_SPLIT_AGREED:
            return "buyers take all that is left of a policy; if this one takes a part, give the offer's minimum_share"
        case StepRefusal.SALE_TOO_SMALL:
            return f"no buyer bids for less than {EXACT.money(taken.smallest_sale)} of benefit; see plan.smallest_sale"
        case StepRefusal.SALE_TOO_SOON:
            return (
                f"it falls in month {taken.month}, but a new sale takes {taken.earliest} months; take the offer today"
            )
        case StepRefusal.NOTHING_TO_SPARE:
            return "any share would leave the heirs less than keep_at_least; give the share to see its figures"
        case StepRefusal.WORTH_NOTHING:
            return f"{when} it would bring nothing for {name}"
        case StepRefusal.TAX_EXCEEDS_CASH:
            return f"with the loan, its tax of {EXACT.money(taken.tax)} would be more than its cash"
        case StepRefusal.SAVINGS_TOO_LOW:
            return f"it costs {EXACT.money(-taken.proceeds)}, which is more than the savings {when}"
    raise AssertionError("the step was not refused")


def _what_became_of(policy: Policy, runs: Runs, place: int, when: str) -> str:
    taken, name = runs.steps[0, place], name_of(policy)
    holding, earlier = runs.holdings[0, taken.holding], runs.steps[0, :place]
    if holding.paid_up:
        return f"{when} {name} is paid-up, and no step on a paid-up policy is modelled"
    if ((earlier["holding"] == taken.holding) & (earlier["kept"] == 0)).any():
        return f"an earlier step has left nothing of {name}"
    if runs.purses[0].lapses <= taken.month:
        return f"{when} nothing is left of {name}: in month {runs.purses[0].lapses} a premium could not be paid"
    cause = "its term has ended" if taken.month >= holding.term_ends else "it has lapsed"
    return f"{when} nothing is left of {name}, since {cause}"


def _why_the_rider_is_closed(client: Client, step: Step, month: int) -> str:
    is_open = rider_is_open(step.move.policy, client.budget.in_force)
    opens = is_open.argmax()
    if is_open[month]:
        return "the rider ends when converted coverage begins" if step.move.high else "the rider pays nothing"
    if step.move.policy.accelerated_months is None:
        return f"by month {month} the outlook is longer than a rider asks for; give the policy's accelerated_months"
    return (
        f"it falls in month {month}, and by accelerated_months the rider opens in month {opens}; give months = {opens}"
    )
