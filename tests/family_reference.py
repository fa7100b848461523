"""One plan of a family through a plain loop over the months. Only the chances of death come from the product.

A step is a dict as in `plan.given`. The market's bars (whole sales, the smallest sale, month 4) are not enforced.
A premium and a cost of insurance must be written out, and not come from a table.
"""

from copy import copy
from types import SimpleNamespace

import numpy as np
from scipy.optimize import brentq

import reference
from problems.actuarial.population import population_hazards
from support import problem_of

NEVER, TINY = 10**6, 1e-9
COLUMNS = ("premiums", "shortfall", "savings", "coverage", "cash_value", "debt", "estate")


class ClosedError(Exception):
    """The step cannot be taken."""


def require(holds):
    if not holds:
        raise ClosedError


def plain(value):
    """Return a case with numbers for its percentages, and without the keys that are None."""
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items() if each is not None}
    if isinstance(value, list):
        return [plain(each) for each in value]
    return float(value[:-1]) / 100 if isinstance(value, str) and value.endswith("%") else value


def in_year(yearly, month, growth=0):
    listed, year = yearly if isinstance(yearly, list) else [yearly], month // 12
    return listed[min(year, len(listed) - 1)] * (1 + growth) ** max(year - len(listed) + 1, 0)


def monthly(rate):
    return (1 + rate) ** (1 / 12)


def deaths_of(person, prognosis):
    case = {
        "problem": "advice",
        "insured": {"discount_rate": 0} | {key: person[key] for key in ("age", "sex") if key in person},
        "prognosis": prognosis,
        "policy": {"benefit": 1, "premium": 0},
        "household": {"savings": 0, "income": 1, "spending": 1},
    }
    return np.array(problem_of(case).prognosis.monthly().death_probabilities)


def alive_from(deaths):
    return np.append(np.cumsum(deaths[::-1])[::-1], 0)


