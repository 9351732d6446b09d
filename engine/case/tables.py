"""The tables of a case, each declared as a row class with one attribute for each column."""

import dataclasses
import datetime
from dataclasses import dataclass
from typing import Any, Literal

from engine.case import aliases
from engine.case.blood import COMPONENTS
from engine.case.fields import Field, declare, declare_like, fields_of
from engine.case.settings import LARGEST, SETTINGS

_EXPIRES = (
    "expiry", "expiry date", "expiration", "expiration date", "exp date", "exp", "use by", "expires on", "outdate",
    "son kullanma tarihi", "skt", "miad", "caducidad", "fecha de caducidad", "vencimiento", "fecha de vencimiento",
    "validade", "data de validade", "péremption", "date de péremption", "verfall", "verfallsdatum", "verfalldatum",
    "ablaufdatum", "haltbar bis",
)  # fmt: skip
_STOCK_DATE = (
    "as of", "as at", "count date", "inventory date", "snapshot date", "report date", "stok tarihi", "sayım tarihi",
    "fecha de inventario", "data do estoque", "date du stock", "date d'inventaire", "bestandsdatum", "stichtag",
)  # fmt: skip


def _override(setting: str) -> Any:
    help = f"This site's own value of the setting {setting}."
    return declare_like(SETTINGS[setting], help=help, default=None)


def _site(help: str, **details: Any) -> Any:
    return declare("text", help, refers_to="sites", **{"aliases": aliases.SITE, **details})


def _product() -> Any:
    return declare("text", "The product's id.", required=True, refers_to="products", aliases=aliases.PRODUCT)


def _day(help: str, **details: Any) -> Any:
    return declare("date", f"{help}: a day number from 1, or a date.", aliases=("date", *aliases.DATE), **details)


def _expires(help: str) -> Any:
    return declare("date", f"The last day on which the units can be used. {help}", aliases=_EXPIRES)


def _units(help: str) -> Any:
    return declare("integer", help, "units", minimum=0, maximum=10**9, required=True, aliases=aliases.UNITS)


def _amount(help: str, unit: str = "", **details: Any) -> Any:
    return declare("number", help, unit, minimum=0, maximum=LARGEST, **details)


