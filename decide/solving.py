"""From a case or a problem to its result."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypedDict, Unpack, overload

from decide.kinds import build
from decide.kinds.kind import How
from decide.result import Result
from decide.solvers.dispatch import check_solver
from preferences.arrays import whole
from problems import Advice, Combined, DeathBond, InsuredLoan, MultiObjectiveProblem, Negotiation, Problem, Resale

if TYPE_CHECKING:
    from decide.kinds.advice.result import AdviceResult
    from decide.kinds.combined.result import CombinedResult
    from decide.kinds.custom.result import DecisionResult, FrontResult
    from decide.kinds.death_bond.result import DeathBondResult
    from decide.kinds.insured_loan.result import InsuredLoanResult
    from decide.kinds.negotiation.result import NegotiationResult
    from decide.kinds.resale.result import ResaleResult


class _Keywords(TypedDict, total=False):
    prove: bool
    seed: int | None


# These only tell a type checker which result belongs to which problem.
@overload
def solve(case: Resale, solver: str = ..., **how: Unpack[_Keywords]) -> ResaleResult: ...  # type: ignore[overload-overlap]
@overload
def solve(case: Advice, solver: str = ..., **how: Unpack[_Keywords]) -> AdviceResult: ...
@overload
def solve(case: Negotiation, solver: str = ..., **how: Unpack[_Keywords]) -> NegotiationResult: ...
@overload
def solve(case: Combined, solver: str = ..., **how: Unpack[_Keywords]) -> CombinedResult: ...  # type: ignore[overload-overlap]
@overload
def solve(case: DeathBond, solver: str = ..., **how: Unpack[_Keywords]) -> DeathBondResult: ...
@overload
def solve(case: InsuredLoan, solver: str = ..., **how: Unpack[_Keywords]) -> InsuredLoanResult: ...
@overload
def solve(case: Problem, solver: str = ..., **how: Unpack[_Keywords]) -> DecisionResult: ...
@overload
def solve(case: MultiObjectiveProblem, solver: str = ..., **how: Unpack[_Keywords]) -> FrontResult: ...
@overload
def solve(case: object, solver: str = ..., **how: Unpack[_Keywords]) -> Result: ...
def solve(case: object, solver: str = "auto", *, prove: bool = False, seed: int | None = None) -> Result:
    """Solve a case.

    Parameters
    ----------
    case
        The path of a TOML or JSON case, a dict of the same shape, or a problem object.
    solver
        "auto", "closed-form", "piecewise", "convex" or "nsga2". The first takes the quickest that applies.
    prove
        Also find `upper_bound`, a value that no decision exceeds.
    seed
        For NSGA-II and for a pool's scenarios. Without one, the answer is still the same each time.

    Returns
    -------
    Result
        Of the class for that kind of case, such as `AdviceResult`.

    Raises
    ------
    CaseError
        For a fault of the case; its `errors` give each dotted key and what to change.
    ValueError
        For a fault of a problem object, or a solver that does not apply.

    Examples
    --------
    The base case of Dębicka and Heilpern (2020):

    >>> case = {
    ...     "problem": "resale",
    ...     "policy": {"benefit": 100, "premium": 1.4817},
    ...     "insured": {"discount_rate": "2%"},
    ...     "prognosis": {"illness": "lung-cancer"},
    ...     "offer": {"price": 80},
    ...     "preference": {"model": "prospect"},
    ... }
    >>> round(decide.solve(case).share, 3)
    0.302
    """
    check_solver(solver)
    how = How(solver, prove, None if seed is None else whole("seed", seed, most=2**32 - 1))
    kind, built = build(case)
    with kind.faults(built):
        return kind.solve(built, how).result
