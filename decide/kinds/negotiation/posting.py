"""The investor names a price, and the seller picks the share."""

import numpy as np

from decide.kinds.negotiation.sides import Side
from decide.solvers import pruning
from decide.solvers.search import climb, last_nonnegative
from preferences.arrays import Array
from problems.objective import RuggedObjective, ends_of


def best_response(side: Side, prices: Array, within: Array | None = None) -> tuple[Array, Array]:
    """Return the seller's share at each price, and its margin over no deal, which is negative for a refusal."""
    seller = side.parties.seller
    share = side.best_at_prices(prices, ends_of((0.0, 1.0), len(prices)) if within is None else within)
    accepts = (share > 0) & seller.meets_need(seller.cash_now(share, prices))
    return share, np.where(accepts, side.values(share, prices) - side.no_deal_value, -np.inf)


def posted_deal(side: Side) -> tuple[float, float]:
    """Return the share and the price that earn the investor most. The share is 0 if the seller takes no price."""
    parties = side.parties
    if side.is_costly:
        return _Demand(side).best_deal()

    def margins(prices: Array) -> Array:
        return best_response(side, prices)[1]

    def profits(prices: Array) -> Array:
        share, margin = best_response(side, prices)
        return np.where(margin >= 0, parties.profit(share, share * prices), -np.inf)

    # The prices that the seller accepts may be a narrow band under the ceiling, so find its foot first.
    falling = np.linspace(parties.ceiling, parties.floor, 17)
    prices = np.linspace(last_nonnegative(margins, falling, margins(falling)), parties.ceiling, 129)
    price = climb(profits, prices, profits(prices), 1e8)
    share, margin = best_response(side, np.array([price]))
    return share.item() if margin.item() >= 0 else 0.0, price


class _Demand:
    """The shares that are sold at the prices tried so far, which jump with each month that a cheque covers.

    As the price rises, a seller may sell less, but not for a smaller cheque. That bounds the share between two prices.
    """

    def __init__(self, side: Side) -> None:
        self._side = side
        self._sold: dict[float, float] = {}

    def best_deal(self) -> tuple[float, float]:
        parties = self._side.parties
        objective = RuggedObjective(self._profits, self._ceilings, ends_of((parties.floor, parties.ceiling)), terms=1)
        price = pruning.maximise(objective, quick=True, width=1e-9 * parties.ceiling, near_enough=1e-8)[0].item()
        return self._sold[price], price

    def _profits(self, _: Array, prices: Array) -> Array:
        share, margin = best_response(self._side, prices, self._known_shares(prices))
        self._sold.update(zip(prices.tolist(), np.where(margin >= 0, share, 0.0).tolist(), strict=True))
        profits = np.where(margin >= 0, self._side.parties.profit(share, share * prices), -np.inf)
        return np.array([profits, prices])  # no two prices are known to lie on one smooth piece

    def _ceilings(self, _: Array, lows: Array, highs: Array) -> Array:
        parties = self._side.parties
        most = np.minimum(self._shares_between(lows, highs)[1], parties.share_range[1])
        return np.where(most > 0, parties.profit(most, most * lows), -np.inf)

    def _shares_between(self, lows: Array, highs: Array) -> Array:
        at_low, at_high = (np.array([self._sold[price] for price in ends.tolist()]) for ends in (lows, highs))
        rise = highs / np.maximum(lows, 1e-9 * highs + 1e-300)
        return np.array([np.minimum(at_low / rise, at_high), np.maximum(at_low, at_high * rise)])

    def _known_shares(self, prices: Array) -> Array | None:
        """Between prices that are near each other, the search for the share need not start afresh."""
        if not self._sold:
            return None
        tried = np.sort(list(self._sold))
        above = np.clip(np.searchsorted(tried, prices), 1, len(tried) - 1)
        lows, highs = tried[above - 1], tried[above]
        widened = self._shares_between(lows, highs) + np.array([[-2e-4], [2e-4]])
        return np.where(highs - lows < 0.02 * highs, widened, [[0.0], [1.0]])
