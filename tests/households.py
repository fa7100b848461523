"""Seeded households, each with one feature of a contract."""

import tomllib
from collections import Counter
from itertools import product

import numpy as np

from family_reference import Family
from support import MODELS, ROOT, advice, merged

FEATURES = (
    "plain",
    "rider",
    "term",
    "borrow",
    "loan",
    "illustration",
    "convert",
    "medicaid",
    "spend",
    "two",
    "several",
)


def household(seed, unit=1.0, steps=3, years=None):
    random, feature = np.random.default_rng(seed), FEATURES[seed % len(FEATURES)]

    def amount(low, high, years=1):
        sums = (unit * random.uniform(low, high, years)).tolist()
        return sums if years > 1 else sums[0]

    cash = {"surrender_value": amount(20e3, 120e3), "loan_rate": random.uniform(0.04, 0.12)}
    loan = cash | {"loan": amount(30e3, 90e3), "paid_up_benefit": amount(100e3, 200e3)}
    gross = cash["surrender_value"] / 5 + loan["loan"]
    terms = {
        "rider": {"accelerated_benefit": amount(90e3, 130e3), "accelerated_share": 0.35},
        "term": {"term_years_left": 2.5},
        "loan": loan,
        "illustration": loan
        | {"surrender_value": gross - loan["loan"], "cash_values": [gross, 1.05 * gross, 1.3 * gross]},
        "convert": {"term_years_left": 2, "conversion_premium": amount(9e3, 30e3), "convert_by_months": 15},
        "medicaid": cash | {"surrender_value": amount(1e3, 20e3), "paid_up_benefit": amount(20e3, 60e3)},
    }
    policy = {"benefit": 4e5 * unit, "premium": amount(0, 30e3, 1 + seed % 2)}
    policy |= terms.get(feature, cash if feature in ("borrow", "spend", "several") else {})
    offer = {"name": "A", "price": amount(120e3, 260e3), "commission": random.choice([0, 0.05])}
    offer["minimum_share"] = random.choice([0, 0, 0.25])
    if seed % 7 == 3:
        offer = {"name": "A", "cash": amount(90e3, 150e3), "retained_benefit": amount(0, 90e3)}
    case = advice(
        MODELS[seed % 4],
        policy=policy,
        insured={"discount_rate": random.uniform(0, 0.06), "bequest_weight": random.choice([0.3, 1, 1])},
        prognosis={"yearly_survival": random.uniform(0.35, 0.8, years or random.integers(2, 6)).tolist()},
        household={
            "savings": amount(0, 90e3),
            "income": amount(8e3, 50e3, 1 + seed % 3),
            "spending": amount(35e3, 110e3, 1 + seed % 2),
            "savings_rate": random.uniform(0, 0.05),
            "family_pays_premiums": seed % 5 == 0,
            **({"essential_share": 0.8} if seed % 3 else {}),
            **({"spend_now": amount(20e3, 110e3)} if feature == "spend" else {}),
        },
        offers=[offer],
        plan={"steps": steps, "smallest_sale": 50e3 * unit},
    )
    if seed % 2 or feature == "loan":
        case["tax"] = {"basis": amount(0, 60e3), "income_rate": 0.24, "gains_rate": 0.15}
    if feature == "medicaid":
        case["medicaid"] = {"asset_limit": amount(2e3, 30e3), "funeral_allowance": amount(0, 12e3)}
    if feature == "two":
        case["partner"] = {"prognosis": {"yearly_survival": random.uniform(0.3, 0.8, 3).tolist()}}
    if feature == "several":
        other = {"name": "Q", "benefit": 2e5 * unit, "premium": amount(0, 30e3), "tax_basis": amount(0, 9e3)}
        other |= {"surrender_value": amount(5e3, 60e3), "loan_rate": 0.08}
        case["policies"], offer["policy"] = [case.pop("policy") | {"name": "P"}, other], "P"
    return case


