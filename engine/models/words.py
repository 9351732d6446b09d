"""Numbers as messages quote them."""

import math


def amount(value: float, unlike: float | None = None) -> str:
    """A short number, with as many decimals as it takes to tell it from `unlike`."""
    decimals = 1 if unlike is not None else 4
    while unlike is not None and decimals < 8 and round(value, decimals) <= round(unlike, decimals) < value:
        decimals += 1
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


def rounded_up(value: float) -> float:
    """A limit that admits `value`, short enough to type."""
    step = 1 if value >= 10 else 100
    return math.ceil(value * step - 1e-9) / step
