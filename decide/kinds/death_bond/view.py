"""The words and the chart of a death bond."""

import math
from typing import Any

from decide.views.canvas import BLUE, GREY, RED, SKY, Chart
from decide.views.document import Data, Document, Notation, Table

METHOD = (
    "The price is the net reserve. No more premiums are paid, and the benefit is cut to what the reserve buys.",
    "A return is the benefit, discounted at the investor's rate, over the price, less 1. It is a total, "
    "not a yearly rate.",
)


def describe(data: Data, say: Notation) -> Document:
    """Return the price and the return."""
    returns = data["returns"]
    answer = [
        f"The buyer pays {say.money(data['price'])} for a paid-up benefit of {say.money(data['paid_up_benefit'])}.",
        f"Beyond the investor's own rate, the expected return is {say.percent(data['expected_return'])}, "
        f"with a standard deviation of {say.percent(data['return_sd'])}. "
        f"The chance of a return below 0 is {say.percent(data['loss_probability'])}.",
    ]
    step = math.ceil(len(returns) / 12)
    rows = [
        [f"{row['year']:.4g}", say.percent(row["probability"]), say.percent(row["return"])] for row in returns[::step]
    ]
    note = "A selection of the years; the JSON output has them all." if step > 1 else ""
    table = Table("The return by year of death", ["Year", "Probability", "Return"], rows, note)
    return Document("A death bond", answer, [table], data["warnings"])


def draw(data: Data, say: Notation) -> Chart:
    """Return the return and its probability by year of death."""
    years, chances, returns = ([row[key] for row in data["returns"]] for key in ("year", "probability", "return"))
    until_paid = "Years from the purchase to the payment"

    def by_year(axes: Any) -> None:
        axes.plot(years, [100 * each for each in returns], ".-", color=BLUE, label="Return")
        axes.axhline(0, color=GREY, linewidth=0.8)
        axes.axhline(100 * data["expected_return"], color=RED, linestyle="--", label="Expected return")
        axes.set(xlabel=until_paid, ylabel="Discounted return (%)")
        axes.tick_params(labelbottom=True)

    def probabilities(axes: Any) -> None:
        axes.bar(years, [100 * each for each in chances], width=0.8 * years[0], color=SKY)
        axes.set(xlabel=until_paid, ylabel="Probability (%)")

    options = {"sharex": True, "height_ratios": [2, 1]}
    return Chart(
        "The return on a death bond",
        [by_year, probabilities],
        ["return", "probability"],
        ["The return", "When the benefit is paid"],
        "a;b",
        4.6,
        options,
    )
