"""The insured-loans paper (2018), and a back-test of the Lee–Carter forecast."""

import subprocess
import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd

import decide
from experiments import published
from experiments.common import DATA, OUT, image, section
from problems import InsuredLoan
from problems.actuarial import LeeCarter, LifeTable, Projection


def _loan(age: int, years: int) -> decide.InsuredLoanResult:
    table = LifeTable.from_survivors(published.LOAN_SURVIVORS, 40)
    return decide.solve(
        InsuredLoan(amount=200_000, years=years, loan_rate=0.07, age=age, technical_rate=0.02, table=table)
    )


def _back_test(data: pd.DataFrame, first: int, last: int) -> dict[str, object]:
    deaths, exposure = (
        data.pivot(index="age", columns="year", values=name).loc[first:last] for name in ("deaths", "exposure")
    )
    model = LeeCarter.fit(deaths.loc[:, :2001], exposure.loc[:, :2001], deaths.index, np.arange(1961, 2002))
    actual, at_risk = (frame.loc[:, 2002:].to_numpy() for frame in (deaths, exposure))
    paths = Projection(model).k(10)
    mean, *ends = (at_risk * np.exp(model.a[:, None] + np.outer(model.b, k)) for k in paths)
    errors, totals = mean / actual - 1, actual.sum(axis=0)
    rates_within = (actual >= np.minimum(*ends)) & (actual <= np.maximum(*ends))
    totals_within = (totals >= ends[0].sum(axis=0)) & (totals <= ends[1].sum(axis=0))
    return {
        "ages": f"{first}–{last}",
        "mean absolute error": f"{np.abs(errors).mean():.1%}",
        "mean error": f"{errors.mean():+.1%}",
        "error of all deaths in 2011": f"{mean[:, -1].sum() / totals[-1] - 1:+.1%}",
        "rates within the 95% interval": f"{rates_within.mean():.0%}",
        "years whose total deaths are within it": f"{totals_within.sum()} of 10",
    }


def run() -> Iterator[str]:
    rows = [
        {
            "term": years,
            "year": row["year"],
            "instalment": round(row["instalment"], 2),
            "published instalment": instalment,
            "payout": round(row["payout"], 2),
            "published payout": payout,
        }
        for years, (instalment, payouts) in published.LOAN_SCHEDULES.items()
        for row, payout in zip(_loan(40, years).schedule, payouts, strict=True)
    ]
    yield section("Table 7", "Year 19 is a misprint in the paper.", rows)
    rows = [
        {
            "age": age,
            "term": years,
            "premium": round(loan.premium, 2),
            "published premium": printed,
            "total": round(loan.total, 2),
            "published total": round(published.LOAN_SCHEDULES[years][0] + printed, 2),
        }
        for (age, years), printed in published.LOAN_PREMIUMS.items()
        for loan in [_loan(age, years)]
    ]
    text = (
        "Women, against any death. We read Table A1's column for 2014 as a period table. The paper prices on projected "
        "mortality, which falls, so its premiums are lower. "
        "The rest of Tables 1 to 6 and 8 needs CMI rates and projections that we do not have."
    )
    yield section("Tables 1a and 8b", text, rows)

    deaths, causes = DATA / "ew_male_1961_2011.csv", DATA / "uk_cause_of_death_1965_2012.csv"
    if not (deaths.exists() and causes.exists()):
        yield section("Lee–Carter", "Skipped: set VIATICAL_DATA to a folder with the files that docs/data.md names.")
        return
    cause = ["--sex=male", "--deaths=neoplasms_incl_lung", "--deaths=circulatory", "--coding-changes=1968,1979,2001"]
    for name, arguments in (
        ("loans-all-causes", [str(deaths)]),
        ("loans-cancer-and-circulatory", [str(causes), *cause]),
    ):
        subprocess.run(
            [sys.executable, "-m", "decide", "forecast", *arguments, f"--plot={OUT / name}.png"],
            check=True,
            capture_output=True,
        )
    text = "The same kind of fit as the paper's figures, on other extracts of men's deaths, so the values differ."
    yield section("Lee–Carter parameters", text + image("loans-all-causes") + image("loans-cancer-and-circulatory"))
    text = "Men in England and Wales, fitted to 1961–2001 and forecast to 2011 by a random walk with drift."
    yield section("Back-test", text, [_back_test(pd.read_csv(deaths), *ages) for ages in ((55, 89), (0, 100))])
