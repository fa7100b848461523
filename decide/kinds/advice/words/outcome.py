"""What a plan comes to: for the client's own money, for a survivor, and for the heirs."""

from collections.abc import Sequence

import numpy as np

from decide.kinds.advice.story import Story
from decide.kinds.advice.words.people import survivor_of, you_live, you_outlive
from decide.kinds.selling.labels import capitalised, name_of, plan_in_words
from decide.views.document import Notation, chance, duration
from preferences.arrays import Array
from problems.advice import has_heirs, has_two_lives
from problems.family import is_a_spouse
from problems.thresholds import (
    DEADLINE_MONTHS,
    DEEP_SHORTFALL,
    FOR_LIFE,
    LEAST_BID,
    LIKELY,
    NEED_JUMP,
    NOTABLE,
    NOTICE,
    RARE,
    REMOTE,
    WORTH_A_STEP,
)

_IF_LONGER = "if you live longer than expected"


def outcome(story: Story, unchanged: Story, alternative: Story | None) -> list[str]:
    own = [_if_cash_lacks(story), how_safe(story, unchanged)]
    heirs = [_for_the_heirs(story, unchanged, alternative), _why_at_all(story, unchanged)]
    return list(
        filter(None, (" ".join(filter(None, part)) for part in (own, [_for_the_survivor(story, unchanged)], heirs)))
    )


def if_it_cannot_be_cut(story: Story, others: Sequence[Story]) -> list[str]:
    """Return a sentence if the plan accepts a deep shortfall only because no spending was said to be essential."""
    if story.client.advice.household.essential_share is not None or story.alive(story.deep_shortfall) < LIKELY:
        return []
    safer = [each for each in others if each.figures["meets_needs"] and each.risk < story.risk - LIKELY]
    if not safer or story.medicaid_from is not None:
        return []
    name = plan_in_words(safer[0].plan, safer[0].figures)
    return [f"That holds only if you could live on far less. If you could not, the course to take is this: {name}."]


def _with_longer(story: Story) -> str:
    """A small chance must never stand alone, since no outlook is that sure."""
    return chance(story.risk) + f" ({chance(story.risk_if_longer)} {_IF_LONGER})" * (
        0 < story.risk < RARE <= story.risk_if_longer
    )


def _if_cash_lacks(story: Story) -> str:
    if not story.cash_lacking:
        return ""
    if any(step.is_at_once for policy in story.client.budget.policies for step in story.gives_up(policy)):
        return (
            f"No plan raises all that you need today, and this one leaves {story.say.money(story.cash_lacking)} "
            "lacking. If that sum can wait or be smaller, say so before you give up any coverage."
        )
    return (
        f"No plan raises all that you need today: "
        f"{story.say.money(story.cash_lacking)} must be found elsewhere, or wait."
    )


def how_safe(story: Story, unchanged: Story) -> str:
    """Return what the plan does for the client's own money."""
    months = story.figures["money_lasts_months"]
    text = _how_long(story, "Your" if months == unchanged.figures["money_lasts_months"] else "With this plan, your")
    may_see_it = story.alive(months) >= NOTABLE
    if months is not None and may_see_it:
        text += _spending_less(story, months)
    if story.medicaid_from is not None and story.risk >= REMOTE:
        text += f" {_medicaid_pays(story.medicaid_from, months or 0)}"
    if months is not None and may_see_it:
        text += _familys_part(story, months)
    otherwise = _if_unchanged(story, unchanged) if story.steps else ""
    return " ".join(filter(None, [text, _if_it_runs_low(story), otherwise]))


def _how_long(story: Story, whose: str) -> str:
    advice, months, risk = story.client.advice, story.figures["money_lasts_months"], story.risk
    for_life = (
        f"{whose} money should last for the rest of {'both your lives' if has_two_lives(advice) else 'your life'}"
    )
    if_longer = f", or {chance(story.risk_if_longer)} {_IF_LONGER}" * (chance(risk) != chance(story.risk_if_longer))
    odds = f"The chance that {you_outlive(advice)} it is {chance(risk)}{if_longer}."
    enough = f": it is enough for about {duration(months)}" if months and risk >= FOR_LIFE else ""
    if story.risk_if_longer < RARE:
        return f"{for_life}{enough}."
    if risk < RARE:
        return f"{for_life}{enough}. The chance that it does not is {_with_longer(story)}."
    if months is None:
        return f"{for_life} if a buyer is there, and about {duration(story.lasts_with_no_buyer)} if not. {odds}"
    if months == story.medicaid_from == 0:
        return "Your savings are within Medicaid's limit."
    if months == 0:
        return "Your money does not cover this month's spending."
    if months == story.medicaid_from and is_a_spouse(advice.survivor):
        return (
            f"In about {duration(months)} you would be down to what Medicaid lets you both keep. "
            f"The chance that you live that long is {chance(risk)}."
        )
    return f"{whose} money should last about {duration(months)}{_if_no_buyer(story, months)}. {odds}"


