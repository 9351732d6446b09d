"""Numba decorators, with a cache that is safe across files and on read-only installs."""

import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so Numba's reference counting (_nrt) would only slow each call.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """A function that only other kernels may call. Having no Python wrapper halves its compile time."""
    return _compiled_once(numba.njit(function, no_cpython_wrapper=True, **_OPTIONS))


def inlined(function: Function) -> Function:
    """A kernel for the innermost loops, where passing its arguments would cost more than its work."""
    return _compiled_once(numba.njit(function, no_cpython_wrapper=True, forceinline=True, **_OPTIONS))


def entry(function: Function) -> Function:
    """A kernel that Python calls. It runs without the interpreter lock, and is cached where possible."""
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder or before
    try:
        return numba.njit(function, nogil=True, cache=folder is not None, **_OPTIONS)
    finally:
        numba.config.CACHE_DIR = before


def _compiled_once(dispatcher: Any) -> Any:
    """Left alone, Numba compiles a kernel again for each constant that it is called with."""
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template(tuple(map(numba.types.unliteral, args)), kws)
    return dispatcher


@cache
def _cache_folder(package: Path) -> str | None:
    """A writable folder named for all the package's source: Numba itself watches only the entry's file."""
    shared = [Path(__file__).with_name(name) for name in ("compiling.py", "chance.py", "records.py")]
    source = b"".join(path.read_bytes() for path in [*shared, *sorted(package.glob("*.py"))])
    name = hashlib.sha256(source).hexdigest()[:16]
    for root in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir("hemoplan"))):
        folder = Path(root, "kernels", name)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None
