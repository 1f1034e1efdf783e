"""How a function becomes a kernel: plain Python while the work is small, and compiled from then on.

Starting Numba takes about a second, and compiling several more, so a small job is over sooner without it.
"""

import time
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

_SMALL = 50_000  # numbers in all arguments: at 2 to 10 microseconds each, less than Numba takes to start

_seconds_left = 0.4
"""For plain Python, in this process. It is the most that a long job can lose by having started small."""

# Casts for use in kernels. `signed` keeps Numba from compiling a helper again for each width and literal.
# An unsigned index spares the test for a negative one. It may only meet other unsigned numbers: in plain
# Python with NumPy 1, even its sum with a literal is a float.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint64)
vertex_index = cast(Callable[[Any], int], np.uint32)


def kernel(function: Function) -> Function:
    """Make `function` a kernel. Division by zero gives inf or NaN, as in NumPy, so it must not use `math`.

    A kernel cannot allocate: its caller hands it every array. In return it compiles faster, and
    passes bundles of arrays around without counting references.
    """
    compiled = None

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal compiled
        if _seconds_left > 0 and _size(arguments) <= _SMALL:
            return _run_plain(function, arguments)
        if compiled is None:
            from obnox._compiler import compiled_form

            compile_from_now_on()
            compiled = compiled_form(call)
        return compiled(*arguments)

    return _marked(cast(Function, call), "kernel")


def helper(function: Function) -> Function:
    """Like `kernel`, for a function that only kernels call. It is compiled and cached as part of them."""
    return _marked(function, "helper")


def inline(function: Function) -> Function:
    """Like `helper`, for a few lines in a hot loop that must not cost a call."""
    return _marked(function, "inline")


def _marked(function: Function, role: str) -> Function:
    vars(function)["obnox_role"] = role
    return function


def prefetch(array: Any, index: Any) -> None:
    """In compiled code, ask the processor to load ``array[index]`` ahead of its use."""


_marked(prefetch, "prefetch")


def compile_from_now_on() -> None:
    """Stop running kernels as plain Python, as before timing them."""
    global _seconds_left
    _seconds_left = 0.0


def _size(value: Any) -> int:
    """How many numbers it holds. A bundle that makes every step slower says by what factor, as `effort`."""
    if not isinstance(value, tuple):
        return getattr(value, "size", 1)
    return sum(map(_size, value)) * max((getattr(part, "effort", 1) for part in value), default=1)


def _run_plain(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """With NumPy's floats going in, which may be divided by zero, and Python's numbers coming out."""
    global _seconds_left
    start = time.perf_counter()
    with np.errstate(all="ignore"):
        result = function(*(np.float64(given) if type(given) is float else given for given in arguments))
    _seconds_left -= time.perf_counter() - start
    return _as_python(result)


def _as_python(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_as_python, value))
    return value.item() if isinstance(value, np.generic) else value
