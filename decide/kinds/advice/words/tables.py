"""The advice as tables."""

from collections.abc import Sequence

from decide.kinds.advice.story import Story
from decide.kinds.advice.words import answer
from decide.kinds.selling.client import Client
from decide.kinds.selling.contracts import HOUSEHOLDS_METHOD
from decide.kinds.selling.figures import AdviceOption
from decide.kinds.selling.labels import capitalised, label, later_in_words, today_in_words
from decide.kinds.selling.options import Option
from decide.views.document import Table, figure, money

METHOD = (
    *HOUSEHOLDS_METHOD,
    "A later step is taken in the first month whose savings and income would not cover your needs.",
    "The plan weighs the months in which you would go without against what your heirs receive. "
    "Of plans that are nearly as good, it has the fewest steps.",
)
_ESTATE_NOTE = "What the heirs can expect is the savings and cover left, on average, in today's money."
_UNMET = "* Does not meet the limits that you set."


def _table(title: str, columns: dict[str, list[str]], notes: Sequence[str], technical: Sequence[str] = ()) -> Table:
    """Columns that are empty are left out."""
    columns = {heading: cells for heading, cells in columns.items() if any(cells)}
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    unmet = [_UNMET] * any(row[0].endswith(" *") for row in rows)
    return Table(title, list(columns), rows, " ".join([*unmet, *notes]), technical)


def plans_table(stories: Sequence[Story], agreed: Story | None) -> Table:
    """Return some plans side by side, with a mark on the one that was `agreed`."""
    figures = [story.figures for story in stories]
    cash = [story.cash_now for story in stories]
    columns = {
        "Today": [
            capitalised(today_in_words(story.plan, each))
            + " (your own plan)" * (story.source == "given")
            + " (agreed)" * (story is agreed)
            + " *" * (not each["meets_needs"])
            for story, each in zip(stories, figures, strict=True)
        ],
        "Later": [capitalised(later_in_words(story.plan, story.figures)) for story in stories],
        "Cash now": [money(each) if any(cash) else "" for each in cash],
        "Money lasts": list(map(answer.lasts, figures)),
        "Chance it runs out": [answer.risks(story.client, story.figures) for story in stories],
        "Heirs can expect": [money(each["expected_estate"]) for each in figures],
    }
    notes = ["The plan above comes first.", answer.RISKS_NOTE, _ESTATE_NOTE]
    return _table("The alternatives", columns, notes)


def options_table(client: Client, listed: Sequence[Option], options: Sequence[AdviceOption]) -> Table:
    """Return the single steps side by side."""
    is_taxed = any(option["tax"] for option in options)
    columns = {
        "Option": [
            capitalised(label(*each)) + " *" * (not option["meets_needs"])
            for each, option in zip(listed, options, strict=True)
        ],
        "Cash now": [money(option["proceeds"]) for option in options],
        "Tax": [money(option["tax"]) * is_taxed for option in options],
        "Cover kept": [money(option["heirs_keep"]) for option in options],
        "Premium this year": [money(option["premium_due"]) for option in options],
        "Money lasts": list(map(answer.lasts, options)),
        "Chance it runs out": [answer.risks(client, option) for option in options],
        "Heirs can expect": [money(option["expected_estate"]) for option in options],
        "Buyer's yearly return": [_yield(option["buyer_yield"]) for option in options],
        "Value": [figure(option["value"]) for option in options],
        "Equivalent price": [money(option["equivalent_price"]) for option in options],
    }
    notes = [*["The cash is after the tax."] * is_taxed, "The best comes first."]
    return _table("Single steps, with nothing done later", columns, notes, ["Value", "Equivalent price"])


def _yield(rate: float | None) -> str:
    return "" if rate is None else "over 1,000%" if rate > 10 else f"{rate:.0%}"
