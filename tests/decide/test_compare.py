import numpy as np
import pytest
from pytest import approx

import decide
import reference
from support import MODELS, base, example, negotiation

INVERSES = [lambda y: y, *[lambda y: (y + 1.4817**0.6) ** (1 / 0.6) - 1.4817] * 2, lambda y: y ** (1 / 0.88)]


def test_regrets_and_the_minimax_share_against_a_grid():
    data, grid = decide.compare(base(preference=None)).to_dict(), np.linspace(0, 1, 100_001)
    worth = np.array(
        [
            inverse(reference.resale_value(grid, 80, reference.preference_parts(model, 1.4817)))
            for model, inverse in zip(MODELS, INVERSES, strict=True)
        ]
    )
    regrets = worth.max(axis=1, keepdims=True) - worth
    assert [list(row.values()) for row in data["regret"].values()] == approx(regrets[:, worth.argmax(axis=1)], abs=1e-3)
    assert data["minimax"] == approx(
        {"share": grid[regrets.max(axis=0).argmin()], "worst_regret": regrets.max(axis=0).min()}, abs=1e-3
    )


def test_the_cases_own_parameters_stand_for_its_model():
    case = base(preference={"curvature": 0.5})
    assert decide.compare(case, ["prospect"]).results["prospect"].share == decide.solve(case).share


@pytest.mark.parametrize(
    "case", [base(), negotiation("prospect"), example("combined")], ids=lambda case: case["problem"]
)
def test_every_problem_with_a_preference_can_be_compared(run, case):
    data = run("compare", case, "--json", "--plot", "models.png").json()
    costs = np.array([list(row.values()) for row in data["regret"].values()])
    assert list(data["models"]) == list(MODELS)
    assert (costs.min(), costs.trace()) == (0, 0)
    assert 0 < data["minimax"]["worst_regret"] <= costs.max(axis=0).min()
    assert "smallest worst regret" in run("compare", case).out


def test_what_cannot_be_compared_is_refused(run):
    assert "no preference" in run("compare", example("death-bond")).err
    assert "no model 'cpt'" in run("compare", base(), "--models", "cpt").err
