"""What services report, by product and by place, and the levels themselves."""

from collections.abc import Callable, Sequence

from engine.models.evaluation import Record
from engine.reports.content.view import Column, ViewTable
from engine.reports.views.common import Cells, table_of
from engine.reports.views.levels.figures import WEEKDAYS, by_component, weekly_levels
from engine.studies.result import Result

DAY_COLUMNS = tuple(Column(day, decimals=0) for day in WEEKDAYS)


def levels_tables(result: Result) -> tuple[ViewTable, ...]:
    """List the outcomes by product and by place, and then every level."""
    if result.proposal is None:
        return ()
    rows = tuple(
        (result.case.site(site).label, product, *week)
        for site, own in weekly_levels(result).items()
        for product, week in own.items()
    )
    levels = ViewTable("Levels to order up to", (Column("Place"), Column("Product"), *DAY_COLUMNS), rows)
    return product_table("By product", by_component(result)), _places(result), levels


def product_table(title: str, records: Sequence[Record]) -> ViewTable:
    """List what services report for each of some products. Their age is known only if their shelf life is."""
    cells = {Column("Product"): "product", **_service(), Column("Life left at issue", "days", 1): "days_left_at_issue"}
    if any(record["age_at_issue"] is not None for record in records):
        cells[Column("Age at issue", "days", 1)] = "age_at_issue"
    return table_of(title, records, cells)


def _places(result: Result) -> ViewTable:
    case, places = result.case, result.lists["places"]
    bank: Cells = {Column("Orders from"): lambda place: place["bank"] and case.site(place["bank"]).label}
    cells: Cells = {
        Column("Place"): lambda place: case.site(place["site"]).label,
        **(bank if any(place["bank"] for place in places) else {}),
        Column("Orders on"): ordering_days,
        **_service(),
        Column("Emergency trips", "a week", 2): "emergency_trips",
    }
    return table_of("By place", sorted(places, key=lambda place: (-place["below_target"], -place["demand"])), cells)


def ordering_days(place: Record) -> str:
    """Name the days on which a place orders."""
    return "every day" if len(place["order_days"].split()) == len(WEEKDAYS) else place["order_days"]


def _service() -> Cells:
    return {
        Column("Demand", "a week", 1): "demand",
        Column("Fill rate", "%", 2): _per_cent("fill_rate"),
        Column("Waste", "%", 1): _per_cent("expired_share"),
        Column("Days of stock", decimals=1): "days_of_stock",
    }


def _per_cent(name: str) -> Callable[[Record], float | None]:
    return lambda record: None if record[name] is None else 100 * record[name]
