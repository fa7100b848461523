"""Why each alternative lost to the plan, in a sentence."""

from decide.kinds.advice.story import Story
from decide.kinds.advice.words.people import survivor_of
from decide.kinds.selling.grid import takes_the_reserve
from decide.views.document import chance
from preferences.tolerances import ROUNDING
from problems.advice import has_heirs
from problems.thresholds import NOTICE, RARE, RESERVE_MONTHS, WORTH_A_STEP


def why_not(other: Story, plan: Story) -> str:
    """Return the limit that it breaks, or else what it would cost."""
    if other is plan:
        return "This is the plan."
    return _broken_limit(other, plan) or _costs(other, plan) or _gains_too_little(other, plan)


def _broken_limit(other: Story, plan: Story) -> str:
    say = plan.say
    client, advice = other.client, other.client.advice
    if not other.keeps_enough:
        return (
            f"It would leave less than the {say.money(advice.keep_at_least)} of coverage "
            "that you want to keep at least."
        )
    if other.cash_lacking > plan.cash_lacking + WORTH_A_STEP * client.all_benefits * bool(plan.cash_lacking):
        needed = other.sum_needed
        return (
            f"It would leave you {say.money(other.cash_lacking)} short of the {say.money(needed)} that you need today."
        )
    if other.risk > max(client.limits.risk * (1 + ROUNDING), plan.risk):
        return f"Its chance of running out is above your limit of {say.percent(client.limits.risk)}."
    if any(takes_the_reserve(client, step.move) for step in other.steps):
        return f"It would leave you less than {RESERVE_MONTHS} months' spending in savings."
    return ""


def _costs(other: Story, plan: Story) -> str:
    client, costs = other.client, []
    goes_without = other.mean_shortfall > plan.mean_shortfall + WORTH_A_STEP * client.all_benefits
    if _is_riskier(other.risk, plan.risk):
        costs.append("your money would more likely run out")
    elif goes_without:
        costs.append(
            f"you would go without {plan.say.money(other.mean_shortfall - plan.mean_shortfall)} more on average"
        )
    if _is_riskier(other.survivor_risk, plan.survivor_risk):
        costs.append(f"{survivor_of(client.advice)} would more likely run out")
    poorer = plan.inheritance - other.inheritance
    if has_heirs(client.advice) and poorer > WORTH_A_STEP * client.all_benefits:
        costs.append(f"your heirs would get {plan.say.money(poorer)} less")
    is_within_the_limit = client.advice.medicaid and plan.savings[0] <= client.budget.asset_limit < other.savings[0]
    is_helped_soon = plan.medicaid_from is not None and plan.medicaid_from < NOTICE
    if other.cash_now > plan.cash_now and (is_within_the_limit or is_helped_soon):
        costs.insert(0, "the cash would stop Medicaid until it was spent")
    elif plan.medicaid_from is not None and other.medicaid_from is None and goes_without:
        costs[0] = "the cash value would bar you from Medicaid, and your care would go unpaid"
    elif other.may_end_ssi and not plan.may_end_ssi:
        costs.insert(0, f"the cash would stop {'your SSI' if client.advice.household.ssi else 'any SSI that you get'}")
    text = ", and ".join(costs[:1] + costs[1:][-1:])
    return f"{text[:1].upper()}{text[1:]}." if text else ""


def _is_riskier(risk: float, than: float) -> bool:
    return risk > than + RARE and chance(risk) != chance(than)


def _gains_too_little(other: Story, plan: Story) -> str:
    if not has_heirs(other.client.advice) and other.cash_now < plan.cash_now:
        return f"It brings you {plan.say.money(plan.cash_now - other.cash_now)} less today."
    own, planned = (each.figures["equivalent_price"] or 0.0 for each in (other, plan))
    if own < planned - WORTH_A_STEP * other.client.all_benefits:
        richer = other.figures["expected_estate"] - plan.figures["expected_estate"]
        if richer > WORTH_A_STEP * other.client.all_benefits and has_heirs(other.client.advice):
            return "It leaves more on average, but would serve you or your heirs worse if you live long."
        return "It would serve you less well if you live long."
    if len(other.plan) < len(plan.plan):
        return "It is nearly as good, and worth a thought."
    return (
        "It is about as good, but asks more of you."
        if other.is_given
        else "It would gain too little to be worth arranging."
    )
