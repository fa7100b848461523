"""What to do, as a planner would say it: today, and later."""

from collections.abc import Iterator, Sequence
from typing import get_args

from decide.kinds.advice.arranging import Arrangement
from decide.kinds.advice.offers import Opportunity
from decide.kinds.advice.story import Story, ToldStep
from decide.kinds.advice.words import steps as of_steps
from decide.kinds.advice.words.people import survivor_of
from decide.kinds.advice.words.questions import Question
from decide.kinds.advice.words.safeguards import safeguards
from decide.kinds.selling.grid import account_runs_out
from decide.kinds.selling.labels import name_of
from decide.views.document import chance, duration
from preferences.tolerances import PRECISION
from problems.advice import has_heirs
from problems.family import is_a_spouse
from problems.moves import Change
from problems.thresholds import LIKELY, LONGEST_CLOSING, NOTABLE, TERMINAL_MONTHS

_IF_ON_SSI = (
    "If you get SSI, or Medicaid through it, keep the policy: cash from it would stop them, unless a lawyer first sets "
    "up a special-needs trust or an ABLE account. What follows holds only if you get neither."
)
_ON_SSI = (
    "See a benefits lawyer before you take any cash. It would stop your SSI until it was spent, which these figures "
    "count, and any Medicaid that comes with it, which they do not. A special-needs trust or an ABLE account may "
    "save both. If you depend on that Medicaid and it cannot be saved, keep the policy."
)


def what_to_do(
    story: Story,
    opportunities: Sequence[Opportunity] = (),
    questions: Sequence[Question] = (),
    arrangements: Sequence[Arrangement] = (),
    break_even: float | None = None,
    others: Sequence[Story] = (),
) -> list[str]:
    """Return today's steps, and then each later one. What few will see takes one line."""
    asks = list(dict.fromkeys(_to_ask_first(story, questions, arrangements)))
    today = _today(story, [each for each in opportunities if each.comes_first], asks)
    today += "".join(_if_refused(step, story, others) for step in story.steps_today)
    # With a spouse, the allowance matters more than the funeral. An assignment is final, so it follows any step.
    allowance = [*_spouses_allowance(story)]
    assignment = [] if allowance else [*_assignment(story)]
    has_steps = any(step.is_likely for step in story.steps)
    today = " ".join([today, *allowance] if has_steps else [*assignment, today, *allowance])

    paragraphs = [today, *safeguards(story)]
    if story.may_end_ssi:
        paragraphs.insert(0, _ON_SSI if story.client.advice.household.ssi else _IF_ON_SSI)
    likely = [place for place, step in enumerate(story.steps) if step.is_likely and not step.is_at_once]
    for place in sorted(likely, key=lambda place: story.steps[place].is_a_far_conversion):
        paragraphs.append(of_steps.later(story, place) + _if_refused(story.steps[place], story, others))
    paragraphs += _of_estimates(story, [story.steps[place] for place in likely], break_even)
    if assignment and has_steps:
        paragraphs.append(" ".join(["Take those steps first.", *assignment]))
    if unlikely := [step for step in story.steps if not step.is_likely]:
        paragraphs.append(of_steps.unlikely(unlikely))
    return paragraphs


def _if_refused(claim: ToldStep, story: Story, others: Sequence[Story]) -> str:
    """The figures take a rider to be paid, but a claim that is later, or for a longer outlook, may well fail."""
    is_sure = story.client.budget.in_force.median_lives[0] <= TERMINAL_MONTHS or claim.move.policy.accelerated_months
    if claim.move.kind != "accelerated" or (claim.is_at_once and is_sure):
        return ""
    if claim.is_at_once:
        text = " The insurer may not agree that you qualify, so have that confirmed first."
    else:
        when = "now" if claim.figures["months"] <= LONGEST_CLOSING else "four months before"
        text = f" You may not qualify then, so ask your doctor {when}."
    if story.risk_with_no_rider < NOTABLE:
        return text
    fallbacks = [each for each in others if _could_follow(each, claim, story)]
    fallback = min(fallbacks, key=lambda each: each.risk, default=None)
    text += f" With nothing in its place, the chance that your money runs out is {chance(story.risk_with_no_rider)}"
    if fallback is None:
        return f"{text}; take advice then on a sale or a loan."
    return (
        f"{text}. You could instead {of_steps.in_brief(fallback.steps)}, which would make it {chance(fallback.risk)}."
    )


