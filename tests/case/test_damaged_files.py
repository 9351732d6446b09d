"""Damaged files give problems, never a crash. `python -m tests.case.damage 0 5000` looks further."""

import json

import pytest

from engine.case.draft import Draft
from tests.case.damage import damaged_files, follow, ods


@pytest.mark.parametrize("first", range(0, 100, 25))
def test_damaged_samples_are_read_or_refused(first):
    made_a_case = [follow(damaged_files(seed)) for seed in range(first, first + 25)]
    assert any(made_a_case)
    assert not all(made_a_case)


def test_a_cell_far_to_the_right_is_refused_but_empty_ones_are_not(draft):
    sites = "id,x,y" + "," * 16_000 + "{}\nA,1,2\n"
    assert "columns" in draft(sites=sites.format("stray")).faults[0].message
    assert draft(sites=sites.format("")).check().case
    (fault,) = Draft.from_files([("sites.ods", ods([["id"]], cell_repeats=16_000))]).faults
    assert "columns" in fault.message


def test_half_a_surrogate_pair_in_geojson_is_dropped():
    point = {"type": "Point", "coordinates": [29, 41]}
    feature = {"type": "Feature", "geometry": point, "properties": {"id": "A\ud800", "note\ud800": 1}}
    draft = Draft.from_files([("sites.geojson", json.dumps(feature).encode())])
    assert draft.check().sites[0]["id"] == "A"
    assert "note" in draft.sheet("sites").header
