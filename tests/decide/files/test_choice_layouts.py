"""Layouts of choices that need no reshaping, and columns that a map must not pick up."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import decide
from decide.files.tables.conditions import conditions_of
from decide.files.tables.studies import read_study
from decide.files.tables.trials import Reading
from support import FAULTS

QUESTIONS = pd.DataFrame({"a1": range(90, 210, 20), "pa1": 0.1, "a2": 0, "b1": 15})
ANSWERS = {"Ann": [0, 0, 1, 1, 1, 1], "Bob": [0, 0, 0, 0, 0, 0], "Cy": [0, 1, 0, 1, 1, 0]}
BY_ROW = np.transpose(list(ANSWERS.values())).ravel().tolist()
PEOPLE = {"people": "Ann:Cy"}
STRAY = {"a1": "prize", "pa1": "chance", "b1": "sure", "chose_a": "took"}


def pooled(source, model="expected-utility", **options):
    estimates = decide.fit(source, [model], **options).models[model]["pooled"]["estimates"]
    return {name: each["value"] for name, each in estimates.items()}


def gamble(answered, option, row=0):
    found = {}
    for amount, chance in zip(
        *(x[:, option, row] for x in (answered.trials.amounts, answered.trials.chances)), strict=True
    ):
        found[amount] = found.get(amount, 0) + chance
    return found


def competition(**columns):
    usual = {"Ha": 3, "pHa": 1, "La": 3, "Hb": 10, "pHb": 0.8, "Lb": -5, "LotShapeB": "-", "LotNumB": 1, "Amb": 0}
    return pd.DataFrame(usual | {"Corr": 0} | columns, index=[0, 1])


def test_type_gives_a_sure_amount_its_sign():
    found = pooled(FAULTS / "fit_typed_cert.txt", "prospect")
    assert (found["curvature"], found["loss_aversion"]) == approx((0.815, 1.655), abs=1e-3)


@pytest.mark.parametrize(
    "changed",
    [
        lambda data: data.drop(columns="type"),
        lambda data: data.assign(loss=-data.loss),
        lambda data: data.assign(loss=-data.loss, type=data.type.map({-1: "Loss", 0: "Mixed", 1: "Gain"})),
        lambda data: data.assign(cert=data.cert * data.type),
    ],
)
def test_other_ways_to_write_a_sure_loss(changed):
    data = pd.read_csv(FAULTS / "fit_typed_cert.txt", sep="\t")
    assert read_study(changed(data), Reading()).trials.amounts[0, 1].tolist() == list(data.cert * data.type)


def test_a_sure_loss_that_is_mapped_as_a_gain_is_doubted():
    columns = {"a1": "gain", "a2": "-loss", "pa1": 0.5, "b1": "cert"}
    fit = decide.fit(FAULTS / "fit_typed_cert.txt", ["expected-value"], columns=columns)
    assert "check the signs" in " ".join(fit.warnings)


def test_a_header_alone():
    with pytest.raises(ValueError, match="no answers"):
        read_study(pd.read_csv(FAULTS / "fit_typed_cert.txt", sep="\t")[:0], Reading())


def test_a_stray_column_is_no_part_of_a_mapped_option():
    assert pooled(FAULTS / "fit_stray.csv", columns=STRAY)["curvature"] == approx(0.798, abs=1e-3)
    read = read_study(pd.read_csv(FAULTS / "fit_stray.csv").assign(pa2=0.1, B2=7), Reading(mapping=STRAY))
    assert (gamble(read, 0), gamble(read, 1)) == (approx({97: 0.8, 0: 0.2}), {15: 1})
    assert "a2, pa2, b2" in " ".join(read.warnings)


def test_one_renamed_column_of_our_own_layout():
    data = QUESTIONS.assign(a2=5, chose_a=1).rename(columns={"a1": "prize"})
    assert gamble(read_study(data, Reading(mapping={"a1": "prize"})), 0) == approx({90: 0.1, 5: 0.9})


def test_blocks_are_no_outcomes():
    columns = {"a1": "Hb", "pa1": "pHb", "a2": "Lb", "b1": "Ha", "chose_a": "B.1"}
    assert pooled(FAULTS / "fit_blocks.csv", columns=columns)["curvature"] == approx(0.8, abs=0.01)


@pytest.mark.parametrize(
    ("shapes", "size", "lottery"),
    [
        (["-", 0], 1, {10: 1}),
        (["Symm", 1], 3, {9: 0.25, 10: 0.5, 11: 0.25}),
        (["Symm", 1], 2, {9.5: 0.5, 10.5: 0.5}),
        (["R-skew", 2], 3, {8: 0.5, 10: 0.25, 14: 0.25}),
        (["L-skew", 3], 4, {13: 0.5, 11: 0.25, 7: 0.125, -1: 0.125}),
    ],
)
def test_a_competitions_lotteries(shapes, size, lottery):
    data = competition(LotShapeB=shapes, LotNumB=size, B=[1, 0])
    expected = approx({amount: 0.8 * chance for amount, chance in lottery.items()} | {-5: 0.2})
    read = read_study(data, Reading())
    assert (gamble(read, 0), gamble(read, 1, 0), gamble(read, 1, 1)) == ({3: 1}, expected, expected)
    assert read.trials.answers.tolist() == [0, 1]
    mapped = read_study(data, Reading(mapping={"a1": "Hb", "pa1": "pHb", "a2": "Lb", "b1": "Ha", "chose_a": "B"}))
    assert (gamble(mapped, 0), mapped.trials.answers.tolist()) == (expected, [1, 0])


@pytest.mark.parametrize(
    ("columns", "mapping"),
    [
        ({"bRate": 0.3, "bRate_std": 0.1, "n": 20}, {}),
        ({"B.1": 0.3, "B.2": 0.6}, {"n": "20"}),
        ({"B.1": 0.6, "B.2": 0.3, "n": 20}, {"chose_a": "B.2"}),
    ],
)
def test_a_competitions_shares_are_for_b(columns, mapping):
    read = read_study(competition(Amb=[False, True], Feedback=True, **columns), Reading(mapping=mapping))
    assert (read.trials.answers.tolist(), read.trials.counts.tolist()) == (approx([0.7]), [20])
    assert all(word in " ".join(read.warnings) for word in ("Amb", "Feedback"))


@pytest.mark.parametrize(
    ("columns", "message"), [({"LotNumB": 3}, "LotShape must"), ({"LotNumB": 0}, "LotNum must"), ({"Amb": 1}, "hidden")]
)
def test_a_lottery_that_is_not_known_is_refused(columns, message):
    with pytest.raises(ValueError, match=message):
        read_study(competition(B=1, **columns), Reading())


@pytest.mark.parametrize("names", [["P1", "P2", "P3"], ["subj_1", "subj_2", "subj_10"], ["7", "8", "9"]])
def test_a_column_for_each_person(names):
    data = QUESTIONS.assign(trial=range(6), session=1, **dict(zip(names, ANSWERS.values(), strict=True)))
    read = read_study(data, Reading())
    assert (read.people, read.trials.answers.tolist()) == (names * 6, BY_ROW)
    assert read.trials.amounts[0, 0].tolist() == np.repeat(QUESTIONS.a1, 3).tolist()
    assert set(read_study(data, Reading(conditions_of(f"person!={names[0]}"))).people) == set(names[1:])


def test_peoples_columns_of_words_and_of_sure_amounts():
    words = pd.DataFrame(ANSWERS).map({1: "risky", 0: "safe"}.get)
    assert (
        read_study(QUESTIONS.join(words), Reading(mapping=PEOPLE, chose_a=["risky"])).trials.answers.tolist() == BY_ROW
    )
    amounts = pd.DataFrame({"x1": [100, 200], "p1": 0.5, "x2": 0, "ev": [50, 100], "s1": [40, 70], "s2": [45, 90]})
    assert read_study(amounts, Reading()).trials.answers.tolist() == [40, 45, 70, 90]


def test_two_columns_of_noughts_and_ones_are_not_people():
    with pytest.raises(ValueError, match="no column for chose_a"):
        read_study(QUESTIONS.assign(took=ANSWERS["Ann"], female=1), Reading())


def test_a_person_who_was_left_out_of_a_wide_table_is_the_test():
    data = QUESTIONS.assign(**ANSWERS)
    fit = decide.fit(data, ["expected-value"], where=["person!=Cy"], test=data, columns=PEOPLE)
    assert "6 others" in fit.summary()
    assert fit.predict(data).reshape(6, 3)[:, 2] == approx(fit.predict(QUESTIONS))


@pytest.mark.parametrize("version", [114, 117, 118])
def test_stata(tmp_path, version):
    path, labels = tmp_path / "study.dta", {"chose_a": {1: "Option A", 2: "Option B", 9: "Missing"}}
    data = QUESTIONS.astype("float32").assign(person=7, chose_a=[2, 2, 1, 9, 1, 1])
    data.to_stata(path, version=version, value_labels=labels, write_index=False)
    read = read_study(path, Reading())
    assert (read.trials.answers.tolist(), read.people) == ([0, 0, 1, 1, 1], ["7"] * 5)
    assert gamble(read, 0) == approx({90: 0.1, 0: 0.9}, abs=1e-15)
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(ValueError, match="cannot be read as a Stata file"):
        read_study(path, Reading())


@pytest.mark.parametrize("stem", ["cue", "s"])
def test_a_long_table_with_flags_stays_long(stem):
    flagged = QUESTIONS.assign(**{f"{stem}1": ANSWERS["Ann"], f"{stem}2": ANSWERS["Cy"]})
    read = read_study(flagged.assign(choice=list("ABBABA")), Reading(chose_a=["A"]))
    assert read.trials.answers.tolist() == [1, 0, 0, 1, 0, 1]
    for name in ("response", "picked"):
        with pytest.raises(ValueError, match="no column for chose_a"):
            read_study(flagged.assign(**{name: ANSWERS["Cy"]}), Reading())


@pytest.mark.parametrize("names", [["frame", "incentive", "hurry"], ["factor1", "factor2", "factor3"]])
def test_a_designs_flags_are_no_answers(names):
    design = QUESTIONS.assign(**dict(zip(names, ANSWERS.values(), strict=True)))
    assert np.isnan(read_study(design, Reading(takes_a_design=True)).trials.answers).tolist() == [True] * 6


def test_a_partial_map_keeps_the_files_own_outcome():
    data, mapping = pd.DataFrame({"hi": [90], "a2": 5, "b1": 40, "chose_a": 1}), {"a1": "hi", "pa1": "0.5"}
    for each in (data, data.rename(columns=str.upper)):
        assert gamble(read_study(each, Reading(mapping=mapping)), 0) == {90: 0.5, 5: 0.5}
    unclear = data.rename(columns={"a2": "A2"})
    with pytest.raises(ValueError, match="a2=A2 or a2=0"):
        read_study(unclear, Reading(mapping=mapping))
    for said, low in (("A2", 5), ("0", 0)):
        assert gamble(read_study(unclear, Reading(mapping=mapping | {"a2": said})), 0) == {90: 0.5, low: 0.5}


def test_a_blank_flag_is_false():
    read = read_study(competition(B=1, Amb=[None, 0], Feedback=["", None]), Reading())
    assert len(read.trials) == 2
    assert not any(word in " ".join(read.warnings) for word in ("Amb", "Feedback"))


def test_what_is_reversed_or_negated_is_told_with_its_override():
    data, mapping = competition(B=[1, 0]), {"chose_a": "B"}
    assert "(--chose-a) as 1" in " ".join(read_study(data, Reading(mapping=mapping)).warnings)
    assert read_study(data, Reading(mapping=mapping, chose_a=["1"])).trials.answers.tolist() == [1, 0]
    shares = competition(bRate=0.3, n=10)
    assert "rename" in " ".join(read_study(shares, Reading(mapping={"chose_a": "bRate"})).warnings)
    assert read_study(shares.rename(columns={"bRate": "chose_a"}), Reading()).trials.answers == approx([0.3, 0.3])
    losses = pd.DataFrame({"gain": [0], "loss": 9, "cert": 4, "gamble": 1})
    assert "b1=cert" in " ".join(read_study(losses, Reading()).warnings)
    assert gamble(read_study(losses, Reading(mapping={"b1": "cert"})), 1) == {4: 1}
