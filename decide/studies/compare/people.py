"""Preference heterogeneity: one case put to fitted people, or to the preferences that one person may have."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from typing_extensions import TypedDict

from decide.kinds.kind import Built, How, Kind, OfCase, Phrase
from decide.result import Answer, plain
from decide.views.assumptions import input_tables
from decide.views.canvas import GREY, Chart, line_style, literal
from decide.views.document import EXACT, Document, Notation, Table, chance, figure
from decide.views.quantities import label_of
from preferences import Preference
from preferences.errors import InputError, plugin_refusals
from preferences.preference import with_default_wealth


class AdviceGroup(TypedDict):
    """Advice that a `fraction` of the people get, with the 10th, 50th and 90th percentiles of its number."""

    advice: str
    fraction: float
    low: float | None
    median: float | None
    high: float | None


class PeopleComparison(Answer):
    """What `compare` gives for `people`: each person's advice, and how many get each.

    Attributes
    ----------
    problem
        The kind of case.
    groups
        The commonest advice first.
    plan_groups
        For advice, `groups` are of single steps, and these are of what each person's plan does today. Otherwise
        None.
    people
        The `person` and the headline figures of each.
    """

    problem: str
    groups: list[AdviceGroup]
    plan_groups: list[AdviceGroup] | None
    people: list[dict[str, Any]]


def across(
    kind: Kind,
    built: Built,
    preferences: Mapping[Any, Preference],
    warnings: Sequence[str] = (),
    progress: Callable[[int, int], None] | None = None,
) -> "Across":
    """Solve the case for each preference, at the case's own wealth."""
    wealth = getattr(getattr(built.problem.preference, "utility", None), "wealth", built.stated_wealth)
    rows, phrases, of_plans, failures, counts = [], [], list[Phrase](), [], Counter[str]()
    for done, (person, preference) in enumerate(preferences.items(), 1):
        try:
            own = preference if wealth is None else with_default_wealth(preference, wealth)
            with plugin_refusals():
                answer = kind.solve(built.varied(preference=own), How())
                row, phrase, texts = answer.study_row(), answer.phrase(), answer.own_warnings(EXACT)
        except InputError as error:
            failures.append(f"for person {person}: {error}")
        else:
            rows.append({"person": person, **row})
            phrases.append(phrase)
            of_plans += filter(None, [answer.plan_phrase()])
            counts.update(texts)
        if progress:
            progress(done, len(preferences))
    if not rows:
        raise InputError(f"there is no answer for anyone; {failures[0]}")
    left_out = [f"{len(failures):,} of the people have no answer and are left out; {text}." for text in failures[:1]]
    # A warning that few people get would mislead about the rest.
    usual = [text for text, count in counts.items() if count >= len(rows) / 2]
    return Across(built, rows, phrases, of_plans, [*built.warnings, *warnings, *left_out, *usual])


def _words(phrase: Phrase, low: float | None = None, high: float | None = None) -> str:
    ends = [_share(end) if phrase.is_share else figure(float(f"{end:.3g}")) for end in (low, high) if end is not None]
    return " ".join(filter(None, [phrase.before, " to ".join(dict.fromkeys(ends)), phrase.after]))


def _share(share: float) -> str:
    return "under 1%" if 0 < share < 0.005 else f"{share:.0%}"


def _alike(phrases: Sequence[Phrase]) -> list[list[Phrase]]:
    """The phrases that differ in their number alone, the commonest first."""
    alike: dict[tuple[str, str], list[Phrase]] = {}
    for phrase in phrases:
        alike.setdefault((phrase.before, phrase.after), []).append(phrase)
    return sorted(alike.values(), key=len, reverse=True)


def _groups(everyones: Sequence[Phrase]) -> list[AdviceGroup]:
    groups = []
    for phrases in _alike(everyones):
        numbers = [phrase.number for phrase in phrases if phrase.number is not None]
        low, median, high = np.quantile(numbers, [0.1, 0.5, 0.9]).tolist() if numbers else [None] * 3
        advice, fraction = _words(phrases[0], low, high), len(phrases) / len(everyones)
        groups.append(AdviceGroup(advice=advice, fraction=fraction, low=low, median=median, high=high))
    return groups


@dataclass(frozen=True, eq=False)
class Across(OfCase):
    """Each person's figures and advice."""

    rows: list[dict[str, Any]]
    of_options: list[Phrase]
    of_plans: list[Phrase]
    usual_warnings: list[str]

    @property
    def phrases(self) -> list[Phrase]:
        """What the words and the chart follow."""
        return self.of_plans or self.of_options

    @cached_property
    def _alike(self) -> list[list[Phrase]]:
        return _alike(self.phrases)

    @cached_property
    def result(self) -> PeopleComparison:
        groups = _groups(self.of_options), _groups(self.of_plans) or None
        return PeopleComparison(self, self.built.name, *groups, plain(self.rows))

    def row(self) -> dict[str, Any]:
        return dict(_groups(self.phrases)[0])

    def warnings(self) -> list[str]:
        return self.usual_warnings

    def main_table(self) -> Any:
        return self.result.people

    def document(self, say: Notation) -> Document:
        groups, count = _groups(self.phrases), len(self.phrases)
        whom = f"{len(self._alike[0]):,} of these {count:,} people" if len(groups) > 1 else f"all {count:,} people"
        answer = f"For {whom if count > 1 else 'this person'}, the advice is to {groups[0]['advice']}."
        rows = [
            [
                group["advice"][0].upper() + group["advice"][1:],
                f"{len(phrases):,}",
                chance(group["fraction"]),
                "" if group["median"] is None else _words(Phrase("", is_share=phrases[0].is_share), group["median"]),
            ]
            for group, phrases in zip(groups, self._alike, strict=True)
        ]
        note = "A range holds four in five of the people who get that advice. Only the attitude to risk differs."
        table = Table("The advice", ["Advice", "People", "Of all", "Median"], rows, note)
        return Document("The advice across people", [answer], [table], self.warnings())

    def chart(self, say: Notation) -> Chart:
        scale = 100 if self.phrases[0].is_share else 1
        key = "today_share" if self.of_plans else "annuity_share" if "annuity_share" in self.rows[0] else "share"
        up = f"{label_of(key)} (%)" if scale > 1 else label_of("decision")

        def lined_up(axes: Any) -> None:
            start = 0
            for index, (group, phrases) in enumerate(zip(_groups(self.phrases), self._alike, strict=True)):
                places = start + np.arange(len(phrases) + 1) + 0.5
                label = literal(group["advice"][0].upper() + group["advice"][1:], 60)
                colour = line_style(index)["color"]
                if group["median"] is None:
                    axes.hlines(0, *places[[0, -1]], color=colour, linewidth=8, label=label, clip_on=False, zorder=3)
                else:
                    numbers = sorted(scale * (phrase.number or 0) for phrase in phrases)
                    axes.stairs(numbers, places, fill=True, color=colour, edgecolor=GREY, label=label)
                start += len(phrases)
            axes.set(xlabel="People, in order of their advice", ylabel=up)
            axes.set_xlim(0.5, start + 0.5)
            if scale > 1:
                axes.set_ylim(0, 100)
            axes.locator_params(axis="x", integer=True)

        return Chart("The advice across people", [lined_up])

    def inputs(self) -> list[Table]:
        case = {key: value for key, value in (self.built.case or {}).items() if key != "preference"}
        return input_tables(self.built.problem, case or None, {})
