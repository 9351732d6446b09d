"""NumPy records, which let a kernel say `route.km` and cost one pointer to pass."""

from typing import Any

import numpy as np

Struct = Any


def struct_type(floats: str = "", integers: str = "", flags: str = "", **vectors: int) -> np.dtype[Any]:
    """Each text lists field names. Each of `vectors` is a field of that many floats."""
    fields: list[Any] = [(name, "f8") for name in floats.split()]
    fields += [(name, "f8", (length,)) for name, length in vectors.items()]
    fields += [(name, "i8") for name in integers.split()] + [(name, "?") for name in flags.split()]
    return np.dtype(fields, align=True)


def structs(count: int, dtype: np.dtype[Any]) -> Any:
    return np.zeros(count, dtype).view(np.recarray)
