"""The parts of the adviser's page that only advice has. Call these where figures are `spoken`."""

import math
from collections.abc import Sequence
from typing import Any

from decide.kinds.advice import words
from decide.kinds.selling.client import Client
from decide.kinds.selling.figures import label
from decide.views.document import chance, money
from problems import Advice
from problems.households.options import Option
from problems.moves import Move


def sliders(client: Client, entries: Sequence[words.Entry]) -> list[dict[str, Any]]:
    """Return the stops of a slider for each option that has a share to choose."""
    return [_slider(client, move, option["share"]) for move, option in entries if move.low < move.high]


def _slider(client: Client, move: Move, listed: float) -> dict[str, Any]:
    """Every whole percentage is worked out beforehand, so that the figures move with the hand."""
    whole = [each / 100 for each in range(math.ceil(100 * move.low), math.floor(100 * move.high) + 1)]
    shares = sorted({float(move.low), *whole, float(move.high), listed})
    options = client.figures([Option(move, share) for share in shares], priced=False)
    stops = [
        {
            "label": label(move, option) if option["share"] else "Keep the policy",
            "cash": money(option["proceeds"]),
            "heirs": money(option["heirs_keep"]),
            "lasts": words.lasts(option),
            "risk": chance(option["run_out_probability"]),
            "warning": words.drawbacks(option, client.budget.cover.alive),
        }
        for option in options
    ]
    name = f"Sell to {move.name}" if move.way == "sale" else move.name[0].upper() + move.name[1:]
    return {"option": name, "start": shares.index(listed), "stops": stops}


def negotiation(advice: Advice, move: Move | None) -> tuple[dict[str, Any], list[str]]:
    """Return the changes that make the case a negotiation from the offer behind `move`, and what to say of them."""
    changes = {"problem": "negotiation", "offers": None, "investor.discount_rate": advice.investor_rate}
    if move is None or (offer := move.offer) is None:
        return changes, []
    terms = {"price": move.price, "commission": offer.commission, "minimum_share": offer.minimum_share}
    notes = [f"This weighs the offer from {offer.name}."]
    if move.way == "deal":
        terms["share"] = move.high
    if offer.retained_benefit:
        terms |= {"minimum_share": move.high, "buyer_pays_all_premiums": True}
        if advice.policy.loan and advice.policy.loan_rate:
            notes.append(
                "Here the heirs retain a share, which bears its part of the growing loan, and not a fixed sum."
            )
    return changes | {"offer": terms}, notes
