"""The plan of a design study, which is banks and the tours between them, and the rules that all such plans obey."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

from engine.case.case import Case, Matrix
from engine.case.diagnostics import CaseError, Diagnostic, error
from engine.case.tables import Vehicle
from engine.case.words import amount
from engine.models.evaluation import Record, exceeds
from engine.models.siting import Siting, limit


@dataclass(frozen=True, order=True)
class Tour:
    """A round trip. Sites are positions in the case's `sites`."""

    base: int
    stops: tuple[int, ...]
    vehicle: int | None = field(default=None, compare=False)
    """With a mixed fleet, its position in the vehicles table."""

    @property
    def legs(self) -> list[tuple[int, int]]:
        """The (from, to) pairs that the tour drives, from its base and back."""
        return list(pairwise((self.base, *self.stops, self.base)))

    def along(self, matrix: Matrix) -> float:
        """Return the tour's km or minutes in a matrix. A leg with no road adds nothing, and the rules report it."""
        return math.fsum(value for leg in self.legs if math.isfinite(value := matrix[leg]))


@dataclass(frozen=True)
class Plan:
    """A plan lists the open banks and the van, truck and freight trips that serve them."""

    banks: tuple[int, ...]
    vans: tuple[Tour, ...] = ()
    trucks: tuple[Tour, ...] = ()
    freight: tuple[Tour, ...] = ()
    """One trip, from its centre, for each remote site that is supplied by air, rail or courier."""

    @cached_property
    def van_bases(self) -> frozenset[int]:
        """The banks that run vans."""
        return frozenset(tour.base for tour in self.vans)

    def tidied(self) -> "Plan":
        """Return the same plan in a fixed order, so that equal plans compare equal."""
        vans, trucks, freight = (tuple(sorted(tours)) for tours in (self.vans, self.trucks, self.freight))
        return Plan(tuple(sorted(self.banks)), vans, trucks, freight)


def plan_from_records(case: Case, lists: Mapping[str, Sequence[Record]], *, strict: bool) -> Plan:
    """Rebuild a plan from the `banks` and `routes` of a result.

    A site that the case lacks is an error when `strict`; otherwise it is left out. With no list of
    banks, they are the bases of the vans and the stops of the trucks and freight. Full loads follow from the
    demand, so their records are passed over.
    """
    diagnostics: list[Diagnostic] = []

    def known(ids: Sequence[Any], table: str, record: Record, column: str) -> tuple[int, ...]:
        for unknown in [site for site in ids if str(site) not in case.index]:
            message = f'The case has no site with the id "{unknown}". Use an id from the sites table.'
            diagnostics.append(error(message, table, record.get("row"), column))
        return tuple(case.index[str(site)] for site in ids if str(site) in case.index)

    banks = [bank for record in lists.get("banks", ()) for bank in known([record["site"]], "banks", record, "site")]
    fleet: dict[Any, int] = {vehicle.id: number for number, vehicle in enumerate(case.records(Vehicle))}
    tours: dict[str, list[Tour]] = {"van": [], "truck": [], "freight": [], "full_load": []}
    for record in lists["routes"]:
        base = known([record["base"]], "routes", record, "base")
        stops = known(record["stops"], "routes", record, "stops")
        if base and stops:
            tours[record["kind"]].append(Tour(base[0], stops, fleet.get(record.get("vehicle"))))
    if strict and diagnostics:
        raise CaseError(diagnostics)
    freight = [Tour(trip.base, (stop,)) for trip in tours["freight"] for stop in trip.stops]
    if "banks" not in lists:
        supplied = [stop for tour in (*tours["truck"], *freight) for stop in tour.stops]
        banks = [tour.base for tour in tours["van"]] + supplied
    return Plan(tuple(dict.fromkeys(banks)), tuple(tours["van"]), tuple(tours["truck"]), tuple(freight))


def over(what: str, value: float, unit: str, setting: str, most: float | None) -> Iterator[Diagnostic]:
    """Yield an error that names the setting if the value exceeds its limit."""
    if exceeds(value, limit(most)):
        yield error(f"{what} {amount(value, most)} {unit}; {setting} is {amount(limit(most))}.", column=setting)


def misplaced_vans(problem: Siting, plan: Plan) -> Iterator[Diagnostic]:
    """Yield an error for each van that does not start at a bank, or stops where there is no hospital."""
    for number, tour in enumerate(plan.vans, 1):
        if tour.base not in plan.banks:
            yield error(f"Van {number} starts at {problem.name(tour.base)}, which is not listed as a bank.")
        for stop in tour.stops:
            if not problem.is_hospital[stop]:
                yield error(f"Van {number} stops at {problem.name(stop)}, which is not a hospital.")


def missing_roads(problem: Siting, plan: Plan) -> Iterator[Diagnostic]:
    """Yield an error for each leg of a van or truck that has no road."""
    for kind, tours in (("Van", plan.vans), ("Truck", plan.trucks)):
        for number, tour in enumerate(tours, 1):
            for start, end in (leg for leg in tour.legs if math.isinf(problem.travel.km[leg])):
                yield error(
                    f"{kind} {number} drives from {problem.name(start)} to {problem.name(end)}, where there "
                    "is no road. The costs leave that leg out."
                )
