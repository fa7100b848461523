"""The distribution of the future lifetime, by year or month: of one life, or for survivorship (last survivor)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from preferences.arrays import Array, PerCase, checked, distribution, whole
from preferences.batch import Batched
from preferences.errors import InputError, invalid
from preferences.tolerances import ROUNDING
from problems.actuarial.multipliers import (
    EVENLY,
    Scaling,
    Statistic,
    check_statistic,
    fit_multiplier,
    hazards_of,
    scaled_rates,
)
from problems.actuarial.multistate import MOST_STEPS, Multistate, alive_in, for_life
from problems.actuarial.outlooks import hazards_from_chance, hazards_from_median
from problems.actuarial.tables import OLDEST_AGE, LifeTable, survival_from

#: Yearly survival after metastases are found; Dębicka and Heilpern (2020), Example 1.
ILLNESSES = {"lung-cancer": (0.1717, 0.4850, 0.0572)}
# A curve that never reaches 0 is closed once this few are left.
_NEGLIGIBLE = 1e-12
#: A hand that traces a level line strays by this much, but by no more than a fiftieth of those alive or dead.
_SLIP = 0.005


@dataclass(frozen=True, init=False, eq=False)
class Prognosis(Batched):
    """The distribution of the step in which death falls.

    Parameters
    ----------
    death_probabilities : array_like, shape (steps,) or (cases, steps)
        They sum to 1; a rounding error of up to 0.001 is spread over them.
    steps_per_year
        1 or 12.

    Raises
    ------
    ValueError
        For probabilities that do not sum to 1, or an outlook that cannot be met.

    Examples
    --------
    >>> Prognosis.from_yearly_survival([0.5, 0.5]).death_probabilities.tolist()
    [0.5, 0.25, 0.25]
    """

    _death_probabilities: Array
    steps_per_year: int

    def __init__(self, death_probabilities: ArrayLike, steps_per_year: int = 1) -> None:
        rows = np.atleast_2d(distribution("death_probabilities", death_probabilities, tolerance=1e-3))
        self._hold(rows, steps_per_year)

    def _hold(self, rows: Array, steps_per_year: int) -> None:
        if rows.ndim > 2 or steps_per_year not in (1, 12):
            raise InputError("give death_probabilities as (steps,) or (cases, steps), and 1 or 12 steps_per_year")
        while not rows[:, -1].any():
            rows = rows[:, :-1]
        if rows.shape[1] > MOST_STEPS:
            raise InputError(f"the prognosis has {rows.shape[1]:,} steps; the limit is {MOST_STEPS:,}")
        rows.flags.writeable = False
        object.__setattr__(self, "_death_probabilities", rows)
        object.__setattr__(self, "steps_per_year", int(steps_per_year))

    @property
    def death_probabilities(self) -> Array:
        """Shape (steps,), or (cases, steps) for a batch."""
        rows = self._death_probabilities
        return np.asarray(rows[0] if len(rows) == 1 else rows)

    @property
    def times(self) -> Array:
        """The end of each step, in years from now."""
        return np.arange(1, self._death_probabilities.shape[1] + 1) / self.steps_per_year

    @classmethod
    def from_yearly_survival(cls, survival: ArrayLike) -> "Prognosis":
        """Each year's survival given the year before; death is certain in the year after the last."""
        if np.size(survival) == 0:
            return cls([1.0])
        chances = np.atleast_2d(checked("yearly_survival", survival, least=0, most=1)).T
        # A row for each year keeps a large batch contiguous in memory, here and in the solvers.
        deaths = np.ones((len(chances) + 1, *chances.shape[1:]))
        for year, chance in enumerate(chances):
            np.multiply(deaths[year], chance, out=deaths[year + 1])
            deaths[year] -= deaths[year + 1]
        prognosis = object.__new__(cls)  # these need none of the constructor's checks, which are slow on a large batch
        cls._hold(prognosis, deaths.T, 1)
        return prognosis

    @classmethod
    def from_multistate(cls, chain: Multistate, *, steps_per_year: int = 1) -> "Prognosis":
        """The deaths of a chain, whose last matrix continues until all but a billionth have died, or to the oldest age.

        With 12 `steps_per_year`, each of its moves takes a month.
        """
        if not isinstance(chain, Multistate):
            raise invalid("chain", f"is {chain!r}; give a Multistate")
        steps = steps_per_year * (OLDEST_AGE + 1 - whole("age", chain.age, most=OLDEST_AGE))
        return cls(np.abs(np.diff(alive_in(for_life(chain, steps))[:-1], append=0)), steps_per_year)

    @classmethod
    def from_table(
        cls, table: LifeTable, age: int, *, multiplier: float = 1.0, scaling: Scaling = "force", steps_per_year: int = 1
    ) -> "Prognosis":
        """A table selected at `age`, with survival (1−q)^multiplier, or q × multiplier capped at 1."""
        if scaling not in ("force", "q"):
            raise invalid("scaling", f'is {scaling!r}; give "force" or "q"')
        rates = scaled_rates(table.rates(age, age), checked("multiplier", multiplier, above=0), scaling)
        hazards = np.repeat(hazards_of(rates) / steps_per_year, steps_per_year)
        # Death is certain in the table's last year, and is spread evenly over it.
        hazards[-steps_per_year:] = EVENLY[-steps_per_year:]
        return from_hazards(hazards, steps_per_year)

    @classmethod
    def from_life_expectancy(
        cls,
        months: float,
        table: LifeTable | None = None,
        age: int | None = None,
        *,
        statistic: Statistic = "mean",
        scaling: Scaling = "force",
    ) -> "Prognosis":
        """Monthly steps that match a life expectancy: a scaled table, or else a constant force."""
        check_statistic(statistic)
        months = checked("life_expectancy_months", months, above=0.5)
        if table is not None:
            age = whole("age", age)
            multiplier = fit_multiplier(table.rates(age, age), months, statistic, scaling)
            return cls.from_table(table, age, multiplier=multiplier, scaling=scaling, steps_per_year=12)
        checked("life_expectancy_months", months, most=180, hint="A longer one needs a table and an age")
        force = np.log(2) / months if statistic == "median" else np.log1p(1 / (months - 0.5))
        return from_hazards(np.full(min(int(-np.log(_NEGLIGIBLE) / force) + 1, MOST_STEPS), force), 12)

    @classmethod
    def from_doctor(
        cls,
        *,
        course: str,
        age: int,
        sex: str,
        doctor_months: float | Sequence[float] | None = None,
        six_month_survival: float | None = None,
    ) -> "Prognosis":
        """Monthly steps from a doctor's median or range of months, or else from their chance of living six months.

        The `course` is "cancer", "organ-failure" or, for `doctor_months`, "als". No hazard is below the population's.
        """
        if doctor_months is not None and six_month_survival is None:
            return from_hazards(hazards_from_median(doctor_months, course, age, sex), 12)
        if six_month_survival is not None and doctor_months is None:
            return from_hazards(hazards_from_chance(six_month_survival, course, age, sex), 12)
        raise InputError("give either doctor_months or six_month_survival")

    @classmethod
    def from_survival_curve(
        cls,
        survival: ArrayLike,
        years: ArrayLike | None = None,
        *,
        months_since_diagnosis: int = 0,
        relative: bool = False,
        table: LifeTable | None = None,
        age: int | None = None,
    ) -> "Prognosis":
        """Monthly steps from the share alive at `years` (1, 2, …) after diagnosis.

        Past its end the curve keeps the force of its last stretch with deaths, but not less than the table's.
        A `relative` curve is multiplied by the table's survival from today's `age`.
        """
        elapsed = whole("months_since_diagnosis", months_since_diagnosis, most=1200)
        background = np.zeros(12 * OLDEST_AGE)
        if table is not None:
            background = np.repeat(hazards_of(table.rates(whole("age", age), age)) / 12, 12)
        elif relative:
            raise InputError("a relative survival curve needs a table and an age, for the other causes of death")
        hazards, beyond = _curve_hazards(survival, years, elapsed, len(background), relative)
        if relative:
            return from_hazards(hazards + background, 12)
        hazards = np.where(beyond, np.maximum(hazards, background), hazards)
        if table is None:
            if np.exp(-hazards.sum()) > 0.01:
                raise InputError("the survival curve levels off; give a table and an age for the years after it")
            hazards = hazards[: np.searchsorted(np.cumsum(hazards), -np.log(_NEGLIGIBLE)) + 1]
        return from_hazards(hazards, 12)

    def monthly(self) -> "Prognosis":
        """Split each year at a constant force; the last, in which all die, is split evenly."""
        if self.steps_per_year == 12:
            return self
        alive = np.atleast_2d(alive_by_step(self))
        after = np.pad(alive[:, 1:], ((0, 0), (0, 1)))
        staying = np.divide(after, alive, out=np.zeros_like(alive), where=alive > 0)[..., None]
        fractions = np.arange(13) / 12
        curve = np.where(staying > 0, staying**fractions, 1 - fractions)
        return Prognosis((alive[..., None] * np.abs(np.diff(curve))).reshape(len(alive), -1), 12)

    def yearly(self) -> "Prognosis":
        """Sum the months of each year."""
        rows = self._death_probabilities
        return Prognosis(np.add.reduceat(rows, np.arange(0, rows.shape[1], self.steps_per_year), axis=1))

    def last_survivor(self, other: "Prognosis") -> "Prognosis":
        """Return the second death of this life and an independent one, on this prognosis's steps."""
        lives = self, other.monthly() if self.steps_per_year == 12 else other.yearly()
        steps = max(len(life.times) for life in lives)
        deaths = [np.pad(deaths_by_step(life), ((0, steps - len(life.times)), (0, 0))) for life in lives]
        dead = [np.cumsum(each, axis=0) for each in deaths]
        # One dies in this step and the other by its end; summed so, a far tail keeps its digits.
        second = deaths[0] * dead[1] + deaths[1] * np.maximum(dead[0] - deaths[0], 0)
        return LastSurvivor(second.T, *lives)

    def after(self, months: int) -> "Prognosis":
        """Return the monthly prognosis of someone who has lived through the first `months`."""
        rest = np.atleast_2d(self.monthly().death_probabilities)[:, whole("months_since_diagnosis", months) :]
        if not rest.sum(axis=1).all():
            raise invalid("months_since_diagnosis", f"is {months}, past the end of the prognosis; give a longer one")
        return Prognosis(rest / rest.sum(axis=1, keepdims=True), 12)