@dataclass(frozen=True, kw_only=True, slots=True)
class TableRow:
    """One row of an input table."""

    row: int | None = dataclasses.field(default=None, compare=False)
    """The row that the planner's spreadsheet shows, for messages."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Site(TableRow):
    """A centre, hospital, depot or irradiation site."""

    id: str = declare("text", "A short code, unique to the site.", required=True, aliases=aliases.ID)
    name: str | None = declare("text", "Shown on maps and in reports.", aliases=aliases.NAME)
    role: str = declare(
        "choice", "A centre supplies the banks; a depot may hold stock but uses none.",
        choices=("centre", "hospital", "depot", "irradiation"), default="hospital", aliases=aliases.ROLE,
    )  # fmt: skip
    latitude: float | None = declare(
        "number", "North is positive.", "degrees", minimum=-90, maximum=90, aliases=aliases.LATITUDE
    )
    longitude: float | None = declare(
        "number", "East is positive.", "degrees", minimum=-180, maximum=180, aliases=aliases.LONGITUDE
    )
    x: float | None = declare(
        "number", "On a flat grid, instead of longitude.", "km", minimum=-LARGEST, maximum=LARGEST, aliases=aliases.X
    )
    y: float | None = declare(
        "number", "On a flat grid, instead of latitude.", "km", minimum=-LARGEST, maximum=LARGEST, aliases=aliases.Y
    )
    demand: float | None = declare(
        "number", "Mean use.", "units a week", minimum=0, maximum=LARGEST, aliases=aliases.DEMAND
    )
    demand_sd: float | None = declare(
        "number", "Standard deviation of weekly use.", "units a week",
        label="Demand deviation", minimum=0, maximum=LARGEST, aliases=aliases.DEVIATION,
    )  # fmt: skip
    bank: bool | None = declare("yesno", "Yes makes the site a bank, no bars it, blank leaves it free.")
    served_by: str | None = declare("text", "The id of the bank that must serve this hospital.", refers_to="sites")
    current_bank: str | None = declare("text", "The id of the bank that serves this hospital today.", refers_to="sites")
    weekly_supply: float | None = _amount(
        "The most that a centre sends out. Blank is no limit.", "units a week", aliases=aliases.WEEKLY_SUPPLY
    )
    supplied_by: str | None = declare(
        "text", "The id of the centre that must supply this site, if it holds stock.",
        refers_to="sites", aliases=aliases.SUPPLIED_BY,
    )  # fmt: skip
    current_centre: str | None = declare(
        "text", "The id of the centre that supplies this site today. Blank is the nearest.",
        refers_to="sites", aliases=aliases.CURRENT_CENTRE,
    )  # fmt: skip
    order_days: str | None = declare("text", "When the site orders, such as Mon Wed Fri.")
    stocked_from: str | None = declare(
        "text", "The id of the bank that the hospital orders from. Blank is the centre.", refers_to="sites"
    )
    network_centre: str | None = declare(
        "text", "The id of the centre that supplies the site under the network in use.", refers_to="sites"
    )
    fixed_cost: float | None = _override("fixed_cost")
    handling_cost: float | None = _override("handling_cost")
    holding_cost: float | None = _override("holding_cost")
    capacity: float | None = _override("capacity")
    stop_minutes: float | None = _override("stop_minutes")
    min_stock: float | None = _override("min_stock")
    setup_cost: float | None = _override("setup_cost")
    annual_cost: float | None = _override("annual_cost")
    can_host: bool | None = declare("yesno", "Whether other hospitals may fetch units from here.")
    can_collect: bool | None = declare("yesno", "For dispatch: whether it can fetch from a host or the centre.")
    priority: float | None = _amount(
        "For dispatch: what one of its units is worth. Blank is 1.", aliases=aliases.PRIORITY
    )
    minutes_per_unit: float | None = _override("minutes_per_unit")
    opens: float | None = _amount(
        "For dispatch: when it starts to receive routine units, as a time of day or from the first shift's start.",
        "minutes", aliases=("opens at", "opening time", "receives from", "receiving from", "window start"),
    )  # fmt: skip
    closes: float | None = _amount(
        "For dispatch: the latest start of a stop with routine units, written like opens.",
        "minutes", aliases=("closes at", "closing time", "receives until", "receiving until", "window end"),
    )  # fmt: skip
    size: float | None = declare(
        "number", "Beds or the like, by which the setting total_demand is shared out.",
        minimum=0, maximum=LARGEST, takes_bands=True, aliases=aliases.SIZE,
    )  # fmt: skip
    address: str | None = declare("text", "For looking up a missing position.", aliases=aliases.ADDRESS)
    geocoded: bool | None = declare("yesno", "Yes while a position found from the address awaits review.")

    @property
    def label(self) -> str:
        return self.name or self.id


@dataclass(frozen=True, kw_only=True, slots=True)
class Demand(TableRow):
    """Demand at a site, for one product or in total: a weekly figure, or one line of a dated history."""

    site: str = declare("text", "The id or name of a hospital.", required=True, refers_to="sites", aliases=aliases.SITE)
    product: str | None = declare(
        "text", "Blank for all products together.", refers_to="products", aliases=aliases.PRODUCT
    )
    demand: float | None = declare(
        "number", "Mean use.", "units a week", minimum=0, maximum=LARGEST, aliases=aliases.DEMAND
    )
    demand_sd: float | None = declare(
        "number", "Standard deviation of weekly use.", "units a week",
        label="Demand deviation", minimum=0, maximum=LARGEST, aliases=aliases.DEVIATION,
    )  # fmt: skip
    date: datetime.date | int | None = declare(  # noqa: RUF009
        "date", "In a history, instead of demand: a date, a day number or a month.",
        takes_months=True, aliases=(*aliases.DATE, *aliases.MONTH),
    )  # fmt: skip
    units: float | None = declare(
        "number",
        "In a history: what was used that day or month.",
        "units",
        minimum=0,
        maximum=LARGEST,
        aliases=aliases.UNITS,
    )


@dataclass(frozen=True, kw_only=True, slots=True)
class Product(TableRow):
    """A blood product, or its costs at one site."""

    id: str = declare("text", "The product's name or code.", required=True, aliases=(*aliases.PRODUCT, "name"))
    component: str | None = declare("choice", "Blank takes it from the id.", choices=COMPONENTS)
    group: str | None = declare(
        "text", "The blood group, such as A+. A row with none, here or in its id, holds for every group.",
        aliases=("blood group",),
    )  # fmt: skip
    compartment: float | None = declare(
        "number", "How much of the product a van holds. Blank means no limit.", "units",
        above=0, maximum=LARGEST, aliases=("compartment capacity", "compartment size", "bölme"),
    )  # fmt: skip
    shelf_life_days: int | None = declare(
        "integer",
        "The last age at which a unit can be used.",
        "days",
        minimum=1,
        maximum=100_000,
        aliases=("shelf life", "raf ömrü"),
    )
    life_on_arrival_days: int | None = declare_like(
        SETTINGS["life_on_arrival_days"], default=None, aliases=("life on arrival", "remaining life")
    )
    max_transit_minutes: float | None = _amount(
        "For dispatch: the longest time from leaving the centre to delivery.", "minutes",
        aliases=("max transit", "max transit time", "transit limit"),
    )  # fmt: skip
    unit_cost: float | None = _amount("For levels: for each unit ordered.", "money a unit", aliases=("unit price",))
    centre_holding_cost: float | None = _amount("For a night at the centre.", "money a unit")
    site_holding_cost: float | None = _amount("For a night at a hospital.", "money a unit")
    shortage_cost: float | None = _amount("For a routine unit that is ordered and not there.", "money a unit")
    disposal_cost: float | None = _amount("For a unit that expires.", "money a unit")
    site: str | None = _site("Filled in for a row whose costs hold at one site only.")


@dataclass(frozen=True, kw_only=True, slots=True)
class Supply(TableRow):
    """A batch that reaches the centre, or a hospital's opening stock."""

    day: datetime.date | int | None = _day("When it reaches the centre")  # noqa: RUF009
    product: str = _product()
    age: int | None = declare(
        "integer", "1 is fresh. Give this or expires.", "days", minimum=1, maximum=100_000, aliases=aliases.AGE
    )
    expires: datetime.date | int | None = _expires("It stands in place of age.")  # noqa: RUF009
    units: int = _units("How many arrive.")
    site: str | None = _site("Filled in for opening stock at a hospital.")


