"""What the page shows of an advice case, already in words. Only the page relies on these shapes."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any, TypeGuard

from decide.cases.errors import CaseError, fault
from decide.cases.loading import Case
from decide.cases.sections import date_as_text
from decide.kinds import build, kind_named_in
from decide.kinds.kind import How, Solved
from decide.notices import SLIPS, Coded
from decide.service import jobs
from decide.service.page_illustration import illustration
from decide.service.page_models import attitudes
from decide.studies.compare.run import compared
from decide.views.document import Document
from decide.views.report import as_pictures

#: A mend that the form does not offer.
_OF_A_FILE = re.compile(r", or issue_age, table and rate to compute it")
_FAIR_DEALS = (
    "Each point on the curve is a deal that cannot be made better for one side without costing the other.",
    "Nash is the deal at which the two sides' gains, multiplied together, are largest.",
    "Kalai–Smorodinsky is the deal that gives each side the same part of the most that it could hope to gain.",
)


def _check_kind(case: Case) -> None:
    if (name := kind_named_in(case.data).name) != "advice":
        raise fault("problem", f"is {name}, but this page is for advice; solve that case with the command")


def _advice(case: Case) -> Solved[Any]:
    _check_kind(case)
    try:
        kind, built = build(case)
    except CaseError as error:
        raise CaseError([{**each, "message": _OF_A_FILE.sub("", each["message"])} for each in error.errors]) from None
    solved = kind.solve(built, How())
    with kind.faults(built):
        solved.row()
    return solved


def _for_client(document: Document, pictures: Sequence[Any] = ()) -> dict[str, Any]:
    return {
        "answer": document.answer,
        "warnings": [text for text in (*document.warnings, *document.for_adviser) if not _is_a_doubt(text)],
        "notes": document.notes,
        "tables": [asdict(table.for_client()) for table in document.tables],
        "pictures": pictures,
    }


def _is_a_doubt(text: str) -> TypeGuard[Coded]:
    """Whether the form should show it at its field."""
    return isinstance(text, Coded) and text.code in SLIPS


def opened(case: Case) -> dict[str, Any]:
    """Return a file's case as JSON data. Its faults are left for the form to show."""
    _check_kind(case)
    text = json.dumps(case.data, default=lambda value: str(date_as_text(value)))
    return {"case": json.loads(text, parse_constant=str)}


def answer(case: Case) -> dict[str, Any]:
    """Return the advice with its doubts and questions, the plans that can be agreed on, and the means to make one."""
    solved = _advice(case)
    document, parts = solved.document(solved.rounded), solved.for_the_page().beside_the_answer()
    doubts = filter(_is_a_doubt, [*document.warnings, *document.for_adviser])
    return {
        **_for_client(replace(document, tables=[*document.tables, *parts.pop("tables")])),
        **parts,
        "doubts": [{"field": doubt.field, "text": str(doubt)} for doubt in doubts],
        "agreed": document.agreed,
    }


def charts(case: Case) -> dict[str, Any]:
    """Return the report's pictures."""
    solved = _advice(case)
    return {"pictures": as_pictures(solved.chart(solved.rounded))}


def models(case: Case) -> dict[str, Any]:
    """Return whether the attitudes to risk agree on today's step, and each one's plan."""
    _check_kind(case)
    comparison = compared(_with_a_preference(case))
    rows = {name: each.headline_row() for name, each in comparison.answers.items()}
    return _for_client(replace(attitudes(rows, comparison.own, comparison.rounded), warnings=[*comparison.left_out]))


def _with_a_preference(case: Case) -> Case:
    return case.changed({"preference": case.data.get("preference") or {"model": "expected-utility"}})


def negotiation(case: Case) -> dict[str, Any]:
    """Return the prices between which a sale today suits both sides, and where each offer lies."""
    solved = _advice(case)
    return _for_client(solved.for_the_page().room_to_negotiate())


def front(case: Case) -> dict[str, Any]:
    """Return the Pareto front of the deals that a buyer at the investor's rate could agree to."""
    solved = _advice(case)
    changes, opening = solved.for_the_page().front()
    if changes is None:
        return _for_client(Document("", opening))
    kind, built = build(_with_a_preference(case).changed(changes | {"negotiation.points": 40}))
    with kind.faults(built):
        bargain = kind.solve(built, How())
        document, pictures = bargain.document(solved.rounded), as_pictures(bargain.chart(solved.rounded), most=1)
    of_the_plan = [each for each in bargain.own_warnings(solved.rounded) if each.code == "plan-is-better"]
    already_said = {*built.warnings, *solved.warnings(), *of_the_plan}
    warnings = [each for each in document.warnings if each not in already_said]
    answer, notes = [*opening, *document.answer[:2]], _FAIR_DEALS if document.tables else ()
    return _for_client(replace(document, answer=answer, warnings=warnings, notes=notes), pictures)


def report(case: Case) -> dict[str, Any]:
    """Return the report, to download."""
    return {"page": jobs.report(case)}


PARTS: dict[str, jobs.Job] = {
    part.__name__: part for part in (opened, answer, charts, models, negotiation, front, illustration, report)
}
