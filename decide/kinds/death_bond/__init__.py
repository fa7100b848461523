"""A death bond: a policy that is bought at its net premium reserve, and made reduced paid-up."""

from decide.kinds.death_bond import case, result, solved
from decide.kinds.kind import Kind
from problems import DeathBond

KIND = Kind(
    name="death-bond",
    problem=DeathBond,
    case=case.DeathBondCase,
    build=case.build,
    solve=solved.SolvedDeathBond,
    result=result.DeathBondResult,
)
