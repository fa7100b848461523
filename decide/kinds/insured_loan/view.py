"""The words and the chart of an insured loan."""

from typing import Any

from decide.views.canvas import BLUE, ORANGE, RED, SKY, Chart
from decide.views.document import Data, Document, Notation, Table
from decide.views.quantities import label_of

METHOD = (
    "Instalments are level and paid at the end of each year; "
    "premiums are paid at its start while the cover is in force.",
    "On a claim the insurer pays all that is owed at the end of that year. Premiums are net: "
    "they hold no expenses or profit.",
    "Diagnosis and death within a year are taken to be independent.",
)
_COVERS = {
    "death": "Any death",
    "cause": "One cause of death",
    "illness": "Diagnosis",
    "accelerated": "Diagnosis or any death",
}


def describe(data: Data, say: Notation) -> Document:
    """Return the premium, the covers side by side, and the schedule."""
    paying = data["premium_years"]
    when = "as a single premium" if paying == 1 else f"a year for {paying} years"
    answer = [
        f"Cover against {_COVERS[data['kind']].lower()} costs {say.money(data['premium'])} {when}.",
        f"With the instalment of {say.money(data['instalment'])}, the borrower pays {say.money(data['total'])} "
        f"{'in the first year' if paying == 1 else 'in each of those years'}.",
    ]
    covers = [
        [
            _COVERS[kind],
            say.money(cover["premium"]),
            say.money(cover["saving"]),
            say.percent(cover["claim_probability"]),
            say.percent(cover["uninsured_probability"]),
        ]
        for kind, cover in data["covers"].items()
    ]
    note = (
        "The saving is against cover for any death. "
        "The debt is left uninsured by a death within the term that the cover does not pay for."
    )
    keys = ("balance", "interest", "principal", "premium", "total", "payout")
    schedule = [[str(row["year"]), *(say.money(row[key]) for key in keys)] for row in data["schedule"]]
    tables = [
        Table("The covers", ["Cover", "Premium", "Saving", "Chance of a claim", "Chance left uninsured"], covers, note),
        Table(
            "The schedule",
            ["Year", "Opening debt", "Interest", "Repaid", "Premium", "Total due", "Payout on a claim"],
            schedule,
        ),
    ]
    return Document("An insured loan", answer, tables, data["warnings"])


def draw(data: Data, say: Notation) -> Chart:
    """Return the payout by year, and each cover's premium."""

    def by_year(axes: Any) -> None:
        years, payouts, totals = ([row[key] for row in data["schedule"]] for key in ("year", "payout", "total"))
        axes.bar(years, payouts, color=SKY, label="Payout on a claim")
        axes.plot(years, totals, ".-", color=RED, label=label_of("total"))
        axes.set(xlabel="Year of the loan", ylabel=say.axis_label("Amount"))
        axes.locator_params(axis="x", integer=True)

    def by_cover(axes: Any) -> None:
        covers = data["covers"]
        names = [
            f"{_COVERS[kind]}{' (chosen)' if kind == data['kind'] else ''}\n"
            f"{say.percent(cover['uninsured_probability'])} left uninsured"
            for kind, cover in covers.items()
        ]
        premiums = [cover["premium"] for cover in covers.values()]
        bars = axes.barh(names, premiums, 0.6, color=[ORANGE if kind == data["kind"] else BLUE for kind in covers])
        axes.bar_label(bars, list(map(say.money, premiums)), padding=3)
        axes.set(xlabel=say.axis_label("Premium"), xlim=(0, 1.45 * max(premiums) or 1))
        axes.invert_yaxis()

    return Chart(
        "An insured loan",
        [by_year, by_cover],
        names=["payout", "covers"],
        captions=["The payout in each year", "What each cover costs"],
    )
