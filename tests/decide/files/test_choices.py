"""Files of choices as researchers keep them. The figures were computed by independent code."""

import pandas as pd
import pytest
from pytest import approx

import decide
from support import FAULTS

PLAIN = ["prospect+none"]
EVENTS = [FAULTS / f"fit_sub-0{number}_events.tsv" for number in (1, 2)]


def fitted(source, **options):
    result = decide.fit(FAULTS / source if isinstance(source, str) else source, PLAIN, **options)
    return result.models[PLAIN[0]], " ".join(result.warnings)


def pooled(fit):
    return [fit["pooled"]["estimates"][name]["value"] for name in ("curvature", "loss_aversion")]


def aversions(fit):
    return {each["person"]: each["estimates"]["loss_aversion"]["value"] for each in fit["alone"]["people"]}


def test_leaving_a_person_out():
    fit, warnings = fitted("fit_exclude_person.csv", where=["person!=3"])
    assert (len(fit["people"]), pooled(fit)[1]) == (7, approx(1.4955, abs=1e-3))
    assert "reversed" not in warnings


@pytest.mark.parametrize("header", ["subjID", "id", "subj", "sub", "ppt"])
@pytest.mark.slow
def test_other_names_for_the_person(header):
    fit, _ = fitted(pd.read_csv(FAULTS / "fit_subjid.csv").rename(columns={"subjID": header}))
    interval = fit["pooled"]["estimates"]["loss_aversion"]
    assert (interval["low"], interval["high"]) == approx((1.07, 2.23), abs=0.01)


def test_repeated_questions_with_no_person():
    data = pd.read_csv(FAULTS / "fit_subjid.csv").rename(columns={"subjID": "who"})
    assert "though questions repeat" in fitted(data.assign(id=range(len(data))))[1]
    assert len(fitted(data, columns={"person": "who"})[0]["people"]) == 8


def test_spellings_of_one_name():
    fit, warnings = fitted("file_spellings.csv")
    assert len(fit["people"]) == 3
    assert "'Client A' and" in warnings


def test_a_third_option_is_refused():
    with pytest.raises(ValueError, match="c1 is a further option"):
        fitted("fit_three_options.csv")


@pytest.mark.slow
def test_reversed_keys_are_named():
    assert "Person 3 would fit far better with the answers reversed" in fitted("fit_one_inverted.csv")[1]
    assert "8 people (1, 2, 3, 4, 5, 6, 7, 8) would fit far better" in fitted("fit_inverted.csv")[1]
    assert aversions(fitted("fit_inverted.csv", chose_a=0)[0])[3] == approx(1.98, abs=0.01)


def test_even_odds_leave_gamma_untold(run):
    result = run("fit", FAULTS / "fit_even_odds.csv", "--models", "rank-dependent", "--out", "p.csv", "--json").json()
    assert result["models"]["rank-dependent"]["untold"] == ["gamma"]
    assert set(pd.read_csv("p.csv").untold) == {"gamma"}


def test_hbayesdm():
    assert pooled(fitted("fit_gain_loss_cert.txt")[0]) == approx([0.6805, 1.5428], abs=1e-3)


@pytest.mark.parametrize(
    "options",
    [
        [],
        ["--map", "a1=gain", "--map", "a2=-loss", "--map", "pa1=0.5", "--chose-a", "accept"],
        ["--map", "b1=0", "--chose-a", "weakly_accept", "--chose-a", "strongly_accept"],
    ],
)
def test_bids(run, options):
    result = run("fit", *EVENTS, "--models", *PLAIN, "--fix", "curvature=1", "--json", *options).json()
    assert aversions(result["models"][PLAIN[0]]) == approx({"sub-01": 1.4419, "sub-02": 1.8073}, abs=1e-3)
    assert "A pays gain with the chance 0.5, minus loss otherwise; B pays 0 for certain" in result["reading"]


def test_runs_of_one_person_are_joined_and_can_be_chosen(tmp_path):
    for at, path in enumerate(EVENTS, 1):
        data = pd.read_csv(path, sep="\t")
        for number in (1, 2):
            data.iloc[number - 1 :: 2].to_csv(
                tmp_path / f"sub-0{at}_task-a_run-{number}_events.tsv", sep="\t", index=False
            )
    files = sorted(tmp_path.iterdir())
    assert aversions(fitted(files, fixed={"curvature": 1})[0]) == approx({"sub-01": 1.4419, "sub-02": 1.8073}, abs=1e-3)
    fit = fitted(files, where=["run=1", "person!=sub-02"], test=files)[0]
    assert [each["person"] for each in fit["people"]] == ["sub-01"]


def test_shares_of_people_fit_like_their_choices_one_by_one():
    rates = pd.read_csv(FAULTS / "fit_rates.csv")
    fit = decide.fit(rates, ["prospect"]).models["prospect"]
    assert pooled(fit) == approx([0.823, 1.2968], abs=1e-3)
    each = rates.loc[rates.index.repeat(rates.n)]
    each = each.assign(chose_a=1 * (each.groupby(level=0).cumcount() < (each.n * each.chose_a).round())).drop(
        columns="n"
    )
    assert fit["pooled"]["bic"] == approx(decide.fit(each, ["prospect"]).models["prospect"]["pooled"]["bic"], abs=0.01)


def test_a_column_n_that_numbers_the_rows_counts_nobody():
    data = pd.read_csv(FAULTS / "fit_exclude_person.csv").query("person == 1")
    assert pooled(fitted(data.assign(n=range(1, len(data) + 1)))[0]) == pooled(fitted(data)[0])


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"prob": 0.3}, {}, "whose chance it is"),
        ({"loss": lambda data: data.loss.where(data.index != 1, 25)}, {}, "some losses have a minus sign"),
        ({}, {"columns": {"a1": "win"}}, "no column for win"),
        ({}, {"columns": {"q1": "gain"}}, "write one of a1"),
        ({}, {"chose_a": "take"}, "no answer is take"),
        ({}, {"by": "a"}, "no column 'a'|level"),
        ({"arm": 1}, {"by": "arm"}, "from 2 to 12"),
    ],
)
def test_what_cannot_be_meant_is_refused(change, options, message):
    with pytest.raises(ValueError, match=message):
        fitted(pd.read_csv(FAULTS / "fit_gain_loss_cert.txt", sep="\t").assign(**change), **options)
