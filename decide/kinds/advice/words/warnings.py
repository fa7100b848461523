"""What a client should know before acting on a plan."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from decide.kinds.advice.offers import Opportunity
from decide.kinds.advice.story import Story
from decide.kinds.advice.words.close_calls import beaten_on_both_counts
from decide.kinds.selling import contracts, doubts
from decide.kinds.selling.client import Client
from decide.kinds.selling.labels import name_of, whole_of
from decide.kinds.selling.limits import is_out_of_reach
from decide.kinds.selling.options import Option
from decide.kinds.selling.ranking import Ranking
from decide.notices import Coded
from decide.views.document import chance, duration
from preferences.tolerances import ROUNDING
from preferences.utilities import OverWealth
from problems.actuarial import Policy
from problems.advice import has_heirs, offers_for, policy_key
from problems.households.steps import StepRefusal
from problems.moves import moves_of, selling
from problems.tax import tax_on_settling_loan
from problems.thresholds import (
    CHEAP_RESCUE,
    LEAST_BID,
    NOTABLE,
    PREMIUM_JUMP,
    REMOTE,
    SALE_NOTICE,
)


def warnings_of(
    ranking: Ranking, story: Story, unchanged: Story, others: Sequence[Story], opportunities: Sequence[Opportunity]
) -> list[Coded]:
    """Return every warning, the most pressing first."""
    # Someone who has agreed on other steps is past changing nothing.
    may_change_nothing = story.is_advised and unchanged.alive(unchanged.lapse) >= NOTABLE
    found = [
        *doubts.of_advice(story.client.advice, story.say),
        *_ssi_already_lost(story.client),
        *_unmet_limits(story, unchanged),
        *(lapse_of(unchanged) if may_change_nothing or not story.steps else ()),
        *(lapse_of(story) if story.steps and story.alive(story.lapse) >= NOTABLE else ()),
        *_growing_loans(story),
        *_new_loans(story),
        *forfeited(story),
        *_sale_comes_late(story, unchanged),
        *_better_offers(story, opportunities),
        *_medicaid(story),
        *beaten_on_both_counts(story, others),
        *_doubtful_outlook(story),
        *_unused_inputs(story.client),
        *_tax_and_law(ranking, story),
    ]
    return list(dict.fromkeys(found))


def key_of(client: Client, policy: Policy) -> str:
    return policy_key(client.advice, client.budget.place_of(policy))


def policies_for_sale(client: Client) -> list[contracts.PolicyForSale]:
    """Return each policy as the shared notes and warnings take it."""
    advice = client.advice
    is_shared = sum(policy.tax_basis is None for policy in advice.policies or ()) > 1
    return [
        contracts.PolicyForSale(policy, advice.prognosis, advice.discount_rate, advice.tax, advice.state, is_shared)
        for policy in client.budget.policies
    ]


def of_each(texts: Sequence[tuple[Policy, str]], policies: int) -> list[str]:
    """Return texts about policies. One that does not hold for all begins with its policy's name."""
    return list(
        dict.fromkeys(opening + text for opening, (_, text) in zip(_openings(texts, policies), texts, strict=True))
    )


def _openings(texts: Sequence[tuple[Policy, str]], policies: int) -> list[str]:
    counts = Counter(text for _, text in texts)
    return ["" if counts[text] >= policies else f"{policy.name}: " for policy, text in texts]


def notes(story: Story, opportunities: Sequence[Opportunity], unpriced: Sequence[Policy]) -> list[str]:
    """Return what a usual buyer could pay for each policy, where no warning says it, and what was assumed of each."""
    say = story.say
    client, all_for_sale = story.client, policies_for_sale(story.client)
    opening, found = f"A buyer who wants {say.percent(client.advice.investor_rate)} a year could pay", []
    for policy in (each for each in client.budget.policies if not any(one.policy is each for one in opportunities)):
        price = client.market.could_pay(policy)
        if any(each is policy for each in unpriced):
            found.append(
                f"What a buyer could pay for {name_of(policy)} is not known without an illustration to maturity."
            )
        elif client.market.is_saleable(policy):
            found.append(f"{opening} about {say.money(price)} for {whole_of(policy)}.")
        elif price > LEAST_BID * policy.benefit:
            found.append(f"Buyers seldom bid for a policy as small as {name_of(policy) if policy.name else 'this'}.")
        else:
            found.append(f"{opening} {'next to ' * (price > 0)}nothing for {name_of(policy)}, so a sale is unlikely.")
    return found + of_each(
        [(each.policy, text) for each in all_for_sale for text in contracts.notes(each, say)], len(all_for_sale)
    )


