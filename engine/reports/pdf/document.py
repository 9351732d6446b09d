"""A4 pages, each with the title, the date and its number at the foot."""

import datetime
import threading
from collections.abc import Sequence
from functools import partial
from io import BytesIO

from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, PageTemplate

from engine.reports.pdf.text import FONT, WIDTH
from engine.reports.pictures.lettering import MUTED, printable, wrapped

LEFT, TOP, BOTTOM = (A4[0] - WIDTH) / 2, 42, 50
HEIGHT = A4[1] - TOP - BOTTOM
# Documents share a font's reader, which keeps its place in the file as it picks out their letters.
_lock = threading.Lock()


def document(story: Sequence[Flowable], title: str) -> bytes:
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
