"""The words of a negotiation, and the plot of its Pareto front."""

import textwrap
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from decide.kinds.selling.contracts import EQUIVALENT_PRICE, HOUSEHOLDS_METHOD, PAPERS_METHOD
from decide.views.canvas import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, Chart, broken_line, line_style, literal
from decide.views.document import Data, Document, Notation, Table, figure
from decide.views.quantities import label_of

_NO_DEAL = "With no deal, the seller takes the best option that needs no buyer."
METHOD, WITH_HOUSEHOLD = (*PAPERS_METHOD, _NO_DEAL), (*HOUSEHOLDS_METHOD, _NO_DEAL)
# Hollow marks of different sizes stay visible where two deals coincide.
_MARKS = {
    "insured_best": ("Best for the seller", "^", GREEN, 9),
    "investor_best": ("Best for the investor", "v", ORANGE, 8),
    "nash": ("Nash", "o", RED, 7),
    "kalai_smorodinsky": ("Kalai–Smorodinsky", "s", PURPLE, 12),
    "posted_price": ("Posted price", "D", SKY, 11),
    "deal": ("The offer", "P", "black", 9),
    "counter_offer": ("Counter-offer", "*", "black", 13),
}


def _named(data: Data) -> dict[str, Data]:
    points = {**data["deals"], **(data["offer"] or {})}
    return {name: points[name] for name in _MARKS if points.get(name)}


def _terms(point: Data, say: Notation) -> str:
    return (
        f"{say.percent(point['share'])} of the policy for a payment of {say.money(point['share'] * point['price'])}, "
        f"at a price of {say.money(point['price'])} for the whole"
    )


def _offer(offer: Data | None, seller: Callable[[float], str], say: Notation) -> list[str]:
    if offer is None or offer["left_on_table"] is None:
        return []
    left, counter = offer["left_on_table"], offer["counter_offer"]
    opening = f"The offer, {_terms(offer['deal'], say)},"
    if counter is None:
        return [f"{opening} cannot be improved for both sides by a deal that both would accept."]
    return [
        f"{opening} leaves {seller(left['insured'])} on the table for the seller, "
        f"or {say.money(left['investor'])} for the investor.",
        f"A counter-offer of {_terms(counter, say)} is better for both.",
    ]


def _lead(data: Data, seller: Callable[[float], str], alone: str, say: Notation) -> list[str]:
    """The fair deal; or the offer, where the seller already has a better one in hand."""
    nash, offer = data["deals"]["nash"], (data["offer"] or {}).get("deal")
    start = (
        "at the price that the investor would post"
        if data["fallback"]["investor"]
        else f"with no deal, when the seller would {alone}"
    )
    if offer and offer["share"] > 0 and offer["insured"] is not None and offer["insured"] > nash["insured"]:
        return [
            f"The offer in hand, {_terms(offer, say)}, "
            "is better for the seller than an even split of the gains would be.",
            f"It is worth {seller(offer['insured'])} to the seller, against {seller(nash['insured'])} for that split, "
            f"and {seller(data['outside_option'])} {start}.",
        ]
    return [
        f"A fair deal is to sell {_terms(nash, say)} (the Nash solution).",
        f"It is worth {seller(nash['insured'])} to the seller, against {seller(data['outside_option'])} {start}; "
        f"the investor gains {say.money(nash['investor'])}.",
    ]


def describe(
    data: Data, without_deal: float, alone: str, tax: Callable[[float, float], float] | None, say: Notation
) -> Document:
    """Return the fair deals in words, and all named deals in a table. `alone` is what the seller does with no deal."""
    is_money, deals, investor = data["payoff"] == "equivalent_price", data["deals"], data["investor"]
    title = "Negotiating the sale of a life policy"
    seller = say.money if is_money else figure
    expects = (
        f"For the whole policy the investor expects a benefit worth {say.money(investor['expected_benefit'])} "
        f"and premiums of {say.money(investor['expected_premiums'])}."
    )
    if not deals:
        warnings = [text for text in data["warnings"] if text != data["no_deal"]]
        return Document(title, [data["no_deal"], expects], [], warnings)
    lead, worth = _lead(data, seller, alone, say)
    on_offer = _offer(data["offer"], seller, say)
    floor, ceiling = data["price_range"]["floor"] or 0, data["price_range"]["ceiling"]
    notes = [
        f"The price for the whole policy can lie between {say.money(floor)} and {say.money(ceiling)}."
        + " That ceiling is a risk-neutral buyer's, and no deal is sought above it; this investor's own may differ."
        * (investor["payoff"] != "expected_profit"),
        f"{expects} The profit on it would be from 0 to {say.money(investor['profit_range'][1])}.",
    ]
    rows = [
        [
            _MARKS[name][0],
            say.percent(point["share"]),
            say.money(point["price"]),
            say.money(point["share"] * point["price"]),
            *([say.money(tax(point["share"], point["price"]))] if tax else []),
            seller(point["insured"]),
            say.money(point["investor"]),
        ]
        for name, point in _named(data).items()
    ]
    sellers, investors = (
        f"{side}'s {payoff.replace('_', ' ')}"
        for side, payoff in (("Seller", data["payoff"]), ("Investor", investor["payoff"]))
    )
    table = Table(
        "The deals",
        ["Deal", "Share", "Price", "Payment", *(["Tax"] if tax else []), sellers, investors],
        [*rows, ["No deal", *[""] * (3 + bool(tax)), seller(without_deal), say.money(0)]],
        "The payment is the share times the price, before any commission or tax. "
        "The posted price is what an investor would name if the seller then chose the share. "
        + (EQUIVALENT_PRICE if is_money else ""),
        technical=[] if is_money else [sellers],
    )
    if is_money:
        return Document(title, [lead, worth, *on_offer], [table], data["warnings"], notes)
    return Document(title, [lead], [table], data["warnings"], notes, technical=[worth, *on_offer])


