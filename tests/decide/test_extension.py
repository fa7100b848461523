"""A user's own utility and problems, with no edit of the packages."""

from dataclasses import dataclass

import numpy as np
import pytest
from pytest import approx

import decide
import preferences
import problems
import reference
from support import resale


class Logarithmic(preferences.Utility):
    def __call__(self, amount):
        return np.log1p(amount / 100)


@dataclass(frozen=True)
class Bet(problems.Problem):
    preference: preferences.Preference
    chance: float = 0.6
    decision = "stake"

    def bounds(self):
        return 0, 150

    def scenarios(self, stake):
        return problems.Scenarios.dated([self.chance, 1 - self.chance], [[stake], [-stake]])


class AffineBet(Bet):
    affine = True


class Capped(problems.Problem):
    """A plateau whose edge is not declared, in a class that is no dataclass."""

    preference = preferences.expected_value()

    def scenarios(self, share):
        return problems.Scenarios.dated([1], [[np.minimum(share, 0.37)]])


def test_a_new_utility_and_a_new_problem_give_kellys_stake():
    result = decide.solve(Bet(preferences.Preference(Logarithmic())))
    assert result.stake == approx(20, abs=1e-5)
    assert result.equivalent_price == approx(100 * (1.2**0.6 * 0.8**0.4 - 1))
    assert result.to_dict()["problem"] == "Bet"
    assert "The best stake is 20" in result.summary()
    assert "Logarithmic" in result.report()


def test_a_new_utility_in_the_resale_problem():
    grid = np.linspace(0, 1, 10_001)
    values = reference.resale_value(grid, 80, (Logarithmic(), reference.prelec(0.61), None))
    result = decide.solve(resale(preferences.Preference(Logarithmic(), preferences.Prelec())), prove=True)
    assert result.share == approx(grid[values.argmax()], abs=1e-4)


def test_an_affine_problem_can_be_proved_and_solved_by_cvxpy():
    bet = AffineBet(preferences.Preference(preferences.CRRA(1, 100)))
    assert decide.solve(bet, "convex").stake == approx(20, abs=1e-2)
    assert decide.solve(bet, prove=True).upper_bound == approx(0.6 * np.log(1.2) + 0.4 * np.log(0.8), rel=1e-5)


def test_flat_stretches_are_found():
    assert decide.solve(Bet(preferences.expected_value(), 0.5)).optima == [[0, 150]]
    assert decide.solve(Capped()).optima == [approx([0.37, 1], abs=1e-8)]


def test_probabilities_may_depend_on_the_decision():
    class Care(Capped):
        def scenarios(self, effort):
            return problems.Scenarios.dated(
                [effort, 1 - effort], [[-(effort**2), 0], [-(effort**2), -1.1]], discount_rate=0.1
            )

    assert decide.solve(Care()).share == approx(0.5, abs=1e-6)


def test_false_promises_are_caught():
    class Bent(Capped):
        affine = True

    class Shifted(preferences.Utility):
        def __call__(self, amount):
            return amount + 1

    with pytest.raises(ValueError, match="affine"):
        decide.solve(Bent())
    with pytest.raises(ValueError, match="utility of 0"):
        preferences.Preference(Shifted())


def test_a_users_problem_can_be_compared():
    compared = decide.compare(
        Bet(preferences.expected_value()),
        {"bold": preferences.expected_value(), "log": preferences.Preference(preferences.CRRA(1, 200))},
    )
    assert compared.to_dict()["regret"]["bold"]["log"] == approx(0.2 * (150 - 40), abs=1e-4)
    assert decide.compare(Capped(), ["prospect"]).results["prospect"].value == approx(0.37**0.88)


class Sphere(problems.MultiObjectiveProblem):
    def __init__(self, radius_squared):
        self.limit = radius_squared

    def bounds(self):
        return [0, 0, 0], [1, 1, 1]

    def objectives(self, decisions):
        return decisions

    def constraints(self, decisions):
        return self.limit - (decisions**2).sum(axis=1)


def test_nsga2_is_the_route_for_more_decisions_and_objectives():
    result = decide.solve(Sphere(1))
    assert np.median(np.linalg.norm(result.objectives, axis=1)) == approx(1, abs=0.03)
    assert result.plot().axes


def test_an_infeasible_run_gets_a_message():
    result = decide.solve(Sphere(-1), "nsga2")
    assert result.to_dict()["objectives"] == []
    assert "no feasible decision" in result.summary()


def test_a_problem_that_is_changed_is_solved_afresh():
    class Wager(problems.Problem):
        affine, chance, preference = True, 0.9, preferences.expected_value()

        def scenarios(self, share):
            return problems.Scenarios.dated([self.chance, 1 - self.chance], [[share], [-share]])

    wager = Wager()
    first, value = decide.solve(wager), wager.value(1)
    wager.chance = 0.2
    assert (first.share, value, decide.solve(wager).share, wager.value(1)) == approx((1, 0.8, 0, -0.6))


def test_a_subclass_of_a_built_in_problem_is_solved_as_it_is_written():
    class Taxed(problems.Resale):
        def scenarios(self, share):
            return problems.Scenarios.dated([1], [[share * self.price / 2, (1 - share) * 50]])

    plain = resale(preferences.expected_value())
    taxed = Taxed(
        policy=plain.policy, prognosis=plain.prognosis, preference=plain.preference, discount_rate=0, price=80
    )
    assert decide.solve(taxed).value == approx(50)
