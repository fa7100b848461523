"""A user's own problem, with one decision or with several objectives."""

from decide.cases.fields import Section
from decide.kinds.custom import solved
from decide.kinds.kind import Kind
from problems import Problem


def kind_of_class(cls: type) -> Kind:
    """Return the kind of a class that no case can name."""
    one_decision = issubclass(cls, Problem)
    return Kind(
        name=cls.__name__,
        problem=cls,
        case=Section,
        build=lambda case, context: cls(),
        solve=solved.SolvedProblem if one_decision else solved.SolvedFront,
        regrets=solved.regrets if one_decision else None,
    )
