"""Products, orders, stock and vans in the words that services use."""

from engine.case.reading.frame import Context, Frame


def name_products(frame: Frame, context: Context) -> Frame:
    """Name each product by its component and blood group."""
    return frame


def apply_meanings(frame: Frame, context: Context) -> Frame:
    """Work status, urgency and the like into the table's own columns."""
    return frame
