"""Where a case stands: what it holds, what is assumed, and each study's answer."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from engine.case.case import Case
from engine.case.settings import SETTINGS
from engine.case.tables import Order, Stock, Supply, Vehicle
from engine.reports.text import formats
from engine.reports.views.inputs import SettingRow, assumptions_of, setting_rows, without_defaults
from engine.studies.bases import BASED_STUDIES, has_network
from engine.studies.registry import STUDIES
from engine.studies.result import Result

State = Literal["answered", "searching", "out of date", "not yet asked", "no plan", "needs data"]
ALTERNATIVE_DESIGNS = ("network", "coverage", "depots")


@dataclass(frozen=True)
class Answer:
    """Where one study stands for the planner's latest inputs."""

    study: str
    state: State
    result: Result | None = None
    """It is set only when the state is "answered", so that an out-of-date figure cannot be quoted."""
    reason: str = ""
    """Why there is no result."""
    warnings: tuple[str, ...] = ()
    """What the what-ifs and risks that were run for this result warn of."""

    @property
    def question(self) -> str:
        return STUDIES[self.study].menu[1]


def loaded_lines(case: Case) -> list[str]:
    """Say in a few sentences what a case holds."""
    roles = Counter(site.role for site in case.sites)
    nouns = {"hospital": "hospital", "centre": "blood centre", "depot": "depot site"}
    lines = [f"{formats.listing([formats.count(roles[role], noun) for role, noun in nouns.items() if roles[role]])}."]
    if demand := sum(site.demand or 0 for site in case.sites if site.role == "hospital"):
        products = len({row.product for row in case.demand if row.product})
        split = f", in {formats.count(products, 'product')}" if products > 1 else ""
        history = ", from a dated history" if case.history else ""
        lines.append(f"Demand of {formats.quantity(demand, 'units a week')}{split}{history}.")
    tables = {
        "orders": formats.count(len(case.records(Order)), "order"),
        "stock": f"{formats.count(sum(row.units for row in case.records(Stock)), 'unit')} in stock",
        "supply": f"{formats.count(sum(row.units for row in case.records(Supply)), 'unit')} of supply",
        "vehicles": formats.count(len(case.records(Vehicle)), "vehicle"),
    }
    if held := [words for name, words in tables.items() if case.other_tables.get(name)]:
        lines.append(f"{formats.listing(held)}.")
    if lacking := [name for name in tables if not case.other_tables.get(name)]:
        lines.append(f"Not given: {formats.listing(lacking)}.")
    return lines


def assumed_lines(case: Case, answers: Sequence[Answer]) -> list[str]:
    """Say what the answers take for granted as a whole. `own_assumptions` gives the rest for each one."""
    lines = []
    if case.distances is None and case.times is None:
        lines.append("Travel is estimated from straight lines, not from roads.")
    results = [answer.result for answer in answers if answer.result]
    if assumed := {row.name: row for result in results for row in assumed_settings(result)}:
        costs = sum("money" in SETTINGS[name].unit for name in assumed)
        among = f", with {formats.count(costs, 'cost')} among them" if costs else ""
        lead = f"The case does not give {formats.count(len(assumed), 'setting')}{among}."
        advice = " Give your own costs before you quote a saving." if costs else ""
        lines.append(f"{lead} Each study takes its own default values for those.{advice}")
    if trials := [f"the {result.case.trial}" for result in results if result.case.trial]:
        lines.append(f"The orders and stock of {formats.listing(trials)} are made up from demand. They are not real.")
    studies = {result.study for result in results}
    if len(studies & set(ALTERNATIVE_DESIGNS)) > 1:
        lines.append("Banks, centres and depots are alternative designs. Their costs neither compare nor add up.")
    if studies & set(BASED_STUDIES) and has_network(case):
        lines.append("Levels, week and shift follow the network as it was when Use this network was last pressed.")
    elif studies & set(BASED_STUDIES) and "network" in studies:
        lines.append("Levels, week and shift do not follow the proposed network, since it has not been chosen.")
    return [*lines, *case.notes]


def assumed_settings(result: Result) -> list[SettingRow]:
    """List the settings that bear on a result although the planner did not give them."""
    return [row for row in setting_rows(result) if row.assumed and row.value != ""]


def own_assumptions(result: Result, case: Case) -> list[str]:
    """List what one result takes for granted beyond the notes of `case`, with its assumed settings in one line."""
    rows = assumed_settings(result)
    lines = [line for line in without_defaults(assumptions_of(result), result) if line not in case.notes]
    values = "; ".join(f"{row.label}: {row.text}" for row in rows)
    return [*lines, f"Not given, and so assumed. {values}."] if rows else lines
