"""A partial viatical settlement: what share of a policy to sell at a given price."""

from decide.kinds.kind import Kind
from decide.kinds.resale import batch, case, result, solved
from problems import Resale

KIND = Kind(
    name="resale",
    problem=Resale,
    case=case.ResaleCase,
    build=case.build,
    solve=batch.one_or_many,
    result=result.ResaleResult,
    regrets=solved.regrets,
    solve_together=batch.solve_together,
    has_jumps=True,
)
