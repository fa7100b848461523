"""The facts that were not given, and could change today's step."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import numpy as np
from typing_extensions import TypedDict

from decide.kinds.advice.story import Story
from decide.kinds.selling.labels import name_of
from decide.views.document import chance, duration, money, percent
from problems import Advice
from problems.actuarial import Policy
from problems.advice import policies_of
from problems.households.contracts import cash_value_today
from problems.thresholds import (
    DEEP_SHORTFALL,
    DOUBTFUL_GAP,
    LIKELY,
    NEARLY_ALL,
    NOTABLE,
    SERIOUSLY_ILL_MONTHS,
    TERMINAL_MONTHS,
    WAIVER_AGE,
)


class Question(TypedDict):
    """What to ask, and the key of the case that answers it."""

    field: str
    text: str


_Asked = Iterator[tuple[str, str]]


def questions(story: Story, unchanged: Story, case: Mapping[str, Any]) -> list[Question]:
    """Return those that have not been answered, the weightiest first."""
    asking, answered = _Asking(story, unchanged, case), story.client.advice.plan.answered
    in_order = (
        asking.conversion,
        asking.prices,
        asking.medicaid,
        asking.exemption,
        asking.surrender_values,
        asking.cash_values,
        asking.riders,
        asking.essentials,
        asking.parts,
        asking.waiver,
    )
    by_topic = [
        [
            Question(field=field, text=text)
            for field, text in ask()
            if field not in answered and re.sub(r"^policies\[\d+]", "policy", field) not in answered
        ]
        for ask in in_order
    ]
    # The same question of a further policy must not crowd out the other topics.
    return [question for turn in zip_longest(*by_topic) for question in turn if question]


@dataclass(frozen=True)
class _Asking:
    story: Story
    unchanged: Story
    case: Mapping[str, Any]

    @property
    def _advice(self) -> Advice:
        return self.story.client.advice

    @property
    def _median(self) -> int:
        return int(self.story.client.budget.cover.median_lives[0])

    def _policies(self) -> Iterator[tuple[str, Policy]]:
        for index, policy in enumerate(self.story.client.budget.policies):
            yield f"policies[{index}]" if self._advice.policies else "policy", policy

    def conversion(self) -> _Asked:
        for key, policy in self._policies():
            if policy.term_years_left is None or policy.conversion_premium is not None:
                continue
            months = int(12 * policy.term_years_left)
            if (alive := self.story.alive(min(months, self.story.client.budget.months))) >= NOTABLE:
                yield (
                    f"{key}.conversion_premium",
                    f"Can {name_of(policy)} be converted to cover for life, at what premium, and by when? It ends in "
                    f"{duration(months)}, and the chance that you live longer is {chance(alive)}. "
                    "If it came with a job, does it end when the job does?",
                )

    def prices(self) -> _Asked:
        for index, offer in enumerate(self._advice.offers):
            rate = self.story.client.market.yield_of(offer)
            is_above_any = np.isnan(rate) and bool(offer.price or offer.cash)
            if is_above_any or rate < self._advice.discount_rate:
                earns = "lose money" if is_above_any or rate < 0 else f"earn only {percent(rate)} a year"
                yield (
                    f"offers[{index}].price",
                    f"Is the offer from {offer.name} firm, and for this policy as it stands? On these facts the buyer "
                    f"would {earns}. No buyer does that knowingly, so some fact about the policy or your health is "
                    "probably missing.",
                )

    def medicaid(self) -> _Asked:
        sells_today = any(
            step.is_at_once and step.move.way in ("sale", "deal", "surrender") for step in self.story.steps
        )
        spends_the_policy = sells_today and self.unchanged.risk > 1 - LIKELY and not self._advice.household.spend_now
        can_be_entered = self._advice.medicaid is None and "partner" not in self.case
        if can_be_entered and (self.story.risk >= LIKELY or spends_the_policy):
            yield (
                "medicaid",
                "Is any of your spending for long-term care that Medicaid could pay for? If so, cash from a policy may "
                "only delay that help, and the cover might be kept. "
                "An elder-law attorney can tell you your state's rules.",
            )

    def exemption(self) -> _Asked:
        if self._advice.tax and self._advice.tax.exempt and self._median > TERMINAL_MONTHS:
            yield (
                "tax.exempt",
                "Has a doctor certified that you are terminally or chronically ill? The exemption from tax that is "
                "assumed here needs that, and your outlook is longer than the two years that count as terminal.",
            )

    def surrender_values(self) -> _Asked:
        for (key, policy), as_given in zip(self._policies(), policies_of(self._advice), strict=True):
            today, name = cash_value_today(policy), name_of(policy)
            if policy.account and as_given.surrender_value is None:
                yield (
                    f"{key}.surrender_value",
                    f"What would the insurer pay today if you surrendered {name}? These figures take it to be all of "
                    "the account, but there may be a charge.",
                )
            if policy.cash_values and abs(policy.cash_values[0] - today) > DOUBTFUL_GAP * today:
                yield (
                    f"{key}.cash_values",
                    f"Which is the cash value of {name} today, before any loan: the {money(today)} that follows from "
                    f"its surrender value, or the {money(policy.cash_values[0])} in its list? These figures use the "
                    "first for this year, and the list after that.",
                )

    def cash_values(self) -> _Asked:
        for key, policy in self._policies():
            if policy.loan and policy.loan_rate and not (policy.cash_values or policy.account):
                yield (
                    f"{key}.cash_values",
                    f"What will the cash value of {name_of(policy)} be in each coming year? The insurer's in-force "
                    "illustration shows it. Once the loan reaches it, the interest must be paid or the policy lapses.",
                )

    def riders(self) -> _Asked:
        for key, policy in self._policies():
            counts_on_it = any(step.move.way == "accelerated" for step in self.story.gives_up(policy))
            needs_money = self.unchanged.risk >= NOTABLE or self.story.gives_up(policy)
            if policy.accelerated_benefit is None and self._median < TERMINAL_MONTHS and needs_money:
                yield (
                    f"{key}.accelerated_benefit",
                    f"Does {name_of(policy)} have an accelerated death benefit, "
                    "and how much would the insurer advance? "
                    "Many do, and it often pays more than a buyer.",
                )
            elif counts_on_it and policy.accelerated_months is None and self._median > TERMINAL_MONTHS:
                yield (
                    f"{key}.accelerated_benefit",
                    f"Has the insurer confirmed that you qualify for {name_of(policy)}'s accelerated benefit? The plan "
                    "counts on it, but most ask for an outlook of two years or less, and yours is longer.",
                )

    def essentials(self) -> _Asked:
        budget, shortfalls = self.story.client.budget, self.story.by_month["shortfall"]
        is_deep = shortfalls > DEEP_SHORTFALL * budget.spending
        if (
            budget.household.essential_share is None
            and is_deep.any()
            and self.story.alive(int(is_deep.argmax())) >= NOTABLE
        ):
            yield (
                "household.essential_share",
                "How much of your spending could not be cut, such as housing, food and care? Until that is known, the "
                "plan may accept months in which you would go without too much.",
            )

    def parts(self) -> _Asked:
        sold = {
            step.move.offer
            for step in self.story.steps
            if step.move.way == "sale" and step.figures["share"] < NEARLY_ALL
        }
        for index, offer in enumerate(self._advice.offers):
            if offer in sold and not offer.minimum_share:
                yield (
                    f"offers[{index}].minimum_share",
                    f"Will {offer.name} buy only a part of the policy, and will the insurer split it? The plan counts "
                    "on both.",
                )

    def waiver(self) -> _Asked:
        age, dues = self.case.get("insured", {}).get("age"), self.story.client.budget.premiums
        for (key, policy), premiums in zip(self._policies(), dues, strict=True):
            if (
                age is not None
                and age < WAIVER_AGE
                and self._median < SERIOUSLY_ILL_MONTHS
                and (premiums[:12] > 0).any()
            ):
                yield (
                    f"{key}.premium",
                    f"Does {name_of(policy)} have a waiver of premium? If you cannot work, "
                    "the insurer may pay it for you.",
                )
