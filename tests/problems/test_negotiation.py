import numpy as np
import pytest
from pytest import approx

import decide
import reference
from support import MODELS, SURVIVAL, negotiation

KEYS = ("share", "price", "insured", "investor")
# From a dense-grid calculation: the outside option, and each deal's share, price and payoffs.
DEALS = {
    "rank-dependent": (74.057, {
        "insured_best": (0.5555, 96.895, 135.765, 0), "investor_best": (0.9345, 59.200, 74.057, 35.228),
        "nash": (0.6500, 64.009, 104.892, 21.377), "kalai_smorodinsky": (0.6408, 66.764, 107.878, 19.308),
        "posted_price": (0.3851, 59.200, 107.041, 14.515)}),
    "prospect": (85.921, {
        "insured_best": (0.6241, 96.895, 103.460, 0), "investor_best": (0.6878, 73.012, 85.921, 16.426),
        "nash": (0.6559, 84.373, 94.691, 8.213), "kalai_smorodinsky": (0.6559, 84.373, 94.691, 8.213),
        "posted_price": (0.3034, 80.074, 94.774, 5.104)}),
}  # fmt: skip


def columns(result):
    return np.array([[point[key] for key in KEYS] for point in result.front]).T


@pytest.mark.parametrize("model", DEALS)
def test_the_reference_deals(model):
    result, (outside, deals) = decide.solve(negotiation(model)), DEALS[model]
    assert result.outside_option == approx(outside, abs=0.02)
    for name, (share, *money) in deals.items():
        assert result.deals[name]["share"] == approx(share, abs=0.002)
        assert [result.deals[name][key] for key in KEYS[1:]] == approx(money, abs=0.02)
    assert result.investor["expected_benefit"] - result.investor["expected_premiums"] == approx(96.8948, abs=1e-4)
    assert result.investor["profit_range"] == approx([0, 96.8948 - 59.2], abs=1e-4)


@pytest.mark.parametrize("power", [0, 0.25, 0.5, 1])
def test_under_expected_value_nash_splits_the_surplus_by_bargaining_power(power):
    deals = decide.solve(negotiation("expected-value", negotiation={"bargaining_power": power})).deals
    assert (deals["nash"]["share"], deals["nash"]["price"]) == approx(
        (1, 95.68704 + power * (96.89479 - 95.68704)), abs=1e-4
    )
    # The best response jumps here, and a seller who is indifferent takes the deal.
    assert (deals["posted_price"]["share"], deals["posted_price"]["price"]) == approx((1, 95.68704), abs=1e-5)


