"""Made-up people who choose between gambles, by formulas that share nothing with the packages."""

import numpy as np
import pandas as pd

USUAL = {"sensitivity": 15.0, "curvature": 0.8, "loss_aversion": 1.6, "gamma": 0.65, "gamma_loss": 0.8}


def tk(p, gamma):
    return p**gamma / (p**gamma + max(1 - p, 0) ** gamma) ** (1 / gamma)


def prelec(p, gamma):
    return np.exp(-((-np.log(min(p, 1))) ** gamma)) if p else 0.0


def worth(outcomes, curvature=1, loss_aversion=1, gamma=1, gamma_loss=1, weigh=tk):
    """Cumulative prospect theory, for pairs of an amount and its chance."""
    total = 0.0
    for sign, factor, bend in ((1, 1, gamma), (-1, -loss_aversion, gamma_loss)):
        reached = 0.0
        for size, chance in sorted(((sign * x, p) for x, p in outcomes if sign * x > 0), reverse=True):
            total += factor * size**curvature * (weigh(reached + chance, bend) - weigh(reached, bend))
            reached += chance
    return total


def options_of(row):
    return [[(row[f"{side}{n}"], row[f"p{side}{n}"]) for n in (1, 2, 3) if f"{side}{n}" in row] for side in "ab"]


def simulated(seed, people=12, each=80, outcomes=2, lowest=-100, spread=0.2, weigh=tk, usual=USUAL):
    """Return the choices, and each person's true parameters. The sensitivity of `usual` is for sums of 100."""
    rng, rows, truths = np.random.default_rng(seed), [], []
    for person in range(1, people + 1):
        preference = {name: value * np.exp(spread * rng.standard_normal()) for name, value in usual.items()}
        sensitivity = preference.pop("sensitivity") / 100 ** preference.get("curvature", 1)
        truths.append(preference | {"sensitivity": sensitivity})
        for _ in range(each):
            row = {"person": person}
            for side in "ab":
                cuts = np.sort(rng.choice(np.arange(1, 20), outcomes - 1, replace=False))
                for n, chance in enumerate(np.diff([0, *cuts, 20]) / 20, 1):
                    row |= {f"{side}{n}": int(rng.integers(lowest, 101)), f"p{side}{n}": chance}
            first, second = (worth(option, **preference, weigh=weigh) for option in options_of(row))
            rows.append(row | {"chose_a": int(rng.logistic() < sensitivity * (first - second))})
    return pd.DataFrame(rows), truths
