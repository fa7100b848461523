"""A user's criterion, and what users override: each is honoured or refused, and never ignored."""

import io
from dataclasses import dataclass, fields, replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import decide
import preferences as p
import problems
import reference
from criteria_reference import (
    GRID,
    Mean,
    Wary,
    Worst,
    assert_is_best,
    register_criteria,
    sellers_values,
    six_years,
    with_states,
)
from preferences.preference import value_of
from support import advice, merged, negotiation, problem_of, resale

PLUGIN = """
from dataclasses import dataclass

import decide, preferences


@dataclass(frozen=True)
class Hurwicz(preferences.Criterion):
    gloom: float

    def __call__(self, worths, probabilities):
        return self.gloom * worths.min(axis=-1) + (1 - self.gloom) * (worths * probabilities).sum(axis=-1)


decide.register("hurwicz", Hurwicz)
"""
CASES = {
    "resale": six_years(),
    "negotiation": negotiation("expected-utility", negotiation={"points": 3}),
    "combined": with_states(years=4, preference={"model": "expected-utility"}),
    "advice": advice(prognosis={"yearly_survival": [0.6, 0.5]}, plan={"steps": 1}),
}
sale = partial(resale, premium=4, survival=[0.8] * 6, price=70)
values_under = partial(reference.resale_value, premiums=[4] * 7, chances=reference.deaths([0.8] * 6))


def under(kind, preference):
    return replace(problem_of(CASES[kind]), preference=preference)


def answer(problem):
    result = decide.solve(problem)
    if isinstance(problem, problems.Negotiation):
        return [deal[key] for deal in result.front for key in ("insured", "investor")]
    return [result.plan["value"]] if isinstance(problem, problems.Advice) else [result.value]


class Fearful(p.Preference):
    def value(self, outcomes, probabilities):
        return self.utility(np.asarray(outcomes, dtype=float)).min(axis=-1)


class AllOnTheWorst(p.Preference):
    def weights(self, outcomes, probabilities):
        return np.eye(np.shape(outcomes)[-1])[np.argmin(outcomes, axis=-1)]


@pytest.mark.parametrize("cls", [Fearful, AllOnTheWorst])
def test_a_subclass_of_preference_that_takes_the_worst_sells_the_computed_share(cls):
    result = decide.solve(sale(cls(p.Power(0.6))))
    assert (result.share, result.value) == (approx(0.8643, abs=5e-5), approx(11.60568, abs=5e-6))
    assert cls(p.Power(0.5)).certainty_equivalent([100, 16], [0.9, 0.1]) == approx(16)
    assert decide.compare(six_years(), {"own": cls(p.Power(0.6))}).results["own"].share == approx(0.8643, abs=5e-5)


@pytest.mark.parametrize("cls", [Fearful, AllOnTheWorst])
@pytest.mark.parametrize("kind", ["negotiation", "combined", "advice"])
def test_such_a_subclass_is_honoured_in_every_kind(kind, cls):
    own = answer(under(kind, cls(p.Power(0.6))))
    assert own == approx(answer(under(kind, p.expected_utility(criterion=Worst()))), abs=1e-6)
    assert own != approx(answer(under(kind, p.expected_utility())), rel=1e-3)


def test_such_a_subclass_is_probed_once():
    probed = []

    class Counted(Fearful):
        def value(self, outcomes, probabilities):
            if not isinstance(self.utility, p.Linear):
                probed.append(self)
            return super().value(outcomes, probabilities)

    preference = Counted(p.Power(0.6))
    assert [value_of(preference, np.array([[4.0, worst]]), np.array([[0.5, 0.5]])) for worst in (1, 2)] == [1, 2]
    assert len(probed) == 1


def test_and_for_the_investor():
    """The worst for a buyer is a death in the fourth year."""
    deal = replace(problem_of(CASES["negotiation"]), investor_preference=Fearful(p.Linear()))
    front, worst = decide.solve(deal).front, 100 * 1.01**-4 - 1.4817 * sum(1.01**-year for year in range(4))
    assert len(front) == 3
    assert [each["investor"] for each in front] == approx(
        [each["share"] * (worst - each["price"]) for each in front], abs=1e-7
    )


