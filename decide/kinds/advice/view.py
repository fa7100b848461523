"""The advice as a document and a chart. Call these where figures are `spoken`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from decide.kinds.advice import words
from decide.kinds.selling.contracts import HOUSEHOLDS_METHOD
from decide.kinds.selling.figures import AdviceOption, label
from decide.views.canvas import BLUE, GREY, ORANGE, RED, Chart, line_style, literal
from decide.views.document import Table, chance, figure, in_money, money
from preferences.arrays import Array
from problems.thresholds import CHARTED

METHOD = (
    *HOUSEHOLDS_METHOD,
    "The best option weighs the months in which you would go without against what your heirs receive.",
)


def options_table(entries: Sequence[words.Entry]) -> Table:
    """Return the options side by side."""
    columns: dict[str, list[str]] = {
        "Option": [label(move, option) + (" *" if not option["meets_needs"] else "") for move, option in entries],
        "Cash now": [money(option["proceeds"]) for _, option in entries],
        "Tax": [money(option["tax"]) for _, option in entries],
        "Cover kept": [money(option["heirs_keep"]) for _, option in entries],
        "Premium this year": [money(option["premium_due"]) for _, option in entries],
        "Money lasts": [words.lasts(option) for _, option in entries],
        "Chance it runs out": [chance(option["run_out_probability"]) for _, option in entries],
        "Heirs can expect": [money(option["expected_estate"]) for _, option in entries],
        "Buyer's yearly return": [_yield(option["buyer_yield"]) for _, option in entries],
        "Value": [figure(option["value"]) for _, option in entries],
        "Equivalent price": [money(option["equivalent_price"]) for _, option in entries],
    }
    if not any(option["tax"] for _, option in entries):
        del columns["Tax"]
    if not any(columns["Buyer's yearly return"]):
        del columns["Buyer's yearly return"]
    note = (
        "* Does not meet the limits that you set. " if not all(option["meets_needs"] for _, option in entries) else ""
    )
    if "Tax" in columns:
        note += "The cash is after the tax. "
    note += (
        "The best comes first. What the heirs can expect is the savings and cover left, on average, in today's money."
    )
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Table("The options", list(columns), rows, note, technical=["Value", "Equivalent price"])


def _yield(rate: float | None) -> str:
    return "" if rate is None else "over 1,000%" if rate > 10 else f"{rate:.0%}"


def draw(
    entries: Sequence[words.Entry], savings: Mapping[str, Array], alive: Array, front: Sequence[AdviceOption]
) -> Chart:
    """Return the savings against the chance of being alive, and safety against the estate."""

    savings_label, estate_label = in_money("Savings"), in_money("Heirs can expect")
    labels = [literal(label(*entry), 40) for entry in entries]

    def running_down(axes: Any) -> None:
        months = max(int(np.count_nonzero(alive >= CHARTED)), 6)
        per, unit = (1, "Months") if months <= 60 else (12, "Years")
        behind = axes.twinx()
        behind.fill_between(
            np.arange(len(alive[: months + 1])) / per, 100 * alive[: months + 1], color=GREY, alpha=0.16, linewidth=0
        )
        behind.set(ylim=(0, 100), ylabel="Chance of being alive (%)")
        behind.spines["top"].set_visible(False)
        for (name, path), colour, dashes in zip(savings.items(), (BLUE, ORANGE), ("-", "--"), strict=False):
            axes.plot(
                np.arange(len(path[: months + 1])) / per,
                path[: months + 1],
                dashes,
                color=colour,
                linewidth=2,
                label=literal(name, 40),
                clip_on=False,
            )
        axes.fill_between([], [], color=GREY, alpha=0.16, linewidth=0, label="Chance of being alive")
        axes.set(xlabel=f"{unit} from now", ylabel=savings_label, xlim=(0, min(months, len(alive) - 1) / per))
        axes.set_ylim(0, max(axes.get_ylim()[1], 1))

    def trade_off(axes: Any) -> None:
        risks, estates = np.array([[100 * point["run_out_probability"], point["expected_estate"]] for point in front]).T
        if len(front) > 1:
            axes.plot(risks, estates, color=GREY, linewidth=1.2, label="The most that can be left")
        for at, ((_, option), marker) in enumerate(zip(entries, "*osD^v", strict=False)):
            colour, size = (RED, 14) if at == 0 else (line_style(at + 3)["color"], 7)
            point = 100 * option["run_out_probability"], option["expected_estate"]
            axes.plot(*point, marker, color=colour, markersize=size, label=labels[at])
        axes.set(xlabel="Chance that the money runs out (%)", ylabel=estate_label)
        axes.margins(0.08)
        right = max(1.06 * max(*risks, *(100 * option["run_out_probability"] for _, option in entries)), 10)
        axes.set_xlim(-0.04 * right, right)

    captions = ["Your savings, if you are still alive", "Your safety against what your heirs receive"]
    return Chart("Savings, safety and the estate", [running_down, trade_off], size=(10, 4.6), captions=captions)
