"""What a household should do with a life policy."""

from decide.kinds.advice import case, result, solved
from decide.kinds.advice.regrets import regrets
from decide.kinds.kind import Kind
from problems import Advice

KIND = Kind(
    name="advice",
    problem=Advice,
    case=case.AdviceCase,
    build=case.build,
    solve=solved.SolvedAdvice,
    result=result.AdviceResult,
    regrets=regrets,
    has_jumps=True,
)
