import math
from dataclasses import dataclass

import pytest

from engine.case.fields import declare
from engine.case.tables import TABLES, Table, TableRow

INF = math.inf


def test_every_problem_is_listed_at_once(draft, errors):
    checked = draft(
        sites="id,role,lat,lon,demand,served_by\nA,clinic,41,29,-5,\nA,,95,29,many,Z\nB,,41,,,\nD,,0,0,,\n"
    ).check()
    assert checked.case is None
    assert {(row, column) for _, row, column in errors(checked)} == {
        (2, "role"), (2, "demand"), (3, "id"), (3, "latitude"), (3, "demand"), (3, "served_by"),
        (4, "longitude"), (5, "latitude"),
    }  # fmt: skip
    assert [site["latitude"] for site in checked.sites] == [41, None, 41, 0]


def test_ids_come_from_names_when_there_are_none(draft):
    case = draft(sites="Hospital,Type,x,y\nGeneral,Public,1,2\nGeneral,Private,3,4\n").check().case
    assert [(site.id, site.role) for site in case.sites] == [
        ("General", "hospital"),
        ("General (2)", "hospital"),
    ]


def test_swapped_coordinates_are_flagged(draft):
    (problem,) = draft(sites="id,lat,lon\nA,41,29\nB,41.1,29.1\nC,29,41.2\n").check().problems
    assert (problem.row, "swapped" in problem.message) == (4, True)


def test_demand_in_another_unit_is_converted_to_weekly(draft):
    checked = draft(sites="id,x,y,Demand (per day)\nA,1,2,30\n").check()
    assert checked.case.sites[0].demand == 210
    assert any("converted to units a week" in problem.message for problem in checked.problems)


def test_demand_is_summed_and_variances_add(draft):
    demand = "Hospital,Product,Weekly demand,SD\n7,A+,10,3\nSISLI ETFAL,A-,5.5,4\nNA,A+,2,\n"
    case = draft(upload=demand).check().case
    assert [(site.demand, site.demand_sd) for site in case.sites] == [(None, None), (15.5, 5), (2, math.sqrt(2))]
    assert [row.site for row in case.demand] == ["007", "007", "NA"]


def test_demand_faults(draft, errors):
    demand = "site,product,demand\nNorht,plasma,1\nNA,plasm,1\n007,plasma,1\n007,plasma,2\n007,,3\n"
    checked = draft(demand=demand, products="id\nplasma\n").check()
    assert [place[1:] for place in errors(checked)] == [
        (2, "site"),
        (3, "product"),
        (5, "site"),
        (6, "product"),
    ]
    assert 'Did you mean "North"?' in checked.problems[0].message


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("site;demand\n007;1.200\nNA;2,5", 1200),
        ("site;demand\n007;1.200\nNA;2.5", 1.2),
        ("site;demand;sd\n007;1.200;0,5", 1200),
        ("site;demand\n007;1,20,000", 120_000),
        ("site,demand\n007,1.200", 1.2),
    ],
)
def test_the_file_settles_a_doubtful_mark(draft, rows, expected):
    assert draft(demand=rows).check().case.site("007").demand == expected


@pytest.mark.parametrize(("rows", "mark"), [("site;demand\n007;1.200", ","), ('site,demand\n007,"1,200"', ".")])
def test_a_mark_left_in_doubt_is_refused_until_chosen(draft, rows, mark):
    doubtful = draft(demand=rows)
    assert "could be 1.2 or 1200" in doubtful.check().problems[0].message
    assert doubtful.with_decimal_mark("demand", mark).check().case.site("007").demand == 1200


def test_a_lone_mark_among_whole_numbers_is_pointed_out(draft):
    (problem,) = draft(demand="site,demand,sd\n007,1.200,1\nNA,800,2").check().problems
    assert (problem.level, problem.row) == ("warning", 2)


def test_a_square_keeps_direction_and_takes_the_sites_order(draft):
    case = draft(distances="Road km\n,NA,C,007\n007,1,2,-\nC,3,x,4.5\nNA,0,,6\n").check().case
    assert case.distances.tolist() == [[0, 4.5, 3], [2, 0, 1], [INF, 6, 0]]
    assert "no road" in case.problems[0].message


@pytest.mark.parametrize(
    "files",
    [
        {"export": "from,to,minutes\nC,007,1\nC,NA,2\nNA,007,3\n"},
        {"times": "id,C,007,NA\nC\n007,1\nNA,2,3\n"},
    ],
)
def test_a_one_way_table_is_mirrored_with_a_warning(draft, files):
    case = draft(**files).check().case
    assert case.times.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
    assert "way back" in case.problems[0].message


def test_matrix_faults(draft, errors):
    checked = draft(distances="id,C,007\nC,0,far\n007,-1,0\n").check()
    assert errors(checked)[2:] == [("distances", 2, "007"), ("distances", 3, "C")]
    assert 'no row for the sites "NA"' in checked.problems[0].message


def test_a_matrix_stands_in_for_positions(draft, errors):
    assert errors(draft(sites="id\nA\nB\n").check()) == [("sites", 1, "latitude")]
    assert draft(sites="id\nA\nB\n", distances="id,A,B\nA,0,1\nB,2,0\n").check().problems == ()


def test_a_new_table_needs_only_its_declaration(draft, errors, monkeypatch):
    @dataclass(frozen=True, kw_only=True)
    class Fridge(TableRow):
        site: str = declare("text", "Where it stands.", required=True, refers_to="sites")
        shelves: int = declare("integer", "How many.", default=1)

    monkeypatch.setitem(TABLES, "fridges", Table("fridges", Fridge, "Cold storage."))
    case = draft(fridges="site,shelves\nNorth,4\nC,\n").check().case
    assert case.records(Fridge) == (Fridge(site="NA", shelves=4), Fridge(site="C", shelves=1))
    assert errors(draft(fridges="site,shelves\nQ,1\n").check()) == [("fridges", 2, "site")]


def test_a_square_may_have_its_labels_anywhere(draft):
    for text in (
        "NA,007,C,id\n2,1,0,C\n3,0,1,007\n0,3,2,NA\n",
        "no,name,C,007,NA\n1,Kizilay,,1,2\n2,Sisli Etfal,1,,3\n3,North,2,3,\n",
    ):
        case = draft(distances=text).check().case
        assert (case.distances.tolist(), case.problems) == ([[0, 1, 2], [1, 0, 3], [2, 3, 0]], ())


def test_a_file_with_only_a_header_is_pointed_out(draft):
    assert "has no rows" in draft(demand="site,demand\n").check().problems[0].message
