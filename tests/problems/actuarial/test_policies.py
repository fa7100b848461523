import pytest
from pytest import approx

from problems.actuarial import LifeTable, WholeLife, soa_table

STANDARD = LifeTable.from_makeham(0.00022, 2.7e-6, 1.124)


@pytest.mark.parametrize(("issue_age", "premium", "reserve"), [(20, 1.4817, 59.200), (55, 4.2057, 14.254)])
def test_the_premiums_and_reserves_of_the_2020_paper(issue_age, premium, reserve):
    contract = WholeLife(soa_table(2871), issue_age, 0.01, 100)
    assert contract.premium == approx(premium, abs=0.001)
    assert contract.reserve(60) == approx(reserve, abs=0.005)


@pytest.mark.parametrize(
    ("table", "premiums"), [(2871, [0.01481482, 0.01532241, 0.01896072]), (2872, [0.01204897, 0.01285290, 0.01680619])]
)
def test_table_1_of_the_2017_paper(table, premiums):
    ours = [WholeLife(soa_table(table), 20, 0.01, premium_years=years).premium for years in (80, 60, 40)]
    assert ours == approx(premiums, rel=3e-4)


def test_the_standard_ultimate_table():
    contract = WholeLife(STANDARD, 20, 0.05)
    assert contract.annuity(20) == approx(19.9664, abs=5e-5)
    assert contract.insurance(20) == approx(0.04922, abs=5e-6)
    assert WholeLife(STANDARD, 40, 0).reserve(50) == approx(0.2071, abs=5e-5)


def test_the_last_age_is_closed_so_no_death_is_dropped():
    contract = WholeLife(LifeTable([0.1, 0.2, 0.3], 60), 60, 0)
    assert contract.insurance(60) == approx(1)
    assert contract.annuity(60) == approx(1 + 0.9 + 0.72)


def test_a_policy_whose_premiums_have_ended_is_fully_paid_up():
    assert WholeLife(STANDARD, 30, 0.03, 100, premium_years=20).paid_up_benefit(55) == approx(100)


def test_time_since_selection_counts():
    table = LifeTable([0.3, 0.4, 0.5, 0.6], 60, select={60: [0.1, 0.2], 61: [0.15, 0.25]})
    assert table.rates(61, 60) == approx([0.2, 0.5, 1])
    assert table.rates(61, 61) == approx([0.15, 0.25, 1])
    assert table.rates(61) == approx([0.4, 0.5, 1])
    assert WholeLife(table, 60, 0).annuity(61) == approx(1 + 0.8 + 0.4)


def test_survivors_give_rates():
    assert LifeTable.from_survivors([1000, 900, 450, 0, 0], 70).q == approx([0.1, 0.5, 1])


def test_tables_cannot_be_changed_through_each_other():
    with pytest.raises(ValueError, match="read-only"):
        soa_table(885).q[0] = 0.5


@pytest.mark.parametrize("age", [4, 116])
def test_an_age_outside_the_table_is_refused(age):
    with pytest.raises(ValueError, match=f"age {age} is outside .* 5 to 115"):
        WholeLife(soa_table(885), age, 0.02)
