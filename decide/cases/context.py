"""What the builders of one case share: its folder, its person, and the warnings that arise."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from decide.cases.errors import CaseError, Fault, fault, located
from decide.cases.sections import Person, TableSpec
from decide.files.tables.choices import reworded
from decide.files.tables.life_tables import Folder, load_table, selection_of, sex_conflict
from decide.notices import Coded
from preferences.errors import InputError
from problems.actuarial import LifeTable
from problems.actuarial.tables import cut_short, implausibility
from problems.thresholds import NOTABLE

T = TypeVar("T")


def required(value: T | None, key: str, why: str) -> T:
    if value is None:
        raise fault(key, f"is missing; {why}", "missing")
    return value


def _as_keys(text: str, section: str) -> str:
    return reworded(text, lambda key: f"`{section}.{key}`")


@dataclass
class Context:
    """One case in the building."""

    folder: Folder
    person: Person
    #: Every dotted key of this kind of case.
    keys: Sequence[str]
    warnings: list[Coded] = field(default_factory=list)
    readings: dict[str, str] = field(default_factory=dict)
    #: The section that describes `person`.
    who: str = "insured"

    def at(self, key: str | None, **renamed: str) -> AbstractContextManager[None]:
        """Return a block whose errors are laid at `key`, or at the key in or beside it that they name."""
        return located(self.keys, key, **renamed)

    def warn(self, code: str, field: str | None, text: str) -> None:
        self.warnings.append(Coded(code, text, field))

    def age(self, why: str) -> int:
        return required(self.person.age, f"{self.who}.age", why)

    def table(self, key: str, spec: str | TableSpec, *, any_rates: bool = False) -> LifeTable:
        """Return the table at `key`. The insured's sex chooses where a file has both."""
        spec = TableSpec(source=spec) if isinstance(spec, str) else spec
        choices = spec.model_dump(exclude_none=True, exclude={"source", "q", "l", "first_age", "makeham"})
        with self.at(key):
            if sum(way is not None for way in (spec.source, spec.q, spec.l, spec.makeham)) != 1:
                raise InputError("give exactly one of source, q, l and makeham")
            if spec.source is None:
                table = self._written_out(key, spec)
                if not any_rates and (doubt := implausibility(table.ages, table.q)):
                    self.warn("input-doubtful", key, f"{key}: {doubt}.")
                for name in choices:
                    self.warn("no-effect", f"{key}.{name}", f"{key}.{name} has no effect without a source.")
                return table
        if spec.first_age is not None:
            self.warn("no-effect", f"{key}.first_age", f"{key}.first_age has no effect with a source.")
        sex = spec.sex or self.person.sex
        with self.reading(key):
            selection = selection_of(**choices | {"sex": sex}, any_rates=any_rates, insists_on_sex=spec.sex is not None)
            table = load_table(spec.source, self.folder, selection)
        conflict = sex_conflict(table, sex)
        self.read(key, f"{table.name}: {table.reading}", [*([f"{conflict}."] if conflict else []), *table.warnings])
        return table

    def _written_out(self, key: str, spec: TableSpec) -> LifeTable:
        if spec.makeham is not None:
            return LifeTable.from_makeham(spec.makeham.a, spec.makeham.b, spec.makeham.c)
        first_age = required(spec.first_age, f"{key}.first_age", "give the age of the first entry")
        return LifeTable(np.array(spec.q), first_age) if spec.l is None else LifeTable.from_survivors(spec.l, first_age)

    @contextmanager
    def reading(self, key: str, options_in: str | None = None) -> Iterator[None]:
        """Lay a reader's errors at `key`, with hints that name the keys of the case and not the command's flags."""
        try:
            yield
        except InputError as error:
            message = f"{key}: {_as_keys(str(error), options_in or key)}"
            raise CaseError([Fault(code="file", field=key, message=message)]) from None

    def read(self, key: str, how: str, warnings: Sequence[str] = ()) -> None:
        """Record how a file was read, for the report."""
        self.readings[key] = how
        self.warnings += [Coded("file-doubtful", f"{key}: {_as_keys(text, key)}", key) for text in warnings]

    def life_table(self, key: str, spec: str | TableSpec, age: int, age_key: str | None = None) -> LifeTable:
        """Return a table that must cover `age`."""
        table = self.table(key, spec)
        with self.at(age_key or f"{self.who}.age"):
            table.rates(age, age)
        if table.select and age > max(table.select):
            self.warn(
                "assumed",
                key,
                f"{key} has select rates up to age {max(table.select)} only, so its ultimate rates are used.",
            )
        return table

    def warn_if_cut_short(self, key: str, table: LifeTable, age: int, reaching: float | None = None) -> None:
        """Warn if closing the table matters. `reaching` is the chance to reach its last age, if not its own."""
        rates = table.rates(age, age)
        if (left := cut_short(table, age, reaching)) >= NOTABLE:
            self.warn(
                "outlook-doubtful",
                key,
                f"{key} ends at age {age + len(rates) - 1}, when {left:.0%} would still be alive. They are counted "
                "as dying within that year; a table that goes further would be more accurate.",
            )

    def rates(self, key: str, spec: float | str | TableSpec) -> LifeTable | float:
        """Return a yearly rate: one number, or a table by age."""
        if isinstance(spec, str) and spec.strip().rstrip("%").replace(".", "", 1).lstrip("-").isdigit():
            raise fault(key, f'is "{spec}"; give a rate from 0 to 1, or a table such as "soa:885"')
        return spec if isinstance(spec, float) else self.table(key, spec, any_rates=True)