def _ssi_already_lost(client: Client) -> Iterator[Coded]:
    if client.advice.household.ssi and client.budget.savings > client.budget.ssi_limit:
        text = (
            f"Your savings are above the {client.say.money(client.budget.ssi_limit)} that SSI allows, "
            "so these figures pay none until they are spent. Check both figures."
        )
        yield Coded("ssi-with-savings", text, "household.ssi")


def _unmet_limits(story: Story, unchanged: Story) -> Iterator[Coded]:
    say = story.say
    client, advice = story.client, story.client.advice
    while_keeping = f" while the heirs keep {say.money(advice.keep_at_least)}" if advice.keep_at_least else ""
    if lacking := story.cash_lacking:
        is_to_spend, needed = story.needs_cash_to_spend, story.sum_needed
        opening = "No plan brings" if story.is_advised else "This does not bring"
        most = f"{', with your savings,' if is_to_spend else ''} is {say.money(max(needed - lacking, 0))}"
        is_dropped = story.is_advised and is_out_of_reach(lacking, unchanged.cash_lacking)
        yield Coded(
            "cash-not-raised",
            f"{opening} the {say.money(needed)} that you need{while_keeping}. "
            + (
                "None comes near it, so this advice does not try."
                if is_dropped
                else f"The most that can be raised{most}."
            )
            + " The rest is counted as a debt." * is_to_spend,
            "household.spend_now" if is_to_spend else "insured.cash_needed",
        )
    if story.is_advised and story.risk > client.limits.risk * (1 + ROUNDING):
        yield Coded(
            "risk-above-limit",
            f"No plan keeps the chance of running out to {say.percent(client.limits.risk)}{while_keeping}. "
            f"The lowest is {say.percent(story.risk)}, and this advice comes nearest.",
            "household.max_run_out_probability",
        )
    if advice.cash_needed and not advice.household.spend_now:
        yield Coded(
            "assumed",
            "The cash that you need stays in the savings in these figures. If it is to be spent today, say so."
            + (" Only then can new credit be weighed for it." * bool(client.budget.lines)),
            "insured.cash_needed",
        )


def lapse_of(story: Story) -> Iterator[Coded]:
    """Yield a warning if a premium cannot be paid."""
    say = story.say
    if (month := story.lapse) is None:
        return
    budget, purse = story.client.budget, story.runs.purses[0]
    premium, lost, tax, cash = purse.lapsed_premium, purse.lapsed_coverage, purse.lapse_tax, purse.lapsed_cash
    rise = _yearly_rise(story, month)
    opening = "With this plan" if story.steps else "If you change nothing"
    when = f"after about {duration(month)}" if month else "from this month on"
    whose = f" on {name_of(story.lapsing_policy)}" if story.lapsing_policy.name else ""
    if whose and lost > max(story.lapsing_policy.benefit, *(story.lapsing_policy.benefits or [0])) + 1:
        whose = " on more than one policy"
    ends = f"be surrendered, for {say.money(cash)}" if cash >= 1 else "lapse"
    if story.runs.holdings[0, budget.holding_of(story.lapsing_policy)].paid_up:
        ends = "be lost as it goes paid-up"
    text = (
        f"{opening}, the premium{whose} cannot be paid {when}, and {say.money(lost)} of coverage would {ends}; "
        f"the chance of living that long is {chance(story.alive(month))}."
    )
    if tax:
        text += f" About {say.money(tax)} of tax would then be due."
    if premium < CHEAP_RESCUE * lost and not story.steps and has_heirs(story.client.advice):
        text += f" Your family could save it by paying the premium, which is then {say.money(premium)} a month{rise}."
        if (gap := float(budget.spending[month] - budget.income[month])) > 0 and story.medicaid_from is None:
            text += f" But your own budget would also lack {say.money(gap)} a month."
    is_of_the_plan = story.steps or story.is_advised or story.is_given
    code = "policy-lapses" if is_of_the_plan else "policy-lapses-if-unchanged"
    yield Coded(code, text, f"{key_of(story.client, story.lapsing_policy)}.premium")


