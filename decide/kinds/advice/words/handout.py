"""The words that only the client's two pages have."""

from collections.abc import Iterable, Mapping
from typing import Any

from decide.kinds.advice.words import answer
from decide.kinds.selling.labels import capitalised, name_of
from decide.views.document import Fact, duration, percent
from decide.views.facts import household_facts, policy_facts, preference_facts
from problems.actuarial import Policy
from problems.households.budget import Budget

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
        "These include riders, cover for your family, a waiver of premium and the right to convert.",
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


def who(insured: Mapping[str, Any], partner: Mapping[str, Any] | None) -> str:
    """Return whom the report is for, as far as the case says."""

    def person(keys: Mapping[str, Any]) -> str:
        noun = {"male": "a man", "female": "a woman"}.get(keys.get("sex", ""), "a person")
        return f"{noun} of {keys['age']}" if "age" in keys else noun

    if not insured.keys() & {"age", "sex"}:
        return ""
    return f"For {person(insured)}" + (f", and {person(partner)}" if partner else "")


def rests_on(budget: Budget) -> list[Fact]:
    """Return the inputs, with one short paragraph for each subject."""
    advice = budget.advice
    found = [
        (
            capitalised(name_of(policy)),
            _run_together(policy_facts(policy, advice.prognosis, named=False)) + _term(policy),
        )
        for policy in budget.policies
    ]
    found.append(("Your budget", _run_together(household_facts(budget))))
    if advice.offers:
        offers = [f"{answer.buyer_of(offer)}: {answer.terms_of(offer)}." for offer in advice.offers[:_MOST_OFFERS]]
        others = len(advice.offers) - len(offers)
        found.append(("The offers", " ".join(offers) + (f" {others} more were weighed too." if others else "")))
    (_, attitude), *rest = preference_facts(advice.preference, None, advice.bequest_weight)
    time = f"Later money counts for {percent(advice.discount_rate)} a year less."
    tax = "No tax is taken off, though some may be due." if advice.tax is None else ""
    found.append(
        ("How the plans are weighed", " ".join(filter(None, [f"{attitude}.", _run_together(rest), time, tax])))
    )
    return found


def _term(policy: Policy) -> str:
    return (
        "" if policy.term_years_left is None else f" The term ends in {duration(12 * float(policy.term_years_left))}."
    )


def _run_together(facts: Iterable[Fact]) -> str:
    return " ".join(f"{name}: {text[:1].lower()}{text[1:]}." for name, text in facts)
