"""The words and the fan chart of a Lee–Carter fit and its forecast."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from decide.views.canvas import BLUE, COLOURS, GREY, Chart, Panel
from decide.views.document import EXACT, Data, Document, Table, figure, thinned
from problems.actuarial import LeeCarter, Projection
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
        f"Read from {data['reading']}.",
    ]
    if data["table"]:
        answer.append(f"Wrote {data['table']['name']} to {data['table']['path']}.")
    rows = [[str(row["year"]), *(figure(row[key]) for key in ("k", "low", "high"))] for row in forecast]
    note = f"The {EXACT.percent(data['level'])} interval covers the uncertainty of k alone."
    table = Table("The forecast of k", ["Year", "k", "Low", "High"], thinned(rows, 6), note)
    return Document("A Lee–Carter forecast", answer, [table], data["warnings"])


def draw(projection: Projection, horizon: int) -> "Figure":
    """Return a, b, k with its fan, and the rates before and after the coding adjustment."""
    model = projection.model
    panels: list[Panel] = [
        partial(_by_age, model.ages, model.a, "Level of the log rate, a"),
        partial(_by_age, model.ages, model.b, "Response to the index, b"),
        partial(_index, projection, horizon),
        partial(_rates, model),
    ]
    return Chart("Poisson Lee–Carter", panels, ["level", "response", "index", "rates"]).figure()


def _by_age(ages: np.ndarray, values: np.ndarray, label: str, axes: Any) -> None:
    axes.plot(ages, values, ".-", color=BLUE, markersize=3)
    axes.set(xlabel="Age", ylabel=label)


def _by_year(model: LeeCarter, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return a line with a break at each missing year."""
    years = np.arange(model.years[0], model.years[-1] + 1)
    spread = np.full(len(years), np.nan)
    spread[model.years - years[0]] = values
    return years, spread


def _index(projection: Projection, horizon: int, axes: Any) -> None:
    model = projection.model
    future = model.years[-1] + np.arange(horizon + 1)
    for level in (0.95, 0.8, 0.5):
        mean, low, high = (np.append(model.k[-1], path) for path in projection.k(horizon, level))
        axes.fill_between(future, low, high, color=BLUE, alpha=0.18, linewidth=0, label="50%, 80% and 95% intervals")
    axes.plot(*_by_year(model, model.k), ".-", color=BLUE, markersize=3)
    axes.plot(future, mean, "--", color=BLUE)
    axes.set(xlabel="Year", ylabel="Mortality index, k")
    axes.locator_params(axis="x", integer=True, nbins=5)


def _rates(model: LeeCarter, axes: Any) -> None:
    observed = np.divide(model.deaths, model.exposure, out=np.full(model.deaths.shape, np.nan), where=model.deaths > 0)
    adjusted = observed * np.exp(-model.delta[:, coding_periods(model)])
    solid = np.flatnonzero(np.count_nonzero(model.deaths, axis=1) >= 0.8 * np.count_nonzero(model.deaths, axis=1).max())
    for row, colour in zip(np.unique(solid[np.linspace(0, len(solid) - 1, 4).astype(int)]), COLOURS[1:], strict=False):
        label = f"Age {model.ages[row]}" + (" and its band" if model.last_ages[row] > model.ages[row] else "")
        axes.plot(*_by_year(model, adjusted[row]), color=colour, label=label)
        if model.coding_changes:
            axes.plot(*_by_year(model, observed[row]), ".", color=colour, markersize=3)
    if model.coding_changes:
        axes.plot([], [], ".", color=GREY, markersize=3, label="Before the coding adjustment")
    for year in model.coding_changes:
        axes.axvline(year - 0.5, color=GREY, linestyle=":", linewidth=1, label="Change of coding")
    axes.set(
        xlabel="Year", ylabel="Deaths per person-year" + (", adjusted" if model.coding_changes else ""), yscale="log"
    )
    axes.locator_params(axis="x", integer=True, nbins=5)
