"""What resale, negotiation and advice say alike of tax, legal floors, a term and an account."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from typing_extensions import TypedDict

from decide.kinds.selling import doubts
from decide.notices import Coded
from decide.views.canvas import GREEN, PURPLE
from decide.views.document import Notation, chance, duration
from decide.views.facts import yearly_totals
from preferences.arrays import Array
from preferences.tolerances import ROUNDING
from preferences.utilities import wealth_of
from problems import Household, Tax
from problems.actuarial import Policy, Prognosis
from problems.actuarial.policies import account_ledger, as_bought, steps_in_force
from problems.in_force import InForce
from problems.legal_floors import Floor, legal_floor
from problems.resale import Sale, Seller
from problems.states import is_a_state
from problems.tax import basis_of
from problems.thresholds import CHARTED, SSI_LIMIT

EQUIVALENT_PRICE = (
    "The equivalent price is what a buyer would have to pay for the whole policy to leave the seller as well off. "
    "It can exceed the benefit, because cash now and a bequest are valued apart."
)
PAPERS_METHOD = (
    "Premiums are paid in advance; the benefit is paid at the end of the year, or month, of death.",
    "A share that is sold takes the same share of the benefit, and of the premiums unless the buyer pays them all.",
    "A surrender value or paid-up benefit that is not given is the net reserve's; an insurer may offer less.",
)
HOUSEHOLDS_METHOD = (
    "Each month, income and savings pay for essentials, then the premiums, and then the rest of the spending.",
    "A policy that cannot be paid for is surrendered. The heirs get the savings and coverage left, less debts.",
    "Selling a share of the policy passes on that share of the benefit and of the premiums.",
)


class PolicyForSale(NamedTuple):
    """One of a household's policies, with what else a sale of it would know."""

    policy: Policy
    prognosis: Prognosis
    discount_rate: float
    tax: Tax | None
    state: str | None
    #: Whether some of the household's policies share the basis of its `tax`.
    is_basis_shared: bool = False


Selling: TypeAlias = Sale | PolicyForSale


class AccountFigures(TypedDict):
    """A universal life policy's account. The savings are of the least premiums against the planned ones."""

    #: The account at the end of each month in force, on the premiums that the owner pays.
    values: list[float]
    #: By year from today.
    least_premiums: list[float]
    #: When the planned premium lets the coverage end; None if it never does.
    lapses_in_months: int | None
    saving_this_year: float
    #: In today's money, over the months that the planned premium keeps it in force.
    expected_saving: float


def account_figures(sale: Selling) -> AccountFigures | None:
    if sale.policy.account is None:
        return None
    owned, least = (InForce.of(policy, sale.prognosis) for policy in (sale.policy, as_bought(sale.policy)))
    values = account_ledger(sale.policy, len(owned.deaths)).values
    saved = (owned.premiums - least.premiums)[: len(values)]
    weights = (owned.alive * (1 + sale.discount_rate) ** (np.arange(len(owned.alive)) / -12))[: len(values)]
    return {
        "values": values.tolist(),
        "least_premiums": yearly_totals(least.premiums).tolist(),
        "lapses_in_months": len(values)
        if len(values) < steps_in_force(as_bought(sale.policy), len(owned.deaths), 12)
        else None,
        "saving_this_year": float(saved[:12].sum()),
        "expected_saving": float(saved @ weights),
    }


