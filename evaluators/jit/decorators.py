"""The decorators through which all code is compiled."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from evaluators.jit.cache import SourceKeyedCache
from evaluators.jit.linking import SubkernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "pipeline_class": SubkernelCompiler}
HOT_OPTIONS = {**_OPTIONS, "_nrt": False}

_compile_timer = event.TimingListener()
event.register("numba:compile", _compile_timer)


def seconds_compiling() -> float:
    """In this process so far."""
    return float(_compile_timer.duration) if _compile_timer.done else 0.0


def kernel(function: Function) -> Function:
    """Compile an entry point on its first call, cache it on disk, and run it without the GIL."""
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    with contextlib.suppress(RuntimeError):  # No writable folder: compile in every process.
        dispatcher._cache = SourceKeyedCache(function)
    return cast(Function, dispatcher)


def subkernel(function: Function) -> Function:
    """Compile a function as part of the kernels that call it. From Python it runs as Python."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def hot_subkernel(function: Function) -> Function:
    """A subkernel for inner loops: it counts no references, so it must not allocate arrays, nor
    return one to a kernel, which would then free it."""
    return cast(Function, register_jitable(**HOT_OPTIONS)(function))


def inlined_subkernel(function: Function) -> Function:
    """A hot subkernel that is copied into each caller. It costs compile time, so measure first."""
    return cast(Function, register_jitable(**HOT_OPTIONS, forceinline=True)(function))
