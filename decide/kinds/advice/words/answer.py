"""A plan as a planner would say it."""

from collections.abc import Iterator, Sequence
from typing import get_args

from decide.kinds.advice.offers import Prospect
from decide.kinds.advice.story import Story, ToldStep
from decide.kinds.advice.words.questions import Question
from decide.kinds.advice.words.steps import action, when_needed
from decide.kinds.selling.client import Client
from decide.kinds.selling.figures import AdviceOption, AdvicePlan
from decide.kinds.selling.grid import account_runs_out
from decide.kinds.selling.labels import name_of, today_in_words, whole_of
from decide.views.document import chance, duration, money, percent
from problems import Offer
from problems.actuarial import Policy
from problems.actuarial.prognosis import LastSurvivor
from problems.moves import Change
from problems.thresholds import FOR_LIFE, LEAST_BID, LIKELY, NOTABLE, NOTICE, REMOTE


def risks(client: Client, figures: AdviceOption | AdvicePlan) -> str:
    """Return a chance of running out, and in brackets the same for a slower illness, for a table."""
    usual, slower = (
        chance(figures["run_out_probability"]),
        chance(client.alive_if_slower(figures["money_lasts_months"])),
    )
    return usual if usual == slower else f"{usual} ({slower})"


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
            premium = money(float(budget.premiums[place, 0]))
            yield f"ask whether your family would pay the premium, which is now {premium} a month"


def _runs_dry(story: Story, policy: Policy) -> bool:
    """Whether the planned premium lets an account run out while the client may well be alive."""
    return story.alive(account_runs_out(policy, story.client.budget.months)) >= LIKELY


def _today(story: Story, prospects: Sequence[Prospect], asks: Sequence[str]) -> str:
    steps, policies = [step for step in story.steps if step.is_at_once], story.client.budget.policies
    names = " and ".join(name_of(each.policy) for each in prospects)
    seek = f"seek offers{f' for {names}' if len(policies) > 1 else ''} from several licensed buyers"
    if_none = "follow this plan" if len(story.steps) > len(steps) else "keep the cover"
    if not steps:
        keep = "Keep the policy" if len(policies) == 1 else "Keep all your policies"
        keep += " for now." if story.steps or prospects else " as it is." if len(policies) == 1 else " as they are."
        return f"{keep} Meanwhile, {seek}; if none is better, {if_none}." if prospects else keep
    regardless = [step for step in steps if _need_not_wait(step) or not (prospects or asks)]
    waiting = _actions(story, [step for step in steps if step not in regardless]) or if_none
    text, first = (f"Today, {_actions(story, regardless)}.", " Then") if regardless else ("", "First")
    if any(step.has_time_to_convert for step in regardless):
        text += " These figures have you convert at the deadline, so do not miss it."
    if prospects:
        text += f"{first} {', and '.join([*asks, seek])}. If {'none of that' if asks else 'none'} is better, {waiting}."
    elif asks:
        text += f"{first} {', and '.join(asks)}. If not, {waiting}."
    heirs_keep, last = steps[-1].figures["heirs_keep"], steps[-1].move.way
    if story.client.advice.bequest_weight and heirs_keep >= 1 and last not in ("borrow", "keep-until"):
        text += f" Your heirs then keep {money(heirs_keep)} of cover."
    return text


def _need_not_wait(step: ToldStep) -> bool:
    """Whether it gives up no cover, and follows no step that does. A deadline or the bills may not wait for offers."""
    return step.move.way in get_args(Change) and step.held == 1


def _actions(story: Story, steps: Sequence[ToldStep]) -> str:
    return "; and ".join(action(story, step) for step in steps)


def _with_slower(story: Story) -> str:
    """A small chance must never stand alone, since no outlook is that sure."""
    if_slower = f" ({chance(story.risk_if_slower)} if your illness is slower)"
    return chance(story.risk) + if_slower * (0 < story.risk < 2 * REMOTE)


def _you_outlive(story: Story) -> str:
    return "either of you outlives" if isinstance(story.client.advice.prognosis, LastSurvivor) else "you outlive"


