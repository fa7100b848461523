"""A user's own states, as a prognosis and in the combined product; and a prognosis that is the investor's own."""

import re
from functools import partial

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar

import decide
import preferences as p
import problems
import reference
from advice_reference import monthly_deaths, outcome
from criteria_reference import (
    RECOVERING,
    REMITTING,
    Histories,
    Person,
    assert_is_a_front,
    assert_is_best,
    columns,
    deaths_in,
    investors_values,
    occupancy,
    register_criteria,
    second_death,
    sellers_values,
    six_years,
    with_states,
)
from problems.actuarial import Multistate, Policy, Prognosis
from support import MODELS, advice, merged, negotiation, problem_of

SLOW = pytest.mark.slow
MATRIX = [[0.55, 0.15, 0.3], [0.2, 0.72, 0.08], [0, 0, 1]]
STATES = ["ill", "remission", "dead"]
BY_STEP = {
    "well": {"well": [0.9, 0.7, 0.4], "ill": [0.1, 0.2], "dead": [0, 0.1, 0.4]},
    "ill": {"ill": 0.5, "dead": 0.5},
}


def by_states(states, model="expected-utility", **keys):
    return six_years(model) | {"prognosis": {"states": states, **keys}}


def deaths_of(case):
    return problem_of(case).prognosis.death_probabilities


def random_states(random, names=("well", "ill", "frail")):
    """Each row is a number or a list by step, and leads to death with a chance of at least a fifth."""
    states = {}
    for name in names:
        rows = 0.8 * random.dirichlet(np.ones(len(names) + 1), random.integers(1, 4))
        rows[:, -1] += 0.2
        states[name] = {to: row.squeeze().tolist() for to, row in zip([*names, "dead"], rows.T, strict=True)}
    return states


def test_the_computed_resale_with_remission():
    prognosis = Prognosis.from_multistate(Multistate.from_matrix(MATRIX, STATES, 60, 1))
    terms = {"policy": Policy(100, 4), "preference": p.expected_utility(), "discount_rate": 0.02, "price": 70}
    for case in (by_states(REMITTING), problems.Resale(prognosis=prognosis, **terms)):
        result = decide.solve(case)
        assert (result.share, result.value) == (approx(0.7278, abs=5e-5), approx(12.51782, abs=5e-6))


def test_the_computed_benefits_with_recovery():
    matrix = [[0.93, 0.04, 0.03], [0.2, 0.6, 0.2], [0, 0, 1]]
    health = Multistate.from_matrix(matrix, ["well", "ill", "dead"], 65, 30)
    terms = {"home_value": 100_000, "home_share": 1, "age": 65, "rate": 0.03, "annuity_share": 0.8}
    for case in (
        with_states(years=30, contract={"annuity_share": 0.8}),
        problems.Combined(health=health, pays_in=["ill"], **terms),
    ):
        result = decide.solve(case)
        assert (result.annuity, result.illness_benefit) == approx((6405.00, 19_033.47), abs=0.005)


def test_a_list_goes_by_step_and_its_last_entry_continues():
    # Well or ill: 0.9 and 0.1 after a year, 0.63 and 0.23 after two, 0.252 and 0.241 after three.
    deaths = deaths_of(by_states(BY_STEP))
    assert deaths[:4] == approx([0, 0.09 + 0.05, 0.252 + 0.115, 0.1008 + 0.1205])
    assert deaths == approx(deaths_in({"states": BY_STEP}), rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(seed, marks=SLOW) for seed in range(4, 24))])
def test_no_share_of_a_grid_beats_the_answer_on_a_seeded_chain(seed):
    case = by_states(random_states(np.random.default_rng(seed)), MODELS[seed % 4], step="month" if seed % 3 else "year")
    case = merged(case, preference={"ambiguity": 1 + seed % 2})
    assert deaths_of(case) == approx(deaths_in(case["prognosis"]), rel=1e-9, abs=0)
    result = decide.solve(case)
    assert_is_best(partial(sellers_values, case), result.share, result.value, np.linspace(0, 1, 201))


