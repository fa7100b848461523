"""Minimum viatical payouts: the least that some US states let a buyer pay. The texts date from 2024–25."""

from math import inf
from typing import NamedTuple

import numpy as np

from problems.actuarial import Policy
from problems.actuarial.policies import net_benefit
from problems.in_force import InForce
from problems.states import STATES
from problems.thresholds import ILL_IN_LAW_MONTHS

_USUAL: dict[float, float] = {6: 0.80, 12: 0.70, 18: 0.65}
#: By state: the fraction of the benefit for a life expectancy under so many months, and the source.
_FLOORS: dict[str, tuple[dict[float, float], str]] = {
    "VA": ({**_USUAL, 25: 0.60, inf: 0.0}, "14VAC5-71-60"),
    "OK": ({**_USUAL, 24: 0.60}, "36 O.S. §4055.9(F)"),
    "AK": ({**_USUAL, 24: 0.60}, "3 AAC 31.365, a presumption"),
    "MS": ({**_USUAL, 24: 0.60, 30: 0.55, 42: 0.50}, "19 Miss. Code R. 2-15.05"),
    "ME": ({6: 0.81, 12: 0.77, 18: 0.74, 24: 0.70, inf: 0.55}, "02-031 C.M.R. ch. 931, §5"),
    # Two of Montana's bands claim exactly 24 months, and the seller gets the higher.
    "MT": ({**_USUAL, 24.0001: 0.60, inf: 0.50}, "Mont. Admin. R. 6.6.8507"),
}
#: Under so many months, Maine lets the buyer take off the premiums that fall due within the life expectancy.
_PREMIUMS_COME_OFF_IN_MAINE = 30
_CAVEATS = {
    "MT": "We have Montana's rule only second-hand, as the trade body LISA quotes it, undated and without one "
    "exception. It is lower for a seller who is not terminally ill.",
    "VA": "Virginia's percentages may be cut by 5% if A.M. Best rates the insurer below its top four classes.",
}


class Floor(NamedTuple):
    """A rule as it applies to one policy, and where it is laid down."""

    state: str
    citation: str
    benefit: float
    #: Of the benefit less loans and any retained benefit; 0 where the rule is what the insurer would pay instead.
    fraction: float
    premiums_off: float
    from_the_insurer: float
    caveat: str
    is_second_hand: bool
    #: Whether the outlook is so long that the seller may not be ill in the rule's sense.
    may_not_apply: bool

    def least(self, retained: float = 0.0) -> float:
        """Return what the seller must receive."""
        sold = max(1 - retained / self.benefit, 0.0)
        return sold * max(self.fraction * self.benefit - self.premiums_off, self.from_the_insurer)


def legal_floor(state: str | None, policy: Policy, in_force: InForce) -> Floor | None:
    if state is None or state not in _FLOORS:
        return None
    # A life expectancy that was given as 12 must not fall under 12 by rounding.
    (steps, citation), months = _FLOORS[state], round(in_force.life_expectancy, 4)
    if (fraction := next((fraction for under, fraction in steps.items() if months < under), None)) is None:
        return None
    due = float(in_force.premiums @ np.clip(months - np.arange(len(in_force.premiums)), 0, 1))
    premiums_off = due if state == "ME" and months < _PREMIUMS_COME_OFF_IN_MAINE else 0.0
    instead = 0.0 if fraction else float(max(policy.surrender_value or 0, policy.accelerated_benefit or 0))
    caveat = _CAVEATS.get(state, "") if fraction else ""
    benefit = float(net_benefit(policy))
    may_not_apply = bool(fraction) and months >= ILL_IN_LAW_MONTHS
    return Floor(
        STATES[state], citation, benefit, fraction, premiums_off, instead, caveat, state == "MT", may_not_apply
    )
