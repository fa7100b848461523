import csv
import io

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import decide
from decide.kinds.resale import batch
from experiments import published
from preferences.batch import batch_size
from support import MODELS, base, example, negotiation


@pytest.mark.parametrize(("premium", "shares"), published.RESALE_SHARES.values(), ids=published.RESALE_SHARES)
def test_tables_5_and_6_from_one_command_each(run, premium, shares):
    prices = ",".join(map(str, published.RESALE_PRICES))
    done = run(
        "sweep",
        base(),
        "--set",
        f"policy.premium={premium}",
        "--vary",
        f"preference.model={','.join(MODELS)}",
        "--vary",
        f"offer.price={prices}",
    )
    for row, share in zip(
        csv.DictReader(io.StringIO(done.out)), (share for model in MODELS for share in shares[model]), strict=True
    ):
        assert share is None or float(row["share"]) == approx(share, abs=2e-4)


@pytest.mark.parametrize("count", [2, 3, 11, 101])
def test_jumps_are_found_exactly_and_only_where_they_are(count):
    frame = decide.sweep(base(), {"preference.model": MODELS, "offer.price": np.linspace(0, 100, count)})
    jumps = frame.dropna(subset="jump_at")
    assert list(jumps["preference.model"]) == ["expected-value", "prospect"]
    assert jumps[["jump_at", "jump_from", "jump_to"]].to_numpy() == approx(
        np.array([[95.68704, 0, 1], [20.55611, 0, 0.06726]]), abs=1e-5
    )


def test_a_steep_but_continuous_optimum_has_no_jump():
    assert (
        decide.sweep(base("expected-utility", preference={"curvature": 0.999}), {"offer.price": [80, 90, 100]})[
            "jump_at"
        ]
        .isna()
        .all()
    )


def test_points_of_one_shape_are_one_batch_and_agree_with_solve(monkeypatch):
    sizes, real = [], batch.best_shares
    monkeypatch.setattr(batch, "best_shares", lambda cases, how: sizes.append(batch_size(cases)) or real(cases, how))
    vary = {
        "insured.discount_rate": ["1%", "9%"],
        "prognosis.yearly_survival.0": ["10%", "60%"],
        "policy.premium": ["2", "30"],
        "preference.gamma": ["0.5", "0.9"],
    }
    frame = decide.sweep(base(), vary)
    assert sizes == [16]
    for rate, survival, premium, gamma, share, value in frame[[*vary, "share", "value"]].to_numpy():
        case = base(
            insured={"discount_rate": rate},
            prognosis={"yearly_survival": [survival, 0.485, 0.0572]},
            policy={"premium": premium},
            preference={"gamma": gamma},
        )
        assert (share, value) == approx((decide.solve(case).share, decide.solve(case).value), abs=1e-6)


def test_a_point_that_fails_is_a_row_with_its_reason(run):
    frame = decide.sweep(base(), {"policy.premium": [1, -1, 30, 2]}, solver="closed-form")
    assert frame["share"].isna().tolist() == [False, True, True, False]
    assert "policy.premium is -1" in frame["error"][1]
    assert "Theorem 2" in frame["error"][2]
    assert run("sweep", base(), "--vary", "offer.price=-2,-1").code == 2
    assert "did you mean offer.price" in run("sweep", base(), "--vary", "offer.prize=1:2:3").err
    assert "at most" in run("sweep", base(), "--vary", "offer.price=1:2:5000", "--vary", "policy.premium=1:2:5000").err


@pytest.mark.parametrize(
    ("case", "vary", "column"),
    [
        (negotiation("prospect"), ["investor.discount_rate=1%,50%"], "share"),
        (example("combined"), ["insured.age=60:70:3"], "annuity_share"),
        (example("death-bond"), ["policy.table=soa:885,soa:884"], "return_sd"),
        (example("insured-loan"), ["loan.rate=1%:7%:3", "loan.years=5:10:2"], "premium"),
        (example("pool", risk={"scenarios": 200, "points": 2}), ["pool.budget=1e5,1e6"], "cvar"),
        (base(), ["offer.price=0:100:5", "policy.premium=1:5:3", "preference.weighting=tk,prelec"], "jump_at"),
    ],
)
def test_any_case_can_be_swept_written_and_drawn(run, tmp_path, case, vary, column):
    done = run("sweep", case, *(f"--vary={each}" for each in vary), "--out", "sweep.xlsx", "--plot", "sweep.png")
    frame = pd.read_excel(tmp_path / "sweep.xlsx", engine="openpyxl")
    assert (done.code, frame["error"].count(), (tmp_path / "sweep.png").exists()) == (0, 0, True)
    assert frame[column].count() > 0


def test_an_interrupted_sweep_resumes(tmp_path, monkeypatch):
    vary, out, built = {"offer.price": np.linspace(30, 90, 600)}, tmp_path / "sweep.csv", []

    def interrupt(done, _):
        if done >= 500:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        decide.sweep(base(), vary, out=out, progress=interrupt)
    assert not out.exists()
    journal = (tmp_path / "sweep.csv.partial").read_text()
    (tmp_path / "sweep.csv.partial").write_text(journal + '\n["cut off')
    real = batch.best_shares
    monkeypatch.setattr(
        batch, "best_shares", lambda cases, how: built.extend(np.ravel(cases.price)) or real(cases, how)
    )
    resumed = decide.sweep(base(), vary, out=out)
    assert len(set(built) & set(vary["offer.price"])) == 100
    assert [path.name for path in tmp_path.iterdir()] == ["sweep.csv"]
    pd.testing.assert_frame_equal(resumed, decide.sweep(base(), vary))
    (tmp_path / "sweep.csv.partial").write_text(journal)
    assert decide.sweep(base("expected-value"), vary, out=out)["share"].max() == 0  # another case reuses nothing
