"""Totals and subtotals that stand among the rows which they add up."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from engine.case import aliases
from engine.case.blood import split_product
from engine.case.diagnostics import warning
from engine.case.reading.cells.conversion import figures_of
from engine.case.reading.files.grid import Cell, text_of
from engine.case.reading.frame import Column, Context, Frame
from engine.case.words import amount, listed, quoted, words_of

_TOTAL = set(words_of(" ".join(aliases.TOTALS))) - {"grand", "genel", "ara", "general", "geral"}
_TOTAL |= set(words_of("subtotals totales totais totaux totale subtotales toplamı zwischensumme teilsumme ttl tot"))
_TOTAL |= set(words_of("all overall combined tüm tümü hepsi todos todas tous toutes ensemble alle"))
_TOTAL |= set(words_of("tagessumme wochensumme monatssumme geneli \N{GREEK CAPITAL LETTER SIGMA}"))
_QUALIFIERS = set(
    words_of("""grand sub sous genel ara general geral of the de los las les os blood products product components
    groups group types hospitals sites units ürünler gruplar hastaneler productos produtos grupos hospitales hospitais
    produits groupes produkte gruppen day daily week weekly month monthly del do du día jour semana semaine mes mois
    günlük haftalık aylık la le""")
)
# In Spanish, Portuguese and French this is whole blood.
_WHOLE_BLOOD = re.compile(r"\bsang(?:re|ue)? total\b")
_KEYS = ("site", "product", "group", "abo", "rh", "date", "day", "shift", "location", "indicator", "movement", "period")
_NAMES = ("id", "name")
_MOST_LABELS = 20_000


def drop_totals(frame: Frame, context: Context) -> Frame:
    """Leave out each row that is marked as a total in any column, if other rows give its parts."""
    frame = _with_groups_apart(frame)
    marks = {at: found for at, column in enumerate(frame.columns) if (found := _marks(frame, column, context))}
    if not marks:
        return frame
    sums = _Sums(frame, marks)
    totals: set[int] = set()
    alone: dict[int, set[int]] = defaultdict(set)
    for at, labels in marks.items():
        column = frame.columns[at]
        rows = defaultdict(list)
        for row, cell in enumerate(column.cells):
            if cell in labels and not sums.has_position(row):
                rows[cell].append(row)
        for label, own in rows.items():
            if labels[label] and column.meaning in (*_KEYS, *_NAMES):
                # A hospital that reports only its total has no other figure.
                keeps = column.meaning in ("product", "group", "abo", "rh")
                alone[at] |= {row for row in own if keeps and not sums.parts(row)[0]}
                totals |= set(own) - alone[at]
                context.problems += [warning(text, frame.table.name, frame.rows[row]) for row, text in sums.gaps(own)]
            elif sums.bear_out(own, column, label) or _is_said_to_be_a_total(frame, column, label, own, sums, context):
                totals |= {row for row in own if sums.parts(row)[0] or column.meaning not in _KEYS[1:5]}
    for at, lone in alone.items():
        column = frame.columns[at]
        if lone and (column.meaning != "product" or frame.table.name == "demand"):
            cells = ["" if row in lone else cell for row, cell in enumerate(column.cells)]
            frame = frame.with_column(replace(column, cells=cells), instead_of=column)
    if totals:
        numbers = list(dict.fromkeys(frame.rows[row] for row in sorted(totals)))
        message = f"Totals were left out, since other rows give their parts: row {listed(map(str, numbers))}."
        context.problems.append(warning(message, frame.table.name, numbers[0]))
        context.left_out["total"] += len(numbers)
    return frame.keep([row not in totals for row in range(len(frame.rows))]) if totals else frame


def _with_groups_apart(frame: Frame) -> Frame:
    """Move the group to a column of its own if "RBC" stands beside "RBC A+", since it may be their total."""
    product = frame.get("product")
    if not product or frame.table.name != "demand" or frame.get("group") or frame.get("abo"):
        return frame
    names = {cell: split_product(text_of(cell)) for cell in set(product.cells)}
    if not any(group and name and name in names for name, group in names.values()):
        return frame
    frame = frame.with_column(replace(product, cells=[names[cell][0] for cell in product.cells]))
    return frame.with_column(Column("group", [names[cell][1] or "" for cell in product.cells], "group"))


def _marks(frame: Frame, column: Column, context: Context) -> dict[Cell, bool]:
    """Return the labels that may mark a total, each with whether it can mean nothing else."""
    if column.meaning not in ("", "ignore", *_KEYS, *_NAMES) or len(labels := set(column.cells)) > _MOST_LABELS:
        return {}
    field = frame.table.columns.get(column.meaning)
    directory = context.directories.get(field.refers_to) if field else None
    marks: dict[Cell, bool] = {}
    for label in labels:
        if not isinstance(label, str) or _TOTAL.isdisjoint(words := words_of(label)):
            continue
        if not _WHOLE_BLOOD.search(" ".join(words)) and not (directory and directory.matches(label)):
            # Short words such as ALL and TOT are also codes of hospitals and vans.
            is_code = column.meaning in ("site", *_NAMES) and len(label) <= 3
            marks[label] = set(words) <= _TOTAL | _QUALIFIERS and not is_code
    # A weekly row with no product is a site's total by definition, and is checked as one later.
    may_be_blank = ("group", "abo") if frame.get("demand") and not frame.get("date") else ("product", "group", "abo")
    if "" in labels and len(labels) > 1 and column.meaning in may_be_blank and frame.table.name != "orders":
        marks[""] = False
    return marks


def _is_said_to_be_a_total(
    frame: Frame, column: Column, label: Cell, rows: Sequence[int], sums: "_Sums", context: Context
) -> bool:
    """Ask about a label such as "Total red cells" that the figures do not settle, since nothing else checks it."""
    is_open = label != "" and column.meaning in ("product", "indicator", "movement") and frame.table.name != "products"
    if not is_open or not any(sums.parts(row)[0] for row in rows):
        return False
    name = f"rows of {text_of(label)}"
    if (answer := frame.sheet.meanings.get(name)) not in ("drop", "keep"):
        message = f"Does {quoted(text_of(label))} under {quoted(column.header)} add up other rows of the table?"
        context.ask(frame, name, message, {"Yes, leave it out": "drop", "No, count it": "keep"})
    return answer == "drop"


class _Sums:
    """Compares a row's figure with the sum of the rows that could be its parts."""

    def __init__(self, frame: Frame, marks: dict[int, dict[Cell, bool]]) -> None:
        self.frame, self.marks = frame, marks
        self.by_key: dict[tuple[int, ...], dict[tuple[Cell, ...], list[float]]] = {}
        self.position = frame.get("latitude") or frame.get("x")
        self.keys = [at for at, column in enumerate(frame.columns) if column.meaning in _KEYS]

    @cached_property
    def figures(self) -> list[float | None]:
        frame = self.frame
        known = [column for name in ("units", "demand", "size", "capacity") if (column := frame.get(name))]
        found = (figures_of(frame, column) for column in known or [c for c in frame.columns if not c.meaning])
        return next(filter(any, found), [None] * len(frame.rows))

    @cached_property
    def is_marked(self) -> list[bool]:
        """Whether each row may be a total. A blank label does not count, since plasma often has no group."""
        flags = (
            [cell != "" and cell in own for cell in self.frame.columns[at].cells] for at, own in self.marks.items()
        )
        return [any(row) and not self.has_position(at) for at, row in enumerate(zip(*flags, strict=True))]

    def has_position(self, row: int) -> bool:
        return self.position is not None and self.position.cells[row] != ""

    def parts(self, row: int) -> list[list[float]]:
        """Return the figures that a row may total: those with its other labels, those just above, those just below."""
        columns = self.frame.columns
        open_to = [at for at, own in self.marks.items() if columns[at].cells[row] in own]
        shared = tuple(at for at in self.keys if at not in open_to and columns[at].cells[row] != "")
        blank = tuple(at for at in open_to if columns[at].cells[row] == "")
        if (key := (*shared, -1, *blank)) not in self.by_key:
            self.by_key[key] = defaultdict(list)
            for other, figure in enumerate(self.figures):
                if not self.is_marked[other] and all(columns[at].cells[other] != "" for at in blank):
                    self.by_key[key][tuple(columns[at].cells[other] for at in shared)].append(figure or 0)
        alike = self.by_key[key].get(tuple(columns[at].cells[row] for at in shared), [])
        return [alike, self._run(row, -1), self._run(row, 1)] if self.is_marked[row] else [alike]

    def _run(self, row: int, step: int) -> list[float]:
        figures = []
        while 0 <= (row := row + step) < len(self.figures) and not self.is_marked[row]:
            figures.append(self.figures[row] or 0)
        return figures

    def _matched(self, row: int) -> int:
        """Count the parts that add up to the row's figure, or return 0."""
        total = self.figures[row]
        fitting = (parts for parts in self.parts(row) if total and math.isclose(math.fsum(parts), total, rel_tol=0.005))
        return max(map(len, fitting), default=0)

    def bear_out(self, rows: Sequence[int], column: Column, label: Cell) -> bool:
        """Return whether the figures show that a doubtful label, such as "North total" or "Total Care", is a total."""
        counts = [self._matched(row) for row in rows if self.figures[row] and self.parts(row)[0]]
        words = words_of(text_of(label))
        rest = [word for word in words if word not in _TOTAL]
        # "North total" repeats a label that stands elsewhere, while "Total Care" does not.
        names_a_part = bool(rest) and tuple(rest) in self._labels
        if names_a_part and column.meaning in (*_KEYS, *_NAMES):
            return True
        is_likely = names_a_part or (bool(words) and words[-1] in _TOTAL and (column.meaning != "" or len(counts) > 2))
        # Several sites that are all unknown and all called a total are the subtotals of regions.
        is_likely |= column.meaning == "site" and any(
            self.frame.columns[at] is column and len(own) > 1 for at, own in self.marks.items()
        )
        return bool(counts) and sum(map(bool, counts)) >= 0.8 * len(counts) and (max(counts) > 1 or is_likely)

    @cached_property
    def _labels(self) -> set[tuple[str, ...]]:
        columns = (set(column.cells[:_MOST_LABELS]) for column in self.frame.columns)
        return {tuple(words_of(cell)) for cells in columns for cell in cells if isinstance(cell, str)}

    def gaps(self, rows: Sequence[int]) -> list[tuple[int, str]]:
        """Describe the first of these totals that differs from its parts, since a part may be missing."""
        for row in rows:
            if (total := self.figures[row]) and (parts := self.parts(row)[0]) and not self._matched(row):
                figures = f"{quoted(amount(total))}, but its parts add up to {amount(math.fsum(parts))}"
                return [(row, f"This total is {figures}. The parts were used: check that none is missing.")]
        return []
