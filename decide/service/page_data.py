"""What the page shows of an advice case, already in words. Only the page relies on these shapes."""

import json
import math
from dataclasses import asdict, replace
from typing import Any

from decide.cases.errors import fault
from decide.cases.loading import Case
from decide.cases.sections import date_as_text
from decide.kinds import build, kind_named_in
from decide.kinds.advice import words
from decide.kinds.advice.solved import SolvedAdvice
from decide.kinds.kind import How
from decide.kinds.selling.client import Choice
from decide.service import jobs
from decide.studies.compare.run import compared
from decide.views.document import Document, chance, money, spoken
from decide.views.report import as_pictures
from problems.advice import Route


def _check_kind(case: Case) -> None:
    if (name := kind_named_in(case.data).name) != "advice":
        raise fault("problem", f"is {name}, but this page is for advice; solve that case with the command")


def _advice(case: Case) -> SolvedAdvice:
    _check_kind(case)
    kind, built = build(case)
    solved = SolvedAdvice(built)
    with kind.faults(built):
        solved.row()
    return solved


def _for_client(document: Document) -> dict[str, Any]:
    tables = [asdict(table.for_client()) for table in document.tables]
    return {"answer": document.answer, "warnings": document.warnings, "notes": document.notes, "tables": tables}


def opened(case: Case) -> dict[str, Any]:
    """Return a file's case as JSON data. Its faults are left for the form to show."""
    _check_kind(case)
    text = json.dumps(case.data, default=lambda value: str(date_as_text(value)))
    return {"case": json.loads(text, parse_constant=str)}


def answer(case: Case) -> dict[str, Any]:
    """Return the advice, and the stops of a slider for each option that has a share to choose."""
    solved = _advice(case)
    with spoken(solved.cover_page().get("currency")):
        sliders = [_slider(solved, route, option["share"]) for route, option in solved.told if route.low < route.high]
        return _for_client(solved.document()) | {"sliders": sliders}


def _slider(solved: SolvedAdvice, route: Route, listed: float) -> dict[str, Any]:
    """Every whole percentage is worked out beforehand, so that the figures move with the hand."""
    whole = [each / 100 for each in range(math.ceil(100 * route.low), math.floor(100 * route.high) + 1)]
    shares = sorted({route.low, *whole, route.high, listed})
    options = solved.client.figures([Choice(route, share) for share in shares], priced=False)
    stops = [
        {
            "label": words.label(route, option) if option["share"] else "Keep the policy",
            "cash": money(option["proceeds"]),
            "heirs": money(option["heirs_keep"]),
            "lasts": words.lasts(option),
            "risk": chance(option["run_out_probability"]),
            "warning": words.drawbacks(option, solved.client.budget.cover.alive),
        }
        for option in options
    ]
    name = f"Sell to {route.name}" if route.way == "sale" else route.name[0].upper() + route.name[1:]
    return {"option": name, "start": shares.index(listed), "stops": stops}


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
    solved = _advice(case)
    route = next((route for route, _ in solved.entries if route.offer), None)
    changes = {
        "problem": "negotiation",
        "offers": None,
        "offer": route and _terms(route),
        "investor.discount_rate": solved.problem.investor_rate,
        "preference": case.data.get("preference") or {"model": "expected-utility"},
        "negotiation.points": 40,
    }
    kind, built = build(case.changed(changes))
    with kind.faults(built), spoken(built.cover_page.get("currency")):
        bargain = kind.solve(built, How())
        shown, pictures = _for_client(bargain.document()), as_pictures(bargain.chart(), most=1)
    whose = [f"This weighs the offer from {route.offer.name}."] if route and route.offer else []
    return shown | {
        "answer": [*whose, *shown["answer"]],
        "warnings": [text for text in shown["warnings"] if text not in built.warnings],
        "notes": shown["notes"][:1],
        "pictures": pictures,
    }


def _terms(route: Route) -> dict[str, Any]:
    offer = route.offer
    assert offer is not None
    if offer.cash is None:
        return {"price": offer.price, "commission": offer.commission, "minimum_share": offer.minimum_share}
    # A deal as quoted buys the share that the heirs do not retain, and the buyer pays every premium.
    return {
        "price": offer.cash / route.high,
        "share": route.high,
        "commission": offer.commission,
        "minimum_share": route.high if offer.retained_benefit else 0,
        "buyer_pays_all_premiums": bool(offer.retained_benefit),
    }


def report(case: Case) -> dict[str, Any]:
    """Return the report, to download."""
    return {"page": jobs.report(case)}


PARTS: dict[str, jobs.Job] = {part.__name__: part for part in (opened, answer, charts, models, negotiation, report)}
