"""The Choquet integral: rank-dependent decision weights. Outcomes run along the first axis."""

import numpy as np

from preferences.arrays import Array
from preferences.weightings import NoWeighting, Weighting, weigh


def running_total(rows: Array) -> Array:
    """Cumulate along the first axis; on a few long rows a loop is much faster than `cumsum`."""
    if len(rows) > 16:
        return np.cumsum(rows, axis=0)
    totals = np.array(rows, order="C")
    for row in range(1, len(totals)):
        totals[row] += totals[row - 1]
    return totals


def weights_in_order(weighting: Weighting, probabilities: Array) -> Array:
    """Return the decision weights when probability is cumulated from the first outcome on.

    Both tails are summed from their own ends, so that rounding cannot leave a sliver of
    probability for a steep weighting to magnify.
    """
    if type(weighting) is NoWeighting:
        return probabilities
    weighed = weigh(weighting, running_total(probabilities[:-1]), running_total(probabilities[:0:-1])[::-1])
    weights = np.empty((len(probabilities), *weighed.shape[1:]))
    weights[:-1], weights[-1] = weighed, 1
    weights[1:] -= weighed
    return weights


def decision_weights(
    utilities: Array, probabilities: Array, gains: Weighting, losses: Weighting | None
) -> tuple[Array, Array]:
    """Return the order of the outcomes from the best, and their weights in that order."""
    order = np.argsort(-utilities, axis=0)
    ranked = np.take_along_axis(np.broadcast_to(probabilities, utilities.shape), order, axis=0)
    weights = weights_in_order(gains, ranked)
    if losses is not None and (utilities < 0).any():
        is_loss = np.take_along_axis(utilities, order, axis=0) < 0
        weights = np.where(is_loss, weights_in_order(losses, ranked[::-1])[::-1], weights)
    return order, weights


def rank_dependent_value(utilities: Array, probabilities: Array, gains: Weighting, losses: Weighting | None) -> Array:
    order, weights = decision_weights(utilities, probabilities, gains, losses)
    return np.asarray((weights * np.take_along_axis(utilities, order, axis=0)).sum(axis=0))
