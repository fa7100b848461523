"""Equity release: a reverse annuity with critical-illness cover (Dębicka, Marciniuk and Zmyślona 2015)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Literal

import numpy as np

from preferences import Linear, Preference
from preferences.arrays import Array, PerCase, check_field, check_optional, whole
from preferences.batch import has_arrays
from preferences.errors import InputError, invalid, missing
from preferences.preference import bias_at, is_a_mean, lacks_wealth, with_default_wealth
from preferences.tolerances import ROUNDING
from problems.actuarial.cancer import METASTATIC, CancerModel
from problems.actuarial.histories import Histories, Payouts, listed, merged, on_average
from problems.actuarial.multistate import Multistate, for_life, over, with_first_entry
from problems.actuarial.policies import RATE_HINT
from problems.actuarial.tables import OLDEST_AGE
from problems.base import Flows, Problem, Scenarios, preference_of
from problems.objective import AffineFlows

#: With more histories than this, like ones are merged.
MOST_HISTORIES = 4000


@dataclass(frozen=True, kw_only=True, eq=False)
class Combined(Problem):
    """Split a home's capital between a reverse annuity and illness cover. `decide.solve` gives a `CombinedResult`.

    The decision is the `annuity_share`, the paper's β: the part of the capital that buys the annuity.

    Parameters
    ----------
    home_value, home_share
        Their product is the capital.
    age, health
        The customer's age, and their health: a `CancerModel`, or a `Multistate` of your own.
    pays_in
        With a `Multistate`, the states in which the illness benefit is paid and the illness costs.
    rate, discount_rate
        The provider's yearly rate, and the customer's.
    preference
        How the customer treats risk.
    years
        The term; None is whole life, or the years of a `Multistate`.
    illness_benefit
        "annuity" pays in each year with metastases or in those states, "lump-sum" in the first.
    indexation
        The yearly growth of the annuity.
    annuity_loading, illness_loading
        Each benefit costs its expected present value times 1 + the loading.
    income
        The default wealth, and the most that the customer can put toward `illness_cost`.
    illness_cost
        What the illness costs in a year.
    annuity_share
        Fixes the split. Only then may `preference` be None, to price the benefits alone.
    min_annuity, max_illness_benefit
        Limits on the split.

    Raises
    ------
    ValueError
        For a number outside its range. The message names the parameter.
    """

    home_value: float
    home_share: float
    age: int
    health: CancerModel | Multistate
    rate: float
    preference: Preference | None = None  # type: ignore[assignment]
    discount_rate: float | None = None
    years: int | None = None
    illness_benefit: Literal["annuity", "lump-sum"] = "annuity"
    indexation: float = 0.0
    annuity_loading: float = 0.0
    illness_loading: float = 0.0
    income: float | None = None
    illness_cost: float = 0.0
    annuity_share: float | None = None
    min_annuity: float = 0.0
    max_illness_benefit: float | None = None
    pays_in: Sequence[str] | None = None
    decision: ClassVar[str] = "annuity_share"
    affine: ClassVar[bool] = True

    def __post_init__(self) -> None:
        check_field(self, "home_value", above=0)
        check_field(self, "home_share", above=0, most=1)
        check_optional(self, "rate", "discount_rate", "indexation", above=-0.5, below=2, hint=RATE_HINT)
        amounts = ("income", "illness_cost", "min_annuity", "max_illness_benefit")
        check_optional(self, "annuity_loading", "illness_loading", *amounts, least=0)
        check_optional(self, "annuity_share", least=0, most=1)
        object.__setattr__(self, "age", whole("age", self.age))
        if self.years is not None:
            object.__setattr__(self, "years", whole("years", self.years, least=1, most=OLDEST_AGE))
        if self.illness_benefit not in ("annuity", "lump-sum"):
            raise invalid("illness_benefit", f'is {self.illness_benefit!r}; give "annuity" or "lump-sum"')
        if not isinstance(self.preference, Preference | None) or has_arrays(self.preference):
            raise invalid("preference", "must be a single Preference, with numbers and not arrays; for many, use sweep")
        if self.preference is None and self.annuity_share is None:
            raise InputError("give a preference, to choose the split, or an annuity_share, to fix it", "preference")
        if self.preference is not None and self.discount_rate is None:
            raise missing("discount_rate", "the preference needs the customer's yearly rate")
        if self.preference and self.income is None and lacks_wealth(self.preference):
            raise missing("income", "this utility needs it, or a wealth")
        self._check_health()
        self.bounds()

    def _check_health(self) -> None:
        if isinstance(chain := self.health, CancerModel):
            if self.pays_in is not None:
                raise invalid("pays_in", "is for your own states; the cancer model pays with metastases")
            return
        if not isinstance(chain, Multistate):
            raise invalid("health", f"is {chain!r}; give a CancerModel or a Multistate")
        for_life(chain, OLDEST_AGE)  # a state that nobody leaves, but by another name, would be paid the annuity
        if chain.age not in (0, self.age) and np.ptp(chain.matrices, axis=0).any():
            raise invalid("age", f"is {self.age}, but the chain begins at {chain.age}; give both the same")
        named = [self.pays_in] if isinstance(self.pays_in, str) else list(self.pays_in or ())
        living = [state for state in chain.states if state not in chain.dead_states]
        if not named or set(named) - set(living):
            found = f"has '{next(name for name in named if name not in living)}'" if named else "is missing"
            raise invalid("pays_in", f"{found}; give the states of illness, from {', '.join(living)}")
        object.__setattr__(self, "pays_in", tuple(named))

    def benefits(self, annuity_share: PerCase) -> tuple[Any, Any]:
        """Return the first year's annuity and the illness benefit."""
        return self._payments.benefits(annuity_share)

    def bounds(self) -> tuple[float, float]:
        """Return the splits that meet every requirement, or say why there are none."""
        low, high = (0.0, 1.0) if self.annuity_share is None else (self.annuity_share,) * 2
        met: list[str] = [] if self.annuity_share is None else [f"annuity_share = {self.annuity_share:g}"]
        for name, mend, (at_zero, at_one) in self._margins():
            requirement = "the illness_cost from the income and the benefits" if name == "illness_cost" else name
            with np.errstate(divide="ignore", invalid="ignore"):
                crossing = at_zero / (at_zero - at_one)
            narrowed = (crossing[at_zero < 0].max(initial=low), crossing[at_one < 0].min(initial=high))
            if (np.maximum(at_zero, at_one) < 0).any() or narrowed[0] > narrowed[1] + ROUNDING:
                given = f" together with {' and '.join(met)}" if met else ""
                raise InputError(f"no split is feasible: none can meet {requirement}{given}. {mend}", name)
            if narrowed != (low, high):
                met.append(requirement)
            low, high = float(min(narrowed[0], high)), float(max(narrowed[1], min(narrowed[0], high)))
        return low, high

    def scenarios(self, annuity_share: Array, /) -> Scenarios:
        """Return a scenario for each distinct history of payments."""
        return _flows(self._payments.histories, self._payments.amounts(annuity_share))

    def _margins(self) -> list[tuple[str, str, Array]]:
        """The name of each requirement, its mend, and the margins by which splits of 0 and 1 meet it."""
        ends = np.array([[0.0], [1.0]])
        annuity, illness = self.benefits(ends)
        margins = [("min_annuity", f"The largest annuity is {annuity.max():,.2f}", annuity - self.min_annuity)]
        if self.max_illness_benefit is not None:
            margins.append(("max_illness_benefit", "Raise it", self.max_illness_benefit - illness))
        if self.income is not None:
            mend = 'Raise the home share or the income, or choose illness_benefit = "annuity"'
            flows = self._payments.amounts(ends)[..., 0].T
            margins.append(("illness_cost", mend, flows + self.income))
        return margins

    @cached_property
    def _payments(self) -> "Payments":
        return Payments(self)


