import re
from pathlib import Path

import numpy as np
import pymort
import pytest
from pytest import approx

from problems.actuarial import soa_table
from problems.actuarial.soa import published

pytestmark = pytest.mark.filterwarnings("ignore:::pymort", "ignore:::importlib")
IDS = sorted(int(path.stem[1:]) for path in (Path(pymort.__file__).parent / "table_xml").glob("t*.xml"))


@pytest.mark.slow
def test_every_table_loads_right_or_is_refused_with_a_reason():
    loaded, reasons = 0, []
    for table_id in IDS:
        try:
            table = soa_table(table_id)
        except ValueError as error:
            reasons.append(str(error))
            continue
        loaded += 1
        assert not re.search("Termination|Projection|Claim|Factors|Persistency", published(table_id).content)
        assert table.rates(table.first_age)[-1] == 1
        if table_id % 20 == 0 and (values := pymort.MortXML.from_id(table_id).Tables[-1].Values.vals).max() <= 1:
            assert table.q == approx(values.loc[table.ages].to_numpy())
    assert loaded > 1600
    assert all(re.search("life table|abridged|choose one|generation|survivors.*rise", reason) for reason in reasons)


@pytest.mark.parametrize(
    ("table_id", "reason"),
    [
        (750, "Termination"),
        (900, "Projection Scale"),
        (3139, "factors"),
        (950, "not a life table"),
        (2965, "abridged"),
        (2829, "survivors .* rise"),
        (3123, "several parts"),
        (1501, "year"),
        (999_999, "no SOA table"),
    ],
)
def test_what_is_not_one_life_table_is_refused(table_id, reason):
    with pytest.raises(ValueError, match=reason):
        soa_table(table_id)


@pytest.mark.parametrize("table_id", [3265, 1447])  # the second counts its durations from 0
def test_select_rates_run_into_the_ultimate_ones(table_id):
    select, ultimate = (part.Values.vals for part in pymort.MortXML.from_id(table_id).Tables)
    row = select.loc[40].to_numpy()
    assert soa_table(table_id).rates(40, 40)[: len(row) + 1] == approx([*row, ultimate.loc[40 + len(row)]])


def test_select_rates_filed_by_attained_age():
    select = pymort.MortXML.from_id(2362).Tables[0].Values.vals
    assert soa_table(2362).rates(60, 60)[:5] == approx([select.loc[60 + year, 1 + year] for year in range(5)])


def test_a_table_of_survivors_and_one_padded_with_zeros():
    assert soa_table(2759).q[0] == approx(1 - 431 / 513)
    assert np.all(soa_table(364).rates(90, 90) > 0)
    assert soa_table(2360).rates(60, 60)[:2] == approx([0.005774, 0.008680])  # AM92, as the CMI prints it


@pytest.mark.parametrize("table_id", [3601, 3602, 3603, 3604])
def test_ultimate_rates_that_are_filed_by_age_at_issue(table_id):
    table = soa_table(table_id)
    assert (table.first_age, table.rates(60)[0]) == (15, pymort.MortXML.from_id(table_id).Tables[1].Values.vals.loc[45])
    assert soa_table(3601).rates(60)[0] == soa_table(363).rates(60)[0] == 0.01189


@pytest.mark.parametrize("table_id", [352, 353, 354, 355, 357, 359])
def test_select_rates_for_groups_of_ages_leave_the_ultimate_ones(table_id):
    table = soa_table(table_id)
    assert table.rates(60, 60)[0] == pymort.MortXML.from_id(table_id).Tables[-1].Values.vals.loc[60]
    assert "groups of ages" in table.warnings[0]


def test_parts_years_and_generations_can_be_chosen_in_python():
    assert soa_table(3123, sheet=2).rates(50)[0] == 0.004064
    assert soa_table(1501, year=2007).q == approx(
        pymort.MortXML.from_id(1501).Tables[0].Values.vals.loc[:, 2007].to_numpy()
    )
    for table_id in (1577, 1578):
        alive = published(table_id).parts[0].values
        assert soa_table(table_id, year=1960).rates(65)[0] == approx(1 - alive[66, 1960] / alive[65, 1960])
