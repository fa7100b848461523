"""The words that only the client's two pages have."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from decide.kinds.advice.story import Story
from decide.kinds.advice.words.people import survivor_of
from decide.kinds.selling.client import Client
from decide.kinds.selling.labels import capitalised, name_of
from decide.views.document import Fact, Notation, duration
from decide.views.facts import by_year, household_facts, outlook_facts, policy_facts, preference_facts, yearly_totals
from problems import Offer
from problems.advice import smallest_sale
from problems.offers import takes_a_part
from problems.tax import basis_of

#: The subjects are those of section 8 of the NAIC's Viatical Settlements Model Act (no. 697).
BEFORE_A_SALE: list[Fact] = [
    ("There are alternatives", "Ask the insurer about an accelerated benefit, a loan, or a smaller paid-up policy."),
    ("The money has a price", "It may be taxed or claimed by your creditors, and it can end Medicaid and SSI."),
    (
        "You can cancel, but only for a short time",
        "Ask for the last day in writing. You would have to repay the money.",
    ),
    (
        "Other rights may be lost",
        "These include riders, coverage for your family, a waiver of premium and the right to convert.",
    ),
    ("A broker should work for you, not for the buyer", "Ask what they are paid, and by whom, and to see every offer."),
    ("The money should come through escrow", "An independent agent should hold it before the policy changes hands."),
    (
        "The buyer will see your medical records",
        "They may pass them to investors, and ask after your health from time to time.",
    ),
    ("This is not the disclosure that the law requires of a buyer", "Ask for that, and read it before you sign."),
]
_MOST_OFFERS = 5


def who(case: Mapping[str, Any]) -> str:
    """Return whom the report is for, as far as the case says."""

    def person(keys: Mapping[str, Any]) -> str:
        noun = {"male": "a man", "female": "a woman"}.get(keys.get("sex", ""), "a person")
        return f"{noun} of {keys['age']}" if "age" in keys else noun

    insured, partner, survivor = (case.get(key, {}) for key in ("insured", "partner", "survivor"))
    if not insured.keys() & {"age", "sex"}:
        return ""
    if survivor and not partner:
        spouse = f"a spouse of {survivor['age']}" if "age" in survivor else "a spouse"
        return f"For {person(insured)}, with {'dependents' if 'years' in survivor else spouse}"
    return f"For {person(insured)}" + (f", and {person(partner)}" if partner else "")


def doctors_estimate(case: Mapping[str, Any]) -> list[Fact]:
    """Return what the doctor said, since the outlook beside it is wider."""
    if (months := case.get("prognosis", {}).get("doctor_months")) is None:
        return []
    said = " to ".join(duration(float(each)) for each in np.atleast_1d(months))
    if elapsed := case["prognosis"].get("months_since_estimate"):
        said += f", given {duration(elapsed)} ago"
    return [("Your doctor's estimate", f"{said}. People often live far longer or shorter, and we allow for that.")]


def rests_on(story: Story) -> list[Fact]:
    """Return the inputs, with one short paragraph for each subject."""
    say = story.say
    client, advice = story.client, story.client.advice
    found = [
        (capitalised(name_of(policy)), _run_together(policy_facts(policy, advice.prognosis, say, named=False)))
        for policy in client.budget.policies
    ]
    found.append(("Your budget", _run_together(household_facts(client.budget, say))))
    found += [(name, f"{text}.") for name, text in _family_facts(client)]
    if advice.offers:
        offers = [f"{_buyer_of(offer)}: {_terms_of(offer, say)}." for offer in advice.offers[:_MOST_OFFERS]]
        others = len(advice.offers) - len(offers)
        found.append(("The offers", " ".join(offers) + (f" {others} more were weighed too." if others else "")))
    (_, attitude), *rest = preference_facts(advice.preference, say, None, advice.bequest_weight)
    time = f"Later money counts for {say.percent(advice.discount_rate)} a year less."
    tax = "No tax is taken off, though some may be due." if advice.tax is None else ""
    weighed = " ".join(filter(None, [f"{attitude}.", _run_together(rest), time, tax]))
    return [*found, ("How the plans are weighed", weighed)]


def facts(client: Client) -> list[Fact]:
    """Return what those paragraphs leave out of the inputs, with our own assumptions."""
    say = client.say
    advice, plan = client.advice, client.advice.plan
    found = [*outlook_facts(advice.prognosis)]
    found += [(f"Offer from {_buyer_of(offer)}", _terms_of(offer, say)) for offer in advice.offers[_MOST_OFFERS:]]
    if advice.tax:
        found += [
            (f"Premiums paid so far on {name_of(policy)}", say.money(basis_of(advice.tax, policy)))
            for policy in client.budget.policies
        ]
    limits = {
        "Coverage that the heirs must keep": advice.keep_at_least,
        "Cash that is needed today": advice.cash_needed,
    }
    found += [(name, say.money(amount)) for name, amount in limits.items() if amount]
    if (risk := advice.household.max_run_out_probability) is not None:
        found.append(("The highest chance of running out that you accept", say.percent(risk)))
    found.append(("The yearly return that a buyer is taken to want", say.percent(advice.investor_rate)))
    if advice.offers:
        found.append(("The chance, each year, that buyers lose interest for good", say.percent(plan.no_buyer_risk)))
    if smallest_sale(advice):
        found.append(("The least benefit that a buyer bids for", say.money(smallest_sale(advice))))
    return [
        *found,
        (
            "A chance of running out for which no coverage is given up today",
            f"Under {say.percent(plan.tolerable_risk)}",
        ),
    ]


def _family_facts(client: Client) -> Iterator[Fact]:
    say = client.say
    advice = client.advice
    if survivor := client.welfare.survivor:
        income, spending = (by_year(yearly_totals(each), say) for each in (survivor.income, survivor.spending))
        years = f", for {duration(len(survivor.gaps))}" if survivor.survivor.years else ""
        yield (
            f"{capitalised(survivor_of(advice))}, after your death",
            _run_together([("Income", income), ("Spending", spending)])[:-1] + years,
        )
    if home := advice.home:
        yield (
            "Your home",
            f"Worth {say.money(home.value)}" + f", with a mortgage of {say.money(home.mortgage)}" * bool(home.mortgage),
        )
    for line in advice.credit:
        kind = ", for the premiums" if line.premiums_only else ", on the home" * line.on_home
        owed = f", of which {say.money(line.balance)} is owed" * bool(line.balance)
        fee = f", for a fee of {say.money(line.fee)}" * bool(line.fee)
        yield (
            f"Credit: {line.name}",
            f"Up to {say.money(line.limit)} at {say.percent(line.rate)} a year{kind}{owed}{fee}",
        )


def _buyer_of(offer: Offer) -> str:
    return offer.name + (f", for {offer.policy}" if offer.policy else "")


def _terms_of(offer: Offer, say: Notation) -> str:
    """An offer as its buyer quoted it."""
    terms = [
        f"{say.money(offer.price)} for the whole policy" if offer.cash is None else f"{say.money(offer.cash)} in cash"
    ]
    if takes_a_part(offer):
        terms.append(
            f"or for a share of at least {say.percent(offer.minimum_share)}"
            if offer.minimum_share
            else "or for any part"
        )
    if offer.retained_benefit:
        terms.append(f"and the heirs keep {say.money(offer.retained_benefit)}")
    if offer.commission:
        terms.append(f"less a commission of {say.percent(offer.commission)}")
    return ", ".join(terms)


def _run_together(facts: Iterable[Fact]) -> str:
    return " ".join(f"{name}: {text[:1].lower()}{text[1:]}." for name, text in facts)