def test_and_in_a_batch_with_present_bias_and_its_own_fields():
    @dataclass(frozen=True)
    class Blended(p.Preference):
        gloom: float = 0.0

        def value(self, outcomes, probabilities):
            worst = self.utility(np.asarray(outcomes, dtype=float)).min(axis=-1)
            return self.gloom * worst + (1 - self.gloom) * super().value(outcomes, probabilities)

    prices = np.array([50, 70, 90])
    result = decide.solve(sale(Blended(p.Power(0.6), gloom=0.3, present_bias=0.8), price=prices))

    def values(price, shares):
        worst, mean = (
            sellers_values(six_years(present_bias=0.8, criterion=name), shares, price) for name in ("worst", "mean")
        )
        return 0.3 * worst + 0.7 * mean

    for price, share, value in zip(prices, result.share, result.value, strict=True):
        assert_is_best(partial(values, price), share, value)


@pytest.mark.parametrize("cls", [Fearful, AllOnTheWorst])
@pytest.mark.parametrize("how", [{"solver": "closed-form"}, {"solver": "convex"}, {"prove": True}], ids=str)
def test_no_theorem_is_used_on_such_a_subclass(cls, how):
    with pytest.raises(ValueError, match="criterion"):
        decide.solve(sale(cls(p.Power(0.6))), **how)


@pytest.mark.parametrize("kind", CASES)
def test_a_value_that_bypasses_the_utility_is_refused(kind):
    class InMoney(p.Preference):
        def value(self, outcomes, probabilities):
            return np.min(outcomes, axis=-1)

    with pytest.raises(ValueError, match=r"Subclass preferences\.Criterion"):
        decide.solve(under(kind, InMoney(p.Power(0.6))))


def test_a_subclass_that_overrides_nothing_keeps_the_theorems():
    class Named(p.Preference):
        name = "Ada"

    result = decide.solve(sale(Named(p.Power(0.6))))
    assert (result.solver, result.share) == ("closed-form", approx(0.7016, abs=5e-5))


@dataclass(frozen=True)
class Penalised(problems.Problem):
    """The scenarios alone would stake all."""

    preference: p.Preference
    affine = True

    def scenarios(self, share):
        return problems.Scenarios.dated([0.6, 0.4], [[share], [-share]])

    def value(self, share):
        return super().value(share) - np.asarray(share) ** 2


def test_a_problems_own_value_is_what_is_maximised():
    problem = Penalised(p.expected_value())
    result = decide.solve(problem)
    assert (result.share, result.value) == approx((0.1, 0.01), abs=1e-6)
    assert decide.compare(problem, ["expected-value"]).results["expected-value"].share == approx(0.1, abs=1e-6)
    for how in ({"solver": "convex"}, {"prove": True}):
        with pytest.raises(ValueError, match="built-in `value`"):
            decide.solve(problem, **how)


@pytest.mark.parametrize(("kind", "name"), [("resale", "share"), ("combined", "annuity_share")])
def test_so_is_that_of_a_subclass_of_a_built_in_problem(kind, name):
    plain = problem_of(CASES[kind])

    class Drawn(type(plain)):
        def value(self, decision):
            return -((np.asarray(decision) - 0.25) ** 2)

    result = decide.solve(Drawn(**{field.name: getattr(plain, field.name) for field in fields(plain)}))
    assert getattr(result, name) == approx(0.25, abs=1e-6)


@pytest.mark.parametrize(
    ("value", "found"), [(lambda _, share: 1.0, "the shape"), (lambda _, share: np.nan * share, "NaN")]
)
def test_a_problems_value_that_is_no_value_is_refused(value, found):
    with pytest.raises(ValueError, match=rf"Broken\.value must give a number.*{found}"):
        decide.solve(type("Broken", (Penalised,), {"value": value})(p.expected_value()))


class Logarithmic:
    def __call__(self, amount):
        return 10 * np.log1p(np.asarray(amount) / 10)


class Squared(p.NoWeighting):
    def __call__(self, probability):
        return np.asarray(probability) ** 2


@pytest.mark.parametrize("parent", [p.Power, p.Linear, p.Prospect, p.CRRA], ids=lambda parent: parent.__name__)
def test_a_subclass_of_a_utility_is_taken_as_it_is_written(parent):
    cls = type("Own", (parent,), {"__call__": Logarithmic.__call__})
    preference = p.Preference(cls(2) if parent is p.CRRA else cls())
    result = decide.solve(sale(preference))
    assert_is_best(lambda at: values_under(at, 70, (Logarithmic(), lambda q: q, None)), result.share, result.value)
    assert Logarithmic()(result.equivalent_price) == approx(result.value)
    assert preference.certainty_equivalent([0, 30], [0.5, 0.5]) == approx(10)
    for solver in ("closed-form", "convex"):
        with pytest.raises(ValueError, match=r"utility only|utilities only"):
            decide.solve(sale(preference), solver)


