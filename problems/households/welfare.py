"""What a household's options and plans are worth to someone. docs/mathematics.md gives the model."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from preferences import NoWeighting, Preference
from preferences.arrays import Array, by_rows
from preferences.preference import with_wealth
from preferences.ranking import rank_dependent_value, weights_in_order
from preferences.tolerances import ROUNDING
from preferences.utilities import check_rising
from problems.households.budget import Budget
from problems.households.ledger import Ledger, Paths, Positions
from problems.objective import RuggedObjective


class Outcomes(NamedTuple):
    """What options or plans come to, with an entry for each."""

    value: Array
    #: The first month in which anything is lacking, and that in which a premium is. That of all months if none.
    lasts: Array
    lapses: Array
    expected_estate: Array


@dataclass(frozen=True, eq=False)
class Welfare:
    """What positions are worth to someone. One whose chance of running out is above `risk_limit` is worth -inf."""

    budget: Budget
    preference: Preference
    bequest_weight: float
    risk_limit: float = 1.0

    def values(self, positions: Positions) -> Array:
        """Return the value of each position."""
        return np.asarray(self.values_and_pieces(positions)[0])

    def values_and_pieces(self, positions: Positions) -> Array:
        """Return two rows: the values, and labels that differ wherever a kink or a jump lies between two positions."""

        def both(part: Positions) -> Array:
            ledger = budget.ledger_for(part)
            paths = ledger.run(part)
            months_short = (paths.shortfall > ROUNDING * ledger.needs) @ ledger.lengths
            return np.array([self._value(ledger, part, paths), paths.cover_ends * (budget.months + 1) + months_short])

        budget = self.budget
        return budget.in_blocks(both, positions)

    def outcomes(self, positions: Positions) -> Outcomes:
        """Return all the figures of positions."""

        def figures(part: Positions) -> Array:
            ledger = budget.ledger_for(part)
            paths = ledger.run(part)
            lapses = np.where(paths.cover_ends < part.end, paths.cover_ends, budget.months)
            estate = ledger.estates(part, paths) @ np.add.reduceat(budget.estate_weights, ledger.edges[:-1])
            return np.array([self._value(ledger, part, paths), budget.money_lasts(ledger, paths), lapses, estate])

        budget = self.budget
        value, lasts, lapses, estate = budget.in_blocks(figures, positions)
        return Outcomes(value, lasts.astype(int), lapses.astype(int), estate)

    def of_months(self, shortfalls: Array, estates: Array) -> Array:
        """Return the value of each row of monthly shortfalls and estates."""

        def of_some(shortfalls: Array, estates: Array) -> Array:
            # Once the savings are gone, most months are as the one before, and the utility is dear.
            differs = self.budget.changes.copy()
            for figures in (shortfalls, estates):
                differs[1:] |= (figures[:, 1:] != figures[:, :-1]).any(axis=0)
            months = np.flatnonzero(differs)
            ledger = self.budget.whole_ledger.only(months)
            return self._of_columns(ledger, shortfalls.take(months, axis=1), estates.take(months, axis=1))

        return by_rows(of_some, self.budget.plans_at_once, shortfalls, estates)

    def objective(self, positions: Callable[[Array, Array], Positions], ends: Array) -> RuggedObjective:
        """Return the value of each share in each case. Cash and the share given up must rise together."""
        return RuggedObjective(
            lambda cases, shares: self.values_and_pieces(positions(cases, shares)),
            lambda cases, lows, highs: self.ceilings(positions(cases, lows), positions(cases, highs)),
            ends,
            self.budget.months,
        )

    def ceilings(self, less_sold: Positions, more_sold: Positions) -> Array:
        """Return values that no position between each pair exceeds.

        No preference minds more money. So take the most cash and the least premium, stop paying at
        the earliest lapse, and yet leave the largest benefit until the latest. Where a lapse can fall in
        one of two months only, try each.
        """

        def ceiling(less: Positions, more: Positions) -> Array:
            best = replace(less, cash=np.maximum(less.cash, more.cash), premium=more.premium)
            best = replace(best, retained_share=np.maximum(less.retained_share, more.retained_share))
            ledger = self.budget.ledger_for(best)
            earliest = ledger.cover_ends(replace(less, cash=np.minimum(less.cash, more.cash)))
            latest = ledger.cover_ends(best)
            one_of_two = np.searchsorted(ledger.edges, latest) - np.searchsorted(ledger.edges, earliest) == 1
            is_sure = one_of_two | (earliest == latest)  # or else the tax on that lapse may never be due
            paths = ledger.run_regardless(replace(best, end=np.minimum(earliest, latest)), is_sure)
            values = self._value(ledger, best, replace(paths, cover_ends=np.where(one_of_two, earliest, latest)))
            if one_of_two.any():
                later = replace(best, end=latest)[one_of_two]
                values[one_of_two] = np.maximum(
                    values[one_of_two], self._value(ledger, later, ledger.run_regardless(later))
                )
            return values

        return self.budget.in_blocks(ceiling, less_sold, more_sold)

    @cached_property
    def _utility(self) -> Callable[[Array], Array]:
        budget = self.budget
        utility = with_wealth(self.preference, budget.yearly_needs).utility
        check_rising(utility, [-budget.yearly_needs, budget.household.savings + budget.cover.benefits[0]])
        return utility

    def _value(self, ledger: Ledger, positions: Positions, paths: Paths) -> Array:
        values = self._of_columns(ledger, paths.shortfall, ledger.estates(positions, paths))
        if self.risk_limit < 1:
            risks = self.budget.cover.alive[self.budget.money_lasts(ledger, paths)]
            values[risks > self.risk_limit * (1 + ROUNDING)] = -np.inf
        return values

    def _of_columns(self, ledger: Ledger, shortfalls: Array, estates: Array) -> Array:
        household = self.budget.household
        with np.errstate(all="ignore"):
            bequests = self._bequests(estates) if self.bequest_weight else np.zeros(estates.shape)
            hardships = self._hardships(shortfalls / ledger.needs)
            if household.essential_share:
                essentials = shortfalls - (1 - household.essential_share) * ledger.spending
                hardships += (household.essential_weight - 1) * self._hardships(essentials / ledger.needs)
        ruled_out = ~np.isfinite(hardships.sum(axis=1) + bequests[:, -1])
        bequests[ruled_out] = hardships[ruled_out] = 0
        return np.where(ruled_out, -np.inf, self._weighted(ledger, bequests, hardships))

    def _bequests(self, estates: Array) -> Array:
        """Their utility, which is dear. Once the savings are gone, an estate mostly stays as it is."""
        changes = np.flatnonzero((estates != estates[:, -1:]).any(axis=0))
        needed, bequests = changes.max(initial=-1) + 2, np.empty(estates.shape)
        bequests[:, :needed] = self._utility(estates[:, :needed])
        bequests[:, needed:] = bequests[:, needed - 1 : needed]
        return bequests

    def _hardships(self, unmet: Array) -> Array:
        """The utility of going without these fractions of a month's needs.

        One that ends at all of them goes on straight.
        """
        wealth, hardships, is_short = self.budget.yearly_needs, np.zeros(unmet.shape), unmet > 0
        fractions = unmet[is_short]
        utilities = self._utility(-wealth * fractions)
        if (is_beyond := ~np.isfinite(utilities) & (fractions > 1)).any():
            utilities[is_beyond] = self._utility(np.array([-wealth])) * fractions[is_beyond]
        hardships[is_short] = utilities
        return hardships

    @cached_property
    def _monthly_factors(self) -> tuple[Array, Array]:
        """What multiplies the utility of a bequest at each month's end, and that of a hardship in it."""
        budget = self.budget
        hardship = budget.discounts[:-1] * budget.whole_ledger.needs / budget.yearly_needs
        return self.bequest_weight * budget.discounts[1:], hardship

    @cached_property
    def _weights_if_sooner_is_better(self) -> tuple[Array, Array]:
        gains, losses, deaths = self.preference.weighting, self.preference.loss_weighting, self.budget.cover.deaths
        as_gains = weights_in_order(gains, deaths)
        return as_gains, as_gains if losses is None else weights_in_order(losses, deaths[::-1])[::-1]

    @cached_property
    def _weights_of_utilities(self) -> Array:
        """The weights of each month's bequest and hardship, as gains. A hardship counts for every later death."""
        as_gains, (bequest, hardship) = self._weights_if_sooner_is_better[0], self._monthly_factors
        return np.array([bequest * as_gains, hardship * np.cumsum(as_gains[::-1])[::-1]])

    def _weighted(self, ledger: Ledger, bequests: Array, hardships: Array) -> Array:
        gains, losses = self.preference.weighting, self.preference.loss_weighting
        of_bequests, of_hardships = np.add.reduceat(self._weights_of_utilities, ledger.edges[:-1], axis=1)
        values = bequests @ of_bequests + hardships @ of_hardships
        if isinstance(gains, NoWeighting) and isinstance(losses, NoWeighting | None):
            return np.asarray(values)
        # Mostly the value falls with each month lived, and nothing need be sorted.
        may_rise = (bequests[:, 1:] > bequests[:, :-1]).any() or self.budget.advice.discount_rate < 0
        if not may_rise:
            return np.asarray(values if losses is None else values + self._for_losses(ledger, bequests, hardships))
        by_death = self._by_death(ledger.by_month(bequests), ledger.by_month(hardships))
        if losses is not None:
            values += np.minimum(by_death, 0) @ self._extra_weight_as_a_loss
        if (mixed := (by_death[:, 1:] > by_death[:, :-1]).any(axis=1)).any():
            values[mixed] = rank_dependent_value(by_death[mixed].T, self.budget.cover.deaths[:, None], gains, losses)
        return np.asarray(values)

    @cached_property
    def _extra_weight_as_a_loss(self) -> Array:
        as_gains, as_losses = self._weights_if_sooner_is_better
        return np.asarray(as_losses - as_gains)

    def _for_losses(self, ledger: Ledger, bequests: Array, hardships: Array) -> Array:
        """What the weights of losses add, where the value falls with each month.

        Only the column in which the value turns to a loss is taken month by month. All deaths after it are losses.
        """
        (of_bequest, of_hardship), extra = self._monthly_factors, self._extra_weight_as_a_loss
        starts, ends, rows = ledger.edges[:-1], ledger.edges[1:], np.arange(len(bequests))
        extra_from = np.append(np.cumsum(extra[::-1])[::-1], 0)
        suffered = np.cumsum(hardships * np.add.reduceat(of_hardship, starts), axis=1)
        turn = np.minimum((bequests * of_bequest[ends - 1] + suffered >= 0).sum(axis=1), len(starts) - 1)

        months = starts[turn, None] + np.arange(ledger.lengths.max())
        is_inside, months = months < ends[turn, None], np.minimum(months, ends[turn, None] - 1)
        before = np.where(turn > 0, suffered[rows, turn - 1], 0)[:, None]
        by_death = bequests[rows, turn, None] * of_bequest[months]
        by_death += before + hardships[rows, turn, None] * np.cumsum(of_hardship[months], axis=1)
        within = (np.minimum(by_death, 0) * extra[months] * is_inside).sum(axis=1)

        is_later = np.arange(len(starts)) > turn[:, None]
        later = (bequests * is_later) @ np.add.reduceat(of_bequest * extra, starts)
        later += (hardships * is_later) @ np.add.reduceat(of_hardship * extra_from[:-1], starts)
        return np.asarray(within + later + suffered[rows, turn] * extra_from[ends[turn]])

    def _by_death(self, bequests: Array, hardships: Array) -> Array:
        """The utility of a death in each month. It overwrites its arguments, since new arrays are dear."""
        bequests *= self._monthly_factors[0]
        hardships *= self._monthly_factors[1]
        bequests += np.cumsum(hardships, axis=1, out=hardships)
        return bequests