def if_cash_lacks(story: Story) -> list[str]:
    """Return why a plan gives up so much, where none raises the sum that is needed."""
    if not (story.cash_lacking and any(map(story.gives_up, story.client.budget.policies))):
        return []
    return [
        "No plan raises all that you need today, and this one comes nearest. If that sum can wait or be smaller, "
        "say so before you give up any cover."
    ]


def how_safe(story: Story, unchanged: Story) -> str:
    """Return what the plan does for the client's own money."""
    months, risk = story.figures["money_lasts_months"], story.risk
    if months is None or story.risk_if_slower < 2 * REMOTE:
        has_two_lives = isinstance(story.client.advice.prognosis, LastSurvivor)
        text = f"Your money should last for the rest of {'both your lives' if has_two_lives else 'your life'}."
    elif months == 0:
        text = "Your money does not cover this month's spending"
        is_own_loss = story.medicaid_from != 0 and not story.client.advice.household.spend_now
        text += f": about {money(float(story.by_month['shortfall'][0]))} is lacking." if is_own_loss else "."
    else:
        if_slower = (
            ""
            if chance(risk) == chance(story.risk_if_slower)
            else f", or {chance(story.risk_if_slower)} if your illness is slower"
        )
        text = (
            f"{'Your' if months == unchanged.figures['money_lasts_months'] else 'With this plan, your'} money should "
            f"last about {duration(months)}. "
            f"The chance that {_you_outlive(story)} it is {chance(risk)}{if_slower}."
        )
    if (helped := story.medicaid_from) is not None and risk >= REMOTE:
        text += f" {_medicaid_pays(helped, months or 0)}"
    if months is not None and risk >= NOTABLE:
        text += _familys_part(story, months)
    return f"{text} {_if_unchanged(story, unchanged)}".strip() if story.steps else text


def _medicaid_pays(month: int, money_lasts: int) -> str:
    if month < NOTICE:
        return "Medicaid should pay for your care; apply for it now."
    since = "then" if month - money_lasts < 2 else f"about {duration(month)} from now"
    return f"From {since}, Medicaid should pay for your care; apply for it in good time."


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
        f"with a chance of {_with_slower(unchanged)} that {_you_outlive(story)} it."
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
        if not unchanged.figures["meets_needs"] and unchanged.cash_lacking:
            return f"{opening}."
        cost = unchanged.figures["expected_estate"] - estate
        return f"{opening}: {money(abs(cost))} {'less' if cost > 0 else 'more'} than if you changed nothing."
    if not alternative.figures["meets_needs"]:
        return f"{opening}. Nothing else meets the limits that you set."
    name, cost = today_in_words(alternative.plan, alternative.figures), estate - alternative.figures["expected_estate"]
    is_safer = alternative.risk < story.risk - REMOTE and chance(alternative.risk) != chance(story.risk)
    gain = (
        f"would lower your chance of running out to {_with_slower(alternative)}"
        if is_safer
        else "would make you no safer"
    )
    if cost <= 0:
        return f"{opening}. The nearest alternative ({name}) would gain too little to be worth arranging."
    return (
        f"{opening}. The nearest alternative ({name}) {gain}, "
        f"{'but' if is_safer else 'and'} leave them {money(cost)} less."
    )


def if_it_runs_low(story: Story) -> list[str]:
    """Return what is still in hand if the money does run out."""
    month = story.figures["money_lasts_months"]
    if month is None or story.risk_if_slower < NOTABLE or story.medicaid_from is not None:
        return []
    # A retained benefit is the heirs', and cannot be drawn on.
    deals = [step.move.offer for step in story.steps if step.figures["move"] == "deal" and step.move.offer]
    cover = story.cover_in(month) - sum(offer.retained_benefit for offer in deals)
    if cover < LEAST_BID * story.client.all_benefits:
        return []
    if not month:
        return [f"You still hold {money(cover)} of cover. If you cannot do with less money, take advice again now."]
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
