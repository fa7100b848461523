"""From plans and their runs to the figures that a result gives of them."""

from collections.abc import Sequence

import numpy as np

from decide.kinds.selling.client import Client, Outcomes, as_records
from decide.kinds.selling.figures import AdvicePlan, PlanStep, Timeline
from problems.households.plans import Plan, Runs, Step, timeline
from problems.households.steps import WHEN_NEEDED, Action
from problems.moves import surrendering
from problems.thresholds import IN_TIMELINE, NOTICE, SALE_NOTICE


def figures_of(client: Client, plans: Sequence[Plan]) -> list[AdvicePlan]:
    """Return all that a client would ask of each plan."""
    return figures_from(client, plans, client.follow(plans), client.outcomes(client.written_out(plans)))


def figures_from(client: Client, plans: Sequence[Plan], runs: Runs, outcomes: Outcomes) -> list[AdvicePlan]:
    """The same for plans that have been run. A step that was passed over is left out."""
    steps = [
        [_step(client, runs, at, place, step) for place, step in enumerate(plan) if not runs.steps[at, place].refusal]
        for at, plan in enumerate(plans)
    ]
    return as_records({"steps": steps, **client.shared_figures(runs, outcomes)})


def timeline_of(client: Client, runs: Runs) -> Timeline:
    """Return the columns of one run, for as long as enough are alive."""
    alive = client.budget.in_force.alive
    months = int(np.count_nonzero(alive >= IN_TIMELINE))
    columns = {"month": np.arange(months), "alive": alive, **timeline(runs)}
    return {name: columns[name][:months].tolist() for name in Timeline.__annotations__}  # type: ignore[return-value]


def _step(client: Client, runs: Runs, at: int, place: int, step: Step) -> PlanStep:
    move, taken = step.move, runs.steps[at, place]
    if move.offer and taken.action == Action.SURRENDER:  # no buyer was there
        move = surrendering(move.policy, move.tax)
    source, month = (runs.lines if move.line else runs.holdings)[at, taken.holding], move.end or int(taken.month)
    is_quoted_deal = move.kind == "deal" and taken.month == 0
    is_later_sale = move.offer is not None and not is_quoted_deal
    gives_up = move.kind in ("sale", "deal", "surrender", "accelerated", "paid-up")
    begins = max(month - (SALE_NOTICE if move.offer else NOTICE), 0)
    figures: PlanStep = {
        "when": "needed" if step.due else "today",
        "trigger": "money" if step.due == WHEN_NEEDED else "date" if month else "today",
        "months": month,
        "begin_months": begins,
        "begin_at_savings": _falling_savings(runs, at, begins) if step.due == WHEN_NEEDED and begins else None,
        "policy": move.policy.name,
        "option": move.name,
        "move": "sale" if is_later_sale else move.kind,
        "share": float(move.high) if is_quoted_deal else taken.share * gives_up,
        "converted_share": taken.share if move.kind == "convert" else None,
        "price": taken.price if is_later_sale or move.kind in ("surrender", "accelerated") else None,
        "proceeds": source.drawn if move.line else taken.proceeds,
        "tax": source.planned_lapse_tax if move.kind == "keep-until" else taken.tax,
        "heirs_keep": taken.heirs_keep,
        "alive_probability": float(client.budget.alive(np.array(month))),
    }
    if move.kind == "borrow":  # a loan brings what it draws, and that comes off the coverage
        left = max(taken.heirs_keep - source.drawn - source.loan_tax, 0.0)
        figures |= {"proceeds": source.drawn, "tax": source.loan_tax, "heirs_keep": left}
    return figures


def _falling_savings(runs: Runs, at: int, month: int) -> float | None:
    """The savings at the start of a month, if they are a sign to watch for: some are left, and they have fallen."""
    own = slice(*runs.first_spells[at : at + 2])
    savings = runs.statements["savings"][own][runs.spells["month"][own] < month]
    has_fallen = len(savings) == 1 or savings[-1] < savings[-2]
    return float(savings[-1]) if savings[-1] > 0 and has_fallen else None
