"""A fit as a document and a chart."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from decide.files.tables.trials import Answered
from decide.studies.fit.result import ModelFit
from decide.views.canvas import BLUE, GREY, RED, Chart
from decide.views.document import Document, Table
from preferences import Preference
from preferences.arrays import Array
from preferences.estimation.trials import Trials


def describe(models: Mapping[str, ModelFit], sets: Sequence[Answered], warnings: Sequence[str]) -> Document:
    """Return the ranking, and each model's parameters."""
    best, trials = next(iter(models)), sets[0].trials
    noun, people = "choices" if trials.are_choices else "sure amounts", len(models[best]["people"])
    how = (
        "each fifth of them was predicted from the rest"
        if len(sets) == 1
        else f"{len(sets[1].trials):,} others were predicted"
    )
    answer = [
        f"The {best} model predicts these answers best." if len(models) > 1 else f"The {best} model was fitted.",
        f"There were {len(trials):,} {noun} by {'one person' if people == 1 else f'{people:,} people'}; {how}.",
    ]
    ranking = Table(
        "Held-out log-loss",
        ["Model", "Population", "Gap", "Its standard error", "Each alone", "Pooled", "Pooled log-likelihood"],
        [
            [
                name,
                f"{fit['log_loss']:.4f}",
                *((f"{gap:.4f}" if name != best else "") for gap in (fit["gap"], fit["gap_standard_error"])),
                f"{fit['alone']['log_loss']:.4f}",
                f"{fit['pooled']['log_loss']:.4f}",
                f"{fit['pooled']['log_likelihood']:,.2f}",
            ]
            for name, fit in models.items()
        ],
        "In nats for each answer; lower is better" + (", and a coin scores 0.6931." if trials.are_choices else "."),
    )
    return Document("Behaviour models fitted", answer, [ranking, _parameters(models, people)], warnings)


def _parameters(models: Mapping[str, ModelFit], people: int) -> Table:
    rows = []
    for model, fit in models.items():
        own = []
        for name, pooled in fit["pooled"]["estimates"].items():
            low, middle, high = np.quantile(
                [each["estimates"][name]["value"] for each in fit["people"]], [0.1, 0.5, 0.9]
            )
            interval = f"{pooled['low']:.3g} to {pooled['high']:.3g}"
            told = [name, f"{pooled['value']:.4g}", interval, f"{middle:.3g}", f"{low:.3g} to {high:.3g}"]
            own.append([*told[:2], "cannot tell", "", ""] if name in fit["untold"] else told)
        own += [[name, f"{value:.6g}", "fixed", "", ""] for name, value in fit["fixed"].items()]
        rows += [["" if at else model, *row] for at, row in enumerate(own)]
    header = ["Model", "Parameter", "Pooled", "95% interval", "Median person", "Four in five people"]
    shown = slice(None if people > 1 else 4)
    return Table("Parameters", header[shown], [row[shown] for row in rows])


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
    layout, size = ("ab;cd", (9, 7.5)) if len(panels) == 4 else ("", (12, 4.2))
    return Chart(f"The {name} model across people", list(panels.values()), layout, size, captions=list(panels))
