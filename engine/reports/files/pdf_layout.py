"""The parts of a PDF: pages, paragraphs, pictures and tables. No text is ever taken for reportlab's markup."""

import datetime
import threading
from collections.abc import Iterable, Sequence
from functools import partial
from html import escape
from io import BytesIO
from itertools import accumulate

from reportlab import platypus
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, CondPageBreak, Flowable, Frame, Image, PageTemplate, Paragraph

from engine.reports.content import colours
from engine.reports.content.view import Metric, ViewTable
from engine.reports.pictures import canvas
from engine.reports.pictures.canvas import BOLD, INK, MUTED, REGULAR, RULE, printable, wrapped

WIDTH = 72 * canvas.WIDTH
FONT, BOLD_FONT = "DejaVuSans", "DejaVuSans-Bold"
pdfmetrics.registerFont(TTFont(FONT, REGULAR))
pdfmetrics.registerFont(TTFont(BOLD_FONT, BOLD))
MOST_ROWS = 120
ROWS_OF_A_LONG_TABLE = 40
LONGEST_CELL = 600
LONG_CELL = 80
MOST_LONG_TEXT = 5000
"""The characters of long cells, such as lists of stops, that fill a page or two."""
SHORT_CELL = 11
"""Up to this many characters, such as "Truck 12", stay on one line."""
PADDING = 4
GUTTER = 8
"""More room before text that follows a number, since the two are set against the same edge."""
LEFT, TOP, BOTTOM = (A4[0] - WIDTH) / 2, 42, 50
HEIGHT = A4[1] - TOP - BOTTOM
# Documents share a font's reader, which keeps its place in the file as it picks out their letters.
_lock = threading.Lock()


def _style(size: float, font: str = FONT, colour: str = INK, **rest: float) -> ParagraphStyle:
    return ParagraphStyle(
        "",
        fontName=font,
        bulletFontName=FONT,
        bulletFontSize=size,
        fontSize=size,
        leading=1.35 * size,
        textColor=colour,
        **rest,
    )


STYLES = {
    "kicker": _style(9.5, BOLD_FONT, colours.CENTRE, spaceAfter=5),
    "headline": _style(13.5, BOLD_FONT, spaceAfter=7),
    "heading": _style(12, BOLD_FONT, colours.CENTRE, spaceBefore=16, spaceAfter=5),
    "caption": _style(9, BOLD_FONT, spaceBefore=10, spaceAfter=4),
    "answer": _style(9, BOLD_FONT, spaceAfter=4),
    "body": _style(8.5, spaceAfter=3),
    "bullet": _style(8.5, spaceAfter=2, leftIndent=11),
    "alert": _style(8.5, BOLD_FONT, colours.ALERT, spaceAfter=2, leftIndent=11),
    "small": _style(7, colour=MUTED, spaceBefore=3),
    "figure": _style(11, BOLD_FONT, spaceBefore=2),
    "narrow figure": _style(9.5, BOLD_FONT, spaceBefore=2),
    "cell": _style(7.2),
    "number": _style(7.2, alignment=TA_RIGHT),
    "bold cell": _style(7.2, BOLD_FONT),
    "bold number": _style(7.2, BOLD_FONT, alignment=TA_RIGHT),
}


def paragraph(text: str, style: str = "body", swatch: str = "") -> Paragraph:
    """Set text in one of STYLES, after a small square of the colour `swatch` if one is given."""
    mark = f'<font color="{swatch}">■</font>&nbsp;' if swatch else ""
    bullet = "•" if style in ("bullet", "alert") else None
    return Paragraph(mark + escape(printable(text), quote=False), STYLES[style], bulletText=bullet)


def bullets(lines: Iterable[str], style: str = "bullet") -> list[Flowable]:
    """Set each line as an item of a bulleted list."""
    return [paragraph(line, style) for line in lines]


def heading(text: str, style: str = "heading", room: float = 110) -> list[Flowable]:
    """Set a heading, on a new page unless `room` points are left for what follows it."""
    return [CondPageBreak(room), paragraph(text, style)] if text else []


def image(png: bytes) -> Image:
    """Scale a PNG to the width of the page's text."""
    return Image(BytesIO(png), WIDTH, 10_000, kind="proportional", mask=None)


def titled_image(title: str, png: bytes, style: str = "caption") -> list[Flowable]:
    """Set a PNG under its title, keeping both on one page."""
    drawn = image(png)
    return [*heading(title, style, drawn.drawHeight + 45), drawn]


def height_of(parts: Iterable[Flowable]) -> float:
    """Measure the height, in points, that the parts take up on a page."""
    return sum(part.wrap(WIDTH, 10_000)[1] + part.getSpaceBefore() + part.getSpaceAfter() for part in parts)


def table_parts(table: ViewTable, rest: str = "The workbook has them all.") -> list[Flowable]:
    """Set a table under its title. A long one gives only its first rows, and `rest` says where the others are."""
    if not table.rows:
        return []
    if (shown := rows_that_fit(table)) == len(table.rows):
        return [*heading(table.title, "caption", 60 + 14 * min(len(table.rows), 10)), grid(table)]
    first = ViewTable(table.title, table.columns, table.rows[:shown], table.colours)
    note = f"The first {len(first.rows)} of {len(table.rows):,} rows. {rest}"
    return [*table_parts(first), paragraph(note, "small")]


