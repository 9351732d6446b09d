"""A map of what differs between two plans."""

from dataclasses import replace

from engine.reports import colours
from engine.reports.scene import Layer, Line, Point, Scene
from engine.reports.views import view_of
from engine.studies.result import Result

NEW, GONE, SAME = colours.PALETTE[0], colours.PALETTE[5], colours.TODAY
MOVED = colours.PALETTE[2]
SOURCES = ("bank", "centre", "supply")


def difference_scene(base: Result, other: Result) -> Scene:
    """The other plan's sites, grey where nothing changes. Routes that both plans share start hidden."""
    before, after = view_of(base).scene, view_of(other).scene
    earlier = {point.site: point for point in before.points}
    points = tuple(_marked(earlier.get(point.site, point), point) for point in after.points)
    old, new = _lines(before), _lines(after)
    layers = (
        _layer("gone", "Routes dropped", [line for key, line in old.items() if key not in new], GONE),
        _layer("new", "New routes", [line for key, line in new.items() if key not in old], NEW),
        _layer("same", "Routes in both", [line for key, line in new.items() if key in old], SAME),
    )
    words = {NEW: "Opens", GONE: "Closes", MOVED: "Is served another way", SAME: "No change"}
    key = tuple((word, colour) for colour, word in words.items() if any(p.colour == colour for p in points))
    drawn = tuple(layer for layer in layers if layer.lines)
    return replace(after, points=points, layers=drawn, colour_key=key, colour_note="Colour shows what changes", note="")


def _marked(before: Point, after: Point) -> Point:
    after = replace(after, badges=())
    if after.role == "bank" != before.role:
        return replace(after, colour=NEW, notes=("Opens in this scenario", *after.notes))
    if before.role == "bank" != after.role:
        return replace(after, role="bank", colour=GONE, notes=("Closes in this scenario", *after.notes))
    if before.role != after.role or any(before.properties.get(k) != after.properties.get(k) for k in SOURCES):
        return replace(after, colour=MOVED, notes=("Is served another way in this scenario", *after.notes))
    return after if after.role == "centre" else replace(after, colour=SAME)


def _lines(scene: Scene) -> dict[object, Line]:
    """A route driven the other way round is the same route."""
    return {(layer.key, min(line.path, line.path[::-1])): line for layer in scene.layers for line in layer.lines}


def _layer(key: str, label: str, lines: list[Line], colour: str) -> Layer:
    drawn = tuple(replace(line, colour=colour, dashed=False) for line in lines)
    return Layer(key=key, label=label, lines=drawn, colour=colour, dashed=key == "gone", visible=key != "same")
