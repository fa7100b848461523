"""Present bias, disappointment, ambiguity and a user's criterion in each problem, against plain loops."""

from dataclasses import dataclass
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
    Histories,
    JudgedFamily,
    Person,
    Wary,
    Worst,
    assert_is_a_front,
    assert_is_best,
    register_criteria,
    second_death,
    sellers_values,
    six_years,
    with_states,
)
from features import step
from households import as_given, with_family
from support import MODELS, advice, by_name, example, merged, negotiation, resale

SLOW = pytest.mark.slow
ATTITUDES = ("present_bias", "disappointment", "ambiguity", "criterion", "together")
DEFAULTS = {"present_bias": 1, "disappointment": 0, "ambiguity": 1, "pessimism": 1}


@pytest.fixture(autouse=True)
def _criteria(_no_plugins_left_behind):
    register_criteria()


def seeds(quick, in_all):
    return [*range(quick), *(pytest.param(seed, marks=SLOW) for seed in range(quick, in_all))]


def random_keys(random, attitude, doubt=True):
    """A [preference] with one new attitude, or with several."""
    keys = {"model": MODELS[random.integers(1, 4)]}
    if attitude in ("present_bias", "together"):
        keys["present_bias"] = random.uniform(0.4, 1) if random.random() < 0.7 else random.uniform(1, 1.6)
    if attitude in ("ambiguity", "together") and doubt:
        keys |= {"ambiguity": random.uniform(1.2, 4), "pessimism": random.choice([0, 1, random.random()])}
    if attitude == "together":
        attitude = random.choice(["disappointment", "criterion", "weighting"])
    if attitude == "disappointment":
        keys |= {"model": "disappointment", "disappointment": random.uniform(-0.8, 4)}
    if attitude == "criterion":
        own = {"criterion": "worst"} if random.random() < 0.3 else {"criterion": "wary", "caution": random.random()}
        keys |= {"model": "expected-utility", **own}
    return keys


def random_resale(random, keys, step="year"):
    survival = random.uniform(0.3, 0.95, random.integers(1, 3 if step == "month" else 12))
    return merged(
        six_years(**keys, curvature=random.uniform(0.3, 0.95)),
        policy={"premium": random.uniform(0.5, 15)},
        offer={"price": random.uniform(15, 100)},
        insured={"discount_rate": random.uniform(0, 0.12), "bequest_weight": random.uniform(0.5, 1.5)},
        prognosis={"yearly_survival": survival.tolist(), "step": step},
    )


def check(case, share, value):
    assert_is_best(partial(sellers_values, case), share, value)


@pytest.mark.parametrize(
    ("keys", "share", "value"),
    [
        ({}, 0.7016, 12.70162),
        ({"present_bias": 0.7}, 0.8281, 11.59563),
        ({"disappointment": 1}, 0.7508, 12.35907),
        ({"ambiguity": 2}, 0.7781, 12.17293),
        ({"ambiguity": 2, "pessimism": 0.5}, 0.6971, 12.73360),
        ({"criterion": "worst"}, 0.8643, 11.60568),
    ],
    ids=str,
)
def test_the_computed_resales(keys, share, value):
    in_python = p.expected_utility(**keys | ({"criterion": Worst()} if "criterion" in keys else {}))
    for case in (six_years(**keys), resale(in_python, premium=4, survival=[0.8] * 6, price=70)):
        result = decide.solve(case)
        assert (result.share, result.value) == (approx(share, abs=5e-5), approx(value, abs=5e-6))
    assert sellers_values(six_years(**keys), share) == approx(value, abs=5e-6)


def test_the_model_disappointment_has_a_theta_of_1():
    assert decide.solve(six_years("disappointment")).value == approx(12.35907, abs=5e-6)