def test_a_chain_runs_until_all_but_a_billionth_have_died():
    """2⁻²⁹ is above a billionth, and 2⁻³⁰ below."""
    assert deaths_of(by_states({"ill": {"ill": 0.5, "dead": 0.5}})) == approx(
        [*0.5 ** np.arange(1, 30), 0.5**29], abs=0
    )
    assert deaths_of(by_states({"ill": {"dead": 1}})).tolist() == [1]


@pytest.mark.parametrize(("step", "steps", "staying"), [("year", 11, 0.9), ("month", 132, 0.99)])
def test_or_to_the_oldest_age_with_a_warning(step, steps, staying):
    case = merged(by_states({"ill": {"ill": staying, "dead": 1 - staying}}, step=step), insured={"age": 140})
    assert deaths_of(case) == approx(reference.deaths([staying] * (steps - 1)))
    assert any("still alive at the age of 150" in warning for warning in decide.solve(case).warnings)


def test_with_a_step_of_a_month_each_move_takes_a_month():
    for prognosis in (
        problem_of(by_states(REMITTING, step="month")).prognosis,
        problem_of(advice() | {"prognosis": {"states": REMITTING, "step": "month"}}).prognosis,
        Prognosis.from_multistate(Multistate.from_matrix(MATRIX, STATES, 60, 1), steps_per_year=12),
    ):
        assert prognosis.steps_per_year == 12
        assert prognosis.death_probabilities == approx(deaths_in({"states": REMITTING}))


@pytest.mark.parametrize("step", [None, "year"])
@pytest.mark.parametrize(
    "case", [advice(), merged(six_years(), policy={"term_years_left": 2.5})], ids=["a household", "a broken term"]
)
def test_a_yearly_chain_stays_yearly_where_the_steps_must_be_months(case, step):
    states = {"ill": {"ill": [0.6, 0.5, 0], "dead": [0.4, 0.5, 1]}}
    assert deaths_of(case | {"prognosis": {"states": states, "step": step}}) == approx(monthly_deaths([0.6, 0.5]))


def test_a_partners_yearly_chain_stays_yearly_beside_a_monthly_prognosis():
    partner = {"prognosis": {"states": {"ill": {"ill": [0.6, 0], "dead": [0.4, 1]}}}}
    case = merged(six_years(), prognosis={"step": "month"}, partner=partner)
    assert deaths_of(case) == approx(second_death(monthly_deaths([0.8] * 6), monthly_deaths([0.6])))


def test_a_row_for_death_and_several_states_of_death_change_nothing():
    causes = REMITTING | {"ill": {"ill": 0.55, "remission": 0.15, "dead": 0.1, "dead of cancer": "20%"}}
    for states in (causes, REMITTING | {"dead": {"dead": 1}}, REMITTING | {"dead": {}}):
        assert deaths_of(by_states(states)) == approx(deaths_in({"states": REMITTING}))


def test_the_last_matrix_continues():
    chain = Multistate.from_matrix([[[0.9, 0.1], [0, 1]], [[0.5, 0.5], [0, 1]]], ["well", "dead"], 60, 3)
    assert chain.probabilities()[:, 0] == approx([1, 0.9, 0.45, 0.225])
    assert Prognosis.from_multistate(chain).death_probabilities[:5] == approx([0.1, 0.45, 0.225, 0.1125, 0.05625])


BAD_STATES = {
    "sum": ({"ill": {"ill": 0.6, "dead": 0.3}}, r"'ill'.*sum to 0\.9; they must sum to 1"),
    "a later sum": ({"ill": {"ill": [0.6, 0.5], "dead": 0.4}}, r"'ill' (in step 2|at age 66) sum to 0\.9"),
    "no death": ({"ill": {"ill": 1}}, "nobody ever dies"),
    "a cure for ever": (
        {"ill": {"cured": 0.5, "dead": 0.5}, "cured": {"cured": 1}},
        "nobody in the state 'cured' ever dies; give it a chance",
    ),
    "death ends": ({"ill": {"ill": [0.5, 1], "dead": [0.5, 0]}}, "nobody in the state 'ill' ever dies"),
    "dead first": ({"dead": {}, "ill": {"ill": 0.5, "dead": 0.5}}, "put today's state first"),
    "leaving dead": ({"ill": {"ill": 0.5, "dead": 0.5}, "dead": {"dead": 0.9, "ill": 0.1}}, "death is left"),
    "unknown": ({"ill": {"il": 0.5, "dead": 0.5}}, "no state 'il'; the states are ill, dead"),
    "empty list": ({"ill": {"ill": [], "dead": 0.5}}, "is empty; give at least one"),
    "negative": ({"ill": {"ill": 1.5, "dead": -0.5}}, r"ill\.ill"),
    "none": ({}, "states"),
}


