"""In-force illustrations: the samples, seeded layouts whose figures are known, and what is refused."""

import csv
import io
import random
from pathlib import Path
from typing import Any

import openpyxl
import pytest

import decide
from decide.cases.blocks import read_blocks
from decide.cases.illustrations import on_basis
from decide.cases.loading import load_case
from decide.commands.tables import table
from decide.kinds import build
from decide.service.page_illustration import illustration

FAULTS = Path(__file__).parents[2] / "faults"
PASTED = (FAULTS / "illustration_pasted.txt").read_text()
CURRENT = [62833, 65012, 66421, 66923, 66353, 64518, 61180, 56053, 48784, 38938, 25969, 9188]
GUARANTEED = [55805, 49815, 41692, 31026, 17301]
NAMES = {
    "guaranteed": ["Guaranteed", "GUARANTEED VALUES", "Guaranteed Assumptions", "Guaranteed at 3.00%"],
    "midpoint": ["Midpoint", "Mid-point", "Non-Guaranteed Midpoint"],
    "current": ["Current", "Non-Guaranteed", "Nonguaranteed Values", "Assumed", "Illustrated", "Current Charges*"],
}
HEADINGS = {
    "year": ["Year", "Policy Year", "End of Year", "Yr"],
    "age": ["Age", "Attained Age", "End of Year Age"],
    "premium": ["Premium", "Premium Outlay", "Annual Premium", "Planned Premium"],
    "account": ["Account Value", "Accumulation Value", "Policy Value", "Accum Value"],
    "cash": ["Surrender Value", "Cash Surrender Value", "Cash Value", "Net Surrender Value", "Cash Surr Value¹"],
    "benefit": ["Death Benefit", "Net Death Benefit", "Total Death Benefit"],
}


def figure(kind: str, basis: str, at: int) -> int:
    """Each is a straight line, so the years that are left out are known too."""
    rank = list(NAMES).index(basis) if basis else 0
    cash = 30_000 + 7000 * rank - 1000 * at
    return {"premium": 6000 + 100 * rank, "account": cash + 2500, "cash": cash, "benefit": 250_000 + 500 * rank * at}[
        kind
    ]


def layout(seed: int) -> tuple[bytes, dict[str, Any]]:
    """Return a file, and for each basis its premiums, benefits and cash values."""
    draw = random.Random(seed)
    form = ["csv", "aligned", "single", "aligned", "single", "csv", "tabs", "xlsx"][seed % 8]
    bases = draw.sample(list(NAMES), 3) if draw.random() < 0.4 else draw.sample(["guaranteed", "current"], 2)
    premium = draw.choice(["shared", "shared", "each", None])
    kinds = ["account"] * draw.randrange(2) + ["cash", "benefit"]
    kinds = ["premium"] * (premium == "each") + (kinds[::-1] if draw.random() < 0.2 else kinds)
    lead = draw.choice([["year"], ["year", "age"], ["age", "year"]]) + ["premium"] * (premium == "shared")
    columns = [(kind, "") for kind in lead] + [(kind, basis) for basis in bases for kind in kinds]
    words = {kind: draw.choice(choices).split() for kind, choices in HEADINGS.items()}
    depth, at_top = draw.randint(1, 3), draw.random() < 0.5
    stacks = []
    for kind, _ in columns:
        cut = max(len(words[kind]) - depth + 1, 1)
        parts = [" ".join(words[kind][:cut]), *words[kind][cut:]]
        stacks.append(parts + [""] * (depth - len(parts)) if at_top else [""] * (depth - len(parts)) + parts)
    names = [draw.choice(NAMES[basis]) if basis and kind == kinds[0] else "" for kind, basis in columns]
    head = [names, *map(list, zip(*stacks, strict=True))]
    lasts = {"guaranteed": 5, "midpoint": 10, "current": draw.choice([15, 20])}
    lapse, sign = draw.choice(["0", "-", "--", "", "Lapse", "Lapsed", "##"]), draw.choice(["", "$", "$ "])
    first, rows = draw.randint(1, 30), [["In-force illustration"], ["Current death benefit: $250,000"], [], *head]
    for at in [0, 1, 2, 3, 4, 5, 10, 15, 20] if draw.random() < 0.3 else range(21):
        row = []
        for kind, basis in columns:
            if kind in ("year", "age"):
                row.append(str(at + (first if kind == "year" else 72)))
            elif basis and at > lasts[basis]:
                row.append(lapse)
            else:
                row.append(f"{sign}{figure(kind, basis, at):,}" + draw.choice([""] * 20 + ["*", "†", "(1)"]))
        rows.append(row)
        if at in (4, 10):
            rows += [["Total", "30,000"], ["1 Current values are not guaranteed."], ["Page 2 of 3"], [], *head]
    expected = {}
    for basis in ("guaranteed", "current"):
        years = range(lasts[basis] + 1)
        paid = [figure("premium", basis if premium == "each" else "", at) for at in years] if premium else None
        expected[basis] = (paid, *([figure(kind, basis, at) for at in years] for kind in ("benefit", "cash")))
    return written(rows, form), expected


