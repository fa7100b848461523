"""The mathematics written out directly, scenario by scenario. It shares no code with the product."""

import numpy as np


def tk(gamma):
    return lambda p: p**gamma / (p**gamma + (1 - p) ** gamma) ** (1 / gamma)


def prelec(gamma):
    return lambda p: np.where(p > 0, np.exp(-((-np.log(np.maximum(p, 1e-300))) ** gamma)), 0)


def preference_parts(model, wealth, curvature=None, gamma=0.61, weighting=tk):
    """Return the utility, the weighting of gains, and that of losses or None."""
    if model == "prospect":
        power = curvature or 0.88
        return lambda x: np.abs(x) ** power * np.where(x < 0, -2.25, 1), weighting(gamma), weighting(0.69)
    power = 1 if model == "expected-value" else curvature or 0.6
    gains = weighting(gamma) if model == "rank-dependent" else lambda p: p
    return lambda x: np.maximum(x + wealth, 0) ** power - wealth**power, gains, None


def choquet(utilities, chances, gains, losses):
    """The value of utilities (scenarios, n)."""
    order = np.argsort(-utilities, axis=0)
    ranked, cumulated = np.take_along_axis(utilities, order, 0), np.cumsum(np.asarray(chances)[order], axis=0)
    cumulated = np.vstack([0 * cumulated[:1], np.minimum(cumulated[:-1], 1), 0 * cumulated[:1] + 1])
    weights = np.diff(gains(cumulated), axis=0)
    if losses:
        weights = np.where(ranked < 0, -np.diff(losses(1 - cumulated), axis=0), weights)
    return (weights * ranked).sum(axis=0)


def deaths(survival):
    return -np.diff(np.cumprod([1, *survival, 0]))


def resale_value(
    share,
    price,
    preference,
    *,
    benefit=100,
    premiums=(1.4817,) * 4,
    chances=None,
    rate=0.02,
    bequest=1,
    present_value=False,
    per_year=1,
    buyer_pays=False,
):
    """The seller's value; `premiums` has one for each year."""
    utility, gains, losses = preference
    chances = deaths([0.1717, 0.4850, 0.0572]) if chances is None else chances
    share, price = np.broadcast_arrays(np.atleast_1d(share), price)
    paying, v, rows = (share == 0) if buyer_pays else 1 - share, 1 / (1 + rate), []
    for steps in range(1, len(chances) + 1):
        flows = [-(paying * premiums[step // per_year]) / per_year for step in range(steps)]
        flows[0] = flows[0] + share * price
        left, factor = (1 - share) * benefit, bequest * v ** (steps / per_year)
        if present_value:
            rows.append(utility(sum(v ** (t / per_year) * flow for t, flow in enumerate(flows)) + factor * left))
        else:
            years = [sum(flows[at : at + per_year]) for at in range(0, steps, per_year)]
            rows.append(sum(v**t * utility(flow) for t, flow in enumerate(years)) + factor * utility(left))
    return choquet(np.array(rows), chances, gains, losses)


def monthly_survival(q, multiplier):
    """S at months 0, 1, 2, … under a constant force within each year. A last year of certain death is spread evenly."""
    staying = np.repeat((1 - np.asarray(q)) ** (multiplier / 12), 12)
    if q[-1] == 1:
        staying[-12:] = np.arange(11, -1, -1) / np.arange(12, 0, -1)
    return np.append(1, np.cumprod(staying))


def market_value(alive, benefit, premium, rate):
    v = (1 + rate) ** (-np.arange(len(alive)) / 12)
    return benefit * -np.diff(alive) @ v[1:] - premium / 12 * alive[:-1] @ v[:-1]


def hypervolume(points, origin):
    """The area that points of two maximised payoffs dominate, above `origin`."""
    area, height = 0.0, 0.0
    for x, y in sorted(np.maximum(np.asarray(points) - origin, 0).tolist(), reverse=True):
        area, height = area + x * max(y - height, 0), max(height, y)
    return area
