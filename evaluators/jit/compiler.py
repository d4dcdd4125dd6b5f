"""Handing kernels and subkernels to numba."""

import contextlib
from collections.abc import Callable
from typing import Any

import numba
from numba.core import event
from numba.extending import overload

from evaluators.jit import reference_type, switch_pruning
from evaluators.jit.cache import SourceKeyedCache
from evaluators.jit.linking import InliningCompiler, SubkernelCompiler

reference_type.install()
switch_pruning.install()

timer = event.TimingListener()
event.register("numba:compile", timer)


def cached_dispatcher(function: Callable[..., Any]) -> Any:
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    with contextlib.suppress(RuntimeError):  # No writable folder: compile in every process.
        dispatcher._cache = SourceKeyedCache(function)
    return dispatcher


def register(
    function: Callable[..., Any], choose: Callable[..., Any], options: dict[str, Any]
) -> None:
    """Let compiled code call `function`. `choose` gives its code from the types of a call."""
    all_options = {"error_model": "numpy", "no_cfunc_wrapper": True, **options}
    inlined = all_options.pop("inlined", False)
    all_options["pipeline_class"] = InliningCompiler if inlined else SubkernelCompiler
    overload(function, jit_options=all_options, strict=False)(choose)