class Policy:
    """A policy's state. The debt and the basis are those of what is kept; the account and old loan are the whole's."""

    def __init__(self, terms, tax, basis=0):
        self.terms, self.tax, self.basis = terms, tax, terms.get("tax_basis", basis)
        self.kept, self.converted, self.until, self.used = 1, 0, NEVER, {}
        self.debt = self.old_loan = terms.get("loan", 0)
        self.rate, self.borrows, self.pays_interest = monthly(terms.get("loan_rate", 0)), False, False
        self.term = round(12 * terms.get("term_years_left", NEVER))
        self.deadline = terms.get("convert_by_months", self.term)
        self.account = terms["account"]["value"] if "account" in terms else None
        self.pays_least = "premium" not in terms
        self.quoted = terms["surrender_value"] + self.debt if "surrender_value" in terms else None
        self.drawn = 0  # this month; its interest is first due in the next
        self.fixed_sum = self.paid_up_cash = self.paid_up_month = 0

    def benefit(self, month):
        return in_year(self.terms.get("benefits") or self.terms["benefit"], month)

    def cash_value(self, month, account=None):
        """Of the whole policy, before any loan."""
        if "cash_values" in self.terms and (month >= 12 or self.quoted is None):
            return in_year(self.terms["cash_values"], month)
        if self.account is not None and "cash_values" not in self.terms:
            charge = 0 if self.quoted is None else self.terms["account"]["value"] - self.quoted
            return max((self.account if account is None else account) - charge, 0)
        return self.terms.get("loan", 0) if self.quoted is None else self.quoted

    def net_cash_value(self, month):
        grown = self.paid_up_cash * (month < self.term)
        if grown and "cash_values" in self.terms:
            grown *= self.cash_value(month) / self.cash_value(self.paid_up_month)
        return max(self.kept * self.cash_value(month) - self.debt, 0) + grown

    def coverage(self, month):
        return max(self.kept * self.benefit(month) - self.debt, 0) + self.fixed_sum * (month < self.term)

    def _account(self, month):
        """Return the least premium, and the account after its charges as a function of the premium."""
        terms = self.terms["account"]
        cost, unloaded = in_year(terms["cost_of_insurance"], month) / 1000, 1 - terms.get("premium_load", 0)
        insured = self.benefit(month) / monthly(terms.get("guaranteed_rate", 0))
        before = self.account - terms.get("monthly_charge", 0)

        def after(premium):
            return before + unloaded * premium - cost * max(insured - before - unloaded * premium, 0)

        return max(cost * insured / (1 + cost) - before, 0) / unloaded, after

    def bill(self, month, paying=True):
        """What the month costs, and the account and the debt that it ends with. None if the account runs out."""
        terms, account = self.terms, None
        premium = in_year(terms.get("premium", 0), month, terms.get("premium_growth", 0)) / 12
        premium *= paying and month < 12 * terms.get("premium_years_left", NEVER)
        if self.account is not None:
            least, after = self._account(month)
            premium = least if paying and self.pays_least else premium
            if premium < least - TINY:
                return None
            account = max(after(premium), 0) * monthly(terms["account"].get("credited_rate", 0))
        begun = self.converted * (month >= self.deadline)
        premium = (self.kept - begun) * (premium - in_year(terms.get("dividend", 0), month) / 12)
        premium += begun * terms.get("conversion_premium", 0) / 12
        most = self.kept * self.cash_value(month, account)
        if account is None and "cash_values" not in terms:
            most = max(most, self.kept * self.old_loan * self.rate)
        debt = min(self.debt * self.rate - self.pays_interest * (self.debt - self.drawn) * (self.rate - 1), most)
        return SimpleNamespace(premium=premium, due=premium + self.debt * self.rate - debt, account=account, debt=debt)

    def due(self, month):
        return bill.due if self.kept and (bill := self.bill(month)) else 0

    def pay(self, bill):
        self.drawn = 0
        self.account, self.debt, self.basis = bill.account, bill.debt, max(self.basis + bill.premium, 0)
        self.old_loan *= 1 if self.pays_interest else self.rate

    def begin(self, month):
        if month == self.term and self.kept:
            self.give_up(self.kept - self.converted, month, unconverted=True)

    def _gain(self, month):
        return max(self.kept * self.cash_value(month) - self.basis, 0)

    def _tax_on_loan(self):
        return self.tax.get("income_rate", 0) * self.terms.get("modified_endowment", False)

    def room(self, month):
        """What a loan can still bring, after tax."""
        room = max(0.9 * self.kept * self.cash_value(month) - self.debt, 0) * self.borrows
        return room - self._tax_on_loan() * min(room, self._gain(month))

    def draw(self, cash, month):
        rate = self._tax_on_loan()
        taxed = min(cash / (1 - rate), self._gain(month)) if rate else 0
        self.debt, self.basis = self.debt + cash + rate * taxed, self.basis + taxed
        self.drawn += cash + rate * taxed

    def give_up(self, share, month, unconverted=False):
        """Part with a share, and with its part of the debt and the basis."""
        left = 1 - share / self.kept if self.kept - share > TINY else 0
        self.kept, self.debt, self.basis = self.kept * left, self.debt * left, self.basis * left
        pro_rata = month >= self.deadline and not unconverted
        self.converted = self.converted * left if pro_rata else min(self.converted, self.kept)

    def _settled(self, share, month):
        return share * min(self.debt / self.kept, self.benefit(month))

    def surrender(self, share, month, for_cash=True):
        """Return the cash before tax, and the tax."""
        cash = share * max(self.cash_value(month) - self.debt / self.kept, 0) * for_cash
        received, basis = cash + self._settled(share, month), self.basis
        income = max(received - basis, 0)
        if self.terms.get("modified_endowment") and share < self.kept - TINY:
            income = max(income, min(received, self._gain(month)))
        self.give_up(share, month)
        self.basis = basis - (received - income)
        return cash, self.tax.get("income_rate", 0) * income

    def sell(self, share, price, month, rider=False):
        """Return the cash before tax, and the tax. The price is for the whole policy, net of its debt."""
        settled, basis = self._settled(share, month), self.basis * share / self.kept
        is_exempt = self.tax.get("exempt") or (rider and self.terms.get("accelerated_months", 25) <= 24)
        gain = max(share * price + settled - basis, 0) * (not is_exempt)
        income = min(gain, max(share * max(self.cash_value(month) - self.debt / self.kept, 0) + settled - basis, 0))
        self.give_up(share, month, unconverted=rider)
        return share * price, self.tax.get("income_rate", 0) * income + self.tax.get("gains_rate", 0) * (gain - income)

    def go_paid_up(self, month):
        """Return the tax on the loan that this settles."""
        cash, quoted = self.net_cash_value(month), self.terms.get("surrender_value")
        settled = self._settled(self.kept, month)
        income = max(settled - self.basis, 0)
        if self.terms.get("modified_endowment"):
            income = max(income, min(settled, self._gain(month)))
        self.fixed_sum = self.terms["paid_up_benefit"] * (min(self.kept, cash / quoted) if quoted else self.kept)
        self.paid_up_cash, self.paid_up_month = cash, month
        self.give_up(self.kept, month)
        return self.tax.get("income_rate", 0) * income

    def left_alone(self, month, months):
        """Yield each month's bill and coverage if all is paid, until the policy ends."""
        for at in range(month, months):
            self.begin(at)
            if not self.kept or not (bill := self.bill(at)):
                return
            self.pay(bill)
            yield bill, self.coverage(at)

    @property
    def carried(self):
        """The part of the whole policy's debt that goes to a buyer. The rest comes off the price."""
        return 0 if self.account is not None or "cash_values" in self.terms else self.old_loan

    def bought(self, month, months, converted):
        """The premiums and the claims of a buyer of the whole, who pays the least and carries an unchecked loan."""
        whole = copy(self)
        whole.kept, whole.converted, whole.debt, whole.pays_least = 1, converted, self.carried, True
        whole.pays_interest = False
        return np.reshape([(bill.due, claim) for bill, claim in whole.left_alone(month, months)], (-1, 2)).T