def written(rows: list[list[str]], form: str) -> bytes:
    if form == "xlsx":
        book, file = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.worksheets[0].append([int(n) if (n := cell.replace(",", "")).isdecimal() else cell for cell in row])
        book.save(file)
        return file.getvalue()
    if form in ("csv", "tabs"):
        text = io.StringIO()
        csv.writer(text, delimiter="," if form == "csv" else "\t").writerows(rows)
        return text.getvalue().encode()
    lines = ["".join(cell.rjust(25) for cell in row) for row in rows]
    return "\n".join(" ".join(line.split()) if form == "single" else line for line in lines).encode()


@pytest.mark.parametrize("seed", [*range(148), 1132, 1442])
def test_a_seeded_layout_gives_its_figures(seed: int) -> None:
    data, expected = layout(seed)
    printed = read_blocks(data, "made up")
    for basis, figures in expected.items():
        read = on_basis(printed, basis)
        assert (read.premiums, read.benefits, read.cash_values) == figures


@pytest.mark.parametrize(
    "text",
    [
        "Guaranteed Non-Guaranteed\nMidpoint Current\nYear Premium Surrender Death Surrender Death Surrender Death\n"
        "1 500 10 9,000 15 9,000 20 9,000\n2 500 Lapsed 5 9,000 30 8,000",
        "Year,Premium,Current CSV,Current DB,Guaranteed CSV,Guaranteed DB\n1,500,20,9000,10,9000\n2,500,30,8000,,",
        ",,Surrender value,,Death benefit,\nYear,Premium,Guaranteed,Current,Guaranteed,Current\n"
        "1,500,10,20,9000,9000\n2,500,0,30,0,8000",
        ",,,,Non-,\n,,Guaranteed,,Guaranteed,\nYear,Premium,Cash value,Death benefit,Cash value,Death benefit\n"
        "1,500,10,9000,20,9000\n2,500,0,0,30,8000",
        "Guaranteed\nCurrent\nPolicy\nYear\nPremium\nOutlay\nSurrender\nValue\nDeath\nBenefit\nSurrender\nValue\nDeath\n"
        "Benefit\n1 500 10 9,000 20 9,000\n2 500 0 0 30 8,000",
        "Year,Premium,Total premiums,Cash value,Surrender charge,Surrender value,Death benefit\n"
        "1,500,500,25,5,20,9000\n2,500,1000,33,3,30,8000",
        "Guaranteed Current\nYear Premium Cash Value Surrender Value Death Benefit Cash Value Surrender Value "
        "Death Benefit\n1 500 15 10 9,000 25 20 9,000\n2 500 0 0 0 33 30 8,000",
        "Guaranteed interest: 3%\nGuaranteed Assumptions Non-Guaranteed Assumptions\nBased on current charges\n"
        "Year Premium Surrender Death Surrender Death\n1 500 10 9,000 20 9,000\n2 500 Policy lapses 30 8,000",
        "Death benefit;Surrender value;Premium;Policy year\n9.000;20;500;1\n8.000;30;500;2",
        "Current and Guaranteed Values\nGuaranteed Current\nYear Premium Surrender Death Surrender Death\n"
        "1 500 10 9,000 20 9,000\n2 500 0 0 30 8,000",
        "Guaranteed Current\nYear Premium Surrender Death Surrender Death\n(1) (2) (3) (4) (5) (6)\n"
        "1 500.00 10 9,000 20 9,000\n2 500.00 N/A N/A 30 8,000\n1\nAge 100 0 0 0 0 0",
        ",,Guaranteed,,,,Current\nYear,Premium"
        + ",Surrender value,Death benefit,Net surrender value,Net death benefit" * 2
        + "\n1,500,15,9005,10,9000,25,9005,20,9000\n2,500,0,0,0,0,35,8005,30,8000",
    ],
    ids=range(12),
)
def test_other_ways_to_head_the_columns(text: str) -> None:
    read = on_basis(read_blocks(text.encode(), "made up"), "current")
    assert (read.premiums, read.cash_values, read.benefits) == ([500, 500], [20, 30], [9000, 8000])


def case(**policy: Any) -> dict[str, Any]:
    return {
        "problem": "advice",
        "policy": policy,
        "insured": {"age": 78, "sex": "female", "discount_rate": 0.03},
        "prognosis": {"life_expectancy_months": 60, "table": "soa:3266"},
        "household": {"savings": 120_000, "income": 52_000, "spending": 47_000},
    }


