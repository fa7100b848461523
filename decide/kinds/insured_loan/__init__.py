"""A loan that is insured against death or illness."""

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
