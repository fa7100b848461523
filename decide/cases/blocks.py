"""From the ledger of an in-force illustration to a block of columns for each basis: guaranteed, midpoint or current.

A layout is a string with a letter for each column: those of `COLUMN_CODES`, "y" for years or ages, and "?" for one that
is not known. So "yypsdsd" is a year, an age, a premium, and two blocks of a surrender value and a death benefit.
Every layout that the headings allow is tried, and what could be read in two ways is refused.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from operator import attrgetter

from decide.files.cells.numbers import Numbers, is_blank
from decide.files.cells.workbooks import XLS, ZIPPED
from decide.files.tables.ledgers import (
    Cell,
    Ledger,
    column_code,
    column_codes,
    ledgers_in,
    line_label,
    merged,
    words_of,
)
from preferences.errors import InputError
from problems.actuarial.tables import OLDEST_AGE

Amounts = list[float | None]
_BASES = {"g": "guaranteed", "m": "midpoint", "c": "current", "n": "current"}
_BASIS = re.compile(
    r"\b(?:(?P<n>no[nt] ?(?:guar\w*|gtd))|(?P<g>guar\w*|gtd)|(?P<m>mid ?point|mid|intermediate|alternate)"
    r"|(?P<c>current|curr|assumed|illustrated|projected))\b"
)
#: Shared columns, and then blocks with the same columns in each.
_ALIKE = re.compile(r"[powl]*([^d]*d[^d]*)\1+")
_MOST_WAYS = 200
_NEEDED = (
    "An illustration needs its headings, and a row for each policy year with a surrender value and a death benefit"
)


@dataclass(frozen=True)
class BasisColumns:
    """One basis, with a figure for each row. None is a blank, a dash or the word for a lapse."""

    cash_values: Amounts
    benefits: Amounts
    premiums: Amounts | None
    loans: Amounts | None
    withdraws: bool
    #: Whether the cash values, and the benefits, are headed "net".
    net: tuple[bool, bool]


@dataclass(frozen=True)
class PrintedIllustration:
    """An illustration as it was printed. A lone block with no name is under ""."""

    years: list[int]
    #: "policy year", or "age" or "year" where it has no policy years.
    counted_in: str
    first_age: int | None
    by_basis: dict[str, BasisColumns]
    doubts: list[str] = field(compare=False)


def read_blocks(data: bytes, name: str, sheet: str | None = None, decimal: str | None = None) -> PrintedIllustration:
    found, errors = [], []
    for ledger in ledgers_in(data, name, sheet) if data.strip() else ():
        try:
            found.append(_LedgerReader(ledger, decimal).read())
        except InputError as error:
            errors.append(error)
        if not data.startswith((ZIPPED, XLS)) and (found or (len(ledger.headings()) and _has_cells(ledger))):
            break
    if not found:
        raise errors[0] if errors else InputError(f"no rows of years with figures were found in {name}. {_NEEDED}")
    if any(other != found[0] for other in found):
        raise InputError(f"{name} has an illustration on several sheets; choose one with `sheet` (--sheet)")
    return found[0]


def _has_cells(ledger: Ledger) -> bool:
    return not ledger.spaced and max(map(len, ledger.headings())) == max(len(ledger.lines[at]) for at in ledger.rows)


def is_illustration(data: bytes, name: str, sheet: str | None) -> bool:
    """Return whether a file's headings are those of an illustration, even one that cannot be read."""
    headings = (line_label(" ".join(map(words_of, each.headings()))) for each in ledgers_in(data, name, sheet))
    return any("benefit" in words and set("sc") & set(column_codes(words)) for words in headings)


def _names_in(words: str) -> str:
    return "".join(match.lastgroup or "" for match in _BASIS.finditer(line_label(words)))


