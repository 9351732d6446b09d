import datetime
from dataclasses import replace

import pytest

import engine
from engine.analysis.waste_curve import TARGETS, waste_curve
from engine.reports.files.export import SUFFIXES, render
from engine.reports.files.html import handout_page
from engine.reports.findings.groups import group_sections
from engine.reports.findings.hospital import use_section
from engine.reports.findings.waste_curve import curve_points, curve_section
from engine.reports.views import view_of

SITES = "id,name,role,latitude,longitude\nH,<b>North,hospital,41,29\nK,South,hospital,41.1,29\n"
DEMAND = "site,product,demand,demand_sd\nH,Platelets A+,35,8\nH,Platelets O+,28,7\nK,Platelets A+,14,4\n"
# The 31st of March 2025 is a Monday.
STOCK = """site,product,units,expires
H,Platelets A+,5,2025-04-02
H,Platelets A+,1,2025-03-31
H,Platelets A+,2,2025-03-30
H,Platelets O+,30,2025-04-02
"""
PLACED = (("H", "Platelets A+"), ("H", "Platelets O+"), ("K", "Platelets A+"))
LEVELS = [{"site": s, "product": p, "weekday": day, "level": 20} for s, p in PLACED for day in (1, 3, 5)]


def case_in(folder, **tables):
    for name, text in ({"sites": SITES, "demand": DEMAND} | tables).items():
        (folder / f"{name}.csv").write_text(text)
    return engine.read_case(folder)


@pytest.fixture(scope="module", autouse=True)
def fewer_days():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("engine.models.levels.evaluate.MOST_WEEKS", 1000)
        yield


def given(folder, stock=STOCK, **settings):
    case = case_in(folder, stock=stock).with_settings(order_days="Mon Wed Fri", **settings)
    return engine.evaluate(case, {"study": "levels", "levels": LEVELS})


def todays(slip):
    return [row[-2:] for row in slip.table.rows]


def test_todays_order_is_the_level_less_the_unexpired_stock(tmp_path):
    (sheets,) = view_of(given(tmp_path, shift_date="2025-03-31")).handouts
    north, south = sheets.slips
    assert north.table.rows[0] == ("Platelets A+", 20, None, 20, None, 20, None, None, 6, 14)
    assert todays(north)[1] == (30, 0)
    assert "Expired, to take off the shelf: 2 Platelets A+." in north.notes
    assert todays(south) == [(None, None)], "A place that was not counted is not taken to be empty."
    assert b"<b>North" not in handout_page(sheets, "Case")


@pytest.mark.parametrize(
    ("settings", "expected"),
    [({"shift_date": "2025-04-01"}, (5, None)), ({"shift_date": "2025-04-02", "max_order": 9}, (5, 9))],
)
def test_todays_order_keeps_to_the_ordering_days_and_the_largest_order(tmp_path, settings, expected):
    assert todays(view_of(given(tmp_path, **settings)).handouts[0].slips[0])[0] == expected


def test_the_count_gives_the_day_when_no_setting_does(tmp_path):
    stock = "site,product,units,expires,stock_date\nH,Platelets A+,5,2025-04-02,2025-03-31\n"
    north = view_of(given(tmp_path, stock)).handouts[0].slips[0]
    assert todays(north) == [(5, 15), (0, 20)]
    assert any("lists no Platelets O+" in note for note in north.notes)


@pytest.mark.parametrize(
    ("stock", "date", "words"),
    [
        (STOCK, "", "set shift_date"),
        (STOCK, "soon", "which is no date"),
        (STOCK.replace("Platelets", "Plasma"), "2025-03-31", "Name products alike"),
    ],
)
def test_no_order_is_guessed(tmp_path, stock, date, words):
    view = view_of(given(tmp_path, stock, shift_date=date))
    assert words in view.alerts[-1]
    assert view.handouts[0].slips[0].table.columns[-1].label == "Sun"


def test_a_missed_target_is_an_alert_and_is_on_the_door(tmp_path):
    view = view_of(engine.solve("levels", case_in(tmp_path).with_settings(order_days="Mon"), iterations=20))
    assert view.headline.startswith("The target is not met")
    assert "fewest delivery days" in view.alerts[0]
    assert "less than the target of 99%" in view.handouts[0].slips[0].notes[-1]
    assert {point.role for point in view.scene.points} == {"below_target"}


@pytest.mark.parametrize("has_positions", [True, False])
def test_every_export_is_written_and_the_workbook_evaluates_back(tmp_path, has_positions):
    result = given(tmp_path, shift_date="2025-03-31")
    if not has_positions:
        sites = tuple(replace(site, latitude=None, longitude=None) for site in result.case.sites)
        result = replace(result, case=replace(result.case, sites=sites))
    files = {suffix: render(result, suffix) for suffix in SUFFIXES}
    assert files[".pdf"].startswith(b"%PDF")
    (path := tmp_path / "levels.xlsx").write_bytes(files[".xlsx"])
    again = engine.evaluate(result.case, path)
    assert (again.lists["levels"], again.objective) == (result.lists["levels"], result.objective)


def test_the_curve_trades_waste_for_shortage(tmp_path):
    case = case_in(tmp_path)
    curve = waste_curve(case, iterations=20)
    points = curve_points(curve)["Platelets"]
    assert [point["target"] for point in points] == list(TARGETS)
    assert points[0]["short"] > points[-1]["short"]
    assert points[0]["expired"] < points[-1]["expired"]
    (chart,) = curve_section("Platelets", points, curve[0.99]).charts
    assert [value for value in chart.series[1].values if value is not None] == [points[3]["expired_share"]]


def test_a_hospitals_history_leads_into_its_forecast(tmp_path):
    days = (datetime.date(2025, 1, 6) + datetime.timedelta(n) for n in range(84))
    rows = "".join(f"{site},{day},Platelets,{9 if day.weekday() < 5 else 2}\n" for day in days for site in "HK")
    result = engine.solve("levels", case_in(tmp_path, demand="site,date,product,units\n" + rows), iterations=5)
    weeks, weekdays = use_section(result, "H", "Platelets").charts
    assert weeks.series[0].values[:12] == (49,) * 12
    assert weeks.series[1].values[12] == pytest.approx(49)
    assert weekdays.series[0].values == pytest.approx((9,) * 5 + (2,) * 2)


def test_the_grid_of_groups_against_a_hand_calculation(tmp_path):
    fields = ("product", "wanted", "short", "issued", "substituted")
    rows = (("RBC A+", 20, 1, 15, 4), ("RBC A+", 10, 2, 8, 0), ("RBC O-", 10, 0, 14, 0), ("Plasma AB", 4, 2, 2, 0))
    records, case = [dict(zip(fields, row, strict=True)) for row in rows], case_in(tmp_path)
    (section,) = group_sections(case, "week", records)
    assert section.tables[0].rows == (("RBC", "0 of 10", "3 of 30", "–"), ("Plasma", "–", "–", "2 of 4"))
    assert "Plasma AB, where 50.0%" in section.sentences[0]
    assert section.sentences[1] == "O- makes up 37.8% of the red cells issued, and 25.0% of those wanted."
    assert group_sections(case, "week", [records[0] | {"product": "RBC"}]) == []
