from datetime import date, datetime
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from guarantee.core.errors import InputError
from guarantee.core.fields import Field
from guarantee.tables.cells.values import Notation, parse_column, parse_value


def field(kind):
    choices = {"single": ("single-employer", "1"), "A": (), "A-": ()} if kind == "choice" else {}
    return Field("x", kind, "X", choices=choices, minimum=None)


@pytest.mark.parametrize(
    ("kind", "given_value", "expected"),
    [
        ("money", "1,000,000", "1000000"),
        ("money", "$1,234.50", "1234.50"),
        ("money", "1\u202f234\u00a0567 €", "1234567"),
        ("money", "1'234.5", "1234.5"),
        ("money", "５,０００원", "5000"),
        ("money", "(1,200)", "-1200"),
        ("money", "−£3", "-3"),
        ("money", "1.0E+07", "10000000"),
        ("money", "1.005", "1.005"),
        ("money", "99,999,999,999,999.99", "99999999999999.99"),
        ("money", 1048576.10, "1048576.1"),
        ("money", 0.1 + 0.2, "0.3"),
        ("money", "-0", "0"),
        ("count", "1200.0", "1200"),
        ("count", 7, "7"),
        ("share", "0.3%", "0.003"),
        ("rate", "105 %", "1.05"),
        ("rate", Decimal("1.05"), "1.05"),
    ],
)
def test_numbers_are_exact(kind, given_value, expected):
    assert str(parse_value(field(kind), given_value)) == expected


@pytest.mark.parametrize(
    ("kind", "value", "cause"),
    [
        ("money", "inf", "not a number"),
        ("money", float("inf"), "not a finite number"),
        ("money", Decimal("NaN"), "not a finite number"),
        ("money", "1e999999", "too large"),
        ("money", "1e-999999", "too close to zero"),
        ("money", 10**16, "too large"),
        ("money", "12,34", "not a number"),
        ("money", "1_000", "not a number"),
        ("money", "100²", "not a number"),
        ("money", "5%", "percentage"),
        ("money", True, "not a number"),
        ("money", "", "a value is needed"),
        ("count", "2.5", "whole number"),
        ("share", "1.5", "write 1.5%"),
        ("date", "03/04/2024", "ambiguous"),
        ("date", "2023-02-29", "no such date"),
        ("date", "2023", "not a date"),
        ("flag", "maybe", "yes or no"),
        ("choice", "double", "one of single"),
        ("choice", "A+", "one of single"),
    ],
)
def test_refusals_give_the_cause(kind, value, cause):
    with pytest.raises(InputError, match=cause):
        parse_value(field(kind), value)


@pytest.mark.parametrize(
    "value",
    [
        *(19850317, "850317", "1985.03.17", "1985. 3. 17.", "1985/3/17", "85.03.17"),
        *("17 March 1985", "17-Mar-85", "March 17th, 1985", "17MAR1985", "1985년 3월 17일"),
        *("17/03/1985", "3/17/1985 12:00:00 AM", "1985-03-17T00:00:00Z", datetime(1985, 3, 17)),
    ],
)
def test_date_spellings(value):
    assert parse_value(field("date"), value) == date(1985, 3, 17)


def test_flags_and_choices():
    flags = [parse_value(field("flag"), each) for each in (True, "No", 1, "예", "0.0")]
    assert flags == [True, False, True, True, False]
    choices = [parse_value(field("choice"), each) for each in ("Single Employer", 1.0, "a", "A-")]
    assert choices == ["single", "single", "A", "A-"]


@given(
    st.sampled_from(["money", "count", "share"]),
    st.lists(st.text("0123456789.", max_size=18), max_size=4),
)
def test_the_fast_path_agrees_with_the_slow_one(kind, cells):
    fast, fast_faults = parse_column(field(kind), cells, Notation())
    slow, slow_faults = parse_column(field(kind), [f" {cell}" for cell in cells], Notation())
    assert (fast, fast_faults.keys()) == (slow, slow_faults.keys())


@given(
    st.sampled_from(["money", "count", "share", "date", "flag", "choice", "text"]),
    st.text("0123456789.,-/+e%() '$년a", max_size=12) | st.text(max_size=8) | st.floats(),
)
def test_any_cell_gives_a_value_or_a_fault(kind, cell):
    (value,), faults = parse_column(field(kind), [cell], Notation(decimal=None))
    assert value is None or not faults


def test_short_money_is_for_options_and_not_for_cells():
    money = Field("assets", "money", "Assets")
    assert parse_value(money, "4.5bn") == 4_500_000_000
    assert str(parse_column(money, ["5m"], Notation())[1][0]) == "not a number"
