"""The words and the charts of a resale."""

import textwrap
from itertools import groupby
from typing import Any

import numpy as np

from decide.kinds.selling.contracts import EQUIVALENT_PRICE, PAPERS_METHOD
from decide.views.canvas import BLUE, GREY, SKY, Chart, draw_optima, shade_excluded
from decide.views.document import (
    Columns,
    Data,
    Document,
    Notation,
    Table,
    after_deductions,
    cells,
    figure,
    headings,
    proof,
    ties,
)
from decide.views.quantities import label_of

OPTIONS = {
    "advised": "The best share",
    "keep": "Keep the policy",
    "surrender": "Surrender it",
    "paid-up": "Make it paid-up",
    "accelerated": "Accelerated benefit",
    "sell-all": "Sell all",
}
INSTEAD = {
    "surrender": "Surrender the policy to the insurer",
    "paid-up": "Make the policy paid-up",
    "accelerated": "Take the insurer's accelerated benefit",
}
_POINTER = (
    "This is the research model, which knows no savings, income or costs. "
    'To advise a real household, use problem = "advice".'
)
METHOD = (
    *PAPERS_METHOD,
    "An accelerated benefit cuts the benefit and the premiums by the share that the insurer takes.",
)


def _decision(data: Data, level: bool, say: Notation) -> list[str]:
    share, price = data["share"], say.money(data["price"])
    if data["premium_due"]:
        due = f"The premium still due is {say.money(data['premium_due'])} {'a year' if level else 'this year'}."
    else:
        due = "No premium is still due." if level or share == 1 else "No premium is due this year."
    left = f"The heirs keep {say.money(data['heirs_keep'])}. {due}"
    if share == 0:
        return [f"At a price of {price}, keep the whole policy.", left]
    part = "the whole policy" if share == 1 else f"{say.percent(share)} of the policy"
    deducted = after_deductions(commission=bool(data["commission"]), tax=bool(data["alternatives"][0]["tax"]))
    brings = f"{say.money(data['proceeds'])} in cash now{deducted}"
    if data["proceeds"] != data["cash_now"]:
        brings += f", which leaves {say.money(data['cash_now'])} after today's premium"
    cost = data["expected_money_given_up"]
    effect = f"{'gives up' if cost >= 0 else 'gains'} {say.money(abs(cost))}"
    return [
        f"At a price of {price}, sell {part}.",
        f"The sale brings {brings}.",
        left,
        f"Against keeping the policy, this {effect} in expected money.",
    ]


def _advice(change: Data, side: str, say: Notation) -> str:
    share = change[f"share_{side}"]
    if change[side] == "keep":
        return "keep the policy"
    jumps = abs(change["share_above"] - change["share_below"]) > 1e-3
    if jumps or change[side] == "all":
        return f"sell {say.percent(share)}"
    return "sell less" if "all" in change.values() else "sell a part"


def _prices(data: Data, say: Notation) -> list[str]:
    sentences = []
    for price, group in groupby(data["advice_changes"], lambda change: say.money(change["price"])):
        changes = list(group)  # those whose prices read the same are one change
        change = {**changes[0], **{key: changes[-1][key] for key in ("above", "share_above")}}
        below, above = _advice(change, "below", say), _advice(change, "above", say)
        if below != above:
            sentences.append(
                f"The advice changes at a price of {price}: just below it, {below}; just above it, {above}."
            )
    sentences = sentences or [
        "No price up to the benefit changes the kind of advice, though the best share may move with it."
    ]
    floor, ceiling = data["price_range"]["floor"], data["price_range"]["ceiling"]
    bounds = [f"The surrender value is {say.money(floor)}."] if floor is not None else []
    if ceiling is not None:
        bounds.append(f"The most that an investor could pay is {say.money(ceiling)}.")
    return [*sentences, " ".join(bounds)] if bounds else sentences


def _instead(data: Data, say: Notation) -> list[str]:
    """The lead, where an option of the insurer's beats any sale."""
    options = {option["option"]: option for option in data["alternatives"]}
    best, advised = options[data["best_option"]], options["advised"]
    at_best = "keep the policy" if data["share"] == 0 else f"sell {say.percent(data['share'])}"
    return [
        f"{INSTEAD[data['best_option']]}: that serves better than any sale at a price of {say.money(data['price'])}.",
        f"It leaves {say.money(best['cash_now'])} in cash now, and the heirs keep {say.money(best['heirs_keep'])}.",
        f"Without it, the best would be to {at_best}, which leaves {say.money(advised['cash_now'])} in cash now and "
        f"{say.money(advised['heirs_keep'])} for the heirs.",
    ]


