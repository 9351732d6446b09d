"""A random case reads back the same in whatever layout it was written, and again once it is saved."""

import random
from collections import Counter

import pytest

from engine.case.draft import Draft, case_of
from engine.case.saving import case_workbook
from engine.case.tables import Order, Stock, Vehicle
from tests.case import random_layouts

WRITERS = ("sites", "orders", "stock", "vehicles", "demand", "travel")


def values_of(case):
    stock = Counter()
    for row in case.records(Stock):
        stock[row.product] += row.units
    matrix = case.times if case.distances is None else case.distances
    return {
        "sites": {site.id: (site.name, site.latitude, site.longitude) for site in case.sites},
        "orders": {o.id: (o.site, o.product, o.units, bool(o.urgent), o.deadline_minutes) for o in case.records(Order)},
        "stock": stock,
        "vehicles": Counter((van.capacity, van.return_by) for van in case.records(Vehicle)),
        "demand": {site.id: site.demand for site in case.sites if site.id in random_layouts.HOSPITALS},
        "travel": None if matrix is None else matrix.ravel().tolist(),
    }


@pytest.mark.parametrize("seed", range(40))
def test_a_case_reads_back_from_any_layout(seed):
    rng = random.Random(seed)
    written = {name: getattr(random_layouts, name)(rng) for name in WRITERS}
    files = {name: data for own, _ in written.values() for name, data in own}
    right = {name: values for name, (_, values) in written.items()}
    # A month's or a year's demand was rounded to whole units.
    right |= {"demand": pytest.approx(right["demand"], rel=0.01), "travel": pytest.approx(right["travel"])}

    case = case_of(Draft.from_files(files.items()))
    assert values_of(case) == right
    assert values_of(case_of(Draft.from_files([("saved.xlsx", case_workbook(case))]))) == values_of(case)
