"""A plan as a planner would say it. Call these where figures are `spoken`."""

from collections.abc import Iterator, Sequence

from decide.kinds.advice.offers import Prospect
from decide.kinds.advice.questions import Question
from decide.kinds.advice.steps import action, when_needed
from decide.kinds.advice.story import Story, ToldStep
from decide.kinds.selling.figures import AdviceOption, AdvicePlan
from decide.kinds.selling.labels import name_of, today_in_words, whole_of
from decide.views.document import chance, duration, money, percent
from problems import Offer
from problems.actuarial import Policy
from problems.actuarial.policies import account_ledger, as_bought, steps_in_force
from problems.thresholds import FOR_LIFE, LEAST_BID, LIKELY, NOTABLE, NOTICE, REMOTE


def slower(risk: float) -> float:
    """Return the chance to live as long if the hazard were half as high."""
    return float(risk**0.5)


def risks(risk: float | None) -> str:
    """Return a chance of running out, and in brackets the same for a slower illness, for a table."""
    return (
        chance(risk) if not risk or chance(risk) == chance(slower(risk)) else f"{chance(risk)} ({chance(slower(risk))})"
    )


RISKS_NOTE = "A chance in brackets is for a slower illness, with half the risk of death in each year."


def lasts(figures: AdviceOption | AdvicePlan) -> str:
    """Return how long the money lasts, for a table."""
    months = figures["money_lasts_months"]
    if months is None or figures["run_out_probability"] < FOR_LIFE:
        return "For life"
    return duration(months).capitalize() if months else "Already short"


def buyer_of(offer: Offer) -> str:
    """Return who makes an offer, and for which of several policies."""
    return offer.name + (f", for {offer.policy}" if offer.policy else "")


def terms_of(offer: Offer) -> str:
    """Return an offer as its buyer quoted it."""
    terms = [f"{money(offer.price)} for the whole policy" if offer.cash is None else f"{money(offer.cash)} in cash"]
    if offer.minimum_share == 1:
        terms.append("and no part of it alone")
    elif offer.minimum_share:
        terms.append(f"for a share of at least {percent(offer.minimum_share)}")
    if offer.retained_benefit:
        terms.append(f"and the heirs keep {money(offer.retained_benefit)}")
    if offer.commission:
        terms.append(f"less a commission of {percent(offer.commission)}")
    return ", ".join(terms)


def what_to_do(story: Story, prospects: Sequence[Prospect], questions: Sequence[Question]) -> list[str]:
    """Return today's step, and then each later one."""
    later = [when_needed(story, place) for place, step in enumerate(story.steps) if not step.is_at_once]
    if any(step.is_later_sale for step in story.steps):
        later.append(
            "Later prices are estimates, not offers, and news of your health would move them. "
            "Get fresh offers when the time comes."
        )
    elif any(step.figures["price"] and not step.is_at_once for step in story.steps):
        later.append("Later prices are estimates. Ask the insurer for its figure when the time comes.")
    return [
        _today(story, [each for each in prospects if each.comes_first], list(_to_ask_first(story, questions))),
        *later,
    ]


def _to_ask_first(story: Story, questions: Sequence[Question]) -> Iterator[str]:
    """Cover that is given up cannot be had back, so what might save it comes first."""
    budget, fields = story.client.budget, [question["field"] for question in questions]
    for place, policy in enumerate(budget.policies):
        steps = [step for step in story.gives_up(policy) if step.is_at_once and step.move.way != "accelerated"]
        if steps and {"policy.conversion_premium", f"policies[{place}].conversion_premium"} & set(fields):
            yield f"ask the insurer whether {name_of(policy)} can be converted to cover for life"
        if steps and policy.account and _runs_dry(story, policy):
            yield f"ask the insurer whether a premium that you can afford would keep {name_of(policy)} in force"
        is_wanted = story.client.advice.bequest_weight and story.client.market.could_pay(policy) > 0
        if is_wanted and any(step.move.way == "surrender" and not step.figures["price"] for step in steps):
            premium = money(float(budget.schedules("premiums")[place, 0, 0]))
            yield f"ask whether your family would pay the premium, which is now {premium} a month"


def _runs_dry(story: Story, policy: Policy) -> bool:
    """Whether the planned premium lets an account run out while the client may well be alive."""
    budget = story.client.budget
    months = len(account_ledger(policy, budget.months).values)
    return months < steps_in_force(as_bought(policy), budget.months, 12) and story.alive(months) >= LIKELY


def _today(story: Story, prospects: Sequence[Prospect], asks: Sequence[str]) -> str:
    steps, policies = [step for step in story.steps if step.is_at_once], story.client.budget.policies
    names = " and ".join(name_of(each.policy) for each in prospects)
    seek = f"seek offers{f' for {names}' if len(policies) > 1 else ''} from several licensed buyers"
    if not steps:
        keep = "Keep the policy" if len(policies) == 1 else "Keep all your policies"
        keep += " for now." if story.steps or prospects else " as it is." if len(policies) == 1 else " as they are."
        if_none = "follow this plan" if story.steps else "keep the cover"
        return f"{keep} Meanwhile, {seek}; if none is better, {if_none}." if prospects else keep
    # A right that ends soon cannot wait for offers.
    urgent = [step for step in steps if _ends_soon(step) and (prospects or asks)]
    text = f"Today, {'; and '.join(action(story, step) for step in urgent)}. " if urgent else ""
    first, actions = "Then" if urgent else "First", "; and ".join(action(story, s) for s in steps if s not in urgent)
    if prospects:
        if_none = f"If {'none of that' if asks else 'none'} is better, {actions or 'keep the cover'}."
        text += f"{first} {', and '.join([*asks, seek])}. {if_none}"
    else:
        text += f"{first} {', and '.join(asks)}. If not, {actions}." if asks else f"Today, {actions}."
    if any(step.move.way == "convert" and not _ends_soon(step) for step in steps):
        text += " To convert nearer the deadline would save some of that premium, but do not miss it."
    heirs_keep, last = steps[-1].figures["heirs_keep"], steps[-1].move.way
    if story.client.advice.bequest_weight and heirs_keep >= 1 and last not in ("borrow", "keep-until"):
        text += f" Your heirs then keep {money(heirs_keep)} of cover."
    return text


