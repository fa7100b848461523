"""Seeded households, to which named features can be added, and the one way in which tests follow a plan.

To add a feature, write a builder and put it in `FEATURES`; it then meets every other one in test_invariants.py.
"""

import random
from itertools import combinations

import decide
from support import merged

#: The `[plan]` of every case that goes through `solved`. One step keeps the search short.
PLAN = {"steps": 1}
INCOME_RATE = 0.24
YEARS = 7


def solved(case, **plan):
    return decide.solve(merged(case, plan=PLAN | plan))


def followed(case, *steps):
    """Return the figures of these steps."""
    return solved(case, given=list(steps)).given


def step(option, months=None, **keys):
    """Return a step of `plan.given`: today, in a month, or "needed"."""
    when = {} if months is None else {"when": months} if isinstance(months, str) else {"months": months}
    return {"option": option, **when, **keys}


def plain(savings=0, income=24_000, spending=24_000, **policy):
    """A case for hand arithmetic: no interest, and by default an income that just pays the spending."""
    return {
        "problem": "advice",
        "policy": {"benefit": 200_000, "premium": 0, **policy},
        "insured": {"discount_rate": 0},
        "prognosis": {"yearly_survival": [0.8] * 9 + [0]},
        "household": {"savings": savings, "income": income, "spending": spending},
    }


def household(rng):
    """One policy and one offer. The income covers two years, and then care uses up the savings."""
    benefit = rng.randrange(400_000, 500_000, 1000)
    return {
        "problem": "advice",
        "policies": [{"name": "main", "benefit": benefit, "premium": rng.randrange(6000, 10_000, 100)}],
        "insured": {"discount_rate": 0.03},
        # The offer yields less than this, so every later buyer wants the same, whatever was offered.
        "investor": {"discount_rate": 0.25},
        "offers": [{"name": "A", "policy": "main", "price": 0.6 * benefit, "minimum_share": 0}],
        "prognosis": {"yearly_survival": [round(rng.uniform(0.8, 0.9), 2) for _ in range(YEARS - 1)] + [0]},
        "household": {
            "savings": rng.randrange(10_000, 40_000, 100),
            "income": 70_000,
            "spending": [38_000, 39_000, rng.randrange(140_000, 180_000, 100)],
            "savings_rate": 0.02,
        },
    }


def main(case):
    return case["policies"][0]


def surrender_value(case, rng):
    main(case).setdefault("surrender_value", rng.randrange(80_000, 100_000, 100))
    main(case).setdefault("loan_rate", rng.choice([0.06, 0.12]))


def cash_values(case, rng):
    surrender_value(case, rng)
    rise = rng.randrange(1000, 4000, 100)
    main(case)["cash_values"] = [main(case)["surrender_value"] + year * rise for year in range(YEARS)]


def planned_premium(case, rng):
    """An account that its rising costs drain."""
    surrender_value(case, rng)
    main(case)["account"] = {
        "value": main(case)["surrender_value"] + rng.randrange(8000, 12_000, 100),
        "cost_of_insurance": [1.5, 2.5, 4, 6, 8, 10, 12],
        "credited_rate": 0.04,
        "guaranteed_rate": 0.02,
        "premium_load": 0.06,
        "monthly_charge": 15,
    }


def least_premium(case, rng):
    planned_premium(case, rng)
    del main(case)["premium"]


def loan(case, rng):
    surrender_value(case, rng)
    main(case)["loan"] = round(rng.uniform(0.5, 0.6) * main(case)["surrender_value"])
    main(case)["surrender_value"] -= main(case)["loan"]


def term(case, rng):
    main(case).setdefault("term_years_left", rng.choice([2.5, 3, 4.25]))


def conversion(case, rng):
    term(case, rng)
    main(case).update(conversion_premium=rng.randrange(14_000, 20_000, 100), convert_by_months=rng.randint(19, 23))


def paid_up(case, rng):
    surrender_value(case, rng)
    main(case)["paid_up_benefit"] = round(1.5 * main(case)["surrender_value"])


def rider(case, rng):
    """It is open from the start."""
    advance = rng.randrange(70_000, 80_000, 100)
    main(case).update(accelerated_benefit=advance, accelerated_share=0.25, accelerated_months=12 * YEARS)


def dividend(case, rng):
    """In time it exceeds the premium."""
    main(case)["dividend"] = [rng.randrange(1000, 3000, 100), 4000, 5000, 11_000]


def benefits(case, rng):
    change = rng.choice([-0.05, 0.04])
    main(case)["benefits"] = [round(main(case)["benefit"] * (1 + change * year)) for year in range(YEARS)]


