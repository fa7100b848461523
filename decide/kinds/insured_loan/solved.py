"""The net premium of each kind of credit life cover, and the amortisation schedule."""

from dataclasses import asdict
from functools import cached_property
from typing import Any

import numpy as np

from decide.kinds.insured_loan import view
from decide.kinds.insured_loan.result import InsuredLoanResult
from decide.kinds.kind import Solved
from decide.kinds.variations import by_rate, varied_table
from decide.result import plain
from decide.views.document import Columns, Fact, Notation, Table
from problems import InsuredLoan
from problems.actuarial.tables import times
from problems.insured_loan import amortisation, covers_of


def _columns(say: Notation) -> Columns:
    return {"premium": ("Premium", say.money), "total": ("With the instalment", say.money)}


class SolvedLoan(Solved[InsuredLoan]):
    """Every cover that there are rates for."""

    shown_by = view
    only_solver = "closed-form", "an insured loan is priced by formula, with nothing to search for"

    @cached_property
    def result(self) -> InsuredLoanResult:
        loan = self.problem
        (instalment, balances, payouts), covers = amortisation(loan), covers_of(loan)
        premium, schedule = covers[loan.kind].premium, []
        for year, (balance, payout) in enumerate(zip(balances, payouts, strict=True), 1):
            due, interest = premium * (year <= (loan.premium_years or loan.years)), payout - balance
            repayment = {
                "balance": balance,
                "interest": interest,
                "principal": instalment - interest,
                "instalment": instalment,
            }
            schedule.append({"year": year, **repayment, "premium": due, "total": instalment + due, "payout": payout})
        figures = {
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
        return InsuredLoanResult(self, self.built.name, **plain(figures))

    def row(self) -> dict[str, Any]:
        return {key: getattr(self.result, key) for key in ("premium", "instalment", "total", "kind")}

    def main_table(self) -> Any:
        return self.result.schedule

    def facts(self, say: Notation) -> list[Fact]:
        loan = self.problem
        rates = " to ".join(dict.fromkeys(map(say.percent, (np.min(loan.loan_rate), np.max(loan.loan_rate)))))
        return [
            ("Loan", f"{say.money(loan.amount)} over {loan.years} years, at {rates}"),
            ("The insurer's rate", say.percent(loan.technical_rate)),
        ]

    def sensitivity(self, say: Notation) -> list[Table]:
        tables = {name: getattr(self.problem, name) for name in ("table", "cause_table", "diagnosis_table")}
        risks = {
            f"{factor:g} times all rates": {
                name: times(table, factor) for name, table in tables.items() if table is not None
            }
            for factor in (0.5, 1, 2)
        }
        by_price = by_rate(self, "With the technical rate, which prices the cover", "technical_rate", _columns(say))
        return [by_price, varied_table(self, "With the prognosis", risks, _columns(say))]
