import pytest

from engine.case.draft import Draft
from engine.case.saving import case_workbook

DAYS = range(1, 29)
LONG = "site,date,units\n" + "".join(f"007,2024-01-{n:02},{n}\nNA,2024-01-{n:02},2\n" for n in DAYS)
DOWN = "Date,007,North,Total\n" + "".join(f"2024-01-{n:02},{n},2,{n + 2}\n" for n in DAYS)
ACROSS = "\n".join(
    ";".join([label, *map(cell, DAYS)])
    for label, cell in (("Hastane", "{}/01/2024".format), ("Şişli Etfal", str), ("NA", lambda _: "2,0"))
)


def weekly(checked):
    assert checked.case, checked.problems
    return [(site.demand, site.demand_sd) for site in checked.case.sites[1:]]


def means(checked):
    return [mean for mean, _ in weekly(checked)]


@pytest.mark.parametrize("name", ["demand", "export"])
@pytest.mark.parametrize(
    "text",
    [DOWN, ACROSS, DOWN.removeprefix("Date"), "Issues, all products\n\n" + ACROSS.removeprefix("Hastane")],
    ids=["down", "across", "down-blank-corner", "across-title"],
)
def test_a_cross_table_is_the_same_history(draft, name, text):
    checked = draft(**{name: text}).check()
    assert (weekly(checked), checked.problems) == (weekly(draft(demand=LONG).check()), ())
    assert weekly(Draft.from_files([("saved", case_workbook(checked.case))]).check()) == weekly(checked)


def test_it_is_recognised_when_the_sites_come_later_and_only_if_it_names_them(draft):
    early = draft(sites="", export=DOWN)
    assert early.with_files([("sites.csv", b"id,x,y\n007,0,0\nNorth,1,1\n")]).sheet("demand")
    assert draft(export="Date,Fridge,Freezer\n2024-01-01,4,-30\n").sheet("demand") is None


def test_a_bad_cell_is_named_and_can_be_corrected(draft, errors):
    bad = draft(demand=DOWN.replace("03,3,2", "03,3,two"))
    assert errors(bad.check()) == [("demand", 4, "North")]
    assert means(bad.with_cell("demand", 4, "North", "2").check()) == [101.5, 14]


def test_a_misspelt_header_is_offered_its_site_and_a_stranger_is_reported(draft):
    misspelt = draft(demand=DOWN.replace("North,Total", "Nort,Elsewhere"))
    wrong, stranger = misspelt.check().problems
    assert (wrong.level, stranger.level, stranger.column) == ("error", "warning", "Elsewhere")
    assert means(misspelt.with_fix(wrong, wrong.fixes[0]).check()) == [101.5, 14]


def test_a_site_may_sound_like_a_column(draft):
    sites = "id,x,y\nA,0,0\nSD,1,1\nTotal Care,2,2\n"
    assert means(draft(sites=sites, demand="day,A,SD,Total Care\n1,1,2,3\n").check()) == [14, 21]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("date,007,,NA\n2024-01-01,1,2,3\n", "Column 3 has figures but no header"),
        ("date,NA,North\n2024-01-01,1,2\n", "both for NA"),
        ("date,RBC,FFP\n2024-01-01,1,2\n", "no header is a site's id or name"),
        ("site,02/01/2024,03/01/2024\n007,1,2\n", "could be 2024-01-02 or 2024-02-01"),
        ("site,1,2,3\n007,1,2,3\n", "a column for each site, date or product"),
        ("date;007;NA\n2024-01-01;1.200;2\n", "could be 1.2 or 1200"),
        ("site,month,units\n007,1,31\n007,2,29\n", "needs its year"),
        ("site,month,day,units\n007,1,31,1\n007,2,1,1\n", "needs its year"),
        ("site,Dec,Jan\n007,31,31\n", "several years"),
        ("site,Jan,Feb\n007,31,28\n007,31,28\n", "several years"),
        ("site,2024-01,2024-03\n007,31,31\n", "no month between January 2024 and March 2024"),
        ("site,date,units\n007,2024-01,31\n007,2024-02-12,1\n", "Use one kind"),
        ("site,month,weekly demand\n007,2024-01,7\n007,2024-02,7\n", "month's total"),
        ("site,date,units\n007,2022,365\n007,2023,365\n", "look like years"),
    ],
)
def test_what_is_in_doubt_is_refused(draft, text, words):
    checked = draft(demand=text).check()
    assert checked.case is None
    assert any(words in problem.message for problem in checked.problems), checked.problems


@pytest.mark.parametrize(
    "text",
    [
        "site,Jan-24,Feb-24\n007,31,29\nNA,62,58\n",
        "site,Jan,Feb,Mar\n007,31,28,\nNA,62,56,\n",
        "site,Year,Jan,Dec\n007,2023,,31\n007,2024,31,\nNA,2023,,62\nNA,2024,62,\n",
        "Ay;007;NA\nOcak 2024;31;62\nŞubat 2024;29;58\n",
        "Year,Month,007,NA\n2023,12,31,62\n2024,1,31,62\n",
        "date,007,NA\n2024-01-31,31,62\n2024-02-29,29,58\n",
        "site,month,units\n007,2024-02-01,29\nNA,2024-02-01,58\n",
        "site,month,demand\n007,202402,29\nNA,202402,58\n",
        "site,product,date,units\n007,A,02/2024,20\n007,B,02/2024,9\nNA,A,02/2024,58\n",
    ],
)
def test_monthly_totals_become_weekly_figures_by_a_visible_rule(draft, text):
    checked = draft(export=text).check()
    assert means(checked) == pytest.approx([7, 14])
    again = Draft.from_files([("saved", case_workbook(checked.case))]).check()
    assert weekly(again) == weekly(checked)
    assert not again.case.history
    assert any("monthly totals" in note for note in again.case.notes)


def test_a_late_monthly_record_is_not_diluted_but_rare_use_is(draft):
    checked = draft(demand="site,2023-01,2023-02,2023-03,2023-04\n007,,28,31,30\nNA,120,,,\n").check()
    assert means(checked) == [7, 7]
    assert sum("has no figure for" in problem.message for problem in checked.problems) == 2


@pytest.mark.parametrize(
    "text",
    [
        "site,year,month,day,units\n007,2024,1,31,1\n007,2024,Feb,1,1\n",
        "site,month,day,units\n007,2024-01,31,1\n007,2024-02,1,1\n",
        "site,when,units\n007,2024-01-31,1\n007,2024-02-01,1\n",
    ],
)
def test_dates_in_parts_or_under_another_header(draft, text):
    assert [str(row.date) for row in draft(demand=text).check().case.demand] == ["2024-01-31", "2024-02-01"]
