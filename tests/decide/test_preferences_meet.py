"""The new preferences where they meet other features."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import decide
from preferences import Criterion, Power, Preference, expected_utility
from problems import Combined, Problem, Resale, Scenarios
from problems.actuarial import Multistate, Policy, Prognosis
from support import base, merged

SURVIVAL = {"yearly_survival": [0.8] * 6}
#: Its share is 0.7016 under expected utility, 0.7508 with disappointment, and 0.8643 by the worst scenario.
CASE = base("expected-utility", policy={"premium": 4}, prognosis=SURVIVAL, offer={"price": 70})


def resale(preference, price=70):
    prognosis = Prognosis.from_yearly_survival(SURVIVAL["yearly_survival"])
    return Resale(policy=Policy(100, 4), prognosis=prognosis, preference=preference, discount_rate=0.02, price=price)


@pytest.mark.parametrize(
    ("value", "fault"),
    [(lambda u, p: (u * p).sum(-1) + u.min(), "axis=-1"), (lambda u, p: -(u * p).sum(-1), "falls when")],
)
def test_a_slip_in_a_criterion_that_keeps_its_shape_is_refused(value, fault):
    class Slip(Criterion):
        __call__ = staticmethod(value)

    with pytest.raises(ValueError, match=fault):
        expected_utility(criterion=Slip())


def test_a_subclass_keeps_its_own_attributes_in_any_batch():
    class Hurwicz(Preference):
        caution = 0

        def __init__(self, utility, caution):
            super().__init__(utility)
            vars(self)["caution"] = caution

        def value(self, outcomes, probabilities):
            worths = self.utility(np.asarray(outcomes))
            return self.caution * worths.min(-1) + (1 - self.caution) * (worths * probabilities).sum(-1)

    assert decide.solve(resale(Hurwicz(Power(), 1), np.full(1100, 70.0))).share == approx(0.8643, abs=1e-4)


def test_compare_does_not_call_disappointment_expected_utility():
    models = decide.compare(merged(CASE, preference={"disappointment": 1})).models
    assert models["expected-utility"]["share"] == approx(0.7016, abs=1e-4)
    assert models["disappointment"]["share"] == approx(0.7508, abs=1e-4)


def test_people_take_the_cases_present_bias_unless_they_have_their_own():
    people = pd.DataFrame({"curvature": [0.6, 0.6], "present_bias": [None, 1]})
    shares = decide.compare(merged(CASE, preference={"present_bias": 0.7}), people=people).to_frame()["share"]
    assert shares.tolist() == approx([0.8281, 0.7016], abs=1e-4)


def test_a_sweep_of_two_lives_in_doubt_gives_each_points_own_answer():
    case = merged(CASE, preference={"ambiguity": 2}, partner={"prognosis": SURVIVAL})
    chances = [[0.5] * 6, [0.9] * 6]
    swept = decide.sweep(case, {"prognosis.yearly_survival": chances})["share"]
    alone = [decide.solve(merged(case, prognosis={"yearly_survival": each})).share for each in chances]
    assert swept.tolist() == approx(alone, abs=1e-6)


def test_a_field_called_value_is_no_override():
    @dataclass(frozen=True)
    class Insurance(Problem):
        preference: Preference
        value: float = 80.0

        def scenarios(self, cover):
            return Scenarios.dated([0.9, 0.1], [[-8 * cover], [-8 * cover - self.value * (1 - cover)]])

    assert decide.solve(Insurance(expected_utility(wealth=100))).decision == approx(1, abs=1e-3)  # the premium is fair


def test_a_death_by_another_name_is_not_paid_the_annuity():
    matrix = [[0.93, 0.04, 0, 0.03], [0.2, 0.6, 0.17, 0.03], [0, 0, 1, 0], [0, 0, 0, 1]]
    chain = Multistate.from_matrix(matrix, ["well", "ill", "cancer death", "dead"], 65, 30)
    with pytest.raises(ValueError, match="'cancer death' ever dies"):
        Combined(home_value=2e5, home_share=0.5, age=65, rate=0.03, annuity_share=0.8, health=chain, pays_in=["ill"])


def test_a_second_chain_beside_a_monthly_one_must_say_its_step():
    states = {"ill": {"ill": 0.95, "dead": 0.05}}
    case = {**CASE, "prognosis": {"states": states, "step": "month"}}
    with pytest.raises(decide.CaseError, match=r"investor\.prognosis\.step"):
        decide.solve(merged(case, investor={"discount_rate": 0.1, "prognosis": {"states": states}}))


def test_the_summary_says_whose_belief_the_ceiling_rests_on():
    case = merged(CASE, investor={"discount_rate": 0.1, "prognosis": {"yearly_survival": [0.2]}})
    assert "their own prognosis" in " ".join(decide.solve(case).summary().split())


def test_a_matrix_for_a_mapping_and_an_array_preference_say_what_to_give():
    with pytest.raises(ValueError, match="from_matrix"):
        Multistate(np.eye(2), 60, 5)
    chain = Multistate.from_matrix([[0.9, 0.05, 0.05], [0, 0.5, 0.5], [0, 0, 1]], ["well", "ill", "dead"], 65, 9)
    terms = {"home_value": 2e5, "home_share": 0.5, "age": 65, "rate": 0.03, "discount_rate": 0.03, "income": 1e4}
    with pytest.raises(ValueError, match="not arrays"):
        Combined(health=chain, pays_in=["ill"], preference=expected_utility(np.array([0.5, 0.6])), **terms)