def _ends_soon(step: ToldStep) -> bool:
    return step.move.way == "convert" and (step.move.policy.convert_by_months or 0) <= 2 * NOTICE


def _with_slower(risk: float) -> str:
    """A small chance must never stand alone, since no outlook is that sure."""
    return (
        f"{chance(risk)} ({chance(slower(risk))} if your illness is slower)" if 0 < risk < 2 * REMOTE else chance(risk)
    )


def how_safe(story: Story, unchanged: Story) -> str:
    """Return what the plan does for the client's own money."""
    months, risk = story.figures["money_lasts_months"], story.risk
    if months is None or slower(risk) < 2 * REMOTE:
        text = "Your money should last for the rest of your life."
    elif months == 0:
        text = "Your money does not cover this month's spending."
    else:
        if_slower = (
            "" if chance(risk) == chance(slower(risk)) else f", or {chance(slower(risk))} if your illness is slower"
        )
        text = (
            f"{'Your' if months == unchanged.figures['money_lasts_months'] else 'With this plan, your'} money should "
            f"last about {duration(months)}. "
            f"The chance that you outlive it is {chance(risk)}{if_slower}."
        )
    if (helped := story.medicaid_from) is not None and risk >= REMOTE:
        since = "then" if helped - (months or 0) < 2 else f"about {duration(helped)} from now"
        text += f" From {since}, Medicaid should pay for your care; apply for it in good time."
    if months is not None and risk >= NOTABLE:
        text += _familys_part(story, months)
    return f"{text} {_if_unchanged(story, unchanged)}".strip() if story.steps else text


def _familys_part(story: Story, month: int) -> str:
    premium = float(story.client.budget.cover.premiums[month])
    if not (story.client.advice.household.family_pays_premiums and premium and story.cover_in(month)):
        return ""
    return f" Your family must then pay the premium{'' if story.steps else f' of {money(premium)} a month'}."


def _if_unchanged(story: Story, unchanged: Story) -> str:
    months = unchanged.figures["money_lasts_months"]
    if story.client.advice.medicaid and unchanged.medicaid_from is None and story.medicaid_from is not None:
        return "If you changed nothing, the cash value would bar you from Medicaid."
    if chance(unchanged.risk) == chance(story.risk) or max(unchanged.risk, story.risk) < REMOTE:
        return ""
    if months is None:
        return "If you changed nothing, it would last for life."
    if not months:
        return "If you changed nothing, you would be short from this month on."
    return (
        f"If you changed nothing, it would last {duration(months)}, "
        f"with a chance of {_with_slower(unchanged.risk)} that you outlive it."
    )


def for_the_heirs(story: Story, unchanged: Story, alternative: Story | None) -> str:
    """Return what the plan costs the heirs, or why nothing else is better."""
    estate = story.figures["expected_estate"]
    if not story.steps and alternative is None:
        return "No offer and no option from the insurer was entered, so there is nothing to weigh against this."
    if not story.client.advice.bequest_weight:
        return "You have said that what you leave behind does not count, so this plan looks only to your own money."
    opening = f"Your heirs can expect {money(estate)} on average, in today's money"
    if story.steps or alternative is None:
        if not unchanged.figures["meets_needs"] and story.client.limits.cash_needed:
            return f"{opening}."
        cost = unchanged.figures["expected_estate"] - estate
        return f"{opening}: {money(abs(cost))} {'less' if cost > 0 else 'more'} than if you changed nothing."
    if not alternative.figures["meets_needs"]:
        return f"{opening}. Nothing else meets the limits that you set."
    name, cost = today_in_words(alternative.plan, alternative.figures), estate - alternative.figures["expected_estate"]
    is_safer = alternative.risk < story.risk - REMOTE and chance(alternative.risk) != chance(story.risk)
    gain = (
        f"would lower your chance of running out to {_with_slower(alternative.risk)}"
        if is_safer
        else "would make you no safer"
    )
    if cost <= 0:
        return f"{opening}. The nearest alternative ({name}) would not serve you enough better to be worth arranging."
    return (
        f"{opening}. The nearest alternative ({name}) {gain}, "
        f"{'but' if is_safer else 'and'} leave them {money(cost)} less."
    )


def if_it_runs_low(story: Story) -> list[str]:
    """Return what is still in hand if the money does run out."""
    month = story.figures["money_lasts_months"]
    if month is None or slower(story.risk) < NOTABLE or story.medicaid_from is not None:
        return []
    if (cover := story.cover_in(month)) < LEAST_BID * story.client.all_benefits:
        return []
    return [f"If your money does run low, you will still hold {money(cover)} of cover. Take advice again before then."]


def buyers_limit(story: Story, prospects: Sequence[Prospect]) -> list[str]:
    """Return what a usual buyer could pay for each policy, where no warning says it."""
    client = story.client
    opening = f"A buyer who wants {percent(client.advice.investor_rate)} a year could pay"
    return [
        f"{opening} about {money(price)} for {whole_of(policy)}."
        if (price := client.market.could_pay(policy)) > 0
        else f"{opening} nothing for {name_of(policy)}, so a sale is unlikely."
        for policy in client.budget.policies
        if not any(each.policy is policy for each in prospects)
    ]
