"""What must hold of a household whatever the formulas are, over every pair of features of a contract or a family."""

import copy
import random
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest
from pytest import approx

from decide import CaseError
from decide.kinds.advice.given import given_plan
from decide.kinds.selling.client import Client
from features import FEATURES, PAIRS, case_with, followed, main, plain, solved, step
from problems.households.plans import in_all_futures, simulate
from problems.planning import given_steps
from support import merged, problem_of

CENT = 0.01
COLUMNS = ("premiums", "shortfall", "savings", "coverage", "cash_value", "debt", "estate")
#: A plan has at most one of these.
ON_THE_LOAN = {"repay", "pay-interest", "borrow"}
CREDIT = ("card", "relative", "children", "home_line", "reverse_mortgage")
FIGURES = ("value", "expected_estate", "run_out_probability", "survivor_run_out_probability")


def every_pair(seeds, quick_every=None, among=FEATURES):
    """Run a test on some seeds for each pair that has one of some features. By default, one seed of each is quick."""
    return pytest.mark.parametrize(
        ("pair", "seed"),
        [
            pytest.param(
                pair,
                seed,
                id=f"{'+'.join(pair)}-{seed}",
                marks=[pytest.mark.slow] * (place % (quick_every or seeds) != seed),
            )
            for place, pair in enumerate(PAIRS)
            for seed in range(seeds)
            if set(pair) & set(among)
        ],
    )


