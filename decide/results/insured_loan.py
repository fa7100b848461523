"""The result for an insured loan."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from decide.results.base import Result
from decide.results.variations import Columns, by_rate, varied_table
from decide.views import insured_loan
from decide.views.document import Document, Table, money
from problems.actuarial.tables import times
from problems.insured_loan import amortisation, covers_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS: Columns = {"premium": ("Premium", money), "total": ("With the instalment", money)}


class InsuredLoanResult(Result):
    """The premium of each cover, and the schedule of the chosen one."""

    _name = "insured-loan"
    _method = insured_loan.METHOD

    def _figures(self) -> dict[str, Any]:
        loan = self._problem
        (instalment, balances, payouts), covers = amortisation(loan), covers_of(loan)
        premium, schedule = covers[loan.kind].premium, []
        for year, (balance, payout) in enumerate(zip(balances, payouts, strict=True), 1):
            due, interest = premium * (year <= loan.premium_years), payout - balance
            repayment = {
                "balance": balance,
                "interest": interest,
                "principal": instalment - interest,
                "instalment": instalment,
            }
            schedule.append({"year": year, **repayment, "premium": due, "total": instalment + due, "payout": payout})
        return {
            "premium": premium,
            "instalment": instalment,
            "total": instalment + premium,
            "kind": loan.kind,
            "premium_years": loan.premium_years,
            "covers": {
                kind: {**asdict(cover), "saving": covers["death"].premium - cover.premium}
                for kind, cover in covers.items()
            },
            "schedule": schedule,
        }

    def _document(self) -> Document:
        return insured_loan.describe(self.to_dict())

    def _figure(self) -> "Figure":
        return insured_loan.draw(self.to_dict())

    def _sensitivity(self) -> list[Table]:
        tables = {name: getattr(self._problem, name) for name in ("table", "cause_table", "diagnosis_table")}
        risks = {
            f"{factor:g} times all rates": {
                name: times(table, factor) for name, table in tables.items() if table is not None
            }
            for factor in (0.5, 1, 2)
        }
        by_price = by_rate(self, "With the technical rate, which prices the cover", "technical_rate", _COLUMNS)
        return [by_price, varied_table(self, "With the prognosis", risks, _COLUMNS)]
