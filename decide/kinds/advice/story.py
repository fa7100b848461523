"""One plan with all that its words and its picture need."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from decide.kinds.selling.client import Client
from decide.kinds.selling.figures import AdvicePlan, PlanStep
from decide.kinds.selling.labels import is_at_once
from decide.kinds.selling.limits import cash_lacking, keeps_enough
from decide.kinds.selling.plan_figures import figures_of
from decide.views.document import Notation
from preferences.arrays import Array
from problems.actuarial import Policy
from problems.actuarial.policies import net_benefit
from problems.advice import smallest_sale
from problems.households.futures import Future
from problems.households.holdings import NEVER
from problems.households.plans import Fan, Plan, Runs, in_all_futures, timeline
from problems.moves import Move, MoveKind
from problems.offers import takes_a_part
from problems.thresholds import (
    DEADLINE_MONTHS,
    DEEP_SHORTFALL,
    NEARLY_ALL,
    NOTABLE,
    NOTICE,
    REMOTE,
    VERY_LOW_INCOME,
    WELL_ABOVE,
)

GIVING_UP: tuple[MoveKind, ...] = ("sale", "deal", "surrender", "paid-up", "accelerated", "keep-until")
_DRAWN = ("borrow", "credit")


class ToldStep(NamedTuple):
    """A step's move and figures, and the part of its policy that was still held before it."""

    move: Move
    figures: PlanStep
    held: float

    @property
    def is_at_once(self) -> bool:
        """Whether it must be acted on today."""
        return is_at_once(self.figures["when"], self.figures["months"]) and not self.is_a_far_conversion

    @property
    def is_a_far_conversion(self) -> bool:
        """Whether it is a conversion that the model decides today, but whose deadline is over a year away."""
        return self.move.kind == "convert" and (self.move.policy.convert_by_months or 0) > DEADLINE_MONTHS

    @property
    def is_likely(self) -> bool:
        """Whether enough will see it for it to be told in full."""
        return self.is_at_once or self.figures["alive_probability"] >= NOTABLE

    @property
    def is_a_good_advance(self) -> bool:
        """Whether it is a rider that pays nearly the whole of the benefit that it takes."""
        price, policy = self.figures["price"] or 0.0, self.move.policy
        return self.move.kind == "accelerated" and bool(WELL_ABOVE * price >= net_benefit(policy))

    @property
    def has_time_to_convert(self) -> bool:
        """Whether it is a conversion whose deadline is still far off."""
        return self.move.kind == "convert" and (self.move.policy.convert_by_months or 0) > 2 * NOTICE

    @property
    def could_borrow_instead(self) -> bool:
        """Whether it surrenders for cash a policy whose rate for loans is not known."""
        return self.move.kind == "surrender" and self.figures["proceeds"] >= 1 and not self.move.policy.loan_rate

    @property
    def pays_premiums(self) -> bool:
        """Whether it opens credit for the premiums alone."""
        return self.move.line is not None and self.move.line.premiums_only

    @property
    def counts_on_a_split(self) -> bool:
        """Whether it sells a part to a buyer who has not agreed to that."""
        is_a_part = self.figures["move"] == "sale" and self.figures["share"] < NEARLY_ALL * self.held
        return is_a_part and self.move.kind == "sale" and not (self.move.offer and takes_a_part(self.move.offer))

    @property
    def is_later_sale(self) -> bool:
        """Whether its price is an estimate."""
        return self.move.offer is not None and self.figures["when"] == "needed"