def tax(case, rng):
    case["tax"] = {"basis": rng.randrange(10_000, 50_000, 100), "income_rate": INCOME_RATE, "gains_rate": 0.15}


def modified_endowment(case, rng):
    surrender_value(case, rng)
    tax(case, rng)
    main(case)["modified_endowment"] = True


def medicaid(case, rng):
    """The larger allowance leaves out any cash value."""
    case["medicaid"] = {"asset_limit": rng.choice([2000, 30_000]), "funeral_allowance": rng.choice([0, 150_000])}


def spend_now(case, rng):
    """More than the savings, so that some is owed for months or for over a year."""
    case["household"]["spend_now"] = case["household"]["savings"] + rng.randrange(15_000, 45_000, 100)


def family_pays(case, rng):
    case["household"]["family_pays_premiums"] = True


def essential_share(case, rng):
    case["household"]["essential_share"] = rng.choice([0.4, 0.8])


def deal(case, rng):
    retained = rng.randrange(90_000, 120_000, 1000)
    case["offers"].append({"name": "B", "policy": "main", "cash": 150_000, "retained_benefit": retained})


def second_policy(case, rng):
    """It is the dearer for its size, and has no cash value."""
    case["policies"].append({"name": "second", "benefit": 21_000, "premium": rng.randrange(3000, 4000, 100)})


def partner(case, rng):
    """Both live through the first year, so that a year on they are still a couple."""
    case["prognosis"]["yearly_survival"] = [1] + [0.6] * (YEARS - 2) + [0]
    case["partner"] = {"prognosis": {"yearly_survival": [1] + [rng.choice([0.5, 0.7])] * (YEARS - 2) + [0]}}


def lend(case, name, limit, rate, **keys):
    case.setdefault("credit", []).append({"name": name, "limit": limit, "rate": rate, **keys})


def card(case, rng):
    """It is open from the start, and may be above its limit."""
    lend(case, "Card", 50_000, 0.24, balance=rng.randrange(35_000, 55_000, 100))


def relative(case, rng):
    """It is opened when needed, and may cost less than the savings earn."""
    lend(case, "Brother", rng.randrange(40_000, 90_000, 100), rng.choice([0.01, 0.05]), fee=rng.choice([0, 700]))


def children(case, rng):
    """It is opened today, and its limit may come within the first year."""
    lend(case, "Children", rng.choice([5000, 25_000]), 0.04, fee=rng.choice([0, 300]), premiums_only=True)


def home_line(case, rng):
    """Once it is used up, it soon outgrows the equity."""
    case["home"] = {"value": 300_000, "mortgage": rng.randrange(195_000, 200_000, 100)}
    lend(case, "Bank", 100_000, 0.09, balance=rng.randrange(10_000, 70_000, 100), on_home=True)


def reverse_mortgage(case, rng):
    """A home, whose owner is old enough for the estimate."""
    case["home"] = {"value": rng.randrange(300_000, 400_000, 1000), "mortgage": rng.choice([0, 40_000])}
    case["insured"] |= {"age": 80, "sex": "male"}


def retirement_account(case, rng):
    """Without a rate of its own, it is taxed as income."""
    case["household"]["retirement_savings"] = rng.randrange(5000, 14_000, 100)
    case["household"] |= rng.choice([{}, {"retirement_tax_rate": 0.3}])


def survivor(case, rng):
    who = rng.choice([{"years": 10}, {"age": 85, "sex": "female"}])
    case["survivor"] = {"income": 20_000, "spending": rng.randrange(50_000, 90_000, 100), **who}


#: They are added in this order.
FEATURES = {
    builder.__name__: builder
    for builder in (
        surrender_value,
        cash_values,
        planned_premium,
        least_premium,
        loan,
        term,
        conversion,
        paid_up,
        rider,
        dividend,
        benefits,
        tax,
        modified_endowment,
        medicaid,
        spend_now,
        family_pays,
        essential_share,
        deal,
        second_policy,
        partner,
        card,
        relative,
        children,
        home_line,
        reverse_mortgage,
        retirement_account,
        survivor,
    )
}
#: A case cannot have both.
CLASHES = [
    {"planned_premium", "least_premium"},
    {"medicaid", "partner"},
    {"survivor", "partner"},
    {"reverse_mortgage", "medicaid"},
    {"reverse_mortgage", "home_line"},
    *({account, other} for account in ("planned_premium", "least_premium") for other in ("conversion", "dividend")),
]
PAIRS = [pair for pair in combinations(FEATURES, 2) if set(pair) not in CLASHES]


def case_with(names, seed=0):
    rng = random.Random(f"{sorted(names)} {seed}")
    case = household(rng)
    for name in sorted(names, key=list(FEATURES).index):
        FEATURES[name](case, rng)
    return case
