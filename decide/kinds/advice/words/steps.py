"""One step of a plan in the client's words."""

from decide.kinds.advice.story import Story, ToldStep
from decide.kinds.selling.labels import name_of, share_in_words, whole_of
from decide.views.document import after_deductions, chance, duration, money, percent
from preferences.tolerances import PRECISION
from problems.thresholds import NEARLY_ALL

_NUMBERS = ("no", "one", "two", "three", "four", "five", "six")


def _part(step: ToldStep, share: float) -> str:
    name = name_of(step.move.policy)
    if share > NEARLY_ALL:
        return whole_of(step.move.policy)
    if share > step.held - PRECISION:
        return f"the rest of {name}"
    about = "" if abs(20 * share - round(20 * share)) < PRECISION else "about "
    return f"{'a further ' if step.held < 1 else about}{share_in_words(share)} of {name}"


def _about(amount: float, digits: int) -> str:
    return f"about {money(float(f'{amount:.{digits}g}'))}"


def action(story: Story, step: ToldStep) -> str:
    """Return what to do and what it brings, to follow "you should"."""
    move, figures = step.move, step.figures
    policy, name, part, buyer = (
        move.policy,
        name_of(move.policy),
        _part(step, figures["share"]),
        move.offer.name if move.offer else "",
    )
    net = after_deductions(commission=bool(move.offer and move.offer.commission), tax=bool(figures["tax"]))
    cash = (money(figures["proceeds"]) if figures["when"] == "today" else _about(figures["proceeds"], 3)) + net
    if step.is_later_sale:
        return f"sell {part}, for {cash}"
    if move.way == "surrender":
        return _surrender(step, cash)
    if move.way == "borrow":
        return _borrow(story, step)
    if move.way == "convert":
        converted = figures["converted_share"] or 0.0
        premium, deadline = money(converted * (policy.conversion_premium or 0)), duration(policy.convert_by_months or 0)
        verb = "plan to convert" if step.has_time_to_convert else "convert"
        part = name if converted > NEARLY_ALL else _part(step, converted)
        return f"{verb} {part} to cover for life, which must be done within {deadline} and then costs {premium} a year"
    lapse_tax = f", when {money(figures['tax'])} of tax on its loan will be due" if figures["tax"] else ""
    certified = ""
    if policy.accelerated_months:
        certified = f" (a doctor must certify an outlook of {policy.accelerated_months} months or less)"
    loan_tax = f", and settles its loan for {money(figures['tax'])} of tax" if figures["tax"] else ""
    return {
        "sale": f"sell {part} to {buyer}, which brings you {cash}",
        "deal": f"take the offer from {buyer} for {name}, which brings you {cash} and ends its premiums",
        "accelerated": f"ask the insurer for an accelerated benefit of {cash}, in place of {part}{certified}",
        "paid-up": f"ask the insurer to make {name} paid-up, which lowers the cover and ends its premiums{loan_tax}",
        "pay-interest": f"start paying the interest on {name}'s loan, so that it stops growing",
        "repay": f"repay {name}'s loan with {money(-figures['proceeds'])} of your savings",
        "keep-until": f"keep {name} for {duration(move.end or 0)}, and plan to stop paying for it then{lapse_tax}",
    }[move.way]


def _borrow(story: Story, step: ToldStep) -> str:
    policy, in_all = step.move.policy, step.figures["proceeds"]
    opening = f"borrow on {name_of(policy)} at {percent(float(policy.loan_rate))} a year"
    if not (step.is_at_once and story.client.budget.lacking_today):
        return f"{opening}, each month only what you lack, and up to about {money(in_all)} in all"
    if in_all <= story.cash_now + story.client.budget.spending[0]:
        return f"{opening}: about {money(in_all)}, for what you must pay today"
    return (
        f"{opening}, for what you must pay today and then what you lack each month: up to about {money(in_all)} in all"
    )


def _surrender(step: ToldStep, cash: str) -> str:
    figures, part = step.figures, _part(step, step.figures["share"])
    if figures["proceeds"] < 0:
        return (
            f"surrender {part}, which costs you {money(-figures['proceeds'])}: "
            f"with its loan, the tax of {money(figures['tax'])} is more than the cash value"
        )
    if figures["price"]:
        return f"surrender {part} to the insurer, for {cash}"
    is_all = figures["share"] > step.held - PRECISION
    return f"let {part} lapse" if is_all else f"ask the insurer to drop {part}, which lowers the premium as much"


def when_needed(story: Story, place: int) -> str:
    """Return a later step: what to watch for, early enough to arrange it, and what to do then."""
    step, earlier = story.steps[place], story.steps[:place]
    month, act = step.figures["months"], action(story, step)
    odds = f"The chance that it comes to that is {chance(step.figures['alive_probability'])}."
    start, arrange = step.figures["begin_months"], act if act.startswith("ask") else f"arrange to {act}"
    if step.figures["trigger"] == "date":
        return f"In {duration(month)}, {act}. Begin {f'in {duration(start)}' if start else 'now'}. {odds}"
    if earlier and not earlier[-1].is_at_once and earlier[-1].figures["months"] >= start:
        return f"At about the same time, {act}."
    if start <= 0:
        return f"Your money will not cover your needs in {duration(month)}, so begin now to {arrange}."
    expected = f"which we expect in about {duration(start)}"
    if any(each.move.way == "borrow" for each in earlier) and story.savings[start] < story.client.budget.negligible:
        return f"When the loan nears its limit, {expected}, {arrange}. {odds}"
    if not all(each.is_at_once for each in earlier):
        return f"If your savings run low again, in about {duration(start)}, {act}. {odds}"
    if (level := step.figures["begin_at_savings"]) is None:
        return f"Your needs will outrun your money in about {duration(month)}. Shortly before, {act}. {odds}"
    return (
        f"When your savings are {_down_to(level, story.client.budget.spending[start])}, {expected}, {arrange}. {odds}"
    )


def _down_to(savings: float, spending: float) -> str:
    """What is left, in months of spending if they are few."""
    if (months := round(savings / spending)) >= len(_NUMBERS):
        return f"down to {_about(savings, 2)}"
    span = "one month's" if months == 1 else f"{_NUMBERS[months]} months'"
    return f"down to about {span} spending ({money(float(f'{savings:.2g}'))})" if months else "nearly gone"
