"""An experiment's trials, from one file or from a file for each subject and run, as BIDS has them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from decide.files.tables import competitions, responses
from decide.files.tables.conditions import Condition, RowFilter, idle_warnings
from decide.files.tables.outcomes import OutcomeColumns, layouts_for
from decide.files.tables.records import Records, one_spelling, read_records
from decide.files.tables.trials import Answered, Reading, answered_rows, trials_in
from decide.files.tables.wide import lengthened
from preferences.errors import InputError
from preferences.estimation.trials import Trials

MOST_ROWS = 200_000
#: The parts of a BIDS name, as in sub-01_task-gambles_run-2_events.tsv.
_ENTITY = r"(?:^|_)(sub|ses|task|acq|run)-([A-Za-z0-9]+)"
_REPEAT = r"[-_ ]+(?:run|ses|session|block)[-_ ]?\d+"


def sources_in(source: Any) -> list[Any]:
    sources = list(source) if isinstance(source, list | tuple) or hasattr(source, "__next__") else [source]
    if not sources:
        raise InputError("there is no file to fit; give at least one")
    paths = [Path(each).resolve() for each in sources if isinstance(each, str | PathLike) and "\0" not in str(each)]
    if len(set(paths)) < len(paths):
        raise InputError(f"{next(path.name for path in paths if paths.count(path) > 1)} is given twice; give it once")
    return sources


def read_study(source: Any, how: Reading, are_named: bool = False) -> Answered:
    """Read files or DataFrames as one set of answers. Several files, or any that `are_named`, name their people."""
    sources, parts, refusals = sources_in(source), list[Answered](), list[InputError]()
    idle: set[Condition] | None = None
    rows = skipped = hidden = informed = 0
    for each, name in zip(sources, _names(sources), strict=True):
        records, person = _records(each, name, how, are_named or len(sources) > 1)
        if (rows := rows + len(records.rows)) > MOST_ROWS:
            raise InputError(f"the files have more than the limit of {MOST_ROWS:,} rows in all; give fewer")
        row_filter = RowFilter(how.where, records.headed.columns, records.name, how.decimal)
        kept = records.only([row_filter.keeps(row) for _, row in records.rows])
        idle = row_filter.idle() if idle is None else idle & row_filter.idle()
        if how.wants_answers and not (is_hidden := competitions.flagged(kept, "amb")).all():
            kept, hidden = kept.only(~is_hidden), hidden + is_hidden.sum()
        informed += competitions.flagged(kept, "feedback").sum()
        answered, own = answered_rows(kept, how) if kept.rows else (kept, how)
        skipped += len(kept.rows) - len(answered.rows)
        if answered.rows:
            part = trials_in(answered, own, person)
            parts.append(replace(part, places=[(name, line) for _, line in part.places]))
        elif records.rows and not kept.rows:
            refusals.append(row_filter.refusal())
        else:
            refusals.append(InputError(f"{records.name} has no answers; fill in the column of answers"))
    if not parts:
        raise refusals[0]
    whole = _joined(parts)
    what = records.name if len(sources) == 1 else f"{len(parts):,} files"
    warnings = []
    if skipped:
        warnings.append(f"There is no answer in {skipped:,} of the rows of {what}, which were left out.")
    if hidden:
        warnings.append(f"In {hidden:,} rows B's chances were hidden (Amb), so they were left out.")
    if informed:
        warnings.append(f"{informed:,} rows came with Feedback, which the models ignore; `where` can leave them out.")
    warnings += [
        *whole.warnings,
        *idle_warnings(idle or ()),
        *_of_answers(whole, how.chose_a if how.wants_answers else ()),
    ]
    sides = {"A": _answers_for(whole, 1), "B": _answers_for(whole, 0)}
    meanings = [f"{side} is {' or '.join(texts[:6])}" for side, texts in sides.items() if texts]
    said = [*whole.reading, *meanings, *(f"rows where {each.in_words()}" for each in how.where)]
    return replace(whole, reading=[what, *said], warnings=warnings)


def _names(sources: Sequence[Any]) -> list[str]:
    """Each file's name without its ending, and with its folder where names repeat."""
    paths = [Path(each if isinstance(each, str | PathLike) else str(at)) for at, each in enumerate(sources, 1)]
    are_distinct = len({path.stem for path in paths}) == len(paths)
    return [path.stem if are_distinct else f"{path.parent.as_posix()}/{path.stem}" for path in paths]


def _records(source: Any, name: str, how: Reading, is_one_of_several: bool) -> tuple[Records, str | None]:
    """The table, with what its name says as further columns; and the person whom it names."""
    layouts = layouts_for(how.mapping, needs_answers=True)
    layouts += [each for each in layouts_for(how.mapping, needs_answers=False) if each not in layouts]
    records = read_records(source, layouts, MOST_ROWS, how.decimal, how.sheet)
    if how.may_be_wide:
        records = lengthened(OutcomeColumns(records, how.mapping), how.chose_a, MOST_ROWS) or records
    entities = dict(re.findall(_ENTITY, name.rpartition("/")[2]))
    if not (entities or is_one_of_several):
        return records, None
    person = f"sub-{entities['sub']}" if "sub" in entities else re.sub(_REPEAT, "", name, flags=re.I)
    has_people = records.person_column is not None or "person" in how.mapping
    constants = {"file": name} | ({} if has_people else {"person": person} | entities)
    records = records.with_constants(constants | {key: value for key, value in entities.items() if key != "sub"})
    return records, None if has_people else person


def _joined(parts: Sequence[Answered]) -> Answered:
    if len({part.trials.are_choices for part in parts}) > 1:
        raise InputError("some files hold choices and others sure amounts; fit them apart")
    trials = Trials.joined([part.trials for part in parts])
    if not 1e-9 < trials.scale < 1e15:
        raise InputError(f"the largest amount is {trials.scale:g}; give one between 1e-9 and 1e15")
    people, joined = one_spelling([name for part in parts for name in part.people])
    warnings = list(dict.fromkeys(warning for part in parts for warning in part.warnings))
    if joined:
        shown = "; ".join(" and ".join(f"'{name[:40]}'" for name in names[:4]) for names in joined[:5])
        warnings.append(f"Names that differ only in letter case, spaces or Unicode form are one person's: {shown}.")
    return Answered(
        trials,
        people,
        one_spelling([level for part in parts for level in part.levels])[0],
        [place for part in parts for place in part.places],
        list(dict.fromkeys(text for part in parts for text in part.reading)),
        {text: meaning for part in parts for text, meaning in part.meanings.items()},
        warnings,
        parts[0].person_column,
    )


def _answers_for(answered: Answered, meaning: float) -> list[str]:
    return sorted(text[:30] for text, its in answered.meanings.items() if its == meaning)


def _of_answers(answered: Answered, wanted: Sequence[str]) -> list[str]:
    """Where the answers for A are listed, all others count as B, which a code for a miss must not."""
    if not wanted:
        return []
    if not answered.trials.are_choices:
        raise InputError("`chose_a` (--chose-a) is for choices, and these answers are sure amounts; leave it out")
    for_a, for_b = _answers_for(answered, 1), _answers_for(answered, 0)
    others = ", ".join(for_b[:10])
    if not for_a:
        raise InputError(f"no answer is {' or '.join(wanted)}; give `chose_a` (--chose-a) some of {others}")
    warnings = [f"No answer is '{each}'." for each in wanted if not responses.matching(answered.meanings, [each])]
    if len(for_b) > len(for_a):
        mend = "If one means no answer, leave it out with `where` (--where)."
        warnings.append(f"All of {others} are taken for B. {mend}")
    return warnings
