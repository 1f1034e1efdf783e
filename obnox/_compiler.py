"""Kernels as machine code: compiled at first use, cached on disk, run without the GIL."""

import hashlib
import logging
import re
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, event
from numba.extending import intrinsic

from obnox._progress import timed

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_INNER: dict[str, Any] = {"no_cpython_wrapper": True, **_OPTIONS}

_forms: dict[Any, Any] = {}
_lock = threading.RLock()


def compiled_form(function: Any) -> Callable[..., Any]:
    """Of a function that `obnox._jit` has marked. The original stays as it is, for other threads to run."""
    with _lock:
        if function not in _forms:
            _make(function)
        return _forms[function]


def _make(marked: Any) -> None:
    """Compile a copy, in whose globals the marked functions that it calls are compiled too."""
    if marked.obnox_role == "prefetch":
        _forms[marked] = marked if numba.config.DISABLE_JIT else intrinsic(_prefetch)  # type: ignore[attr-defined]
        return
    plain = getattr(marked, "__wrapped__", marked)
    names = dict(plain.__globals__)
    copy = FunctionType(plain.__code__, names, plain.__name__, plain.__defaults__)
    if marked.obnox_role == "kernel":
        _forms[marked] = _cached(copy)
    else:
        _forms[marked] = numba.njit(forceinline=marked.obnox_role == "inline", **_INNER)(copy)
    for name in plain.__code__.co_names:
        if isinstance(called := names.get(name), FunctionType) and hasattr(called, "obnox_role"):
            names[name] = compiled_form(called)


def _cached(function: FunctionType) -> Any:
    function.__qualname__ += "_" + _fingerprint(function.__module__)  # Numba names its cache files so
    try:
        compiled = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # neither the install nor the user's cache directory can be written
        compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    if hasattr(compiled, "compile"):  # it has not with NUMBA_DISABLE_JIT
        compiled.compile = _announced(compiled.compile)
    return compiled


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
    modules = [module, __name__]
    for name in modules:
        modules += [other for other in dict.fromkeys(_read(name)[1]) if other not in modules]
    return hashlib.sha256(b"".join(_read(name)[0] for name in modules)).hexdigest()[:12]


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