@dataclass(frozen=True, kw_only=True, slots=True)
class Order(TableRow):
    """A hospital's order for one product."""

    id: str | None = declare("text", "Blank takes the row's number.", aliases=aliases.ORDER_ID)
    day: datetime.date | int | None = _day("For the week, when it is needed")  # noqa: RUF009
    shift: int | None = declare(
        "integer", "For dispatch. Blank is the first.", minimum=1, maximum=24, aliases=aliases.SHIFT
    )
    site: str = _site("The id or name of a hospital.", required=True)
    product: str = _product()
    units: int = _units("How many are ordered.")
    urgent: bool | None = declare("yesno", "Urgent units come first.", aliases=aliases.URGENT)
    irradiated: bool | None = declare("yesno", "For dispatch: it must be irradiated.", aliases=aliases.IRRADIATED)
    exact_group: bool | None = declare("yesno", "Yes rules out every other blood group.", aliases=("group specific",))
    deadline_minutes: float | None = _amount(
        "For dispatch, from the start of the shift.", "minutes", aliases=("deadline",)
    )
    ready_minutes: float | None = _amount(
        "For dispatch: when it can leave the centre, as a time of day or from the start of the shift.", "minutes",
        aliases=("ready at", "ready time", "ready from"),
    )  # fmt: skip
    priority: float | None = _amount("For dispatch, instead of its hospital's.", aliases=aliases.PRIORITY)