def _options_table(options: list[Data], say: Notation) -> Table:
    taxed = any(option["tax"] for option in options)
    columns: Columns = {
        "cash_now": ("Cash now", say.money),
        **({"tax": ("Tax", say.money)} if taxed else {}),
        "heirs_keep": ("Heirs keep", say.money),
        "premium_due": ("Premium a year", say.money),
        "expected_money": ("Expected money", say.money),
        "value": ("Value", figure),
        "equivalent_price": ("Equivalent price", say.money),
    }
    rows = [[OPTIONS[row["option"]] + ("" if row["meets_needs"] else " *"), *cells(row, columns)] for row in options]
    note = f"Cash now is after today's premium{' and the tax' if taxed else ''}. {EQUIVALENT_PRICE}"
    if not all(option["meets_needs"] for option in options):
        note = "* Does not meet the stated needs. " + note
    return Table("The options", ["Option", *headings(columns)], rows, note, technical=["Value"])


def describe(data: Data, level: bool, forced: bool, say: Notation) -> Document:
    """Return an answer that an adviser can read aloud.

    `level` says that the premium never changes, and `forced` that the need for cash sets the share.
    """
    if data["best_option"] == "advised":
        answer = [*_decision(data, level, say), *ties(data["optima"], "share", say)]
    else:
        answer = _instead(data, say)
    if forced:
        answer.append("The share is forced by the need for cash: without that, less would be sold.")
    tables, notes = [_options_table(data["alternatives"], say)], [*_prices(data, say), _POINTER]
    technical = proof(data["upper_bound"], "share")
    return Document("Selling a life policy", answer, tables, data["warnings"], notes, technical)


def draw(data: Data, curve: Any, bounds: tuple[float, float], say: Notation) -> Chart:
    """Return value against share; and for a report, what each option leaves."""

    def values(axes: Any) -> None:
        draw_optima(axes, curve, data["optima"], data["value"])
        shade_excluded(axes, *bounds)
        for option in data["alternatives"]:
            if option["option"] in ("keep", "surrender") and option["value"] is not None:
                dashes = "--" if option["option"] == "keep" else ":"
                axes.axhline(
                    option["value"], color=GREY, linestyle=dashes, linewidth=1, label=OPTIONS[option["option"]]
                )
        axes.set_xlabel(f"{label_of('share')} (%)")

    def outcomes(axes: Any) -> None:
        names = [textwrap.fill(OPTIONS[option["option"]], 12) for option in data["alternatives"]]
        cash, kept = ([max(option[key], 0) for option in data["alternatives"]] for key in ("cash_now", "heirs_keep"))
        axes.barh(names, cash, 0.6, color=BLUE, label="Cash now")
        axes.barh(names, kept, 0.6, left=cash, color=SKY, label="Heirs keep")
        axes.set_xlabel(say.axis_label("Amount"))
        axes.invert_yaxis()

    title = f"The value of each share at a price of {say.money(data['price'])}"
    return Chart(title, [values], ["value"], technical=[0], for_report={"What each option leaves": outcomes})


def describe_batch(share: Any, value: Any, equivalent: Any, warnings: list[str], say: Notation) -> Document:
    """Return the first cases of a batch."""
    rows = [
        [str(at), say.percent(share[at]), figure(value[at]), say.money(None if np.isnan(worth) else worth)]
        for at, worth in enumerate(equivalent[:20])
    ]
    span = f"from {say.percent(share.min())} to {say.percent(share.max())}"
    table = Table("The first cases", ["Case", "Share", "Value", "Equivalent price"], rows)
    answer = [f"In {len(share):,} cases the best share runs {span}."]
    return Document("Selling life policies", answer, [table], warnings)


def draw_batch(share: Any) -> Chart:
    """Return the distribution of the best share."""

    def histogram(axes: Any) -> None:
        axes.hist(100 * share, bins=50, range=(0, 100), color=BLUE)
        axes.set(xlabel=f"{label_of('share')} (%)", ylabel="Cases")

    return Chart("The best share across the cases", [histogram])
