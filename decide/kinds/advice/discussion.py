"""All that is discussed with one client, each part worked out when it is first asked for."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from decide.kinds.advice.agreed import chosen_story, is_same
from decide.kinds.advice.alternatives import of_each_kind, to_show
from decide.kinds.advice.arranging import Arrangement, could_arrange
from decide.kinds.advice.given import given_plan
from decide.kinds.advice.offers import Opportunity, opportunities
from decide.kinds.advice.story import Story, stories_of
from decide.kinds.advice.stress import break_even_price
from decide.kinds.advice.words import warnings
from decide.kinds.advice.words.questions import WithAnswers, questions
from decide.kinds.selling.client import Client
from decide.kinds.selling.figures import AdviceOption
from decide.kinds.selling.planning import Planner
from decide.kinds.selling.ranking import Ranking
from decide.notices import Coded
from problems.planning import given_steps


@dataclass(frozen=True, eq=False)
class Discussion:
    """A client, with the keys of their case and its `report.chosen`."""

    client: Client
    case: Mapping[str, Any]
    chosen: int | str | Mapping[str, Any] | None

    @cached_property
    def ranking(self) -> Ranking:
        return Ranking(self.client)

    @cached_property
    def options(self) -> list[AdviceOption]:
        return self.client.figures(self.ranking.listed)

    @cached_property
    def planner(self) -> Planner:
        return Planner(self.client, self.ranking.listed[0])

    @cached_property
    def story(self) -> Story:
        """The plan."""
        return replace(stories_of(self.client, [self.planner.plan])[0], is_advised=True)

    @cached_property
    def alternatives(self) -> list[Story]:
        """Changing nothing, and the best plan that begins with each other kind of move."""
        return of_each_kind(self.planner, self.story)

    @property
    def unchanged(self) -> Story:
        return self.alternatives[0] if self.story.plan else self.story

    @cached_property
    def given(self) -> Story | None:
        if self.client.advice.plan.given is None:
            return None
        plan = given_plan(self.client, given_steps(self.client.advice.plan))
        return replace(stories_of(self.client, [plan])[0], is_given=True)

    @cached_property
    def agreed(self) -> Story | None:
        if self.chosen is None:
            return None
        return chosen_story(self.chosen, self.given, self.planner, self.ranking)

    @cached_property
    def side_by_side(self) -> list[Story]:
        """The plan comes first. What was agreed, or given, stands in for its like."""
        shown = [self.story, *to_show(self.planner, self.story, self.alternatives)]
        for own in filter(None, (self.given, self.agreed)):
            shown = [own if is_same(story, own) else story for story in shown]
            shown += [own] * (own not in shown)
        return shown

    @cached_property
    def arrangements(self) -> list[Arrangement]:
        return could_arrange(self.story)

    @cached_property
    def opportunities(self) -> list[Opportunity]:
        """The policies for which offers should be sought."""
        return opportunities(self.story, self.arrangements)

    @cached_property
    def break_even(self) -> float | None:
        return break_even_price(self.story, self.planner)

    def questions_on(self, story: Story) -> list[WithAnswers]:
        """Return what to ask before a course is taken."""
        arrangements = self.arrangements if story is self.story else []
        return questions(story, self.unchanged, arrangements, self.case)

    def warnings_on(self, story: Story) -> list[Coded]:
        others, likely = (
            (self.alternatives, self.opportunities) if story is self.story else ([], opportunities(story, []))
        )
        return warnings.warnings_of(self.ranking, story, self.unchanged, others, likely)
