import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.reports.files.plan_file import join_stops, split_stops
from engine.reports.text import formats


@pytest.mark.parametrize(
    ("value", "currency", "text"),
    [
        (12345.6, "", "12,346"),
        (12345.6, "TL", "12,346 TL"),
        (-1200, "€", "-€1,200"),
        (0.4, "$", "$0.40"),
        (-0.001, "", "0.00"),
        (None, "$", "–"),
    ],
)
def test_money(value, currency, text):
    assert formats.money(value, currency) == text


def test_numbers_keep_about_three_digits():
    values = [0, 0.256, 10, 12.34, 99.99, 1234.5678, math.inf]
    assert [formats.number(value) for value in values] == ["0", "0.26", "10", "12.3", "100", "1,235", "–"]


def test_only_all_reads_as_a_hundred_per_cent():
    shares = (0.999, 0.9996, 0.999999, 1)
    assert [formats.percent(share) for share in shares] == ["99.9%", "99.96%", "99.99%", "100.0%"]


def test_units_and_lists():
    assert formats.unit_text("money a week", "TL") == "TL a week"
    assert formats.unit_text("money a km") == "a km"
    assert formats.setting_with_unit(300, "money a week") == "300 a week"
    assert formats.setting_with_unit(0.4, "money a unit", "$") == "$0.4 a unit"
    assert formats.setting_with_unit(1, "weeks") == "1 week"
    assert formats.setting_with_unit(1, "times") == "× 1"
    assert formats.setting_with_unit(None, "km") == "no limit"
    assert [formats.minutes(value) for value in (0.2, 1.2, 29.6)] == [
        "under a minute",
        "1 minute",
        "30 minutes",
    ]
    assert [formats.listing(list(names)) for names in ("A", "ABC", "ABCDEF")] == [
        "A",
        "A, B and C",
        "A, B, C and 3 more",
    ]


@given(st.lists(st.text(alphabet=' ,"\n\t;a0') | st.text()))
def test_any_ids_survive_a_cell(stops):
    assert split_stops(join_stops(stops)) == stops


def test_stops_read_plainly_and_forgive_editing():
    assert join_stops(["007", "NA", "Leeds, St James"]) == '007, NA, "Leeds, St James"'
    assert split_stops(' 3,4 ,, "a, b" , 5,') == ["3", "4", "a, b", "5"]
