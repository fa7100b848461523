"""A policy month by month, in each form that a move can give it. Figures are for the whole policy."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np

from preferences.arrays import Array
from preferences.tolerances import ROUNDING
from problems.actuarial import Policy, Prognosis
from problems.actuarial.policies import account_ledger, as_bought, steps_in_force
from problems.cover import Cover
from problems.moves import Way, changes_of
from problems.tax import Tax, basis_of


class Form(NamedTuple):
    """What has been done with a policy's term and its existing loan."""

    is_converted: bool = False
    loan: Literal["grows", "level", "repaid"] = "grows"

    def after(self, way: Way) -> Self:
        """Return the form that a move leaves."""
        loan = {"pay-interest": "level", "repay": "repaid"}.get(way, self.loan)
        return self._replace(is_converted=self.is_converted or way == "convert", loan=loan)  # type: ignore[arg-type]


AS_IT_STANDS = Form()


def forms_of(policies: Sequence[Policy]) -> list[Form]:
    """Return the forms that any of the policies can take, beginning with that in which they stand."""
    forms = [Form()]
    for way in dict.fromkeys(way for policy in policies for way in changes_of(policy)):
        forms += [form.after(way) for form in forms]
    return list(dict.fromkeys(forms))


@dataclass(frozen=True, eq=False)
class Schedule:
    """One policy in one form. Each array has a figure for each month."""

    policy: Policy
    prognosis: Prognosis
    form: Form = AS_IT_STANDS
    tax: Tax | None = None

    @cached_property
    def _as_it_stands(self) -> Cover:
        return Cover.of(self.policy, self.prognosis)

    @cached_property
    def _month(self) -> Array:
        return np.arange(len(self._as_it_stands.deaths))

    @property
    def _is_for_life(self) -> bool:
        return self.form.is_converted and self.policy.conversion_premium is not None

    @cached_property
    def in_force(self) -> Array:
        """Whether the cover lasts, if the premiums are paid."""
        return np.asarray(self._is_for_life | (self._month < steps_in_force(self.policy, len(self._month), 12)))

    @cached_property
    def in_term(self) -> Array:
        """The same, but for an account that runs out."""
        return np.asarray(self._is_for_life | (self._as_it_stands.in_term > 0))

    @property
    def account_ends(self) -> int:
        """The month in which an account runs out, and the policy lapses; that of all months if it never does."""
        lapsed = self.in_term & ~self.in_force
        return int(lapsed.argmax()) if lapsed.any() else len(lapsed)

    @cached_property
    def premiums(self) -> Array:
        """The insurer's premium."""
        policy, premiums = self.policy, self._as_it_stands.premiums
        if not self._is_for_life:
            return premiums
        return np.where(self._month < (policy.convert_by_months or 0), premiums, (policy.conversion_premium or 0) / 12)

    @cached_property
    def cash_values(self) -> Array:
        """The cash value before any loan, at the month's start."""
        policy, months = self.policy, len(self._month)
        if policy.cash_values:
            return np.asarray(np.take(policy.cash_values, self._month // 12, mode="clip"))
        today = float((policy.surrender_value or 0.0) + policy.loan)
        if policy.account is None or policy.surrender_value is None:
            return np.full(months, today)
        accounts = np.append(policy.account.value, account_ledger(policy, months).values)
        accounts = np.pad(accounts, (0, months))[:months]
        return np.asarray(np.maximum(accounts - policy.account.value + today, 0))

    @cached_property
    def _growth(self) -> float:
        return float((1 + self.policy.loan_rate) ** (1 / 12))

    @cached_property
    def loans(self) -> Array:
        """The existing loan at the start of each month, and at the end of the last."""
        today, growth = float(self.policy.loan), self._growth ** np.arange(len(self._month) + 1)
        if self.form.loan != "grows":
            return np.full(len(growth), today if self.form.loan == "level" else 0.0)
        if not self.policy.cash_values:
            return np.asarray(today * growth)
        limits = np.append(today, np.maximum.accumulate(self.cash_values))
        return np.asarray(np.minimum.accumulate(limits / growth) * growth)

    @cached_property
    def dues(self) -> Array:
        """The premium, with the interest that is not added to the existing loan."""
        if self.form.loan == "grows" and not self.policy.cash_values:
            return self.premiums
        interest = self.loans[:-1] * self._growth - self.loans[1:]
        return np.asarray(self.premiums + np.where(interest > ROUNDING * self.loans[1:], interest, 0) * self.in_force)

    @cached_property
    def _net_benefits(self) -> Array:
        return np.asarray(np.maximum(self.policy.benefit - self.loans, 0))

    @property
    def cover(self) -> Array:
        """The benefit less the existing loan at the month's start, within the term."""
        return np.asarray(self._net_benefits[:-1] * self.in_term)

    @property
    def benefits(self) -> Array:
        """What a death pays."""
        return np.asarray(self._net_benefits[1:] * self.in_force)

    @property
    def bought(self) -> Array:
        """What it pays if a buyer keeps the policy in force."""
        return np.asarray(self._net_benefits[1:] * self.in_term)

    @cached_property
    def surrender_values(self) -> Array:
        """The cash value less the existing loan."""
        return np.asarray(np.maximum(self.cash_values - self.loans[:-1], 0) * self.in_force)

    @cached_property
    def collateral(self) -> Array:
        """The surrender value that a new loan is drawn against."""
        if self.policy.cash_values:
            return self.surrender_values
        since = self.cash_values - np.minimum(self.loans[:-1], self.policy.loan)
        return np.asarray(np.clip(since, 0, since[0]) * self.in_force)

    @cached_property
    def debt_limits(self) -> Array:
        """What a new debt may have grown to by the month's end. The interest beyond that is due."""
        if self.policy.cash_values:
            return np.asarray(np.maximum(np.maximum.accumulate(self.cash_values) - self.loans[1:], 0))
        return np.full(len(self._month), self.collateral[0])

    @cached_property
    def lapse_gains(self) -> Array:
        """The existing loan, less the basis and the premiums paid since. No insurer lends more than the benefit."""
        basis = basis_of(self.tax, self.policy) if self.tax else 0.0
        paid_since = np.cumsum(self.premiums) - self.premiums
        return np.asarray(np.minimum(self.loans[:-1], self.policy.benefit) - basis - paid_since)

    @cached_property
    def lapse_taxes(self) -> Array:
        """The tax on a lapse, if there is no new debt."""
        return np.asarray((self.tax.income_rate if self.tax else 0) * np.maximum(self.lapse_gains, 0) * self.in_term)

    @cached_property
    def by_month(self) -> Policy:
        """The policy with its loan and its surrender value as a batch of months, for the tax on a later move."""
        policy = self.policy
        loans = np.minimum(self.loans[:-1], (1 - ROUNDING) * policy.benefit)
        return Policy(policy.benefit, loan=loans, surrender_value=self.surrender_values, tax_basis=policy.tax_basis)

    def to_a_buyer(self) -> Cover:
        """Return the policy as a buyer would keep it."""
        bought = replace(self, policy=as_bought(self.policy))
        return replace(self._as_it_stands, premiums=bought.dues, benefits=bought.benefits)
