"""Rules that the design studies share."""

import math
from collections.abc import Iterator

from engine.case.problems import Problem, error
from engine.models.evaluation import exceeds
from engine.models.siting import Siting, limit
from engine.models.tours import Plan
from engine.models.words import amount


def over(what: str, value: float, unit: str, setting: str, most: float | None) -> Iterator[Problem]:
    if exceeds(value, limit(most)):
        yield error(f"{what} {amount(value, most)} {unit}; {setting} is {amount(limit(most))}.", column=setting)


def stray_vans(problem: Siting, plan: Plan) -> Iterator[Problem]:
    for number, tour in enumerate(plan.vans, 1):
        if tour.base not in plan.banks:
            yield error(f"Van {number} starts at {problem.name(tour.base)}, which is not listed as a bank.")
        for stop in tour.stops:
            if not problem.is_hospital[stop]:
                yield error(f"Van {number} stops at {problem.name(stop)}, which is not a hospital.")


def missing_roads(problem: Siting, plan: Plan) -> Iterator[Problem]:
    for kind, tours in (("Van", plan.vans), ("Truck", plan.trucks)):
        for number, tour in enumerate(tours, 1):
            for start, end in (leg for leg in tour.legs if math.isinf(problem.travel.km[leg])):
                yield error(
                    f"{kind} {number} drives from {problem.name(start)} to {problem.name(end)}, where there "
                    "is no road. The costs leave that leg out."
                )
