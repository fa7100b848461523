"""The field types of a case file, and the base of its sections."""

import re
from decimal import Decimal
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from preferences.errors import InputError
from problems.actuarial.multistate import MOST_STEPS
from problems.actuarial.tables import OLDEST_AGE, parse_sex

T = TypeVar("T")
_PERCENT = r"^\s*([-+]?(?:\d+(?:[.,]\d*)?|\.\d+))\s*%\s*$"


class Section(BaseModel):
    """Refuses unknown keys and numbers that are not finite."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True, defer_build=True)


def _number(value: Any) -> Any:
    if isinstance(value, bool) or (isinstance(value, str) and len(value) > 100):
        raise InputError("give a number")
    if isinstance(value, str) and "," in value:
        raise InputError("write the number without quotes or thousands separators, with a decimal point")
    return value


def _fraction(value: Any) -> Any:
    if isinstance(value, str) and len(value) < 100 and (match := re.match(_PERCENT, value)):
        return float(Decimal(match[1].replace(",", ".")) / 100)
    return _number(value)


def _rate(value: Any) -> Any:
    is_digits = isinstance(value, str) and len(value) < 100 and re.fullmatch(r"\s*-?\d+\.?\d*\s*", value)
    bare = float(value) if is_digits else value
    if type(bare) in (int, float) and 1 <= abs(bare) < 1e6:
        raise InputError(
            f'that would be {100 * float(bare):g}%. For {bare:g}% write {float(bare) / 100:g} or "{bare:g}%"'
        )
    return _fraction(value)


def keyword(text: str) -> str:
    """Return a name as cases know it: in lower case, with hyphens between its words."""
    return re.sub(r"[\s_–]+", "-", text.strip().lower())


def _word(value: Any) -> Any:
    return keyword(value) if isinstance(value, str) else value


def _sex(value: Any) -> Any:
    return (parse_sex(value) if isinstance(value, str) else None) or value


def _or_percent(**limits: float) -> WithJsonSchema:
    return WithJsonSchema({"anyOf": [{"type": "number", **limits}, {"type": "string", "pattern": _PERCENT}]})


Number = Annotated[float, BeforeValidator(_number)]
NumberOrPercent = Annotated[float, BeforeValidator(_fraction), _or_percent()]
Positive = Annotated[float, Field(gt=0, le=1e18), BeforeValidator(_number)]
Amount = Annotated[float, Field(ge=0, le=1e18), BeforeValidator(_number)]
Count = Annotated[int, Field(ge=0), BeforeValidator(_number)]
Years = Annotated[int, Field(ge=1, le=OLDEST_AGE), BeforeValidator(_number)]
Age = Annotated[int, Field(ge=0, le=OLDEST_AGE), BeforeValidator(_number)]
Fraction = Annotated[float, Field(ge=0, le=1), BeforeValidator(_fraction), _or_percent(minimum=0, maximum=1)]
Rate = Annotated[
    float, Field(gt=-0.5, lt=2), BeforeValidator(_rate), _or_percent(exclusiveMinimum=-0.5, exclusiveMaximum=1)
]
Margin = Annotated[float, Field(ge=0, lt=2), BeforeValidator(_rate), _or_percent(minimum=0, exclusiveMaximum=1)]
Sex = Annotated[Literal["male", "female"], BeforeValidator(_sex)]
#: A keyword, in any letter case, with spaces or underscores for its hyphens.
Word = Annotated[T, BeforeValidator(_word)]
#: The name of a column or a group, which may look like a number.
Name = Annotated[str, Field(max_length=300, coerce_numbers_to_str=True)]
#: Columns with a value for each, as a section or as texts such as NAME=VALUE or NAME!=VALUE.
Pairs = dict[str, Name] | Annotated[list[Name], Field(max_length=50)] | Name
Series = Annotated[list[T], Field(max_length=MOST_STEPS)]
MOST_STATES = 40
#: For each state of a chain, its chance of moving to each state: a number, or a list by step.
States = Annotated[
    dict[Name, Annotated[dict[Name, Fraction | Series[Fraction]], Field(max_length=MOST_STATES)]],
    Field(min_length=1, max_length=MOST_STATES),
]


def parse_rate(name: str, value: Any) -> float:
    """Return a rate that was given outside a case, under the same rules."""
    try:
        rate = _rate(value)
    except InputError as error:
        raise InputError(f"{name} is {value}; {error}") from None
    if not isinstance(rate, int | float):
        raise InputError(f"{name} is {value!r}; give a rate such as 0.12 or 12%")
    return float(rate)