def _if_no_buyer(story: Story, months: int) -> str:
    if not any(step.is_later_sale and step.is_likely for step in story.steps) or story.lasts_with_no_buyer >= months:
        return ""
    return f" if a buyer is there, and {duration(story.lasts_with_no_buyer)} if not"


def _spending_less(story: Story, month: int) -> str:
    """The first month is mostly short only in part, so this is the most of the first few."""
    if story.medicaid_from is not None and story.medicaid_from < month + NOTICE:
        return ""
    lacking = story.by_month["shortfall"][month : month + 3]
    if not lacking[1:].any():
        return f" In that month you would lack {story.say.about(float(lacking[0]), 2)}."
    text = f" You would {'then ' * bool(month)}have to spend {story.say.about(float(lacking.max()), 2)} a month less."
    is_deep = lacking.max() > DEEP_SHORTFALL * story.client.budget.spending[month] and story.medicaid_from is None
    text += " Spending less from now on would put that off." * (month > DEADLINE_MONTHS and story.risk >= LIKELY)
    return text + " If that cannot be cut, you would need public or family help: take advice early." * bool(is_deep)


def _medicaid_pays(month: int, money_lasts: int) -> str:
    if month < NOTICE:
        return "Medicaid should pay for your care; apply for it now."
    since = "then" if month - money_lasts < 2 else f"about {duration(month)} from now"
    return f"From {since}, Medicaid should pay for your care; apply for it in good time."


def _familys_part(story: Story, month: int) -> str:
    premium = float(story.by_month["premiums"][month])
    if not (story.client.advice.household.family_pays_premiums and premium > 0):
        return ""
    return f" Your family must then pay the premium of {story.say.money(premium)} a month."


def _if_unchanged(story: Story, unchanged: Story) -> str:
    months = unchanged.figures["money_lasts_months"]
    if story.client.advice.medicaid and unchanged.medicaid_from is None and story.medicaid_from is not None:
        return "If you changed nothing, the cash value would bar you from Medicaid."
    if chance(unchanged.risk) == chance(story.risk) or max(unchanged.risk, story.risk) < NOTABLE:
        return ""
    if months is None:
        return "If you changed nothing, it would last for life."
    if not months:
        return "If you changed nothing, you would be short from this month on."
    return (
        f"If you changed nothing, it would last {duration(months)}, "
        f"with a chance of {_with_longer(unchanged)} that {you_outlive(story.client.advice)} it."
    )


def _if_it_runs_low(story: Story) -> str:
    """What is still in hand if the money does run out; or that it then lapses."""
    month = story.figures["money_lasts_months"]
    if month is None or story.alive(month) < NOTABLE or story.medicaid_from is not None:
        return ""
    if (lapse := story.lapse) is not None and lapse <= month + 12:
        if not lapse:  # the advice itself says so
            return ""
        return (
            f"After about {duration(lapse)} you could not pay for {name_of(story.lapsing_policy)}, and would lose it. "
            "Take advice before then."
        )
    # A retained benefit is the heirs', and cannot be drawn on.
    deals = [step.move.offer for step in story.steps if step.figures["move"] == "deal" and step.move.offer]
    coverage = float(story.by_month["coverage"][month : month + 12].min()) - sum(
        each.retained_benefit for each in deals
    )
    if coverage < LEAST_BID * story.client.all_benefits:
        return ""
    return (
        f"You would still hold {story.say.money(coverage)} of coverage; "
        f"take advice again {'before then' if month else 'now'}."
    )


