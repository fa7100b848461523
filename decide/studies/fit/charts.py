"""The plots of a fit: utility and weighting functions, calibration, and parameter recovery."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from decide.studies.fit.result import Recovered
from decide.views.canvas import BLUE, GREY, RED, Chart, mosaic
from decide.views.quantities import label_of
from preferences import Preference
from preferences.arrays import Array
from preferences.estimation.trials import Trials


def draw(name: str, people: Sequence[Preference], trials: Trials, predicted: Array, observed: Array) -> Chart:
    """Return each person's curves, and the held-out predictions against the answers."""
    amounts = np.linspace(min(trials.amounts.min(), 0), max(trials.amounts.max(), 0), 201)
    chances = np.linspace(0, 1, 201)

    def curves(x: Array, ys: list[Array], across: str, up: str) -> Callable[[Any], None]:
        def panel(axes: Any) -> None:
            faint = max(0.12, 1 / len(ys))
            axes.plot(x, np.transpose(ys), color=BLUE, alpha=faint, linewidth=1)
            axes.plot([], [], color=BLUE, alpha=0.5, linewidth=1, label="Each person")
            axes.plot(x, np.median(ys, axis=0), color=RED, linewidth=2.2, label="Median")
            axes.axline((0, 0), (np.abs(x).max(), 1), color=GREY, linestyle=":", label="Face value")
            axes.set(xlabel=across, ylabel=up)

        return panel

    utilities = [each.utility(amounts) / each.utility(np.array(trials.scale)) for each in people]
    panels = {"The value of money": curves(amounts, utilities, "Amount", "Utility (the largest sum is 1)")}
    weights = {"": [each.weighting(chances) for each in people]}
    if of_losses := [each.loss_weighting(chances) for each in people if each.loss_weighting]:
        weights = {" of a gain": weights[""], " of a loss": of_losses}
    for side, ys in weights.items():
        panels[f"The weight of a chance{side}"] = curves(chances, ys, f"Probability{side}", "Weight")

    def calibration(axes: Any) -> None:
        axes.axline((0, 0), slope=1, color=GREY, linestyle=":")
        if trials.are_choices:
            groups = np.array_split(np.argsort(predicted), int(np.clip(len(predicted) // 10, 1, 15)))
            x, y, counts = np.transpose([[predicted[at].mean(), observed[at].mean(), len(at)] for at in groups])
            axes.errorbar(x, y, 1.96 * np.sqrt(x * (1 - x) / counts), fmt="o", color="black", markersize=4)
            axes.set(
                xlabel="Predicted chance of choosing A", ylabel="Share that chose A", xlim=(0, 1), ylim=(-0.02, 1.02)
            )
        else:
            axes.plot(predicted, observed, "o", color="black", alpha=0.5, markersize=4)
            axes.set(xlabel="Predicted sure amount", ylabel="Answer")

    panels["Held-out predictions against the answers"] = calibration
    names = ["utility", *["weighting", "loss_weighting"][: len(weights)], "predictions"]
    return Chart(f"The {name} model across people", list(panels.values()), names, list(panels))


def draw_recovery(name: str, recovery: Mapping[str, Recovered]) -> Chart:
    """Return each made-up person's fitted value against the true one."""

    def panel(parameter: str, axes: Any) -> None:
        each = recovery[parameter]
        ends = [min(*each["true"], *each["fitted"]), max(*each["true"], *each["fitted"])]
        axes.plot(ends, ends, color=GREY, linestyle=":", label="Perfect recovery")
        axes.plot(each["true"], each["fitted"], "o", color=BLUE, alpha=0.5, markersize=4, label="A made-up person")
        axes.set(xlabel=f"{label_of(parameter)} (true)", ylabel="Fitted")
        axes.set_title(f"Rank correlation {each['correlation'] or 0:.2f}", fontsize="medium")
        axes.locator_params(nbins=5)
        if 0 < 20 * ends[0] < ends[1]:
            axes.set(xscale="log", yscale="log")

    title, panels = f"What a fit of the {name} model recovers", [partial(panel, each) for each in recovery]
    layout = mosaic(len(panels), 2 if len(panels) == 4 else 3)
    return Chart(title, panels, list(recovery), list(map(label_of, recovery)), layout)
