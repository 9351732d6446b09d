"""Against a real osrm-routed."""

from itertools import pairwise

import numpy as np
import pytest

from engine.case.diagnostics import CaseError
from engine.case.services import osrm as client
from engine.case.services import server
from engine.case.services.osrm import Osrm
from engine.case.services.roads import fetch_roads
from engine.case.travel import great_circle_km
from tests.services.helsinki import CUT_OFF, SITES, draft_of

CENTRE, UNIONI = (24.938, 60.166), (24.95, 60.176)


def case_by_road(draft, url):
    return fetch_roads(draft, url).put_in(draft).check().case


def test_km_and_minutes_follow_one_way_streets(osrm):
    case = case_by_road(draft_of(), osrm)
    assert [case.distances[0, 1], case.distances[1, 0]] == pytest.approx([2.362, 1.741], abs=0.01)
    assert [case.times[0, 1], case.times[1, 0]] == pytest.approx([6.36, 4.35], abs=0.05)


def test_a_null_is_no_road(osrm):
    case = case_by_road(draft_of(SITES + CUT_OFF), osrm)
    assert case.distances[3, 0] == case.times[3, 0] == np.inf


def test_every_far_off_site_is_refused_by_name_and_row(osrm):
    with pytest.raises(CaseError) as refusal:
        fetch_roads(draft_of(SITES + "F,Espoo,hospital,60.2,24.65,1,1\nG,Vantaa,hospital,60.29,25.04,1,1\n"), osrm)
    found = [(problem.row, problem.message.split()[0]) for problem in refusal.value.problems]
    assert found == [(5, '"Espoo"'), (6, '"Vantaa"')]


def test_a_map_of_another_region_is_one_message(osrm):
    with pytest.raises(CaseError, match="knows no road near any of the sites"):
        fetch_roads(draft_of(SITES.replace("60.", "41.")), osrm)


def test_batches_join_up_and_shrink_to_the_servers_limit(relay, monkeypatch):
    points = [CENTRE, UNIONI, (24.948, 60.1672)] * 40
    expected = np.tile(Osrm(relay.url).table(points[:3])[0], (40, 40))
    assert np.array_equal(Osrm(relay.url).table(points)[0], expected)
    assert len(relay.asked) == 1 + 4
    monkeypatch.setattr(client, "BATCH", 120)
    assert np.array_equal(Osrm(relay.url).table(points)[0], expected)
    # One refusal, then two equal halves, of which the second is in the cache.
    assert len(relay.asked) == 1 + 4 + 2


def test_nothing_is_asked_twice_until_it_is_forgotten(relay):
    for _ in range(2):
        fetch_roads(draft_of(), relay.url)
    assert len(relay.asked) == 2
    server.forget()
    fetch_roads(draft_of(), relay.url)
    assert len(relay.asked) == 4


def test_a_broken_cache_only_costs_time(osrm):
    server.cache_file().parent.mkdir()
    server.cache_file().write_text("not a database")
    assert case_by_road(draft_of(), osrm).distances[0, 1] == pytest.approx(2.362, abs=0.01)


def test_a_shape_is_as_long_as_the_table_says(osrm):
    shape = Osrm(osrm).shape((CENTRE, UNIONI, CENTRE))
    km = sum(great_circle_km(*np.array(step).T[::-1])[0, 1] for step in pairwise(shape))
    assert km == pytest.approx(2.362 + 1.741, rel=0.01)
    assert Osrm(osrm).shape((CENTRE, (24.9525, 60.169), CENTRE)) == ()


def test_moving_a_site_drops_the_tables_and_other_edits_keep_them(osrm):
    roads = fetch_roads(draft_of(), osrm)
    draft = roads.put_in(draft_of())
    assert roads.unless_stale(draft.with_cell("sites", 3, "latitude", 60.175)).check().case.distances is None
    assert roads.unless_stale(draft.with_cell("sites", 3, "demand", 5)).check().case.distances.shape == (3, 3)
    assert roads.unless_stale(draft.without_rows("sites", [4])).check().case.distances.shape == (2, 2)


def test_the_planners_own_table_comes_back(osrm):
    draft = draft_of().with_files([("distances.csv", b"id,C,A,B\nC,0,9,9\nA,9,0,9\nB,9,9,0\n")])
    roads = fetch_roads(draft, osrm)
    assert roads.taken_from(roads.put_in(draft)).check().case.distances[0, 1] == 9
