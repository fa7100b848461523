"""What falls due within a year, whether or not the plan acts on it."""

from collections.abc import Iterator, Sequence

from decide.kinds.advice.story import Story, ToldStep
from decide.kinds.advice.words.people import you_live
from decide.kinds.selling.grid import account_runs_out
from decide.kinds.selling.labels import capitalised, name_of
from decide.views.document import chance, duration
from problems.actuarial import Policy
from problems.thresholds import DEADLINE_MONTHS, LIKELY, NEARLY_ALL


def deadlines(story: Story) -> list[str]:
    """Return a sentence or two for each, the soonest first."""
    found = [each for policy in story.client.budget.policies for each in _of_policy(story, policy)]
    if (month := story.figures["lapses_in_months"]) is not None:
        name = name_of(story.lapsing_policy)
        found.append(
            (month, f"The premium on {name} cannot be paid {_from(month)}. Do not just stop: call the insurer first.")
        )
    return [f"Deadline: {text}" for month, text in sorted(found) if month <= DEADLINE_MONTHS]


def later_ends(story: Story) -> list[str]:
    """Return a paragraph, or none, on coverage that is kept and that the client may well outlive."""
    found = sorted(each for policy in story.client.budget.policies for each in _end_of_term(story, policy))
    texts = [text for month, text in found if month > DEADLINE_MONTHS and story.alive(month) >= LIKELY]
    return [" ".join(texts)] if texts and not story.steps_today else []


def _from(month: int) -> str:
    return f"after about {duration(month)}" if month else "from this month on"


def _steps_on(story: Story, policy: Policy) -> list[ToldStep]:
    return [step for step in story.steps if step.move.policy is policy]


def _converted(steps: Sequence[ToldStep]) -> float:
    return sum(step.figures["converted_share"] or 0.0 for step in steps)


def _held_in(month: int, steps: Sequence[ToldStep]) -> float:
    return 1 - sum(step.figures["share"] for step in steps if step.figures["months"] <= month)


def _end_of_term(story: Story, policy: Policy) -> Iterator[tuple[int, str]]:
    if policy.term_years_left is None:
        return
    own, ends = _steps_on(story, policy), int(12 * policy.term_years_left)
    if _held_in(ends, own) - _converted(own) > 1 - NEARLY_ALL:
        what = f"What is not converted of {name_of(policy)}" if _converted(own) else capitalised(name_of(policy))
        yield (
            ends,
            f"{what} ends in {duration(ends)}, and the chance that {you_live(story.client.advice)} longer is "
            f"{chance(story.alive(ends))}.",
        )


def _of_policy(story: Story, policy: Policy) -> Iterator[tuple[int, str]]:
    name, client, own = name_of(policy), story.client, _steps_on(story, policy)
    converted = _converted(own)
    if deadline := policy.convert_by_months:
        is_sold = any(step.move.offer and step.figures["months"] < deadline for step in own)
        if is_sold:
            yield (
                deadline,
                f"The right to convert {name} ends in {duration(deadline)}. A buyer may need it, "
                "so the sale must close before then.",
            )
        elif _held_in(deadline, own) - converted > 1 - NEARLY_ALL:
            yield deadline, _unused_right(story, policy, converted)
        elif converted:
            yield deadline, f"The right to convert {name} ends in {duration(deadline)}."
    yield from _end_of_term(story, policy)
    if (dry := account_runs_out(policy, client.budget.months)) is not None and _held_in(dry, own) > 1 - NEARLY_ALL:
        yield (
            dry,
            f"On the planned premium, {name} runs dry and lapses {_from(dry)}. "
            "Ask the insurer what would keep it in force.",
        )
    is_settled = any(step.move.kind == "repay" for step in own)
    if (
        policy.loan
        and not is_settled
        and (due := client.interest_falls_due(policy)) is not None
        and _held_in(due, own) > 1 - NEARLY_ALL
    ):
        yield (
            due,
            f"The loan on {name} passes its cash value {_from(due)}. The excess must then be paid, "
            "or the policy lapses.",
        )


def _unused_right(story: Story, policy: Policy, converted: float) -> str:
    text = (
        f"The right to convert {name_of(policy)} to coverage for life ends in "
        f"{duration(policy.convert_by_months or 0)}."
    )
    if not converted:
        text += f" This plan does not use it; it would cost {story.say.money(policy.conversion_premium)} a year."
    if story.client.market.is_saleable(policy):
        text += " A buyer could convert it only until then, so ask for any offers now."
    return text
