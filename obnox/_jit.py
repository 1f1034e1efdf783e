"""How a function becomes a kernel: compiled at first use, cached on disk, run without the GIL."""

import hashlib
import logging
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, event
from numba.extending import intrinsic

from obnox._progress import timed

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_INNER: dict[str, Any] = {"no_cpython_wrapper": True, **_OPTIONS}

# Casts for use in kernels. `signed` keeps Numba from compiling a helper again for each width and literal.
# An unsigned index spares the test for a negative one.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint64)
vertex_index = cast(Callable[[Any], int], np.uint32)


def kernel(function: Function) -> Function:
    """Compile `function` when it is first called. Division by zero gives inf or NaN, as in NumPy.

    A kernel cannot allocate: its caller hands it every array. In return it compiles faster, and
    passes bundles of arrays around without counting references.
    """
    function.__qualname__ += "_" + _fingerprint(function.__module__)  # Numba names its cache files so
    try:
        compiled = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # neither the install nor the user's cache directory can be written
        compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    if hasattr(compiled, "compile"):  # it has not with NUMBA_DISABLE_JIT
        compiled.compile = _announced(compiled.compile)
    return cast(Function, compiled)


def _announced(compile_: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Numba's listeners hear of everyone's compilations, so ours listens only while a kernel of ours is made."""

    def announced(signature: Any) -> Any:
        with timed("compiling"), event.install_listener("numba:compile", _CompilationNotice()):
            return compile_(signature)

    return announced


@cache
def _read(module: str) -> tuple[bytes, list[str]]:
    """The digest of one of our modules' source, and those of ours that it imports from."""
    path = Path(__file__).parent.joinpath(*module.split(".")[1:])
    try:
        source = (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_bytes()
    except OSError:  # an install without sources, for which Numba keeps no cache either
        source = b""
    imported = re.findall(rb"(?m)^from (obnox\.[\w.]+) import", source)
    return hashlib.sha256(source).digest(), [name.decode() for name in imported]


@cache
def _fingerprint(module: str) -> str:
    """Of all the source that can go into a module's kernels.

    Numba looks only at a kernel's own file, and pip leaves the cache behind. Without this an upgrade
    would run old helpers, or fail to unpickle the signature of a bundle that has moved.
    """
    modules = [module]
    for name in modules:
        modules += [other for other in dict.fromkeys(_read(name)[1]) if other not in modules]
    return hashlib.sha256(b"".join(_read(name)[0] for name in modules)).hexdigest()[:12]


def helper(function: Function) -> Function:
    """Like `kernel`, for a function that only kernels call. It is cached as part of them."""
    return cast(Function, numba.njit(**_INNER)(function))


def inline(function: Function) -> Function:
    """Like `helper`, for a few lines in a hot loop that must not cost a call."""
    return cast(Function, numba.njit(forceinline=True, **_INNER)(function))


class _CompilationNotice(event.Listener):
    """Says, once a process, why the first solve takes seconds."""

    said = False

    def on_start(self, started: Any) -> None:
        function = getattr(started.data.get("dispatcher"), "py_func", None)  # anyone's, of any kind
        if not self.said and str(getattr(function, "__module__", None)).startswith("obnox."):
            _CompilationNotice.said = True
            logging.getLogger("obnox").warning(
                "obnox is compiling its inner loops for this machine. "
                "This takes some seconds; later runs reuse the result if it can be cached."
            )

    def on_end(self, ended: Any) -> None:
        pass


def _prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """``prefetch(array, i)`` in a kernel asks the processor to load ``array[i]`` ahead of its use."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        view = context.make_array(array)(context, builder, arguments[0])
        row = context.cast(builder, arguments[1], index, numba.intp)
        stride = builder.extract_value(view.strides, 0)
        start = builder.bitcast(view.data, cgutils.voidptr_t)
        flag = ir.IntType(32)
        declared = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, flag, flag, flag])
        function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], declared)
        for_reading, every_cache_level, data_cache = flag(0), flag(3), flag(1)
        address = builder.gep(start, [builder.mul(row, stride)])
        builder.call(function, [address, for_reading, every_cache_level, data_cache])
        return context.get_dummy_value()

    return numba.void(array, index), generate


prefetch = cast(Callable[[Any, Any], None], intrinsic(_prefetch))
