"""One step of a plan in the client's words."""

from decide.kinds.advice.story import Story, ToldStep
from decide.kinds.selling.labels import name_of, share_in_words, step_in_words, whole_of
from decide.views.document import Notation, after_deductions, chance, duration
from preferences.tolerances import PRECISION
from problems import Credit
from problems.actuarial.policies import benefit_by_step
from problems.advice import offers_for
from problems.family import REVERSE_MORTGAGE, is_a_spouse
from problems.offers import quoted
from problems.tax import basis_of
from problems.thresholds import DOUBTFUL_GAP, FAR_ABOVE, NEARLY_ALL, SALE_NOTICE, SERIOUSLY_ILL_MONTHS, WELL_ABOVE

_NUMBERS = ("no", "one", "two", "three", "four", "five", "six")


def _part(step: ToldStep, share: float) -> str:
    name = name_of(step.move.policy)
    if share > NEARLY_ALL:
        return whole_of(step.move.policy)
    if share > step.held - PRECISION:
        return f"the rest of {name}"
    roughly = "" if abs(20 * share - round(20 * share)) < PRECISION else "about "
    return f"{'a further ' if step.held < 1 else roughly}{share_in_words(share)} of {name}"


def action(story: Story, step: ToldStep) -> str:
    """Return what to do and what it brings, to follow "you should"."""
    say = story.say
    move, figures = step.move, step.figures
    name, part, buyer = name_of(move.policy), _part(step, figures["share"]), move.offer.name if move.offer else ""
    net = after_deductions(commission=bool(move.offer and move.offer.commission), tax=bool(figures["tax"]))
    cash = (say.money(figures["proceeds"]) if figures["when"] == "today" else say.about(figures["proceeds"])) + net
    tax = say.money(figures["tax"])
    match figures["move"]:
        case "sale" if step.is_later_sale:
            return f"sell {part}, for {cash}"
        case "sale":
            return f"sell {part} to {buyer}, which brings you {cash}"
        case "deal":
            return f"take the offer from {buyer} for {name}, which brings you {cash} and ends its premiums"
        case "accelerated":
            months = move.policy.accelerated_months
            certified = f" (a doctor must certify an outlook of {months} months or less)" if months else ""
            if figures["tax"] and step.is_at_once:
                cash = f"{say.money(figures['proceeds'] + figures['tax'])}, which leaves {cash}"
            return f"ask the insurer for an accelerated benefit of {cash}, in place of {part}{certified}"
        case "surrender":
            return _surrender(step, cash, say)
        case "paid-up":
            return f"ask the insurer to make {name} paid-up: a smaller benefit for life, with no more premiums"
        case "convert":
            return _convert(step, say)
        case "borrow":
            return _draw(story, step, f"borrow on {name} at {say.percent(float(move.policy.loan_rate))} a year")
        case "credit" if move.line:
            return _credit(story, step, move.line)
        case "pay-interest":
            return f"start paying the interest on {name}'s loan, so that it stops growing"
        case "repay":
            left = say.money(float(story.savings[0]))
            return (
                f"repay {name}'s loan with {say.money(-figures['proceeds'])} of your savings, which leaves you {left}"
            )
        case "keep-until":
            lapse_tax = f", when {tax} of tax on its loan will be due" if figures["tax"] else ""
            return f"keep {name} for {duration(move.end or 0)}, and plan to stop paying for it then{lapse_tax}"
    return step_in_words(move, figures)


def _convert(step: ToldStep, say: Notation) -> str:
    policy, share = step.move.policy, step.figures["converted_share"] or 0.0
    if share > step.held - PRECISION:
        part = name_of(policy) if share > NEARLY_ALL else f"the rest of {name_of(policy)}"
    else:
        part = f"{say.money(share * float(policy.benefit))} of {name_of(policy)}"
    verb, deadline = (
        "arrange to convert" if step.has_time_to_convert else "convert",
        duration(policy.convert_by_months or 0),
    )
    premium = say.money(share * (policy.conversion_premium or 0))
    return f"{verb} {part} to coverage for life, which must be done within {deadline} and then costs {premium} a year"


def _draw(story: Story, step: ToldStep, opening: str) -> str:
    say = story.say
    in_all = step.figures["proceeds"]
    if not in_all:
        return f"be ready to {opening}, though you should never need to"
    if step.move.line and in_all > step.move.line.limit:  # it is repaid, and then drawn again
        return f"{opening}, only what you lack, and up to its limit of {say.money(step.move.line.limit)}"
    if not (step.is_at_once and story.client.budget.lacking_today):
        return f"{opening}, each month only what you lack, and up to {say.about(in_all)} in all"
    if in_all <= story.cash_now + story.client.budget.spending[0]:
        return f"{opening}: {say.about(in_all)}, for what you must pay today"
    return f"{opening}, for what you must pay today and then what you lack each month: up to {say.about(in_all)} in all"


