"""Paragraphs and pictures. All text passes through here, so none of it is taken for reportlab's markup."""

from collections.abc import Iterable
from html import escape
from io import BytesIO

from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import CondPageBreak, Flowable, Image, Paragraph

from engine.reports import colours
from engine.reports.pictures import canvas
from engine.reports.pictures.lettering import BOLD, INK, MUTED, REGULAR, printable

WIDTH = 72 * canvas.WIDTH
FONT, BOLD_FONT = "DejaVuSans", "DejaVuSans-Bold"
pdfmetrics.registerFont(TTFont(FONT, REGULAR))
pdfmetrics.registerFont(TTFont(BOLD_FONT, BOLD))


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
    mark = f'<font color="{swatch}">■</font>&nbsp;' if swatch else ""
    bullet = "•" if style in ("bullet", "alert") else None
    return Paragraph(mark + escape(printable(text), quote=False), STYLES[style], bulletText=bullet)


def bullets(lines: Iterable[str], style: str = "bullet") -> list[Flowable]:
    return [paragraph(line, style) for line in lines]


def heading(text: str, style: str = "heading", room: float = 110) -> list[Flowable]:
    """It starts a new page unless there are `room` points for what it heads."""
    return [CondPageBreak(room), paragraph(text, style)] if text else []


def image(png: bytes) -> Image:
    return Image(BytesIO(png), WIDTH, 10_000, kind="proportional", mask=None)


def titled_image(title: str, png: bytes, style: str = "caption") -> list[Flowable]:
    drawn = image(png)
    return [*heading(title, style, drawn.drawHeight + 45), drawn]


def height_of(parts: Iterable[Flowable]) -> float:
    return sum(part.wrap(WIDTH, 10_000)[1] + part.getSpaceBefore() + part.getSpaceAfter() for part in parts)