@pytest.mark.parametrize("seed", seeds(2, 15))
@pytest.mark.parametrize("model", MODELS)
def test_the_theorems_and_the_convex_route_hold_under_present_bias(model, seed):
    random = np.random.default_rng(seed)
    case = random_resale(random, {"model": model, "present_bias": random.uniform(0.3, 1)})
    if model == "prospect":  # Theorem 2 allows no scenario to be a loss
        case = merged(case, policy={"premium": case["policy"]["premium"] / 100}, preference={"curvature": 0.88})
    assert decide.solve(case).solver == "closed-form"
    for solver in ("closed-form", "piecewise", "convex")[: 2 if model == "prospect" else 3]:
        result = decide.solve(case, solver)
        check(case, result.share, result.value)


@pytest.mark.parametrize("seed", seeds(1, 8))
@pytest.mark.parametrize("step", ["year", "month"])
@pytest.mark.parametrize("basis", ["cash-flows", "present-value"])
def test_the_convex_route_under_any_present_bias_on_any_basis_and_step(basis, step, seed):
    random = np.random.default_rng(seed)
    keys = {"model": "expected-utility", "present_bias": random.uniform(0.3, 1.8), "basis": basis, "wealth": 300}
    result = decide.solve(case := random_resale(random, keys, step), "convex")
    check(case, result.share, result.value)


@pytest.mark.parametrize("seed", seeds(1, 15))
@pytest.mark.parametrize("step", ["year", "month"])
@pytest.mark.parametrize("basis", ["cash-flows", "present-value"])
@pytest.mark.parametrize("attitude", ATTITUDES)
def test_no_share_of_a_grid_beats_the_search_or_its_proof(attitude, basis, step, seed):
    random = np.random.default_rng([seed, *map(len, (basis, step)), ATTITUDES.index(attitude)])
    keys = random_keys(random, attitude) | {"basis": basis}
    if basis == "present-value" and keys["model"] != "prospect":
        keys["wealth"] = random.uniform(10, 100)
    case, provable = random_resale(random, keys, step), "criterion" not in keys
    result = decide.solve(case, "piecewise" if seed % 2 else "auto", prove=provable)
    check(case, result.share, result.value)
    assert not provable or result.value <= result.upper_bound <= result.value + 1e-4 * abs(result.value)


@pytest.mark.parametrize("model", ["rank-dependent", "prospect"])
def test_a_bias_toward_later_changes_the_ranks(model):
    """A death in the twelfth month now leaves more than one in the first."""
    case = merged(six_years(model, present_bias=1.8), prognosis={"yearly_survival": [0.4], "step": "month"})
    result = decide.solve(case)
    check(case, result.share, result.value)


@pytest.mark.parametrize(
    ("keys", "solver", "reason"),
    [
        ({"disappointment": 1}, "closed-form", "disappointment"),
        ({"criterion": "worst"}, "closed-form", "your own criterion"),
        ({"ambiguity": 2}, "closed-form", "ambiguity"),
        ({"present_bias": 1.2}, "closed-form", "present bias of at most 1"),
        ({"disappointment": 1}, "convex", "disappointment"),
        ({"criterion": "worst"}, "convex", "your own criterion"),
        ({"ambiguity": 2, "pessimism": 0.5}, "convex", "ambiguity"),
        ({"model": "rank-dependent", "present_bias": 1.2}, "convex", "ranking"),
    ],
    ids=str,
)
def test_a_solver_that_does_not_apply_says_why(keys, solver, reason):
    with pytest.raises(ValueError, match=reason):
        decide.solve(six_years(**keys), solver)
    assert decide.solve(six_years(**keys)).solver == "piecewise"


@pytest.mark.parametrize(
    "case", [six_years(), with_states(preference={"model": "expected-utility"})], ids=["resale", "combined"]
)
def test_nothing_is_proved_of_a_users_criterion(case):
    with pytest.raises(ValueError, match=r"never falls as a flow rises.*leave it out"):
        decide.solve(merged(case, preference={"criterion": "wary"}), prove=True)


def test_of_two_lives_the_doubt_is_of_the_insureds():
    case = merged(six_years(ambiguity=2, pessimism=0.8), partner={"prognosis": {"yearly_survival": [0.6] * 8}})
    with_partner = partial(second_death, reference.deaths([0.6] * 8))
    result = decide.solve(case)
    assert_is_best(partial(sellers_values, case, chances_of=with_partner), result.share, result.value)


