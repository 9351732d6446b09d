"""What every Numba kernel needs: the decorators, structs and random numbers."""

import sys
from importlib import import_module

# Numba imports `coverage` if it can, and breaks when that is a planner's folder of coverage plans.
if "coverage" not in sys.modules:
    sys.modules["coverage"] = None  # type: ignore[assignment]
    try:
        import_module("numba")
    finally:
        del sys.modules["coverage"]
