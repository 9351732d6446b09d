import pytest

from engine.case.diagnostics import CaseError
from engine.case.samples import sample_case


def test_typed_values_are_parsed():
    case = sample_case().with_settings(
        fixed_cost="€2,5",
        service_level="95%",
        cycle_stock="No",
        max_banks="3",
        van_capacity="none",
        van_cost="",
    )
    settings = case.settings_for("network")
    assert (settings.fixed_cost, settings.service_level, settings.cycle_stock) == (2.5, 0.95, False)
    assert (settings.max_banks, settings.van_capacity) == (3, None)
    assert case.defaulted("network") == {"van_cost": 150}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"holding_cots": 1}, "nearest is holding_cost"),
        ({"service_level": 97}, "write 0.97"),
        ({"max_banks": 2.5}, "whole number"),
        ({"fixed_cost": "1,200"}, "could be 1.2 or 1200"),
        ({"fixed_cost": float("inf")}, "too large"),
        ({"speed_kmh": float("nan")}, "not a number"),
        ({"speed_kmh": "none"}, "not a number"),
    ],
)
def test_bad_values_are_refused(changes, message):
    with pytest.raises(CaseError, match=message):
        sample_case().with_settings(**changes)


def test_only_a_case_with_no_settings_table_takes_the_samples_limits(draft):
    assert draft().with_settings(fixed_cost=1).check().case.settings_for("network").van_capacity == 300
    settings = draft(settings="Fixed cost of a bank;1.200\nhandling_cost;0,5\n").check().case.settings_for("network")
    assert (settings.fixed_cost, settings.handling_cost, settings.van_capacity) == (1200, 0.5, None)


def test_faults_in_the_table_have_rows(draft, errors):
    checked = draft(settings="setting,value\nvan_cost,1\nvan_cost,2\nspeed,3\ntruck_cost,-1\n").check()
    assert [place[1:] for place in errors(checked)] == [(3, "setting"), (4, "setting"), (5, "value")]
