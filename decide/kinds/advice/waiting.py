"""Optimal timing of a single later sale, at the yield of today's best offer."""

from dataclasses import replace

import numpy as np

from decide.kinds.selling.client import beats
from decide.kinds.selling.options import Option
from decide.kinds.selling.ranking import Ranking
from problems.households.holdings import NEVER

#: Up to so many months are each tried; more are narrowed down in steps.
_MONTHS_AT_ONCE = 24


def best_wait(ranking: Ranking) -> Option | None:
    """Return the best such sale, if it beats the best option."""
    client = ranking.client
    sales = [move for move in ranking.moves if move.kind == "sale" and move.price]
    yields = np.array([client.market.yield_of(move.offer) for move in sales if move.offer])
    unchanged = client.if_unchanged
    if not np.isfinite(yields).any() or unchanged.runs_out == NEVER:
        return None
    sale, best, floor = sales[int(np.nanargmin(yields))], None, -np.inf
    in_force = np.count_nonzero(client.left_alone(sale.policy)["coverage"])
    first, last = 1, int(min(unchanged.runs_out, unchanged.lapses, in_force - 1))
    while first <= last:
        months = np.unique(np.linspace(first, last, _MONTHS_AT_ONCE).round().astype(int)).tolist()
        moves = [replace(sale, start=month) for month in months]
        shares, values = client.best_shares(moves, ranking.limits, only_above=floor)
        at = int(values.argmax())
        if values[at] > floor:
            best, floor = Option(moves[at], shares[at].item()), values[at]
        if len(months) == last - first + 1 or best is None:
            break
        at = int(np.abs(np.array(months) - best.move.start).argmin())
        first, last = months[max(at - 1, 0)], months[min(at + 1, len(months) - 1)]
    (to_beat,) = client.outcomes_of_options(ranking.listed[:1]).value
    return best if best and best.share > 0 and beats(floor, to_beat) else None
