"""Numba decorators, with a cache that is safe across files and on read-only installs."""

import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import llvmlite.binding as llvm
import numba
import platformdirs
from numba.core import cgutils
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so Numba's reference counting (_nrt) would only slow each call.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_LIBRARY_STEPS = ("_optimize_final_module", "_finalize_final_module", "_get_module_for_linking")


class _LinkOnlyLibrary(JITCodeLibrary):
    """Holds a kernel's code for its callers to link in, and neither optimises it nor turns it into machine code.

    Left alone, Numba does both for every kernel, each time with all the kernels beneath it, though only the entry's
    copy ever runs. On a Numba that lacks any of `_LIBRARY_STEPS` this class is not used, and compiling is slower.
    """

    _final_module: Any

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()
        # Numba still writes the address of each function's environment into a global variable.
        environments = (str(value) for value in self._final_module.global_variables if "NumbaEnv" in value.name)
        self._final_module = llvm.parse_assembly("\n".join(environments))
        super()._finalize_final_module()


class _KernelCompiler(Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        if all(hasattr(JITCodeLibrary, name) for name in _LIBRARY_STEPS):
            self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), "kernel")


def kernel(function: Function) -> Function:
    """A function that only other kernels may call. Having no Python wrapper halves its compile time."""
    return _compiled_once(numba.njit(function, no_cpython_wrapper=True, pipeline_class=_KernelCompiler, **_OPTIONS))


def inlined(function: Function) -> Function:
    """A kernel for the innermost loops, where passing its arguments would cost more than its work."""
    return _compiled_once(
        numba.njit(function, no_cpython_wrapper=True, pipeline_class=_KernelCompiler, forceinline=True, **_OPTIONS)
    )


def entry(function: Function) -> Function:
    """A kernel that Python calls. It runs without the interpreter lock, and is cached where possible."""
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder or before
    try:
        return numba.njit(function, nogil=True, cache=folder is not None, **_OPTIONS)
    finally:
        numba.config.CACHE_DIR = before


class _Reference(numba.types.Type):
    """The Numba type of a pointer to a named tuple. Its fields read like the tuple's own."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"reference to {target}")

    @property
    def key(self) -> Any:
        return self.target


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _ReferenceFields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        fields = reference.target.fields
        return reference.target[fields.index(name)] if name in fields else None


@lower_getattr_generic(_Reference)
def _read_field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(name)))


@intrinsic
def by_reference(typing_context: Any, arrays: Any) -> Any:
    """A pointer to a named tuple of arrays, for an entry to pass to its kernels. It lasts until the entry returns.

    Numba passes a tuple as all the words of all its arrays, about 200 for a search. One pointer is quicker both to
    compile and to call.
    """
    return _Reference(arrays)(arrays), lambda context, builder, _, values: cgutils.alloca_once_value(builder, values[0])


def _compiled_once(dispatcher: Any) -> Any:
    """Left alone, Numba compiles a kernel again for each constant that it is called with."""
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template(tuple(map(numba.types.unliteral, args)), kws)
    return dispatcher


@cache
def _cache_folder(package: Path) -> str | None:
    """A writable folder named for all the package's source: Numba itself watches only the entry's file."""
    shared = [Path(__file__).with_name(name) for name in ("compiling.py", "rng.py", "structs.py")]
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