@pytest.mark.parametrize("vary", [{"preference.ambiguity": [1.2, 2]}, {"offer.price": [60, 70]}], ids=str)
def test_a_sweep_with_two_lives_in_doubt(vary):
    case = merged(six_years(ambiguity=2), partner={"prognosis": {"yearly_survival": [0.6] * 8}})
    with_partner = partial(second_death, reference.deaths([0.6] * 8))
    first, last = decide.sweep(case, vary).to_dict("records")
    assert_is_best(partial(sellers_values, case, chances_of=with_partner), last["share"], last["value"])
    assert first["value"] != approx(last["value"])


def test_a_doubted_prognosis_may_end_sooner_than_the_given_one():
    """Raised to the tenth power, the last chances are too small for a float."""
    case = merged(six_years("rank-dependent", ambiguity=10, pessimism=0.3), prognosis={"yearly_survival": [0.01] * 20})
    result = decide.solve(case)
    assert result.value == approx(sellers_values(case, result.share)[0], rel=1e-7)


@pytest.mark.parametrize("rate", [0.01, 1e4])
def test_with_two_curvatures_only_the_unit_of_a_loss_goes_with_the_currency(rate):
    case = merged(six_years("prospect", curvature=0.7, curvature_loss=0.95, loss_unit=20), policy={"premium": 9})
    scaled = merged(
        case,
        policy={"benefit": 100 * rate, "premium": 9 * rate},
        offer={"price": 70 * rate},
        preference={"loss_unit": 20 * rate},
    )
    one, other = decide.solve(case), decide.solve(scaled)
    check(case, one.share, one.value)
    assert (other.share, other.equivalent_price) == approx((one.share, rate * one.equivalent_price), rel=1e-6)
    assert abs(decide.solve(merged(scaled, preference={"loss_unit": 20})).share - one.share) > 0.005


def random_negotiation(random, keys):
    return negotiation(
        keys["model"],
        preference=keys,
        policy={"premium": random.uniform(0.5, 8), "surrender_value": random.uniform(0, 30)},
        insured={"discount_rate": 0.2},
        prognosis={"yearly_survival": random.uniform(0.3, 0.9, 4).tolist()},
        negotiation={"points": 8},
    )


@pytest.mark.parametrize("seed", seeds(1, 8))
@pytest.mark.parametrize("attitude", ATTITUDES)
def test_no_deal_of_a_grid_dominates_the_sellers_front(attitude, seed):
    random = np.random.default_rng([seed, ATTITUDES.index(attitude)])
    case = random_negotiation(random, random_keys(random, attitude))
    assert_is_a_front(case, decide.solve(case))


@pytest.mark.parametrize("seed", seeds(1, 6))
@pytest.mark.parametrize(
    "keys",
    [
        {"model": "expected-value", "present_bias": 0.8},
        {"model": "disappointment", "disappointment": 3, "wealth": 150},
        {"model": "rank-dependent", "ambiguity": 2, "pessimism": 0.9, "wealth": 150},
        {"model": "expected-value", "criterion": "wary", "present_bias": 0.9, "ambiguity": 1.5},
    ],
    ids=ATTITUDES[:4],
)
def test_the_investor_may_have_any_preference(keys, seed):
    case = random_negotiation(np.random.default_rng(seed), {"model": "expected-utility"})
    case["investor"]["preference"] = keys
    assert_is_a_front(case, decide.solve(case))


@SLOW
def test_the_convex_front_under_present_bias():
    case = random_negotiation(np.random.default_rng(0), {"model": "rank-dependent", "present_bias": 0.7})
    assert_is_a_front(case, decide.solve(merged(case, negotiation={"points": 3}), "convex"))
    with pytest.raises(ValueError, match="disappointment"):
        decide.solve(merged(case, preference={"model": "disappointment"}), "convex")