@preference_of.register
def _with_income_as_wealth(contract: Combined) -> Preference:
    if contract.preference is None:
        raise InputError("this contract has no preference, so it has no value; give one")
    return with_default_wealth(contract.preference, contract.income or 0.0)


def provider_profit(contract: Combined, annuity_share: PerCase) -> PerCase:
    """Return what the provider expects from the loadings."""
    annuity, illness = (loading / (1 + loading) for loading in (contract.annuity_loading, contract.illness_loading))
    return contract.home_value * contract.home_share * (illness + annuity_share * (annuity - illness))


def _flows(histories: Histories, amounts: Array) -> Flows:
    return Flows(histories.probabilities[:, None, None], histories.discounts[..., None], amounts)


@dataclass(frozen=True, eq=False)
class Payments:
    """What a contract pays in each state of health, and the histories that this gives."""

    contract: Combined

    def benefits(self, annuity_share: PerCase) -> tuple[Any, Any]:
        annuity, illness = self._full_benefits
        return annuity_share * annuity, (1 - annuity_share) * illness

    def amounts(self, annuity_share: Array) -> Array:
        """Return each distinct yearly flow."""
        annuity, illness = self.benefits(annuity_share)
        units = self.payouts.units.T[..., None, None]
        return np.asarray(units[0] * annuity + units[1] * illness - units[2] * self.contract.illness_cost)

    @cached_property
    def histories(self) -> Histories:
        """Every history, or else as many as the preference needs."""
        if self._listed:
            return self._listed
        return merged(self.chain, self.payouts, MOST_HISTORIES) if self.merges else on_average(self.chain, self.payouts)

    @cached_property
    def _listed(self) -> Histories | None:
        return listed(self.chain, self.payouts, MOST_HISTORIES)

    @property
    def merges(self) -> bool:
        """Whether the histories are too many to list, and the preference needs more than their mean."""
        if (preference := self.contract.preference) is None:
            return False
        is_additive = preference.basis == "cash-flows" or type(preference.utility) is Linear
        return not (is_a_mean(preference) and is_additive) and not self._listed

    def more_finely(self, times: int) -> AffineFlows:
        """Return the flows with so many times as many merged histories."""
        flows = _flows(merged(self.chain, self.payouts, times * MOST_HISTORIES), np.empty(0))
        return AffineFlows(flows.under(preference_of(self.contract)), self.amounts)

    @property
    def claim_probability(self) -> float:
        """The chance that the illness benefit is paid within the term."""
        return float(self.chain.probabilities().sum(axis=0) @ self._states[2])

    @property
    def chain(self) -> Multistate:
        return self._states[0]

    @cached_property
    def _states(self) -> tuple[Multistate, Array, Array]:
        """That chain, which of its states are of illness, and which are the first year of it."""
        contract, health = self.contract, self.contract.health
        if isinstance(health, CancerModel):
            chain = health.chain(contract.age, contract.years)
            return chain, np.isin(chain.states, METASTATIC), np.isin(chain.states, METASTATIC[0])
        pays_in = contract.pays_in or ()
        chain, places, is_first = with_first_entry(over(health, contract.years or health.years), pays_in)
        return chain, np.isin(health.states, pays_in)[places], is_first

    @cached_property
    def _units(self) -> Array:
        """By time and state: the annuity, the illness benefit and the cost, each for a size of 1."""
        contract, (chain, is_ill, is_first) = self.contract, self._states
        times = np.arange(chain.years + 1)[:, None]
        annuity = (1 + contract.indexation) ** times * (times < chain.years) * ~np.isin(chain.states, chain.dead_states)
        is_covered = is_ill if contract.illness_benefit == "annuity" else is_first
        return np.stack(np.broadcast_arrays(annuity, is_covered, is_ill), axis=-1)

    @cached_property
    def _full_benefits(self) -> tuple[float, float]:
        """The annuity, and the illness benefit, that the whole capital would buy."""
        contract, chain = self.contract, self.chain
        annuity, illness = (
            chain.present_value(dict(zip(chain.states, units, strict=True)), contract.rate)
            for units in self._units.T[:2]
        )
        if illness == 0:
            key = "pays_in" if contract.pays_in else "incidence"
            mend = "name a state that can be reached" if contract.pays_in else "raise the incidence"
            raise InputError(f"no illness can be claimed within the term, so cover has no price; {mend}", key)
        capital = contract.home_value * contract.home_share
        annuity_price = annuity * (1 + contract.annuity_loading)
        illness_price = illness * (1 + contract.illness_loading)
        return capital / annuity_price, capital / illness_price

    @cached_property
    def payouts(self) -> Payouts:
        """The distinct mixes of the three units, which one each time and state pays, and the customer's discounts."""
        contract, years = self.contract, np.arange(self.chain.years + 1.0)
        mixes = np.where(self.chain.probabilities()[..., None] > 0, self._units, 0.0)
        distinct, index = np.unique(mixes.reshape(-1, 3), axis=0, return_inverse=True)
        bias = bias_at(contract.preference.present_bias, years) if contract.preference else 1.0
        return Payouts(distinct, index.reshape(mixes.shape[:2]), bias * (1 + (contract.discount_rate or 0.0)) ** -years)
