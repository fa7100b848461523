"""Term, loans, two lives, tax and legal floors, in resale, negotiation and advice."""

import numpy as np
import pytest
from pytest import approx

import decide
import reference
from advice_reference import outcome
from problems.actuarial import LifeTable, Prognosis
from support import MODELS, advice, base, by_name, example, merged, negotiation, with_prognosis

TAX = {"basis": 40_000, "income_rate": "24%", "gains_rate": "15%"}
SHARES = np.linspace(0, 1, 401)


def alternatives(case):
    return {option["option"]: option for option in decide.solve(case).alternatives}


def test_a_term_policy_is_worth_only_its_term():
    policy = {"benefit": 500_000, "premium": 2400, "term_years_left": 2}
    case = with_prognosis({"life_expectancy_months": 120}, policy=policy, insured={"discount_rate": 0.04})
    worth = reference.market_value((119.5 / 120.5) ** np.arange(25), 500_000, 2400, 0.04)
    assert (alternatives(case)["keep"]["expected_money"], int(worth)) == (approx(worth), 82_928)
    with pytest.raises(decide.CaseError, match=r"did you mean policy\.term_years_left\?"):
        decide.solve(base(policy={"term_years": 2}))


@pytest.mark.parametrize("key", ["loan_years", "term_age", "premium_rate"])
def test_no_hint_leads_to_a_key_that_only_looks_alike(key):
    with pytest.raises(decide.CaseError, match="the keys here are"):
        decide.solve(base(policy={key: 2}))


@pytest.mark.parametrize(
    ("change", "share", "value", "could_pay"),
    [
        ({"policy": {"term_years_left": 1}}, 1, 997.4192, 279_718),
        ({"policy": {"loan": 50_000, "loan_rate": "6%"}}, 0.6804, 1027.6549, 379_683),
        ({"partner": {"prognosis": {"yearly_survival": [0.7] * 3}}}, 0.6983, 825.2399, 357_031),
        ({"tax": TAX}, 0.2794, 1025.9404, 425_194),
    ],
)
def test_advice_with_one_change_each(change, share, value, could_pay):
    result = decide.solve(advice("rank-dependent", **change))
    assert (by_name(result)["A"]["share"], by_name(result)["A"]["value"]) == approx((share, value), abs=5e-5)
    assert result.price_range["ceiling"] == approx(could_pay, abs=0.5)


def test_the_last_survivors_annuity_and_insurance():
    table = LifeTable.from_makeham(0.00022, 2.7e-6, 1.124)
    deaths = Prognosis.from_table(table, 60).last_survivor(Prognosis.from_table(table, 70)).death_probabilities
    assert deaths @ np.cumsum(1.05 ** -np.arange(len(deaths))) == approx(15.6904, abs=5e-5)
    life = {"table": {"makeham": {"a": 0.00022, "b": 2.7e-6, "c": 1.124}}}
    terms = {"insured": {"age": 60}, "partner": {"age": 70, "prognosis": life}, "investor": {"discount_rate": 0.05}}
    case = with_prognosis(life, policy={"benefit": 1, "premium": 0}, offer={"price": 0.2}, **terms)
    assert decide.solve(case).price_range["ceiling"] == approx(0.25284, abs=5e-6)


@pytest.mark.parametrize(
    "nothing",
    [
        {"policy": {"term_years_left": 40}},
        {"policy": {"loan": 0, "loan_rate": "6%"}},
        {"partner": {"prognosis": {"life_expectancy_months": 0.5 + 1e-13}}},
        {"tax": {"basis": 10, "income_rate": 0, "gains_rate": 0}},
    ],
    ids=["term", "loan", "partner", "tax"],
)
@pytest.mark.parametrize("seed", range(4))
def test_what_should_change_nothing_does_not(nothing, seed):
    random, model = np.random.default_rng(seed), MODELS[seed]
    outlook = {"yearly_survival": random.uniform(0.2, 0.9, 3).tolist()}
    for case, figures in [
        (base(model, prognosis=outlook), lambda result: [result.share, result.value]),
        (negotiation(model, prognosis=outlook), lambda result: [point["insured"] for point in result.front]),
        (advice(model, prognosis=outlook), lambda result: [option["value"] for option in result.options]),
    ]:
        assert figures(decide.solve(merged(case, **nothing))) == approx(figures(decide.solve(case)), rel=1e-6)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("step", "per_year", "term"), [("year", 1, 3), ("month", 12, 6.5)])