@pytest.mark.parametrize("name", BAD_STATES)
@pytest.mark.parametrize("section", ["prognosis", "health", "investor.prognosis"])
def test_a_bad_chain_is_refused_with_its_key_and_its_mend(section, name):
    states, message = BAD_STATES[name]
    cases = {
        "prognosis": by_states(states),
        "health": with_states(states, contract={"annuity_share": 0.8}),
        "investor.prognosis": merged(six_years(), investor={"discount_rate": 0.1, "prognosis": {"states": states}}),
    }
    with pytest.raises(decide.CaseError, match=message) as raised:
        decide.solve(cases[section])
    assert raised.value.errors[0]["field"].startswith(f"{section}.states")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Multistate.from_matrix(MATRIX, STATES[1:], 60, 3), "give 2 by 2"),
        (lambda: Multistate.from_matrix(MATRIX, ["ill", "ill", "dead"], 60, 3), "a name twice"),
        (lambda: Multistate.from_matrix(np.transpose(MATRIX), STATES, 60, 3), "must sum to 1"),
        (lambda: Multistate.from_matrix(np.full((3, 3), np.nan), STATES, 60, 3), "matrices"),
        (lambda: Multistate.from_matrix(np.empty((0, 3, 3)), STATES, 60, 3), "matrices"),
        (lambda: Prognosis.from_multistate(MATRIX), "give a Multistate"),
        (lambda: Prognosis.from_multistate(Multistate.from_matrix(MATRIX, list("abc"), 60, 3)), "called 'dead'"),
    ],
    ids=["shape", "names", "transposed", "NaN", "empty", "no chain", "no death"],
)
def test_a_bad_matrix_is_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize(
    ("health", "message"),
    [
        ({"pays_in": None}, "pays_in is missing; give the states of illness, from well, ill"),
        ({"pays_in": ["sick"]}, "pays_in has 'sick'"),
        ({"pays_in": ["dead"]}, "pays_in has 'dead'"),
        ({"states": RECOVERING | {"well": {"well": 0.9, "dead": 0.1}}}, "name a state that can be reached"),
        ({"incidence": 0.01}, "incidence is for the cancer model"),
        ({"states": None, "pays_in": None}, "give a life table, or your own health.states"),
        ({"states": None, "table": "soa:2871", "incidence": 0.01}, "pays_in is for your own states"),
    ],
)
def test_a_bad_section_of_health_is_refused(health, message):
    with pytest.raises(decide.CaseError, match=message):
        decide.solve(with_states(contract={"annuity_share": 0.8}, health=health))


@pytest.mark.parametrize("kind", ["annuity", "lump-sum"])
@pytest.mark.parametrize("model", MODELS[1:])
def test_the_cancer_model_written_as_states_gives_the_same_answer(model, kind):
    q, terms = 0.01 * 1.1 ** np.arange(30), {"preference": {"model": model}, "contract": {"illness_benefit": kind}}
    live = 1 - q
    states = {
        "healthy": {"healthy": 0.98 * live, "ill": 0.02 * 0.4 * live, "m1": 0.02 * 0.6 * live, "dead": q},
        "ill": {"ill": 0.84 * live, "m1": 0.16 * live, "dead": q},
    }
    states = {state: {to: chances.tolist() for to, chances in moves.items()} for state, moves in states.items()}
    for year, chance in enumerate([0.1717, 0.4850, 0.0572], 1):
        states[f"m{year}"] = {f"m{year + 1}": chance, "dead": 1 - chance}
    own = with_states(states | {"m4": {"dead": 1}}, 12, health={"pays_in": ["m1", "m2", "m3", "m4"]}, **terms)
    built_in = own | {"health": {"table": {"q": q.tolist(), "first_age": 65}, "incidence": 0.02}}
    one, other = decide.solve(own), decide.solve(built_in)
    assert one.annuity_share == approx(other.annuity_share, abs=1e-6)
    assert (one.value, one.claim_probability) == approx((other.value, other.claim_probability), rel=1e-10)
    assert problem_of(own).benefits(0.5) == approx(problem_of(built_in).benefits(0.5), rel=1e-10)


