"""What the answers in a file of choices mean: A, B, no answer, or a share of people."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from decide.files.cells.numbers import is_blank, looks_numeric
from decide.files.cells.sheets import cell_text, label
from decide.files.tables.outcomes import OutcomeColumns
from decide.files.tables.records import Records
from preferences.arrays import Array

_HOW_FIRMLY = "(?:(?:strongly|weakly|strong|weak) )?"
_MEANS_A = f"1|true|yes|(?:option )?a|{_HOW_FIRMLY}accept(?:ed)?"
_MEANS_B = f"0|false|no|(?:option )?b|{_HOW_FIRMLY}reject(?:ed)?"
_MISSED = "no ?(?:resp|response|answer)|miss|missed|missing|time ?out|timed out|too slow|n a|nan"


def text_of(cell: Any) -> str:
    """Return an answer so that 1.0 is 1, and Strongly_Accept is "strongly accept"."""
    return re.sub(r"[.,]0+$", "", cell_text(cell)) if looks_numeric(cell) else label(cell) or str(cell).strip()


def is_missed(cell: Any, header: str) -> bool:
    """Return whether no answer was given. The `respcat` of Tom and others (2007) has −1 for that."""
    return is_blank(cell) or bool(re.fullmatch(_MISSED, text_of(cell))) or (header, text_of(cell)) == ("respcat", "-1")


def matching(answers: Iterable[str], wanted: Sequence[str]) -> set[str]:
    """Return the answers that are among the wanted, however firmly they were given."""
    pattern = f"{_HOW_FIRMLY}(?:{'|'.join(re.escape(text_of(each)) for each in wanted)})"
    return {answer for answer in answers if re.fullmatch(pattern, answer)}


def column_holding(records: Records, wanted: Sequence[str]) -> int | None:
    """Return the only column in which such answers stand."""
    columns = range(len(records.headed.header))
    found = [at for at in columns if matching(map(text_of, set(records.cells(at))), wanted)]
    return found[0] if len(found) == 1 else None


def counts_of(outcomes: OutcomeColumns, people: Sequence[str], are_shares: bool) -> Array | None:
    """Return `n`. Beside answers of 1 and 0, a column of that name may merely number the rows or the people."""
    if "n" not in outcomes.sources:
        return None
    if not are_shares and "n" not in outcomes.mapping:
        cells = outcomes.records.cells(outcomes.column("n") or 0)
        if len(set(people)) > 1 or len(set(cells)) == len(cells) or not all(map(looks_numeric, cells)):
            return None
    counts = outcomes.numbers("n")
    is_a_count = (counts >= 1) & (counts <= 1e9) & (counts == counts.round())
    outcomes.records.refuse(~is_a_count, "n must count people: a whole number from 1")
    return counts


def choices_in(
    outcomes: OutcomeColumns, column: int, wanted: Sequence[str], people: Sequence[str]
) -> tuple[Array, Array | None, dict[str, float]]:
    """Return the share of each row that chose A, how many people it stands for, and what each answer meant."""
    records = outcomes.records
    cells = records.cells(column)
    texts = {cell: text_of(cell) for cell in dict.fromkeys(cells)}
    for_a = matching(texts.values(), wanted)
    meanings = {text: float(text in for_a) if wanted else usual_meaning(text) for text in texts.values()}
    chosen = np.array([meanings[texts[cell]] for cell in cells])
    if np.isnan(chosen).any() and "n" in outcomes.sources and all(map(looks_numeric, texts)):
        counts, shares = counts_of(outcomes, people, True), outcomes.numbers("chose_a")
        assert counts is not None
        # Whole numbers count those who chose A, unless they could as well be percentages.
        are_counts = ((shares == shares.round()) & (shares <= counts)).all()
        if are_counts and (shares.max() > 100 or counts.min() <= 100):
            shares = shares / counts
        records.refuse((shares < 0) | (shares > 1), "chose_a must be a share of the n people, from 0 to 1")
        return shares, counts, {}
    records.refuse(
        np.isnan(chosen),
        lambda at: (
            f"chose_a is '{str(cells[at])[:40]}'; give 1 for A and 0 for B, or list the answers that mean A with "
            "`chose_a` (--chose-a). A share of people needs their number in a column n"
        ),
    )
    return chosen, counts_of(outcomes, people, False), meanings


def usual_meaning(text: str) -> float:
    """Return 1 for an answer that means A, 0 for one that means B, and otherwise NaN."""
    return 1.0 if re.fullmatch(_MEANS_A, text) else 0.0 if re.fullmatch(_MEANS_B, text) else np.nan