@SLOW
@pytest.mark.parametrize("attitude", ATTITUDES)
def test_nsga2_finds_true_deals_near_the_exact_front(attitude):
    random = np.random.default_rng(1)
    case = merged(random_negotiation(random, random_keys(random, attitude)), negotiation={"points": 100})
    exact, evolved = decide.solve(case), decide.solve(case, "nsga2")
    assert_is_a_front(case, evolved, efficient=False)
    areas = [
        reference.hypervolume([(deal["insured"], deal["investor"]) for deal in each.front], [exact.outside_option, 0])
        for each in (exact, evolved)
    ]
    assert areas[0] >= areas[1] > 0.9 * areas[0]


def random_contract(random, keys):
    contract = {
        "illness_benefit": random.choice(["annuity", "lump-sum"]),
        "indexation": random.choice([0, 0.02]),
        "annuity_loading": random.uniform(0, 0.1),
        "illness_loading": random.uniform(0.2, 0.5),
    }
    return with_states(years=4, preference=keys, contract=contract)


@pytest.mark.parametrize("seed", seeds(1, 12))
@pytest.mark.parametrize("basis", ["cash-flows", "present-value"])
@pytest.mark.parametrize("attitude", ["present_bias", "disappointment", "criterion", "together"])
def test_no_split_of_a_grid_beats_the_answer_or_its_front(attitude, basis, seed):
    random = np.random.default_rng([seed, len(basis), ATTITUDES.index(attitude)])
    keys = random_keys(random, attitude, doubt=False) | {"basis": basis}
    if basis == "present-value" and keys["model"] != "prospect":
        keys["wealth"] = 80_000
    case, provable = random_contract(random, keys), "criterion" not in keys
    result, values = decide.solve(case, prove=provable), Histories(case).values
    assert_is_best(values, result.annuity_share, result.value)
    assert not provable or result.value <= result.upper_bound <= result.value + 1e-4 * abs(result.value)
    # The cover has the higher loading, so the provider gains from each lower split.
    for point in result.front[::10] if seed or attitude == "together" else []:
        split = point["annuity_share"]
        assert_is_best(values, split, point["value"], split * GRID[::10])


@pytest.mark.parametrize("solver", ["convex", pytest.param("nsga2", marks=SLOW)])
def test_the_other_routes_to_a_split_under_present_bias(solver):
    case = random_contract(np.random.default_rng(0), {"model": "expected-utility", "present_bias": 0.6})
    result, values = decide.solve(case, solver), Histories(case).values
    assert_is_best(values, result.annuity_share, result.value)
    if solver == "nsga2":
        splits, found = np.array([[point["annuity_share"], point["value"]] for point in result.front]).T
        assert found == approx(values(splits))


@dataclass(frozen=True)
class Venture(problems.Problem):
    """A stake that pays back soon, late or never."""

    preference: p.Preference
    affine = True
    chances, times = (0.3, 0.5, 0.2), (0, 0.9, 1, 3)

    def rows(self, stake):
        return [[-20 * stake, 0, 45 * stake, 5], [-20 * stake, 36 * stake, 0, 0], [-20 * stake, 0, 0, 8 * stake]]

    def scenarios(self, stake):
        return problems.Scenarios.dated(self.chances, self.rows(stake), self.times, 0.05, ranked=True)


class CurvedVenture(Venture):
    affine = False

    def rows(self, stake):
        return super().rows(stake**2)


@pytest.mark.parametrize("kind", [Venture, CurvedVenture])
@pytest.mark.parametrize("basis", ["cash-flows", "present-value"])
@pytest.mark.parametrize(
    ("make", "keys"),
    [
        (p.expected_utility, {"present_bias": 0.7}),
        (p.rank_dependent, {"present_bias": 0.6}),  # which swaps the first two ranks
        (p.disappointment, {"present_bias": 0.9, "disappointment": 0.4}),
        (p.expected_utility, {"criterion": "wary", "caution": 0.2}),
    ],
    ids=["present_bias", "ranks", "disappointment", "criterion"],
)
def test_a_users_problem_with_dated_scenarios(make, keys, basis, kind):
    arguments = {"criterion": Wary(0.2)} if "criterion" in keys else keys
    venture = kind(make(0.3, wealth=21, basis=basis, **arguments))
    person = Person({"model": make.__name__.replace("_", "-"), "curvature": 0.3, "basis": basis, **keys}, 21)

    def values(stakes):
        factors = [1.05**-time * person.bias(time) for time in venture.times]
        worths = [person.worth(list(zip(row, factors, strict=True))) for row in venture.rows(stakes)]
        return person.judge(worths, venture.chances)

    assert venture.value(GRID) == approx(values(GRID))
    results = [decide.solve(venture, prove=kind.affine and "criterion" not in keys)]
    if kind.affine and keys == {"present_bias": 0.7}:
        results.append(decide.solve(venture, "convex"))
    for result in results:
        assert_is_best(values, result.share, result.value)


