import pickle

import pytest

import decide
from support import base, example, negotiation, with_prognosis

FAULTS = [
    ("policy.benefit", base(policy={"benefit": -1})),
    ("prognosis.yearly_survival[1]", base(prognosis={"yearly_survival": [0.5, 2]})),
    ("offer.prise", base(offer={"prise": 1})),
    ("problem", base(problem="sale")),
    ("preference.gamma", base(preference={"gamma": 0.2})),
    ("preference.gamma_loss", base(preference={"gamma_loss": 0.2})),
    ("preference.curvature", base(preference={"curvature": 20})),
    ("preference.risk_aversion", base(preference={"utility": "exponential"})),
    ("preference.wealth", base("expected-utility", preference={"utility": "crra", "wealth": 0})),
    ("preference.wealth", base("expected-utility", preference={"utility": "crra"}, policy={"premium": 0})),
    ("preference.wealth", base("expected-utility", preference={"wealth": 0}, insured={"keep_at_least": 100})),
    ("insured.keep_at_least", base(insured={"keep_at_least": 101})),
    ("offer.commission", base(offer={"commission": "100%"})),
    ("offer.buyer_pays_all_premiums", base(offer={"buyer_pays_all_premiums": True})),
    ("policy.accelerated_benefit", base(policy={"accelerated_benefit": 101})),
    ("policy.accelerated_share", base(policy={"accelerated_share": 0.5})),
    ("policy.premium", base(policy={"premium": []})),
    ("policy.premium_years", example("resale", policy={"premium_years": 5, "premium_years_left": 5})),
    ("policy.issue_age", example("resale", policy={"issue_age": 130})),
    ("policy.rate", example("resale", policy={"rate": "150%"})),
    ("policy.table", example("resale", policy={"table": "missing.csv"})),
    ("policy.table.first_age", example("resale", policy={"table": {"q": [0.1]}})),
    ("insured.age", example("resale", insured={"age": 130})),
    ("prognosis", with_prognosis({})),
    ("prognosis.multiplier", base(prognosis={"multiplier": 2})),
    ("prognosis.death_probabilities", with_prognosis({"death_probabilities": [0.5, 0.2]})),
    ("prognosis.survival", with_prognosis({"survival": [0.5, 0.6]})),
    ("prognosis.life_expectancy_months", with_prognosis({"life_expectancy_months": 500})),
    ("prognosis.months_since_diagnosis", base(prognosis={"months_since_diagnosis": 100})),
    (
        "investor.preference.gamma",
        negotiation("prospect", investor={"preference": {"model": "prospect", "gamma": 0.1}}),
    ),
    ("negotiation.points", negotiation("prospect", negotiation={"points": 1})),
    ("offer.price", negotiation("prospect", offer={"share": 0.5})),
    ("home.share", example("combined", home={"share": 0})),
    ("insured.income", example("combined", insured={"income": None})),
    ("insured.discount_rate", example("combined", insured={"discount_rate": None})),
    ("contract.min_annuity", example("combined", contract={"min_annuity": 1e6})),
    ("health.incidence", example("combined", health={"incidence": 0})),
    ("health.yearly_survival", example("combined", health={"yearly_survival": [0.5]})),
    ("insured.age", example("death-bond", insured={"age": 35})),
    ("loan.rate", example("insured-loan", loan={"rate": [0.1, 0.2]})),
    ("loan.years", example("insured-loan", loan={"years": 120})),
    ("cover.rate", example("insured-loan", cover={"rate": "150%"})),
    ("cover.premium_years", example("insured-loan", cover={"premium_years": 11})),
    ("cover.cause_table", example("insured-loan", cover={"cause_table": 0.5})),
    ("risk.confidence", example("pool", risk={"confidence": 0.1})),
    ("risk.scenarios", example("pool", risk={"scenarios": 10})),
    ("pool.policies", example("pool", pool={"policies": [{"id": "1"}]})),
]


@pytest.mark.parametrize(("field", "case"), FAULTS, ids=[field for field, _ in FAULTS])
def test_each_fault_has_its_key_wherever_it_is_found(field, case):
    with pytest.raises(decide.CaseError) as raised:
        decide.solve(case)
    (error,) = raised.value.errors
    assert error["field"] == field
    assert error["message"].startswith(field)
    assert str(raised.value) == error["message"]


def test_several_faults_come_together_and_survive_pickling():
    with pytest.raises(decide.CaseError) as raised:
        decide.compare(base(policy={"benefit": 0}, offer={"price": -1}))
    assert [error["field"] for error in pickle.loads(pickle.dumps(raised.value)).errors] == [
        "policy.benefit",
        "offer.price",
    ]


def test_a_file_that_is_no_case_has_no_key(tmp_path):
    (tmp_path / "case.toml").write_text("= 1")
    for name in ("case.toml", "missing.toml"):
        with pytest.raises(decide.CaseError) as raised:
            decide.solve(tmp_path / name)
        assert raised.value.errors[0]["field"] is None


def test_a_solver_that_does_not_apply_is_not_the_cases_fault():
    with pytest.raises(ValueError, match="does not apply") as raised:
        decide.solve(base(), "convex")
    assert not isinstance(raised.value, decide.CaseError)
