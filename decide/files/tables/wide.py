"""A wide table, with a row for each question and a column for each person, as a long one."""

import re
from collections.abc import Sequence
from dataclasses import replace

from decide.files.cells.sheets import cell_at
from decide.files.tables.outcomes import Outcomes
from decide.files.tables.records import Records
from decide.files.tables.responses import is_missed, matching, text_of, usual_meaning
from preferences.errors import InputError

_NO_PERSON = r"|(?:is )?(?:session|group|block|list|condition|order|feedback|mixed|gain|loss|catch|practice)\b.*"


def lengthened(outcomes: Outcomes, wanted: Sequence[str], most_rows: int) -> Records | None:
    """Return a row for each answer, if no column has the answers or the people, and several look like people."""
    records, are_choices = outcomes.records, "a1" in outcomes.sources
    headed, name = records.headed, "chose_a" if are_choices else "answer"
    if outcomes.sources.keys() & {name, "person"} or records.person_column is not None:
        return None
    used = {each.column for key, each in outcomes.sources.items() if key[0] != "p" or key[1] in "ab" or not are_choices}
    free = [at for at, text in enumerate(headed.labels) if at not in used and not re.fullmatch(_NO_PERSON, text)]
    texts = {at: [text_of(cell) for cell in records.cells(at) if not is_missed(cell, "")] for at in free}
    words = {text for each in map(set, texts.values()) if len(each) < 5 and matching(each, wanted) for text in each}
    words |= {text for each in map(set, texts.values()) for text in each if usual_meaning(text) >= 0}
    found = [at for at in free if not are_choices or sum(text in words for text in texts[at]) > 0.5 * len(texts[at])]
    stems = {at: re.sub(r" ?\d+$", "#", headed.labels[at]) for at in free}
    # Names such as s1 and s2 are surer than the cells, and the only sign of columns of sure amounts.
    stem = max((stems[at] for at in found), key=list(stems.values()).count, default="")
    numbered = [at for at in free if stems[at] == stem]
    if len(numbered) > 1 and (2 * len(numbered) > len(found) or not are_choices):
        found = numbered
    elif len(found) < 3 or not are_choices:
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
