"""What is special to the sites table: ids and positions."""

from collections import Counter

from engine.case.diagnostics import Diagnostic, error, warning
from engine.case.reading.cells.columns import Columns, headers_of
from engine.case.reading.checks.position_outliers import position_outliers, swaps_out_of_range
from engine.case.reading.layout.sheet import Sheet

PAIRS = (("latitude", "longitude"), ("x", "y"))


def make_ids(sites: Columns) -> str:
    """Give ids to a table that has none, and say how."""
    taken: set[str] = set()
    repeats: Counter[str] = Counter()
    ids = []
    for row, name in zip(sites.rows, sites.values["name"], strict=True):
        id = base = name or str(row)
        while id in taken:
            repeats[base] += 1
            id = f"{base} ({repeats[base] + 1})"
        taken.add(id)
        ids.append(id)
    sites.values["id"] = ids
    return f"The sites have no id column, so their {'names' if 'name' in sites.given else 'rows'} serve as ids."


def check_positions(sites: Columns, sheet: Sheet, *, has_matrix: bool) -> list[Diagnostic]:
    """Report missing and unlikely positions. With a travel table, positions may be missing."""
    pairs = [pair for pair in PAIRS if set(pair) <= sites.given]
    if not pairs:
        return [] if has_matrix else [_no_columns(sites, sheet)]
    pair = max(pairs, key=lambda pair: sum(value is not None for value in sites.values[pair[0]]))
    problems, points = [], {}
    for row, *point in zip(sites.rows, *(sites.values[name] for name in pair), strict=True):
        blank = [name for name, value in zip(pair, point, strict=True) if value is None]
        if not blank:
            points[row] = (point[0], point[1])
        elif not any((row, name) in sites.unread for name in blank) and (len(blank) == 1 or not has_matrix):
            message = f"The site has no {' or '.join(blank)}. Fill in its position or leave the row out."
            problems.append(error(message, "sites", row, blank[0]))
    if pair == PAIRS[0]:
        problems += swaps_out_of_range(sites, sheet)
    if points:
        problems += position_outliers(points) if pair == PAIRS[0] else _degrees_on_a_grid(points, sheet)
    return problems + _awaiting_review(sites)


def _awaiting_review(sites: Columns) -> list[Diagnostic]:
    message = "The position was found from the address. Check it on the map, then change this cell to no."
    marks = zip(sites.rows, sites.values["geocoded"], strict=True)
    return [warning(message, "sites", row, "geocoded") for row, geocoded in marks if geocoded]


def _no_columns(sites: Columns, sheet: Sheet) -> Diagnostic:
    pair = next((pair for pair in PAIRS if set(pair) & sites.given), PAIRS[0])
    absent = [name for name in pair if name not in sites.given]
    message = (
        f"{sheet.source} has no {' or '.join(absent)} column; its headers are {headers_of(sheet)}. "
        "Give latitude and longitude (or x and y), or add a distances table."
    )
    return error(message, "sites", sheet.header_row, absent[0])


def _degrees_on_a_grid(points: dict[int, tuple[float, float]], sheet: Sheet) -> list[Diagnostic]:
    xs, ys = zip(*points.values(), strict=True)
    on_earth = max(map(abs, xs)) <= 180 and max(map(abs, ys)) <= 90
    if on_earth and max(xs) - min(xs) < 20 and all(round(x, 2) != x for x in xs[:5]):
        message = "x and y were read as km, but look like degrees. If so, head them longitude and latitude."
        return [warning(message, "sites", sheet.header_row, "x")]
    return []
