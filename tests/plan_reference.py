"""One plan through a plain loop over the months. It shares no code with the product.

A step is (when, option, share) or (when, option, share, policy); a share of None is all that the move permits.
"""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from types import SimpleNamespace

import numpy as np
from scipy.optimize import brentq

import reference
from advice_reference import in_month, monthly_deaths


class DroppedError(Exception):
    """The plan breaks a rule."""


def require(holds):
    if not holds:
        raise DroppedError


@dataclass
class Held:
    """One policy, and what has been done with it."""

    terms: dict
    kept: float = 1.0
    debt: float = 0.0
    paid: float = 0.0
    paid_up: float = 0.0
    paid_up_part: float = 0.0
    retained: float = 0.0
    borrows: bool = False
    converted: bool = False
    level: bool = False
    until: int = 10**6
    used: dict = field(default_factory=dict)

    def __post_init__(self):
        self.loan, self.rate = self.terms.get("loan", 0), (1 + self.terms.get("loan_rate", 0)) ** (1 / 12)
        self.term = round(12 * self.terms.get("term_years_left", 999))
        self.deadline = self.terms.get("convert_by_months", self.term)
        self.gross = self.terms.get("surrender_value", 0) + self.loan

    def covers(self, month):
        return self.converted or month < self.term

    def premium(self, month):
        if self.converted and month >= self.deadline:
            return self.terms["conversion_premium"] / 12
        return in_month(self.terms["premium"], month) * (month < self.term)

    def cash_value(self, month):
        return 12 * in_month(self.terms["cash_values"], month) if "cash_values" in self.terms else self.gross

    def surrender_value(self, month):
        return max(self.cash_value(month) - self.loan, 0) * self.covers(month)

    def next_loan(self, month):
        most = self.loan if self.level else self.cash_value(month) if "cash_values" in self.terms else np.inf
        return min(self.loan * self.rate, most)

    def collateral(self, month, loan):
        if "cash_values" in self.terms:
            return max(self.cash_value(month) - loan, 0)
        return self.terms.get("surrender_value", 0) + (self.terms.get("loan", 0) - min(loan, self.terms.get("loan", 0)))

    def credit(self, month):
        return (
            max(0.9 * self.kept * self.collateral(month, self.loan) - self.debt, 0) * self.borrows * self.covers(month)
        )

    def next_debt(self, month):
        return min(self.debt * self.rate, self.kept * self.collateral(month, self.next_loan(month)))

    def due(self, month):
        interest = self.kept * (self.loan * self.rate - self.next_loan(month)) + self.debt * self.rate
        return self.kept * self.premium(month) + (interest - self.next_debt(month)) * self.covers(month)

    def cover(self, month):
        left = max(self.terms["benefit"] - self.loan, 0)
        return (max(self.kept * left - self.debt, 0) + self.paid_up + min(self.retained, left)) * self.covers(month)


