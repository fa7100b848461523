"""The advice as tables."""

from collections.abc import Sequence
from typing import Any

from decide.kinds.advice.story import Story
from decide.kinds.advice.words.reasons import why_not
from decide.kinds.selling.contracts import HOUSEHOLDS_METHOD
from decide.kinds.selling.figures import AdviceOption, AdvicePlan, StressedPlan
from decide.kinds.selling.labels import capitalised, label, plan_in_words, step_in_words
from decide.kinds.selling.options import Option
from decide.views.document import Notation, Table, chance, duration, figure
from problems import Advice
from problems.advice import has_heirs
from problems.family import is_a_spouse
from problems.thresholds import FOR_LIFE, REMOTE

METHOD = (
    *HOUSEHOLDS_METHOD,
    "A step that is taken when needed falls in the first month whose savings, income and credit would not do.",
    "The plan weighs the months in which you or a survivor would go without against what your heirs receive. "
    "Of plans that are nearly as good, it gives up least today, and has the fewest steps.",
)
_ESTATE_NOTE = "What the heirs can expect is all that is left, on average, in today's money."
_STRESSES = {
    "longer-life": "You live longer: half the yearly risk",
    "more-spending": "You spend a fifth more",
    "lower-price": "A buyer pays a quarter less",
    "no-buyer": "No buyer is there",
    "no-rider": "The insurer pays no accelerated benefit",
}


def lasts(figures: AdviceOption | AdvicePlan) -> str:
    """Return how long the money lasts, for a table."""
    months = figures["money_lasts_months"]
    if figures["run_out_probability"] < FOR_LIFE:
        return "For life"
    steps = dict[str, Any](figures).get("steps", [])
    if_sold = ", if sold" * any(step["move"] == "sale" and step["months"] > 0 for step in steps)
    return ("For life" if months is None else duration(months).capitalize() if months else "Already short") + if_sold


def _table(title: str, columns: dict[str, list[str]], notes: Sequence[str], technical: Sequence[str] = ()) -> Table:
    """Columns that are empty are left out."""
    columns = {heading: cells for heading, cells in columns.items() if any(cells)}
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Table(title, list(columns), rows, " ".join(notes), technical)


def _outcomes(advice: Advice, each: Sequence[AdviceOption | AdvicePlan], say: Notation) -> dict[str, list[str]]:
    survivors = "Spouse runs out" if is_a_spouse(advice.survivor) else "Dependents run out"
    return {
        "Money lasts": list(map(lasts, each)),
        "Chance it runs out": [chance(figures["run_out_probability"]) for figures in each],
        survivors: [chance(figures["survivor_run_out_probability"]) * bool(advice.survivor) for figures in each],
        "Heirs can expect" if has_heirs(advice) else "Left at death": [
            say.money(max(figures["expected_estate"], 0)) for figures in each
        ],
    }


def plans_table(stories: Sequence[Story], agreed: Story | None) -> Table:
    """Return the plan and some others side by side, with a mark on the one that was `agreed`."""
    plan, cash = stories[0], [story.cash_now for story in stories]
    columns = {
        "Course": [
            capitalised(plan_in_words(story.plan, story.figures))
            + " but the funeral assignment" * (not story.plan and story.assigns_to_a_funeral)
            + (" (agreed)" if story is agreed else " (your own plan)" * story.is_given)
            for story in stories
        ],
        "Cash now": [plan.say.money(each) * any(cash) for each in cash],
        **_outcomes(plan.client.advice, [story.figures for story in stories], plan.say),
        "Why not": ["This is our plan.", *(why_not(story, plan) for story in stories[1:])],
    }
    is_net = any(step.figures["tax"] or step.move.commission for story in stories for step in story.steps_today)
    notes = ["The cash is after any commission and tax."] * is_net + [_ESTATE_NOTE] * has_heirs(plan.client.advice)
    return _table("The alternatives", columns, notes)


def deductions_tables(stories: Sequence[Story]) -> list[Table]:
    """Return a table of what is left of each sale or rider that bears tax or commission, if any does."""
    rows: dict[str, list[str]] = {}
    for move, step, _ in (step for story in stories for step in story.steps):
        if step["move"] in ("sale", "deal", "accelerated") and (step["tax"] or move.commission):
            price = (step["proceeds"] + step["tax"]) / (1 - float(move.commission))
            # Whole amounts are shown in full, so that the row adds up.
            sums = [
                round(float(each), 0 if price >= 1000 else 2) for each in (price, price * move.commission, step["tax"])
            ]
            when = f"in about {duration(step['months'])} (an estimate)" if step["months"] else "today"
            name = f"{capitalised(step_in_words(move, step))}, {when}"
            rows.setdefault(name, [name, *map(stories[0].say.money, [*sums, sums[0] - sums[1] - sums[2]])])
    header = ["Step", "Price", "Commission", "Tax", "Left for you"]
    return [Table("What is left after commission and tax", header, list(rows.values()))] if rows else []


def stress_table(story: Story, stressed: Sequence[StressedPlan]) -> Table:
    columns = {
        "If": ["As planned", *(_STRESSES[figures["case"]] + _loss_in(figures, story) for figures in stressed)],
        **_outcomes(story.client.advice, [story.figures, *stressed], story.say),
    }
    return _table("How this plan holds up", columns, ["Each row keeps to the same steps, as far as they can be taken."])


def _loss_in(stressed: StressedPlan, story: Story) -> str:
    """Losing a policy sooner ends its premiums, which can make a worse case look safer."""
    month, planned = stressed["lapses_in_months"], story.figures["lapses_in_months"]
    if month is None or (planned is not None and planned <= month) or story.alive(month) < REMOTE:
        return ""
    return f" (a policy is then lost {f'after {duration(month)}' if month else 'at once'})"


def options_table(advice: Advice, listed: Sequence[Option], options: Sequence[AdviceOption], say: Notation) -> Table:
    """Return the single steps side by side."""
    is_taxed, has_unmet = any(option["tax"] for option in options), not all(each["meets_needs"] for each in options)
    columns = {
        "Option": [
            capitalised(label(*each)) + " *" * (not option["meets_needs"])
            for each, option in zip(listed, options, strict=True)
        ],
        "Cash now": [say.money(option["proceeds"]) for option in options],
        "Tax": [say.money(option["tax"]) * is_taxed for option in options],
        "Coverage kept": [say.money(option["heirs_keep"]) for option in options],
        "Premium this year": [say.money(option["premium_due"]) for option in options],
        **_outcomes(advice, options, say),
        "Buyer's yearly return": [_yield(option["buyer_yield"]) for option in options],
        "Value": [figure(option["value"]) for option in options],
        "Equivalent price": [say.money(option["equivalent_price"]) for option in options],
    }
    notes = ["* Does not meet the limits that you set."] * has_unmet + ["The cash is after the tax."] * is_taxed
    notes += ["The best comes first."] + ["These take any share to be saleable."] * bool(advice.offers)
    return _table("Single steps, with nothing done later", columns, notes, ["Value", "Equivalent price"])


def _yield(rate: float | None) -> str:
    return "" if rate is None else "over 1,000%" if rate > 10 else f"{rate:.0%}"
