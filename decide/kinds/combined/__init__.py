"""Equity release: a reverse annuity contract combined with critical illness insurance."""

from decide.kinds.combined import case, result, solved
from decide.kinds.kind import Kind
from problems import Combined

KIND = Kind(
    name="combined",
    problem=Combined,
    case=case.CombinedCase,
    build=case.build,
    solve=solved.SolvedCombined,
    result=result.CombinedResult,
    regrets=solved.regrets,
    has_jumps=True,
)
