"""The prices at which the advice changes."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from decide.kinds.resale.shares import best_shares
from problems import Resale
from problems.resale import Seller

#: A smaller jump between two parts is no change of advice.
_JUMP = 0.05


def advice_changes(problem: Resale) -> list[Any]:
    """Return the prices, up to the benefit, at which the advice moves between none, part and all, or jumps."""
    largest = Seller(problem).largest_share

    def kind(share: float) -> str:
        # A concave utility nears the ends without reaching them; this close, they read the same.
        return "keep" if share < 1e-7 else "all" if share > largest - 1e-7 else "part"

    def size(shares: tuple[float, float]) -> float:
        return abs(shares[1] - shares[0]) + (kind(shares[0]) != kind(shares[1]))

    top = float(max(problem.policy.benefit, problem.price))
    prices = np.linspace(1e-3 * top, top, 25)[None]
    for _ in range(9):
        shares = best_shares(replace(problem, price=prices.ravel())).decision.reshape(prices.shape)
        steps = [
            (span, pair)
            for row, found in zip(prices.tolist(), shares.tolist(), strict=True)
            for span, pair in zip(pairwise(row), pairwise(found), strict=True)
            if size(pair) > _JUMP
        ]
        changes = sorted(sorted(steps, key=lambda step: -size(step[1]))[:8])
        if not changes:
            return []
        prices = np.array([np.linspace(*span, 7) for span, _ in changes])
    return [
        {"price": sum(span) / 2, "below": kind(below), "above": kind(above), "share_below": below, "share_above": above}
        for span, (below, above) in changes
    ]
