"""What must be seen to beside today's steps, and what the figures take the client to do without a step."""

from collections.abc import Iterator

import numpy as np

from decide.kinds.advice.story import Story, ToldStep
from decide.kinds.advice.words.steps import before_it_is_final
from decide.kinds.selling.grid import account_runs_out
from decide.kinds.selling.labels import name_of
from decide.views.document import duration
from problems.advice import has_heirs, has_two_lives, offers_for
from problems.thresholds import (
    DEADLINE_MONTHS,
    DOUBTFUL_GAP,
    LIKELY,
    LONGEST_CLOSING,
    NEARLY_ALL,
    NOTABLE,
    RESERVE_MONTHS,
    SERIOUSLY_ILL_MONTHS,
)


def safeguards(story: Story) -> list[str]:
    """Return one paragraph, or none."""
    today = story.steps_today
    found = [*(text for step in today for text in _of_step(story, step, today)), *_of_the_budget(story)]
    found += _of_what_is_kept(story)
    if has_two_lives(story.client.advice):
        found.append("Nothing is paid, and the premiums go on, until both of you have died.")
    return [" ".join(dict.fromkeys(found))] if found else []


def _of_step(story: Story, step: ToldStep, today: list[ToldStep]) -> Iterator[str]:
    client, offer = story.client, step.move.offer
    if offer:
        is_pressed = client.budget.lacking_today or client.advice.cash_needed
        ask_for_time = ", and ask for time to pay what is due today" * bool(is_pressed)
        if len(offers_for(client.advice, step.move.policy)) == 1:
            yield "Get more than one bid."
        yield f"A sale takes three to six months: pay the premiums until it closes{ask_for_time}."
        if client.if_unchanged.lapses <= LONGEST_CLOSING:
            yield "Your cash may end before then. Pay the premium first, or ask the buyer to carry it."
            if step.move.policy.surrender_value:
                yield "A loan on the cash value could bridge the wait; tell the buyer of it."
    if offer and client.advice.medicaid:
        yield "Medicaid will not pay until the money from a sale is spent: see an elder-law attorney first."
    if client.advice.medicaid and step.figures["proceeds"] >= 1 and not step.pays_premiums:
        yield "Spend the cash on care, or on what Medicaid does not count. Do not give it away."
    if step.move.kind == "surrender" and step.move.policy.loan:
        yield "That also repays its share of the loan, which counts as cash for tax."
    if final := before_it_is_final(story, step):
        yield final.strip()
    if step.move.kind == "pay-interest":
        yield (
            f"The interest is about "
            f"{story.say.money(float(step.held * step.move.policy.loan * step.move.policy.loan_rate))} a year."
        )
    if offer and step.held < 1:
        yield "The offer was for the whole policy, so get a new one for the rest before you give up any of it."
    if offer and offer.retained_benefit:
        yield "Have the coverage that you keep guaranteed in writing, even if the buyer stops paying."
    if step.counts_on_a_split:
        yield "The buyer and the insurer must first agree to split the policy."
    if step.counts_on_a_split and 0 < (kept := client.advice.keep_at_least) < step.figures["proceeds"] / 2:
        yield f"If it cannot be split, think of selling it all and setting {story.say.money(kept)} aside."
    if step.move.kind == "convert":
        when = "a month before it" if step.has_time_to_convert else "this week"
        yield f"Get the last day to convert in writing, and apply {when}."
        if client.budget.in_force.median_lives[0] >= SERIOUSLY_ILL_MONTHS:
            yield "If you are in good health, get a quote for a new policy first."
            if client.advice.survivor is None:
                yield "The premium is for life: if nobody needs the benefit, letting it end is reasonable too."
        if any(each.move.kind == "accelerated" and each.move.policy is step.move.policy for each in today):
            yield "Before you claim, have the insurer confirm that the rest can still be converted."
            yield "If the claim is refused, you can still convert it all."


