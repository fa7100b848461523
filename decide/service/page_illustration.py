"""What the page shows of a pasted illustration, before it counts."""

from dataclasses import asdict
from typing import Any

from decide.cases.context import Context, required
from decide.cases.fields import Section
from decide.cases.illustrations import read_illustration
from decide.cases.loading import Case
from decide.cases.sections import IllustrationSection, Person
from decide.cases.validation import validated

_KEY = "policy.illustration"


class _Policy(Section):
    illustration: str | IllustrationSection


class _Pasted(Section):
    policy: _Policy


def illustration(case: Case) -> dict[str, Any]:
    """Return what was read of the policy's illustration. The rest of the case may still be missing."""
    policy = case.data.get("policy")
    given = required(policy.get("illustration") if isinstance(policy, dict) else None, _KEY, "paste its table")
    section = validated({"policy": {"illustration": given}}, _Pasted).policy.illustration
    document = read_illustration(section, Context(case.folder, Person(), ()), _KEY).document()
    tables = [{key: value for key, value in asdict(table).items() if key != "technical"} for table in document.tables]
    return {"answer": document.answer, "warnings": document.warnings, "tables": tables}
