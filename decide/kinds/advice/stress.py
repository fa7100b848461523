"""Stress tests of one plan: the same steps, with what they count on made worse. And its break-even price."""

from dataclasses import replace

import numpy as np

from decide.kinds.advice.story import Story
from decide.kinds.selling.client import Client
from decide.kinds.selling.figures import AdvicePlan, StressedPlan
from decide.kinds.selling.plan_figures import figures_from
from decide.kinds.selling.planning import Planner
from decide.solvers.search import last_nonnegative
from preferences.arrays import Array
from problems.households.futures import Future
from problems.households.plans import Plan, in_all_futures
from problems.thresholds import LOWER_PRICE, MORE_SPENDING

#: A break-even price is sought between these multiples of the estimate, from the highest.
_MULTIPLES = np.linspace(4, 0.01, 33)


def stress_of(story: Story) -> list[StressedPlan]:
    """Return a plan's figures with a longer life and with more spending, and without each thing that it counts on."""
    client, household = story.client, story.client.advice.household
    spending = (1 + MORE_SPENDING) * np.array(household.spending)
    spending_more = Client(replace(client.advice, household=replace(household, spending=spending.tolist())))
    found = {
        "longer-life": _under(story.plan, client, Future.zeros(1), client.living_longer),
        "more-spending": _under(story.plan, spending_more, Future.one(passes_over=True)),
    }
    if any(step.is_later_sale for step in story.steps):
        found["lower-price"] = _under(story.plan, client, Future.one(passes_over=True, price_cut=LOWER_PRICE))
        found["no-buyer"] = _under(story.plan, client, Future.one(passes_over=True, no_buyer_from=1))
    if any(step.move.kind == "accelerated" for step in story.steps):
        found["no-rider"] = _under(story.plan, client, Future.one(passes_over=True, has_no_rider=True))
    return [{"case": case, **figures} for case, figures in found.items()]  # type: ignore[typeddict-item]


def _under(plan: Plan, client: Client, future: Array, weighed_by: Client | None = None) -> AdvicePlan:
    """A longer life changes the chances alone, since no buyer would know of it."""
    weighed_by = weighed_by or client
    outcomes = weighed_by.outcomes_over(in_all_futures(client.budget, client.written_out([plan]), future))
    return figures_from(weighed_by, [plan], client.follow([plan], future), outcomes)[0]


def break_even_price(story: Story, planner: Planner) -> float | None:
    """Return the price at the first later sale below which a plan that sells that policy today is better, if any.

    Every later price of both plans moves in proportion.
    """
    client, sale = story.client, next((step for step in story.steps if step.is_later_sale), None)
    if sale is None or any(step.move.offer and step.is_at_once for step in story.gives_up(sale.move.policy)):
        return None
    if (selling_today := planner.best_that_sells(sale.move.policy, today=True)) is None:
        return None

    def lead(multiples: Array) -> Array:
        futures = Future.one(passes_over=True).repeat(len(multiples))
        futures["price_cut"] = 1 - multiples
        own, rival = (
            client.outcomes(client.written_out([plan]).repeat(len(multiples), axis=0), futures).value
            for plan in (story.plan, selling_today)
        )
        return np.asarray(np.where(rival > -np.inf, own, np.inf) - np.where(rival > -np.inf, rival, 0))

    leads = lead(_MULTIPLES)
    if not leads[0] >= 0 or (leads >= 0).all():
        return None
    through = int((leads < 0).argmax()) + 1
    return (sale.figures["price"] or 0.0) * last_nonnegative(lead, _MULTIPLES[:through], leads[:through], sparing=True)