@dataclass(frozen=True, init=False, eq=False)
class LastSurvivor(Prognosis):
    """The second of two deaths, which remembers each life."""

    insured: Prognosis
    partner: Prognosis

    def __init__(self, death_probabilities: Array, insured: Prognosis, partner: Prognosis) -> None:
        super().__init__(death_probabilities, insured.steps_per_year)
        vars(self).update(insured=insured, partner=partner)

    def monthly(self) -> Prognosis:
        return LastSurvivor(super().monthly().death_probabilities, self.insured.monthly(), self.partner.monthly())


def from_hazards(hazards: Array, steps_per_year: int) -> Prognosis:
    """Return the prognosis with these hazards, but that all die in the last step."""
    rates = np.append(-np.expm1(-hazards[:-1]), 1.0)
    return Prognosis(survival_from(rates)[:-1] * rates, steps_per_year)


def deaths_by_step(prognosis: Prognosis) -> Array:
    """Return the probabilities of death as (steps, cases)."""
    return np.atleast_2d(prognosis.death_probabilities).T


def alive_by_step(prognosis: Prognosis) -> Array:
    """Return the chance to be alive at the start of each step, shaped like the probabilities of death."""
    return np.cumsum(prognosis.death_probabilities[..., ::-1], axis=-1)[..., ::-1]