@dataclass(frozen=True, kw_only=True, slots=True)
class TripLock(TableRow):
    """A trip of the week that is forced or barred."""

    day: datetime.date | int = _day("Of the trip", required=True)  # noqa: RUF009
    site: str = _site("Where it goes.", required=True)
    via: str | None = _site("The host, for a pick-up. Blank for a truck from the centre.", aliases=("host",))
    trip: bool = declare("yesno", "Yes forces the trip, and no bars it.", required=True)


@dataclass(frozen=True, kw_only=True, slots=True)
class TrucksOut(TableRow):
    """The trucks that are out of service on one day."""

    day: datetime.date | int = _day("When they are out", required=True)  # noqa: RUF009
    trucks: int = declare("integer", "How many cannot go.", "trucks", minimum=0, maximum=1_000_000, required=True)


@dataclass(frozen=True, kw_only=True, slots=True)
class Vehicle(TableRow):
    """One van."""

    id: str = declare("text", "The van's name or plate.", required=True, aliases=aliases.VEHICLE)
    capacity: float = declare(
        "number", "The most that it carries.", "units", minimum=0, maximum=LARGEST, required=True,
        aliases=("kapasite", "capacidad", "capacité", "capacidade", "kapazität"),
    )  # fmt: skip
    cost_per_km: float | None = declare(
        "number", "Blank takes the setting van_cost_per_km.", "money a km", minimum=0, maximum=LARGEST
    )
    available_from: float | None = _amount(
        "For dispatch: when it leaves, from the start of the shift.", "minutes", aliases=aliases.LEAVES
    )
    return_by: float | None = _amount(
        "For dispatch: when it must be back, from the start of the shift.", "minutes", aliases=aliases.BACK
    )


@dataclass(frozen=True, kw_only=True, slots=True)
class Stock(TableRow):
    """Units of one product in stock. The rows of a product add up."""

    product: str = _product()
    units: int = _units("How many there are.")
    reserve: int | None = declare(
        "integer", "How many only urgent orders may take.", "units", minimum=0, maximum=10**9, aliases=aliases.RESERVE
    )
    site: str | None = _site(
        "Where they lie. Blank is the centre, and only the centre's units are sent.",
        aliases=("site id", "site name", "hospital", "held at"),
    )
    expires: datetime.date | int | None = _expires("Expired units are never sent.")  # noqa: RUF009
    stock_date: datetime.date | int | None = declare(  # noqa: RUF009
        "date", "When the stock was counted. It is the shift's date, if nothing else gives that.", aliases=_STOCK_DATE
    )


@dataclass(frozen=True, kw_only=True, slots=True)
class Compatibility(TableRow):
    """One donor group that suits one patient group."""

    component: str = declare("choice", "Its rows replace its usual lists.", required=True, choices=COMPONENTS)
    patient: str = declare("text", "The patient's group, such as A+.", required=True, aliases=("recipient",))
    donor: str = declare("text", "A group that the patient may be given.", required=True)
    rank: int = declare("integer", "0 is the first choice.", minimum=0, maximum=100, required=True)


@dataclass(frozen=True, kw_only=True, slots=True)
class Leg(TableRow):
    """One row of a travel table in its long form."""

    from_: str = declare("text", "Where the trip starts.", required=True, aliases=aliases.FROM)
    to: str = declare("text", "Where the trip ends.", required=True, aliases=aliases.TO)


@dataclass(frozen=True, kw_only=True, slots=True)
class Distance(Leg):
    """The road km of one trip."""

    km: float | None = declare("number", "Blank means no road.", "km", minimum=0, maximum=LARGEST, aliases=aliases.KM)


@dataclass(frozen=True, kw_only=True, slots=True)
class Time(Leg):
    """The driving minutes of one trip."""

    minutes: float | None = declare(
        "number", "Blank means no road.", "minutes", minimum=0, maximum=LARGEST, aliases=aliases.MINUTES
    )