def test_resale_with_a_growing_loan_and_a_term(model, step, per_year, term):
    survival, premiums = [0.8] * 7, np.arange(2.0, 10)
    policy = {"premium": premiums.tolist(), "loan": 60, "loan_rate": "10%", "term_years_left": term}
    prognosis = Prognosis.from_yearly_survival(survival)
    chances, rows = (prognosis.monthly() if per_year == 12 else prognosis).death_probabilities, []
    utility, gains, losses = reference.preference_parts(model, premiums[int(np.ceil(term)) - 1 - (term % 1 > 0)])
    for steps in range(1, len(chances) + 1):
        flows = [-(1 - SHARES) * premiums[at // per_year] / per_year * (at < term * per_year) for at in range(steps)]
        flows[0] = flows[0] + 15 * SHARES
        left = (1 - SHARES) * max(100 - 60 * 1.1 ** (steps / per_year), 0) * (steps <= term * per_year)
        years = [utility(sum(flows[at : at + per_year])) / 1.02 ** (at / per_year) for at in range(0, steps, per_year)]
        rows.append(sum(years) + utility(left) / 1.02 ** (steps / per_year))
    values = reference.choquet(np.array(rows), chances, gains, losses)
    case = base(model, policy=policy, prognosis={"yearly_survival": survival, "step": step}, offer={"price": 15})
    result = decide.solve(case)
    assert alternatives(case)["keep"]["value"] == approx(values[0], rel=1e-6)
    assert values.max() - 1e-7 <= result.value < values.max() + 0.02
    assert result.heirs_keep == approx(40 * (1 - result.share))


def test_a_sweep_over_a_loan_and_a_term_agrees_with_solve():
    vary = {"policy.loan": [0, 20, 40], "policy.loan_rate": [0, 0.1], "policy.term_years_left": [1, 2.5]}
    for *point, value in decide.sweep(base(), vary)[[*vary, "value"]].to_numpy():
        assert decide.solve(
            base(policy=dict(zip(("loan", "loan_rate", "term_years_left"), point, strict=True)))
        ).value == approx(value)


def test_a_retained_benefit_with_a_loan_and_a_term():
    deal = {"name": "B", "cash": 100_000, "retained_benefit": 150_000}
    case = advice("prospect", policy={"loan": 300_000, "loan_rate": 0.1, "term_years_left": 4}, offers=[deal])
    assert by_name(decide.solve(case))["B"]["value"] == approx(outcome(case, 100_000, 0, retained=150_000).value.item())


@pytest.mark.parametrize(("rates", "tax"), [((0.5, 0), 7000), ((0, 0.5), 1000)])
def test_revenue_ruling_2009_13_has_14000_of_income_and_2000_of_gain(rates, tax):
    terms = {"basis": 64_000, "income_rate": rates[0], "gains_rate": rates[1]}
    case = base(policy={"benefit": 100_000, "surrender_value": 78_000}, offer={"price": 80_000}, tax=terms)
    found = alternatives(case)
    assert (found["sell-all"]["tax"], found["sell-all"]["cash_now"]) == approx((tax, 80_000 - tax))
    assert found["surrender"]["tax"] == approx(14_000 * rates[0])
    exempt = alternatives(merged(case, tax={"exempt": True}))
    assert (exempt["sell-all"]["tax"], exempt["surrender"]["tax"]) == approx((0, 14_000 * rates[0]))


def test_each_option_shows_its_own_tax_and_the_answer_says_what_was_assumed():
    offers = [
        {"name": "A", "price": 340_000, "commission": 0.1},
        {"name": "B", "cash": 200_000, "retained_benefit": 1e5},
    ]
    policy = {"accelerated_benefit": 100_000, "accelerated_share": 0.25}
    result = decide.solve(advice("prospect", tax=TAX, offers=offers, policy=policy))
    options = by_name(result)
    assert options["A"]["tax"] == approx(options["A"]["share"] * 0.15 * (306_000 - 40_000))
    assert (options["B"]["tax"], options["accelerated"]["tax"]) == approx((0.15 * 160_000, 0.15 * 90_000))
    assert options["B"]["proceeds"] == approx(200_000 - 24_000)
    assert (
        "basis of $40,000, at 24% on income and 15% on capital gains. This is not tax or legal" in result.warnings[-1]
    )
    assert "No tax is taken" in decide.solve(advice()).summary()


def test_an_option_whose_tax_exceeds_its_cash_is_left_out_unless_savings_cover_a_surrender():
    case = advice(policy={"loan": 300_000, "surrender_value": 1000}, tax=TAX, offers=[{"name": "A", "price": 2000}])
    result = decide.solve(case)
    assert ("A" in by_name(result), by_name(result)["surrender"]["proceeds"]) == (False, approx(-60_000))
    assert "'A' is left out" in " ".join(result.warnings)
    # With no savings, only so much can go as the basis of 40,000 and the cash of 1,000 cover, with the tax at 24%.
    penniless = by_name(decide.solve(merged(case, household={"savings": 0})))["surrender"]
    assert (penniless["share"], penniless["proceeds"]) == approx((9600 / (0.24 * 301_000 - 1000), 0), abs=1e-6)
    assert "'surrender' is left out" in " ".join(
        decide.solve(merged(case, household={"savings": 0}, tax={"basis": 0})).warnings
    )


@pytest.mark.parametrize("needed", [0, 30])
@pytest.mark.parametrize("model", ["rank-dependent", "prospect"])
def test_a_negotiation_under_tax_against_a_grid(model, needed):
    tax = {"basis": 50, "income_rate": 0.4, "gains_rate": 0.1}
    case = negotiation(model, tax=tax, insured={"cash_needed": needed, "discount_rate": 0.3}, offer={"commission": 0.2})
    result, preference = (
        decide.solve(merged(case, negotiation={"points": 15})),
        reference.preference_parts(model, 1.4817),
    )

    def net(price):
        return 0.8 * price - 0.4 * np.clip(0.8 * price - 50, 0, 9.2) - 0.1 * np.maximum(0.8 * price - 59.2, 0)

    ceiling = result.price_range["ceiling"]
    shares, prices = (each.ravel() for each in np.meshgrid(SHARES, np.linspace(59.2, ceiling, 201)))
    values = reference.resale_value(shares, net(prices), preference, rate=0.3)
    values[shares * net(prices) - (1 - shares) * 1.4817 < (needed or -np.inf)] = -np.inf
    assert len(result.front) > 5
    for point in result.front:
        own = reference.resale_value(point["share"], net(point["price"]), preference, rate=0.3).item()
        assert own == approx(preference[0](point["insured"]), rel=1e-7)
        assert values[shares * (ceiling - prices) >= point["investor"]].max(initial=0) <= own + 1e-7
        assert point["share"] * (net(point["price"]) + 1.4817) - 1.4817 >= (needed or -2) - 1e-6


@pytest.mark.parametrize(
    ("state", "months", "floor", "citation"),
    [
        ("VA", 5, 80, "14VAC5-71-60"),
        ("Virginia", 6, 70, "14VAC5-71-60"),
        ("va", 24.5, 60, "14VAC5-71-60"),
        ("OK", 12, 65, "36 O.S. §4055.9(F)"),
        ("AK", 18, 60, "3 AAC 31.365"),
        ("MS", 24, 55, "19 Miss. Code R. 2-15.05"),
        ("MS", 41, 50, "19 Miss. Code R. 2-15.05"),
        ("OK", 24, None, "no floor is known to us"),
        ("MS", 42, None, "no floor is known to us"),
        ("West Virginia", 5, None, "no floor is known to us"),
    ],
)
def test_the_legal_floors(state, months, floor, citation):
    def warned(price):
        terms = {"insured": {"state": state}, "offer": {"price": price, "commission": 0.1}, "policy": {"loan": 20}}
        return citation in " ".join(decide.solve(with_prognosis({"life_expectancy_months": months}, **terms)).warnings)

    least = (floor or 50) * 0.8 / 0.9
    assert (warned(least - 0.01), warned(least)) == (True, floor is None)


def test_a_floor_bounds_a_negotiation_and_counts_a_retained_benefit():
    deal = decide.solve(negotiation("rank-dependent", insured={"state": "VA"}, offer={"commission": 0.1}))
    assert min(point["price"] for point in deal.front) == approx(deal.price_range["floor"]) == approx(70 / 0.9)
    offers = [{"name": "B", "cash": 200_000, "retained_benefit": 150_000}]
    assert "below the floor of $227,500" in " ".join(
        decide.solve(advice(insured={"state": "OK"}, offers=offers)).warnings
    )


def test_savings_under_the_ssi_limit_get_a_warning():
    assert ["SSI" in " ".join(decide.solve(advice(household={"savings": each})).warnings) for each in (1999, 2000)] == [
        True,
        False,
    ]


def test_a_loan_comes_off_the_reserve_and_a_term_is_not_priced_unsaid_as_whole_life():
    assert decide.solve(example("resale", policy={"loan": 20})).price_range["floor"] == approx(39.2, abs=0.005)
    assert "as for whole life" in decide.solve(example("resale", policy={"term_years_left": 2})).warnings[0]


@pytest.mark.parametrize(
    ("field", "change"),
    [
        ("policy.loan", {"policy": {"loan": 600_000}}),
        ("policy.term_years_left", {"policy": {"term_years_left": 0}}),
        ("insured.keep_at_least", {"policy": {"loan": 400_000}, "insured": {"keep_at_least": 200_000}}),
        ("insured.state", {"insured": {"state": "Virgina"}}),
        ("tax.income_rate", {"tax": {"income_rate": 24}}),
        ("partner.prognosis", {"partner": {"age": 70}}),
        ("partner.age", {"partner": {"prognosis": {"table": "soa:885"}}}),
        ("partner.prognosis.survival", {"partner": {"prognosis": {"survival": [0.5, 0.6]}}}),
    ],
)
def test_nonsense_names_its_key(field, change):
    with pytest.raises(decide.CaseError) as raised:
        decide.solve(advice(**change))
    assert raised.value.errors[0]["field"] == field


@pytest.mark.parametrize(
    ("state", "months", "price", "said"),
    [
        ("VA", 30, 50_000, ["floor of $100,000", "14VAC5-71-60", "greater of the surrender value"]),
        ("ME", 14, 340_000, ["floor of $367,200", "ch. 931"]),
        ("ME", 30, 200_000, ["floor of $275,000"]),
        ("MT", 14, 300_000, ["floor of $325,000", "second-hand"]),
        ("MT", 24, 290_000, ["floor of $300,000"]),
        ("Narnia", 14, 1, ["no US state"]),
    ],
)
def test_the_floors_of_virginia_maine_and_montana(state, months, price, said):
    case = advice(insured={"state": state}, policy={"surrender_value": 100_000}, offers=[{"name": "A", "price": price}])
    warnings = " ".join(decide.solve(case | {"prognosis": {"life_expectancy_months": months}}).warnings)
    assert [text for text in said if text not in warnings] == []


@pytest.mark.parametrize(("state", "months", "floor"), [("ME", 36, 275_000), ("ME", 96, None), ("MT", 96, None)])
def test_a_floor_for_the_ill_does_not_bar_a_life_settlement(state, months, floor):
    case = advice(insured={"state": state, "age": 80}, investor={"discount_rate": 0.12})
    case |= {"problem": "negotiation", "offers": None, "household": None}
    result = decide.solve(case | {"prognosis": {"life_expectancy_months": months, "table": "soa:3265"}})
    assert result.price_range["floor"] == approx(floor)
    assert any("These deals leave out" in text for text in result.warnings) == (floor is None)
