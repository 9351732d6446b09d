import datetime
import statistics

import pytest

MONDAY = datetime.date(2024, 1, 1)


def log(rows, spelling="%Y-%m-%d"):
    lines = (f'{site},"{MONDAY + datetime.timedelta(day):{spelling}}",{units}\n' for site, day, units in rows)
    return "site,date,units\n" + "".join(lines)


def test_empty_days_are_zero_and_rows_of_a_day_add_up(draft):
    case = draft(demand=log([("007", 0, 4), ("007", 0, 6), ("007", 15, 20), ("NA", 20, 3)])).check().case
    assert case.history["007"].weeks.tolist() == [10, 0, 20]
    assert (case.site("007").demand, case.site("007").demand_sd) == (10, 10)
    assert (case.site("NA").demand, case.site("NA").demand_sd) == (1, pytest.approx(statistics.stdev([0, 0, 3])))


def test_part_weeks_do_not_skew(draft):
    rows = [("007", day, 10 if day % 7 < 5 else 1) for day in range(5, 35)]
    site = draft(demand=log(rows)).check().case.site("007")
    assert (site.demand, site.demand_sd) == (52, 0)


def test_weekly_rows_are_whole_weeks(draft):
    site = draft(demand=log([("007", 2, 70), ("007", 9, 140), ("007", 16, 210)])).check().case.site("007")
    assert (site.demand, site.demand_sd) == (140, 70)


def test_a_late_record_is_not_diluted_but_rare_use_is(draft):
    rows = [*(("007", day, 1) for day in range(140)), *(("NA", day, 2) for day in range(70, 140)), ("C", 100, 20)]
    checked = draft(demand=log(rows)).check()
    assert [site.demand for site in checked.case.sites] == [1, 7, 14]
    assert [p.row for p in checked.problems if "runs only from 2024-03-11" in p.message] == [4]


@pytest.mark.parametrize(
    "spelling",
    [
        "%d/%m/%Y",
        "%m/%d/%y",
        "%d.%m.%Y",
        "%Y%m%d",
        "%d-%b-%y",
        "%A, %B %d, %Y",
        "%Y-%m-%dT08:30:00Z",
        "%d/%m/%Y 9:05 PM",
    ],
)
def test_spellings_of_dates(draft, spelling):
    case = draft(export=log([("007", 1, 1), ("007", 13, 1)], spelling)).check().case
    assert [row.date.isoformat() for row in case.demand] == ["2024-01-02", "2024-01-14"]


def test_a_spreadsheets_serial_numbers_are_dates(draft):
    assert draft(demand="site,date,units\n,-,-\n007,45292.5,1\n").check().case.demand[0].date == MONDAY


def test_month_names_in_other_languages(draft):
    text = "Hastane;Tarih;Adet\n007;2 Şubat 2024;1\n007;3 de febrero de 2024;1\n007;4. Feb. 2024;1\n007;5 févr. 2024;1"
    assert [(row.date.month, row.date.day) for row in draft(x=text).check().case.demand] == [
        (2, n) for n in range(2, 6)
    ]


def test_a_doubtful_order_is_asked_once(draft):
    doubtful = draft(demand="site,date,units\n007,03/04/2024,1\n007,04/05/2024,1\n")
    (problem,) = doubtful.check().problems
    dates = [doubtful.with_fix(problem, fix).check().case.demand[0].date.isoformat() for fix in problem.fixes]
    assert dates == ["2024-04-03", "2024-03-04"]


def test_a_mistyped_year_is_an_error(draft, errors):
    checked = draft(demand=log([*(("007", day, 1) for day in range(30)), ("007", 3650, 1)])).check()
    assert errors(checked) == [("demand", 32, "date")]


def test_long_periods_that_are_no_months_are_refused(draft):
    assert "four weeks or more" in draft(demand=log([("007", d, 9) for d in (0, 28, 56)])).check().problems[0].message


def test_numbered_days_go_to_a_chosen_site(draft, errors):
    unowned = draft(export="day,plasma_used\n" + "".join(f"{day},3\n" for day in range(1, 31)))
    assert errors(unowned.check()) == [("demand", 1, "site")]
    assert unowned.with_demand_site("north").check().case.site("NA").demand == 21


def test_whole_numbers_written_as_decimals_are_still_days_and_ids(draft):
    case = draft(demand="site,day,units\n7.0,1.0,1\n\uff17,2E+00,1\n007,Gün 3,1\n").check().case
    assert [(row.site, row.date) for row in case.demand] == [("007", 1), ("007", 2), ("007", 3)]