class Market:
    """A random negotiation, and its payoffs by the direct calculation."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.model, self.premium, self.floor = MODELS[min(seed % 5, 3)], random.uniform(0.5, 12), random.uniform(0, 50)
        self.commission, self.buyer_pays = random.choice([0, 0.04]), seed % 4 == 3
        self.need, self.keep = random.choice([0, 0, 25]), random.choice([0, 0, 30])
        self.least = 0.15 if self.buyer_pays else random.choice([0, 0, 0.3])
        self.risk_aversion = 0.08 if seed % 3 == 2 else None
        preference = self.risk_aversion and {
            "model": "expected-utility",
            "utility": "exponential",
            "risk_aversion": self.risk_aversion,
        }
        self.result = decide.solve(
            negotiation(
                self.model,
                policy={"premium": self.premium, "surrender_value": self.floor},
                insured={"cash_needed": self.need, "keep_at_least": self.keep, "discount_rate": 0.15},
                offer={
                    "commission": self.commission,
                    "minimum_share": self.least,
                    "buyer_pays_all_premiums": self.buyer_pays,
                },
                investor={"preference": preference},
            )
        )
        self.preference = reference.preference_parts(self.model, self.premium)
        self.ceiling = self.result.price_range["ceiling"]

    def seller(self, share, price):
        return reference.resale_value(
            share,
            price * (1 - self.commission),
            self.preference,
            premiums=[self.premium] * 4,
            rate=0.15,
            buyer_pays=self.buyer_pays,
        )

    def investor(self, share, price):
        v = 1.01 ** -np.arange(5.0)[:, None]
        profits = share * (100 * v[1:] - price) - (1 if self.buyer_pays else share) * self.premium * np.cumsum(
            v[:-1], axis=0
        )
        if self.risk_aversion:
            return -np.log(reference.deaths(SURVIVAL) @ np.exp(-self.risk_aversion * profits)) / self.risk_aversion
        return reference.deaths(SURVIVAL) @ profits

    def allowed(self, share, price):
        cash = share * price * (1 - self.commission) - (not self.buyer_pays) * (1 - share) * self.premium
        return (
            (share >= self.least)
            & (100 * (1 - share) >= self.keep - 1e-9)
            & ((cash >= self.need - 1e-7) | (self.need == 0))
        )


@pytest.mark.parametrize("seed", range(20))
def test_no_sampled_deal_dominates_the_front_and_neither_side_loses(seed):
    market, random = Market(seed), np.random.default_rng(seed)
    share, price, insured, investor = columns(market.result)
    values, outside = market.seller(share, price), max(market.seller(0, 0)[0], market.preference[0](market.floor))
    assert market.preference[0](insured) == approx(values, rel=1e-9)
    assert investor == approx(market.investor(share, price), abs=1e-7)
    assert market.allowed(share, price).all()
    assert np.all((price >= market.floor) & (price <= market.ceiling) & (investor >= 0) & (values >= outside - 1e-9))
    shares, prices = (
        random.random(20_000),
        np.maximum(random.uniform(market.floor - 5, market.ceiling, 20_000), market.floor),
    )
    sampled = (
        np.where(market.allowed(shares, prices), market.seller(shares, prices), -np.inf),
        market.investor(shares, prices),
    )
    assert not ((sampled[0][:, None] > values + 1e-7) & (sampled[1][:, None] >= investor)).any()
    assert sampled[1][sampled[0] >= outside].max(initial=0) <= investor[-1] + 1e-7
    steps = np.hypot(np.diff(insured) / np.ptp(insured), np.diff(investor) / np.ptp(investor))
    assert len(share) == 100
    assert steps.max() < 1.3 * np.median(steps)


@pytest.mark.parametrize(("premium", "least"), [(4.2057, 0), (12, 0), (1.4817, 0.5), (20, 0)])
def test_the_posted_price_where_the_best_response_jumps(premium, least):
    result = decide.solve(
        negotiation("prospect", policy={"premium": premium, "surrender_value": 0}, offer={"minimum_share": least})
    )
    ceiling, posted, preference = (
        result.price_range["ceiling"],
        result.deals["posted_price"],
        reference.preference_parts("prospect", 0),
    )

    def best_response(price):
        shares = np.append([0, max(premium / (price + premium), least)], np.linspace(least, 1, 2001))
        values = reference.resale_value(shares, price, preference, premiums=[premium] * 4)
        return shares[values.argmax()] * (values.max() >= 0), values.max()

    assert (
        max(best_response(price)[0] * (ceiling - price) for price in np.linspace(0, ceiling, 300))
        <= posted["investor"] + 0.02
    )
    chosen = reference.resale_value(posted["share"], posted["price"], preference, premiums=[premium] * 4)[0]
    assert chosen >= best_response(posted["price"])[1] - 1e-6


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.slow
def test_the_exact_front_has_at_least_the_hypervolume_of_nsga2(model):
    exact, evolved = (decide.solve(negotiation(model), solver) for solver in ("auto", "nsga2"))
    areas = [reference.hypervolume(columns(result)[2:].T, [exact.outside_option, 0]) for result in (exact, evolved)]
    assert areas[0] >= areas[1] > 0.9 * areas[0]
    assert evolved.deals.keys() == exact.deals.keys()


def test_nsga2_is_repeatable():
    case = negotiation("prospect", negotiation={"points": 12})
    first, again, other = (decide.solve(case, "nsga2", seed=seed).front for seed in (1, 1, 2))
    assert first == again != other


def test_cvxpy_gives_the_same_front():
    case = negotiation("rank-dependent", negotiation={"points": 12}, offer={"commission": 0.03})
    assert columns(decide.solve(case, "convex")) == approx(columns(decide.solve(case)), rel=1e-4, abs=1e-4)


@pytest.mark.parametrize(
    ("case", "reason"),
    [
        (negotiation("prospect", offer={"minimum_price": 99}), "below the floor of 99.00"),
        (negotiation("expected-value", investor={"discount_rate": 0.02}), "nothing to gain"),
        (negotiation("prospect", insured={"cash_needed": 98}), "the most that can be raised is 96.89"),
    ],
)
@pytest.mark.parametrize("solver", ["auto", "nsga2"])
def test_no_deal_is_plain_and_has_its_reason(case, reason, solver):
    result = decide.solve(case, solver)
    assert (result.front, result.deals) == ([], {})
    assert "no deal" in result.warnings[0]
    assert reason in result.warnings[0]
    assert result.plot().get_suptitle() == "No deal"


def test_an_offer_is_placed_against_the_front():
    result = decide.solve(negotiation("rank-dependent", offer={"price": 70, "share": 0.3}))
    deal, left, counter = (result.offer[key] for key in ("deal", "left_on_table", "counter_offer"))
    _, _, insured, investor = columns(result)
    assert deal["investor"] == approx(0.3 * (96.8948 - 70), abs=1e-4)
    assert deal["insured"] + left["insured"] == approx(np.interp(deal["investor"], investor, insured), abs=0.01)
    assert deal["investor"] + left["investor"] == approx(np.interp(-deal["insured"], -insured, investor), abs=0.01)
    assert counter["insured"] > deal["insured"]
    assert counter["investor"] > deal["investor"]
    efficient = {key: counter[key] for key in KEYS[:2]}
    assert decide.solve(negotiation("rank-dependent", offer=efficient)).offer["counter_offer"] is None


def test_value_is_the_payoff_where_there_is_no_equivalent_price():
    result = decide.solve(negotiation("expected-utility", preference={"utility": "exponential", "risk_aversion": 0.05}))
    assert (result.payoff, len(result.front)) == ("value", 100)
    assert "the value itself" in result.warnings[0]