def warnings_of(
    sale: Selling,
    received: Mapping[str, tuple[float, float]],
    say: Notation,
    household: Household | None = None,
    *,
    is_sold: bool = True,
) -> Iterator[Coded]:
    """Yield the warnings. `received` holds, for each offer, the cash after commission and the retained benefit.

    What is not known of the law on a sale is said only if the policy `is_sold`.
    """
    if is_a_state(sale.state):
        yield from _floors(sale, received, is_sold, say)
    elif sale.state is not None:
        yield Coded(
            "input-doubtful",
            f'"{sale.state}" is no US state, so no legal floor was checked. Give its two letters, such as VA.',
            "insured.state",
        )
    if sale.tax is not None:
        yield Coded("tax-assumed", _tax_assumed(sale, say), "tax")
    if household and household.ssi is None and household.savings + household.retirement_savings < SSI_LIMIT:
        yield Coded(
            "ssi-at-risk",
            f"In the US, cash from a policy counts towards the limit of ${SSI_LIMIT:,} on savings for Supplemental "
            "Security Income (SSI), and can end that and Medicaid. Ask a benefits adviser before taking any.",
            "household.ssi",
        )
    if (account := account_figures(sale)) and (month := account["lapses_in_months"]) is not None:
        alive = InForce.of(sale.policy, sale.prognosis).alive[month]
        yield Coded(
            "account-runs-out",
            "On the planned premium the account runs out "
            f"{f'after {duration(month)}' if month else 'at once'}, and the "
            f"coverage then lapses; the chance of living that long is {chance(alive)}. "
            "Keeping the policy is valued so here. "
            "The least premiums would keep it in force: ask the insurer for them.",
        )


def of_the_papers_seller(
    seller: Seller, price: float | None, say: Notation, household: Household | None = None
) -> Iterator[Coded]:
    """Yield those warnings for a resale or a negotiation, with its doubts, and say if its wealth was raised."""
    yield from doubts.of_a_sale(seller.sale, price, say, household)
    if household is None and seller.added_wealth:
        yield Coded(
            "not-given",
            "At the default wealth, a year's premium, this utility could bear nothing that the seller can do. So "
            f"the wealth is taken to be {say.money(float(wealth_of(seller.preference.utility)))}, which bears "
            "keeping the policy for the longest life. The answer depends on it: give preference.wealth.",
            "preference.wealth",
        )
    received = {} if price is None else {"The offer": (float(seller.move.received(1.0, price)), 0.0)}
    yield from warnings_of(seller.sale, received, say, household)


def _floors(
    sale: Selling, received: Mapping[str, tuple[float, float]], is_sold: bool, say: Notation
) -> Iterator[Coded]:
    in_force = InForce.of(sale.policy, sale.prognosis)
    if (floor := legal_floor(sale.state, sale.policy, in_force)) is None:
        if is_sold:
            yield Coded(
                "floor-unknown",
                f"For {sale.state} and a life expectancy of {duration(in_force.life_expectancy)} "
                "(the mean, which long lives raise), "
                "no floor is known to us on "
                "what a buyer must pay. There may be one: ask the state's insurance department. "
                "This is not legal advice.",
                "insured.state",
            )
        return
    for name, (cash, retained) in received.items():
        if cash < (least := floor.least(retained)) * (1 - ROUNDING):
            yield Coded(
                "below-legal-floor",
                f"{name} leaves {say.money(cash)}, below the floor of {say.money(least)} that {floor.state} "
                f"sets for a terminally ill seller ({floor.citation}): {_rule(floor, say)}. "
                "This is not legal advice.",
                "insured.state",
            )
    if floor.is_second_hand and (is_sold or received):
        yield Coded("floor-unknown", floor.caveat, "insured.state")


def _rule(floor: Floor, say: Notation) -> str:
    if not floor.fraction:
        return "the greater of the surrender value and any accelerated benefit"
    premiums = f" and {say.money(floor.premiums_off)} of premiums" if floor.premiums_off else ""
    return f"{say.percent(floor.fraction)} of the benefit that is sold, less loans{premiums}"


