"""Heterogeneous preferences: a table of people, each with the keys of a [preference] section."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from decide.cases.context import Context
from decide.cases.preferences import CHOOSING, build_preference, with_registered_parts
from decide.cases.sections import Person, PreferenceSection
from decide.cases.validation import known_keys, validated
from decide.files.cells.numbers import is_blank, looks_numeric
from decide.files.cells.sheets import label
from decide.files.tables.life_tables import Folder
from decide.files.tables.records import Records, as_written, read_records
from preferences import Exponential, Preference
from preferences.errors import InputError
from preferences.estimation.families import OF_ANSWERS
from preferences.preference import TIME_AND_DOUBT, altered
from preferences.utilities import has_two_curvatures

MOST_PEOPLE = 5000
#: The model that a parameter implies, where a table names none. The first that is there counts.
_IMPLIED = {
    "loss_aversion": "prospect",
    "gamma_loss": "prospect",
    "curvature_loss": "prospect",
    "delta_loss": "prospect",
    "gamma": "rank-dependent",
    "disappointment": "disappointment",
    "curvature": "expected-utility",
}


@dataclass(frozen=True)
class People:
    """Preferences by the names of their people, and what a reader should know of them."""

    preferences: dict[Any, Preference]
    warnings: list[str]


def read_people(source: Any, like: Preference) -> People:
    """Read a fit, or a table such as `decide fit --out` writes. What any model can have is as in `like`."""
    if hasattr(type(source), "simulate") and hasattr(source, "to_frame"):
        source = source.to_frame("people")
    records = read_records(source, [{key: label(key)} for key in ("model", *_IMPLIED)], MOST_PEOPLE)
    if not records.rows:
        raise InputError(f"{records.name} has no people under its header")
    section = with_registered_parts(PreferenceSection)
    places = {key: at for key in section.model_fields if (at := records.column(label(key))) is not None}
    columns = {key: _values(records, key, at) for key, at in places.items()}
    names = [str(at + 1) for at in range(len(records.rows))] if records.person_column is None else records.people()
    records.refuse(_repeats(names), lambda at: f"person {names[at][:40]} is there twice; give each one row")
    are_empty = [all(value is None for value in row) for row in zip(*columns.values(), strict=True)]
    records.refuse(are_empty, "there is no preference")
    preferences, context = {}, Context(Folder(Path()), Person(), known_keys(section))
    loss_unit = {"loss_unit": unit} if (unit := getattr(like.utility, "loss_unit", 1)) != 1 else {}
    for at, name in enumerate(as_written(names)):
        given = {key: values[at] for key, values in columns.items() if values[at] is not None}
        try:
            model = next((model for key, model in _IMPLIED.items() if key in given), "expected-value")
            usual = {"basis": like.basis, "model": model} | (loss_unit if "curvature_loss" in given else {})
            own = build_preference("preference", validated(usual | given, section), context)
            preferences[name] = altered(own, **{key: getattr(like, key) for key in TIME_AND_DOUBT - given.keys()})
        except InputError as error:
            raise InputError(f"{records.name}, row {records.rows[at][0]}: {error}") from None
    warnings = [*dict.fromkeys(context.warnings), *_of_other_columns(records, set(places.values()))]
    if gaps := [key for key, values in columns.items() if None in values and key not in CHOOSING]:
        warnings.append(f"Where {' or '.join(gaps)} is empty in {records.name}, the model's default stands in.")
    if any(isinstance(each.utility, Exponential) for each in preferences.values()):
        warnings.append(
            "An exponential utility's risk_aversion is per unit of money; check that it suits this case's sums."
        )
    has_a_loss_unit = "loss_unit" in columns or loss_unit
    if not has_a_loss_unit and any(has_two_curvatures(each.utility) for each in preferences.values()):
        warnings.append(
            "With two curvatures, loss_aversion holds at one unit of money, and the weight of a loss changes with "
            "its size. Check that it suits this case's sums, or give a loss_unit."
        )
    return People(preferences, warnings)


def _values(records: Records, key: str, column: int) -> list[Any]:
    cells = records.cells(column)
    if key in CHOOSING or not any(map(looks_numeric, cells)):
        # "none" is a weighting, and no mark of a missing value.
        return [None if is_blank(cell) and label(cell) != "none" else str(cell).strip() for cell in cells]
    return [None if np.isnan(number) else number for number in records.numbers(column).tolist()]


def _repeats(names: list[str]) -> list[bool]:
    first = {name: at for at, name in reversed(list(enumerate(names)))}
    return [first[name] != at for at, name in enumerate(names)]


def _of_other_columns(records: Records, used: set[int]) -> list[str]:
    warnings, unused = [], []
    for at, text in enumerate(records.headed.labels):
        is_of_a_fit = text in (*OF_ANSWERS, "log loss", "hit rate") or text.endswith((" low", " high"))
        if text == "untold":
            if untold := next((cell for cell in records.cells(at) if not is_blank(cell)), None):
                warnings.append(
                    f"The fit could not tell {str(untold)[:80]}, so the advice rests on assumed values there."
                )
        elif text and not is_of_a_fit and at not in {*used, records.person_column}:
            unused.append(records.headed.columns[at].name)
    if unused:
        names = ", ".join(unused[:10])
        warnings.append(f"These columns of {records.name} are no keys of a preference, and were not used: {names}.")
    return warnings
