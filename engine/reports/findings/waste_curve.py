"""Waste against shortage, as the fill-rate target rises."""

from collections.abc import Mapping, Sequence

from engine.models.evaluation import Record
from engine.reports.content import colours
from engine.reports.content.sections import Lines, Section, Series
from engine.reports.content.view import Column
from engine.reports.text import formats
from engine.reports.views.common import Cells, table_of
from engine.reports.views.levels.figures import by_component
from engine.reports.views.levels.words import target_text
from engine.studies.result import Result

TITLE = "Waste against shortage"
# Below this share, waste is too small to weigh against shortage.
LITTLE_WASTE = 0.001


def curve_points(curve: Mapping[float, Result]) -> dict[str, list[Record]]:
    """Return each product's figures at each target, with the most wasteful product first."""
    points: dict[str, list[Record]] = {}
    for target, result in curve.items():
        for record in (record for record in by_component(result) if record["demand"]):
            points.setdefault(record["product"], []).append({**record, "target": target})
    return dict(sorted(points.items(), key=lambda item: -_waste(item[1][-1])))


def curve_section(product: str, points: Sequence[Record], plan: Result) -> Section:
    """Describe one product's curve, with the plan's own levels marked on it."""
    own = [record for record in by_component(plan) if record["product"] == product and record["demand"]]
    marks = sorted([(point, False) for point in points] + [(point, True) for point in own], key=lambda m: _short(m[0]))
    # Where nothing expires, the price of less shortage is more stock.
    has_waste = _waste(points[-1]) >= LITTLE_WASTE
    values = [(_waste(point) if has_waste else point["days_of_stock"], is_own) for point, is_own in marks]
    chart = Lines(
        x=tuple(round(100 * _short(point), 3) for point, _ in marks),
        x_title="Shortage (% of demand)",
        value_title="Waste (share of units issued)" if has_waste else "Days of stock",
        percent=has_waste,
        series=(
            Series("Other targets", tuple(value for value, _ in values), colours.PALETTE[0]),
            Series("These levels", tuple(value if is_own else None for value, is_own in values), colours.ALERT),
        ),
    )
    cells: Cells = {
        Column("Target"): lambda point: target_text(point["target"]),
        Column("Short", "a week", 1): "short",
        Column("Expired", "a week", 1): "expired",
        Column("Shortage", "%", 2): lambda point: 100 * _short(point),
        Column("Waste", "%", 1): lambda point: 100 * _waste(point),
        Column("Days of stock", decimals=1): "days_of_stock",
    }
    return Section(
        title=f"{TITLE}: {product}",
        sentences=(_trade(product, points[0], points[-1]),),
        charts=(chart,),
        tables=(table_of("", points, cells),),
    )


def _short(point: Record) -> float:
    return 1 - point["fill_rate"]


def _waste(point: Record) -> float:
    return point["expired_share"] or 0.0


def _trade(product: str, low: Record, high: Record) -> str:
    span = f"From a target of {target_text(low['target'])} to one of {target_text(high['target'])}"
    shortage = f"the shortage of {product} goes from {formats.percent(_short(low))} to {formats.percent(_short(high))}"
    if _waste(high) < LITTLE_WASTE:
        days = " to ".join(formats.number(point["days_of_stock"], 1) for point in (low, high))
        return f"{span}, {shortage}. Almost nothing expires, and the days of stock go from {days}."
    return f"{span}, {shortage}, and waste from {formats.percent(_waste(low))} to {formats.percent(_waste(high))}."
