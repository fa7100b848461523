"""The flows of a policy, part of which is sold, laid out as distinct amounts and their discounts."""

from dataclasses import dataclass

import numpy as np

from preferences.arrays import Array, PerCase
from preferences.ranking import running_total
from problems.actuarial.policies import Policy, premium_multiples
from problems.actuarial.prognosis import Prognosis


@dataclass(frozen=True)
class Layout:
    """K amounts: each but the last mixes cash and premiums, and the last is the benefit.

    Attributes
    ----------
    cash, premiums : (K - 1, 1, 1)
        How much of today's cash, and how many yearly premiums, each amount holds.
    discounts : (S, K, b)
    """

    cash: Array
    premiums: Array
    discounts: Array

    def amounts(self, cash: PerCase, premium: PerCase, benefit: PerCase) -> Array:
        """Return the amounts (K, G, B) of someone who gets `cash` and `benefit`, and pays `premium`."""
        amounts = np.empty((len(self.cash) + 1, *np.broadcast(cash, premium, benefit, self.cash[0]).shape))
        amounts[:-1] = self.cash * cash - self.premiums * premium
        amounts[-1] = benefit
        return amounts


def present_values(policy: Policy, prognosis: Prognosis, rate: PerCase) -> tuple[Array, Array]:
    """Return, by step of death, the values (S, b) of a yearly premium of 1 and of a benefit of 1."""
    steps, per_year = len(prognosis.times), prognosis.steps_per_year
    factors = np.exp(np.arange(steps + 1.0)[:, None] * (-np.log1p(rate) / per_year))
    instalments = premium_multiples(policy, steps)[np.arange(steps) // per_year, None] / per_year
    return running_total(instalments * factors[:-1]), factors[1:]


def by_present_value(policy: Policy, prognosis: Prognosis, rate: PerCase, bequest_weight: PerCase) -> Layout:
    """Lay the flows out for a utility of their present value: the cash, the premiums, the benefit."""
    premiums, benefit = present_values(policy, prognosis, rate)
    discounts = np.stack(np.broadcast_arrays(1.0, premiums, benefit * bequest_weight), axis=1)
    return Layout(np.reshape([1.0, 0.0], (2, 1, 1)), np.reshape([0.0, 1.0], (2, 1, 1)), discounts)


def by_yearly_total(policy: Policy, prognosis: Prognosis, rate: PerCase, bequest_weight: PerCase) -> Layout:
    """Lay the flows out for a utility of each year's total, dated at the start of that year."""
    per_year = prognosis.steps_per_year
    steps = np.arange(len(prognosis.times))
    year, month = np.divmod(steps, per_year)
    totals = premium_multiples(policy, year[-1] + 1)[year] * ((month + 1) / per_year)
    # The first year's totals also hold today's cash, so they are amounts of their own.
    first, first_column = np.unique(totals[:per_year], return_inverse=True)
    later, later_column = np.unique(totals[per_year:], return_inverse=True)
    kinds, column = np.append(first, later), np.append(first_column, len(first) + later_column)
    benefit = present_values(policy, prognosis, rate)[1] * bequest_weight
    discounts = np.zeros((len(steps), len(kinds) + 1, benefit.shape[1]))
    discounts[steps, column] = (1.0 + rate) ** -year[:, None]
    full_years = np.cumsum(discounts[per_year - 1 :: per_year], axis=0)
    discounts[per_year:] += full_years[year[per_year:] - 1]
    discounts[:, -1] = benefit
    return Layout(1.0 * (np.arange(len(kinds)) < len(first))[:, None, None], kinds[:, None, None], discounts)
