"""Behaviour models side by side."""

from decide.views.document import Columns, Data, Document, Notation, Table
from decide.views.facts import model_in_words


def describe(data: Data, columns: Columns, measure: str, in_words: str | None, say: Notation) -> Document:
    """Return each model's advice, what it costs the others, and the safest choice."""
    models, safest = data["models"], data["minimax"]
    keys = [key for key in columns if any(key in row for row in models.values())]
    rows = [[model_in_words(name), *(columns[key][1](row.get(key)) for key in keys)] for name, row in models.items()]
    costs = [[name, *map(say.money, row.values())] for name, row in data["regret"].items()]
    answer = ["No decision can be ranked by its regret in money."]
    if safest:
        choice = in_words or " and ".join(
            f"{columns[key][0].lower()} {columns[key][1](safest[key])}" for key in columns if key in safest
        )
        answer = [
            (
                f"The choice with the smallest worst regret is {choice}: "
                f"under no model does it cost more than {say.money(safest['worst_regret'])}."
            )
        ]
    technical = ["Values of different models are in different units."] if "value" in keys else []
    tables = [
        Table("Each model's advice", ["Model", *(columns[key][0] for key in keys)], rows, technical=["Value"]),
        Table(
            "What the advice of each column's model costs a person who follows the row's",
            ["Person", *models],
            costs,
            measure,
        ),
    ]
    return Document("Behaviour models compared", answer, tables, data["warnings"], technical=technical)
