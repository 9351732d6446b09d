"""A plan of banks, hospitals and tours on the map. Each study says what its marks tell."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any

from engine.models.evaluation import Record
from engine.reports.content import colours
from engine.reports.content.scene import Layer, Line, Places, Point, Scene, scene_of_case
from engine.reports.text.names import nouns_of
from engine.studies.result import Result


class PlanDrawing(ABC):
    """The map of a design. A study's subclass supplies the layers and the tooltips."""

    def __init__(self, result: Result) -> None:
        self.result, self.case = result, result.case
        self.places = Places(result.case)
        self.banks = {bank["site"]: bank for bank in result.lists.get("banks", ())}
        self.hospitals = {hospital["site"]: hospital for hospital in result.lists.get("hospitals", ())}
        coloured = (site for site, bank in self.banks.items() if bank["kind"] != "direct")
        self.colours = colours.bank_colours(result.case, coloured)

    @abstractmethod
    def layers(self) -> tuple[Layer, ...]:
        """Return the layers of routes that the map shows."""

    @abstractmethod
    def describe_bank(self, point: Point, bank: Record) -> Point:
        """Return a bank's point with this study's notes and figures added."""

    @abstractmethod
    def describe_hospital(self, point: Point, hospital: Record) -> Point:
        """Return a served hospital's point with this study's notes and figures added."""

    @abstractmethod
    def route_notes(self, route: Record) -> tuple[str, ...]:
        """Return the lines of a route's tooltip."""

    def scene(self) -> Scene:
        """Return the map of the plan, or of the sites alone if there is no plan."""
        sites = scene_of_case(self.case, nouns_of(self.result.study))
        if self.result.proposal is None:
            return sites
        return replace(
            sites,
            points=tuple(map(self._point, sites.points)),
            layers=self.layers(),
            colour_key=tuple((self.case.site(bank).label, colour) for bank, colour in self.colours.items()),
        )

    def lines(self, kind: str) -> tuple[Line, ...]:
        """Return a line for each route of one kind, such as "van"."""
        return tuple(self._line(route) for route in self.result.lists["routes"] if route["kind"] == kind)

    def _point(self, point: Point) -> Point:
        if bank := self.banks.get(point.site):
            colour = self.colours.get(point.site, colours.NEUTRAL)
            return self.describe_bank(replace(point, role=bank["kind"], colour=colour), bank)
        if hospital := self.hospitals.get(point.site):
            colour = self.colours[hospital["bank"]]
            return self.describe_hospital(replace(point, role="served", colour=colour), hospital)
        if point.role == "hospital":
            return replace(point, role="unserved", colour=colours.ALERT)
        return replace(point, role="closed") if point.role == "depot" else point

    def _line(self, route: Record) -> Line:
        return Line(
            label=f"{route['route']}, from {self.case.site(route['base']).label}",
            path=self.places.path([route["base"], *route["stops"], route["base"]]),
            colour=self.colours[route["base"]] if route["kind"] == "van" else colours.TRUCK,
            notes=self.route_notes(route),
            properties=route,
        )


def with_notes(point: Point, *notes: str, **properties: Any) -> Point:
    """Return a point with more notes for its tooltip and more properties for a GIS."""
    return replace(point, notes=(*point.notes, *notes), properties={**point.properties, **properties})
