import json

import pytest

from engine.case.draft import Draft


def positions(draft):
    return [(site["latitude"], site["longitude"]) for site in draft.check().sites]


@pytest.mark.parametrize(
    "text",
    [
        "id\tlat\tlon\nA\t34°36′18″S\t58°22′30″W",
        "id;lat;lon\nA;S 34 36,3;-58:22:30",
        "id;Latitud;Longitud\nA;34.605° S;58.375 W",
        "id;Coordinates\nA;-34.605, -58.375",
        "id;Konum\nA;(-34,605 -58,375)",
        "id;lon/lat\nA;-58.375,-34.605",
        "id;shape\nA;POINT (-58.375 -34.605)",
        "id;GPS\nA;58°22'30''W 34°36'18''S",
    ],
)
def test_ways_of_writing_a_position(draft, text):
    assert positions(draft(sites=None, export=text)) == [pytest.approx((-34.605, -58.375))]


@pytest.mark.parametrize("latitude", ["34°70'S", "34°36'E", "-34.6 N"])
def test_a_contradictory_angle_is_an_error(draft, errors, latitude):
    assert errors(draft(sites=f"id;lat;lon\nA;{latitude};58.5").check()) == [("sites", 2, "latitude")]


def test_geojson_points(errors):
    features = [
        {"type": "Feature", "id": "007", "geometry": {"type": "Point", "coordinates": [16.37, 48.2]}},
        {"type": "Feature", "geometry": None, "properties": {"ID": "B", "Betten": 80}},
    ]
    data = json.dumps({"type": "FeatureCollection", "features": features}).encode()
    checked = Draft.from_files([("export.json", data)]).check()
    assert [(s["id"], s["latitude"], s["size"]) for s in checked.sites] == [("007", 48.2, None), ("B", None, 80)]
    assert errors(checked) == [("sites", 3, "latitude")]


@pytest.mark.parametrize("city", [(41.01, 28.97), (39.93, 32.86), (-33.87, 151.21), (48.21, 16.37)])
def test_a_table_swapped_as_a_whole_is_noticed(draft, city):
    swapped = draft(sites="id,lat,lon\n" + "".join(f"{id},{city[1]},{city[0]}\n" for id in "ABC"))
    (problem,) = [problem for problem in swapped.check().problems if problem.fixes]
    fixed = swapped.with_fix(problem, problem.fixes[0])
    assert (positions(fixed), fixed.check().problems) == ([city] * 3, ())


def test_a_pasted_latitude_and_a_lone_site_are_flagged(draft):
    country = "".join(f"{n},{10 + n // 7 * 3}.5,{70 + n % 7 * 3}.5\n" for n in range(49))
    problems = draft(sites="id,lat,lon\nP,20.5,20.5\nQ,42.1,86.2\n" + country).check().problems
    assert [(p.level, p.row) for p in problems] == [("error", 2), ("warning", 3)]


def test_a_site_with_no_road_is_named(draft):
    problems = draft(distances="id,C,007,NA\nC,0,1,\n007,1,0,\nNA,,,0\n").check().problems
    assert [(p.table, p.row) for p in problems if 'no road to or from "NA"' in p.message] == [("sites", 4)]


def test_a_travel_table_alone_gives_the_sites(draft):
    alone = draft(sites=None, distances="no;name;IZMIR;VAN\n1;İzmir;;1760\n2;Van;1761;\n")
    case = alone.with_centre(3).check().case
    assert [(site.id, site.role) for site in case.sites] == [("İzmir", "hospital"), ("Van", "centre")]
    assert case.distances.tolist() == [[0, 1760], [1761, 0]]


def test_a_small_grid_under_the_templates_own_headers_stays_in_km():
    text = "id,x,y\nA,11.237,3.912\nB,4.551,8.104\nC,7.019,12.775\n"
    draft = Draft.from_files([("sites.csv", text.encode())])
    checked = draft.check()
    assert (checked.case.sites[0].x, checked.case.sites[0].latitude) == (11.237, None)
    doubt = next(problem for problem in checked.problems if "degrees" in problem.message and problem.fixes)
    assert draft.with_fix(doubt, doubt.fixes[0]).check().case.sites[0].latitude == 3.912