@dataclass(frozen=True, eq=False)
class Story:
    """A plan of a client's, with its figures."""

    client: Client
    plan: Plan
    figures: AdvicePlan
    #: Whether it is the one that we advise, or the user's own.
    is_advised: bool = False
    is_given: bool = False

    @property
    def say(self) -> Notation:
        return self.client.say

    @cached_property
    def runs(self) -> Runs:
        return self.client.follow([self.plan])

    @cached_property
    def by_month(self) -> dict[str, Array]:
        """Its timeline, to the last month."""
        return timeline(self.runs)

    @cached_property
    def steps(self) -> list[ToldStep]:
        told: list[ToldStep] = []
        for step, figures in zip(self.plan, self.figures["steps"], strict=True):
            gone = sum(each.figures["share"] for each in told if each.move.policy.name == step.move.policy.name)
            told.append(ToldStep(step.move, figures, 1 - gone))
        return told

    @property
    def steps_today(self) -> list[ToldStep]:
        return [step for step in self.steps if step.is_at_once]

    @cached_property
    def savings(self) -> Array:
        """At the start of each month, and at the end of the last. Today's are after today's steps."""
        budget = self.client.budget
        return np.append(max(budget.savings - budget.household.spend_now + self.cash_now, 0), self.by_month["savings"])

    @property
    def cash_now(self) -> float:
        """What the plan brings today. A loan gives what is lacking for a sum that must be paid today."""
        at_once = self.steps_today
        raised = sum(step.figures["proceeds"] for step in at_once if step.move.kind not in _DRAWN)
        credit = sum(
            step.figures["proceeds"] for step in at_once if step.move.kind in _DRAWN and not step.pays_premiums
        )
        return raised + min(credit, max(self.client.budget.lacking_today - raised, 0))

    @property
    def cash_lacking(self) -> float:
        """How far it falls short of the sum that is needed today."""
        return float(cash_lacking(self.client.budget, self.runs)[0])

    @property
    def needs_cash_to_spend(self) -> bool:
        """Whether the limit that binds today is `spend_now`, and not `cash_needed`."""
        return self.client.budget.lacking_today > self.client.advice.cash_needed

    @property
    def sum_needed(self) -> float:
        """The sum of that limit."""
        advice = self.client.advice
        return advice.household.spend_now if self.needs_cash_to_spend else advice.cash_needed

    def alive(self, month: int | None) -> float:
        """Return the chance to be alive in a month, and 0 for one that never comes."""
        return 0.0 if month is None else float(self.client.budget.alive(np.array(month)))

    @cached_property
    def risk_if_longer(self) -> float:
        """The chance of running out if the insured's risk of death were half as high."""
        fan, longer = self._in_all_futures, self.client.living_longer.budget
        return float(fan.mean(lambda runs: longer.alive(runs.purses["runs_out"]))[0])

    @cached_property
    def _in_all_futures(self) -> Fan:
        return in_all_futures(self.client.budget, self.client.written_out([self.plan]))

    @cached_property
    def lasts_with_no_buyer(self) -> int:
        """The months that the money lasts if no later sale can be made."""
        runs = self.client.follow([self.plan], Future.one(passes_over=True, no_buyer_from=1))
        return min(int(runs.purses[0].runs_out), self.client.budget.months)

    @cached_property
    def risk_with_no_rider(self) -> float:
        future = Future.one(passes_over=True, has_no_rider=True)
        return float(self.client.outcomes(self.client.written_out([self.plan]), future).risk[0])

    @cached_property
    def mean_shortfall(self) -> float:
        """All that the client can expect to go without, in today's money."""
        budget = self.client.budget
        to_come = np.cumsum((budget.in_force.alive * budget.discounts)[::-1])[::-1]
        return float(self._in_all_futures.mean(lambda runs: runs.totals(runs.spells["shortfall"], to_come))[0])

    @property
    def deep_shortfall(self) -> int | None:
        """The first month in which much of the spending cannot be paid, if any."""
        is_deep = self.by_month["shortfall"] > DEEP_SHORTFALL * self.client.budget.spending
        return int(is_deep.argmax()) if is_deep.any() else None

    @property
    def survivor_risk(self) -> float:
        """The chance that a survivor runs out; 0 if there is none."""
        return self.figures["survivor_run_out_probability"] or 0.0

    @property
    def keeps_enough(self) -> bool:
        """Whether it leaves the heirs what they must keep."""
        return bool(keeps_enough(self.client.budget, self.runs)[0])

    @property
    def lapsing_policy(self) -> Policy:
        """The one whose premium first cannot be paid, if any."""
        return self.client.budget.policies[int(self.runs.purses[0].lapsed_holding)]

    @property
    def risk(self) -> float:
        """The probability of ruin, which a client hears as the chance of running out."""
        return self.figures["run_out_probability"]

    @property
    def lapse(self) -> int | None:
        """The month in which a premium cannot be paid, unless that is remote."""
        month = self.figures["lapses_in_months"]
        return month if self.alive(month) >= REMOTE else None

    @property
    def medicaid_from(self) -> int | None:
        """The first month in which Medicaid pays, if it does."""
        month = int(self.runs.purses[0].medicaid_from)
        return None if month == NEVER else month

    @property
    def assigns_to_a_funeral(self) -> bool:
        """Whether it counts on Medicaid's allowance for a cash value that is assigned so."""
        rules, month = self.client.advice.medicaid, self.medicaid_from
        is_allowed = rules and rules.funeral_allowance and self.alive(month) >= NOTABLE
        return bool(is_allowed and self.by_month["cash_value"][month] >= 1)

    def leaves_a_loan_on(self, policy: Policy) -> bool:
        """Return whether a policy's loan is left to grow after today's steps."""
        today = [step for step in self.steps_today if step.move.policy is policy]
        is_stopped = any(step.move.kind in ("repay", "pay-interest", "paid-up", "deal") for step in today)
        is_held = sum(step.figures["share"] for step in today) < NEARLY_ALL
        return bool(policy.loan and policy.loan_rate) and is_held and not is_stopped

    @property
    def inheritance(self) -> float:
        """The expected estate, but not below 0: heirs do not inherit a debt."""
        return max(self.figures["expected_estate"], 0.0)

    @property
    def may_end_ssi(self) -> bool:
        """Whether it takes cash from a policy of someone who gets SSI, or whose income in dollars is low enough."""
        advice = self.client.advice
        is_low = 12 * self.client.budget.income[0] < VERY_LOW_INCOME and smallest_sale(advice)
        may_get_it = is_low if advice.household.ssi is None else advice.household.ssi
        takes_cash = (
            step.is_likely and step.move.kind in GIVING_UP and step.figures["proceeds"] for step in self.steps
        )
        return bool(may_get_it) and any(takes_cash) and self._most_savings_with_the_cash > self.client.budget.ssi_limit

    @property
    def _most_savings_with_the_cash(self) -> float:
        steps = (step.figures for step in self.steps if step.move.kind in GIVING_UP)
        return max(float(self.savings[step["months"]]) + step["proceeds"] * bool(step["months"]) for step in steps)

    def gives_up(self, policy: Policy) -> list[ToldStep]:
        return [step for step in self.steps if step.move.policy.name == policy.name and step.move.kind in GIVING_UP]


def stories_of(client: Client, plans: Sequence[Plan]) -> list[Story]:
    return [Story(client, *each) for each in zip(plans, figures_of(client, plans) if plans else [], strict=True)]