def _could_follow(other: Story, claim: ToldStep, story: Story) -> bool:
    """Whether a course is still open when a claim has failed, and is then clearly safer than none."""
    has_done_nothing = claim is story.steps[0]
    is_open = other.plan and other.steps[0].figures["months"] >= claim.figures["months"]
    # Someone who is ill enough to claim should never be pointed to a surrender.
    is_suitable = all(step.move.kind not in ("accelerated", "surrender") for step in other.steps)
    return bool(has_done_nothing and is_open and is_suitable) and other.risk < story.risk_with_no_rider - NOTABLE


def _of_estimates(story: Story, steps: Sequence[ToldStep], break_even: float | None) -> Iterator[str]:
    if not (sale := next((step.figures for step in steps if step.is_later_sale), None)):
        if any(step.figures["price"] for step in steps):
            yield "Later sums are estimates. Ask the insurer for its figure when the time comes."
        return
    text = "A later price is our estimate: nobody has promised it, and news of your health would move it."
    if risk := story.client.advice.plan.no_buyer_risk:
        text += (
            f" These figures allow for a chance of {chance(1 - (1 - risk) ** (sale['months'] / 12))} that no "
            "buyer is there."
        )
    if break_even is not None and break_even < (sale["price"] or 0):
        text += (
            f" If buyers then paid less than {story.say.about(break_even)} for a whole policy, "
            "a sale today would have been better."
        )
    yield text


def _spouses_allowance(story: Story) -> Iterator[str]:
    advice = story.client.advice
    if is_a_spouse(advice.survivor) and story.alive(story.medicaid_from) >= NOTABLE:
        yield (
            f"Medicaid should let you and your spouse keep {story.say.about(story.client.budget.asset_limit)} "
            "of savings and cash value. See an elder-law attorney before you spend down, or sell or move any policy."
        )
        yield "Ask there whether your spouse should own the policy, and how to set money aside for the funerals."


def _assignment(story: Story) -> Iterator[str]:
    """A cash value that Medicaid leaves uncounted must be assigned in time."""
    say = story.say
    if (rules := story.client.advice.medicaid) and story.assigns_to_a_funeral:
        cash_value = float(story.by_month["cash_value"][story.medicaid_from])
        part = "" if cash_value <= rules.funeral_allowance else f"{say.money(rules.funeral_allowance)} of "
        yield (
            f"Before you apply for Medicaid, assign {part}the cash value for good to your funeral: "
            f"Medicaid then leaves up to {say.money(rules.funeral_allowance)} uncounted, and it pays for the funeral."
        )
        if (counted := cash_value - rules.funeral_allowance) >= 1:
            may_keep = say.money(max(story.client.budget.asset_limit - counted, 0))
            yield f"The other {say.money(counted)} counts, so your savings must then be down to {may_keep}."


def _to_ask_first(story: Story, questions: Sequence[Question], arrangements: Sequence[Arrangement]) -> Iterator[str]:
    """Coverage that is given up cannot be had back, so what might save it comes first."""
    budget, fields = story.client.budget, [question["field"] for question in questions]
    part = next((each for each in arrangements if each.subject == "part"), None)
    family = next((each for each in arrangements if each.field == "credit"), None)
    for place, policy in enumerate(budget.policies):
        if not any(step.is_at_once and step.move.kind != "accelerated" for step in story.gives_up(policy)):
            continue
        asked = {field.partition(".")[2] for field in fields if field.startswith(("policy.", f"policies[{place}]."))}
        if part and part.story.survivor_risk < story.survivor_risk - LIKELY:
            yield (
                f"ask whether the buyer will take only a part, which would lower the chance that "
                f"{survivor_of(story.client.advice)} would run out to {chance(part.story.survivor_risk)}"
            )
        for offered in filter(None, (of_steps.far_better_offer(story, step) for step in story.steps_today)):
            yield (
                f"ask whether a buyer would take the coverage that you give up, or leave your heirs a benefit (one has "
                f"offered {story.say.money(offered)} for the whole, which is far more than the insurer pays)"
            )
        if "conversion_premium" in asked:
            yield f"ask the insurer whether {name_of(policy)} can be converted to coverage for life"
        if "accelerated_benefit" in asked and not policy.accelerated_benefit:
            yield f"ask the insurer whether {name_of(policy)} has an accelerated death benefit"
        if story.alive(account_runs_out(policy, budget.months)) >= LIKELY:
            yield f"ask the insurer whether a premium that you can afford would keep {name_of(policy)} in force"
        if family and not any(step.is_at_once for step in family.story.gives_up(policy)):
            yield "ask whether your family would " + (
                "pay the premiums, to be repaid from the benefit"
                if family.subject == "family pays"
                else "buy the coverage, at a price that a lawyer says Medicaid will accept"
            )


