"""A figure that is safe to draw in any thread, and the font of pictures and PDFs."""

import textwrap
import threading
import unicodedata
from collections.abc import Callable
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font

FONTS = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
REGULAR, BOLD = FONTS / "DejaVuSans.ttf", FONTS / "DejaVuSans-Bold.ttf"
STAND_IN = "\N{REPLACEMENT CHARACTER}"
INK, MUTED, RULE = "#1C2127", "#59626C", "#DFE3E8"
WIDTH = 7.0
"""The width of a picture in inches, which is that of the text on an A4 page."""
DOTS_AN_INCH = 220
STYLE: dict[str, Any] = {
    "text.parse_math": False,  # Otherwise "$5 to $6" is maths.
    "font.family": "DejaVu Sans",
    "font.size": 7.5,
    "text.color": INK,
    "axes.labelcolor": MUTED,
    "axes.edgecolor": RULE,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": RULE,
    "grid.linewidth": 0.5,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "legend.frameon": False,
}
# matplotlib's settings belong to the whole process. pyplot, which also keeps figures there, is never imported.
_lock = threading.Lock()


@cache
def _letters() -> frozenset[str]:
    codes = set(FT2Font(str(REGULAR)).get_charmap()) & set(FT2Font(str(BOLD)).get_charmap())
    letters = (chr(code) for code in codes if code <= 0xFFFF)
    # The font has Arabic and Hebrew, but reportlab would set them unjoined and backwards.
    return frozenset(letter for letter in letters if unicodedata.bidirectional(letter) not in ("R", "AL"))


def width_of(text: str, size: float) -> float:
    """Measure the longest line of a text, in points."""
    return size * max(sum(map(_advance, line)) for line in text.split("\n"))


@cache
def _advance(letter: str) -> float:
    # A font object of its own, since one cannot be shared between threads.
    font = FT2Font(str(REGULAR))
    font.set_size(100, 72)
    return font.load_char(ord(letter)).linearHoriAdvance / 65536 / 100


def printable(text: str) -> str:
    """Put text on one line, with a stand-in for each letter that the font cannot show."""
    text = " ".join(unicodedata.normalize("NFC", text).split())
    visible = (letter for letter in text if unicodedata.category(letter) not in ("Cc", "Cf"))
    return "".join(letter if letter in _letters() else STAND_IN for letter in visible)


def wrapped(text: str, width: int, lines: int = 2) -> str:
    """Wrap text to `width` characters and cut it after `lines` lines, since a picture has fixed room."""
    parts = textwrap.wrap(printable(text), width)
    if len(parts) > lines:
        parts[lines - 1 :] = [" ".join(parts[lines - 1 :])[: width - 1].rstrip() + "…"]
    return "\n".join(parts)


def picture(draw: Callable[[Figure], object], height: float) -> bytes:
    """Call `draw` on a new figure that is `height` inches high, and return it as a PNG."""
    file = BytesIO()
    with _lock, style.context(["default", STYLE]):
        figure = Figure(figsize=(WIDTH, height), dpi=DOTS_AN_INCH)
        FigureCanvasAgg(figure)
        draw(figure)
        figure.savefig(file, format="png", pil_kwargs={"compress_level": 3})
    return file.getvalue()