def _for_the_survivor(story: Story, unchanged: Story) -> str:
    advice, survivor = story.client.advice, story.client.welfare.survivor
    if survivor is None:
        return ""
    who, is_spouse = survivor_of(advice), is_a_spouse(advice.survivor)
    if not survivor.gaps.any():
        return f"After your death, {who} would have enough income without anything that you leave."
    first = int(survivor.gaps.astype(bool).argmax())
    enough = f"have enough income for the next {duration(first)}, and then " * bool(first)
    need = story.say.about(12 * float(survivor.gaps[first]), 2)
    text = f"After your death, {who} would {enough}need {need} a year from what you leave"
    text += f"{_later_need(survivor.gaps, first, story.say)}. "
    span = "in your spouse's lifetime" if is_spouse else "while they need it"
    text += f"The chance that it runs out {span} is {chance(story.survivor_risk)}"
    if story.steps and chance(unchanged.survivor_risk) != chance(story.survivor_risk):
        text += f", against {chance(unchanged.survivor_risk)} if you changed nothing"
    text += ". That does not count on the home." if advice.home and story.survivor_risk >= NOTABLE else "."
    return text + " Plan now for what else could fill that gap." * (story.survivor_risk >= LIKELY)


def _later_need(gaps: Array, first: int, say: Notation) -> str:
    """The largest step in a survivor's need, as when a pension or a child's benefit ends."""
    rises = np.diff(gaps[first:], prepend=gaps[first])
    month = first + int(rises.argmax())
    if rises.max() < NEED_JUMP * gaps[month]:
        return ""
    return f", and {say.about(12 * float(gaps[month]), 2)} from {duration(month)} from now"


def _for_the_heirs(story: Story, unchanged: Story, alternative: Story | None) -> str:
    """What the plan costs the heirs, or why nothing else is better."""
    say = story.say
    advice, estate = story.client.advice, story.figures["expected_estate"]
    if not has_heirs(advice):
        return "You have said that what you leave behind does not count, so this plan looks only to your own money."
    opening = f"Your heirs can expect {say.money(max(estate, 0))} on average, in today's money"
    opening += " and with the home" * bool(advice.home)
    if advice.medicaid and advice.medicaid.funeral_allowance and story.alive(story.medicaid_from) >= NOTABLE:
        opening += ", before the funeral is paid from it"
    if estate < 0:
        return f"{opening}: your debts would exceed what you leave."
    if story.steps:
        cost = unchanged.inheritance - estate
        # What is left by going without from the start, or with Medicaid barred, is no fair mark.
        is_no_course = unchanged.deep_shortfall == 0 or (
            unchanged.medicaid_from is None and story.medicaid_from is not None
        )
        if unchanged.cash_lacking or (cost > 0 and is_no_course) or not any(step.is_likely for step in story.steps):
            return f"{opening}."
        if abs(cost) < REMOTE * estate:
            return f"{opening}: about the same as if you changed nothing."
        return f"{opening}: {say.about(abs(cost))} {'less' if cost > 0 else 'more'} than if you changed nothing."
    if alternative is None:
        is_alone = not advice.offers and not any(policy.surrender_value for policy in story.client.budget.policies)
        return f"{opening}." + " Nothing else was entered that could be weighed against this." * is_alone
    cost = estate - alternative.figures["expected_estate"]
    if (
        cost > 0
        and alternative.figures["meets_needs"]
        and alternative.risk < story.risk - NOTABLE
        and story.medicaid_from is None
    ):
        name = plan_in_words(alternative.plan, alternative.figures)
        return (
            f"{opening}. The nearest alternative ({name}) would lower your chance of running out to "
            f"{_with_longer(alternative)}, but leave them {say.money(cost)} less."
        )
    return f"{opening}."


def _why_at_all(story: Story, unchanged: Story) -> str:
    """A plan that is no better than no change on any figure of the table is never advised without its reason."""
    client = story.client
    is_better = (
        story.risk < unchanged.risk - REMOTE
        or story.survivor_risk < unchanged.survivor_risk - REMOTE
        or (has_heirs(client.advice) and story.figures["expected_estate"] > unchanged.figures["expected_estate"])
        or story.cash_lacking < unchanged.cash_lacking
    )
    if is_better or not story.is_advised or not any(step.is_likely for step in story.steps):
        return ""
    spared = unchanged.mean_shortfall - story.mean_shortfall
    if spared > WORTH_A_STEP * client.all_benefits or not has_heirs(client.advice):
        return (
            f"It is advised because {story.say.about(spared)} more of your needs would be paid, on average."
            if spared >= 1
            else ""
        )
    gains = story.by_month["estate"] - unchanged.by_month["estate"]
    month = int(np.argmax(gains > WORTH_A_STEP * client.all_benefits))
    return capitalised(
        f"it is advised only because it protects your heirs if {you_live(client.advice)} {duration(month)} or more "
        f"(a chance of {chance(story.alive(month))}). If that matters less to you, change nothing."
    )