def _today(story: Story, opportunities: Sequence[Opportunity], asks: Sequence[str]) -> str:
    steps, policies = story.steps_today, story.client.budget.policies
    names = " and ".join(name_of(each.policy) for each in opportunities)
    seek = f"seek offers{f' for {names}' if len(policies) > 1 else ''} from several licensed buyers"
    if_none = "follow this plan" if _has_later_steps(story) or story.lapse is not None else "keep the coverage"
    if not steps and story.figures["lapses_in_months"] == 0 and (cash := story.runs.purses[0].lapsed_cash) >= 1:
        text = f"You cannot pay the premium on {name_of(story.lapsing_policy)}. "
        text += f"First {seek}. " * bool(opportunities)
        return (
            f"{text}Unless someone will pay it, surrender the policy now, for {story.say.money(cash)}: "
            "these figures count on that."
        )
    if not steps:
        meanwhile = f" Meanwhile, {seek}; if none is better, {if_none}. Have any new offer weighed before you sign."
        return _keep(story, is_for_now=bool(opportunities)) + (meanwhile if opportunities else "")
    regardless = [step for step in steps if not (opportunities or asks) or _need_not_wait(step, steps)]
    waiting = _actions(story, [step for step in steps if step not in regardless]) or if_none
    text, first = (f"Today, {_actions(story, regardless)}.", " Then") if regardless else ("", "First")
    if any(step.has_time_to_convert for step in regardless):
        text += " These figures have you convert at the deadline."
    if opportunities:
        text += f"{first} {_listed([*asks, seek])}. If {'none of that' if asks else 'none'} is better, {waiting}."
    elif asks:
        text += f"{first} {_listed(asks)}. If not, {waiting}."
    heirs_keep = steps[-1].figures["heirs_keep"]
    is_plain = not any(step.move.kind in ("borrow", "keep-until", "credit") for step in steps)
    if has_heirs(story.client.advice) and heirs_keep >= 1 and is_plain:
        text += f" Your heirs then keep {story.say.money(heirs_keep)} of coverage{_for_a_time(story, steps)}."
    return text + " If an answer is yes, have this advice worked out again." * bool(asks)


def _has_later_steps(story: Story) -> bool:
    return any(step.is_likely and not step.is_at_once for step in story.steps)


def _keep(story: Story, *, is_for_now: bool) -> str:
    is_one = len(story.client.budget.policies) == 1
    keep = "Keep the policy" if is_one else "Keep all your policies"
    is_at_risk = (story.risk >= LIKELY and story.medicaid_from is None) or story.alive(story.lapse) >= NOTABLE
    if is_for_now or is_at_risk or _has_later_steps(story):
        return f"{keep} for now."
    if story.assigns_to_a_funeral:
        return f"{keep} in force."
    return f"{keep} as {'it is' if is_one else 'they are'}."


def _for_a_time(story: Story, today: Sequence[ToldStep]) -> str:
    """Term coverage that is not converted ends, and a loan that is left to grow eats the rest."""
    for policy in story.client.budget.policies:
        own = [step for step in today if step.move.policy is policy]
        left = 1 - sum(step.figures["converted_share"] or step.figures["share"] for step in own)
        ends = None if policy.term_years_left is None else int(12 * policy.term_years_left)
        if left > PRECISION and ends and (alive := story.alive(ends)) >= NOTABLE:
            amount = story.say.money(left * float(policy.benefit))
            return f", of which {amount} ends in {duration(ends)} (a chance of {chance(alive)} that you outlive it)"
    return ", less what the loan grows by" * any(map(story.leaves_a_loan_on, story.client.budget.policies))


def _listed(asks: Sequence[str]) -> str:
    return ", and ".join(asks) if len(asks) < 3 else f"{'; '.join(asks[:-1])}; and {asks[-1]}"


def _need_not_wait(step: ToldStep, today: Sequence[ToldStep]) -> bool:
    """A deadline or the bills may not wait for offers. Nor need a rider that pays more than any buyer would."""
    if step.has_time_to_convert and (step.figures["converted_share"] or 0.0) < step.held - PRECISION:
        return False  # a buyer may want the rest, and would need the right to convert it
    before = [each for each in today[: today.index(step)] if each.move.policy is step.move.policy]
    is_open = step.move.kind in (*get_args(Change), "credit") or step.is_a_good_advance
    return is_open and all(each.is_a_good_advance or each.move.kind in get_args(Change) for each in before)


def _actions(story: Story, steps: Sequence[ToldStep]) -> str:
    return "; and then ".join(of_steps.action(story, step) for step in steps)
