"""What a policy is worth to a buyer, today and in later months."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from preferences.arrays import Array
from problems.actuarial import Policy, Prognosis
from problems.cover import Cover
from problems.households.forms import AS_IT_STANDS, Form, Schedule


@dataclass(frozen=True, eq=False)
class Buyer:
    """A buyer of one policy, who converts it while that is open and worth more."""

    policy: Policy
    prognosis: Prognosis

    def _covers(self, form: Form) -> list[Cover]:
        """The policy with its term; and converted, if it can be."""
        converted = (False,) if self.policy.conversion_premium is None else (False, True)
        return [Schedule(self.policy, self.prognosis, Form(each, form.loan)).to_a_buyer() for each in converted]

    @cached_property
    def _as_it_stands(self) -> list[Cover]:
        return self._covers(AS_IT_STANDS)

    def value(self, force: Array | float, retained: float = 0.0) -> Array:
        """Return its worth today at each force of interest."""
        return np.asarray(np.max([cover.buyers_value(force, retained) for cover in self._as_it_stands], axis=0))

    def later_prices(self, force: float, later_risk: float, form: Form = AS_IT_STANDS) -> Array:
        """Return its worth in each month, given survival to then, with the chance to live on raised to `later_risk`."""
        prices = self._later(self._as_it_stands, force, later_risk, form)
        if form.loan == "grows" or not self.policy.loan:
            return prices
        # What the owner has paid off raises the price by as much, unless the loan would have eaten the policy.
        grown, owed = (Schedule(self.policy, self.prognosis, each).loans[:-1] for each in (AS_IT_STANDS, form))
        unencumbered = self._later(self._covers(Form(loan="repaid")), force, later_risk, form)
        return np.asarray(np.maximum(np.minimum(prices + grown, unencumbered + self.policy.loan) - owed, 0))

    def _later(self, covers: list[Cover], force: float, later_risk: float, form: Form) -> Array:
        deaths = covers[0].deaths if later_risk == 1 else np.abs(np.diff(covers[0].alive ** later_risk))
        values = np.array([replace(cover, deaths=deaths).later_values(force, len(deaths)) for cover in covers])
        is_open = np.arange(len(deaths)) < (self.policy.convert_by_months or 0)
        return np.asarray(np.where(is_open, values.max(axis=0), values[-1 if form.is_converted else 0]))