@pytest.mark.parametrize(
    "case",
    [
        Venture(p.expected_utility(wealth=21, ambiguity=2)),
        with_states(preference={"model": "prospect", "ambiguity": 2}),
        with_states(preference={"model": "prospect", "ambiguity": 2}, contract={"annuity_share": 0.8}),
    ],
    ids=["a user's", "combined", "a fixed split"],
)
def test_ambiguity_is_refused_where_there_is_no_prognosis(case):
    with pytest.raises(ValueError, match=r"ambiguity.*has none; remove it"):
        decide.solve(case)


def small_advice(model="expected-utility", **sections):
    terms = {"prognosis": {"yearly_survival": [0.6, 0.5]}, "plan": {"steps": 1}}
    return merged(advice(model, **terms), **sections)


BESIDE = {
    "alone": {},
    "survivor": {"survivor": {"years": 6.5, "income": 20_000, "spending": 90_000}},
    "partner": {"partner": {"prognosis": {"yearly_survival": [0.5, 0.4, 0.3]}}},
}
FOR_ADVICE = {
    "present_bias": {"model": "expected-utility", "present_bias": 0.6},
    "toward later": {"model": "prospect", "present_bias": 1.5},
    "disappointment": {"model": "disappointment", "disappointment": 2},
    "ambiguity": {"model": "rank-dependent", "ambiguity": 2, "pessimism": 0.7},
    "criterion": {"model": "expected-utility", "criterion": "wary"},
    "together": {"model": "disappointment", "present_bias": 0.8, "ambiguity": 1.5, "pessimism": 0.4},
}


@pytest.mark.parametrize("beside", ["alone", "survivor", pytest.param("partner", marks=SLOW)])
@pytest.mark.parametrize("attitude", FOR_ADVICE)
def test_the_value_of_a_later_sale_and_of_the_advised_plan(attitude, beside):
    later = [step("A", "needed")]
    case = small_advice(preference=FOR_ADVICE[attitude], plan={"given": later}, **BESIDE[beside])
    result, family = decide.solve(case), JudgedFamily(case)
    assert result.given["steps"][0]["months"] == 8
    assert result.given["value"] == approx(family.follow(later).value, rel=1e-8)
    assert result.plan["value"] == approx(family.follow(as_given(result.plan)).value, rel=1e-8)
    assert family.value_of_cash(result.plan["equivalent_price"]) == approx(result.plan["value"], rel=1e-6)
    assert by_name(result)["keep"]["value"] == approx(family.follow([]).value, rel=1e-8)


@SLOW
@pytest.mark.parametrize("seed", range(22))
def test_the_advised_plan_of_a_seeded_family_has_its_value(seed):
    keys = random_keys(np.random.default_rng(seed), ATTITUDES[seed % 5])
    case = with_family(seed, steps=2, years=3) | {"preference": keys}
    plan = decide.solve(case).plan
    assert plan["value"] == approx(JudgedFamily(case).follow(as_given(plan)).value, rel=1e-7)


@pytest.mark.parametrize("attitude", FOR_ADVICE)
def test_no_share_of_a_grid_beats_a_households_sale_today(attitude):
    offers = [{"name": "A", "price": 340_000, "minimum_share": 0}]
    case = small_advice(preference=FOR_ADVICE[attitude], offers=offers, plan={"tolerable_risk": 0})
    family = JudgedFamily(case)
    sale = by_name(decide.solve(case))["A"]

    def values(shares):
        return np.array([family.follow([step("A", share=share)]).value for share in shares])

    assert_is_best(values, sale["share"], sale["value"], np.linspace(0.1, 1, 19))


