"""A household's cash flows and policies, laid out by month for the loop. docs/mathematics.md gives the model."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from preferences.arrays import Array, Unstated
from preferences.tolerances import ROUNDING
from problems.actuarial import Policy
from problems.actuarial.policies import of_each_year
from problems.advice import Advice, has_two_lives, lines_of, policies_of
from problems.family import Credit, equity, is_a_spouse
from problems.household import Household
from problems.households.buyers import Bid
from problems.households.contracts import as_held, holding_of, line_of, schedule_of
from problems.households.credit import Line
from problems.households.holdings import NEVER, Holding, Schedule
from problems.households.month import Month, Purse
from problems.households.run import Setting
from problems.in_force import InForce
from problems.thresholds import NEGLIGIBLE_SHORTFALL, SPOUSES_ALLOWANCE, SSI_LIMIT, SSI_LIMIT_OF_A_COUPLE


def by_month(yearly: float | Sequence[float], growth: float, months: int) -> Array:
    """Spread yearly sums over their months; the last sum goes on, and grows."""
    years_on = np.maximum(np.arange(months) // 12 - np.size(yearly) + 1, 0)
    return np.asarray(of_each_year(yearly, months, 12) * (1 + growth) ** years_on / 12)


@dataclass(frozen=True, eq=False)
class Budget:
    """A household with its policies. It knows no preference."""

    advice: Advice

    @property
    def household(self) -> Household:
        return self.advice.household

    @property
    def savings(self) -> float:
        """Today's, with a retirement account after its tax."""
        household = self.household
        usual = self.advice.tax.income_rate if self.advice.tax else 0.0
        rate = usual if household.retirement_tax_rate is None else household.retirement_tax_rate
        return household.savings + (1 - rate) * household.retirement_savings

    @property
    def asset_limit(self) -> float:
        """What Medicaid lets the household keep. By default that includes a community spouse's resource allowance."""
        limit = self.advice.medicaid.asset_limit if self.advice.medicaid else 0.0
        if not (isinstance(limit, Unstated) and is_a_spouse(self.advice.survivor)):
            return limit
        assets = self.savings + sum(float(policy.surrender_value or 0.0) for policy in self.policies)
        return limit + float(np.clip(assets / 2, *SPOUSES_ALLOWANCE))

    @property
    def ssi_limit(self) -> float:
        is_a_couple = is_a_spouse(self.advice.survivor) or has_two_lives(self.advice)
        return SSI_LIMIT_OF_A_COUPLE if is_a_couple else SSI_LIMIT

    @cached_property
    def lines(self) -> list[Credit]:
        """The lines of credit, the cheapest first."""
        return sorted(lines_of(self.advice), key=lambda line: line.rate)

    @cached_property
    def policies(self) -> Sequence[Policy]:
        """In the order of the case, each with its own basis and cash value."""
        return as_held(policies_of(self.advice), self.advice.tax)

    def place_of(self, policy: Policy) -> int:
        return [each.name for each in self.policies].index(policy.name)

    def holding_of(self, policy: Policy) -> int:
        """Return its place among the loop's holdings."""
        return self._by_cost.index(self.place_of(policy))

    @cached_property
    def _by_cost(self) -> list[int]:
        """The order in which premiums are paid: the cheapest for its benefit first."""
        costs = self.premiums[:, 0] / [float(policy.benefit) for policy in self.policies]
        return [int(place) for place in np.argsort(costs, kind="stable")]

    @cached_property
    def _each_in_force(self) -> list[InForce]:
        return [InForce.of(policy, self.advice.prognosis) for policy in self.policies]

    @cached_property
    def premiums(self) -> Array:
        """Each policy's by month if nothing changes, net of dividends."""
        return np.array([in_force.premiums for in_force in self._each_in_force])

    @cached_property
    def in_force(self) -> InForce:
        """All the policies together, as they stand. A dividend that exceeds its premium does not count."""
        return InForce(self._each_in_force[0].deaths, np.maximum(self.premiums, 0).sum(axis=0))

    @property
    def months(self) -> int:
        """The longest that the insured may live."""
        return len(self.in_force.deaths)

    @cached_property
    def income(self) -> Array:
        return by_month(self.household.income, self.household.income_growth, self.months)

    @cached_property
    def spending(self) -> Array:
        return by_month(self.household.spending, self.household.spending_growth, self.months)

    @cached_property
    def needs(self) -> Array:
        """Each month's spending and whole premium."""
        return np.asarray(self.spending + self.in_force.premiums)

    @property
    def yearly_needs(self) -> float:
        """Twelve times this month's needs, which is the utility's wealth."""
        return 12 * float(self.needs[0])

    @property
    def lacking_today(self) -> float:
        """What the policies must bring today, after their premiums, for `spend_now` to be paid."""
        spare = max(float(self.income[0] - self.spending[0]), 0.0)
        return max(self.household.spend_now - self.savings - spare, 0.0)

    @property
    def rounding(self) -> float:
        return ROUNDING * self.yearly_needs

    @property
    def negligible(self) -> float:
        return NEGLIGIBLE_SHORTFALL * self.yearly_needs

    @property
    def savings_rate(self) -> float:
        return self.advice.discount_rate if self.household.savings_rate is None else self.household.savings_rate

    @cached_property
    def discounts(self) -> Array:
        """The discount factors of the start of each month, and of the end of the last."""
        return np.asarray((1 + self.advice.discount_rate) ** (np.arange(self.months + 1) / -12))

    def alive(self, months: Array) -> Array:
        """Return the chance to be alive in each of some months, which may be NEVER."""
        return np.asarray(self.in_force.alive[np.minimum(months, self.months)])

    @cached_property
    def setting(self) -> Setting:
        """All of that as the loop takes it."""
        policies, tax = [self.policies[place] for place in self._by_cost], self.advice.tax
        holdings, schedules = Holding.zeros(len(policies)), Schedule.zeros(self.months, len(policies))
        for place, policy in enumerate(policies):
            holdings[place], schedules[:, place] = holding_of(policy, tax)[0], schedule_of(policy, self.in_force)
        holdings["place"], lines = self._by_cost, Line.zeros(len(self.lines))
        for place, line in enumerate(self.lines):
            lines[place] = line_of(line)[0]
        months = self._months(schedules, holdings)
        return Setting(months, schedules, self._purse(), holdings, lines, Holding.zeros(1), Bid.zeros(1))

    def _months(self, schedules: Array, holdings: Array) -> Array:
        months, alive = Month.zeros(self.months), self.in_force.alive
        months["income"], months["spending"] = self.income, self.spending
        ssi = by_month(self.household.ssi or 0.0, self.household.income_growth, self.months)
        months["ssi"] = np.minimum(ssi, self.income)
        months["lump_sum"][0] = self.household.spend_now
        months["survival"] = np.divide(alive[1:], alive[:-1], out=np.zeros(self.months), where=alive[:-1] > 0)
        months["later_survival"] = months["survival"] ** self.advice.plan.later_risk

        known = [self.income, self.spending, self.needs, months["lump_sum"], months["ssi"]]
        known += [column for name in schedules.dtype.names or () for column in schedules[name].T]
        changes = np.flatnonzero(np.diff(known).any(axis=0)) + 1
        changes = np.unique([*changes, *holdings["term_ends"], *holdings["convert_by"], NEVER])
        months["next_change"] = changes[np.searchsorted(changes, np.arange(self.months), side="right")]
        return months

    def _purse(self) -> Array:
        household, medicaid = self.household, self.advice.medicaid
        return Purse.one(
            savings=self.savings,
            home_equity=equity(self.advice.home),
            has_spouse=is_a_spouse(self.advice.survivor),
            savings_growth=(1 + self.savings_rate) ** (1 / 12),
            essential_share=household.essential_share or 0.0,
            family_pays_premiums=household.family_pays_premiums,
            keep_at_least=self.advice.keep_at_least,
            has_medicaid=medicaid is not None,
            asset_limit=self.asset_limit,
            funeral_allowance=medicaid.funeral_allowance if medicaid else 0.0,
            medicaid_worth=medicaid.worth if medicaid else 0.0,
            ssi_limit=self.ssi_limit,
            rounding=self.rounding,
            negligible=self.negligible,
            **dict.fromkeys(("runs_out", "medicaid_from", "needs_step", "lapses"), NEVER),
        )
