"""Life tables, ultimate or select-and-ultimate, and other yearly rates by age."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from preferences.arrays import Array, checked, whole
from preferences.errors import InputError

OLDEST_AGE = 150
#: How fast the force of mortality grows in a year of old age, and the age at which a table that is carried on ends.
_AGEING, _CARRIED_TO = 0.1, 120
_SEX_WORDS = {
    "male": r"m|males?|man|men|masculine|männer|männlich|mannen|hommes|hombres|homens|maschi|mężczyźni",
    "female": r"f|w|females?|woman|women|feminine|frauen|weiblich|vrouwen|femmes|mujeres|mulheres|femmine|kobiety",
}


def parse_sex(text: str) -> str | None:
    """Return "male" or "female" for the usual ways to write them."""
    word = text.strip().lower()
    return next((sex for sex, pattern in _SEX_WORDS.items() if re.fullmatch(pattern, word)), None)


def sex_named_in(title: str) -> str | None:
    """Return the sex that a title names, if it names exactly one."""
    sexes = {parse_sex(word) for word in re.findall(r"[^\W\d_]{3,}", title)} - {None}
    return sexes.pop() if len(sexes) == 1 and not re.search(r"unisex|blend|%", title.lower()) else None


def _probabilities(values: ArrayLike, first_age: int, name: str) -> Array:
    rates = np.atleast_1d(checked(f"a rate of {name}", values))
    if rates.ndim != 1 or first_age + len(rates) > OLDEST_AGE + 1:
        raise InputError(f"{name} must have one rate for each age, up to {OLDEST_AGE} at most")
    if (wrong := (rates < 0) | (rates > 1)).any():
        index = wrong.argmax()
        raise InputError(
            f"{name} has {rates[index]:g} at age {first_age + index}; a probability lies between 0 and 1. "
            "If the rates are per mille or per cent, say so in the header"
        )
    rates.flags.writeable = False
    return rates


@dataclass(frozen=True, eq=False)
class LifeTable:
    """Yearly probabilities of death, or of another event, by whole age.

    Parameters
    ----------
    q : array_like, shape (ages,)
        The ultimate rates, from `first_age` on.
    first_age, name
        The age of the first rate, and what messages call the table.
    select
        For each age at selection, the rates of the years that follow it.
    reading, warnings
        For a table from a file: how it was read, and what was doubtful.

    Raises
    ------
    ValueError
        For a rate outside 0 to 1.

    Examples
    --------
    >>> LifeTable.from_survivors([1000, 900, 450], first_age=80).q.round(6).tolist()
    [0.1, 0.5]
    """

    q: Array
    first_age: int = 0
    name: str = "the table"
    select: Mapping[int, Array] = field(default_factory=dict, repr=False)
    reading: str = field(default="", repr=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "first_age", whole("first_age", self.first_age, most=OLDEST_AGE))
        object.__setattr__(self, "q", _probabilities(self.q, self.first_age, self.name))
        select = {int(age): _probabilities(row, int(age), self.name) for age, row in self.select.items()}
        object.__setattr__(self, "select", select)

    @classmethod
    def from_survivors(cls, survivors: ArrayLike, first_age: int = 0, name: str = "the table") -> "LifeTable":
        """Make a table from the numbers alive at each age, l.

        n survivors give n − 1 rates. Only where they die out, or reach 100, is death certain at the last age.
        """
        given = np.atleast_1d(checked(f"a number alive in {name}", survivors, least=0))
        alive = np.trim_zeros(given, "b")
        if len(alive) < 2:
            raise InputError(f"{name} needs survivors at two ages at least")
        if (rises := np.diff(alive) > 0).any():
            raise InputError(f"the survivors of {name} rise after age {first_age + rises.argmax()}; they can only fall")
        is_complete = given[-1] < 1e-3 * given[0] or first_age + len(alive) > 100
        return cls((1 - np.append(alive[1:], 0) / alive)[: None if is_complete else -1], first_age, name)

    @classmethod
    def from_makeham(cls, a: float, b: float, c: float) -> "LifeTable":
        """Make a table for ages 0 to 130 from the force of mortality a + b·c^age."""
        a, b, c = checked("a", a, least=0), checked("b", b, least=0), checked("c", c, above=1, below=2)
        hazard = a + b * c ** np.arange(131.0) * (c - 1) / np.log(c)
        return cls(-np.expm1(-hazard), 0, f"Makeham's law (A = {a:g}, B = {b:g}, c = {c:g})")

    @property
    def ages(self) -> Array:
        """The ages of `q`."""
        return self.first_age + np.arange(len(self.q))

    def rates(self, age: int, selected_at: int | None = None, *, closed: bool = True) -> Array:
        """Return the rates from `age` to the end, where a closed table has q = 1.

        The ultimate rates apply without `selected_at`, and above the last age at selection.
        """
        age = whole("age", age)
        start, rates = self.first_age, self.q
        if selected_at is not None and self.select and selected_at <= max(self.select):
            start, rates = selected_at, self._after_selection(selected_at)
        if not start <= age < start + len(rates):
            raise InputError(f"age {age} is outside {self.name}; give one from {start} to {start + len(rates) - 1}")
        rates = rates[age - start :]
        if not closed:
            return rates
        rates = np.append(rates[:-1], 1.0)
        return rates[: np.argmax(rates == 1) + 1]

    def _after_selection(self, age: int) -> Array:
        if age not in self.select:
            low, high = min(self.select), max(self.select)
            raise InputError(f"{self.name} has no select rates for age {age}; give one from {low} to {high}")
        row = self.select[age]
        if age + len(row) < self.first_age:
            raise InputError(f"{self.name} has no rate for age {age + len(row)} after selection at {age}")
        return np.concatenate([row, self.q[age + len(row) - self.first_age :]])


def rates_for_term(name: str, source: LifeTable | float, age: int, years: int, *, hold: bool = False) -> Array:
    """Return `years` rates from `age` on. With `hold`, a table's last rate applies beyond its end."""
    if not isinstance(source, LifeTable):
        return np.full(years, checked(name, source, least=0, most=1))
    try:
        rates = source.rates(age, age, closed=False)[:years]
    except InputError as error:
        raise InputError(f"{name}: {error}", name) from None
    if len(rates) < years and not hold and rates[-1] < 1:
        raise InputError(
            f"{name}: {source.name} ends at age {age + len(rates) - 1}; "
            f"give rates up to age {age + years - 1}, or a shorter term",
            name,
        )
    return np.pad(rates, (0, years - len(rates)), mode="edge")