def policy_of(**keys: Any) -> Any:
    return build(case(**keys))[1].problem.policy


def shown(text: str, **keys: Any) -> dict[str, Any]:
    return illustration(load_case({"problem": "advice", "policy": {"illustration": {"text": text, **keys}}}))


@pytest.mark.parametrize("given", [{"source": str(FAULTS / "illustration.csv")}, {"text": PASTED}])
@pytest.mark.parametrize(("basis", "cash"), [("current", CURRENT), ("guaranteed", GUARANTEED)])
def test_the_samples_give_what_typing_does(given: dict[str, str], basis: str, cash: list[int]) -> None:
    years = len(cash)
    typed = policy_of(
        premium=[9000] * years,
        benefits=[400_000] * years,
        cash_values=[60_000, *cash],
        surrender_value=60_000,
        term_years_left=years,
    )
    assert vars(policy_of(illustration=given | {"basis": basis}, surrender_value=60_000)) == vars(typed)


@pytest.mark.parametrize(
    "keys",
    [
        {"benefit": 300_000},
        {"premium": 8000},
        {"benefits": [400_000, 1]},
        {"cash_values": [60_000]},
        {"term_years_left": 20},
        {"premium_years_left": 3},
        {"premium_growth": 0.03},
        {"account": {"value": 1, "cost_of_insurance": 1}},
    ],
)
def test_a_contradiction_names_both_keys(keys: dict[str, Any]) -> None:
    with pytest.raises(decide.CaseError, match=rf"policy\.{next(iter(keys))} .*policy\.illustration"):
        policy_of(illustration={"text": PASTED}, **keys)


def test_keys_that_agree_are_accepted() -> None:
    assert policy_of(illustration={"text": PASTED}, benefit=400_000, premium=9000, term_years_left=12).premium == 9000


def test_a_loan_comes_off_net_values_only_once() -> None:
    text = "Year,Premium,Loan balance,Net surrender value,Net death benefit\n9,100,1100,900,8900\n10,100,1210,890,8790"
    policy = policy_of(illustration={"text": text}, loan=1000, loan_rate=0.1, surrender_value=950)
    assert policy.cash_values == pytest.approx([1950, 2000, 2100])
    assert policy.benefits == pytest.approx([10_000, 10_000])
    with pytest.raises(decide.CaseError, match=r"policy\.loan is 0, but policy\.illustration"):
        policy_of(illustration={"text": text})


def test_a_no_lapse_guarantee_stays_in_force() -> None:
    text = "Current\nYear Premium Surrender Value Death Benefit\n1 500 40 9,000\n2 500 0 9,000\n5 500 - 9,000"
    said = shown(text)
    assert "policy years 3 to 4" in " ".join(said["answer"])
    assert "no-lapse" in said["answer"][-1]
    assert "without a lapse" in said["warnings"][0]
    assert policy_of(illustration={"text": text}).term_years_left is None


ROWS = "\n1 500 10 9,000 20 9,000\n2 500 13 9,000 24 9,000"
COLUMNS = "Year Premium Surrender Death Surrender Death"


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("", "no rows of years"),
        ("Age,Male,Female\n60,0.01,0.02\n61,0.02,0.03", "Age Male Female"),
        (COLUMNS + ROWS, "cannot be told"),
        (f"Current Assumed\n{COLUMNS}{ROWS}", "cannot be told"),
        (f"Guaranteed Current\n{COLUMNS}{ROWS}\n3 500 9,000 9,000", "which are missing"),
        (f"Guaranteed Current\n{COLUMNS}{ROWS}\n3 500 1 9,000 2O 9,000", "not a number"),
        (f"Guaranteed Current\n{COLUMNS}{ROWS}{ROWS}", "follows year"),
        (f"Guaranteed Current\n{COLUMNS}{ROWS}\nCurrent Guaranteed\n3 500 1 9,000 2 9,000", "another order"),
        (f"Current Guaranteed\n{COLUMNS}{ROWS}", "above the current"),
        ("1 " * 50_001, "limit is 100,000"),
    ],
    ids=range(10),
)
def test_what_is_unclear_is_refused(text: str, problem: str) -> None:
    with pytest.raises(decide.CaseError, match=problem) as refusal:
        shown(text)
    assert refusal.value.errors[0]["field"] == "policy.illustration"


def test_the_command_shows_either_basis(capsys: pytest.CaptureFixture[str]) -> None:
    table(str(FAULTS / "illustration.csv"))
    assert "62,833" in capsys.readouterr().out
    table(str(FAULTS / "illustration_pasted.txt"), basis="Guaranteed")
    assert "55,805" in capsys.readouterr().out
