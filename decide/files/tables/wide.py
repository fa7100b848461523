"""Reshaping from wide format, with a row for each question and a column for each person, to long."""

import re
from collections.abc import Sequence
from dataclasses import replace

from decide.files.cells.sheets import cell_at, column_named
from decide.files.tables.outcomes import OutcomeColumns
from decide.files.tables.records import Records
from decide.files.tables.responses import is_missed, matching, text_of, usual_meaning
from preferences.errors import InputError

_PERSON = r"(?:s|p|pp|id|sub|subj|subject|person|participant|respondent)? ?\d+"
_ANSWER = r"(?:.* )?(?:choice|chose|chosen|response|resp|decision|answer|accept|accepted)(?: \D*)?"
_NO_ANSWER = r"|(?:is )?(?:session|group|block|list|condition|order|feedback|mixed|gain|loss|catch|practice)\b.*"


def _people(outcomes: OutcomeColumns, wanted: Sequence[str], are_choices: bool) -> list[int]:
    """The columns that the map names; or those headed like people, if no other could be the answer."""
    records, labels = outcomes.records, outcomes.records.headed.labels
    if span := outcomes.mapping.get("people"):
        ends = [column_named(records.headed.columns, end.strip(), "map", records.name).index for end in span.split(":")]
        return list(range(min(ends), max(ends) + 1))
    # Beside choices, columns such as p1 and p2 are people, and no probabilities.
    used = {each.column for key, each in outcomes.sources.items() if key[0] != "p" or key[1] in "ab" or not are_choices}
    free = [at for at, text in enumerate(labels) if at not in used and not re.fullmatch(_NO_ANSWER, text)]
    found = [at for at in free if re.fullmatch(_PERSON, labels[at])]
    if len(found) < 2 or any(re.fullmatch(_ANSWER, labels[at]) for at in free):
        return []
    texts = {at: [text_of(cell) for cell in records.cells(at) if not is_missed(cell, "")] for at in free}
    words = {text for each in map(set, texts.values()) if len(each) < 5 and matching(each, wanted) for text in each}
    words |= {text for each in map(set, texts.values()) for text in each if usual_meaning(text) >= 0}
    holding = {at for at in free if sum(text in words for text in texts[at]) > 0.5 * len(texts[at])}
    has_rival = any(len(set(texts[at])) > 1 for at in holding.difference(found))
    return [] if are_choices and (has_rival or len(holding.intersection(found)) < 2) else found


def lengthened(outcomes: OutcomeColumns, wanted: Sequence[str], most_rows: int) -> Records | None:
    """Return a row for each answer, if the table has a column for each person."""
    records, are_choices = outcomes.records, "a1" in outcomes.sources
    headed, name = records.headed, "chose_a" if are_choices else "answer"
    is_long = outcomes.sources.keys() & {name, "person"} or records.person_column is not None
    if is_long or not (found := _people(outcomes, wanted, are_choices)):
        return None
    if len(found) * len(records.rows) > most_rows:
        raise InputError(f"{records.name} has more than the limit of {most_rows:,} answers; split it")
    names = [headed.columns[at].name for at in found]
    remarks = [*headed.sheet.remarks, f"These columns of {records.name} are taken for people: {', '.join(names)}."]
    kept = [at for at in range(len(headed.header)) if at not in found]
    records.refuse([headed.overflows(row) for _, row in records.rows], "there are more cells than in the header")
    rows = [
        (line, [*(cell_at(row, at) for at in kept), person, cell_at(row, own)])
        for line, row in records.rows
        for own, person in zip(found, names, strict=True)
    ]
    header, sheet = [*(headed.header[at] for at in kept), "person", name], replace(headed.sheet, remarks=remarks)
    return replace(records, headed=replace(headed, header=header, sheet=sheet), rows=rows)