def times(source: LifeTable | float, factor: float) -> LifeTable | float:
    """Return rates multiplied by `factor`, and capped at 1."""
    if not isinstance(source, LifeTable):
        return min(source * factor, 1.0)
    select = {age: np.minimum(row * factor, 1) for age, row in source.select.items()}
    return LifeTable(np.minimum(source.q * factor, 1), source.first_age, source.name, select)


def survival_from(rates: Array) -> Array:
    """Return the chance to be alive at the start of each period, and after the last."""
    return np.concatenate([[1.0], np.cumprod(1 - rates)])


def carried_on(table: LifeTable, ages: Array, columns: Sequence[Array]) -> tuple[LifeTable, int] | None:
    """Replace the open group at the last of `ages` by Gompertz rates that keep its expectation of life.

    That is taken from the one of `columns` that agrees with the table's own rates, as complete or as curtate
    expectations. Return the table and that column's place; None if there is none, or it leaves under a year.
    """
    from scipy.optimize import brentq

    open_age, places = int(ages[-1]), ages[ages >= table.first_age] - table.first_age
    closed = table.q[: open_age - table.first_age]
    if len(places) < 3 or len(closed) < places[-1] or (closed == 1).any():
        return None
    alive = survival_from(closed)
    years_left = np.append(np.cumsum((alive[:-1] + alive[1:])[::-1] / 2)[::-1], 0)
    fits = []
    for at, column in enumerate(columns):
        for given in (column[-len(places) :], column[-len(places) :] + 0.5):
            implied = (years_left + alive[-1] * given[-1])[places] / alive[places]
            if given[-1] < given[0] and (error := np.abs(implied - given).max()) < 0.25:
                fits.append((error, at, given[-1]))
    if not fits:
        return None
    _, at, expectation = min(fits)
    if not 1 < expectation < _CARRIED_TO - open_age:
        return None

    def rates(force: float) -> Array:
        return np.append(-np.expm1(-force * np.exp(_AGEING * np.arange(_CARRIED_TO - open_age))), 1.0)

    force = brentq(lambda force: survival_from(rates(force)).sum() - 0.5 - expectation, 0, 10)
    return replace(table, q=np.append(closed, rates(force))), at


def implausibility(ages: Array, rates: Array) -> str | None:
    """Say so if yearly rates of death lie far outside those of any human population."""
    usual = np.minimum(5e-4 + 2.7e-5 * np.exp(0.095 * ages), 0.5)
    judged = (rates < 1) & (ages > 0)
    if (of_adults := judged & (ages >= 30) & (ages <= 90)).sum() > 2:
        judged = of_adults
    if not judged.any():
        return None
    ratios = (rates / usual)[judged]
    at = np.flatnonzero(judged)[np.argsort(ratios)[len(ratios) // 2]]
    if not 1 / 15 < rates[at] / usual[at] < 30:
        return (
            f"a rate of {rates[at]:.3g} at age {ages[at]:g} is far {'below' if rates[at] < usual[at] else 'above'} "
            "the mortality of any population"
        )
    if len(zeros := ages[judged & (rates == 0) & (ages >= 30)]):
        return f"no one dies at age {zeros[0]:g}"
    return None


def cut_short(table: LifeTable, age: int, reaching: float | None = None) -> float:
    """Return the chance to be alive when the table ends. `reaching` is that of its last age, if not its own."""
    closed = table.rates(age, age)
    last = table.rates(age, age, closed=False)[len(closed) - 1]
    # At a great age, q = 1 stands for an open band, all of whom are then counted as dying at once.
    beyond = 1.0 if last == 1 and age + len(closed) > 70 else 1 - last
    return float((survival_from(closed)[-2] if reaching is None else reaching) * beyond)