def _of_what_is_kept(story: Story) -> Iterator[str]:
    """A premium that was given as a figure is no promise that universal life stays in force."""
    advice, budget = story.client.advice, story.client.budget
    if story.alive(month := story.medicaid_from) >= LIKELY:
        if has_heirs(advice) and story.by_month["coverage"][month] >= 1:
            yield "Name a person as the beneficiary, since the state may claim what goes to your estate."
        if story.by_month["premiums"][month] > 0 and story.alive(story.lapse) < NOTABLE:
            yield "Your income will go to your care, so the premium must come from savings, or from your family."
        return
    if story.steps_today or story.figures["lapses_in_months"] == 0:
        return
    for policy, premiums in zip(budget.policies, budget.premiums, strict=True):
        is_known = policy.account or policy.cash_values or policy.dividend or policy.paid_up_benefit or policy.loan
        if premiums[0] > 0 and policy.term_years_left is None and not is_known:
            yield (
                "Have the insurer confirm, with an in-force illustration, that the premium keeps the coverage for life."
            )
    if has_heirs(advice):
        yield "Check that the beneficiaries are the ones you want."


def _of_the_budget(story: Story) -> Iterator[str]:
    advice, budget = story.client.advice, story.client.budget
    if story.alive(story.medicaid_from) >= LIKELY and story.alive(story.lapse) >= NOTABLE:
        premium = story.say.money(float(story.runs.purses[0].lapsed_premium))
        yield f"On Medicaid you could not go on paying the premium, of {premium} a month. Ask your family to pay it."
    for policy in budget.policies:
        if story.leaves_a_loan_on(policy) and not (policy.cash_values or policy.account):
            yield (
                f"If the loan on {name_of(policy)} outgrows its cash value, the policy ends and tax may be due. "
                "Ask the insurer now for an in-force illustration."
            )
        dry, is_gone = account_runs_out(policy, budget.months), any(each.is_at_once for each in story.gives_up(policy))
        if dry and dry > DEADLINE_MONTHS and story.alive(dry) >= NOTABLE and not is_gone:
            yield (
                f"On the planned premium, {name_of(policy)} runs dry in {duration(dry)}. "
                "Ask the insurer now for an in-force illustration, and what would keep it going."
            )
    if advice.household.retirement_savings:
        is_drawn = story.savings < budget.savings - advice.household.savings
        if is_drawn.any() and story.alive(int(is_drawn.argmax())) >= NOTABLE:
            yield "These figures have you draw on your retirement account when your other savings run low."
    yield from _of_open_lines(story)


def _of_open_lines(story: Story) -> Iterator[str]:
    say = story.say
    budget, debt = story.client.budget, story.by_month["debt"]
    owed = sum(line.balance for line in budget.lines)
    grows = (np.diff(debt, prepend=owed) > 0) & (story.by_month["savings"] < budget.negligible)
    draws_from = int(grows.argmax()) if grows.any() else None
    draws_soon = draws_from is not None and draws_from <= DEADLINE_MONTHS
    for line, drawn in zip(budget.lines, story.runs.lines["drawn"][0], strict=False):
        if not line.balance or line.premiums_only:
            continue
        name = f'"{line.name}", which costs {say.percent(line.rate)} a year'
        is_dear = line.rate > budget.savings_rate and not budget.advice.medicaid
        if is_dear and not draws_soon:
            is_paid_off = debt[0] <= owed - line.balance + budget.negligible
            is_last = story.savings[0] < RESERVE_MONTHS * budget.spending[0]
            if not is_paid_off:
                yield f"Put any spare cash toward {name}, and ask for a lower rate."
            elif is_last:
                yield (
                    f"Pay down {name}. These figures clear it at once, which would leave you only "
                    f"{say.money(float(story.savings[0]))}: keep the line open, "
                    "and hold some cash back for emergencies."
                )
            else:
                yield f"Pay off {name}."
        if line.balance >= NEARLY_ALL * line.limit and draws_soon and debt[0] >= (1 - DOUBTFUL_GAP) * owed:
            yield (
                f"You are at the limit of {name}. These figures have you pay only its interest: ask the lender for "
                "hardship terms, or see a nonprofit credit counselor."
            )
        elif drawn >= 1 and story.alive(draws_from) >= NOTABLE:
            when = "These figures have you" if draws_soon else f"Only after about {duration(draws_from or 0)} would you"
            yield (
                f"{when} draw on {'it' if is_dear and not draws_soon else name}, for what you lack, "
                f"up to its limit of {say.money(line.limit)}."
            )
