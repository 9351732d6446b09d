"""The levels question: the places that keep stock, their products, and the days on which they order."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.case.blood import general_product
from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic, error
from engine.case.product_demand import ProductDemand, product_demand
from engine.case.settings import Settings
from engine.case.substitution import Substitution
from engine.case.words import folded, quoted
from engine.models.siting import limit, named
from engine.simulation.demand import WeekdayDemand, weekday_demand
from engine.simulation.forecast import Forecast, forecast_of
from engine.simulation.stock import Days, Rules, Simulator

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
EVERY_DAY = tuple(range(7))
# These are the days that a unit usually has left when it reaches a hospital.
USUAL_LIFE = {"red_cells": 28, "platelets": 3, "plasma": 300, "cryoprecipitate": 300, "whole_blood": 14}
COSTS = ("unit_cost", "site_holding_cost", "shortage_cost", "disposal_cost")
_DAY_NAMES = (
    "monday pazartesi pzt lunes segunda lundi montag", "tuesday tues sali martes terca mardi dienstag",
    "wednesday carsamba miercoles quarta mercredi mittwoch", "thursday persembe jueves quinta jeudi donnerstag",
    "friday cuma viernes sexta vendredi freitag", "saturday cumartesi cmt sabado samedi samstag",
    "sunday pazar domingo dimanche sonntag",
)  # fmt: skip

Plan = Mapping[tuple[str, str], Mapping[int, int]]
"""The level of each site id and product, by the weekdays on which it orders. Monday is 0."""


@dataclass(frozen=True, eq=False)
class Item:
    """One product at one place, with its patients' demand and its costs."""

    product: str
    demand: WeekdayDemand
    forecast: Forecast | None
    life: int
    unit_cost: float
    site_holding_cost: float
    shortage_cost: float
    disposal_cost: float


@dataclass(frozen=True, eq=False)
class Place:
    """One site's products of one component, whose levels are chosen together."""

    site: str
    order_days: tuple[int, ...]
    items: tuple[Item, ...]

    @property
    def weekly_demand(self) -> float:
        return float(sum(item.demand.means.sum() for item in self.items))