class Client:
    def __init__(self, case):
        self.case, self.home, self.tax = case, case["household"], case.get("tax") or {}
        self.policies = case.get("policies") or [case["policy"]]
        self.offers = {offer["name"]: offer for offer in case.get("offers", [])}
        self.deaths = monthly_deaths(case["prognosis"]["yearly_survival"])
        if "partner" in case:
            other = monthly_deaths(case["partner"]["prognosis"]["yearly_survival"])
            months = max(len(other), len(self.deaths))
            dead = [np.cumsum(np.pad(each, (0, months - len(each)))) for each in (self.deaths, other)]
            self.deaths = np.diff(dead[0] * dead[1], prepend=0)
        self.alive = np.append(np.cumsum(self.deaths[::-1])[::-1], 0)
        self.months, self.prices = len(self.deaths), {}

    def _worth(self, terms, month, rate, power, converted, retained=0):
        held, total, totals = Held(terms, converted=converted), 0, [0]
        alive = (self.alive / self.alive[month]) ** power
        for at in range(self.months):
            due, held.loan = held.due(at), held.next_loan(at)
            if at >= month:
                claim = (alive[at] - alive[at + 1]) * max(held.cover(at) - retained, 0) / (1 + rate) ** (1 / 12)
                total += (claim - alive[at] * due) * (1 + rate) ** ((month - at) / 12)
                totals.append(total)
        return total if retained else max(totals)

    def _to_a_buyer(self, held, month, rate, power=1, retained=0):
        may_convert = "conversion_premium" in held.terms and month < held.deadline
        forms = (False, True) if may_convert else (held.converted,)
        return max(self._worth(held.terms, month, rate, power, each, retained) for each in forms)

    @cached_property
    def yields(self):
        found = {}
        for name, offer in self.offers.items():
            held = Held(next(each for each in self.policies if each.get("name") == offer.get("policy")))

            def gap(rate, held=held, offer=offer):
                paid = offer.get("price", offer.get("cash"))
                return self._to_a_buyer(held, 0, rate, retained=offer.get("retained_benefit", 0)) - paid

            found[name] = brentq(gap, 0.15, 1e9, xtol=1e-13, maxiter=500) if gap(0.15) > 0 else 0.15
        return found

    def later_price(self, name, held, month):
        if (key := (name, held.converted, held.loan, month)) not in self.prices:
            terms = month, self.yields[name], self.case.get("plan", {}).get("later_risk", 0.75)
            price = self._to_a_buyer(held, *terms)
            if held.used.keys() & {"repay", "pay-interest"}:
                untouched, clear = Held(held.terms), Held(held.terms | {"loan": 0}, converted=held.converted)
                for at in range(month):
                    untouched.loan = untouched.next_loan(at)
                price = min(price + untouched.loan, self._to_a_buyer(clear, *terms) + held.terms["loan"]) - held.loan
            self.prices[key] = price
        return self.prices[key]

    def tax_on(self, held, month, cash, surrender=False):
        if not self.tax or (self.tax.get("exempt") and not surrender):
            return 0
        basis, loan = held.terms.get("tax_basis", self.tax["basis"]), min(held.loan, held.terms["benefit"])
        gain = max(cash + loan - basis, 0)
        income = min(gain, max(held.surrender_value(month) + loan - basis, 0))
        return self.tax["income_rate"] * income + self.tax["gains_rate"] * (gain - income)

    def median(self, month):
        return int(np.argmax(self.alive[month:] <= self.alive[month] / 2))

    def take(self, held, when, option, share, month):
        """Change the policy, and return the cash and the share."""
        terms, offer = held.terms, self.offers.get(option)
        move = "sale" if offer else option
        require(held.kept > 1e-9 and held.covers(month) and month - held.used.get(move, -6) >= 6)
        require(move not in held.used or move in ("sale", "surrender"))
        held.used[move] = month
        require(not held.used.keys() >= {"repay", "pay-interest"})
        if option in ("convert", "borrow", "pay-interest"):
            setattr(held, {"convert": "converted", "borrow": "borrows", "pay-interest": "level"}[option], True)
            return 0, 0
        if option == "repay":
            cash, held.loan = -held.kept * held.loan, 0
            return cash, 0
        if option == "paid-up":
            require(held.debt == 0)
            shrunk = min(held.surrender_value(month) / terms["surrender_value"], 1) if terms.get("loan") else 1
            held.paid_up, held.paid_up_part, held.kept = held.kept * terms["paid_up_benefit"] * shrunk, held.kept, 0
            return 0, held.paid_up_part
        least, most = 0, held.kept
        if offer and "cash" in offer and when == "today":
            require(held.kept == 1)
            price, held.retained, share = offer["cash"], offer.get("retained_benefit", 0), 1
        elif offer:
            price = offer["price"] if when == "today" else self.later_price(option, held, month)
            least = 1 if "cash" in offer else offer.get("minimum_share", 0)
        elif option == "accelerated":
            require(when == "today" or self.median(month) <= max(24, self.median(0) + 1))
            price = terms["accelerated_benefit"] / terms["accelerated_share"] - (held.loan - terms.get("loan", 0))
            most = min(most, terms["accelerated_share"])
        else:
            price = held.surrender_value(month)
        share = most if share is None else share
        require(least - 1e-9 <= share <= most + 1e-9 and (price > 0 or when == "today"))
        cash = price * (1 - (offer or {}).get("commission", 0))
        repaid = held.debt * share / held.kept
        held.debt, held.kept = held.debt - repaid, max(held.kept - share, 0)
        cash = share * (cash - self.tax_on(held, month, cash, option == "surrender")) - repaid
        require(cash >= 0 or option == "surrender")
        return cash, share

    def follow(self, plan):
        """Return the plan's figures, or None if it is dropped."""
        try:
            return self._follow(list(plan))
        except DroppedError:
            return None

    def _follow(self, steps):
        home, medicaid, rate = self.home, self.case.get("medicaid"), self.case["insured"]["discount_rate"]
        all_held = [Held(terms) for terms in self.policies]
        by_cost = sorted(all_held, key=lambda held: held.premium(0) / held.terms["benefit"])
        by_rate = sorted(all_held, key=lambda held: held.rate)
        growth = (1 + home.get("savings_rate", rate)) ** (1 / 12)
        wealth = 12 * (in_month(home["spending"], 0) + sum(held.premium(0) for held in all_held))
        savings, owed, rows, taken, lasts = home["savings"] - home.get("spend_now", 0), 0, [], [], None

        def draw(lacking, month):
            drawn = 0
            for held in by_rate:
                part = min(max(lacking - drawn, 0), held.credit(month))
                held.debt, drawn = held.debt + part, drawn + part
            return drawn

        def lapse(held, month):
            debt = held.kept * min(held.loan, held.terms["benefit"]) + held.debt
            gain = debt - held.kept * (held.terms.get("tax_basis", self.tax.get("basis", 0)) + held.paid)
            held.kept = held.debt = 0
            return self.tax.get("income_rate", 0) * max(gain, 0) * held.covers(month)

        for month in range(self.months):
            income = in_month(home["income"], month, home.get("income_growth", 0))
            spending = in_month(home["spending"], month, home.get("spending_growth", 0))
            before, came_in, taxed = savings - owed, income, 0
            taxed += sum(lapse(held, month) for held in all_held if month == held.until)
            while True:
                due = sum(held.due(month) for held in all_held)
                left, room = savings + income - due - spending, -1
                if medicaid is not None:
                    counted = sum(
                        max((each.kept + each.paid_up_part) * each.surrender_value(month) - each.debt, 0)
                        for each in all_held
                    )
                    room = medicaid.get("asset_limit", 2000) - max(counted - medicaid.get("funeral_allowance", 0), 0)
                helped = room >= 0 and income < spending + due and left < room
                needed = helped or left + sum(held.credit(month) for held in all_held) < -1e-9 * wealth
                if not steps or not (needed or steps[0][0] == "today"):
                    break
                when, option, share, name = (*steps.pop(0), None)[:4]
                held = next(each for each in all_held if each.terms.get("name") == name)
                drawn = draw(np.inf, month) if when == "needed" and not helped else 0
                if option == "keep-until":
                    held.until, cash = share, 0
                else:
                    cash, share = self.take(held, when, option, share, month)
                savings, came_in = savings + drawn + cash, came_in + drawn + cash
                require(cash >= 0 or savings >= 0)
                taken.append((month, share, cash))
            dues = {id(held): held.due(month) for held in all_held}
            promised = {id(held): held.debt * held.rate - held.next_debt(month) for held in all_held}
            drawn = draw(min(-left, -savings) if helped else -left, month)
            savings, came_in = savings + drawn, came_in + drawn
            unpaid = max(min(due - savings - income, -savings), 0) if not helped else max(-savings, 0)
            savings, owed = savings + unpaid, owed + unpaid
            means, spent = savings + (max(income - spending, 0) if helped else income), spending
            for held in by_cost:
                if means >= dues[id(held)] - 1e-12 * wealth or home.get("family_pays_premiums") or not dues[id(held)]:
                    means, spent = means - dues[id(held)], spent + dues[id(held)]
                else:
                    taxed += lapse(held, month)
            if helped:
                family, care = max(-means, 0), max(spending - income, 0)
                savings = max(min(means, room), means - care, 0)
                lacking = family + care - (max(means, 0) - savings)
                short = family + (1 - medicaid.get("worth", 0.8)) * (lacking - family)
            else:
                savings, lacking = max(means - spending, 0), max(spending - means, 0)
                short = lacking
            repaid = min(owed + taxed, savings)
            savings, owed = savings - repaid, owed + taxed - repaid
            assert abs(before + came_in + lacking - spent - taxed - (savings - owed)) < 1e-9 * wealth
            savings, owed = savings * growth, owed * growth
            for held in all_held:
                held.debt = max(held.debt * held.rate - promised[id(held)], 0)
                held.loan, held.paid = held.next_loan(month), held.paid + held.premium(month)
            lasts = month if lasts is None and lacking > wealth / 1e6 else lasts
            needs = spending + sum(Held(terms).premium(month) for terms in self.policies)
            estate = max(savings - owed + sum(held.cover(month) for held in all_held), 0)
            rows.append((short, estate, savings, spending, needs))
        require(not steps)
        short, estate, savings, spending, needs = np.array(rows).T
        v = (1 + rate) ** (np.arange(self.months + 1) / -12)
        return SimpleNamespace(
            value=self._value(short, estate, spending, needs, v, wealth),
            run_out=0 if lasts is None else self.alive[lasts],
            estate=self.deaths @ (v[1:] * estate),
            taken=taken,
            monthly=np.array([short, estate, savings]),
        )

    def _value(self, short, estate, spending, needs, v, wealth):
        model = self.case.get("preference", {}).get("model", "expected-utility")
        utility, gains, losses = reference.preference_parts(model, wealth)

        def pain(lacking):
            ends = model in ("expected-utility", "rank-dependent")
            return np.where(
                ends & (lacking > needs), utility(-wealth) * lacking / needs, utility(-wealth * lacking / needs)
            )

        deep = np.maximum(short - (1 - self.home.get("essential_share", 0)) * spending, 0)
        extra = (self.home.get("essential_weight", 4) - 1) * ("essential_share" in self.home)
        pains = np.cumsum(v[:-1] * needs / wealth * (pain(short) + extra * pain(deep)))
        by_death = pains + self.case["insured"].get("bequest_weight", 1) * v[1:] * utility(estate)
        return reference.choquet(by_death[:, None], self.deaths, gains, losses).item()

    def value_of_cash(self, cash):
        """Of giving up every policy for a net sum."""
        policies = [{"name": each.get("name"), "benefit": 1, "premium": 0} for each in self.policies]
        home = self.home | {"savings": self.home["savings"] + cash}
        short, estate, _ = Client(self.case | {"policies": policies, "household": home}).follow([]).monthly
        months = range(self.months)
        spending = np.array([in_month(home["spending"], at, home.get("spending_growth", 0)) for at in months])
        needs = spending + [sum(Held(terms).premium(at) for terms in self.policies) for at in months]
        v = (1 + self.case["insured"]["discount_rate"]) ** (np.arange(self.months + 1) / -12)
        return self._value(short, estate - len(policies), spending, needs, v, 12 * needs[0])

    def grid(self, steps):
        """Yield every plan of up to so many steps that is not dropped, with its figures."""
        choices, tenths = [], [each / 10 for each in range(1, 10)] + [None]
        for terms in self.policies:
            name = terms.get("name")
            buyers = [buyer for buyer, offer in self.offers.items() if offer.get("policy") == name]
            shared = [*buyers, *["accelerated"] * ("accelerated_benefit" in terms)]
            shared += ["surrender"] * bool(terms.get("surrender_value") or not buyers)
            choices += product(("today", "needed"), shared, tenths, [name])
            choices += product(("today", "needed"), ["paid-up"] * ("paid_up_benefit" in terms), [None], [name])
            choices += [("needed", "borrow", None, name)] * bool(terms.get("surrender_value") and "loan_rate" in terms)
            choices += [("today", "convert", None, name)] * ("conversion_premium" in terms)
            choices += product(["today"], ["repay", "pay-interest"] * bool(terms.get("loan")), [None], [name])
        level = [()]
        yield (), self.follow(())
        for _ in range(steps):
            longer = [(*plan, step) for plan in level for step in choices]
            in_order = [plan for plan in longer if [step[0] for step in plan[-2:]] != ["needed", "today"]]
            found = {plan: figures for plan in in_order if (figures := self.follow(plan))}
            yield from found.items()
            level = list(found)


def steps_of(plan):
    """The steps of a plan in a result."""
    return [
        (step["when"], step["option"], step["months" if step["option"] == "keep-until" else "share"], step["policy"])
        for step in plan["steps"]
    ]
