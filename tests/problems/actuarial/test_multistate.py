import numpy as np
import pytest
from pytest import approx

import decide
from problems.actuarial import CancerModel, Multistate, soa_table
from problems.actuarial.cancer import METASTATIC, viatical_chain
from support import base


def test_a_row_that_does_not_sum_to_one_is_refused_by_state_and_age():
    with pytest.raises(ValueError, match=r"'alive' at age 62 sum to 1\.1"):
        Multistate({"alive": {"alive": 0.9, "dead": [0.1, 0.1, 0.2]}, "dead": {}}, 60, 3)


def test_histories_that_pay_the_same_are_merged():
    moves = {"a": 0.5, "b": 0.3, "dead": 0.2}
    chances, flows = Multistate({"a": moves, "b": moves, "dead": {}}, 60, 40).histories({"a": 1, "b": 1})
    assert sorted(flows.sum(axis=1)) == list(range(1, 42))
    assert chances[np.argsort(flows.sum(axis=1))] == approx([*0.2 * 0.8 ** np.arange(40), 0.8**40])


def test_the_six_state_model_gives_the_ceiling_of_the_resale_problem():
    matrix_form = viatical_chain().present_value({"died": 100, **dict.fromkeys(METASTATIC, -1.4817)}, 0.01)
    assert len(viatical_chain().states) == 6
    assert matrix_form == approx(96.8948, abs=5e-5)
    assert decide.solve(base(investor={"discount_rate": 0.01})).price_range["ceiling"] == approx(matrix_form)


def test_the_exact_distribution_agrees_with_a_simulation():
    table, lives, random = soa_table(2871), 400_000, np.random.default_rng(4)
    state, total = np.ones(lives, dtype=int), np.ones(lives)
    for q in table.rates(65)[:12]:
        dies, falls_ill, spreads = random.random((3, lives))
        goes_on = dies < np.array([0, 0, 0, 0.1717, 0.4850, 0.0572, 0, 0])[state]
        state = np.select(
            [(state <= 2) & (dies < q), (state == 1) & (falls_ill < 0.05), state == 1, state == 2, goes_on],
            [7, np.where(spreads < 0.6, 3, 2), 1, np.where(spreads < 0.16, 3, 2), state + 1],
            7,
        )
        total += np.where(state <= 2, 1, 20 * (state < 7))
    chain = CancerModel(table, incidence=0.05).chain(65, 12)
    chances, flows = chain.histories({"healthy": 1, "ill": 1, **dict.fromkeys(METASTATIC, 20)})
    exact = np.bincount(flows.sum(axis=1).astype(int), chances, minlength=100)
    simulated = np.bincount(total.astype(int), minlength=100) / lives
    assert np.all(np.abs(simulated - exact) <= 4 * np.sqrt(exact / lives) + 1 / lives)