def _tax_assumed(sale: Selling, say: Notation) -> str:
    tax = sale.tax
    assert tax is not None
    exemption = (
        "A sale or an acceleration is taken to be exempt from US federal tax. That needs a physician's certificate of "
        "24 months or less, and for a sale a licensed buyer (26 U.S.C. §101(g)). For the chronically ill it is capped."
    )
    basis = "each policy's own basis" if sale.policy.name else f"a basis of {say.money(basis_of(tax, sale.policy))}"
    if isinstance(sale, PolicyForSale) and sale.is_basis_shared:
        basis = f"a basis of {say.money(tax.basis)}, shared by benefit among the policies that have none of their own"
    rates = (
        f"US federal tax is estimated on {basis}, at {say.percent(tax.income_rate)} on income and "
        f"{say.percent(tax.gains_rate)} on capital gains."
    )
    has_rates = bool(tax.income_rate or tax.gains_rate or not tax.exempt)
    return " ".join([*[rates] * has_rates, *[exemption] * tax.exempt, "This is not tax or legal advice."])


def notes(sale: Selling, say: Notation) -> Iterator[str]:
    """Yield what was assumed of the contract, and what the least premiums would save."""
    policy = sale.policy
    if policy.term_years_left is not None:
        in_force, months = InForce.of(policy, sale.prognosis), int(12 * policy.term_years_left)
        outlives = chance(in_force.alive[min(months, len(in_force.deaths))])
        yield (
            f"{'Unless it is converted, the' if policy.conversion_premium is not None else 'The'} coverage ends in "
            f"{duration(months)}. The chance of living beyond that, when it pays nothing, "
            f"is {outlives}."
        )
    if account := account_figures(sale):
        yield from _least_premiums(account, InForce.of(as_bought(policy), sale.prognosis).premiums, say)
        yield "The tax corridor and no-lapse guarantees of universal life are not modelled."
    if sale.state and (floor := legal_floor(sale.state, policy, InForce.of(policy, sale.prognosis))):
        yield (
            f"At this life expectancy, {floor.state} gives a terminally ill seller at least {_rule(floor, say)} "
            f"({floor.citation}, as of 2024–25). {floor.caveat + ' ' if floor.caveat else ''}This is not legal advice."
        )
    if sale.tax is None:
        yield "No tax is taken off these figures, though some may be due."


def _least_premiums(account: AccountFigures, by_month: Array, say: Notation) -> Iterator[str]:
    if not by_month.any():
        yield "The account can keep the policy in force with no further premium."
    else:
        first = int((by_month > 0).argmax())
        year = say.money(yearly_totals(by_month[first:])[0])
        when = (
            f"nothing for {duration(first)}, and then {year} in the year that follows" if first else f"{year} this year"
        )
        yield f"The least that keeps the policy in force is {when}. A buyer would pay no more."
    if account["saving_this_year"] > 0:
        in_all = "save" if account["expected_saving"] >= 0 else "cost"
        yield (
            f"Paying the least would save {say.money(account['saving_this_year'])} this year, and in all would "
            f"{in_all} {say.money(abs(account['expected_saving']))} on average in today's money. "
            "The account would then be empty sooner, "
            "and later premiums higher."
        )


def account_panels(sale: Selling, say: Notation) -> dict[str, Any]:
    """Return the panel of the account by its caption, if there is one."""
    if sale.policy.account is None:
        return {}
    months = int(np.count_nonzero(InForce.of(sale.policy, sale.prognosis).alive >= CHARTED))
    policies = {"Least premiums": as_bought(sale.policy)} | (
        {} if sale.policy.premium is None else {"Planned premium": sale.policy}
    )
    start, label = sale.policy.account.value, say.axis_label("Account, and a year's premiums")

    def account(axes: Any) -> None:
        for (name, policy), colour in zip(policies.items(), (GREEN, PURPLE), strict=False):
            premiums, values = account_ledger(policy, months)
            years = np.arange(len(values) + 1) / 12
            axes.plot(years, np.append(start, values), color=colour, label=f"{name}: account")
            axes.plot(years[:-1], 12 * premiums, "--", color=colour, drawstyle="steps-post", label=name)
            if len(values) < steps_in_force(as_bought(policy), months, 12):
                axes.plot(years[-1], 0, "X", color=colour, markersize=9, clip_on=False, label="The coverage lapses")
        axes.set(xlabel="Years from now", ylabel=label, xlim=(0, None), ylim=(0, None))

    return {"The policy's account": account}
