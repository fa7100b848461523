"""From a case or a problem to its result."""

from typing import Any

from decide.cases.building import Built, build
from decide.cases.loading import load_case
from decide.results.base import Options, Result
from decide.results.combined import CombinedResult
from decide.results.death_bond import DeathBondResult
from decide.results.decision import DecisionResult
from decide.results.front import FrontResult
from decide.results.insured_loan import InsuredLoanResult
from decide.results.negotiation import NegotiationResult
from decide.results.pool import PoolResult
from decide.results.resale import ResaleBatch, ResaleResult
from decide.solvers.dispatch import SOLVERS
from decide.solvers.objective import NotApplicableError
from preferences.arrays import whole
from preferences.batch import has_arrays
from problems import Combined, DeathBond, InsuredLoan, MultiObjectiveProblem, Negotiation, Problem, Resale
from problems.pool import Pool

_RESULTS: dict[type, type[Result]] = {
    Resale: ResaleResult,
    Negotiation: NegotiationResult,
    Combined: CombinedResult,
    DeathBond: DeathBondResult,
    InsuredLoan: InsuredLoanResult,
    Pool: PoolResult,
    Problem: DecisionResult,
    MultiObjectiveProblem: FrontResult,
}
# Problems that have one route, its solver's name, and why no other applies.
_ONE_ROUTE = {
    DeathBondResult: ("closed-form", "a death bond is priced by formula, with nothing to search for"),
    InsuredLoanResult: ("closed-form", "an insured loan is priced by formula, with nothing to search for"),
    PoolResult: ("convex", "a pool is a linear program in many shares"),
    FrontResult: ("nsga2", "the problem has several objectives"),
}


def solve(case: Any, solver: str = "auto", *, prove: bool = False, seed: int | None = None) -> Result:
    """Solve a case.

    Parameters
    ----------
    case
        The path of a TOML or JSON case, a dict of the same shape, or a problem object.
    solver : "auto", "closed-form", "piecewise", "convex" or "nsga2"
    prove
        Also find `upper_bound`, a value that no decision exceeds.
    seed
        For NSGA-II and for a pool's scenarios. Without one, the answer is still the same each time.

    Raises
    ------
    ValueError
        For bad input, or a solver that does not apply; the message says what to change.
    """
    check_solver(solver)
    return result_of(
        built_from(case), Options(solver, prove, None if seed is None else whole("seed", seed, most=2**32 - 1))
    )


def check_solver(solver: str) -> None:
    """Refuse an unknown solver."""
    if solver not in SOLVERS:
        raise ValueError(f"solver is {solver!r}; give one of {', '.join(SOLVERS)}")


def is_problem(case: Any) -> bool:
    """Return whether `case` is a problem object already."""
    return isinstance(case, tuple(_RESULTS))


def built_from(case: Any) -> Built:
    """Return the problem of anything that `solve` takes."""
    if not is_problem(case):
        return build(load_case(case))
    return Built(case._as_it_stands() if isinstance(case, Problem) else case)


def result_of(built: Built, options: Options) -> Result:
    """Solve a problem with the result that belongs to it."""
    kind = next(result for problem, result in _RESULTS.items() if isinstance(built.problem, problem))
    if isinstance(built.problem, Problem) and type(built.problem) not in _RESULTS:
        kind = DecisionResult  # a subclass may have changed the flows that our figures describe
    if kind is ResaleResult and has_arrays(built.problem):
        kind = ResaleBatch
    if kind in _ONE_ROUTE and options.solver not in ("auto", _ONE_ROUTE[kind][0]):
        raise NotApplicableError(options.solver, _ONE_ROUTE[kind][1])
    if options.prove and not isinstance(built.problem, Problem):
        raise ValueError("a proof is for a problem of one decision, such as resale or combined; leave it out")
    return kind(built, options)