@dataclass(frozen=True, eq=False)
class Territory:
    """A place and the hospitals that order from it, busiest first, all with the same products."""

    places: tuple[Place, ...]
    substitutes: tuple[tuple[int, int, int], ...]
    """The patient's product, the donor's and its rank, in the order in which they are tried."""
    key: tuple[int, ...]
    """Tells its random days from those of other territories."""

    @property
    def size(self) -> int:
        """The number of products at all its places."""
        return len(self.places) * len(self.places[0].items)

    @property
    def warm_up(self) -> int:
        """The days to play before counting, since a run starts with empty shelves. They are whole weeks."""
        return 7 * min(53, 4 + max(item.life for item in self.places[0].items) // 2)


@dataclass(frozen=True, eq=False)
class LevelsProblem:
    """Every territory is independent of the others."""

    case: Case
    settings: Settings
    substitution: Substitution
    demand: Mapping[str, Mapping[str, ProductDemand]]

    @cached_property
    def territories(self) -> tuple[Territory, ...]:
        members = defaultdict(list)
        for site in self.case.sites:
            if any(own.mean for own in self.demand.get(site.id, {}).values()):
                members[site.stocked_from or site.id].append(site.id)
        return tuple(territory for head, sites in members.items() for territory in self._territories(head, sites))

    def rules(self, *, from_bank: bool = False) -> Rules:
        """How every place orders and issues."""
        settings = self.settings
        return Rules(
            lead=settings.order_lead_days,
            # A limit on one hospital's order would starve a bank, so a bank's simulator lifts it.
            max_order=limit(settings.max_order),
            newest_first=settings.issue_order == "newest_first",
            from_bank=from_bank,
        )

    def simulator(self, territory: Territory) -> Simulator:
        """A simulator of a whole territory, whose levels are still to be filled in."""
        head, hospitals = self.rules(), [self.rules(from_bank=True)] * (len(territory.places) - 1)
        rules = [replace(head, max_order=math.inf) if hospitals else head, *hospitals]
        return Simulator(rules, [item.life for item in territory.places[0].items], territory.substitutes)

    def _territories(self, head: str, sites: Sequence[str]) -> Iterator[Territory]:
        families = defaultdict(list)
        for product in dict.fromkeys(name for site in sites for name, own in self.demand[site].items() if own.mean):
            kind = self.substitution.product(product)
            families[kind.component, kind.family or (kind.group is None and product)].append(product)
        for number, products in enumerate(families.values()):
            others = [self._place(site, products) for site in sites if site != head]
            hospitals = sorted((place for place in others if place.weekly_demand), key=lambda p: -p.weekly_demand)
            places = (self._place(head, products), *hospitals)
            yield Territory(places, self.substitutes_among(products), (self.case.index[head], number))

    def substitutes_among(self, products: Sequence[str]) -> tuple[tuple[int, int, int], ...]:
        """Patients with the fewest choices come first, and each tries its substitutes by rank."""
        if not self.substitution.is_on:
            return ()
        choices = [
            sorted(
                (rank, donor)
                for donor, sent in enumerate(products)
                if sent != ordered and (rank := self.substitution.rank(ordered, sent)) is not None
            )
            for ordered in products
        ]
        patients = sorted(range(len(products)), key=lambda patient: len(choices[patient]))
        return tuple((patient, donor, rank) for patient in patients for rank, donor in choices[patient])

    def _place(self, site: str, products: Sequence[str]) -> Place:
        days = weekdays_in(self.case.site(site).order_days or self.settings.order_days)
        return Place(site, days or EVERY_DAY, tuple(self._item(site, product) for product in products))

    def _item(self, site: str, product: str) -> Item:
        own = self.demand.get(site, {}).get(product) or ProductDemand(0, 0)
        forecast = self._forecast(own)
        demand = weekday_demand(own, forecast, self.settings.demand_model)
        costs = {name: self.cost(product, name, site) for name in COSTS}
        return Item(product, demand, forecast, self.life(product, site), **costs)

    def _forecast(self, own: ProductDemand) -> Forecast | None:
        if own.history is None:
            return None
        if id(own.history) not in self._forecasts:
            self._forecasts[id(own.history)] = forecast_of(own.history)
        return self._forecasts[id(own.history)]

    @cached_property
    def _forecasts(self) -> dict[int, Forecast | None]:
        """The groups that `group_shares` makes of one history share its forecast."""
        return {}

    @cached_property
    def _product_rows(self) -> dict[str, dict[str | None, object]]:
        rows: dict[str, dict[str | None, object]] = {}
        for row in self.case.products:
            rows.setdefault(row.id, {})[row.site] = row
        return rows

    def stated(self, product: str, column: str, site: str | None = None) -> float | None:
        """A product's value in the products table, from the most specific row that has one."""
        if not (rows := self._product_rows):
            return None
        ids = [id for id in (product, general_product(product, rows)) if id in rows]
        cells = (getattr(rows[str(id)].get(where), column, None) for where in (site, None) for id in ids)
        return next((cell for cell in cells if cell is not None), None)

    def cost(self, product: str, name: str, site: str | None = None) -> float:
        """One of `COSTS`, from the products table or else from the setting of the same name."""
        stated, general = self.stated(product, name, site), getattr(self.settings, name)
        if stated is not None or general is not None:
            return general if stated is None else stated
        weekly = self.case.site(site).holding_cost if site else None
        return (self.settings.holding_cost if weekly is None else weekly) / 7

    def life(self, product: str, site: str | None = None) -> int:
        """The days left on arrival: the product's own, else the setting, else what is usual for its component."""
        if stated := self.stated(product, "life_on_arrival_days", site):
            return int(stated)
        life = self.settings.life_on_arrival_days
        if "life_on_arrival_days" not in self.case.settings:
            life = USUAL_LIFE.get(self.substitution.product(product).component or "", life)
        return int(min(life, self.stated(product, "shelf_life_days", site) or life))


def levels_problem(case: Case) -> LevelsProblem:
    """Raises CaseError when the case cannot be read as a question of levels."""
    problem = LevelsProblem(case, case.settings_for("levels"), Substitution(case, "levels"), product_demand(case))
    if faults := [*_check_demand(problem), *_check_places(problem), *_check_costs(problem)]:
        raise CaseError(faults)
    return problem


def random_days(items: Sequence[Item], rng: np.random.Generator, days: int) -> Days:
    """Draw the demand for one place's items, by [day, 0, product]. Day 0 is a Monday."""
    drawn = np.zeros((days, 1, len(items)), np.float32)
    for column, item in enumerate(items):
        drawn[:, 0, column] = item.demand.draw(rng, days)
    return drawn


def weekdays_in(text: str) -> tuple[int, ...] | None:
    """Read days such as "Mon Wed Fri", "Mon-Fri", "1 3 5" or "daily", with Monday as 0. None if they are unclear."""
    words = folded(text).replace(" to ", "-").replace("weekdays", "mon-fri")
    if words in ("", "all", "daily", "every day"):
        return EVERY_DAY
    days: set[int] = set()
    for part in re.split(r"(?:[\s,;/&+.]|\band\b)+", re.sub(r"\s*[-\u2013]\s*", "-", words).strip(" ,;.")):
        ends = [day for word in part.split("-") if (day := _weekday(word)) is not None]
        if len(ends) != part.count("-") + 1 or len(ends) > 2:
            return None
        days |= {(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)}
    return tuple(sorted(days))


def _weekday(word: str) -> int | None:
    if word in tuple("1234567"):
        return int(word) - 1
    names = [names.split() for names in _DAY_NAMES]
    # English comes first, so that "sun" and "sat" are never taken for the start of another language's day.
    for fits in (
        lambda own: own[0].startswith(word),
        lambda own: word in own,
        lambda own: any(n.startswith(word) for n in own),
    ):
        if len(word) > 1 and len(found := [day for day, own in enumerate(names) if fits(own)]) == 1:
            return found[0]
    return None


def spread_days(count: int) -> tuple[int, ...]:
    """So many weekdays, as evenly spaced as they can be, from Monday."""
    return tuple(7 * number // count for number in range(count))


def with_network(case: Case, network_case: Case, lists: Mapping[str, Sequence[Mapping[str, object]]]) -> Case:
    """A copy of a case in which each site orders where, and as often as, a network plan delivers.

    The plan gives how often vehicles run, not on which days. They are spread evenly, starting on Monday.
    """
    network, lead = network_case.settings_for("network"), case.settings_for("levels").order_lead_days

    def order_days(deliveries: float) -> str:
        days = sorted((day - lead) % 7 for day in spread_days(min(7, max(1, math.floor(deliveries + 1e-9)))))
        return " ".join(WEEKDAYS[day] for day in days)

    by_truck = order_days(1 / max(network.lead_time_weeks, 1 / 7))
    cells: dict[object, dict[str, object]] = {
        bank["site"]: {"stocked_from": None, "order_days": "daily" if bank["kind"] == "centre" else by_truck}
        for bank in lists["banks"]
    }
    for hospital in (hospital for hospital in lists["hospitals"] if hospital["site"] != hospital["bank"]):
        cells[hospital["site"]] = {"stocked_from": hospital["bank"], "order_days": order_days(network.runs_per_week)}
    for record in (*lists["banks"], *lists["hospitals"]):
        cells[record["site"]]["network_centre"] = record["centre"]
    return replace(case, sites=tuple(replace(site, **cells.get(site.id, {})) for site in case.sites))  # type: ignore[arg-type]


def _check_demand(problem: LevelsProblem) -> Iterator[Diagnostic]:
    hospitals = [site for site in problem.case.sites if site.role == "hospital"]
    if not any(site.demand for site in hospitals):
        fix = "Add a demand column in units a week, or a demand table."
        yield error(f"No hospital has any demand. {fix}", "sites", column="demand")
        return
    for site in (site for site in hospitals if site.demand is None):
        yield error(f"{named(site)} has no demand. Enter its units a week, or 0.", "sites", site.row, "demand")


def _check_places(problem: LevelsProblem) -> Iterator[Diagnostic]:
    case, fix = problem.case, 'Write days such as "Mon Wed Fri" or "Mon-Fri".'
    if weekdays_in(text := problem.settings.order_days) is None:
        yield error(f"order_days is {quoted(text)}, which is no list of weekdays. {fix}", "settings")
    for site in case.sites:
        if weekdays_in(site.order_days or "") is None:
            yield error(
                f"{quoted(site.order_days or '')} is no list of weekdays. {fix}", "sites", site.row, "order_days"
            )
        bank = site.stocked_from
        if bank not in (None, site.id) and case.site(str(bank)).stocked_from not in (None, bank):
            message = f"{named(case.site(str(bank)))} itself orders from another bank. Name a bank that does not."
            yield error(message, "sites", site.row, "stocked_from")


def _check_costs(problem: LevelsProblem) -> Iterator[Diagnostic]:
    if problem.settings.target != "cost":
        return
    used = ((name, site) for site, own in problem.demand.items() for name in own if own[name].mean)
    for name in dict.fromkeys(name for name, site in used if not problem.cost(name, "shortage_cost", site)):
        fault = f"With target = cost, {quoted(name)} needs a shortage_cost, or the cheapest plan is to keep nothing."
        yield error(f"{fault} Give one in the products table or the settings.", "products", column="shortage_cost")
