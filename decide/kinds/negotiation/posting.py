"""The Stackelberg game: the investor posts a price, and the seller's best response is a share."""

import numpy as np

from decide.kinds.negotiation.sides import Side
from decide.solvers import pruning
from decide.solvers.search import climb, last_nonnegative
from preferences.arrays import Array
from preferences.tolerances import PRECISION, TINY
from problems.objective import RuggedObjective, ends_of
from problems.thresholds import JUMP

#: As a fraction of the price.
_JUST_BELOW = 1e-4


def best_response(side: Side, prices: Array, within: Array | None = None) -> tuple[Array, Array]:
    """Return the seller's share at each price, and its margin over no deal, which is negative for a refusal."""
    seller = side.parties.seller
    share = side.best_at_prices(prices, ends_of((0.0, 1.0), len(prices)) if within is None else within)
    accepts = (share > 0) & seller.meets_need(seller.selling(share, prices))
    return share, np.where(accepts, side.values(share, prices) - side.no_deal_value, -np.inf)


def posted_deal(side: Side) -> tuple[float, float]:
    """Return the share and the price that earn the investor most. The share is 0 if the seller takes no price."""
    return _Demand(side).best_deal()


def rests_on_indifference(side: Side, share: float, price: float) -> bool:
    """Return whether at a price just below a posted one the seller would refuse, or sell quite another share."""
    (other,), (margin,) = best_response(side, np.array([price * (1 - _JUST_BELOW)]))
    return bool(share > 0 and price > side.parties.floor and (margin < 0 or abs(other - share) > JUMP))


class _Demand:
    """The shares that are sold at the prices tried so far.

    The best price often leaves the seller just indifferent, and if asked again, rounding could make that a refusal.
    """

    def __init__(self, side: Side) -> None:
        self._side = side
        self._sold: dict[float, float] = {}

    def best_deal(self) -> tuple[float, float]:
        price = self._by_bounds() if self._side.is_costly else self._by_grid()
        return self._sold[price], price

    def _by_grid(self) -> float:
        parties = self._side.parties

        def margins(prices: Array) -> Array:
            return best_response(self._side, prices)[1]

        # The prices that the seller accepts may be a narrow band under the ceiling, so find its foot first.
        falling = np.linspace(parties.ceiling, parties.floor, 17)
        foot = last_nonnegative(margins, falling, margins(falling))
        prices = np.linspace(foot, parties.ceiling, 129)
        return climb(self._profits, prices, self._profits(prices), 1e8)

    def _by_bounds(self) -> float:
        """Branch and bound. As the price rises, a seller may sell less, but not for a smaller cheque."""
        parties = self._side.parties

        def profits(_: Array, prices: Array) -> Array:
            # The share jumps with each month that a cheque covers, so no two prices need lie on one smooth piece.
            return np.array([self._profits(prices, self._known_shares(prices)), prices])

        objective = RuggedObjective(profits, self._ceilings, ends_of((parties.floor, parties.ceiling)), terms=1)
        return float(pruning.maximise(objective, quick=True, width=PRECISION * parties.ceiling, near_enough=1e-8)[0][0])

    def _profits(self, prices: Array, within: Array | None = None) -> Array:
        share, margin = best_response(self._side, prices, within)
        for price, sold in zip(prices.tolist(), np.where(margin >= 0, share, 0.0).tolist(), strict=True):
            self._sold[price] = max(sold, self._sold.get(price, 0.0))
        return np.where(margin >= 0, self._side.parties.profit(share, share * prices), -np.inf)

    def _ceilings(self, _: Array, lows: Array, highs: Array) -> Array:
        parties = self._side.parties
        most = np.minimum(self._shares_between(lows, highs)[1], parties.share_range[1])
        return np.where(most > 0, parties.profit(most, most * lows), -np.inf)

    def _shares_between(self, lows: Array, highs: Array) -> Array:
        at_low, at_high = (np.array([self._sold[price] for price in ends.tolist()]) for ends in (lows, highs))
        rise = highs / np.maximum(lows, PRECISION * highs + TINY)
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
