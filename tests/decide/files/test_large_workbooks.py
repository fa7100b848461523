"""A large workbook takes a quicker reader, and must read as a small one does."""

import datetime
import io
import zipfile

import openpyxl
import pytest
import xlsxwriter

from decide.files.cells.numbers import Proportion
from decide.files.cells.sheets import candidate_sheets
from decide.files.writing import write_rows
from support import FAULTS

ROWS = [
    ["id", " padded ", "Łódź & <b>", "=1+1", "<r>a</r>"],
    ["007", 12, 1.5, True, datetime.date(2026, 3, 1)],
    [None, 0, -2e20, datetime.datetime(2026, 3, 1, 12, 30), datetime.time(8)],
]


@pytest.fixture(autouse=True)
def _every_workbook_is_large(monkeypatch):
    monkeypatch.setattr("decide.files.cells.calamine.LARGE", 0)


def rows_of(data):
    return [list(sheet.rows()) for sheet in candidate_sheets(data, "book.xlsx") if not sheet.hidden]


def written(fill):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        fill(book, book.add_worksheet())
    return file.getvalue()


def test_what_we_write_reads_back_the_same_by_either_reader(tmp_path, monkeypatch):
    write_rows(path := tmp_path / "book.xlsx", ROWS)
    assert openpyxl.load_workbook(path).active["D1"].data_type == "s"
    with monkeypatch.context() as patch:
        patch.delattr(openpyxl, "load_workbook")
        assert rows_of(path.read_bytes()) == [ROWS]
    monkeypatch.setattr("decide.files.cells.calamine.LARGE", 10**9)
    assert rows_of(path.read_bytes()) == [ROWS]


def test_margins_gaps_hidden_sheets_and_saved_formulas(monkeypatch):
    def fill(book, sheet):
        sheet.write_row("C3", ["id", "", 2])
        sheet.write_formula("C5", "=E3*2", value=4)
        book.add_worksheet().hide()
        book.add_worksheet()

    monkeypatch.delattr(openpyxl, "load_workbook")
    assert rows_of(written(fill)) == [[[], [], [None, None, "id", None, 2], [], [None, None, 4]], []]


@pytest.mark.parametrize(("style", "read"), [("0%", Proportion(7)), ("0.0 %", Proportion(7)), ("000", "007")])
def test_a_format_that_changes_a_value_is_seen(style, read):
    [[[cell]]] = rows_of(written(lambda book, sheet: sheet.write("A1", 7, book.add_format({"num_format": style}))))
    assert (cell, type(cell)) == (read, type(read))


def test_an_error_or_an_unsaved_formula_is_no_empty_cell():
    assert rows_of(written(lambda _, sheet: sheet.write_formula("A1", "=1/0", value="#DIV/0!"))) == [[["#DIV/0!"]]]
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = "=2*3"
    book.save(file)
    assert rows_of(file.getvalue()) == [[["=2*3"]]]


@pytest.mark.parametrize("far", ["XFD1048576", "ZZ1048576"])
def test_a_stray_cell_far_away_does_not_fill_the_memory(far):
    [sheet] = candidate_sheets(written(lambda _, sheet: [sheet.write(at, 1) for at in ("A1", far)]), "book.xlsx")
    assert next(sheet.rows()) == [1]


def test_every_type_of_cell_reads_the_same_by_either_reader(monkeypatch):
    cells = [
        ("a\r\nb\tc", None, "a\r\nb\tc"),
        (4000123456789012, None, 4000123456789012),
        (1e-7, "0.00E+00", 1e-7),
        (12.0, "#,##0.00", 12),
        (False, None, False),
        (46082, "d mmm yy", datetime.date(2026, 3, 1)),
        (20190315, "yyyy-mm-dd", 20190315),
        (-5, "yyyy-mm-dd", -5),
        (1.5, "[h]:mm:ss", datetime.timedelta(hours=36)),
        (2e9, "[h]:mm:ss", 2_000_000_000),
    ]

    def fill(book, sheet):
        for at, (value, style, _) in enumerate(cells):
            sheet.write(0, at, value, style and book.add_format({"num_format": style}))

    expected = [(read, type(read)) for *_, read in cells]
    for large in (10**9, 0):
        monkeypatch.setattr("decide.files.cells.calamine.LARGE", large)
        assert [(cell, type(cell)) for cell in rows_of(written(fill))[0][0]] == expected
        monkeypatch.delattr(openpyxl, "load_workbook", raising=False)


def edited(data, old, new):
    source, packed = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    with zipfile.ZipFile(packed, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return packed.getvalue()


def test_a_0_that_was_calculated_stays():
    data = written(lambda _, sheet: sheet.write_formula("A1", "=1-1"))
    assert (rows_of(data), rows_of(edited(data, b' fullCalcOnLoad="1"', b""))) == ([[["=1-1"]]], [[[0]]])


def test_an_ods_shows_its_percentages_and_cannot_fill_the_memory():
    data, cell = (FAULTS / "file_open_format.ods").read_bytes(), b'office:value-type="float" office:value="4000"'
    premium = rows_of(edited(data, cell, cell.replace(b"float", b"percentage")))[0][3][2]
    assert (premium, type(premium)) == (4000, Proportion)
    with pytest.raises(ValueError, match="stray cells"):
        rows_of(edited(data, b"<table:table-row>", b'<table:table-row table:number-rows-repeated="900000">'))
