"""OSRM's table and route services."""

import math
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from engine.case.case import Matrix
from engine.case.diagnostics import CaseError, error
from engine.case.services.pacing import LONGEST_WAIT_SECONDS
from engine.case.services.server import Progress, Server, remembered, unwatched
from engine.case.words import quoted

Point = tuple[float, float]
"""Longitude first, as OSRM takes it."""
Path = tuple[Point, ...]

# A server allows 100 x 100 cells a request unless it was set up otherwise.
BATCH = 100
GAP_VARIABLE = "HEMOPLAN_OSRM_GAP"


class Osrm:
    """A client of one OSRM server. Every method raises ServerError unless it gets a sound answer."""

    def __init__(self, url: str) -> None:
        self.server = Server(url, "OSRM", _chosen_gap())

    def km_from_road(self, points: Sequence[Point], progress: Progress = unwatched) -> list[float]:
        """Return each point's km from its nearest road, to which OSRM silently moves it however far that is."""
        gaps: list[float] = []
        for start in range(0, len(points), BATCH):
            self.server.report(progress, 0, 1)
            gaps += self._gaps(points[start : start + BATCH])
        return gaps

    def table(self, points: Sequence[Point], progress: Progress = unwatched) -> tuple[Matrix, Matrix]:
        """Return km and minutes from row to column, infinite where there is no road."""
        both = np.empty((2, len(points), len(points)))
        batches = [slice(start, start + BATCH) for start in range(0, len(points), BATCH)]
        blocks = [(rows, columns) for rows in batches for columns in batches]
        for done, (rows, columns) in enumerate(blocks):
            self.server.report(progress, done, len(blocks))
            both[:, rows, columns] = self._block(points[rows], points[columns])
        both[:, np.isnan(both).any(axis=0)] = np.inf
        return (both[0] / 1000).round(4), (both[1] / 60).round(3)

    def shape(self, stops: Path) -> Path:
        """Return the line of the roads through the stops in order, or () when there are none."""
        # The table lets a van turn round at a stop, so the shape must too.
        options = "overview=full&geometries=geojson&continue_straight=false"
        path: list[Point] = []
        for start in range(0, len(stops) - 1, BATCH - 1):
            try:
                path += [(x, y) for x, y in self._ask("route", stops[start : start + BATCH], options, _read_shape)]
            except _Declined as declined:
                if declined.code == "TooBig":
                    raise self.server.fault("does not allow routes with this many stops") from None
                return ()
        return tuple(path)

    def _gaps(self, points: Sequence[Point]) -> list[float]:
        def read(answer: Any) -> list[float]:
            gaps = [float(point["distance"]) / 1000 for point in answer["destinations"]]
            _require(len(gaps) == len(points) + 1 and all(gap >= 0 for gap in gaps))
            return gaps[1:]

        try:
            # The first point goes twice, since a table needs at least two.
            return self._ask("table", [points[0], *points], "sources=0", read)
        except _Declined as declined:
            if len(points) == 1 and declined.code == "NoSegment":
                return [math.inf]
            if len(points) == 1:
                raise self.server.fault(f"declined the request ({declined.code})") from None
            half = len(points) // 2
            return self._gaps(points[:half]) + self._gaps(points[half:])

    def _block(self, origins: Sequence[Point], targets: Sequence[Point]) -> Matrix:
        """Return metres and seconds from the origins to the targets, with NaN where there is no road."""

        def read(answer: Any) -> Any:
            cells = [answer["distances"], answer["durations"]]
            block = np.array(cells, dtype=float)
            # Two points on one spot of road can come out a little below zero.
            _require(block.shape == (2, len(origins), len(targets)) and not ((block < -10) | (block > 1e9)).any())
            return cells

        points = [*origins, *targets]
        sources, destinations = range(len(origins)), range(len(origins), len(points))
        options = f"annotations=distance,duration&sources={_joined(sources)}&destinations={_joined(destinations)}"
        try:
            return np.maximum(np.array(self._ask("table", points, options, read), dtype=float), 0)
        except _Declined as declined:
            if declined.code != "TooBig" or len(points) == 2:
                raise self.server.fault(f"declined the request ({declined.code})") from None
            return self._in_halves(origins, targets)

    def _in_halves(self, origins: Sequence[Point], targets: Sequence[Point]) -> Matrix:
        half = max(len(origins), len(targets)) // 2
        if len(origins) >= len(targets):
            return np.concatenate([self._block(part, targets) for part in (origins[:half], origins[half:])], axis=1)
        return np.concatenate([self._block(origins, part) for part in (targets[:half], targets[half:])], axis=2)

    def _ask(self, service: str, points: Sequence[Point], options: str, read: Callable[[Any], Any]) -> Any:
        places = ";".join(f"{longitude:.6f},{latitude:.6f}" for longitude, latitude in points)
        url = f"{self.server.url}/{service}/v1/driving/{places}?{options}&generate_hints=false"
        return remembered(url, lambda: self._fetch(url, read))

    def _fetch(self, url: str, read: Callable[[Any], Any]) -> Any:
        # OSRM gives its reasons in the body of a 400.
        answer = self.server.get(url, accept=(200, 400))
        try:
            code = answer["code"]
            if code == "Ok":
                return read(answer)
        except (LookupError, TypeError, ValueError, OverflowError):
            raise self.server.nonsense() from None
        if code in ("TooBig", "NoSegment", "NoRoute"):
            raise _Declined(code)
        raise self.server.fault(f"declined the request: {quoted(str(answer.get('message') or code))}")


class _Declined(Exception):
    """A refusal that the caller may be able to work round."""

    def __init__(self, code: str) -> None:
        self.code = code


def _chosen_gap() -> float | None:
    """Return the seconds between requests that the environment sets, if it does."""
    if not (text := os.environ.get(GAP_VARIABLE, "").strip()):
        return None
    with suppress(ValueError):
        if 0 <= float(text) <= LONGEST_WAIT_SECONDS:
            return float(text)
    fix = f"Give the seconds between requests, from 0 to {LONGEST_WAIT_SECONDS:g}."
    raise CaseError([error(f"{GAP_VARIABLE} is {quoted(text)}. {fix}")])


def _read_shape(answer: Any) -> list[Point]:
    # Five decimals are about a metre, and keep the map small.
    path = [(round(x, 5), round(y, 5)) for x, y in answer["routes"][0]["geometry"]["coordinates"]]
    _require(bool(path) and all(abs(x) <= 180 and abs(y) <= 90 for x, y in path))
    return path


def _require(sound: bool) -> None:
    if not sound:
        raise ValueError("Not an answer to the question.")


def _joined(positions: range) -> str:
    return ";".join(map(str, positions))
