"""A user's own problem, with one decision or with several objectives."""

from dataclasses import replace
from functools import partial

from decide.cases.fields import Section
from decide.cases.registry import Plugin
from decide.kinds.custom import case, result, solved
from decide.kinds.kind import Kind
from problems import Problem


def kind_of_class(cls: type) -> Kind:
    """Return the kind of a class that no case can name."""
    one_decision = issubclass(cls, Problem)
    return Kind(
        name=cls.__name__,
        problem=cls,
        case=Section,
        build=lambda sections, context: cls(),
        solve=solved.SolvedProblem if one_decision else solved.SolvedFront,
        result=result.DecisionResult if one_decision else result.FrontResult,
        regrets=solved.regrets if one_decision else None,
    )


def kind_of_plugin(plugin: Plugin) -> Kind:
    """Return the kind of a registered problem."""
    return replace(
        kind_of_class(plugin.cls),
        name=plugin.name,
        case=case.sections_of(plugin),
        build=partial(case.build, plugin),
        has_jumps=True,
    )
