"""NumPy structs, which let a kernel say `route.km` and cost one pointer to pass.

A struct is declared as a class of annotated fields. The class is never instantiated: it gives NumPy the layout and
mypy the names.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any, Protocol, TypeVar, get_args, overload

import numpy as np

Struct = Any
Item = TypeVar("Item")
_FORMATS = {float: "f8", int: "i8", bool: "?"}


class Structs(Protocol[Item]):
    """An array of structs. Outside the kernels, an attribute is one field of them all."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Item]: ...
    @overload
    def __getitem__(self, index: int | tuple[int, int]) -> Item: ...
    @overload
    def __getitem__(self, index: str | slice) -> Any: ...
    def __setitem__(self, index: Any, item: Item) -> None: ...
    def __getattr__(self, name: str) -> Any: ...


@cache
def _dtype(declaration: type) -> np.dtype[Any]:
    """A field that is `Annotated` with a length is a vector of that many floats."""
    fields = [
        (name, _FORMATS[kind]) if kind in _FORMATS else (name, "f8", get_args(kind)[1:])
        for name, kind in declaration.__annotations__.items()
    ]
    return np.dtype(fields, align=True)


def structs(shape: int | tuple[int, ...], declaration: type) -> Any:
    """Make an array of zeroed structs."""
    return np.zeros(shape, _dtype(declaration)).view(np.recarray)


def copy_of(struct: Any) -> Any:
    """Copy one struct, so that it can be changed."""
    return struct.copy()
