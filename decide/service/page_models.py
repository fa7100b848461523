"""The comparison of attitudes to risk, as the adviser's page words it."""

from collections.abc import Mapping

from decide.views.document import Data, Document, Notation, Table, chance
from decide.views.facts import MODEL_WORDS

_COUNTS = {2: "Both", 3: "All three", 4: "All four", 5: "All five"}


def attitudes(rows: Mapping[str, Data], own: str | None, say: Notation) -> Document:
    """Return whether the models agree on today's step, from the headline of each. `own` is the client's."""
    names = {name: MODEL_WORDS.get(name, name.capitalize()) + " (your attitude)" * (name == own) for name in rows}
    by_step: dict[str, list[str]] = {}
    for name, row in rows.items():
        step = "change nothing for now" if row["today"] in ("Wait", "Change nothing") else row["today"]
        by_step.setdefault(step[0].lower() + step[1:], []).append(f"“{names[name]}”")
    if len(by_step) == 1:
        answer = [f"{_COUNTS.get(len(rows), 'The')} attitudes to risk agree on today's step: {next(iter(by_step))}."]
        shares = [row["today_share"] for row in rows.values()]
        if (least := chance(min(shares))) != (most := chance(max(shares))):
            answer.append(f"They differ on how much of the coverage to give up: from {least} to {most}.")
        elif len({row["plan_in_words"] for row in rows.values()}) > 1:
            answer.append("They differ only on what to do later.")
    else:
        answer = ["The attitudes to risk do not agree on today's step, so it matters which is yours."]
        answer += [f"{' and '.join(who)}: {step}." for step, who in by_step.items()]
    cells = [
        [
            names[name],
            row["plan_in_words"],
            chance(row["plan_run_out_probability"]),
            say.money(max(row["plan_expected_estate"], 0)),
        ]
        for name, row in rows.items()
    ]
    header = ["Attitude", "Plan", "Chance the money runs out", "Heirs can expect"]
    return Document("Attitudes to risk", answer, [Table("Each attitude's plan", header, cells)])
