"""Maps and charts as PNG files."""

from collections.abc import Sequence
from io import BytesIO

from PIL import Image

from engine.reports.content.scene import Scene
from engine.reports.content.sections import Section
from engine.reports.pictures.canvas import picture, wrapped
from engine.reports.pictures.charts import chart_picture
from engine.reports.pictures.map import NO_MAP, map_picture

MARGIN = 40


def scene_png(scene: Scene, title: str) -> bytes:
    """Return a map under its title as a PNG."""
    return _stacked([_words(title, 11), map_picture(scene, 5.4) if scene.bounds else _words(NO_MAP, 8)])


def sections_png(sections: Sequence[Section], title: str) -> bytes:
    """Return the title, answer, map and charts of each section, one under another, as a PNG."""
    parts = [_words(title, 13)]
    for section in sections:
        parts += [_words(section.title, 11), *(_words(answer, 8, "normal") for answer in section.sentences[:1])]
        for caption, drawn in section_pictures(section):
            parts += [_words(caption, 8), drawn] if caption else [drawn]
    return _stacked(parts)


def section_pictures(section: Section) -> list[tuple[str, bytes]]:
    """Draw a section's map and charts, and return the title and PNG of each."""
    maps = [("", map_picture(section.scene, 4.0))] if section.scene and section.scene.bounds else []
    return [*maps, *((chart.title, chart_picture(chart)) for chart in section.charts if chart.series)]


def _words(text: str, size: int, weight: str = "bold") -> bytes:
    text = wrapped(text, (740 if weight == "bold" else 880) // size, 4)
    height = (1.3 * size * (1 + text.count("\n")) + 10) / 72
    return picture(lambda figure: figure.text(0, 0.5, text, size=size, weight=weight, va="center"), height)


def _stacked(parts: Sequence[bytes]) -> bytes:
    images = [Image.open(BytesIO(part)) for part in parts]
    size = images[0].width + 2 * MARGIN, sum(image.height for image in images) + 2 * MARGIN
    sheet, top, file = Image.new("RGB", size, "white"), MARGIN, BytesIO()
    for image in images:
        sheet.paste(image, (MARGIN, top))
        top += image.height
    sheet.save(file, "png")
    return file.getvalue()
