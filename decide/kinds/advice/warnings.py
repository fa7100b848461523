"""What a client should know before acting on the advice. Call these where figures are `spoken`."""

from collections.abc import Iterator, Sequence

from decide.kinds.advice.words import Entry
from decide.kinds.selling import contracts
from decide.kinds.selling.client import Client, beats
from decide.kinds.selling.figures import label
from decide.kinds.selling.ranking import Ranking
from decide.views.document import chance, duration, money, percent
from preferences.tolerances import PRECISION
from preferences.utilities import OverWealth
from problems.moves import moves_of, selling
from problems.offers import quoted
from problems.thresholds import CHEAP_RESCUE, DOUBTFUL_PREMIUM, REMOTE


def warnings_of(ranking: Ranking, entries: Sequence[Entry]) -> list[str]:
    """Return every warning, the most pressing first."""
    client = ranking.client
    return [
        *_unmet_limits(ranking),
        *_lapses(client, entries),
        *_better_offers(ranking, entries),
        *_beaten_on_both_counts(client, entries),
        *_doubtful_inputs(client),
        *_tax_and_law(client),
    ]


def _unmet_limits(ranking: Ranking) -> Iterator[str]:
    asked, met = ranking.client.limits, ranking.limits
    while_keeping = f" while the heirs keep {money(asked.keep_at_least)}" if asked.keep_at_least else ""
    if met.cash_needed < asked.cash_needed * (1 - PRECISION):
        yield (
            f"No option brings the {money(asked.cash_needed)} that you need{while_keeping}. "
            f"The most that can be raised is {money(met.cash_needed)}, and this advice comes nearest."
        )
    if met.risk > asked.risk:
        yield (
            f"No option keeps the chance of running out to {percent(asked.risk)}{while_keeping}. "
            f"The lowest is {percent(met.risk)}, and this advice comes nearest."
        )
    if met.cash_needed:
        yield (
            "The cash that you need stays in the savings in these figures. If it is to be spent, "
            "add it to this year's spending."
        )


def _lapses(client: Client, entries: Sequence[Entry]) -> Iterator[str]:
    budget = client.budget
    for at, (move, option) in enumerate(entries):
        month = option["lapses_in_months"]
        if month is not None and budget.cover.alive[month] >= REMOTE and (at == 0 or move.way == "keep"):
            gap = (1 - option["share"]) * budget.cover.premiums[month] - budget.income[month]
            when = f"after about {duration(month)}" if month else "from this month on"
            opening = "With this choice" if at == 0 and move.way != "keep" else "If you change nothing"
            with_income = ", with your income," if budget.income[month] else ""
            rescue = f" From then on, {money(gap)} a month from your family would{with_income} save it."
            yield (
                f"{opening}, the premium cannot be paid {when}, and {money(option['heirs_keep'])} of cover would "
                f"lapse; the chance of living that long is {chance(budget.cover.alive[month])}."
            ) + (rescue if gap < CHEAP_RESCUE * option["heirs_keep"] else "")


def _better_offers(ranking: Ranking, entries: Sequence[Entry]) -> Iterator[str]:
    client, (_, best) = ranking.client, entries[0]
    if ranking.should_seek_offers:
        against = (
            "which is well above every option here"
            if any(move.offer for move, _ in entries)
            else "and you have no offer"
        )
        yield (
            f"A buyer who wants {percent(client.advice.investor_rate)} a year could pay about "
            f"{money(client.buyer_could_pay)} for the whole policy, {against}. "
            "Before you give up any of it, seek offers from several licensed buyers."
        )
    for move, option in entries[1:]:
        if (
            ranking.is_needless_lapse(move)
            and option["value"] is not None
            and beats(option["value"], best["value"] or 0)
        ):
            yield (
                "Paying these premiums serves you less well than stopping, "
                "but do not let the policy lapse while a buyer might pay for it."
            )


def _beaten_on_both_counts(client: Client, entries: Sequence[Entry]) -> Iterator[str]:
    best = entries[0][1]
    for move, other in entries[1:] if client.advice.bequest_weight else ():
        safer = best["run_out_probability"] - other["run_out_probability"]
        richer = other["expected_estate"] - best["expected_estate"]
        if safer >= 0 and richer > 1e-6 * best["expected_estate"] and other["meets_needs"]:
            yield (
                f"Another option, '{label(move, other)}', leaves your heirs {money(richer)} more on average, and its "
                f"chance of running out is {'lower' if safer else 'no higher'}. "
                "It ranks lower only because of how this "
                "attitude to risk weighs unlikely outcomes, so consider it too."
            )
            return


def _tax_and_law(client: Client) -> Iterator[str]:
    advice = client.advice
    for move in moves_of(advice.policy, advice.tax, list(advice.offers)):
        if not move.brings_cash and move.way != "both":
            yield f"The option '{move.name}' is left out: with the loan, its tax would be more than its cash."
    sales = {offer: selling(advice.policy, advice.tax, offer) for offer in advice.offers}
    received = {
        f"The offer from {offer.name}": (float(sale.received(1.0)), offer.retained_benefit)
        for offer, sale in sales.items()
    }
    yield from contracts.warnings_of(advice, received, advice.household)


def _doubtful_inputs(client: Client) -> Iterator[str]:
    advice, cover = client.advice, client.budget.cover
    utility = advice.preference.utility
    if (isinstance(utility, OverWealth) and utility.wealth is not None) or advice.preference.basis != "cash-flows":
        yield "The preference's wealth and basis have no effect: the household's own budget takes their place."
    for offer in advice.offers:
        if quoted(offer) + offer.retained_benefit > advice.policy.benefit:
            yield f"The offer from {offer.name} is above the benefit, which no buyer would pay; check its figures."
    if len(cover.deaths) > 12 * 125 and cover.alive[12 * 40] > REMOTE:
        yield (
            f"This prognosis gives a chance of {chance(cover.alive[12 * 40])} to live 40 years more, "
            "since its risk does not rise with age, and that can sway the advice. "
            "Give the age and a life table with the life expectancy."
        )
    if cover.premiums[0] * 12 > DOUBTFUL_PREMIUM * advice.policy.benefit:
        yield "This year's premium is over half of the benefit; check that it is a year's, and in the same units."
