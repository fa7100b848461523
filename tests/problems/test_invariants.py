"""What must hold of a household whatever the formulas are, over every pair of contract features."""

import copy
import random
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pytest
from pytest import approx

from features import PAIRS, case_with, followed, main, solved, step
from support import merged

CENT = 0.01
COLUMNS = ("premiums", "shortfall", "savings", "coverage", "cash_value", "debt", "estate")
#: A plan has at most one of these.
ON_THE_LOAN = {"repay", "pay-interest", "borrow"}


def every_pair(quick, slow):
    """Run a test for each pair, on `quick` seeds and then on `slow` more."""
    return pytest.mark.parametrize(
        ("pair", "seed"),
        [
            pytest.param(pair, seed, id=f"{'+'.join(pair)}-{seed}", marks=[pytest.mark.slow] * (seed >= quick))
            for pair in PAIRS
            for seed in range(quick + slow)
        ],
    )


def of_year(figures, month):
    return figures[min(month // 12, len(figures) - 1)] if isinstance(figures, list) else figures


def monthly(rate):
    return (1 + rate) ** (1 / 12)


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


@cache
def story(pair, seed):
    """Return a case, a plan for it, its timeline, and the books at the end of each month."""
    case = case_with(pair, seed)
    steps, home = plan_for(case, seed, random.Random(f"{pair} {seed}")), case["household"]
    if any(each["option"] == "repay" for each in steps):
        home["savings"] += 2 * main(case)["loan"]
    if (steps[0]["option"], steps[0]["months"]) == ("borrow", 0):
        home["spend_now"] = home["savings"] + 12_000
    if "medicaid" in case:
        case["medicaid"]["worth"] = 0  # so that the shortfall is all that others pay
    given = followed(case, *steps)
    return case, steps, given["timeline"], audited(case, given)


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
            if taken["months"] == month:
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


def written_out(case, steps, timeline, audit):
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
        "spending": from_next_year(case["household"]["spending"]),
        "spend_now": max(round(owed(timeline)[11], 6), 0),
    }
    if not books.kept:
        return new, []
    standing = [step(option, policy="main") for option in done if option in ("borrow", "pay-interest")]
    if books.converted:
        standing.append(step("convert", policy="main", share=books.converted / books.kept))
    later = [each | {"months": each["months"] - 12} for each in steps[len(done) :]]
    return new, standing + [each | {"share": each["share"] / books.kept} if "share" in each else each for each in later]


@every_pair(quick=2, slow=6)
def test_a_household_written_out_a_year_later_has_the_same_future(pair, seed):
    case, steps, old, audit = story(pair, seed)
    new_case, new_steps = written_out(case, steps, old, audit)
    new = followed(new_case, *new_steps)["timeline"]
    months = len(old["month"]) - 12
    assert months > 48
    assert new["alive"][:months] == approx(np.divide(old["alive"][12:], old["alive"][12]))
    for column in COLUMNS:
        np.testing.assert_allclose(new[column][:months], old[column][12:], rtol=0, atol=CENT, err_msg=column)


# Nothing comes from nowhere


@every_pair(quick=2, slow=6)
def test_what_came_in_was_spent_kept_or_owed(pair, seed):
    case, _, timeline, audit = story(pair, seed)
    home = case["household"]
    before, net_savings = home["savings"] - home.get("spend_now", 0), timeline["savings"] - owed(timeline)
    for month, books in enumerate(audit):
        came_in = before + of_year(home["income"], month) / 12 + books.brought
        spent = timeline["premiums"][month] + of_year(home["spending"], month) / 12 - timeline["shortfall"][month]
        assert abs(came_in - spent - net_savings[month] / monthly(home["savings_rate"])) < CENT, month
        before = net_savings[month]
    assert min(*timeline["savings"], *timeline["shortfall"], *owed(timeline)) > -CENT
    assert np.minimum(timeline["savings"], owed(timeline)).max() < CENT, "savings stand beside an unpaid bill"


@every_pair(quick=2, slow=6)
def test_no_debt_stays_above_what_secures_it(pair, seed):
    case, _, timeline, audit = story(pair, seed)
    policy = main(case)
    unchecked = 0 if policy.keys() & {"cash_values", "account"} else policy.get("loan", 0)
    for month, books in enumerate(audit):
        unchecked *= monthly(policy.get("loan_rate", 0))
        assert books.loan < max(books.cash, books.kept * unchecked) + CENT, month
        cash_value = books.net_cash + books.fixed_cash * books.scheduled_cash
        assert abs(timeline["cash_value"][month] - cash_value) < CENT, month


# No free lunch


def coverage(case, *options):
    return np.array(followed(case, *(step(option, policy="main") for option in options))["timeline"]["coverage"])


@every_pair(quick=1, slow=1)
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


@every_pair(quick=1, slow=3)
def test_more_money_a_higher_price_or_a_further_offer_never_lowers_the_highest_value(pair, seed):
    """Each seed brings another gift to the same case."""
    case, gift = poor_offer(case_with(pair)), GIFTS[(PAIRS.index(pair) + seed) % len(GIFTS)]
    gift(case, random.Random(f"{pair} {seed}"))
    before = highest_value_of(pair, 0)
    assert highest_value(case) >= before - 1e-6 * abs(before), gift.__name__