def with_family(seed, unit=1.0, **terms):
    """The same household, with some of: credit of each kind, a home, a retirement account and a survivor."""
    case, random = household(seed, unit, **terms), np.random.default_rng([seed, 1])

    def amount(low, high):
        return unit * random.uniform(low, high)

    def line(name, **keys):
        return {"name": name, "limit": amount(15e3, 90e3), "rate": random.uniform(0, 0.12), **keys}

    lines = [
        line("Card", balance=amount(2e3, 30e3), rate=0.24),
        line("Brother", fee=amount(0, 2e3)),
        line("Children", premiums_only=True, fee=amount(0, 500)),
        line("Bank", on_home=True, fee=amount(0, 4e3), balance=amount(0, 9e3) * (seed % 2)),
    ]
    case["credit"] = [each for each in lines if random.random() < 0.4]
    if lines[-1] in case["credit"] or random.random() < 0.4:
        case["home"] = {"value": amount(200e3, 300e3), "mortgage": amount(0, 100e3)}
        case["insured"] |= {"age": int(random.integers(70, 92)), "sex": "male"}
    if random.random() < 0.3:
        case["household"] |= {"retirement_savings": amount(10e3, 80e3), "retirement_tax_rate": [None, 0.3][seed % 2]}
    if "partner" not in case and random.random() < 0.6:
        who = {"years": 6.5} if seed % 3 == 0 else {"age": int(random.integers(60, 90)), "sex": "female"}
        case["survivor"] = {"income": amount(10e3, 30e3), "spending": amount(40e3, 80e3), **who}
    return case


def family(name, **sections):
    """One of the made-up clients in tests/families."""
    return merged(tomllib.loads((ROOT / f"tests/families/{name}.toml").read_text("utf-8")), **sections)


def reference_for(case):
    return Family(case)


def as_given(plan):
    """The steps of a plan in a result, as `plan.given` takes them. What ends a policy takes the most in any future."""
    steps, given_up = [], Counter()
    for step in plan["steps"]:
        given_up[step["policy"]] += step["share"]
        share = None if given_up[step["policy"]] > 1 - 1e-9 else step["converted_share"] or step["share"] or None
        when = {"when": "needed"} if step["trigger"] == "money" else {"months": step["months"]}
        steps.append({"option": step["option"], "policy": step["policy"], "share": share, **when})
    return steps


def every_plan(reference, depth):
    """The figures of each plan of up to so many steps, in tenths, each today or when needed."""
    case, choices = reference.case, []
    for terms in case.get("policies") or [case["policy"]]:
        offers = [offer for offer in case["offers"] if offer.get("policy") == terms.get("name")]
        least = {offer["name"]: offer.get("minimum_share", 1) for offer in offers}
        least |= {"accelerated": 0} if "accelerated_benefit" in terms else {}
        least |= {"surrender": 0} if terms.get("surrender_value") else {}
        least |= {"paid-up": 1} if "paid_up_benefit" in terms else {}
        own = [
            (when, option, share)
            for option, when in product(least, ("today", "needed"))
            for share in [*(tenths / 10 for tenths in range(1, 10) if tenths / 10 >= least[option]), None]
        ]
        own += [("needed", "borrow", None), *(("today", move, None) for move in ("convert", "repay", "pay-interest"))]
        choices += [
            {"when": when, "option": move, "share": share, "policy": terms.get("name")} for when, move, share in own
        ]
    found, level = [reference.follow([])], [[]]
    for _ in range(depth):
        longer = [[*plan, step] for plan in level for step in choices if _may_follow(plan, step)]
        allowed = [(plan, figures) for plan in longer if (figures := reference.follow(plan))]
        allowed = [(plan, figures) for plan, figures in allowed if _has_a_buyer(reference, plan[-1], figures)]
        found, level = found + [figures for _, figures in allowed], [plan for plan, _ in allowed]
    return found


def _has_a_buyer(reference, step, figures):
    """No buyer bids for a small part, and a later sale takes four months. The cases are in dollars."""
    if step["option"] not in reference.offers:
        return True
    month, share, *_ = figures.taken[-1]
    terms = next(each.terms for each in reference.new_policies() if each.terms.get("name") == step["policy"])
    is_large_enough = share == 1 or share * terms["benefit"] >= reference.plan.get("smallest_sale", 50e3) - 1e-6
    return is_large_enough and (step["when"] == "today" or month >= 4)


def _may_follow(plan, step):
    """Of today's steps on one policy, a surrender comes after a sale or a rider, and a loan is seen to last."""
    order = ["accelerated", "A", "surrender", "paid-up", "convert", "repay", "pay-interest"]
    return step["when"] == "needed" or all(
        each["when"] == "today" and order.index(each["option"]) <= order.index(step["option"]) for each in plan
    )
