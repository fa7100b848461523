"""The advice in pictures."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from decide.kinds.advice.story import Story
from decide.kinds.selling.figures import AdviceOption, AdvicePlan
from decide.kinds.selling.labels import capitalised, step_in_words
from decide.views.canvas import BLUE, GREY, ORANGE, RED, Chart, literal
from decide.views.quantities import label_of
from problems.thresholds import CHARTED

_Points = Sequence[AdviceOption | AdvicePlan]


def draw(story: Story, unchanged: Story, plans: _Points, options: _Points) -> Chart:
    """Return the plan's time line, and the fronts of plans and of single steps."""
    captions = ["Your plan and your savings, if you are still alive", "Your safety against what your heirs receive"]
    panels = [time_line(story, unchanged), _fronts(story, unchanged, plans, options)]
    return Chart("The plan, your safety and the estate", panels, ["timeline", "front"], captions, "a;b", 4.8)


def time_line(story: Story, unchanged: Story) -> Callable[[Any], None]:
    """Return a panel of the steps, over the savings and the chance of being alive."""
    alive, savings_label = story.client.budget.in_force.alive, story.say.axis_label("Savings")
    last_step = max((step.figures["months"] for step in story.steps), default=0)
    months = min(max(int(np.count_nonzero(alive >= CHARTED)), last_step + 6), len(alive) - 1)
    per, unit = (1, "Months") if months <= 60 else (12, "Years")
    times = np.arange(months + 1) / per
    labels = [step_in_words(step.move, step.figures) for step in story.steps]

    def panel(axes: Any) -> None:
        behind = axes.twinx()
        behind.fill_between(times, 100 * alive[: months + 1], color=GREY, alpha=0.16, linewidth=0)
        behind.set(ylim=(0, 100), ylabel="Chance of being alive (%)")
        behind.spines["top"].set_visible(False)
        style = {"linewidth": 2, "clip_on": False}
        axes.plot(times, story.savings[: months + 1], color=BLUE, label="Savings", **style)
        if story.steps:
            axes.plot(times, unchanged.savings[: months + 1], "--", color=ORANGE, label="With no change", **style)
        axes.fill_between([], [], color=GREY, alpha=0.16, linewidth=0, label="Chance of being alive")
        axes.set(xlabel=f"{unit} from now", ylabel=savings_label, xlim=(0, times[-1]))
        axes.set_ylim(0, 1.15 * max(axes.get_ylim()[1], 1))
        for number, (step, text) in enumerate(zip(story.steps, labels, strict=True), 1):
            month = step.figures["months"]
            crowded = sum(month - each.figures["months"] < months / 18 for each in story.steps[: number - 1])
            axes.axvline(month / per, color=RED, linewidth=0.8, linestyle=":")
            mark = {"marker": f"${number}$", "color": RED, "markersize": 8, "linestyle": "none", "clip_on": False}
            place = max(month, months / 50) / per, 0.95 - 0.09 * crowded
            axes.plot(
                *place,
                "o",
                color="white",
                markeredgecolor=RED,
                markersize=14,
                transform=axes.get_xaxis_transform(),
                clip_on=False,
            )
            axes.plot(
                *place,
                transform=axes.get_xaxis_transform(),
                label=literal(capitalised(text), 44) + " " * number,
                **mark,
            )

    return panel


def _fronts(story: Story, unchanged: Story, plans: _Points, options: _Points) -> Callable[[Any], None]:
    estate_label = story.say.axis_label(label_of("expected_estate"))

    def points(front: _Points) -> Any:
        return np.array([[100 * point["run_out_probability"], point["expected_estate"]] for point in front]).T

    def panel(axes: Any) -> None:
        axes.plot(*points(plans), ".-", color=BLUE, linewidth=1.2, markersize=4, label="The best plans")
        if options:
            axes.plot(*points(options), "--", color=GREY, linewidth=1.2, label="The best single steps")
        if story.steps:
            axes.plot(*points([unchanged.figures]), "o", color=ORANGE, markersize=7, label="No change")
        axes.plot(*points([story.figures]), "*", color=RED, markersize=14, label="This plan")
        axes.set(xlabel=f"{label_of('run_out_probability')} (%)", ylabel=estate_label)
        axes.margins(0.08)
        right = max(1.06 * points([*plans, *options, story.figures, unchanged.figures])[0].max(), 10)
        axes.set_xlim(-0.04 * right, right)

    return panel
