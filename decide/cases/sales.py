"""What the cases about selling a policy share."""

import math
from typing import Any

from decide.cases.context import Context
from decide.cases.fields import Amount, Fraction, Margin, Rate, Section
from decide.cases.policies import build_policy
from decide.cases.prognoses import build_prognosis
from decide.cases.sections import Person, PolicySection, PreferenceSection, PrognosisSection
from decide.cases.tastes import build_preference


class SellerSection(Person):
    """The insured, as one who may sell."""

    discount_rate: Rate
    cash_needed: Amount = 0
    keep_at_least: Amount = 0
    bequest_weight: Amount = 1


class Terms(Section):
    """The terms of a sale."""

    commission: Margin = 0
    minimum_share: Fraction = 0
    buyer_pays_all_premiums: bool = False


class SaleCase(Section):
    """The policy and its seller."""

    policy: PolicySection
    insured: SellerSection
    prognosis: PrognosisSection
    preference: PreferenceSection


def sale_of(case: SaleCase, context: Context) -> dict[str, Any]:
    """Return the arguments that describe the policy and its seller."""
    prognosis = build_prognosis(case.prognosis, context)
    return {
        "policy": build_policy(case.policy, context, math.ceil(prognosis.times[-1])),
        "prognosis": prognosis,
        "preference": build_preference("preference", case.preference, context),
        **case.insured.model_dump(exclude={"age", "sex"}),
    }