def rows_that_fit(table: ViewTable) -> int:
    """Count the rows of a table that a report prints."""
    rows = table.rows if len(table.rows) <= MOST_ROWS else table.rows[:ROWS_OF_A_LONG_TABLE]
    lengths = ([min(len(cell), LONGEST_CELL) for cell in row if isinstance(cell, str)] for row in rows)
    totals = accumulate(sum(length for length in row if length > LONG_CELL) for row in lengths)
    fitting = sum(total <= MOST_LONG_TEXT for total in totals)
    return fitting if fitting == len(rows) else min(max(fitting, 1), ROWS_OF_A_LONG_TABLE)


def grid(table: ViewTable, *, has_total: bool = False) -> Flowable:
    """Set all the rows of a table, with the last in bold if `has_total` is set."""
    texts = [[_cut(c.text(value)) for c, value in zip(table.columns, row, strict=True)] for row in table.rows]
    kinds = ["cell" if column.decimals is None else "number" for column in table.columns]
    cells = [[paragraph(c.heading, f"bold {kind}") for c, kind in zip(table.columns, kinds, strict=True)]]
    for number, row in enumerate(texts):
        weight = "bold " if has_total and number == len(texts) - 1 else ""
        swatch = table.colours[number] if table.colours else ""
        cells.append([paragraph(text, weight + kinds[n], "" if n else swatch) for n, text in enumerate(row)])
    style = [
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("LINEBELOW", (0, 1), (-1, -1), 0.4, RULE),
        ("LINEBELOW", (0, 0), (-1, 0), 0.6, MUTED),
        *((f"{side}PADDING", (0, 0), (-1, -1), PADDING) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", (0, 0), (-1, -1), 2) for side in ("TOP", "BOTTOM")),
        *(("LEFTPADDING", (n, 0), (n, -1), PADDING + _gutter(table, n)) for n in range(len(kinds))),
    ]
    # A row that is taller than a page could not otherwise be set at all.
    is_tall = any(len(text) > LONGEST_CELL / 2 for row in texts for text in row) and len(kinds) > 8
    return platypus.Table(cells, _widths(table, texts), style=style, repeatRows=1, splitInRow=int(is_tall))


def _cut(text: str) -> str:
    return printable(text if len(text) <= LONGEST_CELL else f"{text[:LONGEST_CELL]}…")


def _gutter(table: ViewTable, number: int) -> int:
    follows_a_number = number > 0 and table.columns[number - 1].decimals is not None
    return GUTTER if follows_a_number and table.columns[number].decimals is None else 0


def _widths(table: ViewTable, texts: list[list[str]]) -> list[float]:
    """Give each column the width of its longest word, and share the room left among those that would wrap."""
    least, most = [], []
    for number, column in enumerate(table.columns):
        cells, swatch = [row[number] for row in texts], 10 if table.colours and not number else 0
        pieces = [piece for cell in cells for piece in (cell.split() if len(cell) > SHORT_CELL else [cell])]
        words = _widest(pieces, FONT) + swatch
        gutter = _gutter(table, number)
        least.append(gutter + min(max(words, _widest(column.heading.split(), BOLD_FONT)), WIDTH / 5))
        most.append(max(least[-1], gutter + min(_widest(cells, FONT) + swatch, WIDTH * 0.6)))
    if sum(most) <= WIDTH:
        return [width + (WIDTH - sum(most)) / len(most) for width in most]
    if sum(least) >= WIDTH:
        return [width * WIDTH / sum(least) for width in least]
    share = (WIDTH - sum(least)) / (sum(most) - sum(least))
    return [low + share * (high - low) for low, high in zip(least, most, strict=True)]


def _widest(texts: Sequence[str], font: str) -> float:
    return max((stringWidth(text, font, STYLES["cell"].fontSize) for text in texts), default=0) + 2 * PADDING + 1


def key_figures(metrics: Sequence[Metric]) -> list[Flowable]:
    """Set the key figures side by side in a shaded band."""
    if not metrics:
        return []
    rows = [
        [paragraph(metric.label, "small") for metric in metrics],
        [paragraph(metric.value, "figure" if len(metrics) <= 5 else "narrow figure") for metric in metrics],
        [paragraph(metric.note, "small") for metric in metrics],
    ]
    style = [
        ("BACKGROUND", (0, 0), (-1, -1), "#F4F5F7"),
        ("LINEAFTER", (0, 0), (-2, -1), 3, "#FFFFFF"),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("RIGHTPADDING", (0, 0), (-1, -1), 2),
        ("TOPPADDING", (0, 1), (-1, -1), 0),
        ("BOTTOMPADDING", (0, 0), (-1, 1), 1),
        ("NOSPLIT", (0, 0), (-1, -1)),
    ]
    return [platypus.Table(rows, WIDTH / len(metrics), style=style, spaceBefore=5, spaceAfter=7)]


def document(story: Sequence[Flowable], title: str) -> bytes:
    """Build an A4 PDF from its parts, with the title, date and page number at the foot of each page."""
    file = BytesIO()
    frame = Frame(LEFT, BOTTOM, WIDTH, HEIGHT, 0, 0, 0, 0)
    page = PageTemplate(frames=[frame], onPage=partial(_foot, title, datetime.date.today()))
    about = {"title": printable(title), "author": "", "subject": "", "creator": "Hemoplan", "lang": "en"}
    with _lock:
        BaseDocTemplate(file, pagesize=A4, pageTemplates=[page], initialFontName=FONT, **about).build(list(story))
    return file.getvalue()


def _foot(title: str, day: datetime.date, canvas: Canvas, pages: BaseDocTemplate) -> None:
    canvas.setFont(FONT, 7)
    canvas.setFillColor(MUTED)
    canvas.drawString(LEFT, 28, wrapped(title, 80, 1))
    canvas.drawRightString(LEFT + WIDTH, 28, f"{day.day} {day:%B %Y} · Page {pages.page}")