def _credit(story: Story, step: ToldStep, line: Credit) -> str:
    say = story.say
    if line.premiums_only:
        premiums = story.by_month["premiums"][step.figures["months"]]
        terms = f"with {say.percent(line.rate)} a year" if line.rate else "without interest"
        now = f", now {say.money(float(premiums))} a month," if premiums > 0 and step.is_at_once else ""
        return (
            f'have the premiums{now} paid from "{line.name}", to be repaid from the benefit {terms}; '
            "put that in writing"
        )
    if line.name != REVERSE_MORTGAGE:
        return _draw(story, step, f'draw on "{line.name}" at {say.percent(line.rate)} a year')
    opening = "take a reverse mortgage on your home, and draw each month only what you lack"
    if line in story.client.advice.credit:
        return opening
    terms = (
        f"a limit of {say.about(line.limit, 2)} at {say.percent(line.rate)} a year, "
        f"and fees of {say.about(line.fee, 2)}"
    )
    return f"{opening}. Our estimate is {terms}; ask a lender for a quote"


def _surrender(step: ToldStep, cash: str, say: Notation) -> str:
    figures, policy, left = step.figures, step.move.policy, step.held - step.figures["share"]
    if left > PRECISION:
        benefit = benefit_by_step(policy, figures["months"] + 1, 12)[-1]
        opening = f"ask the insurer to reduce {name_of(policy)} to {say.money(float(left * benefit))}"
        opening += " before its loan" * bool(policy.loan)
        opening += ", which lowers the premium as much" if policy.premium or policy.account else ""
        brings = f" and brings you {cash}" if "which" in opening else f", which brings you {cash}"
    else:
        part = _part(step, figures["share"])
        opening = f"surrender {part} to the insurer" if figures["price"] or figures["tax"] else f"let {part} lapse"
        brings = f", for {cash}"
    if figures["proceeds"] < 0:
        tax = f"with its loan, the tax of {say.money(figures['tax'])} is more than the cash value"
        return f"{opening}. That costs you {say.money(-figures['proceeds'])}: {tax}"
    return opening + brings * (figures["proceeds"] >= 1)


def later(story: Story, place: int) -> str:
    """Return a later step: what to watch for, early enough to arrange it, and what to do then."""
    if story.steps[place].is_a_far_conversion:
        return _convert_later(story, story.steps[place])
    return (
        _when_and_what(story, place)
        + _if_health_differs(story, story.steps[place])
        + before_it_is_final(story, story.steps[place])
        + _of_a_home_loan(story, story.steps[place])
    )


def _convert_later(story: Story, step: ToldStep) -> str:
    policy, deadline = step.move.policy, step.move.policy.convert_by_months or 0
    gone = sum(each.figures["share"] for each in story.gives_up(policy) if each.figures["months"] < deadline)
    share = min(step.figures["converted_share"] or 0.0, 1 - gone)
    amount, premium = (
        story.say.money(share * float(policy.benefit)),
        story.say.about(share * (policy.conversion_premium or 0)),
    )
    amount += " of what is then left" * bool(gone)
    return (
        f"Do not convert {name_of(policy)} yet, but get the last day for that in writing. Shortly before it comes, "
        f"within {duration(deadline)}, convert {amount} to coverage for life, for {premium} a year. "
        f"The chance that it comes to that is {chance(story.alive(deadline))}."
    )


def far_better_offer(story: Story, step: ToldStep) -> float:
    """Return the best offer for a policy that is surrendered, if it is far above the cash value; otherwise 0."""
    offered = max(map(quoted, offers_for(story.client.advice, step.move.policy)), default=0.0)
    return offered * (step.move.kind == "surrender" and offered > FAR_ABOVE * (step.figures["price"] or 0.0))


def before_it_is_final(story: Story, step: ToldStep) -> str:
    """Return what to know before a policy is surrendered or made paid-up."""
    policy, tax, advice = step.move.policy, step.figures["tax"], story.client.advice
    if step.move.kind == "paid-up":
        text = " That cannot be undone, so get the new benefit in writing first."
        text += " The loan is repaid from the cash value." * bool(policy.loan)
        return text + f" That counts as income, so set aside {story.say.about(tax)} for tax." * bool(tax)
    if step.move.kind != "surrender" or not step.figures["price"]:
        return ""
    text = " That cannot be undone, so get the net figure in writing first." * step.is_at_once
    if not step.is_at_once and (offered := far_better_offer(story, step)):
        text += (
            f" A buyer has offered far more, {story.say.money(offered)} for the whole, "
            "so ask buyers before the insurer."
        )
    is_whole, cash_value = step.figures["share"] > NEARLY_ALL, step.figures["price"] + policy.loan
    if advice.tax and step.is_at_once and is_whole and basis_of(advice.tax, policy) > WELL_ABOVE * cash_value:
        text += " You paid in more than that: ask whether a section 1035 exchange into an annuity would save tax."
    return text


