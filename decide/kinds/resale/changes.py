"""Threshold analysis: the switching prices at which the best share changes in kind, or jumps."""

from dataclasses import replace

import numpy as np

from decide.kinds.resale.result import AdviceChange
from decide.kinds.selling.shares import best_shares
from decide.kinds.selling.theorems import obstacle
from decide.solvers.dispatch import optimise_quickly
from preferences.arrays import Array
from preferences.tolerances import HAIR
from problems import Resale
from problems.resale import Seller
from problems.thresholds import JUMP

#: Changes within this fraction of the benefit are told as one.
_NEAR = 1e-4
_KINDS = ("keep", "part", "all")


def advice_changes(problem: Resale) -> list[AdviceChange]:
    """Return the prices, up to the benefit, at which the advice moves between none, part and all, or jumps."""
    seller = Seller(problem)
    is_costly = seller.has_many_scenarios and obstacle(problem) is not None
    largest, top = seller.largest_share, float(max(problem.policy.benefit, problem.price))

    def shares_at(prices: Array) -> Array:
        if is_costly:
            shares = optimise_quickly(prices.ravel(), seller.objective)[0]
        else:
            shares = best_shares(replace(problem, price=prices.ravel(), preference=seller.preference)).decision
        return np.reshape(shares, prices.shape)

    def kinds(shares: Array) -> Array:
        # A concave utility nears the ends without reaching them; this close, they read the same.
        return np.where(shares < HAIR, 0, np.where(shares > largest - HAIR, 2, 1))

    def differ(shares: Array, by: float) -> Array:
        return np.asarray((np.diff(kinds(shares)) != 0) | (np.abs(np.diff(shares)) > by))

    # Each row of prices is an interval in which the advice changes. It is split in four, again and again.
    prices = top * np.concatenate([[1e-6, 1e-4, 1e-3, 1e-2], np.arange(1, 33) / 32])[None]
    shares = shares_at(prices)
    # A steep rise shrinks as its interval is split, and a jump does not. At first a smooth move may hide part of one.
    for least in [0.02] * 2 + [0.9 * JUMP] * (6 if is_costly else 10):
        row, at = np.nonzero(differ(shares, least))
        if not len(row):
            return []
        prices = np.linspace(prices[row, at], prices[row, at + 1], 5, axis=1)
        shares = np.column_stack([shares[row, at], shares_at(prices[:, 1:-1]), shares[row, at + 1]])
    row, at = np.nonzero(differ(shares, JUMP))
    if not len(row):
        return []
    middles, below, above = (prices[row, at] + prices[row, at + 1]) / 2, shares[row, at], shares[row, at + 1]
    changes = []
    for run in np.split(np.arange(len(middles)), np.flatnonzero(np.diff(middles) > _NEAR * top) + 1):
        ends = np.array([below[run[0]], above[run[-1]]])
        if differ(ends, JUMP).item():
            steepest = run[np.abs(above[run] - below[run]).argmax()]
            (before, after), (low, high) = (_KINDS[kind] for kind in kinds(ends)), ends.tolist()
            price = float(middles[steepest])
            changes.append(AdviceChange(price=price, below=before, above=after, share_below=low, share_above=high))
    return changes
