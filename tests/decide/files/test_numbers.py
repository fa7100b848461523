import pytest
from pytest import approx

from decide.files.cells.numbers import Numbers, age_band


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1 234,5", 1234.5),
        ("1\u00a0234\u00a0567", 1_234_567),
        ("1'234.50", 1234.5),
        ("12,34,567", 1_234_567),
        ("$1,000,000", 1e6),
        ("500 zł", 500),
        ("R$ 21.654,58", 21_654.58),
        ("(250)", -250),
        ("−$5", -5),
        ("0,012", 0.012),
        ("2,5 %", 0.025),
        ("12‰", 0.012),
        ("1.5E-3", 0.0015),
        (" .5 ", 0.5),
    ],
)
def test_numbers_as_people_write_them(text, number):
    assert Numbers(None)(text) == approx(number)


@pytest.mark.parametrize(
    "text", ["", "nan", "inf", "1e999", "1,2,3", "1 2", "12abc", "1_000", "--1", "1.2.3", ".", "1M", True, None]
)
def test_what_is_no_number_is_refused(text):
    with pytest.raises(ValueError, match=r"^is "):
        Numbers(None)(text)


def test_an_ambiguous_number_is_settled_by_its_file_or_refused():
    assert Numbers.judged_by(["1,234", "2,000,000"], None, True)("1,234") == 1234
    assert Numbers.judged_by(["1,234", "0,5"], None, True)("1,234") == 1.234
    assert Numbers.judged_by(["1.234", "0,5"], None, False)("1.234") == 1234
    assert Numbers.judged_by(["1,234"], "point", True)("1,234") == 1234
    for text, point_is_usual in (("1,234", True), ("1.234", False)):
        with pytest.raises(ValueError, match="--decimal"):
            Numbers.judged_by([text], None, point_is_usual)(text)


def test_ages_and_bands():
    cells = (65, 65.0, " 110+", "100 and over", "01-04", "<1", "65.5", "Source: ONS")
    assert [age_band(cell) for cell in cells] == [
        (65, 65),
        (65, 65),
        (110, float("inf")),
        (100, float("inf")),
        (1, 4),
        (0, 0),
        None,
        None,
    ]


@pytest.mark.parametrize(
    "cells", [["1", "", "2"], [""], ["1", "9" * 30], ["1.5", "."], [1, True], [1.0, None], [1, "2"]]
)
def test_a_column_with_an_odd_cell_is_left_to_be_read_cell_by_cell(cells):
    assert Numbers("point").all_plain(cells) is None
