"""What a study declares about itself. `registry.py` lists the studies."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import Any, Literal, Protocol

from engine.case.case import Case
from engine.case.tables import Order, Product, Stock, Supply, TableRow, Vehicle
from engine.models.budget import Budget
from engine.models.outcome import Outcome
from engine.studies.plan_lists import PlanLists
from engine.studies.result import Result
from engine.studies.run import Run


@dataclass(frozen=True)
class Method:
    """One way of solving a study."""

    function: str
    """A function of (problem, budget, starts), as "module:name". It is imported on use, since Numba is slow to load."""
    help: str
    proves: bool = False
    """Whether it gives a bound. Such a method gets a plan from the study's search to start from."""

    def __call__(self, problem: Any, budget: Budget, starts: Any = ()) -> Outcome[Any]:
        return resolve_name(self.function)(problem, budget, starts)


@dataclass(frozen=True)
class Requirement:
    """Something that a case must hold before a study can say anything about it."""

    words: str
    """What is missing, and how to give it."""
    is_met: Callable[[Case], bool]


def _role(role: str, words: str) -> Requirement:
    return Requirement(words, lambda case: any(site.role == role for site in case.sites))


def _table(record: type[TableRow], words: str) -> Requirement:
    return Requirement(words, lambda case: bool(case.records(record)))


CENTRE = _role("centre", "The blood centre: pick it from your sites, or click the map.")
DEMAND = Requirement(
    "How much the hospitals use: add weekly figures or a dated history, or share a total out by beds.",
    lambda case: any(site.demand is not None for site in case.sites),
)
PRODUCTS_TABLE = _table(Product, "The products: add a table with each one's shelf life and shortage cost.")
SUPPLY_TABLE = _table(Supply, "What reaches the centre: add a table of supply, with day, product, age and units.")
ORDERS_TABLE = _table(Order, "What the hospitals order: add a table of orders, with day, site, product and units.")
SHIFT_ORDERS_TABLE = _table(
    Order, "What the hospitals order: add a table of orders, with site, product, units and urgent."
)
STOCK_TABLE = _table(Stock, "What the centre has: add a table of stock, with product and units.")
VEHICLES_TABLE = _table(Vehicle, "The vans: add a table of vehicles, with id, capacity and return_by.")


@dataclass(frozen=True, kw_only=True)
class Nouns:
    """The words in which reports speak of a study's sites and plans."""

    bank: str = "bank"
    candidates: tuple[str, ...] = ("hospital", "depot")
    """The roles of the sites that may become one."""
    plan: str = "plan"
    """What a bound or a proof is about."""
    best: str = "cheapest"
    better: str = "cheaper"
    left_out: str = ""
    """A sentence on any cost that the objective omits, for wherever an objective is quoted."""

    def reword(self, text: str) -> str:
        """Put our own text about banks into this study's words. It must never be given a planner's text."""
        return text if self.bank == "bank" else re.sub(r"\b(?:[Bb]lood )?[Bb]ank(?=s?\b)", self._in_place_of, text)

    def _in_place_of(self, match: re.Match[str]) -> str:
        return self.bank.capitalize() if match[0][0].isupper() else self.bank


class Pricer(Protocol):
    """Prices the lists of a plan, and of today's network if there are any. Only `strict` refuses unknown sites."""

    def __call__(
        self, case: Case, lists: Mapping[str, Any], today_lists: Mapping[str, Any] | None, *, strict: bool
    ) -> Result: ...


@dataclass(frozen=True, kw_only=True)
class Study:
    """One planning question. Its command, menu entry, what-ifs and exports all follow from this declaration."""

    name: str
    """This names its command, its settings in `STUDY_SETTINGS` and its script in `dashboard/pages`."""
    question: str
    menu: tuple[Literal["Design", "Operate"], str]
    """The dashboard's menu group, and a question short enough to stand in it."""
    sample: str
    requirements: tuple[Requirement, ...]
    methods: Mapping[str, Method]
    default_method: str
    """The method that `auto` stands for."""
    default_seconds: Callable[[Case], float]
    warm_up: Callable[[str], None]
    """Compiles or imports what a method needs, so that the time limit need not cover it."""
    solve: Callable[[Case, Run, Result | None], Result]
    """Solves a case, and is never worse than the earlier result if one is given."""
    price: Pricer
    plan_lists: PlanLists
    view: str
    """The function from a `Result` to its `View`, as "module:name", since reports lie above this layer."""
    multipliers: tuple[str, ...]
    """The what-if multipliers that apply, from `engine/analysis/whatif/changes.py`."""
    counts: Mapping[str, str]
    """The figures that count a plan's banks and vehicles, with their labels, for comparing what-ifs."""
    outcomes: Mapping[str, str] = field(default_factory=dict)
    """The figures that say how well hospitals are served, with their labels."""
    sense: Literal["min", "max"] = "min"
    nouns: Nouns = Nouns()

    def unmet_requirements(self, case: Case) -> list[Requirement]:
        """List what a case still lacks for this study."""
        return [requirement for requirement in self.requirements if not requirement.is_met(case)]
