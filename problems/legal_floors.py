"""The least that some US states let a buyer pay a terminally ill seller. The texts date from 2024–25."""

from typing import NamedTuple

_USUAL = {6: 0.80, 12: 0.70, 18: 0.65}
# By state: its name, the fraction of the benefit for a life expectancy under so many months, and the source.
_FLOORS = {
    "VA": ("Virginia", _USUAL | {25: 0.60}, "14VAC5-71-60"),
    "OK": ("Oklahoma", _USUAL | {24: 0.60}, "36 O.S. §4055.9(F)"),
    "AK": ("Alaska", _USUAL | {24: 0.60}, "3 AAC 31.365, a presumption"),
    "MS": ("Mississippi", _USUAL | {24: 0.60, 30: 0.55, 42: 0.50}, "19 Miss. Code R. 2-15.05"),
}


class Floor(NamedTuple):
    """A fraction of the benefit less loans and any retained benefit, and where it is laid down."""

    fraction: float
    state: str
    citation: str


def legal_floor(state: str | None, life_expectancy_months: float) -> Floor | None:
    """Return the floor that applies, if one is known to us."""
    if state not in _FLOORS:
        return None
    name, steps, citation = _FLOORS[state]
    # A life expectancy that was given as 12 must not fall under 12 by rounding.
    fractions = [fraction for under, fraction in steps.items() if round(life_expectancy_months, 4) < under]
    return Floor(fractions[0], name, citation) if fractions else None
