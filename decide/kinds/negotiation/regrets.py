"""Minimax regret among the Nash bargaining solutions of several behaviour models."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from decide.kinds.kind import Regrets
from decide.kinds.negotiation import view
from decide.kinds.negotiation.solved import SolvedNegotiation
from decide.views.canvas import Chart
from decide.views.document import Columns, Notation

_MEASURE = (
    "The advice is each model's Nash deal. "
    "Its cost is what the seller could gain by another share at the same profit to the investor."
)


def _columns(say: Notation) -> Columns:
    return {
        "share": ("Share", say.percent),
        "price": ("Price", say.money),
        "cheque": ("Payment", say.money),
        "outside_option": ("Fallback", say.money),
        "insured": ("Seller", say.money),
        "investor": ("Investor", say.money),
    }


def regrets(answers: Mapping[str, SolvedNegotiation]) -> Regrets:
    """Return what each model's Nash deal costs under the others. The safest choice is one of those deals."""
    bargains = {name: answer.bargain for name, answer in answers.items()}
    deals = {name: bargain.nash for name, bargain in bargains.items() if len(bargain.front)}
    priced = {name: bargain for name, bargain in bargains.items() if bargain.in_money}
    costs = {name: dict.fromkeys(answers, np.nan) for name in answers}
    for name, bargain in priced.items():
        for other, deal in deals.items():
            best = max(bargain.respond(deal.second).first[0], bargain.fallback.insured)
            costs[name][other] = max(best - bargain.points_at(*deal.decisions[0]).first[0], 0.0)
    worst = {other: max((costs[name][other] for name in priced), default=np.inf) for other in deals}
    minimax = None
    if worst and worst[safest := min(worst, key=worst.__getitem__)] < np.inf:
        share, price = deals[safest].decisions[0]
        minimax = {"share": share, "price": price, "cheque": share * price, "worst_regret": worst[safest]}
    rows = {name: np.array(list(row.values())) for name, row in costs.items()}
    return Regrets(rows, minimax, _MEASURE, _columns, partial(_fronts, answers))


def _fronts(answers: Mapping[str, SolvedNegotiation], say: Notation) -> Chart:
    return view.draw_fronts({name: answer.result.to_dict() for name, answer in answers.items()}, say)
