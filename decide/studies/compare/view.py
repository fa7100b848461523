"""Behaviour models side by side."""

from decide.views.document import Columns, Data, Document, Notation, Table, cells, headings
from decide.views.facts import model_in_words


def describe(data: Data, columns: Columns, measure: str, in_words: str | None, say: Notation) -> Document:
    """Return each model's advice, what it costs the others, and the safest choice."""
    models, safest = data["models"], data["minimax"]
    shown = {key: column for key, column in columns.items() if any(key in row for row in models.values())}
    rows = [[model_in_words(name), *cells(row, shown)] for name, row in models.items()]
    costs = [[name, *map(say.money, row.values())] for name, row in data["regret"].items()]
    answer = ["No decision can be ranked by its regret in money."]
    if safest:
        terms = (f"{heading.lower()} {show(safest[key])}" for key, (heading, show) in columns.items() if key in safest)
        answer = [
            f"The choice with the smallest worst regret is {in_words or ' and '.join(terms)}: "
            f"under no model does it cost more than {say.money(safest['worst_regret'])}."
        ]
    technical = ["Values of different models are in different units."] if "value" in shown else []
    of_costs = "What the advice of each column's model costs a person who follows the row's"
    tables = [
        Table("Each model's advice", ["Model", *headings(shown)], rows, technical=["Value"]),
        Table(of_costs, ["Person", *models], costs, measure),
    ]
    return Document("Behaviour models compared", answer, tables, data["warnings"], technical=technical)