def test_a_buyer_who_is_sure_to_be_there_leaves_no_worst_case_without_one():
    later, keys = [step("A", "needed")], {"criterion": "worst"}
    values = []
    for risk in (0, 0.1):
        case = small_advice(preference=keys, plan={"given": later, "no_buyer_risk": risk})
        values.append(decide.solve(case).given["value"])
        assert values[-1] == approx(JudgedFamily(case).follow(later).value)
    assert values[0] > values[1]


def test_a_households_deals_under_the_new_preferences():
    terms = {"investor": {"discount_rate": 0.05}, "negotiation": {"points": 3}, "plan": None, "offers": None}
    case = small_advice(preference=FOR_ADVICE["together"], insured={"discount_rate": 0.2})
    front = decide.solve(merged(case, problem="negotiation", **terms)).front
    assert front
    for deal in front:
        family = JudgedFamily(merged(case, offers=[{"name": "A", "price": deal["price"]}]))
        value = family.follow([step("A", share=deal["share"])]).value
        assert family.value_of_cash(deal["insured"]) == approx(value, rel=1e-6)


KINDS = {
    "resale": six_years(),
    "negotiation": negotiation("expected-utility", negotiation={"points": 4}),
    "combined": example("combined"),
    "advice": small_advice(),
}


def figures(case):
    return decide.solve(case).to_dict()


def numbers(item):
    """Every number of a result, in order."""
    if isinstance(item, dict | list):
        return [number for each in (item.values() if isinstance(item, dict) else item) for number in numbers(each)]
    return [item] if isinstance(item, int | float) else []


@pytest.mark.parametrize("model", ["prospect", *(pytest.param(model, marks=SLOW) for model in MODELS[:3])])
@pytest.mark.parametrize("kind", KINDS)
def test_the_new_keys_at_their_defaults_change_nothing(kind, model):
    two_curvatures = {"curvature_loss": 0.95} if model == "prospect" else {}
    case = merged(KINDS[kind], preference={"model": model, **two_curvatures})
    keys = DEFAULTS | ({"loss_unit": 1} if two_curvatures else {})
    assert figures(merged(case, preference=keys)) == figures(case)


def test_nor_do_they_for_the_investor():
    plain, stated = (
        merged(KINDS["negotiation"], investor={"preference": {"model": "rank-dependent", **keys}})
        for keys in ({}, DEFAULTS)
    )
    assert decide.solve(stated).front == decide.solve(plain).front != []


@pytest.mark.parametrize("kind", KINDS)
def test_a_criterion_that_is_the_mean_is_expected_utility(kind):
    own, usual = figures(merged(KINDS[kind], preference={"criterion": "mean"})), figures(KINDS[kind])
    assert numbers(own) == approx(numbers(usual), rel=1e-6, abs=1e-6)


@pytest.mark.parametrize(("key", "needed"), [("pessimism", "ambiguity"), ("loss_unit", "curvature_loss")])
def test_a_key_that_needs_another_says_so(key, needed):
    result = decide.solve(six_years("prospect", **{key: 0.5}))
    assert f"preference.{key} has no effect without preference.{needed}." in result.warnings
    assert result.value == decide.solve(six_years("prospect")).value


SWEPT = {
    "present_bias": ({"model": "rank-dependent"}, [0.5, 1, 1.4]),
    "disappointment": ({}, [-0.5, 0, 2]),
    "ambiguity": ({"model": "prospect"}, [1, 1.5, 3]),
    "pessimism": ({"ambiguity": 2}, [0, 0.5, 1]),
    "loss_unit": ({"model": "prospect", "curvature_loss": 0.6}, [0.1, 1, 30]),
    "criterion": ({}, ["worst", "mean", "wary"]),
    "caution": ({"criterion": "wary"}, [0, 0.4, 0.9]),
}


