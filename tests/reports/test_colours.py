import pytest
from PIL import ImageColor

from engine.reports.content import colours

DARK_LAND = "#23272e"


def luminance(colour):
    """As WCAG 2 defines it."""
    shares = (part / 255 for part in ImageColor.getrgb(colour))
    red, green, blue = (s / 12.92 if s <= 0.04045 else ((s + 0.055) / 1.055) ** 2.4 for s in shares)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


@pytest.mark.parametrize("colour", [*colours.PALETTE, colours.CENTRE, colours.NEUTRAL, colours.TRUCK, colours.ALERT])
def test_every_colour_stands_out_on_a_dark_map(colour):
    assert (luminance(colours.ON_DARK.get(colour, colour)) + 0.05) / (luminance(DARK_LAND) + 0.05) >= 3
