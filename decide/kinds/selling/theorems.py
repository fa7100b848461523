"""Theorems 1 and 2 of Dębicka and Heilpern (2020), with the corrections in docs/mathematics.md."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from decide.solvers.optima import level_pieces, settle
from decide.solvers.solution import Solution
from preferences import Linear, Power, Prospect
from preferences.arrays import Array, PerCase
from preferences.preference import doubted_powers, is_rank_dependent
from preferences.ranking import weights_in_order
from preferences.tolerances import NOISE, TINY
from preferences.utilities import has_two_curvatures
from problems import Resale
from problems.actuarial.policies import is_plain, premium_this_year
from problems.actuarial.prognosis import deaths_by_step
from problems.objective import Objective, ends_of
from problems.resale import Seller
from problems.sale_flows import Discounting, present_values

#: The value as a function of the share, its interior peak, and the size of its terms.
Formula = tuple[Callable[[Array], Array], Array, PerCase]


def obstacle(problem: Resale) -> str | None:
    """Return why the theorems cover no case of this problem, if so."""
    reasons = {
        "the theorems cover linear, shifted power and prospect utility only": (
            type(problem.preference.utility) not in (Linear, Power, Prospect)
        ),
        "the theorems cover rank dependence only, and not disappointment or your own criterion": (
            not is_rank_dependent(problem.preference)
        ),
        "the theorems need one prognosis, with no ambiguity": bool(doubted_powers(problem.preference)),
        "the theorems need the cash-flows basis": problem.preference.basis != "cash-flows",
        "the theorems need yearly steps": problem.prognosis.steps_per_year != 1,
        "the theorems need a level premium": not _is_level(problem.policy.premium_pattern),
        "the theorems need whole life with no loan or account": not is_plain(problem.policy),
        "the theorems need the premiums to be shared": problem.buyer_pays_all_premiums,
    }
    return next((reason for reason, holds in reasons.items() if holds), None)


def _is_level(pattern: object) -> bool:
    multiples = np.array(pattern)
    return bool(np.all((multiples == multiples[0]) | (multiples == 0)))


@dataclass(frozen=True)
class Theorems:
    """The closed forms for a batch that has no `obstacle`. The letters are the paper's."""

    problem: Resale

    @cached_property
    def _p(self) -> PerCase:
        return premium_this_year(self.problem.policy)

    @cached_property
    def _shape(self) -> tuple[PerCase, PerCase]:
        """The curvature β and the loss aversion λ."""
        utility = self.problem.preference.utility
        return getattr(utility, "curvature", 1.0), getattr(utility, "loss_aversion", 1.0)

    @cached_property
    def _by_scenario(self) -> tuple[Array, Array]:
        """For each year of death, the discounts of the later premiums and of the weighted bequest."""
        problem = self.problem
        premiums, benefit = present_values(
            problem.policy, problem.prognosis, Discounting(problem.discount_rate, problem.preference.present_bias)
        )
        after_today = premiums / (problem.policy.premium_pattern[0] or 1.0) - (premiums[0] > 0)
        return after_today, benefit * problem.bequest_weight

    @cached_property
    def _a_p_and_a_c(self) -> tuple[Array, ...]:
        weights = weights_in_order(self.problem.preference.weighting, deaths_by_step(self.problem.prognosis))
        return tuple(np.einsum("s...,s...->...", weights, discounts) for discounts in self._by_scenario)

    @cached_property
    def _raised(self) -> tuple[PerCase, PerCase]:
        """c^β and λp^β."""
        beta, aversion = self._shape
        return self.problem.policy.benefit**beta, aversion * self._p**beta

    def unmet(self) -> dict[str, Array]:
        """Return each further condition with the cases that fail it."""
        problem, preference = self.problem, self.problem.preference
        failures = {
            "the theorems need a curvature of at most 1": np.asarray(self._shape[0]) > 1,
            "the theorems need one curvature for gains and losses": has_two_curvatures(preference.utility),
            "the theorems need a discount rate of at least 0": np.asarray(problem.discount_rate) < 0,
            "the theorems need a present bias of at most 1": np.asarray(preference.present_bias) > 1,
        }
        if isinstance(preference.utility, Power) and preference.utility.wealth is not None:
            failures["Theorem 1 needs a wealth equal to the premium"] = np.asarray(preference.utility.wealth != self._p)
        if isinstance(preference.utility, Prospect) or preference.loss_weighting is not None:
            (premiums, bequest), (gain, loss) = self._by_scenario, self._raised
            reason = "Theorem 2 needs no scenario to be a loss, but the premiums can outweigh the benefit"
            failures[reason] = bequest[-1] * gain <= loss * (1 + premiums[-1])
        if isinstance(preference.utility, Power) and preference.loss_weighting is not None:
            failures["Theorem 1 has no separate weighting of losses"] = np.array(True)
        return {reason: failed for reason, failed in failures.items() if failed.any()}

    def solve(self) -> Solution:
        """Return the optima of a batch with nothing `unmet`."""
        problem, seller = self.problem, Seller(self.problem)
        ends = ends_of(seller.bounds(problem.price), seller.cases)
        slope = seller.selling(1.0, problem.price).proceeds + self._p
        shifted = isinstance(problem.preference.utility, Power)
        function, peak, size = self._theorem_1(slope) if shifted else self._theorem_2(slope)
        objective = Objective(function, ends, ends[:0], seller.isolated(), NOISE * size)
        linear = np.asarray(self._shape[0]) == 1
        if not linear.any():
            # Left of the kink the only stationary point, α₁, is a minimum, so the low end stands for that piece.
            points = np.clip(peak, *ends)[None] if shifted else np.array([ends[0], np.clip(peak, *ends)])
            return settle(objective, "closed-form", points, function(points), None)
        kink = np.clip(np.where(self._shape[1] == 1, 0, self._p / np.maximum(slope, TINY)), *ends)
        points = np.array([ends[0], np.where(linear, kink, np.clip(peak, *ends)), ends[1]])
        values = function(points)
        pieces = level_pieces(objective, points, np.where(linear, values, -np.inf))
        return settle(objective, "closed-form", points, values, pieces)

    def _odds(self, numerator: PerCase, denominator: PerCase) -> Array:
        """(numerator / denominator)^(1/(1−β)), which may be 0 or inf but never NaN."""
        with np.errstate(all="ignore"):
            ratio = numerator / np.maximum(denominator, TINY)
            return np.asarray(ratio ** (1 / np.maximum(1 - self._shape[0], TINY)))

    def _theorem_1(self, slope: PerCase) -> Formula:
        (a_p, a_c), beta, c, p = self._a_p_and_a_c, self._shape[0], self.problem.policy.benefit, self._p
        p_beta = p**beta
        sold, constant = slope**beta + p_beta * a_p, p_beta * (1 + a_p + a_c)

        def value(share: Array) -> Array:
            return np.asarray(share**beta * sold + ((1 - share) * c + p) ** beta * a_c - constant)

        return value, (c + p) / (c + self._odds(c * a_c, sold)), sold + constant

    def _theorem_2(self, slope: PerCase) -> Formula:
        (a_p, a_c), (beta, aversion), (gain, loss), p = self._a_p_and_a_c, self._shape, self._raised, self._p
        b = a_c * gain - a_p * loss

        def value(share: Array) -> Array:
            cash = share * slope - p
            return np.asarray(np.abs(cash) ** beta * np.where(cash < 0, -aversion, 1.0) + (1 - share) ** beta * b)

        # At the peak α₂, the cash now is this many times the share that is kept.
        cash_per_kept = self._odds(slope, b)
        kept = (slope - p) / np.maximum(slope + cash_per_kept, TINY)
        return value, np.where(slope > 0, 1 - kept, 0.0), a_c * gain + loss