def _yearly_rise(story: Story, month: int) -> str:
    """Of the lapsing policy's own premium. A jump is told as a sum."""
    budget = story.client.budget
    premiums = budget.premiums[budget.place_of(story.lapsing_policy)]
    now, later = premiums[month], premiums[min(month + 12, len(premiums) - 1)]
    if now <= 0 or later < 1.005 * now:
        return ""
    if later > (1 + PREMIUM_JUMP) * now:
        return f", and a year later it is {story.say.money(float(later - now))} a month higher"
    return f" and rises by {later / now - 1:.0%} a year"


def _growing_loans(story: Story) -> Iterator[Coded]:
    """Say when a loan will have eaten the benefit, or have reached the cash value."""
    say = story.say
    client = story.client
    for policy in (each for each in client.budget.policies if each.loan):
        alone, scheduled = client.left_alone(policy), client.budget.premiums[client.budget.place_of(policy)]
        is_eaten = (alone["coverage"] == 0) & (alone["debt"] > 0)
        key = f"{key_of(client, policy)}.loan"
        opening = f"Left as it is, {name_of(policy)}'s loan of {say.money(float(policy.loan))}"
        tax = float(tax_on_settling_loan(client.advice.tax, replace(policy, modified_endowment=False)))
        not_free = (
            f" Letting it lapse is not free: about {say.money(tax)} of tax would be due today, and more on any cash."
        )
        not_free *= bool(tax)
        if is_eaten.any() and story.alive(month := int(is_eaten.argmax())) >= 2 * REMOTE:
            yield Coded(
                "loan-grows",
                (
                    f"{opening} will have eaten the whole benefit in about {duration(month)}; "
                    f"the chance of living that long is {chance(story.alive(month))}.{not_free}"
                )
                + " It would lapse sooner if the loan passed the cash value." * (not policy.cash_values),
                key,
            )
        elif (due_from := client.interest_falls_due(policy)) is not None and story.alive(month := due_from) >= REMOTE:
            due = (alone["premiums"] - scheduled)[month + 1 : month + 13].sum()
            yield Coded(
                "loan-grows",
                f"{opening} reaches the cash value {f'in about {duration(month)}' if month else 'now'}. What it "
                f"grows beyond that, about {say.money(float(due))} in the next year, must then be paid, "
                f"or the policy lapses.{not_free}",
                key,
            )


def _new_loans(story: Story) -> Iterator[Coded]:
    if any(step.move.kind == "borrow" and step.is_likely for step in story.steps):
        yield Coded(
            "new-loan",
            "What you borrow comes off the benefit, with its interest. If the debt reaches the cash value, the "
            "interest must be paid or the policy lapses, and a lapse with a loan may be taxed.",
        )


def forfeited(story: Story) -> Iterator[Coded]:
    """Yield a warning if a policy is let lapse while it has a cash value."""
    for move in (step.move for step in story.steps):
        if move.end and (cash := float(story.client.left_alone(move.policy)["cash_value"][move.end :][:1].sum())) >= 1:
            yield Coded(
                "cash-value-forfeited",
                f"Letting {name_of(move.policy)} lapse after {duration(move.end)} is valued here as bringing no "
                f"cash. Surrender it then instead: its cash value would be about {story.say.money(cash)}.",
            )


def _sale_comes_late(story: Story, unchanged: Story) -> Iterator[Coded]:
    """The budget has today's sale pay today."""
    paying = [step for step in story.steps if step.is_at_once and step.figures["proceeds"] > 0]
    months = unchanged.figures["money_lasts_months"]
    if paying and all(step.move.offer for step in paying) and months is not None and months < SALE_NOTICE:
        yield Coded(
            "sale-comes-late",
            "A sale can take months to pay, and your money will not last that long. "
            "Ask the buyer for a date, and plan for the time until then.",
        )


