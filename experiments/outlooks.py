"""A doctor's outlook, fitted to real patients and tested on others.

The patients are from SUPPORT (Knaus and others 1995), by the Vanderbilt University Department of Biostatistics.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

import decide
from experiments.common import DATA, buyers_value, image, panels, section
from preferences.arrays import Array
from problems import Advice, Household, Offer
from problems.actuarial import Policy, Prognosis
from problems.actuarial.market import vbt_table
from problems.actuarial.outlooks import SIX_MONTHS, hazards_from_chance, log_odds
from problems.actuarial.prognosis import alive_by_step, from_hazards

FILE = DATA / "support_half.csv"
FOLDS, YEARS = 5, (1, 2, 3, 4)
BANDS = {"0–20%": 0.2, "21–40%": 0.4, "41–70%": 0.7, "71–100%": 1.0}
WAYS = ("doctor's outlook", "constant hazard", "scaled table")


def patients() -> Any:
    """Return the file, with the whole months that each was seen to live, a band and a fold."""
    import pandas as pd

    frame = pd.read_csv(FILE).rename(columns={"doctor_six_month_survival": "chance"})
    return frame.assign(
        months=(frame["days"] // (365.25 / 12)).astype(int),
        band=np.array(list(BANDS))[np.searchsorted(list(BANDS.values()), frame["chance"].round(2))],
        fold=np.random.default_rng(0).permutation(len(frame)) % FOLDS,
    )


def fit(rows: Any) -> tuple[float, ...]:
    """Return the likeliest a, b and k, with no floor.

    A death lies in the month after the whole ones that were lived.
    """
    from scipy.optimize import minimize
    from scipy.special import expit

    def loss(parameters: Any) -> float:
        before, after = (expit(log_odds(parameters, rows["chance"], rows["months"] + each)) for each in (0.0, 1.0))
        return float(-np.log(before - after * rows["died"]).sum())

    return tuple(minimize(loss, [0, 0.5, 1], method="Nelder-Mead", options={"xatol": 1e-6, "fatol": 1e-8}).x.tolist())


def kaplan_meier(months: Array, happened: Array, until: int) -> Array:
    """Return the share to whom it has not happened by the start of each month."""
    month = np.arange(until)[:, None]
    events = ((months == month) & (happened == 1)).sum(axis=1)
    # One who is lost within a month is not at risk of what happens in it.
    return np.append(1, np.cumprod(1 - events / np.maximum((months > month).sum(axis=1) + events, 1)))


def prognoses(frame: Any) -> dict[str, list[Prognosis]]:
    """Return each patient's prognosis by each way. The doctor's outlook is fitted on the other folds."""
    fits = {
        (course, fold): fit(frame[(frame["course"] == course) & (frame["fold"] != fold)])
        for course in SIX_MONTHS
        for fold in range(FOLDS)
    }
    found: dict[str, list[Prognosis]] = {way: [] for way in WAYS}
    for row in frame.itertuples():
        hazard, table = -np.log(np.clip(row.chance, 0.02, 0.98)) / 6, vbt_table(row.sex, False)
        multiplier = 12 * hazard / -np.log1p(-table.rates(row.age, row.age)[0])
        own = hazards_from_chance(row.chance, row.course, row.age, row.sex, fits[row.course, row.fold])
        scaled = Prognosis.from_table(table, row.age, multiplier=multiplier, steps_per_year=12)
        for way, each in zip(
            WAYS, (from_hazards(own, 12), from_hazards(np.full(len(own), hazard), 12), scaled), strict=True
        ):
            found[way].append(each)
    return found


def calibration(frame: Any, found: dict[str, list[Prognosis]]) -> Any:
    """Return, by course, band and year, the share who were alive and the share that each way promised."""
    import pandas as pd

    months = 12 * np.array(YEARS)
    alive = {
        way: np.array([np.pad(alive_by_step(one), (0, 60))[months] for one in each]) for way, each in found.items()
    }
    rows = []
    for (course, band), group in frame.groupby(["course", "band"]):
        lived = kaplan_meier(group["months"].to_numpy(), group["died"].to_numpy(), months[-1])[months]
        for at, year in enumerate(YEARS):
            promised = {way: alive[way][group.index, at].mean() for way in WAYS}
            rows.append(
                {"course": course, "band": band, "patients": len(group), "year": year, "alive": lived[at], **promised}
            )
    return pd.DataFrame(rows)


def _month_of_running_out(seed: int, prognosis: Prognosis, priced_on: Prognosis) -> tuple[int, float]:
    """For a made-up household that follows its plan: that month, and the promised chance of reaching it.

    Whether a buyer is still there for a later sale is drawn at the plan's own risk.
    """
    random = np.random.default_rng(seed)
    benefit, income = 25_000.0 * random.integers(2, 13), 1000.0 * random.integers(15, 70)
    policy = Policy(benefit, benefit * random.uniform(0.004, 0.03))
    price = buyers_value(np.append(alive_by_step(priced_on.monthly()), 0), vars(policy), random.uniform(0.15, 0.35))
    savings, gap = 1000.0 * random.integers(5, 120), 1000.0 * random.integers(15, 100)
    household = Household(savings=savings, income=income, spending=income + gap, essential_share=0.8)
    offers = [Offer(name="A", price=price)]
    advice = Advice(policy=policy, prognosis=prognosis, household=household, discount_rate=0.03, offers=offers)
    result = decide.solve(advice)
    sold_in = max((step["months"] for step in result.plan["steps"] if step["move"] == "sale"), default=0)
    has_a_buyer = random.random() < (1 - advice.plan.no_buyer_risk) ** (sold_in / 12)
    plan = result.plan if has_a_buyer else next(each for each in result.stress if each["case"] == "no-buyer")
    month = plan["money_lasts_months"]
    return (10**6, 0.0) if month is None else (month, float(alive_by_step(prognosis.monthly())[month]))


def running_out(frame: Any, found: dict[str, list[Prognosis]]) -> Any:
    """Return the promised chance of running out within four years, beside the share who did.

    Each who did stands for as many more as were lost to follow-up by that month.
    """
    import pandas as pd

    horizon, months = 12 * YEARS[-1], frame["months"].to_numpy()
    followed = kaplan_meier(months, 1 - frame["died"].to_numpy(), horizon)
    rows = []
    for way in WAYS:
        runs = [
            _month_of_running_out(seed, *pair) for seed, pair in enumerate(zip(found[way], found[WAYS[0]], strict=True))
        ]
        month, risk = np.array(runs).T
        within = month <= horizon
        did = (within & (months >= month)) / followed[np.minimum(month, horizon).astype(int)]
        for course, group in frame.groupby("course"):
            promised, own = (risk * within)[group.index], did[group.index]
            error = (own - promised).std() / np.sqrt(len(own))
            rows.append(
                {"course": course, "prognosis": way, "promised": promised.mean(), "did": own.mean(), "error": error}
            )
    return pd.DataFrame(rows).sort_values("course", kind="stable")


def run() -> Iterator[str]:
    if not FILE.exists():
        yield section("Skipped", f"{FILE} is not here.")
        return
    frame = patients()
    fits = [
        {"course": course, **dict(zip("abk", np.round(fit(rows), 3), strict=True))}
        for course, rows in frame.groupby("course")
    ]
    yield section("The fit", "These are `SIX_MONTHS` in problems/actuarial/outlooks.py.", fits)
    found = prognoses(frame)
    table = calibration(frame, found)
    with panels("outlooks", "Alive after one to four years, by band of the doctor's chance", 3) as axes:
        for each, way in zip(axes, WAYS, strict=True):
            each.plot([0, 1], [0, 1], color="grey", linewidth=0.8)
            for (course, rows), marker in zip(table.groupby("course"), "o^", strict=True):
                each.plot(rows[way], rows["alive"], marker, label=course)
            each.set(title=way.capitalize(), xlabel="Promised", ylabel="Observed", xlim=(-0.02, 0.8), ylim=(-0.02, 0.8))
    misses = table[list(WAYS)].sub(table["alive"], axis=0).abs().groupby(table["course"]).agg(["mean", "max"])
    misses.columns = [f"{way}: {figure}" for way, figure in misses.columns]
    yield section(
        "The misses", "Over the bands and years, on held-out folds." + image("outlooks"), misses.round(3).reset_index()
    )
    yield section("Calibration", "The share alive is Kaplan and Meier's.", table.round(3))
    yield section("Both courses together", "", calibration(frame.assign(course="both"), found).round(3))
    yield section(
        "Running out within four years", "With the standard error of the gap.", running_out(frame, found).round(3)
    )
