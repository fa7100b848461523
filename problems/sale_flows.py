"""The cash flows of a policy, part of which is sold, laid out as distinct amounts and their discount factors."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from preferences.arrays import Array, PerCase
from preferences.preference import Preference, bias_at, doubted_powers
from preferences.ranking import running_total
from preferences.valuation import Discounts, RunningDiscounts
from problems.actuarial.policies import Policy, benefit_multiples, instalments, is_plain, net_benefit, premium_unit
from problems.actuarial.prognosis import Prognosis, deaths_by_step, with_force_times

#: Up to so many amounts, a product of matrices is quicker than a running sum.
_MOST_WRITTEN_OUT = 40


@dataclass(frozen=True)
class FlowLayout:
    """K amounts: first those that mix cash and premiums, then those of the benefit.

    Attributes
    ----------
    cash, premiums : (n, 1, 1)
        How much of today's cash, and how many units of premium, each of the first holds.
    benefits : (covers, K - n, 1, b)
        The multiple of today's benefit, under each form of cover, that each of the others is.
    """

    cash: Array
    premiums: Array
    benefits: Array
    discounts: Discounts

    def amounts(self, cash: PerCase, premium: PerCase, *benefits: PerCase) -> Array:
        """Return the amounts (K, G, B) of someone who gets `cash` and a benefit of each cover, and pays `premium`."""
        own, first = len(self.cash), self.benefits[0]
        amounts = np.empty((own + len(first), *np.broadcast(cash, premium, *benefits, first[0]).shape))
        amounts[:own] = self.cash * cash - self.premiums * premium
        amounts[own:] = first * benefits[0]
        for multiples, benefit in zip(self.benefits[1:], benefits[1:], strict=False):
            amounts[own:] += multiples * benefit
        return amounts


class Discounting(NamedTuple):
    """A yearly rate, with any present bias."""

    rate: PerCase
    present_bias: PerCase = 1.0

    def factors(self, prognosis: Prognosis) -> Array:
        """Return the discount factors (S + 1, b) of the start of each step, and of the end of the last."""
        steps, per_year = np.arange(len(prognosis.times) + 1.0)[:, None], prognosis.steps_per_year
        factors = np.exp(steps * (-np.log1p(self.rate) / per_year))
        is_biased = np.any(self.present_bias != 1)
        return np.asarray(factors * bias_at(self.present_bias, steps / per_year) if is_biased else factors)

    @property
    def favours_sooner(self) -> bool:
        """Whether a later sum never counts for more."""
        return bool(np.all(np.asarray(self.rate) >= 0) and np.all(np.asarray(self.present_bias) <= 1))


def doubted_deaths(prognosis: Prognosis, preference: Preference) -> list[Array]:
    """Return the chances of death (S, b) under each other prognosis that the preference holds possible."""
    found = [deaths_by_step(with_force_times(prognosis, power)) for power in doubted_powers(preference)]
    return [np.pad(deaths, ((0, len(prognosis.times) - len(deaths)), (0, 0))) for deaths in found]


def present_values(policy: Policy, prognosis: Prognosis, discounting: Discounting) -> tuple[Array, Array]:
    """Return, by step of death, the values (S, b) of a unit of premium and of a net benefit of 1."""
    grid, factors = (len(prognosis.times), prognosis.steps_per_year), discounting.factors(prognosis)
    benefit = factors[1:] if is_plain(policy) else factors[1:] * benefit_multiples(policy, *grid)
    return running_total(instalments(policy, *grid)[:, None] * factors[:-1]), benefit


def expected_values(policy: Policy, prognosis: Prognosis, rate: PerCase) -> tuple[Array, Array]:
    """Return the expected present values (b,) of a policy's whole benefit and of all its premiums."""
    deaths, (premiums, benefit) = deaths_by_step(prognosis), present_values(policy, prognosis, Discounting(rate))
    return net_benefit(policy) * (deaths * benefit).sum(0), premium_unit(policy) * (deaths * premiums).sum(0)


def by_present_value(
    covers: list[Policy], prognosis: Prognosis, discounting: Discounting, bequest_weight: PerCase
) -> FlowLayout:
    """Lay the flows out for a utility of their present value. The premiums are those of the first of `covers`."""
    premiums, benefits = zip(*(present_values(in_force, prognosis, discounting) for in_force in covers), strict=True)
    discounts = np.stack(np.broadcast_arrays(1.0, premiums[0], *(each * bequest_weight for each in benefits)), axis=1)
    cash, premium = np.eye(2)[..., None, None]
    return FlowLayout(cash, premium, np.eye(len(covers))[..., None, None], discounts)


def by_yearly_total(
    covers: list[Policy], prognosis: Prognosis, discounting: Discounting, bequest_weight: PerCase
) -> FlowLayout:
    """The same for a utility of each year's total, dated at the start of that year."""
    steps, per_year = len(prognosis.times), prognosis.steps_per_year
    year, factors = np.arange(steps) // per_year, discounting.factors(prognosis)
    paid = np.pad(instalments(covers[0], steps, per_year), (0, -steps % per_year))
    totals = paid.reshape(-1, per_year).cumsum(axis=1).ravel()[:steps]
    # The first year's totals also hold today's cash, so they are amounts of their own.
    first, first_column = np.unique(totals[:per_year], return_inverse=True)
    later, later_column = np.unique(totals[per_year:], return_inverse=True)
    own = len(first) + len(later)
    multiples = np.stack(
        np.broadcast_arrays(*(benefit_multiples(in_force, steps, per_year) for in_force in covers)), axis=1
    )
    benefits, benefit_column = np.unique(multiples, axis=0, return_inverse=True)
    both = np.array(np.broadcast_arrays(factors[year * per_year], factors[1:] * bequest_weight))
    columns = np.array([np.append(first_column, len(first) + later_column), own + benefit_column.ravel()])
    discounts = RunningDiscounts(columns, both, per_year, (steps, own + len(benefits), both.shape[-1]))
    return FlowLayout(
        1.0 * (np.arange(own) < len(first))[:, None, None],
        np.append(first, later)[:, None, None],
        benefits.swapaxes(0, 1)[:, :, None],
        discounts.written_out() if discounts.shape[1] <= _MOST_WRITTEN_OUT else discounts,
    )