def _better_offers(story: Story, opportunities: Sequence[Opportunity]) -> Iterator[Coded]:
    say = story.say
    advice, could_pay = story.client.advice, []
    for policy, price, _ in opportunities:
        prices = [offer.price for offer in offers_for(advice, policy) if offer.price is not None]
        against = f", against your best offer of {say.money(max(prices))}" if prices else ""
        could_pay.append(f"{say.money(price)} for {whole_of(policy)}{against}")
    if could_pay:
        yield Coded(
            "seek-offers",
            f"A buyer who wants {say.percent(advice.investor_rate)} a year could pay about {'; '.join(could_pay)}. "
            "Seek offers before you give up any coverage; if none is better, follow this advice.",
            "offers",
        )
    for policy in filter(story.client.market.is_saleable, story.client.budget.policies):
        is_useless = not has_heirs(advice) and not any(step.is_at_once for step in story.gives_up(policy))
        if is_useless or (story.alive(story.lapse) >= NOTABLE and story.lapsing_policy is policy):
            yield Coded("do-not-lapse", f"While a buyer might pay for it, do not let {name_of(policy)} lapse.")


def _medicaid(story: Story) -> Iterator[Coded]:
    if story.client.advice.medicaid is None:
        return
    yield Coded(
        "medicaid",
        "Medicaid's rules differ by state, and these figures use only the ones that you gave. See a lawyer who "
        "knows them, such as an elder-law attorney, before you act. A gift or a transfer can delay Medicaid, and "
        "the state may claim its costs from your estate.",
        "medicaid",
    )


def _tax_and_law(ranking: Ranking, story: Story) -> Iterator[Coded]:
    client, advice, listed, texts = ranking.client, ranking.client.advice, ranking.moves, []
    for for_sale in policies_for_sale(client):
        policy, offers = for_sale.policy, offers_for(advice, for_sale.policy)
        moves = [move for move in moves_of(policy, advice.tax, offers) if move.kind != "both"]
        runs = client.follow([Option(move, float(move.high)).as_plan() for move in moves] or [()])
        is_too_taxed = np.isin(runs.steps["refusal"][:, 0], [StepRefusal.TAX_EXCEEDS_CASH, StepRefusal.SAVINGS_TOO_LOW])
        received = {
            f"The offer from {offer.name}": (float(selling(policy, None, offer).received(1.0)), offer.retained_benefit)
            for offer in offers
        }
        texts += [
            (
                policy,
                Coded(
                    "left-out",
                    f"The option '{move.name}' is left out: with the loan, its tax would be more than its cash.",
                ),
            )
            for move, is_refused in zip(moves, is_too_taxed, strict=False)
            if is_refused
            and not any(each.kind == move.kind == "surrender" and each.policy is policy for each in listed)
        ]
        household = None if advice.medicaid else advice.household
        is_sold = any(step.move.offer and step.is_at_once for step in story.gives_up(policy))
        texts += [
            (policy, text) for text in contracts.warnings_of(for_sale, received, story.say, household, is_sold=is_sold)
        ]
    for opening, (_, text) in zip(_openings(texts, len(client.budget.policies)), texts, strict=True):
        yield text.after(opening)


def _doubtful_outlook(story: Story) -> Iterator[Coded]:
    in_force = story.client.budget.in_force
    last_year = max(len(in_force.deaths) - 12, 0)
    if in_force.alive[last_year] > NOTABLE and any(step.is_later_sale for step in story.steps):
        yield Coded(
            "outlook-doubtful",
            f"The outlook that was entered stops after {duration(last_year)}, "
            f"when {chance(in_force.alive[last_year])} would "
            "still be alive, and counts no one beyond the next year. That makes the later prices too high: "
            "give more years.",
            "prognosis",
        )
    if len(in_force.deaths) > 12 * 125 and in_force.alive[12 * 40] > REMOTE:
        yield Coded(
            "outlook-doubtful",
            f"This prognosis gives a chance of {chance(in_force.alive[12 * 40])} to live 40 years more, "
            "since its risk does not rise with age, and that can sway the advice. "
            "Give the age and a life table with the life expectancy.",
            "prognosis",
        )


def _unused_inputs(client: Client) -> Iterator[Coded]:
    advice, utility = client.advice, client.advice.preference.utility
    if (isinstance(utility, OverWealth) and utility.wealth is not None) or advice.preference.basis != "cash-flows":
        yield Coded(
            "no-effect",
            "The preference's wealth and basis have no effect: the household's own budget takes their place.",
            "preference",
        )