def test_a_utility_that_is_mixed_in_does_not_keep_the_inverse_of_its_other_parent():
    class Own(Logarithmic, p.Power):
        pass

    assert p.Preference(Own()).certainty_equivalent([0, 30], [0.5, 0.5]) == approx(10)


@pytest.mark.parametrize("solver", ["auto", "piecewise", "convex"])
def test_a_subclass_of_no_weighting_is_a_weighting(solver):
    result = decide.solve(sale(p.Preference(p.Power(0.6), Squared())), solver)
    parts = reference.preference_parts("expected-utility", 4)[0], np.square, None
    assert_is_best(lambda shares: values_under(shares, 70, parts), result.share, result.value)


@pytest.mark.parametrize("kind", ["combined", "advice"])
def test_and_so_in_other_kinds(kind):
    class Plain(p.Weighting):
        __call__ = Squared.__call__

    own, plain, usual = (
        answer(under(kind, p.Preference(p.Power(0.6), each()))) for each in (Squared, Plain, p.NoWeighting)
    )
    assert own == approx(plain)
    assert own != approx(usual, rel=1e-3)


def test_and_goes_with_no_other_criterion():
    assert p.Preference(p.Linear(), Squared()).weights([9, 0], [0.5, 0.5]) == approx([0.25, 0.75])
    with pytest.raises(ValueError, match="does not go with a weighting"):
        p.Preference(p.Linear(), Squared(), disappointment=1)


BROKEN = {
    "no axis": (lambda worths: worths.min(), r"the shape \(\).*axis=-1"),
    "no reduction": (lambda worths: worths, "must drop the last axis"),
    "the axis kept": (lambda worths: worths.min(axis=-1, keepdims=True), "must drop the last axis"),
    "None": (lambda worths: None, "no numbers.*return the result"),
    "NaN": (lambda worths: np.sqrt(-1 - worths.min(axis=-1) ** 2), "NaN"),
    "infinity": (lambda worths: worths.min(axis=-1) + np.inf, "infinity"),
}


@pytest.mark.parametrize("name", BROKEN)
@pytest.mark.parametrize("kind", CASES)
def test_a_criterion_that_gives_no_value_is_named_with_the_mend(kind, name):
    function, message = BROKEN[name]

    @dataclass(frozen=True)
    class Broken(p.Criterion):
        def __call__(self, worths, probabilities):
            return function(worths)

    decide.register("broken", Broken)
    with pytest.raises(decide.CaseError, match=f"criterion Broken returned .*{message}"):
        decide.solve(merged(CASES[kind], preference={"criterion": "broken"}))
    with pytest.raises(ValueError, match=message):
        p.expected_value(criterion=Broken()).value([[1, 2], [3, 4]], [0.5, 0.5])


def test_a_criterion_that_works_in_place_spoils_no_other_prognosis():
    class InPlace(p.Criterion):
        def __call__(self, worths, probabilities):
            worths *= probabilities
            return worths.sum(axis=-1)

    keys = {"basis": "present-value", "wealth": 50, "ambiguity": 2}
    problem, values = sale(p.expected_utility(criterion=InPlace(), **keys)), partial(sellers_values, six_years(**keys))
    assert problem.value(GRID) == approx(values(GRID))
    assert problem.value(0.5) == approx(values(0.5)[0])
    result = decide.solve(problem)
    assert_is_best(values, result.share, result.value)


@pytest.mark.parametrize("kind", CASES)
def test_a_criterion_gets_finite_worths_and_chances_of_the_same_shape_that_sum_to_1(kind):
    calls = []

    class Watchful(Mean):
        def __call__(self, worths, probabilities):
            is_a_distribution = np.allclose(probabilities.sum(axis=-1), 1) and (probabilities >= 0).all()
            calls.append(worths.shape == probabilities.shape and np.isfinite(worths).all() and is_a_distribution)
            return super().__call__(worths, probabilities)

    decide.solve(under(kind, p.expected_utility(criterion=Watchful())))
    assert set(calls) == {True}


def test_a_year_in_which_nobody_dies_is_not_the_best_case():
    class Best(p.Criterion):
        def __call__(self, worths, probabilities):
            return worths.max(axis=-1)

    problem = sale(p.expected_utility(criterion=Best()), survival=[1, 0.5])
    in_the_second_year = values_under(GRID, 70, reference.preference_parts("expected-utility", 4), chances=[0, 1])
    assert problem.value(GRID) == approx(in_the_second_year)


