"""A plan's risks as JSON data, a workbook, a report or text for a terminal."""

import json
from dataclasses import asdict, dataclass
from typing import Any

from engine.analysis.risk.outages import Outages
from engine.analysis.risk.records import NetworkOutcome, Simulation
from engine.case.diagnostics import warning
from engine.reports.content.sections import Section
from engine.reports.content.view import ViewTable
from engine.reports.files.export import render
from engine.reports.files.workbook import Book
from engine.reports.findings.outages import outage_sections
from engine.reports.findings.simulation import simulation_sections
from engine.reports.text.formats import minutes
from engine.reports.text.names import case_title
from engine.studies.result import FORMAT, Result

SUFFIXES = (".json", ".xlsx", ".pdf")
MOST_PLACES_IN_PRINT = 15


@dataclass(frozen=True)
class RiskReport:
    """A plan together with its simulation and outages, either of which may be missing."""

    result: Result
    simulation: Simulation | None
    outages: Outages | None

    def sections(self) -> tuple[Section, ...]:
        """Return the sections to print, which list only the worst places so that the answer is not buried."""
        simulated = simulation_sections(self.simulation, MOST_PLACES_IN_PRINT) if self.simulation else ()
        return (*simulated, *(outage_sections(self.result, self.outages) if self.outages else ()))

    def to_dict(self) -> dict[str, Any]:
        """Return the simulation, the outages and the plan as JSON data."""
        data: dict[str, Any] = asdict(self.simulation) if self.simulation else {"proposal": None, "today": None}
        for name in ("proposal", "today"):
            if data[name]:
                data[name] = _flat(data[name]) | {
                    key: list(map(_flat, data[name][key])) for key in ("places", "products")
                }
        if data.get("gap"):
            data["gap"] = _flat(data["gap"])
        diagnostics = (*self.result.problems, *map(warning, data.pop("warnings", ())))
        return {
            "format": FORMAT,
            **data,
            "settings": {**self.result.settings, **data.get("settings", {})},
            "outages": [outage.to_dict() for outage in self.outages.ranked] if self.outages else [],
            "plan": self.result.to_dict(),
            "problems": [diagnostic.to_dict() for diagnostic in diagnostics],
            "assumptions": [*self.result.assumptions, *data.get("assumptions", ())],
        }

    def render(self, suffix: str) -> bytes:
        """Return the content of the report's file in the format `suffix`, which is one of SUFFIXES."""
        if suffix == ".json":
            return (json.dumps(self.to_dict(), indent=2, ensure_ascii=False, allow_nan=False) + "\n").encode()
        return self._workbook() if suffix == ".xlsx" else render(self.result, suffix, sections=self.sections())

    def _workbook(self) -> bytes:
        book, data = Book(f"Risk: {case_title(self.result.case)}"), self.to_dict()
        lines = [(s.title, line) for s in self.sections() for line in (*s.sentences, *s.notes)]
        book.add_table("summary", ("question", "finding"), lines)
        for name in ("proposal", "today"):
            if network := getattr(self.simulation, name, None):
                _add_records(book, name, _place_records(network))
        if self.simulation and len(products := self.simulation.proposal.products) > 1:
            names = ("product", "life_on_arrival_days", "verdict")
            _add_records(book, "products", [_figure_record(asdict(product), names) for product in products])
        if data.get("gap") and data["gap"]["raises"]:
            _add_records(book, "stock_to_add", data["gap"]["raises"])
        if data["outages"]:
            _add_records(book, "outages", [_outage_record(outage) for outage in data["outages"]])
        book.add_table("settings", ("setting", "value"), list(data["settings"].items()))
        book.add_table("assumptions", ("assumption",), [(text,) for text in data["assumptions"]])
        return book.close()


def _outage_record(outage: dict[str, Any]) -> dict[str, Any]:
    """Lead with the hospitals that are left out of reach, each with its minutes."""
    drives = {site: outage["emergency_minutes"][site] for site in outage["out_of_reach"]}
    far = ", ".join(f"{site} ({'no road' if drive is None else minutes(drive)})" for site, drive in drives.items())
    first = {name: outage[name] for name in ("site", "name", "kind", "out_of_reach", "worst_emergency_minutes")}
    rest = {name: value for name, value in outage.items() if name not in ("plan", "emergency_minutes")}
    return first | rest | {"out_of_reach": far}


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in record.items() if name != "figures"} | record["figures"]


def _place_records(network: NetworkOutcome) -> list[dict[str, Any]]:
    """List the figures of the whole network and each place."""
    whole = {"name": "All places", "stock": network.stock, "verdict": network.verdict}
    names = ("site", "name", "hospitals", "verdict", "stock", "stock_needed")
    records = (whole | {"figures": asdict(network.figures)}, *map(asdict, network.places))
    return [_figure_record(record, names) for record in records]


def _figure_record(record: dict[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    """Lay out some fields and then the figures, with shares in percent to suit two decimals."""
    row, figures = {name: record.get(name) for name in names}, record["figures"]
    for name in ("service_level", "fill_rate", "expired_share", "age_at_issue_days", "days_of_stock"):
        label, scale = (name, 1) if "days" in name else (f"{name}_percent", 100)
        for end, heading in (("value", label), ("low", f"{label}_low"), ("high", f"{label}_high")):
            row[heading] = figures[name] and figures[name][end] * scale
    units = {f"units_{name}": units for name, units in figures["units"].items()}
    return row | units | {"emergency_trips": figures["emergency_trips"]}


def _add_records(book: Book, name: str, records: list[dict[str, Any]]) -> None:
    book.add_table(name, list(records[0]), [list(record.values()) for record in records])


def section_text(section: Section) -> str:
    """Return a section's sentences, tables and notes as text for a terminal."""
    notes = "\n".join(f"- {note}" for note in section.notes)
    return "\n\n".join(
        filter(None, ["\n".join((section.title, *section.sentences)), *map(_grid, section.tables), notes])
    )


def _grid(table: ViewTable) -> str:
    rows = [[column.heading for column in table.columns]]
    rows += [[column.text(value) for column, value in zip(table.columns, row, strict=True)] for row in table.rows]
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    aligns = ["<" if column.decimals is None else ">" for column in table.columns]
    lines = ("  ".join(f"{c:{a}{w}}" for c, a, w in zip(row, aligns, widths, strict=True)).rstrip() for row in rows)
    return "\n".join((table.title, *lines))
