"""What the adviser and the client agreed on, from `report.chosen`."""

from collections.abc import Mapping, Sequence
from typing import Any

from decide.cases.errors import fault
from decide.kinds.advice.story import Story, stories_of
from decide.kinds.advice.words import answer
from decide.kinds.advice.words.warnings import lapse_of
from decide.kinds.selling.options import Option
from decide.kinds.selling.ranking import Ranking
from decide.views.document import money, percent
from preferences.tolerances import PRECISION


def as_chosen(source: int | Option | str) -> int | str | dict[str, Any]:
    """Return the `report.chosen` that stands for a listed plan, an option or the user's own plan."""
    if isinstance(source, int | str):
        return source
    move, share = source
    chosen = {"option": move.name, "share": share, "policy": None if move.way == "keep" else move.policy.name}
    return {key: value for key, value in chosen.items() if value is not None}


def chosen_story(
    chosen: int | str | Mapping[str, Any], plans: Sequence[Story], given: Story | None, ranking: Ranking
) -> Story:
    """Return the plan or the option that was chosen."""
    if isinstance(chosen, str):
        if given is None:
            raise fault("report.chosen", 'is "given", but plan.given is missing; list the steps that were agreed')
        return given
    if not isinstance(chosen, int):
        return stories_of(ranking.client, [_option(chosen, ranking.listed)])[0]
    if chosen >= len(plans):
        raise fault("report.chosen", f"is {chosen}, but the plans of this case are numbered from 0 to {len(plans) - 1}")
    return plans[chosen]


def _option(chosen: Mapping[str, Any], listed: Sequence[Option]) -> Option:
    named = [each for each in listed if each.move.name.casefold() == chosen["option"].strip().casefold()]
    if not named:
        names = ", ".join(dict.fromkeys(each.move.name for each in listed))
        raise fault("report.chosen.option", f'is "{chosen["option"][:80]}"; give one of this case\'s options: {names}')
    found = [each for each in named if chosen.get("policy") in (None, each.move.policy.name)]
    if len(found) != 1:
        names = ", ".join(each.move.policy.name for each in named if each.move.policy.name)
        raise fault(
            "report.chosen.policy", f"must be one of {names}" if names else "is for several policies; remove it"
        )
    move, share = found[0].move, chosen.get("share", found[0].share)
    low, high = float(move.low), float(move.high)
    # A whole per cent, as the report shows it, may lie just outside the range.
    if not low - 0.005 <= share <= high + 0.005:
        permitted = percent(low) if low == high else f"from {percent(low)} to {percent(high)}"
        raise fault("report.chosen.share", f"is {percent(share)}, but that option's share is {permitted}")
    return Option(move, min(max(share, low), high))


def is_same(first: Story, second: Story) -> bool:
    """Return whether two stories take the same steps."""

    def steps(story: Story) -> list[tuple[Any, ...]]:
        return [
            (step["policy"], step["option"], step["when"], step["months"], round(share / PRECISION))
            for step in story.figures["steps"]
            for share in [step["converted_share"] or step["share"]]
        ]

    return steps(first) == steps(second)


def in_words(agreed: Story, plan: Story, unchanged: Story) -> list[str]:
    """Return the agreed course, with what it risks and costs. Call this where figures are `spoken`."""
    if is_same(agreed, plan):
        return ["You agreed to follow the plan."]
    sentences = ["You agreed on this in place of the plan.", *answer.what_to_do(agreed, [], [])]
    sentences += [answer.how_safe(agreed, unchanged), *lapse_of(agreed)]
    if agreed.client.advice.bequest_weight:
        own, planned = (money(each.figures["expected_estate"]) for each in (agreed, plan))
        sentences.append(f"Your heirs can expect {own}, against {planned} with the plan.")
    return sentences + ["It does not meet the limits that you set."] * (not agreed.figures["meets_needs"])