def test_in_a_batch_a_short_life_has_no_worst_case_from_a_long_one():
    result = decide.solve(sale(p.expected_utility(criterion=Worst()), survival=[[0.8] * 6, [0.8, 0, 0, 0, 0, 0]]))
    for years, share, value in zip((6, 1), result.share, result.value, strict=True):
        case = merged(six_years(criterion="worst"), prognosis={"yearly_survival": [0.8] * years})
        assert_is_best(partial(sellers_values, case), share, value)


def test_a_criterion_need_not_be_frozen():
    @dataclass
    class Loose(p.Criterion):
        caution: float = 0.5
        __call__ = Wary.__call__

    decide.register("loose", Loose)
    frame = decide.sweep(six_years(criterion="loose"), {"preference.caution": [0.1, 0.9], "offer.price": [60, 70]})
    assert len(frame) == 4
    for caution, price, share, value in frame[["preference.caution", "offer.price", "share", "value"]].to_numpy():
        assert_is_best(partial(sellers_values, six_years(criterion="wary", caution=caution), price=price), share, value)


@pytest.mark.parametrize(
    ("keys", "field", "message"),
    [
        ({"criterion": "wurst"}, "criterion", "not registered; give one of worst, mean, wary"),
        ({"criterion": "worst", "model": "prospect"}, "criterion", "does not go with a weighting"),
        ({"criterion": "worst", "model": "disappointment"}, "criterion", "does not go with disappointment"),
        ({"disappointment": 1, "model": "rank-dependent"}, "disappointment", "does not go with a weighting"),
        ({"criterion": "wary", "caution": "much"}, "caution", "number"),
        ({"present_bias": 0}, "present_bias", "1 is no bias"),
        ({"ambiguity": 0.5}, "ambiguity", "1 is no doubt"),
    ],
)
def test_a_fault_of_a_new_key_is_laid_at_that_key(keys, field, message):
    register_criteria()
    for section, case in {
        "preference": six_years(**keys),
        "investor.preference": merged(CASES["negotiation"], investor={"preference": six_years(**keys)["preference"]}),
    }.items():
        with pytest.raises(decide.CaseError, match=message) as raised:
            decide.solve(case)
        assert raised.value.errors[0]["field"] == f"{section}.{field}"


def test_a_criterion_must_be_registered_first():
    with pytest.raises(decide.CaseError, match=r"register a preferences\.Criterion under that name"):
        decide.solve(six_years(criterion="worst"))


def test_a_field_of_a_criterion_that_is_not_chosen_has_no_effect_and_says_so():
    register_criteria()
    result = decide.solve(six_years(caution=2))
    assert (result.share, "caution has no effect" in result.warnings[0]) == (approx(0.7016, abs=5e-5), True)


@pytest.fixture
def extended(run, tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)
    return partial(run, "--plugin", "mine.py")


def test_a_criterion_from_a_file_runs_through_every_command(extended, tmp_path):
    case = six_years(criterion="hurwicz", gloom=1)
    assert extended("solve", case, "--json", "--report", "a.html").json()["share"] == approx(0.8643, abs=5e-5)
    assert "Hurwicz" in (tmp_path / "a.html").read_text()
    compared = extended("compare", case, "--models", "hurwicz,disappointment", "--json").json()["models"]
    assert [row["share"] for row in compared.values()] == approx([0.8643, 0.7508], abs=5e-5)
    assert "gloom" in extended("schema").json()["$defs"]["PreferenceSection"]["properties"]
    assert "preference.gloom is missing" in extended("solve", six_years(criterion="hurwicz")).err


@pytest.mark.slow
def test_workers_get_the_criterion_and_the_new_keys(extended):
    vary = (
        "--vary",
        "preference.gloom=0,1",
        "--vary",
        "preference.present_bias=1,0.7",
        "--vary",
        "preference.ambiguity=1,2",
    )
    sweep = "sweep", six_years(criterion="hurwicz", gloom=1), *vary
    on_a_cluster = extended(*sweep, "--workers", 1).out
    shares = pd.read_csv(io.StringIO(on_a_cluster))["share"]
    assert shares[[0, 1, 2, 4]].tolist() == approx([0.7016, 0.7781, 0.8281, 0.8643], abs=5e-5)
    assert on_a_cluster == extended(*sweep).out
