"""What each option means for a household, and its best share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from decide.kinds.selling.figures import AdviceOption
from decide.result import plain
from decide.solvers import pruning
from decide.solvers.search import first_reaching, last_nonnegative
from preferences.arrays import Array
from preferences.tolerances import PRECISION, ROUNDING, TIE_OF_OPTIONS
from problems import Advice
from problems.actuarial.policies import as_bought, premium_this_year
from problems.cover import Cover
from problems.households.budget import Budget
from problems.households.ledger import Positions
from problems.households.options import Moves, Option
from problems.households.welfare import Welfare
from problems.moves import Effect, Move
from problems.objective import RuggedObjective
from problems.offers import quoted

# The forces of interest within which a buyer's yield is sought: from −50% a year to that of a derisory price.
_FORCES = np.array([-0.7, -0.2, -0.05, 0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 1, 2, 4, 8, 16, 32, 64, 128, 256])


@dataclass(frozen=True)
class Limits:
    """What the client asks of any choice."""

    keep_at_least: float = 0.0
    cash_needed: float = 0.0
    risk: float = 1.0


def beats(value: float, other: float) -> bool:
    """Return whether a value is higher by more than rounding."""
    return bool(value > other * (1 + TIE_OF_OPTIONS * np.sign(other)))


@dataclass(frozen=True, eq=False)
class Client:
    """A household and its preference, to which any choice can be put."""

    advice: Advice

    @cached_property
    def budget(self) -> Budget:
        """The household's flows."""
        advice = self.advice
        return Budget(advice.household, Cover.of(advice.policy, advice.prognosis), advice.discount_rate)

    @cached_property
    def welfare(self) -> Welfare:
        """Their value."""
        return Welfare(self.budget, self.advice.preference, self.advice.bequest_weight)

    @cached_property
    def limits(self) -> Limits:
        """The limits as the client stated them."""
        advice, risk = self.advice, self.advice.household.max_run_out_probability
        return Limits(advice.keep_at_least, advice.cash_needed, 1.0 if risk is None else risk)

    @cached_property
    def buyers_cover(self) -> Cover:
        """The policy as a buyer would keep it."""
        return Cover.of(as_bought(self.advice.policy), self.advice.prognosis)

    @cached_property
    def buyer_could_pay(self) -> float:
        """The price for the whole policy that gives a buyer the investor's rate."""
        return float(self.buyers_cover.buyers_value(np.log1p(self.advice.investor_rate)))

    def positions(self, choices: Sequence[Option]) -> Positions:
        """Return the position of each choice."""
        moves = Moves([choice.move for choice in choices], self.budget.months)
        return moves.positions(np.arange(len(choices)), np.array([choice.share for choice in choices]))

    def heirs_keep(self, positions: Positions) -> Array:
        """Return the benefit that each position leaves, as it stands today."""
        cover = positions.kept, positions.retained_share, positions.retained_sum, positions.paid_up
        return np.asarray(Effect(0.0, 0.0, *cover).heirs_keep(self.advice.policy))

    def cash_today(self, positions: Positions) -> Array:
        """Return what each position brings today, after today's premium."""
        return np.where(positions.start == 0, positions.cash - positions.premium * self.budget.cover.premiums[0], 0.0)

    def permitted(self, moves: Moves, limits: Limits) -> Array:
        """Return the ends of each move's shares that leave enough benefit and bring enough cash; they may cross."""
        low, high = moves.ends
        at_ends = [moves.positions(np.arange(len(low)), end) for end in moves.ends]

        def reaching(wanted: float, at_low: Array, at_high: Array) -> Array:
            """The ends of the shares at which a figure that is linear in them is enough; NaN if there are none."""
            with np.errstate(all="ignore"):
                boundary = np.clip(low + (high - low) * (wanted - at_low) / (at_high - at_low), low, high)
            is_enough = np.array([at_low, at_high]) >= wanted * (1 - ROUNDING)
            return np.where(is_enough, moves.ends, np.where(is_enough.any(axis=0), boundary, np.nan))

        least, most = moves.ends
        if limits.keep_at_least:
            kept_for_good = (self.heirs_keep(each) * (each.end == moves.months) for each in at_ends)
            most = reaching(limits.keep_at_least, *kept_for_good)[1]
        if limits.cash_needed:
            least = reaching(limits.cash_needed, *map(self.cash_today, at_ends))[0]
        # Limits that meet at one share must not be parted by rounding.
        return np.where(least <= most + ROUNDING, [np.minimum(least, most), most], [[1.0], [0.0]])

    def objective(self, moves: Sequence[Move], limits: Limits) -> RuggedObjective:
        """Return the value of each move's shares, within the limits."""
        together = Moves(moves, self.budget.months)
        return replace(self.welfare, risk_limit=limits.risk).objective(
            together.positions, self.permitted(together, limits)
        )

    def best_shares(
        self, moves: Sequence[Move], limits: Limits, only_above: float | None = None
    ) -> tuple[Array, Array]:
        """Return each move's best share and its value, which is -inf where no share meets the limits.

        With `only_above`, the moves are many alike, and only the best of them is sought.
        """
        largest = self.advice.bequest_weight == 0
        return pruning.maximise(
            self.objective(moves, limits), largest=largest, only_above=only_above, quick=only_above is not None
        )

    def value_of_cash(self, cash: Array) -> Array:
        """Return the value of giving up the whole policy for each net sum."""
        return self.welfare.values(self.budget.today(Effect(cash, kept=0.0)))

    @cached_property
    def _cash_ladder(self) -> tuple[Array, Array]:
        cash = self.advice.policy.benefit * np.append(np.linspace(0, 1, 17), [1.25, 1.6, 2, 4, 10, 100, 1e4])
        return cash, self.value_of_cash(cash)

    def equivalent_prices(self, values: Array) -> Array:
        """Return the least net cash for the whole policy that has each value; NaN if even 0 is better."""
        cash, ladder = self._cash_ladder
        # A value that rounding alone parts from that of no cash, or from the most that cash can do, is that value.
        for end in ladder[[0, -1]]:
            values = np.where(np.isclose(values, end, rtol=TIE_OF_OPTIONS, atol=0), end, values)
        return np.where(values > -np.inf, first_reaching(self.value_of_cash, values, cash, ladder, 1e-10), np.nan)

    @cached_property
    def yields(self) -> dict[str, float]:
        """The yearly rate that each offer gives its buyer; NaN where there is none."""
        found = {}
        for offer in self.advice.offers:
            paid = quoted(offer)

            def surplus(force: Array, paid: float = paid, retained: float = offer.retained_benefit) -> Array:
                return self.buyers_cover.buyers_value(force, retained) - paid

            at_nodes = surplus(_FORCES)
            has_root = at_nodes.max() >= 0 > at_nodes[-1] and paid + offer.retained_benefit > 0
            found[offer.name] = float(np.expm1(last_nonnegative(surplus, _FORCES, at_nodes))) if has_root else np.nan
        return found

    def figures(self, choices: Sequence[Option], *, priced: bool = True) -> list[AdviceOption]:
        """Return all that a client would ask of each choice. Equivalent prices take most of the time."""
        budget, positions, limits = self.budget, self.positions(choices), self.limits
        values, (lasts, cover_ends, estates) = self.welfare.values(positions), budget.outlook(positions)
        risks, heirs_keep = budget.cover.alive[lasts.astype(int)], self.heirs_keep(positions)
        meets_needs = (
            (heirs_keep * (positions.end == budget.months) >= limits.keep_at_least * (1 - PRECISION))
            & ((self.cash_today(positions) >= limits.cash_needed * (1 - PRECISION)) | (limits.cash_needed == 0))
            & (risks <= limits.risk * (1 + ROUNDING))
        )
        columns: dict[str, Any] = {
            "option": [move.name for move, _ in choices],
            "share": [share for _, share in choices],
            "months": [move.end or move.start or None for move, _ in choices],
            "price": [move.offer.price if move.offer else None for move, _ in choices],
            "proceeds": positions.cash,
            "tax": [move.effect(share).tax for move, share in choices],
            "heirs_keep": heirs_keep,
            "premium_due": positions.premium * premium_this_year(self.advice.policy),
            "money_lasts_months": [int(month) if month < budget.months else None for month in lasts],
            "lapses_in_months": [
                int(at) if at < end else None for at, end in zip(cover_ends, positions.end, strict=True)
            ],
            "run_out_probability": risks,
            "expected_estate": estates,
            "value": values,
            "equivalent_price": self.equivalent_prices(values) if priced else [None] * len(choices),
            "buyer_yield": [self.yields.get(move.offer.name) if move.offer else None for move, _ in choices],
            "meets_needs": meets_needs,
        }
        rows: list[Any] = [dict(zip(columns, row, strict=True)) for row in zip(*plain(columns).values(), strict=True)]
        return rows
