"""Which columns hold a lottery's outcomes and probabilities: by our names, by a known layout, or by `--map`."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from decide.files.cells.numbers import Numbers, looks_numeric
from decide.files.cells.sheets import column_named, label
from decide.files.tables import answers, competitions
from decide.files.tables.choices import unit_in
from decide.files.tables.records import Layout, Records
from preferences.arrays import Array
from preferences.errors import InputError, invalid

MOST_OUTCOMES = 50
CHOICES = {"a1": "a ?1", "b1": "b ?1", "chose_a": "chose ?a"}
LOTTERIES = {"x1": "x ?1", "p1": "p ?1(?: .*)?", "answer": "answer|sure amount|(?:median )?ce|certainty equivalent"}
#: As hBayesDM and BIDS keep them: even odds of a gain and a loss, against a sure amount or nothing.
GAIN_OR_LOSS = {"gain": "gain(?: amount)?", "loss": "loss(?: amount)?"}
_ACCEPTED = ("gamble", "participant response", "respcat", "accept(?:ed)?", "response|resp", "choice|decision")
_OUTCOME = r"(p?[a-e]|[xp]) ?(\d+)(?: percent)?"
_OPTIONS = {"a": "pa", "b": "pb", "x": "p"}
_OTHERS = {"chose_a": CHOICES["chose_a"], "n": "n", **answers.COLUMNS, "answer": LOTTERIES["answer"]}


def mapping_of(given: Mapping[str, str]) -> dict[str, str]:
    """Return a map with our names checked."""
    mapping = {name.strip().lower().replace("-", "_"): target.strip() for name, target in given.items()}
    for name, target in mapping.items():
        is_ours = re.fullmatch(r"(?:p?[ab]|[xp])[1-9]\d?", name) or name in ("person", "people", *_OTHERS)
        if not is_ours or not label(target):
            raise invalid(
                "map",
                f"has '{name}={target}'; write one of a1, pa1, b1, pb1, …, chose_a, n and person, then = and a "
                "column, its negative or a number",
            )
        if name in ("person", "chose_a") and (looks_numeric(target) or target.startswith("-")):
            raise invalid("map", f"has '{name}={target}'; give a column as it is, and use --chose-a for what means A")
    return mapping


def layouts_for(mapping: Mapping[str, str], needs_answers: bool) -> list[Layout]:
    """Return the headers to look for, in order."""
    if named := [to.removeprefix("-") for name, to in mapping.items() if name != "people" and not looks_numeric(to)]:
        return [{name: re.escape(label(name)) for name in {label(name): name for name in named}.values()}]
    layouts = [CHOICES, answers.COLUMNS, LOTTERIES, GAIN_OR_LOSS, competitions.LAYOUT]
    spared = {*mapping, *(() if needs_answers else ("chose_a", "answer"))}
    return [{key: form for key, form in layout.items() if key not in spared} for layout in layouts]


class ColumnSource(NamedTuple):
    """A column times a factor, which may differ by row; or, with no column, the factor itself."""

    column: int | None
    factor: Any = 1.0


@dataclass(frozen=True)
class OutcomeColumns:
    """The figures of some records by our names."""

    records: Records
    mapping: Mapping[str, str]

    @cached_property
    def sources(self) -> dict[str, ColumnSource]:
        records, mapped = self.records, self._stated
        own = {name: source for name, source in self._own.items() if name not in self.strays}
        is_plain = own.keys() & {"a1", "x1", "better"} or None in map(records.column, GAIN_OR_LOSS.values())
        usual = {} if is_plain else self._gain_or_loss(mapped)
        for amount, chance in _OPTIONS.items():
            if mapped.keys() >= {f"{amount}1", f"{chance}1"} and f"{amount}2" not in mapped:
                usual[f"{amount}2"] = ColumnSource(None, 0.0)
        return usual | own | mapped

    @cached_property
    def strays(self) -> list[str]:
        """Columns like part of a mapped option, but spelled neither as we spell them nor as the file's others are."""
        headed, found = self.records.headed, list[str]()
        columns = {name: each.column for name, each in (self._own | self._stated).items() if each.column is not None}
        written = {name: headed.columns[at].name for name, at in columns.items()}
        ours = {name for name, at in columns.items() if headed.labels[at].replace(" ", "") == name.replace("_", "")}
        # For each of the file's main columns, whether it is spelled exactly as we do, and not as A1 or "a 1".
        are_exact = [written[name] == name for name in ours & {"a1", "b1", "x1", "pa1", "pb1", "p1", "chose_a"}]
        for amount, chance in _OPTIONS.items():
            names = [name for name in self._own if name.rstrip("0123456789") in (amount, chance)]
            is_settled = f"{amount}1" in self._stated and f"{chance}1" not in self._own
            odd = [name for name in names if is_settled and written[name] != name]
            if (is_settled and self.records.column("hb") is not None) or (odd and not are_exact):
                found += names
            elif odd and all(are_exact):
                mend = f"say {odd[0]}={written[odd[0]]} or {odd[0]}=0 with `columns` (--map)"
                raise InputError(f"{written[odd[0]]} of {self.records.name} may be part of a mapped option; {mend}")
        return found

    @cached_property
    def _stated(self) -> dict[str, ColumnSource]:
        """By the map, and by a competition's columns for what the map leaves open."""
        records, mapped = self.records, {key: self._mapped(to) for key, to in self.mapping.items() if key != "people"}
        if "a1" in mapped or None in (columns := list(map(records.column, competitions.LAYOUT.values()))):
            return mapped
        usual = dict(zip(("a1", "pa1", "a2", "b1", "pb1", "b2"), map(ColumnSource, columns), strict=True))
        return usual | self._first("chose_a", ("chose ?a", *competitions.ANSWERS)) | mapped

    def _first(self, name: str, forms: Iterable[str]) -> dict[str, ColumnSource]:
        return next(({name: ColumnSource(at)} for form in forms if (at := self.records.column(form)) is not None), {})

    @cached_property
    def _own(self) -> dict[str, ColumnSource]:
        """The columns that have our names. One that is mapped stands for nothing else."""
        records, mapped = self.records, self._stated
        patterns = {
            f"{match[1]}{int(match[2])}": f"{match[1]} ?{match[2]}(?: percent)?"
            for text in records.headed.labels
            if (match := re.fullmatch(_OUTCOME, text))
        }
        taken = {source.column for source in mapped.values()}
        return {
            name: ColumnSource(column)
            for name, pattern in (patterns | _OTHERS).items()
            if name not in mapped and (column := records.column(pattern)) is not None and column not in taken
        }

    def _mapped(self, target: str) -> ColumnSource:
        if looks_numeric(target):
            return ColumnSource(None, Numbers(self.records.decimal)(target))
        headed = self.records.headed
        column = column_named(headed.columns, target.removeprefix("-"), "map", self.records.name)
        return ColumnSource(column.index, -1.0 if target.startswith("-") else 1.0)

    def _gain_or_loss(self, mapped: Mapping[str, ColumnSource]) -> dict[str, ColumnSource]:
        records = self.records
        found = self._first("chose_a", _ACCEPTED) | self._first("b1", ["cert|(?:certain|sure|safe)(?: amount)?"])
        gain, loss = (records.column(form) or 0 for form in GAIN_OR_LOSS.values())
        if "b1" in found and "b1" not in mapped:
            # Where nothing can be gained the sure amount is a loss, if `type` says so or the file writes no signs.
            sure, kind = records.numbers(found["b1"].column or 0), records.column("(?:trial )?type")
            is_loss = np.full(len(sure), (records.numbers(loss) > 0).any() and not (sure < 0).any())
            if kind is not None and records.rows:
                is_loss |= [bool(re.match(r"[-−]1|loss", str(cell).strip(), re.I)) for cell in records.cells(kind)]
            is_loss &= (records.numbers(gain) == 0) & (records.numbers(loss) != 0) & (sure > 0)
            found["b1"] = ColumnSource(found["b1"].column, np.where(is_loss, -1.0, 1.0) if is_loss.any() else 1.0)
        if "a1" in mapped:
            return found
        odds = list(filter(re.compile(r"\bprob|chance|\bp(?: ?(?:gain|win|loss))?$").search, records.headed.labels))
        if odds and not mapped.keys() & {"pa1", "pa2"}:
            mend = "say whose chance it is, as with --map pa1=COLUMN"
            raise InputError(f"{records.name} has a column '{odds[0]}'; {mend}")
        losses = records.numbers(loss)
        if (losses > 0).any() and "a2" not in mapped:
            records.refuse(losses < 0, "some losses have a minus sign and others none; write them alike, or use --map")
        found |= {"a1": ColumnSource(gain), "a2": ColumnSource(loss, -1.0 if (losses > 0).any() else 1.0)}
        return found if "pa2" in mapped else found | {"pa1": ColumnSource(None, 0.5)}

    def column(self, name: str) -> int | None:
        return self.sources[name].column if name in self.sources else None

    def numbers(self, name: str) -> Array:
        """Return a name's figure in each row, with NaN for an empty cell."""
        column, factor = self.sources[name]
        if column is None:
            return np.full(len(self.records.rows), factor)
        unit = unit_in(self.header(name))[0] if name.startswith(("p", "chance", "chose")) else None
        return np.asarray(factor * self.records.numbers(column, unit or 1.0) + 0.0)

    def header(self, name: str) -> str:
        """Return the label of the column that a name stands for, if any."""
        return "" if (column := self.column(name)) is None else self.records.headed.labels[column]

    def _numbered(self, *prefixes: str) -> list[int]:
        matches = (re.fullmatch(_OUTCOME, name) for name in self.sources)
        return sorted({int(match[2]) for match in matches if match and match[1] in prefixes})

    def option(self, amount: str, chance: str, warnings: list[str]) -> Array:
        """Return its amounts and chances, (2, outcomes, N). An option with no column pays nothing."""
        records, numbers = self.records, self._numbered(amount, chance)
        if not numbers:
            return np.array([0.0, 1.0])[:, None, None].repeat(len(records.rows), axis=2)
        if len(numbers) > MOST_OUTCOMES:
            raise InputError(f"{records.name} has options with more than the limit of {MOST_OUTCOMES} outcomes")
        unstated = [number for number in numbers if f"{chance}{number}" not in self.sources]
        if lone := [number for number in numbers if f"{amount}{number}" not in self.sources] + unstated[1:]:
            raise InputError(f"{records.name} has only one of the columns {amount}{lone[0]} and {chance}{lone[0]}")
        stated = [self._outcome(f"{amount}{n}", f"{chance}{n}") for n in numbers if n not in unstated]
        totals = sum((each[1] for each in stated), np.zeros(len(records.rows)))
        are_percentages = totals.max() > 1.5 if unstated else np.allclose(totals, 100, rtol=0.011)
        whole = 100 if are_percentages else 1
        for number in unstated:
            amounts, rest = self.numbers(f"{amount}{number}"), np.maximum(whole - totals, 0).round(12)
            records.refuse(np.isnan(amounts) & (rest > 0), f"{amount}{number} is empty, though it has a probability")
            stated.append(np.nan_to_num([amounts, rest]))
        parts = []
        for number, (amounts, chances) in zip(sorted(numbers, key=unstated.count), stated, strict=True):
            steps, shares = competitions.lottery(records, self.header(f"{amount}{number}"))
            parts.append([amounts + steps * self.sources[f"{amount}{number}"].factor, chances * shares])
        option = np.concatenate(parts, axis=1)
        self._check_totals(option[1] / whole, ", ".join(f"{chance}{number}" for number in numbers), warnings)
        return option

    def _outcome(self, amount: str, chance: str) -> Array:
        """An outcome is left out of a row by leaving both of its cells empty."""
        amounts, chances, refuse = self.numbers(amount), self.numbers(chance), self.records.refuse
        refuse(np.isnan(amounts) & (chances > 0), f"{amount} is empty, though it has a probability")
        refuse(np.isnan(chances) & (np.nan_to_num(amounts) != 0), f"{chance} is empty, though {amount} is not")
        refuse(chances < 0, f"{chance} is below 0; give a probability")
        return np.nan_to_num([amounts, chances])

    def _check_totals(self, chances: Array, names: str, warnings: list[str]) -> None:
        totals = chances.sum(axis=0)
        # Thirds written as 0.33 miss by rounding alone.
        leeway = np.where(np.count_nonzero(chances, axis=0) > 2, 0.0101, 0.0011)
        is_off = np.abs(totals - 1) > leeway
        self.records.refuse(is_off, lambda at: f"the probabilities ({names}) sum to {totals[at]:.4g}, not 1")
        if rounded := np.count_nonzero(np.abs(totals - 1) > 0.0011):
            warnings.append(
                f"In {rounded:,} of the rows {names} sum to a little more or less than 1, and were scaled to it."
            )

    def refuse_a_third_option(self) -> None:
        """A choice among three is no choice between two of them."""
        for side in "cde":
            cells = [] if (column := self.column(f"{side}1")) is None else self.records.cells(column)
            if cells and all(cell in (None, "") or looks_numeric(cell) for cell in cells):
                self.records.refuse(
                    ~np.isnan(self.numbers(f"{side}1")),
                    f"{side}1 is a further option, but the models choose between two. Keep the rows without it, or "
                    "rename the column if it is something else",
                )

    def described(self, amount: str, chance: str) -> str:
        """Return how an option was read."""
        parts = []
        for number in (numbers := self._numbered(amount, chance)):
            odds = self.said(f"{chance}{number}") if f"{chance}{number}" in self.sources else None
            how = f"with the chance {odds}" if odds else "otherwise" if len(numbers) > 1 else "for certain"
            parts.append(f"{self.said(f'{amount}{number}')} {how}")
        return ", ".join(parts[:4]) + ", …" * (len(parts) > 4) if parts else "0 for certain"

    def said(self, name: str) -> str:
        """Return where a name comes from."""
        column, factor = self.sources[name]
        if np.ndim(factor):
            return f"{self.header(name)} (a loss where A cannot gain)"
        return f"{factor:g}" if column is None else "minus " * (factor < 0) + self.records.headed.columns[column].name