def _order(names: str, count: int) -> tuple[str, ...] | None:
    """The bases of `count` blocks. "Non-guaranteed" may be a block's name, or only the start of one."""
    for letters in (names, re.sub("n(?=[mc])", "", names), re.sub("(?<=[mc])n", "", names)):
        bases = [basis for basis, _ in groupby(_BASES[letter] for letter in letters)]
        if len(set(bases)) == count and bases == bases[:count] * (len(bases) // count):
            return tuple(bases[:count])
    return None


def _is_aligned(row: list[Cell]) -> bool:
    """Whether the spaces between the figures have been kept, so that their places mean something."""
    return any(right.start > left.end + 1 for left, right in pairwise(row))


def _places(kinds: str, wanted: str) -> list[int]:
    return [at for at, kind in enumerate(kinds) if kind in wanted]


class _LedgerReader:
    def __init__(self, ledger: Ledger, decimal: str | None) -> None:
        self.ledger, self.rows = ledger, [ledger.lines[at] for at in ledger.rows]
        self.headings = [words_of(line) for line in ledger.headings()]
        self.words = line_label(" ".join(self.headings))
        texts = [text for row in self.rows for text, _, _ in row]
        # Money has no third decimal, so 9,000 and 9.000 are both thousands.
        usual = "comma" if any(re.search(r"\d\.\d{3}$", text) for text in texts) else "point"
        self.number = Numbers(Numbers.judged_by(texts, decimal, True).decimal or usual)
        if ledger.spaced:
            self.columns = max(self.rows, key=len)
        else:
            self.columns = [Cell("", at, at + 1) for at in range(max(row[-1].end for row in self.rows))]
        self.doubts: list[str] = []

    def refusal(self, problem: str, needed: str = _NEEDED) -> InputError:
        seen = " / ".join(self.headings)[-300:]
        return InputError(
            f"{problem}. " + (f'The headings are "{seen}". ' if seen else "It has no headings. ") + needed
        )

    def read(self) -> PrintedIllustration:
        """By the places of the headings if they have any, and else by their order."""
        kinds = set(column_codes(self.words))
        if "d" not in kinds or not kinds & set("sc") or not re.search(r"\b(years?|yr|age|duration)\b", self.words):
            raise self.refusal("no columns of years, surrender values and death benefits were found")
        if len(self.rows) > 2 * OLDEST_AGE or len(self.columns) > 40:
            raise self.refusal("the table has too many rows or columns for one illustration")
        if any(re.search(r"in thousands|\b000s\b", line_label(words_of(line))) for line in self.ledger.lines):
            raise self.refusal("the amounts are in thousands", "Give them in full")
        self.check_pages()
        self.counters = self.counting_columns()
        errors = []
        for layouts in (self.by_place(), self.by_order()):
            found = []
            for layout, stacks in layouts:
                try:
                    found.append(self.blocks(layout, stacks))
                except InputError as error:
                    errors.append(error)
            if found and all(other == found[0] for other in found):
                return found[0]
        if errors and not found:
            raise errors[0]
        raise self.refusal(
            f"the headings cannot be matched to the {len(self.columns)} columns of figures",
            "Put each column's whole heading on one line, or copy the table from a spreadsheet",
        )

    def check_pages(self) -> None:
        for line in filter(self.ledger.is_heading, self.ledger.lines[self.ledger.rows[0] : self.ledger.rows[-1]]):
            words = line_label(words_of(line))
            if any(words != first and sorted(words) == sorted(first) for first in map(line_label, self.headings)):
                raise self.refusal("a later page has its columns in another order", "Give pages that are alike")

    def figure(self, text: str, row: list[Cell]) -> float | None:
        try:
            return None if is_blank(text) else self.number(text)
        except InputError as error:
            raise InputError(f'in the row "{words_of(row)[:80]}", a figure {error}') from None

    def counting_columns(self) -> list[int]:
        """The columns of years and ages, which rise in step."""
        first = 0 if self.ledger.spaced else self.rows[0][0].start
        rows = [row for row in self.rows if not self.ledger.spaced or len(row) == len(self.columns)]
        gaps: dict[int, list[float]] = {}
        for row in rows if len(rows) > 1 else self.rows:
            year = self.figure(row[0].text, row) or 0
            for at, (text, start, _) in enumerate(row):
                if text.isdecimal() and int(text) < 2200:
                    gaps.setdefault(at if self.ledger.spaced else start, []).append(int(text) - year)
        # Far from the years, a figure might keep in step with them by chance, so it takes three rows to count.
        steady = (at for at, each in gaps.items() if len(set(each)) == 1 and (at <= first + 1 or len(each) > 2))
        return sorted({first, *steady})

    def by_place(self) -> Iterator[tuple[str, list[str]]]:
        if self.ledger.spaced and not _is_aligned(self.columns):
            return
        stacks, kinds = self.ledger.stacks(self.columns), ""
        for at, stack in enumerate(stacks):
            kind = "y" if at in self.counters else column_code(stack)
            # "Death benefit" may span a column for each basis.
            spanned = kind == "?" and _BASIS.fullmatch(stack) and kinds[-1:] in ("a", "s", "c", "d")
            kinds += kinds[-1] if spanned else kind
        filled = range(len(stacks)) if self.ledger.spaced else {start for row in self.rows for _, start, _ in row}
        if all(stacks[at] or at in self.counters for at in filled):
            yield kinds, stacks

    def by_order(self) -> Iterator[tuple[str, list[str]]]:
        if not self.ledger.spaced:
            return
        width = len(self.columns) - len(self.counters)
        # "Total Premium" may be one heading, or the tops of two.
        apart = [re.sub(r"(?i)\b(total|accum\w*) (?=prem)", r"\1 and ", line) for line in self.headings]
        readings = {tuple(map(column_codes, lines)) for lines in (self.headings, apart)}
        ways = sorted({kinds for lines in readings for kinds in merged(list(lines), width)})
        ways = list(filter(_ALIKE.fullmatch, ways)) or ways
        in_turn = column_codes(self.words)  # a copy may give one heading after another, a word on each line
        if not ways and len(in_turn) == width:
            ways = [in_turn]
        for kinds in ways if len(ways) <= _MOST_WAYS else ():
            rest = iter(kinds)
            yield "".join("y" if at in self.counters else next(rest) for at in range(len(self.columns))), []

    def bases(self, count: int, stacks: list[str]) -> tuple[str, ...]:
        lines = list(filter(None, map(_names_in, self.headings)))
        if count == 1 and not lines:
            return ("",)
        # "Non-guaranteed" may span "Midpoint" and "Current", on the line below.
        nested = [upper.replace("n", lower) for upper, lower in pairwise(lines) if "g" not in lower]
        placed = _names_in(" ".join(stack for at, stack in enumerate(stacks) if at not in self.counters))
        if all(len(column_codes(line)) < 2 for line in self.headings):
            nested.append("".join(lines))
        is_split = any(re.search(r"\bnon\b(?! guar| gtd)", line_label(line)) for line in self.headings)
        orders = {_order(names, count) for names in [placed, *([] if is_split else [*lines, *nested])]} - {None}
        if len(orders) == 1 and (order := orders.pop()) and (count > 1 or len(set("".join(lines)) - {"n"}) < 2):
            return order
        raise self.refusal(
            f"the table has {count} block{'s' * (count > 1)} of values, and which is guaranteed and which current "
            "cannot be told",
            'Name each block once, in order, on a line above the headings, such as "Guaranteed Current"',
        )

    def blocks(self, kinds: str, stacks: list[str]) -> PrintedIllustration:
        def chosen(wanted: str) -> list[int]:
            """Where each block has such a column twice, the one that is headed "net"."""
            every = _places(kinds, wanted)
            net = [at for at in every if stacks and "net" in stacks[at].split()]
            return net if 2 * len(net) == len(every) else every

        benefits = _places(kinds, "d")
        if len(benefits) > len(set(map(_BASES.get, _names_in(self.words))) or {""}):
            benefits = chosen("d")
        choices = (_places(kinds, "s"), chosen("s"), _places(kinds, "sc"), chosen("c"))
        cash = next((each for each in choices if len(each) == len(benefits)), None)
        turns = "".join("s" if at in (cash or ()) else "d" for at in sorted([*(cash or ()), *benefits]))
        if not cash or not re.fullmatch("(sd)+|(ds)+|s+d+|d+s+", turns):
            raise self.refusal("its surrender values and death benefits do not come in pairs")
        bases = self.bases(len(cash), stacks)
        table = self.table(kinds, bases)

        def column(kind: str, block: int) -> Amounts | None:
            places = _places(kinds, kind)
            if len(places) == len(bases) > 1 and places[1] > min(cash[0], benefits[0]):
                return table[places[block]]
            if any(table[at] != table[places[0]] for at in places):
                what = "premiums" if kind == "p" else "loans"
                raise self.refusal(f"it has several columns of {what} that differ", "Keep only the one that counts")
            return table[places[0]] if places else None

        def is_net(at: int) -> bool:
            return bool(re.search(r"\bnet\b(?! (annual )?(prem|outlay))", stacks[at] if stacks else self.words))

        withdraws = any(any(table[at]) for at in _places(kinds, "w"))
        by_basis = {
            basis: BasisColumns(table[s], table[d], column("p", at), column("l", at), withdraws, (is_net(s), is_net(d)))
            for at, (basis, s, d) in enumerate(zip(bases, cash, benefits, strict=True))
        }
        pairs = list(zip(cash, benefits, strict=True))
        if not stacks and len(accounts := _places(kinds, "av")) == len(cash):
            pairs += zip(cash, accounts, strict=True)
        for lower, upper in pairs:
            if any(high and (low or 0) > 1.01 * high for low, high in zip(table[lower], table[upper], strict=True)):
                raise self.refusal("a surrender value is above the death benefit or the account value beside it")
        totals = {basis: sum(filter(None, block.cash_values)) for basis, block in by_basis.items()}
        is_upside_down = "current" in totals and totals.get("guaranteed", 0) > totals["current"]
        if is_upside_down and by_basis["guaranteed"].premiums == by_basis["current"].premiums:
            raise self.refusal(
                "the guaranteed values are above the current ones on the same premiums",
                "Check that each block's name stands over its own columns",
            )
        doubt = "The guaranteed values are above the current ones, which is unusual; check which block is which."
        return PrintedIllustration(
            *self.years(table), by_basis, [*self.doubts, doubt] if is_upside_down else self.doubts
        )

    def years(self, table: list[Amounts]) -> tuple[list[int], str, int | None]:
        years = [int(year or 0) for year in table[self.counters[0]]]
        for year, following in pairwise(years):
            if not year < following <= years[0] + OLDEST_AGE:
                raise InputError(
                    f"year {following} follows year {year}; give one illustration, with its years in order"
                )
        starts = sorted(
            next((int(count) - year for count, year in zip(table[at], years, strict=True) if count), 0) + years[0]
            for at in self.counters
        )
        small = [start for start in starts if start <= OLDEST_AGE]
        has_ages = re.search(r"\bage\b", self.words) and small
        age = small.pop() if has_ages else None
        counted_in, start = ("policy year", small[0]) if small else ("age", age) if age else ("year", years[0])
        return [year - years[0] + start for year in years], counted_in, age

    def table(self, kinds: str, bases: tuple[str, ...]) -> list[Amounts]:
        """The figures by column. A row that a new page repeats counts once."""
        rows: list[Amounts] = []
        full = self.columns
        for row in self.rows:
            if not self.ledger.spaced:
                texts = {start: text for text, start, _ in row}
            elif len(row) == len(full):
                full, texts = row, {at: text for at, (text, _, _) in enumerate(row)}
            else:
                texts = self.with_blanks(row, full, kinds, bases)
            figures = [None if kind in "o?" else self.figure(texts.get(at, ""), row) for at, kind in enumerate(kinds)]
            if figures not in rows[-1:]:
                rows.append(figures)
        return [list(column) for column in zip(*rows, strict=True)]

    def with_blanks(self, row: list[Cell], full: list[Cell], kinds: str, bases: tuple[str, ...]) -> dict[int, str]:
        """Place a short row's figures under those of a full one, or else leave out the blocks that lapse first."""
        cells = [cell for cell in row if not is_blank(cell.text)]
        if _is_aligned(full):
            for edge in (attrgetter("end"), attrgetter("start")):
                columns = {edge(cell): at for at, cell in enumerate(full)}
                if all(edge(cell) in columns for cell in cells):
                    return {columns[edge(cell)]: cell.text for cell in cells}
        benefits = {self.columns[at].text for at in _places(kinds, "d")} - {"0", "$0"}
        lapsing = sorted(range(len(bases)), key=lambda at: ("guaranteed", "midpoint", "current", "").index(bases[at]))
        for count in range(1, len(bases) + 1):
            for blank in ("avscd", "avscdlw", "avscdlwp"):
                each = [places for kind in blank if len(places := _places(kinds, kind)) == len(bases)]
                gone = {places[at] for places in each for at in lapsing[:count]}
                left = [at for at in range(len(kinds)) if at not in gone]
                if len(cells) <= len(self.counters):
                    left = self.counters[: len(cells)]
                texts = {at: text for at, (text, _, _) in zip(left, cells, strict=False)}
                if len(left) == len(cells) and not any(texts[at] in benefits for at in left if kinds[at] != "d"):
                    if count < len(bases) and len(cells) > len(self.counters):
                        self.doubts = [
                            "Where a row is short of figures, the guaranteed values are taken to be missing."
                        ]
                    return texts
        raise InputError(
            f'the row "{words_of(row)[:80]}" has {len(row)} entries where others have {len(full)}, and which are '
            "missing cannot be told; put a 0 in each empty place"
        )