def _labels(data: Data, say: Notation) -> dict[str, str]:
    seller = say.axis_label("equivalent price") if data["payoff"] == "equivalent_price" else "value (units of utility)"
    return {
        "xlabel": say.axis_label(f"Investor's {data['investor']['payoff'].replace('_', ' ')}"),
        "ylabel": f"Seller's {seller}",
    }


def _mark(axes: Any, name: str, x: float, y: float) -> None:
    label, marker, colour, size = _MARKS[name]
    axes.plot(x, y, marker, color=colour, markersize=size, markerfacecolor="none", markeredgewidth=1.8, label=label)


def _along_the_front(data: Data, key: str, scale: float, axes: Any) -> None:
    style = {"linestyle": "none", "marker": "."} if data["solver"] == "nsga2" else {}
    x, y = broken_line(data["front"], "investor", key)
    axes.plot(x, np.round(scale * y, 9 if key == "insured" else 5), color=BLUE, label="Pareto front", **style)
    for name, point in _named(data).items():
        if point[key] is not None and point["investor"] is not None:
            _mark(axes, name, point["investor"], scale * point[key])
    axes.margins(0.08)


def draw(data: Data, without_deal: float, say: Notation) -> Chart:
    """Return the front with the named deals, and the share and price along it."""
    labels = _labels(data, say)

    def payoffs(axes: Any) -> None:
        if data["front"]:
            _along_the_front(data, "insured", 1, axes)
        else:
            axes.set(xticks=[0], yticks=[data["outside_option"]])
            axes.text(0.5, 0.8, textwrap.fill(data["no_deal"], 45), ha="center", va="center", transform=axes.transAxes)
        axes.plot(0, without_deal, "X", color=GREY, markersize=9, label="No deal")
        axes.set(**labels)

    def shares(axes: Any) -> None:
        _along_the_front(data, "share", 100, axes)
        axes.set(xlabel=labels["xlabel"], ylabel=f"{label_of('share')} (%)", ylim=(-6, 108))

    def prices(axes: Any) -> None:
        _along_the_front(data, "price", 1, axes)
        axes.set(xlabel=labels["xlabel"], ylabel=say.axis_label("Price"))

    captions = ["What each side gains", "The share sold in those deals", "The price in those deals"]
    technical = [0] if data["payoff"] == "value" else []
    if not data["front"]:
        return Chart("No deal", [payoffs], ["front"], technical=technical)
    title, names = "Efficient deals between seller and investor", ["front", "share", "price"]
    return Chart(title, [payoffs, shares, prices], names, captions, "ab;ac", 4.4, {"width_ratios": [3, 2]}, technical)


def draw_fronts(fronts: Mapping[str, Data], say: Notation) -> Chart:
    """Return the fronts of several models, each as the seller's gain over the fallback."""

    def gains(axes: Any) -> None:
        for index, (name, data) in enumerate(fronts.items()):
            style = line_style(index)
            if not data["front"] or data["payoff"] != "equivalent_price":
                axes.plot([], [], label=f"{literal(name)} ({'not in money' if data['front'] else 'no deal'})", **style)
                continue
            x, y = broken_line(data["front"], "investor", "insured")
            axes.plot(x, y - data["outside_option"], label=literal(name), **style)
            nash = data["deals"]["nash"]
            axes.plot(nash["investor"], nash["insured"] - data["outside_option"], "ko", fillstyle="none", label="Nash")
        for data in fronts.values():
            start = data["fallback"]
            axes.plot(
                start["investor"], 0, "X", color=GREY, markersize=9, label=start["name"].replace("-", " ").capitalize()
            )
        axes.set(
            xlabel=_labels(next(iter(fronts.values())), say)["xlabel"],
            ylabel=say.axis_label("Seller's gain in equivalent price"),
        )

    return Chart("Efficient deals under each behaviour model", [gains])