def _if_health_differs(story: Story, step: ToldStep) -> str:
    """The plan cannot see how health will change, and a surrender cannot be undone."""
    if step.move.kind != "surrender":
        return ""
    return (
        " Take advice first: if your health is worse by then, "
        "keeping or selling it may be better." + " Ask about a loan on it too." * step.could_borrow_instead
    )


def _of_a_home_loan(story: Story, step: ToldStep) -> str:
    if not (line := step.move.line) or not line.on_home:
        return ""
    fee = f" Its fee is {story.say.money(line.fee)}, so compare lenders." * bool(
        line.fee and line.name != REVERSE_MORTGAGE
    )
    apply = " Apply now: it can take two months or more." * (0 < step.figures["begin_months"] <= SALE_NOTICE)
    terms = " You must keep up the home's taxes and insurance."
    if "reverse" in line.name.casefold():
        terms += " It needs counseling first, and falls due at death, on a sale, or after a year away from home."
        terms += " Make your spouse a co-borrower, so that it waits for you both." * is_a_spouse(
            story.client.advice.survivor
        )
    advice = story.client.advice
    may_need_care = story.client.budget.in_force.median_lives[0] < SERIOUSLY_ILL_MONTHS and not advice.medicaid
    if may_need_care and story.client.budget.spending[0] > story.client.budget.income[0]:
        terms += " If you pay for long-term care, first ask an elder-law attorney whether Medicaid could."
    return apply + fee + terms


def _when_and_what(story: Story, place: int) -> str:
    step, earlier = story.steps[place], story.steps[:place]
    month, start, act = step.figures["months"], step.figures["begin_months"], action(story, step)
    odds = f"The chance that it comes to that is {chance(step.figures['alive_probability'])}."
    arrange, ahead = act if act.startswith("ask") else f"arrange to {act}", f"{_NUMBERS[month - start]} months ahead"
    if step.figures["trigger"] == "date":
        return f"In {duration(month)}, {act}. Begin {ahead if start else 'now'}. {odds}"
    earlier = [each for each in earlier if not each.is_a_far_conversion]
    if earlier and not earlier[-1].is_at_once and earlier[-1].figures["months"] >= start:
        return f"At about the same time, {act}."
    if start <= 0:
        return f"Your money will not cover your needs in {duration(month)}, so begin now to {arrange}."
    takes = f" A sale takes about {_NUMBERS[month - start]} months." * step.is_later_sale
    expected = f"which we expect in about {duration(start)}"
    level = step.figures["begin_at_savings"]
    if level is not None and level < story.client.budget.spending[start] / 2:
        return (
            f"Your savings should be nearly gone in about {duration(start)}. Before then, while you still have "
            f"something for emergencies, {arrange}.{takes} {odds}"
        )
    if level is not None:
        again = " again" * any(not each.is_at_once and each.figures["proceeds"] > 0 for each in earlier)
        sign = f"your savings are{again} {_down_to(level, story.client.budget.spending[start], story.say)}"
        return f"When {sign}, {expected}, {arrange}.{takes} {odds}"
    if story.by_month["debt"][start] > 0 and story.savings[start] < story.client.budget.negligible:
        return f"When your borrowing nears its limit, {expected}, {arrange}.{takes} {odds}"
    return f"Your needs will outrun your money in about {duration(month)}. Begin {ahead} to {arrange}. {odds}"


def in_brief(steps: list[ToldStep]) -> str:
    """Return some steps in a few words each."""
    return ", then ".join(
        "claim an accelerated benefit" if move.kind == "accelerated" else step_in_words(move, figures)
        for move, figures, _ in steps
    )


def unlikely(steps: list[ToldStep]) -> str:
    """Return one line for the steps that few will see."""
    first, acts = steps[0].figures, in_brief(steps)
    return (
        f"Only if you live about {duration(first['months'])} (a chance of {chance(first['alive_probability'])}) "
        f"would you need to {acts}. Take advice again well before then."
    )


def _down_to(savings: float, spending: float, say: Notation) -> str:
    """What is left, in months of spending if they are few."""
    if (months := round(savings / spending)) >= len(_NUMBERS) or abs(months * spending / savings - 1) > DOUBTFUL_GAP:
        return f"down to {say.about(savings, 2)}"
    span = "one month's" if months == 1 else f"{_NUMBERS[months]} months'"
    return f"down to about {span} spending ({say.money(float(f'{savings:.2g}'))})"
