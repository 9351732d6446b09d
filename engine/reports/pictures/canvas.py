"""A figure that is safe to draw in any thread of the server."""

import threading
from collections.abc import Callable
from io import BytesIO
from typing import Any

from matplotlib import style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from engine.reports.pictures.lettering import INK, MUTED, RULE

WIDTH = 7.0
"""In inches: the text of an A4 page."""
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


def picture(draw: Callable[[Figure], object], height: float) -> bytes:
    """A PNG, `height` inches high."""
    file = BytesIO()
    with _lock, style.context(["default", STYLE]):
        figure = Figure(figsize=(WIDTH, height), dpi=DOTS_AN_INCH)
        FigureCanvasAgg(figure)
        draw(figure)
        figure.savefig(file, format="png", pil_kwargs={"compress_level": 3})
    return file.getvalue()
