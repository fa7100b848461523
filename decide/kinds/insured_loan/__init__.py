"""Credit life insurance: an amortising loan with decreasing term cover against death or critical illness."""

from decide.kinds.insured_loan import case, result, solved
from decide.kinds.kind import Kind
from problems import InsuredLoan

KIND = Kind(
    name="insured-loan",
    problem=InsuredLoan,
    case=case.InsuredLoanCase,
    build=case.build,
    solve=solved.SolvedLoan,
    result=result.InsuredLoanResult,
)
