"""The outline of each centre's territory, from the sites that it supplies."""

from collections.abc import Sequence

import numpy as np

from engine.reports.content.basemap import Points
from engine.reports.content.scene import Territory

Polygon = list[Points]
"""An outer ring, then the rings of its holes."""
REACH = 0.035
"""How far a territory extends beyond its sites, as a share of the map's longer side."""
STEPS_IN_REACH = 8


def outlines(territories: Sequence[Territory], *, planar: bool, cut_at_180: bool = False) -> list[list[Polygon]]:
    """Outline, for each territory, the ground that is near one of its sites and nearer to that than to another's.

    A hull would not do: where a centre is short of supply, its neighbour's sites lie among its own.
    With `cut_at_180`, no polygon crosses that meridian, and all longitudes are from -180 to 180.
    """
    if not territories:
        return []
    groups = [np.array(territory.sites, dtype=float) for territory in territories]
    # A degree of longitude shrinks away from the equator.
    scale = np.array([1 if planar else np.cos(np.radians(np.concatenate(groups)[:, 1].mean())), 1])
    groups = [group * scale for group in groups]
    reach = REACH * float(np.ptp(np.concatenate(groups), axis=0).max())
    if not reach:
        return [[] for _ in groups]
    # Each turn of the globe is outlined on its own, and then moved back to the usual longitudes.
    turns, half = ((-360, 0, 360), 180) if cut_at_180 and not planar else ((0,), np.inf)
    strips = {turn: ((turn - half) * scale[0], (turn + half) * scale[0]) for turn in turns}
    return [
        [
            [(ring / scale - (turn, 0)).round(6) for ring in polygon]
            for turn, strip in strips.items()
            for polygon in _outline(group, groups[:number] + groups[number + 1 :], reach, strip)
        ]
        for number, group in enumerate(groups)
    ]


def _outline(own: Points, others: list[Points], reach: float, strip: tuple[float, float]) -> list[Polygon]:
    # Most maps have no territories, and need not wait for these to load.
    from contourpy import FillType, contour_generator
    from scipy.spatial import KDTree

    step = reach / STEPS_IN_REACH
    low, high = own.min(axis=0) - reach - step, own.max(axis=0) + reach + 2 * step
    columns = np.unique(np.arange(low[0], high[0], step).clip(*strip))
    if len(columns) < 2:
        return []
    grid = np.stack(np.meshgrid(columns, np.arange(low[1], high[1], step)), axis=-1)
    limit = np.minimum(reach, KDTree(np.concatenate(others)).query(grid)[0]) if others else reach
    depth = limit - KDTree(own).query(grid)[0]
    contours = contour_generator(grid[..., 0], grid[..., 1], depth, fill_type=FillType.OuterOffset)
    points, offsets = contours.filled(0, 2 * reach)[:2]
    return [np.split(rings, starts[1:-1]) for rings, starts in zip(points, offsets, strict=True)]  # type: ignore[arg-type,index]
