"""A handout as a page to print, and as a sheet."""

from jinja2 import Environment

from engine.reports.leaflet import asset
from engine.reports.sheets import Book
from engine.reports.views.view import Handout


def handout_page(handout: Handout, case_name: str) -> bytes:
    """Each slip prints on a sheet of paper of its own."""
    template = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True).from_string(asset("handout.html"))
    return template.render(handout=handout, case_name=case_name).encode()


def add_handout(book: Book, handout: Handout) -> None:
    """One flat table, so that it can be filtered, with a page break before each slip."""
    columns = handout.slips[0].table.columns if handout.slips else ()
    rows: list[tuple[object, ...]] = []
    breaks = []
    for slip in (slip for slip in handout.slips if slip.table.rows):
        breaks.append(len(rows) + 1)
        rows += [(slip.group, slip.table.title, *row) for row in slip.table.rows]
    sheet = book.add_table(handout.name, [*handout.headings, *(column.heading for column in columns)], rows)
    sheet.set_h_pagebreaks(breaks[1:])
