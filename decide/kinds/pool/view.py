"""The words of a pool, and the plot of its efficient frontier."""

from typing import Any

from decide.views.canvas import BLUE, GREY, Chart
from decide.views.document import Data, Document, Notation, Table

METHOD = (
    "Each life follows the 2015 VBT, scaled to its mean life expectancy. Premiums are monthly in advance.",
    "One lognormal factor moves all life expectancies at once; given it, deaths are independent.",
    "Profit is the net present value at the investor's rate. The budget pays the prices; "
    "later premiums need other money.",
    "The figures come from fresh scenarios, not from those that the portfolios were chosen on.",
)


def describe(data: Data, say: Notation) -> Document:
    """Return the front, and the holdings at three of its points."""
    front, tail = data["front"], say.percent(1 - data["confidence"])
    answer = [
        f"{name} spends {say.money(point['cost'])} for an expected profit of {say.money(point['expected_profit'])}. "
        f"In the worst {tail} of outcomes it {'loses' if point['cvar'] >= 0 else 'still gains'} "
        f"{say.money(abs(point['cvar']))} on average."
        if point["cost"]
        else f"{name} buys nothing."
        for name, point in {"The most profitable portfolio": front[-1], "The safest portfolio": front[0]}.items()
    ]
    rows = [
        [
            str(number),
            *(say.money(point[key]) for key in ("cost", "expected_profit", "cvar")),
            say.percent(point["loss_probability"]),
        ]
        for number, point in enumerate(front, 1)
    ]
    note = (
        f"CVaR is the mean loss in the worst {tail} of outcomes; below 0 it is a gain. "
        f"Measured on {data['fresh_scenarios']:,} fresh scenarios."
    )
    shown = sorted({0, len(front) // 2, len(front) - 1})
    holdings = [
        [name, *(say.percent(front[point]["shares"][index]) for point in shown)]
        for index, name in enumerate(data["ids"])
        if any(front[point]["shares"][index] for point in shown)
    ]
    header = ["Portfolio", "Cost", "Expected profit", "CVaR", "Chance of a loss"]
    tables = [Table("Efficient portfolios", header, rows, note)]
    if holdings:
        header = ["Policy", *(f"Portfolio {point + 1}" for point in shown)]
        tables.append(Table("The share of each policy to buy", header, holdings))
    return Document("A pool of policies", answer, tables, data["warnings"])


def draw(data: Data, say: Notation) -> Chart:
    """Return expected profit against CVaR."""

    def fronts(axes: Any) -> None:
        fitted = [point["in_sample"] for point in data["front"]]
        for points, style in (
            (fitted, {"color": GREY, "linestyle": ":", "label": "On the scenarios optimised over"}),
            (data["front"], {"color": BLUE, "label": "On fresh scenarios"}),
        ):
            risks, profits = ([point[key] for point in points] for key in ("cvar", "expected_profit"))
            axes.plot(risks, profits, marker="o", **style)
        axes.set(
            xlabel=say.axis_label(f"Mean loss in the worst {say.percent(1 - data['confidence'])}"),
            ylabel=say.axis_label("Expected profit"),
        )

    return Chart("Expected profit against risk", [fronts])