def with_force_times(prognosis: Prognosis, factor: PerCase) -> Prognosis:
    """Return the same steps with the force of mortality multiplied. Of two lives, that is the insured's alone."""
    if isinstance(prognosis, LastSurvivor):
        return with_force_times(prognosis.insured, factor).last_survivor(prognosis.partner)
    alive = alive_by_step(prognosis) ** np.asarray(factor)[..., None]
    return Prognosis(np.abs(np.diff(alive, append=0)), prognosis.steps_per_year)


def level_from(times: ArrayLike, alive: ArrayLike) -> int:
    """Return the point from which a curve is level; or level but for a slip, over a tenth of its length or more."""
    times, above = np.asarray(times), np.asarray(alive) - (lowest := np.min(alive))
    slip = min(_SLIP, lowest / 50, (1 - lowest) / 50)
    nearly = int(np.argmax(above <= slip))
    is_long = times[-1] - times[nearly] >= times[-1] / 10
    return nearly if is_long else int(np.argmax(above <= ROUNDING))


def _curve_hazards(
    survival: ArrayLike, years: ArrayLike | None, elapsed: int, count: int, relative: bool
) -> tuple[Array, Array]:
    """The hazards of `count` months from `elapsed` on, and which of them lie past the curve's end."""
    alive = np.atleast_1d(checked("survival", survival, least=0, most=1))
    times = np.arange(1.0, len(alive) + 1) if years is None else np.atleast_1d(checked("years", years, least=0))
    if times.shape != alive.shape or (np.diff(times) <= 0).any() or times[-1] == 0:
        raise InputError("give the years of a survival curve in rising order, one for each value")
    if (np.diff(alive) > 0).any():
        raise invalid("survival", "rises; give the share of all patients still alive, or use yearly_survival")
    if years is None and alive[0] == 1:
        raise invalid("survival", "starts at 1, which could be at diagnosis or a year on; give its years too")
    if times[0] > 0:
        times, alive = np.append(0, times), np.append(1, alive)
    elif alive[0] != 1:
        raise invalid("survival", "at year 0 must be 1")
    # A level end holds only censored lives, and does not show a cure. Relative survival can truly level off.
    if not relative and len(np.unique(alive)) > 2:
        times, alive = (each[: level_from(times, alive) + 1] for each in (times, alive))
    months, knots = elapsed + np.arange(count + 1.0), 12 * times
    known = np.count_nonzero(alive)
    logs = np.log(alive[:known])
    curve = np.interp(months, knots[:known], logs)
    if known < len(alive):  # no force takes a curve to 0, so those last deaths are spread evenly
        with np.errstate(divide="ignore"):
            curve += np.log(np.interp(months, knots[known - 1 : known + 1], [1, 0]))
    else:
        # Two deaths that fall close together say little, so the last stretch is at least a tenth of the curve.
        since = min(np.searchsorted(knots, 0.9 * knots[-1] + 1e-9, side="right") - 1, len(knots) - 2)
        curve += np.maximum(months - knots[-1], 0) * (logs[-1] - logs[since]) / (knots[-1] - knots[since])
    if np.isinf(curve[0]):
        raise invalid("months_since_diagnosis", f"is {elapsed}, past the end of the curve; give a longer one")
    return np.abs(np.diff(np.maximum(curve, -1e6))), months[1:] > knots[-1]
