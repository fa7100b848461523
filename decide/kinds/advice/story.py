"""One plan with all that its words and its picture need."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from decide.kinds.selling.client import Client
from decide.kinds.selling.figures import AdvicePlan, PlanStep
from decide.kinds.selling.labels import is_at_once
from decide.kinds.selling.limits import cash_lacking
from decide.kinds.selling.options import Option
from decide.kinds.selling.plan_figures import figures_of
from preferences.arrays import Array
from problems.actuarial import Policy
from problems.households.holdings import NEVER
from problems.households.plans import Plan, Runs, timeline
from problems.moves import Move
from problems.thresholds import NOTICE, REMOTE

_GIVING_UP = ("sale", "deal", "surrender", "paid-up", "accelerated", "keep-until")


class ToldStep(NamedTuple):
    """A step's move and figures, and the part of its policy that was still held before it."""

    move: Move
    figures: PlanStep
    held: float

    @property
    def is_at_once(self) -> bool:
        """Whether it must be acted on today."""
        return is_at_once(self.figures["when"], self.figures["months"])

    @property
    def has_time_to_convert(self) -> bool:
        """Whether it is a conversion whose deadline is still far off."""
        return self.move.way == "convert" and (self.move.policy.convert_by_months or 0) > 2 * NOTICE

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
    #: Its place among the listed plans, the option that it is, or that it is the user's own.
    source: int | Option | Literal["given"]

    @cached_property
    def runs(self) -> Runs:
        """Its one run."""
        return self.client.follow([self.plan])

    @cached_property
    def by_month(self) -> dict[str, Array]:
        """Its timeline, to the last month."""
        return timeline(self.runs)

    @cached_property
    def steps(self) -> list[ToldStep]:
        """In order."""
        told: list[ToldStep] = []
        for step, figures in zip(self.plan, self.figures["steps"], strict=True):
            gone = sum(each.figures["share"] for each in told if each.move.policy.name == step.move.policy.name)
            told.append(ToldStep(step.move, figures, 1 - gone))
        return told

    @cached_property
    def savings(self) -> Array:
        """At the start of each month, and at the end of the last. Today's are after today's steps."""
        household = self.client.advice.household
        return np.append(max(household.savings - household.spend_now + self.cash_now, 0), self.by_month["savings"])

    @property
    def cash_now(self) -> float:
        """What the plan brings today. A loan gives what is lacking for a sum that must be paid today."""
        at_once = [step for step in self.steps if step.is_at_once]
        raised = sum(step.figures["proceeds"] for step in at_once if step.move.way != "borrow")
        credit = sum(step.figures["proceeds"] for step in at_once if step.move.way == "borrow")
        return raised + min(credit, max(self.client.budget.lacking_today - raised, 0))

    @property
    def cash_lacking(self) -> float:
        """How far it falls short of the sum that is needed today."""
        return float(cash_lacking(self.client.budget, self.runs)[0])

    def cover_in(self, month: int) -> float:
        """Return the cover that a death in a month would pay."""
        return float(self.by_month["coverage"][month])

    def alive(self, month: int | None) -> float:
        """Return the chance to be alive in a month, and 0 for one that never comes."""
        return 0.0 if month is None else float(self.client.budget.alive(np.array(month)))

    @property
    def risk_if_slower(self) -> float:
        """The chance of running out if the insured's risk of death were half as high."""
        return self.client.alive_if_slower(self.figures["money_lasts_months"])

    @property
    def risk(self) -> float:
        """The chance of running out."""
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

    def gives_up(self, policy: Policy) -> list[ToldStep]:
        """Return the steps that give up some of a policy."""
        return [step for step in self.steps if step.move.policy.name == policy.name and step.move.way in _GIVING_UP]


def stories_of(client: Client, options: Sequence[Option]) -> list[Story]:
    """Return some options, as plans with nothing done later."""
    plans = [option.as_plan() for option in options]
    return [
        Story(client, *each) for each in zip(plans, figures_of(client, plans) if plans else [], options, strict=True)
    ]
