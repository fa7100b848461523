"""The answer for the reverse annuity with illness cover."""

from typing import Any

from decide.views.canvas import BLUE, GREEN, GREY, ORANGE, RED, Chart, broken_line, draw_optima, shade_excluded
from decide.views.document import Data, Document, Table, figure, in_money, money, percent, proof, ties

METHOD = (
    (
        "The annuity is paid at the start of each year while the owner lives; "
        "illness benefits and costs fall at the year's end."
    ),
    "Illness cover pays only once metastases are found, and only for the one illness that is modelled.",
    (
        "Each benefit is its capital divided by its expected present value, after any loading. "
        "The home itself is not a flow."
    ),
)
_YEARS = {
    "well": "When well",
    "first_year_ill": "First year with metastases",
    "later_years_ill": "Later years with metastases",
}


def describe(data: Data) -> Document:
    """Return the split, and what it pays when well and when ill."""
    share, lump_sum = data["annuity_share"], data["illness_benefit_kind"] == "lump-sum"
    growth = f", changing by {percent(data['indexation'])} a year" if data["indexation"] else ""
    answer = [
        f"{'The fixed split puts' if data['fixed'] else 'The best split under this model puts'} "
        f"{percent(share)} of the capital "
        f"of {money(data['capital'])} into the annuity, and {percent(1 - share)} into illness cover.",
        f"The annuity pays {money(data['annuity'])} a year{growth}. "
        f"The illness cover pays {money(data['illness_benefit'])} "
        f"{'once, when metastases are found' if lump_sum else 'in each year with metastases'}.",
        f"The chance of a claim within the term is {percent(data['claim_probability'])}.",
        *ties(data["optima"], "split"),
    ]
    rows = [[name, money(data["yearly_money"][key])] for key, name in _YEARS.items()]
    note = "Income, plus the first year's annuity and any illness benefit, less the cost of the illness."
    tables = [Table("Money a year", ["Health", "Amount"], rows, note)]
    if front := data["front"]:
        answer.append(f"The provider expects a profit of {money(data['provider_profit'])}.")
        rows = [
            [percent(point["annuity_share"]), figure(point["value"]), money(point["provider_profit"])]
            for point in front
        ]
        shown = [*rows[: -1 : max(len(rows) // 5, 1)], rows[-1]]
        tables.append(
            Table(
                "Efficient splits between customer and provider",
                ["Annuity share", "Value", "Provider's profit"],
                shown,
                technical=["Value"],
            )
        )
    return Document(
        "A reverse annuity with illness cover",
        answer,
        tables,
        data["warnings"],
        technical=proof(data["upper_bound"], "split"),
    )


def draw(data: Data, curve: Any, bounds: tuple[float, float]) -> Chart:
    """Return the value of each split, the yearly money, and the front if there is one."""

    def by_split(axes: Any) -> None:
        draw_optima(axes, curve, [] if data["fixed"] else data["optima"], data["value"])
        if data["fixed"]:
            axes.axvline(100 * data["annuity_share"], color=GREY, linestyle="--", label="The fixed split")
        else:
            shade_excluded(axes, *bounds)
        axes.set_xlabel("Capital put into the annuity (%)")

    def by_health(axes: Any) -> None:
        amounts = [data["yearly_money"][key] for key in _YEARS]
        bars = axes.bar(["Well", "Ill,\nfirst year", "Ill,\nlater years"], amounts, color=[GREEN, ORANGE, ORANGE])
        axes.bar_label(bars, [f"{amount:,.0f}" for amount in amounts])
        axes.set(ylabel=in_money("Money a year"), xlabel=f"Chance of a claim: {percent(data['claim_probability'])}")

    def front(axes: Any) -> None:
        axes.plot(*broken_line(data["front"], "provider_profit", "value"), ".-", color=BLUE, label="Pareto front")
        axes.plot(data["provider_profit"], data["value"], "o", color=RED)
        axes.set(xlabel=in_money("Provider's expected profit"), ylabel="Value (units of utility)")
        axes.locator_params(axis="x", nbins=4)

    panels = {
        **({"The value of each split": by_split} if curve is not None else {}),
        "Money a year, when well and when ill": by_health,
        **({"Customer against provider": front} if len(data["front"]) > 1 else {}),
    }
    title = "A reverse annuity with illness cover" + (" (illustrative rates)" if data["illustrative"] else "")
    technical = [at for at, panel in enumerate(panels.values()) if panel is not by_health]
    return Chart(title, [*panels.values()], size=(3 + 3 * len(panels), 4.4), captions=[*panels], technical=technical)