class Line:
    """Anyone who would lend."""

    def __init__(self, terms):
        self.terms, self.rate, self.limit = terms, monthly(terms["rate"]), terms["limit"]
        self.balance, self.open = terms.get("balance", 0), terms.get("balance", 0) > 0
        self.kind = "premiums" if terms.get("premiums_only") else "home" if terms.get("on_home") else "plain"

    def room(self, _month):
        return max(self.limit - self.balance, 0) * self.open

    def draw(self, cash, _month):
        self.balance += cash


def draw(lenders, wanted, month):
    drawn = 0
    for lender in sorted(lenders, key=lambda each: each.rate):
        if (part := min(wanted - drawn, lender.room(month))) > 0:
            lender.draw(part, month)
            drawn += part
    return drawn


class Future:
    """The months of one future, in which no sale succeeds from the step `closes` on."""

    def __init__(self, family, steps=(), closes=None, cash=None):
        self.family, self.steps, self.closes = family, list(enumerate(steps)), closes
        self.policies, self.lines = family.new_policies(), [Line(terms) for terms in family.credit]
        self.policies.sort(key=lambda each: each.bill(0).premium / each.benefit(0) if each.bill(0) else 0)
        if cash is not None:
            self.policies = []
        self.for_premiums = [line for line in self.lines if line.kind == "premiums"]
        self.lenders = self.policies + [line for line in self.lines if line.kind != "premiums"]
        self.cash, self.owed, self.taken, self.later_sales, self.lasts = family.savings + (cash or 0), 0, [], [], None
        columns = np.array([self._live(month) for month in range(family.months)]).T
        require(not self.steps or closes is not None)
        self.timeline, self.liquid = dict(zip(COLUMNS, columns[:-1], strict=True)), columns[-1]

    def _receive(self, cash, tax):
        self.cash, self.owed = self.cash + max(cash - tax, 0), self.owed + max(tax - cash, 0)

    def _outlook(self, month):
        """Return what the month lacks once the credit for premiums is used, and Medicaid's room if it pays."""
        family = self.family
        dues = [policy.due(month) for policy in self.policies]
        premiums = sum(max(due, 0) for due in dues)
        own = sum(dues) - min(premiums, sum(line.room(month) for line in self.for_premiums))
        lacking = own + family.spending[month] + family.spend_now * (month == 0) - self.cash
        if family.medicaid is None:
            return lacking, None
        room = self._room(month)
        helped = room >= 0 and family.income[month] < family.spending[month] + own and -lacking < room
        return lacking, room if helped else None

    def _room(self, month):
        counted = sum(policy.net_cash_value(month) for policy in self.policies)
        return self.family.asset_limit - max(counted - self.family.medicaid.get("funeral_allowance", 0), 0)

    def _take_steps(self, month):
        while self.steps:
            index, step = self.steps[0]
            date = 0 if step["option"] == "keep-until" else step.get("months")
            if date is None and step.get("when") == "needed":
                lacking, room = self._outlook(month)
                credit = sum(each.room(month) for each in self.lenders)
                if room is None and lacking <= credit + TINY * self.family.wealth:
                    return
            elif (date := date or 0) > month:
                return
            del self.steps[0]
            try:
                require(date in (None, month))
                self._take(index, step, month, needed=date is None)
            except ClosedError:
                if self.closes is None:
                    raise

    def _take(self, index, step, month, needed):
        family, option = self.family, step["option"]
        if line := next((each for each in self.lines if each.terms["name"] == option), None):
            require(not line.open and (needed or line.kind == "premiums"))
            line.open, line.balance = True, line.balance + line.terms.get("fee", 0)
            self.taken.append((month, 0, 0, 0))
            return
        offer = family.offers.get(option)
        name = step.get("policy") or (offer or {}).get("policy")
        place = next(at for at, each in enumerate(self.policies) if name in (None, each.terms.get("name")))
        # A step that proves closed must leave no trace, so it is tried on a copy.
        policy, move = copy(self.policies[place]), "sale" if offer else option
        require(policy.kept > 0)
        if offer and self.closes is not None and index >= self.closes:
            require(needed and policy.net_cash_value(month) > 0)
            move, step = "surrender", {"share": min(step.get("share") or 1, policy.kept)}
        elif move in policy.used and not (move in ("sale", "surrender") and self.closes is not None):
            require(move in ("sale", "surrender") and month - policy.used[move] >= 6)
        policy.used = policy.used | {move: month}
        share, cash, tax = self._move(policy, move, step, offer, month)
        if move == "paid-up":
            self._receive(cash, tax)
        else:
            saved = max(self.cash - family.income[month] - family.spend_now * (month == 0), 0)
            require(cash >= tax or (move in ("surrender", "repay") and saved + cash >= tax))
            self.cash += cash - tax
        vars(self.policies[place]).update(vars(policy))
        self.taken.append((month, share, 0 if move == "paid-up" else cash - tax, tax))
        if move == "sale" and month:
            self.later_sales.append((index, month))

    def _move(self, policy, move, step, offer, month):
        """Change the policy, and return the share, the cash before tax, and the tax."""
        terms, kept = policy.terms, policy.kept
        new_debt = policy.debt / kept - terms.get("loan", 0)

        def share_of(most):
            share = most if step.get("share") is None else step["share"]
            require(TINY < share <= most + TINY)
            return min(share, most)

        if move == "sale":
            deal = "cash" in offer
            share = kept if deal else share_of(kept)
            require(month or not deal or kept == 1)
            quoted = offer["cash" if deal else "price"] - new_debt
            price = self.family.later_price(offer, policy, month) if month else quoted
            require(price > 0 or not month)
            policy.fixed_sum = 0 if month else min(offer.get("retained_benefit", 0), policy.benefit(0))
            return share, *policy.sell(share, price * (1 - offer.get("commission", 0)), month)
        if move == "accelerated":
            require("accelerated_benefit" in terms and self.family.rider_is_open(terms, month))
            part = terms.get("accelerated_share", terms["accelerated_benefit"] / terms["benefit"])
            share = share_of(min(part, kept - policy.converted * (month >= policy.deadline)))
            require((price := terms["accelerated_benefit"] / part - new_debt) > 0)
            return share, *policy.sell(share, price, month, rider=True)
        if move == "surrender":
            require(not month or policy.net_cash_value(month) > 0)
            return (share := share_of(kept)), *policy.surrender(share, month)
        if move == "paid-up":
            require("paid_up_benefit" in terms and month < policy.term)
            return kept, 0, policy.go_paid_up(month)
        if move == "repay":
            require(policy.debt > 0)
            cash, policy.debt, policy.old_loan = -policy.debt, 0, 0
            return 0, cash, 0
        if move == "convert":
            require("conversion_premium" in terms and month < max(policy.deadline, 1))
            policy.converted = share_of(kept)
        elif move == "borrow":
            require("loan_rate" in terms and policy.net_cash_value(month) > 0)
            policy.borrows = True
        elif move == "pay-interest":
            require(policy.debt > 0)
            policy.pays_interest = True
        elif move == "keep-until":
            policy.until = step["months"]
        else:
            raise KeyError(move)
        return 0, 0, 0

    def _pay_premiums(self, month, helped):
        """Pay or give up each policy, and return what was paid, net of dividends."""
        family = self.family
        spending = family.spending[month]
        first = min(family.income[month], spending) if helped else family.essential_share * spending
        small = spending / 20 * (not helped or family.has_spouse)
        credit = sum(line.room(month) for line in self.for_premiums)

        # A dividend is there before any premium is paid.
        held = [each for each in self.policies if each.kept]
        bills = {policy: policy.bill(month) for policy in held}

        def unpaid():
            cash, found = self.cash - sum(min(bill.due, 0) for bill in bills.values() if bill), []
            most = credit + max(cash - first, min(cash, small)) + TINY * family.wealth
            for policy, bill in bills.items():
                if bill and bill.due > max(most, 0) and not family.household.get("family_pays_premiums"):
                    found.append(policy)
                elif bill:
                    most -= max(bill.due, 0)
            return [policy for policy, bill in bills.items() if not bill] or found

        while ending := unpaid():
            policy, bill = ending[-1], bills[ending[-1]]
            if bill and policy.account is not None and bill.premium:
                bills[policy] = policy.bill(month, paying=False)
                continue
            del bills[policy]
            if bill and helped and "paid_up_benefit" in policy.terms and not policy.debt and month < policy.term:
                policy.go_paid_up(month)
            else:
                self._receive(*policy.surrender(policy.kept, month, for_cash=bool(bill)))
        for policy, bill in bills.items():
            policy.pay(bill)
        paid = sum(bill.due for bill in bills.values())
        self.cash += draw(self.for_premiums, sum(max(bill.due, 0) for bill in bills.values()), month) - paid
        return paid

    def _spend(self, month, room):
        """Pay the spending and any sum for today. Return what is lacking, and the shortfall that this counts as."""
        family = self.family
        spending, once = family.spending[month], family.spend_now * (month == 0)
        if room is None:
            paid = min(once, max(self.cash - min(family.income[month], spending), 0))
            self.cash, self.owed = self.cash - paid, self.owed + once - paid
            lacking, self.cash = max(spending - self.cash, 0), max(self.cash - spending, 0)
            return lacking, lacking
        to_care = min(family.income[month], spending)
        # With a spouse, a small premium may come out of the income that would go to the care.
        floor = -to_care if family.has_spouse and not family.household.get("family_pays_premiums") else 0
        from_family = max(floor - (self.cash - to_care), 0)
        means = self.cash - to_care + from_family
        paid = min(once, max(means, 0))
        means, self.owed, care = means - paid, self.owed + once - paid, spending - to_care
        self.cash = max(min(means, room), means - care, 0)
        from_medicaid = care - (means - self.cash)
        return from_family + from_medicaid, from_family + (1 - family.medicaid.get("worth", 0.8)) * from_medicaid

    def _repay(self, line, most):
        paid = min(max(most, 0), self.cash)
        self.cash, line.balance = self.cash - paid, line.balance - paid

    def _live(self, month):
        family = self.family
        self.cash += family.income[month]
        for policy in self.policies:
            policy.begin(month)
            if month == policy.until and policy.kept:
                self._receive(*policy.surrender(policy.kept, month, for_cash=False))
        for line in (each for each in self.lines if each.kind == "plain"):
            self._repay(line, line.balance - line.limit)
        self._take_steps(month)

        lacking, room = self._outlook(month)
        if room is None:
            self.cash += draw(self.lenders, lacking, month)
        premiums = self._pay_premiums(month, helped=room is not None)
        lacking, shortfall = self._spend(month, None if room is None else self._room(month))
        if self.lasts is None and lacking > family.wealth / 1e6:
            self.lasts = month

        repaid = min(self.owed, self.cash)
        self.cash, self.owed = self.cash - repaid, self.owed - repaid
        for line in sorted(self.lines, key=lambda each: -each.rate):
            if room is None and line.kind != "premiums" and line.rate > family.growth:
                self._repay(line, line.balance)
            line.balance *= line.rate
        self.cash, self.owed = self.cash * family.growth, self.owed * family.growth

        coverage = sum(policy.coverage(month) for policy in self.policies)
        cash_value = sum(policy.net_cash_value(month) for policy in self.policies)
        on_home = sum(line.balance for line in self.lines if line.kind == "home")
        other = self.owed + sum(line.balance for line in self.lines if line.kind != "home")
        debt, liquid = on_home + other + sum(policy.debt for policy in self.policies), self.cash + coverage - other
        estate = liquid + max(family.equity - on_home, 0)
        return premiums, shortfall, self.cash, coverage, cash_value, debt, estate, liquid


