"""Behaviour models side by side."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from decide.views.canvas import canvas, legend_below, line_style, literal
from decide.views.document import Data, Document, Table, figure, money, percent
from decide.views.resale import EQUIVALENT_PRICE

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS = {
    "share": ("Share", percent),
    "annuity_share": ("Annuity share", percent),
    "decision": ("Decision", figure),
    "price": ("Price", money),
    "cash_now": ("Cash now", money),
    "heirs_keep": ("Heirs keep", money),
    "annuity": ("Annuity", money),
    "illness_benefit": ("Illness benefit", money),
    "outside_option": ("No deal", money),
    "insured": ("Seller", money),
    "investor": ("Investor", money),
    "value": ("Value", figure),
    "equivalent_price": ("Equivalent price", money),
}
_MEASURES = {
    "resale": "Costs are in equivalent price. " + EQUIVALENT_PRICE,
    "negotiation": (
        "The advice is each model's Nash deal. "
        "Its cost is what the seller could gain by another share at the same profit to the investor."
    ),
}


def describe(data: Data) -> Document:
    """Return each model's advice, what it costs the others, and the safest choice."""
    models, safest = data["models"], data["minimax"]
    keys = [key for key in _COLUMNS if any(key in row for row in models.values())]
    rows = [[name, *(_COLUMNS[key][1](row.get(key)) for key in keys)] for name, row in models.items()]
    costs = [[name, *map(money, row.values())] for name, row in data["regret"].items()]
    measure = _MEASURES.get(data["problem"], "Costs are in the single sum today that has the same value.")
    answer = ["No decision can be ranked by its regret in money."]
    if safest:
        choice = " and ".join(
            f"{_COLUMNS[key][0].lower()} {_COLUMNS[key][1](safest[key])}" for key in _COLUMNS if key in safest
        )
        answer = [
            (
                f"The choice with the smallest worst regret is {choice}: "
                f"under no model does it cost more than {money(safest['worst_regret'])}."
            )
        ]
    tables = [
        Table(
            "Each model's advice",
            ["Model", *(_COLUMNS[key][0] for key in keys)],
            rows,
            "Values of different models are in different units.",
        ),
        Table(
            "What the advice of each column's model costs a person who follows the row's",
            ["Person", *models],
            costs,
            measure,
        ),
    ]
    return Document("Behaviour models compared", answer, tables, data["warnings"])


def draw(data: Data, key: str, decisions: Any, regrets: Mapping[str, Any]) -> "Figure":
    """Return each model's regret against the decision."""
    plot, axes = canvas("What each decision costs under each model")
    scale = 1 if key == "decision" else 100
    for index, (name, regret) in enumerate(regrets.items()):
        style = line_style(index)
        axes["a"].plot(scale * decisions, regret, label=literal(name), **style)
        axes["a"].plot(scale * data["models"][name][key], 0, "o", color=style["color"], clip_on=False)
    if safest := data["minimax"]:
        axes["a"].plot(scale * safest[key], safest["worst_regret"], "k*", markersize=12, label="Smallest worst regret")
    axes["a"].set(xlabel=_COLUMNS[key][0] + " (%)" * (scale > 1), ylabel="Regret (currency units)")
    legend_below(plot)
    return plot