def of_year(figures, month):
    return figures[min(month // 12, len(figures) - 1)] if isinstance(figures, list) else figures


def monthly(rate):
    return (1 + rate) ** (1 / 12)


def opening_savings(case):
    home = case["household"]
    rate = home.get("retirement_tax_rate", case.get("tax", {}).get("income_rate", 0))
    return home["savings"] + (1 - rate) * home.get("retirement_savings", 0)


# Credit and the home


def equity(case):
    return case["home"]["value"] - case["home"]["mortgage"] if "home" in case else 0


def lines_of(case):
    """With the estimated reverse mortgage, whose factor at 80 is 0.43."""
    lines, home = case.get("credit", []), case.get("home")
    if not home or "age" not in case["insured"] or any("on_home" in line for line in lines):
        return lines
    limit, fee = 0.43 * home["value"] - home["mortgage"], 0.02 * home["value"] + 8000
    return [*lines, {"name": "reverse-mortgage", "limit": limit, "rate": 0.075, "fee": fee, "on_home": True}]


def with_credit(case, steps):
    """A line for premiums is opened today, and any other that is not open yet when it is needed."""
    closed = [line for line in lines_of(case) if "balance" not in line]
    today = [step(line["name"]) for line in closed if "premiums_only" in line]
    return [*today, *steps, *(step(line["name"], "needed") for line in closed if "premiums_only" not in line)]


def as_instructions(case, steps):
    problem = problem_of(merged(case, plan={"given": steps}))
    client = Client(problem)
    return client.budget, client.written_out([given_plan(client, given_steps(problem.plan))])


@dataclass
class Account:
    """One line's terms, and its balance at the end of each month. The timeline gives only their sum."""

    terms: dict
    opened: int
    balance: np.ndarray

    @property
    def is_open(self):
        return np.arange(len(self.balance)) >= self.opened

    @property
    def before_interest(self):
        return self.balance / monthly(self.terms["rate"])

    @property
    def drawn(self):
        """In each month, less what was repaid."""
        before = np.append(self.terms.get("balance", 0), self.balance[:-1])
        before[self.opened] += self.terms.get("fee", 0) * ("balance" not in self.terms)
        return self.before_interest - before


def accounts_of(case, steps, given):
    """The balances are those of runs that stop after each month."""
    if not lines_of(case):
        return []
    (budget, plan), months = as_instructions(case, steps), len(given["timeline"]["month"])
    balances = simulate(budget, plan.repeat(months, axis=0), horizons=np.arange(months) + 1).lines["balance"]
    places = {line.name: place for place, line in enumerate(budget.lines)}
    opened = {each["option"]: each["months"] for each in given["steps"]}
    return [Account(line, opened.get(line["name"], 0), balances[:, places[line["name"]]]) for line in lines_of(case)]


def without_credit(case, timeline, accounts):
    """Credit comes off the estate; but that on the home comes off the equity alone."""
    on_home = sum(each.balance for each in accounts if "on_home" in each.terms)
    other = sum(each.balance for each in accounts if "on_home" not in each.terms)
    estate = np.add(timeline["estate"], other) - np.maximum(equity(case) - on_home, 0)
    return timeline | {"estate": estate, "debt": np.subtract(timeline["debt"], on_home + other)}


# Plans for the first two years


def own_options(case):
    """The moves that the features add to a sale."""
    policy = main(case)
    is_open = {
        "convert": "conversion_premium" in policy,
        "repay": "loan" in policy,
        "pay-interest": "loan" in policy,
        "borrow": "loan_rate" in policy,
        "accelerated": "accelerated_benefit" in policy,
        "surrender": "surrender_value" in policy,
        "paid-up": "paid_up_benefit" in policy,
        "B": len(case["offers"]) > 1,
    }
    return [option for option, holds in is_open.items() if holds]


def on_main(option, month, rng):
    shares = {"A": [0.2, 0.25], "surrender": [0.15, 0.25], "convert": [0.3, None]}
    share = rng.choice(shares.get(option, [None]))
    return step(option, month, policy="main", **({"share": share} if share else {}))


def early_options(case, count, rng):
    """Some moves that can follow each other in the first year."""
    options = ["A", *own_options(case)]
    if not main(case).keys() & {"cash_values", "account"} and "borrow" in options:
        options.remove("borrow")  # written out, the new debt would be an old loan, which grows unchecked
    chosen = rng.sample(options, min(count, len(options)))
    if "B" in chosen:
        return ["convert"] * ("convert" in chosen) + ["B"]
    for extra in [option for option in chosen if option in ON_THE_LOAN][1:]:
        chosen.remove(extra)
    return sorted(chosen, key=lambda option: {"borrow": -1, "paid-up": 1}.get(option, 0))


def plan_for(case, seed, rng):
    """Return steps: none in the first year for seed 0, and one in the second if the policy is still held."""
    early = early_options(case, seed and 1 + seed % 3, rng)
    months = sorted(rng.randint(4, 11) for _ in early)
    steps = [
        on_main(option, 0 if option == "borrow" or "B" in early else month, rng)
        for option, month in zip(early, months, strict=True)
    ]
    if {"B", "paid-up"} & set(early):
        return steps
    spent = {"B", *early} - {"A", "surrender"}
    if spent & ON_THE_LOAN:
        spent |= ON_THE_LOAN
    option = rng.choice([each for each in ("A", "keep-until", *own_options(case)) if each not in spent])
    # A sale takes four months. A paid-up benefit is never above its quote, so a new quote agrees only on its own day.
    first, last = {"A": (16, 18), "paid-up": (12, 12)}.get(option, (13, 18))
    return [*steps, on_main(option, rng.randint(first, last), rng)]


class Story(NamedTuple):
    case: dict
    #: Without the steps that open credit.
    steps: list
    whole_timeline: dict
    #: Without the credit and the home.
    timeline: dict
    #: The books at the end of each month.
    audit: list
    accounts: list


@cache
def story(pair, seed):
    """Return a case, a plan for it, and how that went."""
    case = case_with(pair, seed)
    steps, home = plan_for(case, seed, random.Random(f"{pair} {seed}")), case["household"]
    if any(each["option"] == "repay" for each in steps):
        home["savings"] += 2 * main(case)["loan"] + sum(line.get("balance", 0) for line in lines_of(case))
    if (steps[0]["option"], steps[0]["months"]) == ("borrow", 0):
        lendable = sum(line["limit"] for line in lines_of(case) if "balance" in line)
        home["spend_now"] = opening_savings(case) + lendable + 12_000
    if "medicaid" in case:
        case["medicaid"]["worth"] = 0  # so that the shortfall is all that others pay
    given = followed(case, *with_credit(case, steps))
    accounts = accounts_of(case, with_credit(case, steps), given)
    timeline = without_credit(case, given["timeline"], accounts)
    return Story(case, steps, given["timeline"], timeline, audited(case, given | {"timeline": timeline}), accounts)


# The books


@dataclass
class Books:
    """An audit of a timeline. It takes what was paid and owed from there, and works out what must follow from that."""

    case: dict
    basis: float
    account: float
    loan: float
    #: The benefit of any second policy, while that is in force.
    second: float
    month: int = 0
    kept: float = 1.0
    converted: float = 0.0
    #: A paid-up or retained sum, and its cash value as a part of the whole policy's scheduled one.
    fixed: float = 0.0
    fixed_cash: float = 0.0
    #: What the policies brought in this month, after tax.
    brought: float = 0.0

    @property
    def policy(self):
        return main(self.case)

    @property
    def benefit(self):
        return of_year(self.policy.get("benefits", self.policy["benefit"]), self.month)

    @property
    def scheduled_cash(self):
        today = self.policy.get("surrender_value", 0) + self.policy.get("loan", 0)
        return of_year(self.policy.get("cash_values", today), self.month)

    @property
    def cash(self):
        """Before the loan."""
        if "account" in self.policy and "cash_values" not in self.policy:
            return self.kept * max(self.account - (self.policy["account"]["value"] - self.scheduled_cash), 0)
        return self.kept * self.scheduled_cash

    @property
    def net_cash(self):
        return max(self.cash - self.loan, 0)

    @property
    def gain(self):
        return max(self.net_cash + self.loan - self.basis, 0)

    @property
    def paid_up_quote(self):
        return self.policy["paid_up_benefit"] * min(self.net_cash / self.policy["surrender_value"], self.kept)

    @property
    def tax_rate(self):
        return self.case.get("tax", {}).get("income_rate", 0)

    def account_after(self, premium):
        terms = self.policy["account"]
        value = self.account + premium / self.kept * (1 - terms["premium_load"]) - terms["monthly_charge"]
        at_risk = self.benefit / monthly(terms["guaranteed_rate"]) - value
        cost = of_year(terms["cost_of_insurance"], self.month) / 1000 * at_risk
        return (value - cost) * monthly(terms["credited_rate"])

    def keep_only(self, left):
        part = left / self.kept if self.kept else 0
        self.kept, self.converted = left, min(self.converted, left)
        self.loan, self.basis = part * self.loan, part * self.basis

    def go_paid_up(self):
        self.fixed, self.fixed_cash = self.paid_up_quote, self.net_cash / self.scheduled_cash
        self.keep_only(0)

    def take(self, taken):
        move, left = taken["move"], self.kept - taken["share"]
        self.brought += {"borrow": 0, "keep-until": -taken["tax"]}.get(move, taken["proceeds"])
        if move == "surrender":
            withdrawn = taken["share"] / self.kept * (self.net_cash + self.loan)
            untaxed = max(withdrawn - self.gain, 0) if "modified_endowment" in self.policy else withdrawn
            basis = max(self.basis - untaxed, 0)
            self.keep_only(left)
            self.basis = basis
        elif move in ("sale", "accelerated"):
            self.keep_only(left)
        elif move == "deal":
            self.fixed = self.case["offers"][1]["retained_benefit"]
            self.keep_only(0)
        elif move == "keep-until":
            self.keep_only(0)
        elif move == "paid-up":
            self.go_paid_up()
        elif move == "convert":
            self.converted = taken["converted_share"]
        elif move == "repay":
            self.loan = 0

    def note_what_ended(self, covered):
        """Find which policies went unpaid, from the coverage before any loan. No other coverage may appear."""
        may_go_paid_up = self.kept and "medicaid" in self.case and "paid_up_benefit" in self.policy
        fates = {"kept": self.kept * self.benefit, "surrendered": 0}
        fates |= {"paid-up": self.paid_up_quote} if may_go_paid_up else {}
        found = [
            (fate, second)
            for fate, left in fates.items()
            for second in (self.second, 0)
            if abs(left + self.fixed + second - covered) < CENT
        ]
        assert found, f"month {self.month}: nothing explains a coverage of {covered}"
        fate, self.second = found[0]
        if fate == "surrendered":
            has_run_dry = "account" in self.policy and self.account_after(0) < 0
            cash = 0 if has_run_dry else self.net_cash
            self.brought += cash - self.tax_rate * max(cash + self.loan - self.basis, 0)
            self.keep_only(0)
        elif fate == "paid-up":
            self.go_paid_up()

    def pay(self, premiums, loan):
        """Split what was paid into premium and interest, given the loan at the month's end."""
        growth = monthly(self.policy.get("loan_rate", 0))
        drawn, interest = max(loan / growth - self.loan, 0), max(self.loan * growth - loan, 0)
        income = min(drawn, self.gain) if "modified_endowment" in self.policy else 0
        premium = premiums - interest - (self.case["policies"][1]["premium"] / 12 if self.second else 0)
        self.brought += drawn - self.tax_rate * income
        self.loan, self.basis = loan, max(self.basis + income + premium, 0)
        if self.kept and "account" in self.policy:
            assert self.account_after(premium) > -1, f"month {self.month}: the account did not bear its charges"
            self.account = max(self.account_after(premium), 0)


def owed(timeline):
    """What is owed apart from policy loans, which the coverage is already net of."""
    return np.add(timeline["savings"], timeline["coverage"]) - timeline["estate"]


def audited(case, given):
    """Return the books at the end of each month."""
    policy, timeline, all_benefits = main(case), given["timeline"], sum(each["benefit"] for each in case["policies"])
    books = Books(
        case,
        basis=case.get("tax", {}).get("basis", 0) * policy["benefit"] / all_benefits,
        account=policy.get("account", {}).get("value", 0),
        loan=policy.get("loan", 0),
        second=all_benefits - policy["benefit"],
    )
    months = []
    for month, loan in enumerate(np.maximum(timeline["debt"] - owed(timeline), 0)):
        books = replace(books, month=month, brought=0)
        if month == 12 * policy.get("term_years_left", np.inf):
            books.fixed = books.fixed_cash = 0
            books.keep_only(books.converted)
        for taken in given["steps"]:
            if taken["months"] == month and taken["move"] != "credit":
                books.take(taken)
        books.note_what_ended(timeline["coverage"][month] + loan)
        books.pay(timeline["premiums"][month], loan)
        months.append(books)
    return months


# A household at month 12, written out as a new case


def from_next_year(figures, times=1.0):
    return [times * figure for figure in figures[1:]] if isinstance(figures, list) else times * figures


def fixed_sum_written_out(books):
    """A paid-up or retained sum is a policy with no premium and no loan."""
    values = [books.fixed_cash * replace(books, month=month).scheduled_cash for month in range(12, 120, 12)]
    return {"benefit": books.fixed, "premium": 0, "cash_values": values}


def policy_written_out(books, has_accelerated):
    old, kept = books.policy, books.kept
    new = {key: old[key] for key in ("loan_rate", "modified_endowment") if key in old}
    for key in old.keys() & {"premium", "dividend", "benefits", "cash_values", "conversion_premium"}:
        new[key] = from_next_year(old[key], kept)
    new |= {"benefit": kept * books.benefit, "loan": books.loan, "tax_basis": books.basis}
    if "surrender_value" in old:
        new["surrender_value"] = books.net_cash
    if "paid_up_benefit" in old:
        new["paid_up_benefit"] = books.paid_up_quote
    if "convert_by_months" in old:
        new["convert_by_months"] = old["convert_by_months"] - 12
    if account := old.get("account"):
        new["account"] = account | {
            "value": kept * books.account,
            "monthly_charge": kept * account["monthly_charge"],
            "cost_of_insurance": from_next_year(account["cost_of_insurance"]),
        }
    if "accelerated_benefit" in old and not has_accelerated:
        # The insurer advances the same part of the benefit as before, less the loan.
        part = (old["accelerated_benefit"] / old["accelerated_share"] + old.get("loan", 0)) / old["benefit"]
        share = old["accelerated_share"] / kept
        new |= {"accelerated_share": share, "accelerated_months": old["accelerated_months"]}
        new["accelerated_benefit"] = share * (part * new["benefit"] - books.loan)
    return new


def written_out(case, steps, timeline, audit, accounts):
    """Return the case and the steps that an adviser would enter a year later."""
    books, new = replace(audit[11], month=12), copy.deepcopy(case)
    done = [each["option"] for each in steps if each["months"] < 12]
    policy = policy_written_out(books, "accelerated" in done) if books.kept else fixed_sum_written_out(books)
    if "term_years_left" in main(case):
        policy["term_years_left"] = main(case)["term_years_left"] - 1
    new["policies"][0] = {"name": "main", **policy}
    new["offers"] = [case["offers"][0] | {"price": 0.7 * policy["benefit"]}]
    for life in (new, *([new["partner"]] if "partner" in new else [])):
        life["prognosis"]["yearly_survival"].pop(0)
    new["household"] |= {
        "savings": timeline["savings"][11],
        "retirement_savings": 0,
        "spending": from_next_year(case["household"]["spending"]),
        "spend_now": max(round(owed(timeline)[11], 6), 0),
    }
    if accounts:  # only a balance says that a line is open
        new["credit"] = [
            each.terms | ({"balance": max(each.balance[11], 1e-9)} if each.opened < 12 else {}) for each in accounts
        ]
    if not books.kept:
        return new, []
    standing = [step(option, policy="main") for option in done if option in ("borrow", "pay-interest")]
    if books.converted:
        standing.append(step("convert", policy="main", share=books.converted / books.kept))
    later = [each | {"months": each["months"] - 12} for each in steps[len(done) :]]
    return new, standing + [each | {"share": each["share"] / books.kept} if "share" in each else each for each in later]


@every_pair(seeds=4)
def test_a_household_written_out_a_year_later_has_the_same_future(pair, seed):
    case, steps, old, *rest = story(pair, seed)
    new_case, new_steps = written_out(case, steps, *rest)
    new = followed(new_case, *with_credit(new_case, new_steps))["timeline"]
    months = len(old["month"]) - 12
    assert months > 48
    assert new["alive"][:months] == approx(np.divide(old["alive"][12:], old["alive"][12]))
    for column in COLUMNS:
        np.testing.assert_allclose(new[column][:months], old[column][12:], rtol=0, atol=CENT, err_msg=column)


# Nothing comes from nowhere


@every_pair(seeds=4)
def test_what_came_in_was_spent_kept_or_owed(pair, seed):
    case, _, _, timeline, audit, accounts = story(pair, seed)
    home, lent = case["household"], sum((each.drawn for each in accounts), np.zeros(len(audit)))
    before, net_savings = opening_savings(case) - home.get("spend_now", 0), timeline["savings"] - owed(timeline)
    for month, books in enumerate(audit):
        came_in = before + of_year(home["income"], month) / 12 + books.brought + lent[month]
        spent = timeline["premiums"][month] + of_year(home["spending"], month) / 12 - timeline["shortfall"][month]
        assert abs(came_in - spent - net_savings[month] / monthly(home["savings_rate"])) < CENT, month
        before = net_savings[month]
    assert min(*timeline["savings"], *timeline["shortfall"], *owed(timeline)) > -CENT
    assert np.minimum(timeline["savings"], owed(timeline)).max() < CENT, "savings stand beside an unpaid bill"


@every_pair(seeds=4)
def test_no_debt_stays_above_what_secures_it(pair, seed):
    case, _, _, timeline, audit, _ = story(pair, seed)
    policy = main(case)
    unchecked = 0 if policy.keys() & {"cash_values", "account"} else policy.get("loan", 0)
    for month, books in enumerate(audit):
        unchecked *= monthly(policy.get("loan_rate", 0))
        assert books.loan < max(books.cash, books.kept * unchecked) + CENT, month
        cash_value = books.net_cash + books.fixed_cash * books.scheduled_cash
        assert abs(timeline["cash_value"][month] - cash_value) < CENT, month


@every_pair(seeds=4, among=CREDIT)
def test_credit_is_drawn_within_its_limit_for_its_purpose_and_repaid(pair, seed):
    case, _, _, timeline, _, accounts = story(pair, seed)
    savings, premiums = np.array(timeline["savings"]), np.maximum(timeline["premiums"], 0)
    for each in accounts:
        room, drawn = each.terms["limit"] - each.before_interest, each.drawn
        assert not each.balance[~each.is_open].any()
        assert (room[drawn > CENT] > -CENT).all(), "it was drawn above its limit"
        if "premiums_only" in each.terms:
            assert drawn.min() > -CENT, "it is repaid from the estate alone"
            if "dividend" not in pair:  # the premiums are net of them
                assert drawn == approx(np.minimum(premiums, np.maximum(room + drawn, 0)), abs=CENT)
        elif "medicaid" not in case:
            assert (room[each.is_open & (np.array(timeline["shortfall"]) > CENT)] < CENT).all(), "it was left unused"
            if each.terms["rate"] > case["household"]["savings_rate"]:
                assert np.minimum(savings, each.balance).max() < CENT, "savings stand beside a dearer debt"


def test_on_medicaid_only_credit_for_premiums_draws():
    """The card's interest is paid from the income each month, and the free line does not make that good."""
    case = plain(income=24_000, spending=60_000) | {"medicaid": {}}
    case["credit"] = [
        {"name": "Card", "limit": 10_000, "balance": 10_000, "rate": 0.24},
        {"name": "Brother", "limit": 50_000, "balance": 100, "rate": 0},
    ]
    assert followed(case)["timeline"]["debt"][:12] == approx([10_000 * monthly(0.24) + 100] * 12)


# What changes nothing, or only the estate


def some_plan(name):
    """A case with one feature, and steps for it that give up a part."""
    case, steps, *_ = story((name,), 0)
    return case, with_credit(case, steps)


def assert_alike(one, other, figures=FIGURES, columns=COLUMNS):
    assert [one[key] or 0 for key in figures] == approx([other[key] or 0 for key in figures], rel=1e-9)
    for column in columns:
        np.testing.assert_allclose(one["timeline"][column], other["timeline"][column], atol=1e-6, err_msg=column)


@pytest.mark.parametrize("name", FEATURES)
def test_a_line_that_is_never_opened_changes_nothing(name):
    case, steps = some_plan(name)
    unused = [{"name": "X", "limit": 80_000, "rate": 0, "fee": 900}]
    unused += [{"name": "Y", "limit": 80_000, "rate": 0, "fee": 900, "premiums_only": True}]
    assert_alike(followed(merged(case, credit=[*unused, *case.get("credit", [])]), *steps), followed(case, *steps))


@pytest.mark.parametrize("name", [name for name in FEATURES if name not in ("home_line", "reverse_mortgage")])
def test_a_home_adds_its_equity_to_the_estate_and_pays_no_bill(name):
    case, steps = some_plan(name)
    without = followed(case, *steps)
    owned = followed(merged(case, home={"value": 330_000, "mortgage": 80_000}), *steps)
    assert_alike(owned, without, FIGURES[2:], COLUMNS[:-1])
    assert np.subtract(owned["timeline"]["estate"], without["timeline"]["estate"]) == approx(250_000)
    alive = np.append(without["timeline"]["alive"], 0)
    discounted = -np.diff(alive) @ monthly(case["insured"]["discount_rate"]) ** -np.arange(1, len(alive))
    assert owned["expected_estate"] - without["expected_estate"] == approx(250_000 * discounted)


@pytest.mark.parametrize("name", FEATURES)
def test_a_retirement_account_is_savings_after_tax(name):
    case, steps = some_plan(name)
    half = opening_savings(case) / 2
    as_savings = merged(case, household={"savings": 2 * half, "retirement_savings": 0})
    as_account = merged(case, household={"savings": half, "retirement_savings": half / 0.8, "retirement_tax_rate": 0.2})
    assert_alike(followed(as_account, *steps), followed(as_savings, *steps))


@pytest.mark.parametrize("name", [name for name in FEATURES if name not in ("partner", "survivor")])
def test_a_survivor_counts_only_by_what_they_would_lack(name):
    case, steps = some_plan(name)
    alone = followed(case, *steps)
    provided, short, poor = (
        followed(merged(case, survivor={"years": 12, "income": income, "spending": 90_000}), *steps)
        for income in (90_000, 40_000, 0)
    )
    assert_alike(provided, alone, FIGURES[:3])
    assert_alike(poor, alone, FIGURES[1:3])
    assert poor["value"] < short["value"] < alone["value"]
    assert poor[FIGURES[3]] >= short[FIGURES[3]] > provided[FIGURES[3]] == 0


@pytest.mark.parametrize(
    ("ages", "value", "limit"),
    [
        ((62,), 400_000, 116_000),
        ((75,), 400_000, 156_000),
        ((95,), 400_000, 228_000),
        ((85, 70), 400_000, 140_000),
        ((70,), 2_000_000, 437_193.75),
    ],
)
def test_the_estimated_reverse_mortgage_is_a_line_on_the_home(ages, value, limit):
    case = merged(case_with(()), insured={"age": ages[0], "sex": "male"}, home={"value": value, "mortgage": 30_000})
    if ages[1:]:
        case["survivor"] = {"age": ages[1], "sex": "female", "income": 20_000, "spending": 50_000}
    fee = 0.02 * min(value, 1_249_125) + 8000
    quoted = merged(case, credit=[{"name": "Q", "limit": limit - 30_000, "rate": 0.075, "fee": fee, "on_home": True}])
    assert_alike(followed(case, step("reverse-mortgage", "needed")), followed(quoted, step("Q", "needed")))


# The futures


def certain(case, *steps):
    return solved(case, given=list(steps), no_buyer_risk=0).given


def unless_sold(case, opening, sales):
    """The figures if no buyer takes the last of some sales: it is a surrender, where there is a cash value."""
    *made, failed = sales
    if failed.get("when") == "needed":
        try:
            return certain(case, *opening, *made, failed | {"option": "surrender"})
        except CaseError:
            pass
    return certain(case, *opening, *made)


#: Here the money is needed after the term has ended, or sooner than a sale can close.
NO_SALE_WHEN_NEEDED = {"term", "conversion", "spend_now"}


@pytest.mark.parametrize(
    ("name", "times"),
    [
        pytest.param(name, times, id=f"{name}-{times}", marks=[pytest.mark.slow] * ((place + turn) % 4 > 0))
        for place, name in enumerate(FEATURES)
        for turn, times in enumerate([("needed",), (9,), (7, 20), (14, "needed")])
        if not ("needed" in times and name in NO_SALE_WHEN_NEEDED)
    ],
)
def test_a_plan_with_later_sales_is_the_mixture_of_its_futures(name, times):
    """Under expected utility, that holds of the value too."""
    case, risk = case_with((name,)), 0.25
    opening = [each for each in with_credit(case, []) if "when" not in each]
    sales = [step("A", when, policy="main", share=0.3) for when in times]
    found, expected = solved(case, given=opening + sales, no_buyer_risk=risk).given, certain(case, *opening, *sales)
    assert (found["steps"], found["money_lasts_months"]) == (expected["steps"], expected["money_lasts_months"])
    assert_alike(found, expected, figures=())

    months = [each["months"] for each in found["steps"] if each["move"] == "sale"]
    chances = -np.diff([1, *((1 - risk) ** (month / 12) for month in months), 0])
    futures = [unless_sold(case, opening, sales[:made] + sales[-1:]) for made in range(len(sales))] + [expected]
    for key in FIGURES[: 3 + (name == "survivor")]:
        assert found[key] == approx(chances @ [future[key] for future in futures], rel=1e-9), key


@pytest.mark.parametrize("risk", [0, 0.1, 0.9, 1])
def test_the_chances_of_the_futures_sum_to_one(risk):
    case = merged(case_with(("surrender_value",)), plan={"no_buyer_risk": risk})
    fan = in_all_futures(*as_instructions(case, [step("A", month, share=0.2) for month in (0, 6, 12, 30)]))
    assert fan.expected_chances == approx([(1 - risk) ** 2.5])
    assert (fan.chances > 0).all()
    assert fan.chances.sum() + fan.expected_chances.sum() == approx(1)


def test_a_plan_with_no_later_sale_has_one_future():
    case, sale = case_with(("surrender_value", "survivor")), step("A", policy="main", share=0.5)
    assert_alike(solved(case, given=[sale], no_buyer_risk=0.9).given, certain(case, sale))


# No free lunch


def coverage(case, *options):
    return np.array(followed(case, *(step(option, policy="main") for option in options))["timeline"]["coverage"])


@every_pair(seeds=2, quick_every=11)
def test_a_step_that_costs_nothing_adds_no_coverage(pair, seed):
    # Where premiums go unpaid, cash or a paid-up benefit does save coverage. So here the family pays them.
    case = merged(case_with(pair, seed), household={"family_pays_premiums": True})
    options = [each for each in own_options(case) if each not in ("convert", "repay", "pay-interest", "surrender")]
    if not options:
        return
    unchanged, second = coverage(case), sum(each["benefit"] for each in case["policies"][1:])
    has_ended = np.arange(len(unchanged)) >= 12 * main(case).get("term_years_left", np.inf)
    for option in options if seed else options[-1:]:
        after = coverage(case, option)
        # A paid-up or retained sum needs no account, and so outlasts one that runs dry.
        outlasts = (option in ("paid-up", "B")) & (unchanged <= second) & ~has_ended & ("account" in main(case))
        assert (after <= unchanged + CENT)[~outlasts].all(), option
        if option in ("paid-up", "B") and "convert" in own_options(case):
            assert coverage(case, "convert", option) == approx(after), "no conversion premium is ever paid"


def highest_value(case):
    return max(option["value"] for option in solved(case).options)


@cache
def highest_value_of(pair, seed):
    return highest_value(poor_offer(case_with(pair, seed)))


def poor_offer(case):
    """Keeping, and the insurer's moves, then have a chance to be the best."""
    case["offers"] = [
        offer | {key: offer[key] / 4 for key in offer.keys() & {"price", "cash"}} for offer in case["offers"]
    ]
    return case


def more_savings(case, rng):
    case["household"]["savings"] += rng.choice([500, 5000, 50_000])


def more_income(case, rng):
    case["household"]["income"] += rng.choice([500, 5000])


def higher_price(case, rng):
    offer = rng.choice(case["offers"])
    offer["price" if "price" in offer else "cash"] *= rng.choice([1.02, 1.5])


def further_offer(case, rng):
    case["offers"].append(case["offers"][0] | {"name": "C", "price": rng.choice([20_000, 70_000, 150_000])})


GIFTS = (more_savings, more_income, higher_price, further_offer)


@every_pair(seeds=2, quick_every=11)
def test_more_money_a_higher_price_or_a_further_offer_never_lowers_the_highest_value(pair, seed):
    """Each seed brings another gift to the same case."""
    case, gift = poor_offer(case_with(pair)), GIFTS[(PAIRS.index(pair) + seed) % len(GIFTS)]
    gift(case, random.Random(f"{pair} {seed}"))
    before = highest_value_of(pair, 0)
    assert highest_value(case) >= before - 1e-6 * abs(before), gift.__name__
