"""A Lee–Carter fit and its forecast."""

from typing import TYPE_CHECKING

import numpy as np

from decide.views.canvas import BLUE, COLOURS, GREY, canvas, legend_below
from decide.views.document import Data, Document, Table, figure, percent
from problems.actuarial import Projection
from problems.actuarial.lee_carter import coding_periods

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def describe(data: Data) -> Document:
    """Return the fit, and some years of the forecast."""
    years, ages, forecast = data["years"], data["ages"], data["forecast"]
    answer = [
        f"Fitted to ages {ages[0]} to {ages[-1]} and the years {years[0]} to {years[-1]}: "
        f"deviance {data['deviance']:,.2f}, "
        f"log-likelihood {data['log_likelihood']:,.2f}, {data['parameters']} parameters.",
        f"The index k runs from {data['k'][0]:.3f} to {data['k'][-1]:.3f}, a drift of {data['drift']:.4f} a year.",
    ]
    answer.append(f"Read from {data['reading']}.")
    if data["table"]:
        answer.append(f"Wrote {data['table']['name']} to {data['table']['path']}.")
    rows = [[str(row["year"]), *(figure(row[key]) for key in ("k", "low", "high"))] for row in forecast]
    shown = [*rows[: -1 : max(len(rows) // 6, 1)], rows[-1]]
    note = f"The {percent(data['level'])} interval covers the uncertainty of k alone."
    return Document(
        "A Lee–Carter forecast",
        answer,
        [Table("The forecast of k", ["Year", "k", "Low", "High"], shown, note)],
        data["warnings"],
    )


def draw(projection: Projection, horizon: int) -> "Figure":
    """Return a, b, k with its fan, and the rates before and after the coding adjustment."""
    model = projection.model
    plot, axes = canvas("Poisson Lee–Carter", "ab;cd", (10, 7.5))
    for letter, values, name in (("a", model.a, "a: level of the log rate"), ("b", model.b, "b: response to k")):
        axes[letter].plot(model.ages, values, ".-", color=BLUE)
        axes[letter].set(xlabel="Age", ylabel=name)
    future = model.years[-1] + np.arange(horizon + 1)
    for level in (0.95, 0.8, 0.5):
        mean, low, high = (np.append(model.k[-1], path) for path in projection.k(horizon, level))
        axes["c"].fill_between(
            future, low, high, color=BLUE, alpha=0.18, linewidth=0, label="50%, 80% and 95% intervals"
        )
    years = np.arange(model.years[0], model.years[-1] + 1)

    def by_year(values: np.ndarray) -> np.ndarray:
        spread = np.full(len(years), np.nan)
        spread[model.years - years[0]] = values
        return spread

    axes["c"].plot(years, by_year(model.k), ".-", color=BLUE, markersize=3)
    axes["c"].plot(future, mean, "--", color=BLUE)
    axes["c"].set(xlabel="Year", ylabel="k: mortality index")
    observed = np.divide(model.deaths, model.exposure, out=np.full(model.deaths.shape, np.nan), where=model.deaths > 0)
    adjusted = observed * np.exp(-model.delta[:, coding_periods(model)])
    solid = np.flatnonzero(np.count_nonzero(model.deaths, axis=1) >= 0.8 * np.count_nonzero(model.deaths, axis=1).max())
    for row, colour in zip(np.unique(solid[np.linspace(0, len(solid) - 1, 4).astype(int)]), COLOURS[1:], strict=False):
        axes["d"].plot(
            years,
            by_year(adjusted[row]),
            color=colour,
            label=f"Age {model.ages[row]}" + (" and its band" if model.last_ages[row] > model.ages[row] else ""),
        )
        if model.coding_changes:
            axes["d"].plot(years, by_year(observed[row]), ".", color=colour, markersize=3)
    if model.coding_changes:
        axes["d"].plot([], [], ".", color=GREY, markersize=3, label="Before the coding adjustment")
    for year in model.coding_changes:
        axes["d"].axvline(year - 0.5, color=GREY, linestyle=":", linewidth=1, label="Change of coding")
    axes["d"].set(
        xlabel="Year", ylabel="Deaths per person-year" + (", adjusted" if model.coding_changes else ""), yscale="log"
    )
    legend_below(plot, 4)
    return plot