@pytest.mark.parametrize("step", ["year", pytest.param("month", marks=SLOW)])
@pytest.mark.parametrize("key", SWEPT)
def test_each_point_of_a_sweep_is_the_best_share_of_its_own_case(key, step):
    keys, values = SWEPT[key]
    case = merged(six_years(**keys), prognosis={"step": step})
    frame = decide.sweep(case, {f"preference.{key}": values, "policy.premium": [4, 7]})
    assert (len(frame), frame["error"].count()) == (6, 0)
    for row in frame.to_dict("records"):
        point = merged(case, preference={key: row[f"preference.{key}"]}, policy={"premium": row["policy.premium"]})
        check(point, row["share"], row["value"])
        assert row["share"] == approx(decide.solve(point).share, abs=1e-6)


@pytest.mark.parametrize(
    ("case", "key", "column"),
    [
        (KINDS["combined"], "present_bias", "value"),
        (KINDS["negotiation"], "disappointment", "insured"),
    ],
    ids=["combined", "negotiation"],
)
def test_other_sweeps_agree_with_single_solves(case, key, column):
    results = [decide.solve(merged(case, preference={key: value})) for value in (1.2, 2)]
    alone = [each.deals["nash"][column] if column == "insured" else each.value for each in results]
    assert decide.sweep(case, {f"preference.{key}": [1.2, 2]})[column].tolist() == approx(alone)
    assert alone[0] != approx(alone[1])


def test_arrays_of_the_new_arguments_are_a_batch():
    random, count = np.random.default_rng(0), 6
    keys = {
        "present_bias": [1, 1.3, *random.uniform(0.4, 1, count - 2)],
        "disappointment": [*random.uniform(-0.5, 3, count - 2), 0, 0],
        "ambiguity": [*random.uniform(1, 3, count - 1), 1],
        "pessimism": random.random(count),
    }
    preference = p.expected_utility(**{key: np.array(values) for key, values in keys.items()})
    result = decide.solve(resale(preference, premium=4, survival=[0.8] * 6, price=70))
    for at in range(count):
        check(six_years(**{key: values[at] for key, values in keys.items()}), result.share[at], result.value[at])


SHARED = {"present_bias": 0.8, "ambiguity": 2, "pessimism": 0.6}


@pytest.mark.parametrize(
    "own",
    [{"model": "disappointment", "disappointment": 3}, {"model": "expected-utility", "criterion": "worst"}],
    ids=["disappointment", "criterion"],
)
def test_compared_models_share_the_bias_and_the_doubt_but_not_the_criterion(own):
    models = {name: {"model": name} for name in (*MODELS, "disappointment")} | {own.get("criterion", own["model"]): own}
    results = decide.compare(six_years(**own, **SHARED), list(models)).results
    for name, keys in models.items():
        check(six_years(**keys, **SHARED), results[name].share, results[name].value)


def test_the_regret_of_following_another_criterion():
    names = {"expected-utility": {}, "disappointment": {"disappointment": 1}, "worst": {"criterion": "worst"}}
    regret = decide.compare(six_years(), list(names)).to_dict()["regret"]
    grid = np.linspace(0.7, 0.87, 17_001)
    worth = np.array([(sellers_values(six_years(**keys), grid) + 4**0.6) ** (1 / 0.6) for keys in names.values()])
    expected = worth.max(axis=1, keepdims=True) - worth[:, worth.argmax(axis=1)]
    assert np.array([list(row.values()) for row in regret.values()]) == approx(expected, abs=1e-3)


def test_people_take_the_bias_and_the_doubt_of_the_case_unless_they_have_their_own():
    people = pd.DataFrame({"curvature": [0.5, 0.7], "disappointment": [2, None], "present_bias": [None, 0.5]})
    first, second = decide.compare(six_years("prospect", **SHARED), people=people).people
    check(six_years(curvature=0.5, disappointment=2, **SHARED), first["share"], first["value"])
    check(six_years(curvature=0.7, **SHARED | {"present_bias": 0.5}), second["share"], second["value"])
