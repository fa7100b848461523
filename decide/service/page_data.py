"""What the page shows of an advice case, already in words. Only the page relies on these shapes."""

import json
from dataclasses import asdict, replace
from typing import Any

from decide.cases.errors import fault
from decide.cases.loading import Case
from decide.cases.sections import date_as_text
from decide.kinds import build, kind_named_in
from decide.kinds.kind import How, Solved
from decide.service import jobs
from decide.studies.compare.run import compared
from decide.views.document import Document, spoken
from decide.views.report import as_pictures


def _check_kind(case: Case) -> None:
    if (name := kind_named_in(case.data).name) != "advice":
        raise fault("problem", f"is {name}, but this page is for advice; solve that case with the command")


def _advice(case: Case) -> Solved[Any]:
    _check_kind(case)
    kind, built = build(case)
    solved = kind.solve(built, How())
    with kind.faults(built):
        solved.row()
    return solved


def _for_client(document: Document) -> dict[str, Any]:
    tables = [asdict(table.for_client()) for table in document.tables]
    warnings = [*document.warnings, *document.for_adviser]
    return {"answer": document.answer, "warnings": warnings, "notes": document.notes, "tables": tables}


def opened(case: Case) -> dict[str, Any]:
    """Return a file's case as JSON data. Its faults are left for the form to show."""
    _check_kind(case)
    text = json.dumps(case.data, default=lambda value: str(date_as_text(value)))
    return {"case": json.loads(text, parse_constant=str)}


def answer(case: Case) -> dict[str, Any]:
    """Return the advice and its questions, the plans that can be agreed on, and a slider for each share."""
    solved = _advice(case)
    with spoken(solved.cover_page().get("currency")):
        document, parts = solved.document(), solved.for_the_page()
        return _for_client(document) | {
            "questions": parts.questions,
            "agreed": document.agreed,
            "choices": parts.choices(),
            "sliders": parts.sliders(),
        }


def charts(case: Case) -> dict[str, Any]:
    """Return the report's pictures."""
    solved = _advice(case)
    with spoken(solved.cover_page().get("currency")):
        return {"pictures": as_pictures(solved.chart())}


def models(case: Case) -> dict[str, Any]:
    """Return each model's advice, and the safest choice across them."""
    _check_kind(case)
    comparison = compared(case)
    with spoken(comparison.cover_page().get("currency")):
        document = comparison.document()
    advice = replace(document.tables[0], technical=["Value", "Equivalent price"])
    return _for_client(Document(document.title, document.answer, [advice], comparison.left_out))


def negotiation(case: Case) -> dict[str, Any]:
    """Return the deals that a buyer at the investor's rate could agree to, with the best offer among them."""
    changes, whose = _advice(case).for_the_page().negotiation()
    changes |= {"preference": case.data.get("preference") or {"model": "expected-utility"}, "negotiation.points": 40}
    kind, built = build(case.changed(changes))
    with kind.faults(built), spoken(built.cover_page.get("currency")):
        bargain = kind.solve(built, How())
        shown, pictures = _for_client(bargain.document()), as_pictures(bargain.chart(), most=1)
    return shown | {
        "answer": [*whose, *shown["answer"]],
        "warnings": [text for text in shown["warnings"] if text not in built.warnings],
        "notes": shown["notes"][:1],
        "pictures": pictures,
    }


def report(case: Case) -> dict[str, Any]:
    """Return the report, to download."""
    return {"page": jobs.report(case)}


PARTS: dict[str, jobs.Job] = {part.__name__: part for part in (opened, answer, charts, models, negotiation, report)}
