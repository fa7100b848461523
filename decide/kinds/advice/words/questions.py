"""The facts that were not given, and could change today's step."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any, NotRequired

import numpy as np
from typing_extensions import TypedDict

from decide.kinds.advice.arranging import Arrangement, familys_price
from decide.kinds.advice.story import GIVING_UP, Story, ToldStep
from decide.kinds.advice.words.people import survivor_of, you_live
from decide.kinds.selling.labels import name_of
from decide.views.document import chance, duration
from preferences.arrays import Unstated
from problems import Advice
from problems.actuarial import Policy
from problems.advice import has_heirs, has_two_lives, policies_of, policy_key, smallest_sale
from problems.family import REVERSE_MORTGAGE
from problems.households.contracts import cash_value_today
from problems.moves import MoveKind
from problems.offers import quoted
from problems.thresholds import (
    DOUBTFUL_GAP,
    LIKELY,
    NOTABLE,
    SERIOUSLY_ILL_MONTHS,
    TERMINAL_MONTHS,
    WAIVER_AGE,
    WORTH_A_STEP,
)


class Question(TypedDict):
    """What to ask, and the key of the case that answers it."""

    field: str
    text: str


class QuestionReply(TypedDict):
    """An answer. It sets keys of the case, or opens one to be filled in; with neither, it only settles the question."""

    label: str
    set: NotRequired[dict[str, Any]]
    open: NotRequired[str]


class WithAnswers(Question):
    """A question as the page asks it."""

    answers: list[QuestionReply]


_Asked = Iterator[tuple[str, str, list[QuestionReply]]]
_NO = QuestionReply(label="No")


def _enter(label: str, key: str, otherwise: str = "No") -> list[QuestionReply]:
    return [QuestionReply(label=label, open=key), QuestionReply(label=otherwise)]


def questions(
    story: Story, unchanged: Story, arrangements: Sequence[Arrangement], case: Mapping[str, Any]
) -> list[WithAnswers]:
    """Return those that have not been answered: first what could be arranged, by its gain, and then the weightiest."""
    asking, answered = _Asking(story, unchanged, case), story.client.advice.plan.answered
    in_order = (
        asking.illustrations,
        asking.conversion,
        asking.prices,
        asking.ssi,
        asking.parts,
        asking.essentials,
        asking.dependants,
        asking.riders,
        asking.medicaid,
        asking.exemption,
        asking.home_in_use,
        asking.other_means,
        asking.surrender_values,
        asking.cash_values,
        asking.loans,
        asking.dividends,
        asking.waiver,
    )
    by_topic = [
        [
            (field, text, answers)
            for field, text, answers in ask()
            if field not in answered and re.sub(r"^policies\[\d+]", "policy", field) not in answered
        ]
        for ask in in_order
    ]
    # The same question of a further policy must not crowd out the other topics.
    found = [
        (each.field, _could_it_be_arranged(each, story), _enter(_IF_ARRANGED[each.subject], each.field))
        for each in arrangements
        if not _delays_medicaid(each, story)
    ]
    found += [question for turn in zip_longest(*by_topic) for question in turn if question]
    first: dict[str, WithAnswers] = {}
    for field, text, answers in found:
        first.setdefault(field, WithAnswers(field=field, text=text, answers=answers))
    return list(first.values())


def lapses_as_illustrated(story: Story, case: Mapping[str, Any]) -> list[Policy]:
    """Return the policies whose term is only the lapse in an illustration."""
    return [
        policy
        for policy in story.client.budget.policies
        if policy.term_years_left is not None
        and "illustration" in (keys := _keys_of(policy, story, case))
        and "term_years_left" not in keys
    ]


def _keys_of(policy: Policy, story: Story, case: Mapping[str, Any]) -> Mapping[str, Any]:
    sections = case.get("policies") or [case.get("policy", {})]
    return next(
        (keys for each, keys in zip(story.client.budget.policies, sections, strict=False) if each is policy), {}
    )


def _delays_medicaid(arrangement: Arrangement, story: Story) -> bool:
    """Someone who keeps a policy on Medicaid is not prompted to sell it: the cash would go on the care."""
    sells = any(step.move.offer for step in story.steps)
    return arrangement.subject in ("part", "offer") and story.alive(story.medicaid_from) >= LIKELY and not sells


_IF_ARRANGED = {
    "family pays": "Yes: enter it as credit for the premiums",
    "family buys": "Yes: enter it as credit for the premiums",
    "part": "Yes: enter the least share",
    "offer": "Yes: enter the offers",
}


def _could_it_be_arranged(arrangement: Arrangement, story: Story) -> str:
    say = story.say
    client, other = story.client, arrangement.story
    premiums = float(client.budget.in_force.premiums[0])
    now = f", now {say.money(premiums)} a month" if premiums else ""
    if converted := [step for step in other.steps if step.move.kind == "convert"]:
        month = max(step.move.policy.convert_by_months or 0 for step in converted)
        now += f", and {say.money(float(other.by_month['premiums'].take(month, mode='clip')))} a month once converted"
    cash_value = familys_price(client)
    what = "the policy" if len(client.budget.policies) == 1 else "the policies"
    asked = {
        "family pays": f"Would your family pay the premiums{now}, and be repaid from the benefit?",
        "family buys": (
            f"Would your family buy {what} for the cash value of {say.money(cash_value)}, and pay the premiums{now}? "
            "That needs a lawyer, so that Medicaid does not take it for a gift."
        ),
        "part": "Will the buyer take only a part of the policy, and will the insurer split it?",
        "offer": "Have you asked several licensed buyers for offers? A usual buyer could beat what you have.",
    }[arrangement.subject]
    gains = [f"lower your chance of running out to {chance(other.risk)}"] * (other.risk < story.risk - NOTABLE)
    if other.survivor_risk < story.survivor_risk - NOTABLE:
        gains.append(
            f"lower the chance that {survivor_of(client.advice)} would run out to {chance(other.survivor_risk)}"
        )
    richer = other.figures["expected_estate"] - story.figures["expected_estate"]
    if has_heirs(client.advice) and richer > WORTH_A_STEP * client.all_benefits:
        gains.append(f"leave your heirs {say.about(richer, 2)} more")
    gain = " and ".join(gains) or f"be worth {say.about(arrangement.gain, 2)} to you"
    if (
        arrangement.subject == "family buys"
        and (best := max(map(quoted, client.advice.offers), default=0)) > cash_value
    ):
        return (
            f"Would your family buy {what}, and pay the premiums{now}? A buyer has offered {say.money(best)}, "
            "and Medicaid may take a lower price for a gift and delay its help. See a lawyer first."
        )
    return f"{asked} That could {gain}."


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
        return int(self.story.client.budget.in_force.median_lives[0])

    def _policies(self) -> Iterator[tuple[str, Policy]]:
        for index, policy in enumerate(self.story.client.budget.policies):
            yield policy_key(self._advice, index), policy

    def _is_illustrated(self, policy: Policy) -> bool:
        return "illustration" in _keys_of(policy, self.story, self.case)

    def _makes(self, *kinds: MoveKind) -> list[ToldStep]:
        """The steps of these ways that enough will see."""
        return [step for step in self.story.steps if step.is_likely and step.move.kind in kinds]

    def dependants(self) -> _Asked:
        is_known = self._advice.survivor or has_two_lives(self._advice) or not self._advice.bequest_weight
        if not is_known and self._makes(*GIVING_UP):
            yield (
                "survivor",
                "Does a spouse or anyone else depend on this benefit? These figures take it that nobody needs it to "
                "live on. If someone does, the advice may be to keep more.",
                _enter("Yes", "survivor"),
            )
        if self._advice.survivor and self._advice.survivor.years:
            yield (
                "survivor.years",
                "Is any dependent a minor, or on means-tested benefits? If so, ask a lawyer whether the beneficiary "
                "should be a trust.",
                [QuestionReply(label="Yes, and a lawyer will be asked"), _NO],
            )

    def other_means(self) -> _Asked:
        if self._makes(*GIVING_UP):
            if self._advice.home is None and self._advice.medicaid is None:
                yield (
                    "home",
                    "Do you own a home? Borrowing on it may cost less than giving up coverage.",
                    _enter("Yes", "home"),
                )
            if isinstance(self._advice.household.retirement_savings, Unstated):
                yield (
                    "household.retirement_savings",
                    "Do you have a retirement account that your savings leave out?",
                    _enter("Yes", "household.retirement_savings"),
                )

    def home_in_use(self) -> _Asked:
        if any(step.move.name == REVERSE_MORTGAGE for step in self._makes("credit")):
            yield (
                "home.reverse_mortgage",
                "Who will live in the home, and for how long? A reverse mortgage falls due after a year away from "
                "home, so it does not suit a move into care, and others who live there may have to leave.",
                [
                    QuestionReply(label="We will stay in the home"),
                    QuestionReply(label="A move is likely", open="credit")
                    if any(line.on_home for line in self._advice.credit)
                    else QuestionReply(label="A move is likely", set={"home.reverse_mortgage": False}),
                ],
            )

    def ssi(self) -> _Asked:
        # Stored cases have this question answered under the income.
        is_known = self._advice.household.ssi is not None or "household.income" in self._advice.plan.answered
        if self.story.may_end_ssi and not is_known:
            yield (
                "household.ssi",
                "Do you get Supplemental Security Income (SSI), or Medicaid through it? Cash from a policy can end "
                "both, and these figures do not count that loss.",
                [QuestionReply(label="Yes", open="household.ssi"), QuestionReply(label="No", set={"household.ssi": 0})],
            )

    def loans(self) -> _Asked:
        for key, policy in self._policies():
            if any(step.move.policy is policy and step.could_borrow_instead for step in self._makes("surrender")):
                yield (
                    f"{key}.loan_rate",
                    f"At what rate could you borrow on {name_of(policy)}? A loan may raise the cash and keep "
                    "the coverage.",
                    _enter("Enter the rate", f"{key}.loan_rate", "It allows no loan"),
                )

    def dividends(self) -> _Asked:
        for key, policy in self._policies():
            is_whole_life = policy.term_years_left is None and policy.account is None and policy.surrender_value
            if (
                is_whole_life
                and policy.dividend is None
                and not self._is_illustrated(policy)
                and any(step.move.policy is policy for step in self._makes("surrender"))
            ):
                yield (
                    f"{key}.dividend",
                    f"Does {name_of(policy)} pay dividends? They could pay some or all of its premium.",
                    _enter("Yes", f"{key}.dividend"),
                )

    def illustrations(self) -> _Asked:
        for key, policy in self._policies():
            months = int(12 * (policy.term_years_left or 0))
            if self._is_illustrated_to_lapse(policy) and policy.benefit >= smallest_sale(self._advice):
                yield (
                    f"{key}.illustration",
                    f"Can the insurer send an illustration that keeps {name_of(policy)} in force to maturity? This "
                    f"one lapses after {duration(months)}. A buyer could pay more to keep it going, so do not rely "
                    "on a price that is estimated from it.",
                    _enter("Yes: paste the new one", f"{key}.illustration"),
                )

    def _is_illustrated_to_lapse(self, policy: Policy) -> bool:
        return any(each is policy for each in lapses_as_illustrated(self.story, self.case))

    def conversion(self) -> _Asked:
        for key, policy in self._policies():
            is_known = policy.conversion_premium is not None or self._is_illustrated_to_lapse(policy)
            if policy.term_years_left is None or is_known:
                continue
            months = int(12 * policy.term_years_left)
            if (alive := self.story.alive(min(months, self.story.client.budget.months))) >= NOTABLE:
                yield (
                    f"{key}.conversion_premium",
                    f"Can {name_of(policy)} be converted to coverage for life, at what premium, "
                    "and by when? It ends in "
                    f"{duration(months)}, and the chance that {you_live(self._advice)} longer is {chance(alive)}. "
                    "If it came with a job, does it end when the job does?",
                    _enter("Yes: enter the premium", f"{key}.conversion_premium", "It cannot be converted"),
                )

    def prices(self) -> _Asked:
        for index, offer in enumerate(self._advice.offers):
            rate = self.story.client.market.yield_of(offer)
            is_above_any = np.isnan(rate) and bool(offer.price or offer.cash)
            if is_above_any or rate < self._advice.discount_rate:
                earns = "lose money" if is_above_any or rate < 0 else f"earn only {self.story.say.percent(rate)} a year"
                yield (
                    f"offers[{index}].price",
                    f"Is the offer from {offer.name} firm, and for this policy as it stands? On these facts the buyer "
                    f"would {earns}. No buyer does that knowingly, so some fact about the policy or your health is "
                    "probably missing.",
                    _enter(
                        "Correct the offer",
                        f"offers[{index}].{'cash' if offer.price is None else 'price'}",
                        "It is firm",
                    ),
                )

    def medicaid(self) -> _Asked:
        sells_today = any(
            step.is_at_once and step.move.kind in ("sale", "deal", "surrender") for step in self.story.steps
        )
        spends_the_policy = sells_today and self.unchanged.risk > 1 - LIKELY and not self._advice.household.spend_now
        can_be_entered = self._advice.medicaid is None and not has_two_lives(self._advice)
        if can_be_entered and (self.story.risk >= LIKELY or spends_the_policy):
            yield (
                "medicaid",
                "Is any of your spending for long-term care that Medicaid could pay for? If so, cash from a policy may "
                "only delay that help, and the coverage might be kept. "
                "An elder-law attorney can tell you your state's rules.",
                _enter("Yes", "medicaid"),
            )

    def exemption(self) -> _Asked:
        taxed = sum(step.figures["tax"] for step in self._makes("sale", "deal", "accelerated"))
        if self._advice.tax and not self._advice.tax.exempt and self._median <= TERMINAL_MONTHS:
            saving = (
                f"That would save the {self.story.say.money(taxed)} of tax in this plan"
                if taxed
                else "Cash from a policy is then free of tax"
            )
            could_be_taxed = self._advice.offers or any(each.accelerated_benefit for _, each in self._policies())
            if could_be_taxed and (taxed or self.story.medicaid_from is None):
                yield (
                    "tax.exempt",
                    f"Would a doctor certify an outlook of two years or less? {saving}. An accelerated benefit needs "
                    "only that certificate, and a sale also needs a licensed buyer.",
                    [QuestionReply(label="Yes", set={"tax.exempt": True}), _NO],
                )
        is_longer = self._advice.tax and not self._advice.tax.exempt and self._median > TERMINAL_MONTHS
        if is_longer and taxed and any(step.figures["tax"] for step in self._makes("accelerated")):
            yield (
                "tax.exempt",
                "Would a doctor certify that you are chronically ill? An accelerated benefit is then free of tax up to "
                f"a cap, which could save the {self.story.say.money(taxed)} of tax in this plan.",
                [QuestionReply(label="Yes", set={"tax.exempt": True}), _NO],
            )
        counts_on_it = self._makes("sale", "deal", "accelerated") or (
            self.story.risk >= LIKELY and not self._advice.medicaid
        )
        if self._advice.tax and self._advice.tax.exempt and self._median > TERMINAL_MONTHS and counts_on_it:
            yield (
                "tax.exempt",
                "Has a doctor certified that you are terminally or chronically ill? The exemption from tax that is "
                "assumed here needs that, and your outlook is longer than the two years that count as "
                "terminal. For the chronically ill "
                "the exemption is capped.",
                [QuestionReply(label="Yes"), QuestionReply(label="No", set={"tax.exempt": False})],
            )

    def surrender_values(self) -> _Asked:
        for (key, policy), as_given in zip(self._policies(), policies_of(self._advice), strict=True):
            today, name = cash_value_today(policy), name_of(policy)
            if policy.account and as_given.surrender_value is None:
                yield (
                    f"{key}.surrender_value",
                    f"What would the insurer pay today if you surrendered {name}? These figures take it to be all of "
                    "the account, but there may be a charge.",
                    _enter("Enter the amount", f"{key}.surrender_value", "All of the account"),
                )
            if policy.cash_values and abs(policy.cash_values[0] - today) > DOUBTFUL_GAP * today:
                yield (
                    f"{key}.cash_values",
                    f"Which is the cash value of {name} today, before any loan: the {self.story.say.money(today)} "
                    f"that follows from its surrender value, or the {self.story.say.money(policy.cash_values[0])} "
                    "in its list? These figures use the first for this year, and the list after that.",
                    [
                        QuestionReply(label="The surrender value is right"),
                        QuestionReply(
                            label="The list is right",
                            set={f"{key}.surrender_value": max(policy.cash_values[0] - float(policy.loan), 0)},
                        ),
                    ],
                )

    def cash_values(self) -> _Asked:
        for key, policy in self._policies():
            if policy.loan and policy.loan_rate and not (policy.cash_values or policy.account):
                yield (
                    f"{key}.cash_values",
                    f"What will the cash value of {name_of(policy)} be in each coming year? The insurer's in-force "
                    "illustration shows it. Once the loan reaches it, the interest must be paid or the policy lapses.",
                    _enter("Enter the cash values", f"{key}.cash_values", "They are not known"),
                )

    def riders(self) -> _Asked:
        for key, policy in self._policies():
            counts_on_it = any(step.move.policy is policy for step in self._makes("accelerated"))
            needs_money = (self.unchanged.risk >= NOTABLE and self.story.medicaid_from is None) or self.story.gives_up(
                policy
            )
            if policy.accelerated_benefit is None and self._median <= TERMINAL_MONTHS and needs_money:
                yield (
                    f"{key}.accelerated_benefit",
                    f"Does {name_of(policy)} have an accelerated death benefit, "
                    "and how much would the insurer advance? "
                    "Many do, and it often pays more than a buyer.",
                    _enter("Yes: enter the amount", f"{key}.accelerated_benefit"),
                )
            if counts_on_it and policy.accelerated_months is None:
                yield (
                    f"{key}.accelerated_months",
                    f"What outlook does the accelerated benefit of {name_of(policy)} ask for? The plan counts on it, "
                    "and some are paid only with 6 or 12 months to live.",
                    [
                        *(
                            QuestionReply(label=f"{months} months", set={f"{key}.accelerated_months": months})
                            for months in (6, 12, 24)
                        ),
                        QuestionReply(label="Another", open=f"{key}.accelerated_months"),
                    ],
                )
            if counts_on_it and policy.accelerated_months is None and self._median > TERMINAL_MONTHS:
                yield (
                    f"{key}.accelerated_benefit",
                    f"Has the insurer confirmed that you qualify for {name_of(policy)}'s accelerated benefit? The plan "
                    "counts on it, but most ask for an outlook of two years or less, and yours is longer.",
                    [
                        QuestionReply(label="Yes"),
                        QuestionReply(
                            label="No: it asks for two years or less",
                            set={f"{key}.accelerated_months": TERMINAL_MONTHS},
                        ),
                    ],
                )

    def essentials(self) -> _Asked:
        if self._advice.household.essential_share is None and self.story.alive(self.story.deep_shortfall) >= NOTABLE:
            yield (
                "household.essential_share",
                "How much of your spending could not be cut, such as housing, food and care? Until that is known, the "
                "plan may accept months in which you would go without too much.",
                _enter("Enter the share", "household.essential_share", "Any of it could be cut"),
            )

    def parts(self) -> _Asked:
        sold = {step.move.offer for step in self.story.steps if step.counts_on_a_split}
        for index, offer in enumerate(self._advice.offers):
            if offer in sold:
                yield (
                    f"offers[{index}].minimum_share",
                    f"Will {offer.name} buy only a part of the policy, and will the insurer split it? The plan counts "
                    "on both.",
                    [
                        QuestionReply(label="Yes: enter the least share", open=f"offers[{index}].minimum_share"),
                        QuestionReply(label="No, only the whole", set={f"offers[{index}].minimum_share": 1}),
                    ],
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
                waived = QuestionReply(label="It is waived", set={f"{key}.premium": 0})
                if policy.account:
                    waived = QuestionReply(label="It is waived: correct the charges", open=f"{key}.account")
                elif self._is_illustrated(policy):
                    waived = QuestionReply(
                        label="It is waived: paste an illustration that shows it", open=f"{key}.illustration"
                    )
                yield (
                    f"{key}.premium",
                    f"Does {name_of(policy)} have a waiver of premium? If you cannot work, "
                    "the insurer may pay it for you.",
                    [waived, _NO],
                )
