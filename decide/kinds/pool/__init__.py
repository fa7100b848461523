"""A life settlement portfolio: which shares of which policies to buy with a budget."""

from decide.kinds.kind import Kind
from decide.kinds.pool import case, result, solved
from problems.pool import Pool

KIND = Kind(
    name="pool", problem=Pool, case=case.PoolCase, build=case.build, solve=solved.SolvedPool, result=result.PoolResult
)