class Family:
    def __init__(self, case):
        self.case = case = plain(case)
        self.household = household = case["household"]
        self.tax, self.medicaid, self.survivor = case.get("tax", {}), case.get("medicaid"), case.get("survivor")
        self.offers, self.plan = {offer.get("name"): offer for offer in case.get("offers", [])}, case.get("plan", {})
        self.deaths = deaths_of(case["insured"], case["prognosis"])
        if partner := case.get("partner"):
            lives = self.deaths, deaths_of(partner, partner["prognosis"])
            dead = [np.cumsum(np.pad(each, (0, max(map(len, lives)) - len(each)))) for each in lives]
            self.deaths = np.diff(dead[0] * dead[1], prepend=0)
        self.alive, self.months = alive_from(self.deaths), len(self.deaths)
        self.discount = 1 / monthly(rate := case["insured"]["discount_rate"])
        self.growth = monthly(household.get("savings_rate", rate))
        self.income, self.spending = (self._flow(household, key, self.months) for key in ("income", "spending"))
        self.spend_now, self.essential_share = household.get("spend_now", 0), household.get("essential_share", 0)
        untaxed = 1 - household.get("retirement_tax_rate", self.tax.get("income_rate", 0))
        self.savings = household["savings"] + untaxed * household.get("retirement_savings", 0)
        self.needs = self.spending.copy()
        for policy in self.new_policies():
            for month, (bill, _) in enumerate(policy.left_alone(0, self.months)):
                self.needs[month] += max(bill.premium, 0)
        self.wealth, self.model = 12 * self.needs[0], case.get("preference", {}).get("model", "expected-utility")
        self.utility, *self.weighting = reference.preference_parts(self.model, self.wealth)
        self.has_spouse = self.survivor is not None and "years" not in self.survivor
        assets = self.savings + sum(policy.net_cash_value(0) for policy in self.new_policies())
        allowance = np.clip(assets / 2, 32_532, 162_660) * self.has_spouse
        self.asset_limit = (self.medicaid or {}).get("asset_limit", 2000 + allowance)
        home = case.get("home", {})
        self.equity = home.get("value", 0) - home.get("mortgage", 0)
        self.credit = case.get("credit", []) + self._reverse_mortgage(home)

    def _flow(self, section, key, months):
        growth = section.get(f"{key}_growth", self.household.get(f"{key}_growth", 0))
        return np.array([in_year(section[key], month, growth) / 12 for month in range(months)])

    def _reverse_mortgage(self, home):
        others = (self.case.get(key, {}).get("age", NEVER) for key in ("survivor", "partner"))
        youngest = min(self.case["insured"].get("age", 0), *others)
        barred = self.medicaid is not None or any(line.get("on_home") for line in self.case.get("credit", []))
        if not home or not home.get("reverse_mortgage", True) or barred or youngest < 62:
            return []
        value = min(home["value"], 1_249_125)
        limit = np.interp(youngest, [62, 70, 80, 90], [0.29, 0.35, 0.43, 0.57]) * value - home.get("mortgage", 0)
        fee = 0.02 * value + 8000
        return [{"name": "reverse-mortgage", "limit": limit, "fee": fee, "rate": 0.075, "on_home": True}]

    def new_policies(self):
        listed = self.case.get("policies") or [self.case["policy"]]
        sharing = sum(terms["benefit"] for terms in listed if "tax_basis" not in terms) or 1
        return [Policy(terms, self.tax, self.tax.get("basis", 0) * terms["benefit"] / sharing) for terms in listed]

    def rider_is_open(self, terms, month):
        def median(at):
            return int(np.argmax(self.alive[at:] <= self.alive[at] * (0.5 + 1e-6)))

        if "accelerated_months" in terms:
            return median(0) - month <= terms["accelerated_months"]
        return median(month) <= max(24, median(0) + 1)

    def _worth(self, flows, month, rate, power=1, retained=0, term=0):
        """The buyer may stop paying at any time, but not while a sum is retained, which ends with the term."""
        premiums, claims = flows
        alive = (self.alive[month : month + len(claims) + 1] / self.alive[month]) ** power
        v = monthly(rate) ** -np.arange(len(alive))
        claims = np.maximum(claims - retained * (np.arange(len(claims)) < term), 0)
        totals = np.cumsum(-np.diff(alive) * v[1:] * claims - alive[:-1] * v[:-1] * premiums)
        return totals[min(term, len(totals)) - 1 :].max() if retained else totals.max(initial=0)

    def _forms(self, policy, month):
        may_convert = "conversion_premium" in policy.terms and month < policy.deadline
        return [policy.bought(month, self.months, converted) for converted in range(1 + may_convert)]

    def buyer_yield(self, offer):
        name, least = offer.get("policy"), self.case.get("investor", {}).get("discount_rate", 0.15)
        policy = next(each for each in self.new_policies() if name in (None, each.terms.get("name")))
        paid, retained = (
            offer.get("price", offer.get("cash")) + policy.debt - policy.carried,
            offer.get("retained_benefit", 0),
        )
        forms = self._forms(policy, 0)

        def gap(rate):
            return max(self._worth(flows, 0, rate, retained=retained, term=policy.term) for flows in forms) - paid

        return brentq(gap, least, 1e9, xtol=1e-13, maxiter=500) if gap(least) > 0 else least

    def later_price(self, offer, policy, month):
        """For the whole policy with its account as it stands, less its debt."""
        terms = month, self.buyer_yield(offer), self.plan.get("later_risk", 0.75)
        price = max(self._worth(flows, *terms) for flows in self._forms(policy, month))
        if policy.converted and month >= policy.deadline:
            part = policy.converted / policy.kept
            price = (1 - part) * price + part * self._worth(policy.bought(month, self.months, 1), *terms)
        return price - policy.debt / policy.kept + policy.carried

    def _felt(self, amount):
        """The utility, which goes on in a straight line where it would end."""
        ends = self.model != "prospect"
        straight = self.utility(-self.wealth) * -amount / self.wealth
        return np.where(ends & (amount < -self.wealth), straight, self.utility(amount))

    def _losses(self, shortfall, spending, needs):
        deep = np.maximum(shortfall - (1 - self.essential_share) * spending, 0)
        extra = self.household.get("essential_weight", 4) - 1 if self.essential_share else 0
        parts = [self._felt(-self.wealth * each / np.maximum(needs, TINY)) for each in (shortfall, deep)]
        return self.discount ** np.arange(len(needs)) * needs / self.wealth * (parts[0] + extra * parts[1])

    def _left_behind(self, funds):
        """For each month of death, the survivor's loss and chance of running out."""
        person, losses, risks = self.survivor, np.zeros(self.months), np.zeros(self.months)
        if person is None:
            return losses, risks
        if "years" in person:
            alive = np.ones(round(12 * person["years"]))
        elif "prognosis" in person:
            alive = alive_from(deaths_of(person, person["prognosis"]))
        else:
            alive = np.exp(-np.cumsum([0, *population_hazards(person["sex"], person["age"])]))
        spending = self._flow(person, "spending", len(alive))
        gaps = np.maximum(spending - self._flow(person, "income", len(alive)), 0)
        if_unpaid = alive * self._losses(gaps, spending, spending)
        for death, fund in enumerate(funds[: len(alive) - 1]):
            after = slice(death + 1, None)
            costs = gaps[after] / self.growth ** np.arange(len(gaps[after]))
            unpaid = np.clip((np.cumsum(costs) - max(fund, 0)) / np.maximum(costs, TINY), 0, 1) * (costs > 0)
            losses[death] = unpaid @ if_unpaid[after]
            risks[death] = alive[after][np.argmax(unpaid > 0)] * unpaid.any()
        return losses, risks

    def _figures(self, futures, chances):
        v, bequest = self.discount ** np.arange(1, self.months + 1), self.case["insured"].get("bequest_weight", 1)
        utilities, run_out, estate, survivor_run_out = [], 0, 0, 0
        for future, chance in zip(futures, chances, strict=True):
            shortfall, estates = future.timeline["shortfall"], future.timeline["estate"]
            losses, risks = self._left_behind(future.liquid)
            own = np.cumsum(self._losses(shortfall, self.spending, self.needs))
            utilities.append(own + losses + bequest * v * self._felt(estates))
            run_out += chance * (0 if future.lasts is None else self.alive[future.lasts])
            estate += chance * self.deaths @ (v * estates)
            survivor_run_out += chance * self.deaths @ risks
        scenarios = np.concatenate(utilities)[:, None], np.outer(chances, self.deaths).ravel()
        return SimpleNamespace(
            value=reference.choquet(*scenarios, *self.weighting).item(),
            run_out=run_out,
            estate=estate,
            survivor_run_out=None if self.survivor is None else survivor_run_out,
            taken=futures[-1].taken,
            timeline=futures[-1].timeline,
        )

    def follow(self, steps):
        """Return a plan's figures, or None if a step cannot be taken in the expected future."""
        steps = plain(list(steps))
        try:
            expected = Future(self, steps)
        except ClosedError:
            return None
        staying = 1 - self.plan.get("no_buyer_risk", 0.1)
        still_open = [1, *(staying ** (month / 12) for _, month in expected.later_sales)]
        futures = [Future(self, steps, closes=index) for index, _ in expected.later_sales]
        return self._figures([*futures, expected], -np.diff([*still_open, 0]))

    def value_of_cash(self, cash):
        """Of giving up every policy today for a net sum."""
        return self._figures([Future(self, cash=cash)], [1]).value
