"""A section for a terminal."""

from engine.reports.sections import Section
from engine.reports.views.view import Table


def as_text(section: Section) -> str:
    notes = "\n".join(f"- {note}" for note in section.notes)
    return "\n\n".join(
        filter(None, ["\n".join((section.title, *section.sentences)), *map(_grid, section.tables), notes])
    )


def _grid(table: Table) -> str:
    rows = [[column.heading for column in table.columns]]
    rows += [[column.text(value) for column, value in zip(table.columns, row, strict=True)] for row in table.rows]
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    aligns = ["<" if column.decimals is None else ">" for column in table.columns]
    lines = ("  ".join(f"{c:{a}{w}}" for c, a, w in zip(row, aligns, widths, strict=True)).rstrip() for row in rows)
    return "\n".join((table.title, *lines))
