"""What else a household has, and whom the insured leaves: credit, a home with its reverse mortgage, and a survivor."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from preferences.arrays import check_field, check_optional, whole
from preferences.errors import conflict, invalid, missing
from problems.actuarial import Prognosis
from problems.actuarial.policies import RATE_HINT
from problems.actuarial.tables import parse_sex
from problems.household import check_flows

REVERSE_MORTGAGE = "reverse-mortgage"
#: HUD's principal limit factors for a home equity conversion mortgage, by the youngest age, from a second-hand copy.
_AGES, _FACTORS = (62, 70, 80, 90), (0.29, 0.35, 0.43, 0.57)
#: The highest value that counts, in dollars in 2026; and the usual costs and rate.
_MOST_VALUE, _FEE_SHARE, _FIXED_FEE, _RATE = 1_249_125, 0.02, 8000, 0.075
_OLDEST = 115


@dataclass(frozen=True, kw_only=True)
class Credit:
    """Anyone who would lend: a card, a relative, or a line on the home. Give it to `Advice`.

    Parameters
    ----------
    name
        What the plan calls it.
    limit, rate
        The most that may be owed, and the yearly interest.
    fee
        Joins the balance when a step opens the line.
    balance
        What is owed today. A line with a balance is open from the start.
    premiums_only
        It pays the premiums, as children might, and is repaid from the estate.
    on_home
        It is secured on the `Home`, and comes off that alone.

    Raises
    ------
    ValueError
        For a number outside its range, or a line that is of both kinds.

    Examples
    --------
    >>> Credit(name="Children", limit=100_000, rate=0.04, premiums_only=True).balance
    0.0
    """

    name: str
    limit: float
    rate: float
    fee: float = 0.0
    balance: float = 0.0
    premiums_only: bool = False
    on_home: bool = False

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and self.name.strip()):
            raise missing("name", "give each line of credit a name")
        check_optional(self, "fee", "balance", least=0)
        check_field(self, "limit", least=0)
        check_field(self, "rate", least=0, below=1, hint=RATE_HINT)
        if self.premiums_only and self.on_home:
            raise conflict("premiums_only", "does not go with on_home; give two lines, or remove one of them")


@dataclass(frozen=True, kw_only=True)
class Home:
    """The home. Its value less the mortgage is part of the estate, and both stay level. Give it to `Advice`.

    Parameters
    ----------
    value, mortgage
        What it is worth, and what is owed on it.
    reverse_mortgage
        Whether a plan may use an estimated reverse mortgage.
    owner_age
        The insured's age, or a partner's if that is less. Without it there is no such estimate.

    Raises
    ------
    ValueError
        For a number outside its range, or a mortgage above the value.

    Examples
    --------
    >>> Home(value=400_000, mortgage=50_000, owner_age=78).reverse_mortgage
    True
    """

    value: float
    mortgage: float = 0.0
    reverse_mortgage: bool = True
    owner_age: int | None = None

    def __post_init__(self) -> None:
        check_field(self, "value", above=0)
        check_field(self, "mortgage", least=0)
        check_optional(self, "owner_age", least=0, most=150)
        if self.mortgage > self.value:
            raise conflict("mortgage", "is above home.value; check both, or leave out a home that has no equity")


@dataclass(frozen=True, kw_only=True)
class Survivor:
    """The spouse or the dependants who will live on what is left. Give it to `Advice`.

    Parameters
    ----------
    income, spending
        After the insured's death: a year's, or one for each year from today, whose last entry continues.
    income_growth, spending_growth
        By default, the household's.
    age, sex, prognosis
        For a spouse, who lives as long as the general population unless there is a `Prognosis`.
    years
        For dependants: how long from today the need lasts.

    Raises
    ------
    ValueError
        For a number outside its range, or unless it is either a spouse or dependants.

    Examples
    --------
    >>> Survivor(age=74, sex="female", income=28_000, spending=46_000).years is None
    True
    """

    income: float | Sequence[float]
    spending: float | Sequence[float]
    income_growth: float | None = None
    spending_growth: float | None = None
    age: int | None = None
    sex: str | None = None
    prognosis: Prognosis | None = None
    years: float | None = None

    def __post_init__(self) -> None:
        check_flows(self)
        check_optional(self, "years", above=0, most=_OLDEST)
        of_a_spouse = [name for name in ("age", "sex", "prognosis") if getattr(self, name) is not None]
        if self.years is not None and of_a_spouse:
            raise conflict(
                "years", f"is for dependants, and survivor.{of_a_spouse[0]} for a spouse; remove one of them"
            )
        if self.age is not None:
            object.__setattr__(self, "age", whole("age", self.age, most=_OLDEST))
        if self.sex is not None:
            if (sex := parse_sex(str(self.sex))) is None:
                raise invalid("sex", f'is {self.sex!r}; give "male" or "female"')
            object.__setattr__(self, "sex", sex)
        if not isinstance(self.prognosis, Prognosis | None):
            raise invalid("prognosis", f"is {self.prognosis!r}; give a Prognosis")
        if self.years is None and self.prognosis is None and None in (self.age, self.sex):
            absent = "age" if self.age is None else "sex"
            raise missing(absent, "give a spouse's age and sex, or the years that dependants need")


def is_a_spouse(survivor: Survivor | None) -> bool:
    """Return whether there is a survivor, and not dependants."""
    return survivor is not None and survivor.years is None


def equity(home: Home | None) -> float:
    return home.value - home.mortgage if home else 0.0


def estimated_reverse_mortgage(home: Home, survivor: Survivor | None) -> Credit | None:
    """Return the line that the youngest could expect, if they are old enough and it would leave anything."""
    if not home.reverse_mortgage or home.owner_age is None:
        return None
    youngest = min(home.owner_age, survivor.age if survivor and survivor.age is not None else np.inf)
    value = min(home.value, _MOST_VALUE)
    limit, fee = float(np.interp(youngest, _AGES, _FACTORS)) * value - home.mortgage, _FEE_SHARE * value + _FIXED_FEE
    if youngest < _AGES[0] or limit <= fee:
        return None
    return Credit(name=REVERSE_MORTGAGE, limit=limit, rate=_RATE, fee=fee, on_home=True)
