"""A single sale in a later month, at the yield of today's best offer."""

from dataclasses import replace

import numpy as np

from decide.kinds.selling.client import beats
from decide.kinds.selling.ranking import Ranking
from problems.households.options import Option
from problems.moves import selling

#: Up to so many months are each tried; more are narrowed down in steps.
_MONTHS_AT_ONCE = 24


def best_wait(ranking: Ranking) -> Option | None:
    """Return the best such sale, if it beats the best option. Only the budget's fast path can run one."""
    client, budget, keep = ranking.client, ranking.client.budget, ranking.moves[0]
    policy, tax, yield_of = keep.policy, client.advice.tax, client.market.yield_of
    offers = [move.offer for move in ranking.moves if move.way == "sale" and move.offer and move.price]
    offers = [offer for offer in offers if np.isfinite(yield_of(offer))]
    if not (offers and budget.has_fast_path):
        return None
    (_, to_beat), (lasts, _), (lapses, _), _ = client.outcomes([Option(keep, 0.0), ranking.listed[0]])
    first, last = 1, int(min(lasts, lapses, np.count_nonzero(budget.cover.benefits) - 1))
    if lasts == budget.months or last < first:
        return None
    offer, best, floor = min(offers, key=yield_of), None, -np.inf
    prices = client.market.buyer_of(policy).later_prices(np.log1p(yield_of(offer)), 1.0).tolist()
    while True:
        months = np.unique(np.linspace(first, last, _MONTHS_AT_ONCE).round().astype(int)).tolist()
        moves = [selling(policy, tax, replace(offer, price=prices[at]), at) for at in months]
        moves = [move if move.brings_cash else keep for move in moves]
        shares, values = client.best_shares(moves, ranking.limits, only_above=floor)
        at = int(values.argmax())
        if values[at] > floor:
            best, floor = Option(moves[at], shares[at].item()), values[at]
        if len(months) == last - first + 1 or best is None:
            break
        at = int(np.abs(np.array(months) - best.move.start).argmin())
        first, last = months[max(at - 1, 0)], months[min(at + 1, len(months) - 1)]
    return best if best and best.share > 0 and prices[best.move.start] > 0 and beats(floor, to_beat) else None