@dataclass(frozen=True, kw_only=True, slots=True)
class SettingRow(TableRow):
    """One setting and its value as typed."""

    setting: str = declare("text", "The setting's name.", required=True, aliases=aliases.SETTING)
    value: str | None = declare(
        "text", "Blank takes the default. none switches a limit or a working rule off.", aliases=aliases.VALUE
    )


@dataclass(frozen=True, kw_only=True, slots=True)
class ScenarioChange(TableRow):
    """One change that a named scenario makes."""

    scenario: str = declare("text", "Rows with the same name make one scenario.", required=True, aliases=("senaryo",))
    setting: str = declare(
        "text", "A setting, a multiplier such as demand_factor, or a column of one site.", required=True
    )
    value: str | None = declare("text", "Blank switches a limit off, or frees a lock.")
    site: str | None = _site("The site whose bank, served_by, supplied_by or weekly_supply changes.")


@dataclass(frozen=True)
class Table:
    """The declaration of an input table, and how a file is recognised as it."""

    name: str
    record: type[TableRow]
    help: str
    key: tuple[str, ...] = ()
    """Columns that no two rows may share. Rows in which the first is blank are exempt."""
    aliases: tuple[str, ...] = ()
    """Other names for the file or sheet."""
    known_by: tuple[tuple[str, ...], ...] = ()
    """Sets of columns that give the table away when its name does not. By default, the required ones."""
    layout: Literal["records", "matrix", "settings"] = "records"

    @property
    def columns(self) -> dict[str, Field]:
        record: type = self.record
        return fields_of(record)


# A file with an unknown name is tried against the tables in this order.
TABLES = {table.name: table for table in (
    Table(
        "sites", Site, "The centres, the hospitals and any depots, one a row.", ("id",), aliases.SITES_TABLE,
        known_by=(("latitude",), ("longitude",), ("x", "y"), ("id", "role")),
    ),
    Table(
        "demand", Demand, "Weekly demand, or a history of dates and units; by product or in total.",
        ("site", "product"), (*aliases.DEMAND, *aliases.HISTORY_TABLE),
        known_by=(("site", "demand"), ("date", "units"), ("date", "demand")),
    ),
    Table(
        "distances", Distance, "Road km, instead of straight lines.", (), aliases.DISTANCES_TABLE,
        known_by=(("from", "to", "km"),), layout="matrix",
    ),
    Table(
        "times", Time, "Driving minutes, instead of an average speed.", (), aliases.TIMES_TABLE,
        known_by=(("from", "to", "minutes"),), layout="matrix",
    ),
    Table(
        "products", Product, "The blood products.", ("id", "site"), ("product", "ürünler"),
        known_by=(("id", "shelf_life_days"), ("id", "compartment")),
    ),
    Table(
        "supply", Supply, "What reaches the centre each day, and the hospitals' opening stock.", (),
        ("supplies", "arrivals", "tedarik", "arz"),
        known_by=(("product", "age", "units"), ("day", "product", "expires", "units")),
    ),
    Table(
        "orders", Order, "What each hospital orders.", ("id",), aliases.ORDERS_TABLE,
        known_by=(("site", "product", "units"),),
    ),
    Table("stock", Stock, "What the centre has at the start of the day.", (), ("inventory", "stok")),
    Table(
        "compatibility", Compatibility, "The service's own lists of suitable blood groups.",
        ("component", "patient", "donor"),
    ),
    Table("trip_locks", TripLock, "Trips of the week that are forced or barred."),
    Table("trucks_out", TrucksOut, "Trucks that are out of service on a day."),
    Table(
        "vehicles", Vehicle, "The vans, one a row.", ("id",), ("vehicle", "vans", "fleet", "araçlar"),
        known_by=(("id", "capacity"),),
    ),
    Table("scenarios", ScenarioChange, "Named what-ifs, one change a row.", ("scenario", "setting", "site")),
    Table(
        "settings", SettingRow, "Costs and limits.", (), aliases.SETTINGS_TABLE,
        known_by=(("setting", "value"),), layout="settings",
    ),
)}  # fmt: skip


def table_of(record: type[TableRow]) -> Table:
    """Return the table whose rows are of this class."""
    return next(table for table in TABLES.values() if table.record is record)
