"""Bilateral bargaining over the share and the price of a viatical settlement."""

from decide.kinds.kind import Kind
from decide.kinds.negotiation import case, result, solved
from decide.kinds.negotiation.regrets import regrets
from problems import Negotiation

KIND = Kind(
    name="negotiation",
    problem=Negotiation,
    case=case.NegotiationCase,
    build=case.build,
    solve=solved.SolvedNegotiation,
    result=result.NegotiationResult,
    regrets=regrets,
)
