"""The one label in words of each quantity: the headline figures of an answer, and the keys of a case."""

#: A key that is missing here reads well as it is, such as "cash_now".
_LABELS = {
    "share": "Share sold",
    "value": "Value (units of utility)",
    "heirs_keep": "Coverage that the heirs keep",
    "need_met": "Needs are met",
    "meets_needs": "Needs are met",
    "money_lasts_months": "Months that the money lasts",
    "run_out_probability": "Chance that the money runs out",
    "survivor_run_out_probability": "Chance that the survivor's money runs out",
    "expected_estate": "Heirs can expect",
    "today": "Today's step",
    "today_share": "Cover given up today",
    "plan_in_words": "The plan",
    "insured": "Seller's payoff",
    "investor": "Investor's payoff",
    "outside_option": "Seller's fallback",
    "floor": "Seller's lowest price",
    "ceiling": "Investor's highest price",
    "cheque": "Payment",
    "annuity_share": "Capital put into the annuity",
    "claim_probability": "Chance of a claim",
    "provider_profit": "Provider's expected profit",
    "total": "Instalment and premium",
    "kind": "Kind of cover",
    "return_sd": "Standard deviation of the return",
    "loss_probability": "Chance of a loss",
    "paid_up_benefit": "Paid-up benefit",
    "cvar": "Mean loss in the worst cases",
    "best": "Best model",
    "log_loss": "Held-out log loss",
    # Keys of a case, without their section.
    "bequest_weight": "Weight on the heirs",
    "gamma": "Probability weighting γ",
    "gamma_loss": "Probability weighting γ for losses",
    "delta": "Elevation of the weights δ",
    "delta_loss": "Elevation of the weights δ for losses",
    "curvature_loss": "Curvature for losses",
    "life_expectancy_months": "Life expectancy (months)",
    "doctor_months": "Doctor's estimate (months)",
    "multiplier": "Mortality multiplier",
    "six_month_survival": "Six-month survival",
    "max_run_out_probability": "Highest allowed chance that the money runs out",
    "min_annuity": "Least annuity",
    "max_illness_benefit": "Greatest illness benefit",
    "max_per_policy": "Most spent on one policy",
    "preference.model": "Behaviour model",
    "tax.basis": "Tax basis",
    "tax.income_rate": "Tax rate on income",
    "tax.gains_rate": "Tax rate on gains",
    "tax.exempt": "Exempt from tax",
}
#: What a key belongs to, for the sections whose keys do not speak for themselves.
_OWNERS = {
    "insured": "Insured's",
    "investor": "Investor's",
    "partner": "Partner's",
    "survivor": "Survivor's",
    "offer": "Offer's",
    "policy": "Policy's",
    "home": "Home's",
    "loan": "Loan's",
    "cover": "Cover's",
    "contract": "Contract's",
    "medicaid": "Medicaid's",
    "offers": "Offer",
    "policies": "Policy",
    "credit": "Credit line",
}
#: Keys that mean something else in a case than as a headline figure.
_PLAIN_IN_A_CASE = ("share", "value", "kind")


def label_of(key: str) -> str:
    """Return the label of a headline figure, such as "share", or of a case's dotted key, such as "offer.price"."""
    *sections, name = key.split(".")
    if key in _LABELS:
        return _LABELS[key]
    if not sections:
        plan, _, figure = key.partition("_")
        if plan in ("plan", "given") and figure in (*_LABELS, "equivalent_price"):
            return f"{'Given plan' if plan == 'given' else 'Plan'}: {_lower(label_of(figure))}"
        return _words(key)
    if name.isdecimal():
        return f"{label_of('.'.join(sections))}, item {int(name) + 1}"
    label = _words(name) if name in _PLAIN_IN_A_CASE else _LABELS.get(name, _words(name))
    if sections[0] not in _OWNERS or name == "bequest_weight":
        return label
    within = [f"{int(part) + 1}:" if part.isdecimal() else part for part in sections[1:]]
    within = [part.replace("_", " ") for part in within if part not in ("preference", "prognosis")]
    return " ".join([_OWNERS[sections[0]], *within, _lower(label)])


def _words(key: str) -> str:
    return key[:1].upper() + key[1:].replace("_", " ")


def _lower(label: str) -> str:
    return label[:1].lower() + label[1:]