def test_with_recovery_a_lump_sum_is_paid_once():
    result = decide.solve(with_states(years=30, contract={"annuity_share": 0.8, "illness_benefit": "lump-sum"}))
    first_ill = 0.93 ** np.arange(30) * 0.04
    assert result.claim_probability == approx(first_ill.sum())
    assert result.illness_benefit == approx(20_000 / (first_ill @ 1.03 ** -np.arange(1, 31)))


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(seed, marks=SLOW) for seed in range(4, 24))])
def test_no_split_of_a_grid_beats_the_answer_on_a_seeded_chain(seed):
    random, contract = np.random.default_rng(seed), {"illness_benefit": ["annuity", "lump-sum"][seed % 2]}
    health = {"pays_in": [["ill"], ["ill", "frail"], ["well", "frail"]][seed % 3]}
    case = with_states(random_states(random), 4, {"model": MODELS[1 + seed // 2 % 3]}, health=health, contract=contract)
    result, histories = decide.solve(case), Histories(case)
    assert_is_best(histories.values, result.annuity_share, result.value, np.linspace(0, 1, 501))
    assert (result.annuity, result.illness_benefit) == approx(histories.benefits(result.annuity_share))
    assert result.claim_probability == approx(histories.chances @ histories.ill.any(axis=1))


def peak_of(values, points):
    grid = np.linspace(0, 1, points)
    at = np.argmax([values(split).item() for split in grid])
    bounds = grid[max(at - 1, 0)], grid[min(at + 1, points - 1)]
    found = minimize_scalar(lambda split: -values(split).item(), bounds=bounds, options={"xatol": 1e-6})
    return found.x, -found.fun


@pytest.mark.parametrize("bias", [1, 0.7])
def test_expected_utility_over_40_years_is_that_of_a_forward_recursion(bias):
    keys = {"model": "expected-utility", "present_bias": bias}
    result = decide.solve(with_states(years=40, preference=keys, contract={"illness_loading": 0.2}), prove=True)
    (well, ill), times = np.array([list(row.values()) for row in occupancy(RECOVERING, 40)]).T, np.arange(41)
    person, paid = Person(keys, 12_000), times < 40

    def value(split):
        annuity = paid * 100_000 * split / ((well + ill) * paid @ 1.03**-times)
        benefit = 100_000 * (1 - split) / (1.2 * ill @ 1.03**-times)
        yearly = well * person.utility(annuity) + ill * person.utility(annuity + benefit - 10_000)
        return yearly @ (1.04**-times * person.bias(times))

    split, most = peak_of(value, 101)
    assert (result.annuity_share, result.value) == (approx(split, abs=1e-5), approx(most, rel=1e-10))
    assert not any("merged" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("keys", "contract"),
    [
        ({"model": "rank-dependent"}, {}),
        *(
            pytest.param(keys, contract, marks=SLOW)
            for contract in ({"illness_benefit": "lump-sum"}, {"indexation": 0.02, "illness_loading": 0.3})
            for keys in (
                {"model": "prospect"},
                {"model": "rank-dependent", "present_bias": 0.7},
                {"model": "disappointment"},
                {"model": "expected-utility", "basis": "present-value", "wealth": 150_000},
                {"model": "expected-utility", "criterion": "wary"},
                {"model": "expected-utility", "criterion": "worst"},
            )
        ),
        pytest.param({"model": "prospect"}, {}, marks=SLOW),
    ],
    ids=lambda keys: ",".join(map(str, keys.values())),
)
def test_merged_histories_give_the_split_of_all_histories_within_the_stated_error(keys, contract):
    register_criteria()
    case = with_states(years=14, preference=keys, contract=contract)
    result, histories = decide.solve(case), Histories(case)
    (stated,) = re.findall(r"merged\. The error in the split is about (\S+)", " ".join(result.warnings))
    split, value = peak_of(histories.values, 21)
    assert len(histories.chances) == 2**15 - 1
    assert abs(result.annuity_share - split) <= float(stated) < 1e-3
    assert result.value == approx(value, rel=1e-4)


@SLOW
@pytest.mark.parametrize("model", ["rank-dependent", "prospect", "disappointment"])
def test_at_40_years_the_stated_error_is_under_a_thousandth(model):
    warnings = " ".join(decide.solve(with_states(years=40, preference={"model": model})).warnings)
    assert float(re.search(r"error in the split is about (\S+)", warnings)[1]) < 1e-3


def test_a_fixed_split_is_said_to_have_no_error():
    result = decide.solve(with_states(years=12, preference={"model": "prospect"}, contract={"annuity_share": 0.8}))
    assert (result.annuity_share, "error in the split" in " ".join(result.warnings)) == (0.8, False)


def test_nothing_is_proved_of_merged_histories():
    with pytest.raises(ValueError, match="too many to list; leave it out"):
        decide.solve(with_states(years=12, preference={"model": "disappointment"}), prove=True)


SOONER, LATER = {"yearly_survival": [0.5, 0.3]}, {"yearly_survival": [0.9] * 9}


def two_beliefs(belief, model="expected-utility", **sections):
    terms = {
        "policy": {"premium": 4, "surrender_value": 20},
        "insured": {"discount_rate": 0.2},
        "prognosis": {"yearly_survival": [0.7] * 3},
        "investor": {"prognosis": belief},
        "negotiation": {"points": 8},
    }
    return merged(negotiation(model, **terms), **sections)


@pytest.mark.parametrize("belief", [SOONER, LATER, {"states": REMITTING}], ids=["sooner", "later", "states"])
def test_the_investors_prognosis_moves_the_ceiling_of_a_resale_and_not_the_share(belief):
    case = merged(six_years(), investor={"discount_rate": 0.1, "prognosis": belief})
    result = decide.solve(case)
    assert result.price_range["ceiling"] == approx(investors_values(case, 1, 0)[0])
    assert (result.share, result.value) == (approx(0.7016, abs=5e-5), approx(12.70162, abs=5e-6))


@pytest.mark.parametrize(
    ("belief", "model", "preference"),
    [
        (SOONER, "prospect", None),
        (LATER, "expected-utility", None),
        (LATER, "expected-utility", {"model": "disappointment", "wealth": 200, "ambiguity": 1.5}),
    ],
)
def test_a_front_on_two_beliefs(belief, model, preference):
    case = two_beliefs(belief, model, investor={"preference": preference} if preference else {})
    result, neutral = decide.solve(case), two_beliefs(belief, model)
    assert_is_a_front(case, result)
    assert result.investor["profit_range"] == approx([0, investors_values(neutral, 1, 20)[0]])
    for deal in result.deals.values() if preference is None else []:
        assert deal["investor"] == approx(investors_values(case, deal["share"], deal["price"])[0], abs=1e-7)


def test_beliefs_alone_can_make_a_deal():
    """Both are neutral to risk, and have one rate."""
    same = {"insured": {"discount_rate": 0.01}}
    assert decide.solve(two_beliefs(None, "expected-value", **same)).front == []
    assert decide.solve(two_beliefs(LATER, "expected-value", **same)).front == []
    case = two_beliefs(SOONER, "expected-value", **same)
    nash = decide.solve(case).deals["nash"]
    assert (nash["share"], nash["price"]) == approx(
        (1, (sellers_values(case, 0, 0) + investors_values(case, 1, 0))[0] / 2)
    )


def test_the_investor_pays_the_premiums_of_years_that_the_seller_does_not_expect_to_see():
    case = two_beliefs(LATER, policy={"premium": [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}, preference={"wealth": 4})
    result = decide.solve(case)
    assert result.price_range["ceiling"] == approx(investors_values(case, 1, 0)[0])
    assert_is_a_front(case, result)


@pytest.mark.parametrize("premium", [{"premium": list(range(1, 11))}, {"premium_growth": 0.2}], ids=["list", "growth"])
def test_those_premiums_change_nothing_for_the_seller(premium):
    alone = merged(six_years(), policy=premium, investor={"discount_rate": 0.1})
    one, other = decide.solve(alone), decide.solve(merged(alone, investor={"prognosis": LATER}))
    assert (other.share, other.value) == approx((one.share, one.value))


def test_a_yearly_belief_is_split_into_the_sellers_months():
    case = merged(six_years(), prognosis={"step": "month"}, investor={"discount_rate": 0.1, "prognosis": LATER})
    expected = investors_values(case, 1, 0, monthly_deaths(LATER["yearly_survival"]))[0]
    assert decide.solve(case).price_range["ceiling"] == approx(expected)


def test_a_monthly_belief_keeps_its_months():
    case = merged(six_years(), investor={"discount_rate": 0.1, "prognosis": {"states": REMITTING, "step": "month"}})
    expected = investors_values(merged(case, prognosis={"step": "month"}), 1, 0)[0]
    assert decide.solve(case).price_range["ceiling"] == approx(expected)


def test_with_a_partner_the_investor_too_waits_for_the_second_death():
    case = two_beliefs(SOONER, partner={"prognosis": {"yearly_survival": [0.6] * 5}})
    result, partner = decide.solve(case), reference.deaths([0.6] * 5)
    sellers, buyers = (second_death(deaths_in(each), partner) for each in (case["prognosis"], SOONER))
    share, price, insured, investor = columns(result.front)
    assert result.price_range["ceiling"] == approx(investors_values(case, 1, 0, buyers)[0])
    assert investor == approx(investors_values(case, share, price, buyers), abs=1e-7)
    assert (insured + 4) ** 0.6 - 4**0.6 == approx(sellers_values(case, share, price, sellers))


def for_a_household(belief):
    investor = {"discount_rate": 0.05, "prognosis": belief}
    terms = {"problem": "negotiation", "offers": None, "negotiation": {"points": 3}, "investor": investor}
    return advice(prognosis={"yearly_survival": [0.6, 0.5]}, policy={"premium": [2400, 2400, 2400, 9000]}, **terms)


@pytest.mark.parametrize("belief", [{"yearly_survival": [0.2]}, {"yearly_survival": [0.6, 0.5, 0.5, 0.5]}], ids=str)
def test_a_household_bargains_with_a_buyer_of_another_belief(belief):
    case = for_a_household(belief)
    result, deaths = decide.solve(case), monthly_deaths(belief["yearly_survival"])
    ceiling = investors_values(merged(case, prognosis={"step": "month"}), 1, 0, deaths)[0]
    share, price, insured, investor = columns(result.front)
    assert result.price_range["ceiling"] == approx(ceiling)
    assert investor == approx(share * (ceiling - price), abs=1e-4)
    assert outcome(case, share * price, 1 - share).value == approx(outcome(case, insured, 0).value, rel=1e-7)


@pytest.mark.parametrize(
    "case",
    [
        merged(six_years(), investor={"discount_rate": 0.1}),
        two_beliefs(None),
        pytest.param(for_a_household(None), marks=SLOW),
    ],
    ids=["resale", "negotiation", "a household"],
)
def test_by_default_the_investor_believes_the_seller(case):
    assert (
        decide.solve(merged(case, investor={"prognosis": case["prognosis"]})).to_dict() == decide.solve(case).to_dict()
    )


def test_a_sweep_over_a_belief():
    case = two_beliefs(SOONER)
    frame = decide.sweep(case, {"investor.prognosis.yearly_survival.0": [0.1, 0.9]})
    expected = [investors_values(two_beliefs({"yearly_survival": [first, 0.3]}), 1, 0)[0] for first in (0.1, 0.9)]
    assert frame["ceiling"].tolist() == approx(expected)


def test_a_belief_that_has_no_use_is_refused():
    with pytest.raises(decide.CaseError, match=r"investor\.prognosis"):
        decide.solve(advice(investor={"discount_rate": 0.1, "prognosis": SOONER}))
    terms = {"policy": Policy(100, 4), "preference": p.prospect(), "discount_rate": 0, "price": 70}
    with pytest.raises(ValueError, match="no use without an investor_rate"):
        problems.Resale(prognosis=Prognosis([1]), investor_prognosis=Prognosis([1]), **terms)
