"""The words and the chart of a reverse annuity with critical illness cover."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from decide.views.canvas import BLUE, GREEN, GREY, ORANGE, RED, Chart, broken_line, draw_optima, shade_excluded
from decide.views.document import Data, Document, Notation, Table, figure, proof, thinned, ties
from decide.views.quantities import label_of

_TITLE = "A reverse annuity with illness cover"


class Illness(NamedTuple):
    """What is covered, in words: to follow "a year", and to follow "when"."""

    in_a_year: str
    begins: str


METASTASES = Illness("with metastases", "metastases are found")


def in_states(states: Sequence[str]) -> Illness:
    """Return the words for a user's own states."""
    named = " or ".join(f'"{state}"' for state in states)
    return Illness(f"in the state {named}", f"the state {named} is entered")


def method(illness: Illness) -> list[str]:
    return [
        "The annuity is paid at the start of each year while the owner lives; "
        "illness benefits and costs fall at the year's end.",
        f"Illness cover pays only once {illness.begins}, and only for the one illness that is modelled.",
        "Each benefit is its capital divided by its expected present value, after any loading. "
        "The home itself is not a flow.",
    ]


def describe(data: Data, illness: Illness, say: Notation) -> Document:
    """Return the split, and what it pays when well and when ill."""
    share, lump_sum = data["annuity_share"], data["illness_benefit_kind"] == "lump-sum"
    growth = f", changing by {say.percent(data['indexation'])} a year" if data["indexation"] else ""
    answer = [
        f"{'The fixed split puts' if data['fixed'] else 'The best split under this model puts'} "
        f"{say.percent(share)} of the capital "
        f"of {say.money(data['capital'])} into the annuity, and {say.percent(1 - share)} into illness cover.",
        f"The annuity pays {say.money(data['annuity'])} a year{growth}. "
        f"The illness cover pays {say.money(data['illness_benefit'])} "
        f"{f'once, when {illness.begins}' if lump_sum else f'in each year {illness.in_a_year}'}.",
        f"The chance of a claim within the term is {say.percent(data['claim_probability'])}.",
        *ties(data["optima"], "split", say),
    ]
    years = ["When well", f"First year {illness.in_a_year}", f"Later years {illness.in_a_year}"]
    rows = [[name, say.money(amount)] for name, amount in zip(years, data["yearly_money"].values(), strict=True)]
    note = "Income, plus the first year's annuity and any illness benefit, less the cost of the illness."
    tables = [Table("Money a year", ["Health", "Amount"], rows, note)]
    if front := data["front"]:
        answer.append(f"The provider expects a profit of {say.money(data['provider_profit'])}.")
        rows = [
            [say.percent(point["annuity_share"]), figure(point["value"]), say.money(point["provider_profit"])]
            for point in front
        ]
        header = ["Annuity share", "Value", "Provider's profit"]
        title = "Efficient splits between customer and provider"
        tables.append(Table(title, header, thinned(rows, 5), technical=["Value"]))
    return Document(_TITLE, answer, tables, data["warnings"], technical=proof(data["upper_bound"], "split"))


def draw(data: Data, curve: Any, bounds: tuple[float, float], say: Notation) -> Chart:
    """Return the value of each split, the yearly money, and the front if there is one."""

    def by_split(axes: Any) -> None:
        draw_optima(axes, curve, [] if data["fixed"] else data["optima"], data["value"])
        if data["fixed"]:
            axes.axvline(100 * data["annuity_share"], color=GREY, linestyle="--", label="The fixed split")
        else:
            shade_excluded(axes, *bounds)
        axes.set_xlabel(f"{label_of('annuity_share')} (%)")

    def by_health(axes: Any) -> None:
        amounts = list(data["yearly_money"].values())
        bars = axes.bar(["Well", "Ill,\nfirst year", "Ill,\nlater years"], amounts, color=[GREEN, ORANGE, ORANGE])
        axes.bar_label(bars, [f"{amount:,.0f}" for amount in amounts])
        axes.margins(y=0.12)
        axes.set(
            ylabel=say.axis_label("Money a year"), xlabel=f"Chance of a claim: {say.percent(data['claim_probability'])}"
        )

    def front(axes: Any) -> None:
        axes.plot(*broken_line(data["front"], "provider_profit", "value"), ".-", color=BLUE, label="Pareto front")
        axes.plot(data["provider_profit"], data["value"], "o", color=RED)
        axes.set(xlabel=say.axis_label(label_of("provider_profit")), ylabel=label_of("value"))
        axes.locator_params(axis="x", nbins=4)

    panels = {
        **({"The value of each split": by_split} if curve is not None else {}),
        "Money a year, when well and when ill": by_health,
        **({"Customer against provider": front} if len(data["front"]) > 1 else {}),
    }
    title = _TITLE + (" (illustrative rates)" if data["illustrative"] else "")
    names = [{by_split: "value", by_health: "money", front: "front"}[panel] for panel in panels.values()]
    technical = [at for at, panel in enumerate(panels.values()) if panel is not by_health]
    return Chart(title, [*panels.values()], names, [*panels], technical=technical)
