"""What the builders of one case share: its folder, its person, and the warnings that arise."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import TypeVar

from decide.cases.errors import fault, located
from decide.cases.sections import Person, TableSpec
from decide.files.choices import year_label
from decide.files.life_tables import Folder, load_table, sex_conflict
from decide.files.rate_columns import Selection
from problems.actuarial import LifeTable
from problems.actuarial.tables import survival_from

T = TypeVar("T")


def required(value: T | None, key: str, why: str) -> T:
    """Return a value that the answer needs."""
    if value is None:
        raise fault(key, f"is missing; {why}")
    return value


@dataclass
class Context:
    """One case in the building."""

    folder: Folder
    person: Person
    #: Every dotted key of this kind of case.
    keys: Sequence[str]
    warnings: list[str] = field(default_factory=list)
    #: The section that describes `person`.
    who: str = "insured"

    def at(self, key: str | None, **renamed: str) -> AbstractContextManager[None]:
        """Return a block whose errors are laid at `key`, or at the key in or beside it that they name."""
        return located(self.keys, key, **renamed)

    def age(self, why: str) -> int:
        """Return the person's age, where the answer needs it."""
        return required(self.person.age, f"{self.who}.age", why)

    def table(self, key: str, spec: str | TableSpec, *, any_rates: bool = False) -> LifeTable:
        """Return the table at `key`. The insured's sex chooses where a file has both."""
        spec = TableSpec(source=spec) if isinstance(spec, str) else spec
        with self.at(key):
            if sum(way is not None for way in (spec.source, spec.q, spec.l, spec.makeham)) != 1:
                raise ValueError("give exactly one of source, q, l and makeham")
            if spec.makeham is not None:
                return LifeTable.from_makeham(spec.makeham.a, spec.makeham.b, spec.makeham.c)
            if spec.source is None:
                first_age = required(spec.first_age, f"{key}.first_age", "give the age of the first entry")
                make = LifeTable if spec.l is None else LifeTable.from_survivors
                return make(spec.q or spec.l or [], first_age)  # type: ignore[arg-type]
            sex = spec.sex or self.person.sex
            year, sheet = (None if choice is None else year_label(choice) for choice in (spec.year, spec.sheet))
            table = load_table(
                spec.source, self.folder, Selection(sex, year, sheet, spec.column, spec.decimal, any_rates)
            )
        if conflict := sex_conflict(table, sex):
            self.warnings.append(f"{key}: {conflict}.")
        return table

    def life_table(self, key: str, spec: str | TableSpec, age: int, age_key: str | None = None) -> LifeTable:
        """Return a table that must cover `age`."""
        table = self.table(key, spec)
        with self.at(age_key or f"{self.who}.age"):
            table.rates(age, age)
        if table.select and age > max(table.select):
            self.warnings.append(
                f"{key} has select rates up to age {max(table.select)} only, so its ultimate rates are used."
            )
        return table

    def warn_if_cut_short(self, key: str, table: LifeTable, age: int, reaching: float | None = None) -> None:
        """Warn if closing the table matters. `reaching` is the chance to reach its last age, if not its own."""
        rates = table.rates(age, age)
        reaching = survival_from(rates)[-2] if reaching is None else reaching
        left = reaching * (1 - table.rates(age, age, closed=False)[len(rates) - 1])
        if left > 0.05:
            self.warnings.append(
                f"{key} ends at age {age + len(rates) - 1}, when {left:.0%} would still be alive. They are counted "
                "as dying at that age; a table that goes further would be more accurate."
            )

    def rates(self, key: str, spec: float | str | TableSpec) -> LifeTable | float:
        """Return a yearly rate: one number, or a table by age."""
        if isinstance(spec, str) and spec.strip().rstrip("%").replace(".", "", 1).lstrip("-").isdigit():
            raise fault(key, f'is "{spec}"; give a rate from 0 to 1, or a table such as "soa:885"')
        return spec if isinstance(spec, float) else self.table(key, spec, any_rates=True)
