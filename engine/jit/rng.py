"""Random numbers that belong to one chain, so that threads cannot disturb each other."""

import numpy as np

from engine.jit.compiling import inlined
from engine.jit.structs import Struct

# Knuth's 64-bit linear congruential generator. Only its high bits are used.
_MULTIPLIER = np.uint64(6364136223846793005)
_INCREMENT = np.uint64(1442695040888963407)
_LOW_BITS = np.uint64(11)


@inlined
def uniform(now: Struct) -> float:
    """A random number strictly between 0 and 1."""
    state = np.uint64(now.random) * _MULTIPLIER + _INCREMENT
    now.random = np.int64(state)
    return (np.int64(state >> _LOW_BITS | np.uint64(1))) * 2.0**-53


@inlined
def below(now: Struct, count: int) -> int:
    """A whole number from 0 up to, but not including, `count`."""
    return int(uniform(now) * count)


@inlined
def mostly_small(now: Struct, count: int) -> int:
    """A whole number below `count`, with each doubling equally likely."""
    return int((count + 1.0) ** uniform(now)) - 1
