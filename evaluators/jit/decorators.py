"""The decorators through which all code is compiled.

numba is imported only when a kernel first runs, because that takes as long as all else in a short
command.
"""

import sys
import threading
from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_HOT = {"_nrt": False}

# What numba has yet to be told: a function, how to choose its code by types, and its options.
_unregistered: list[tuple[Callable[..., Any], Callable[..., Any], dict[str, Any]]] = []
_lock = threading.Lock()


class _Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self.function = function
        self._dispatcher: Any = None

    def dispatcher(self) -> Any:
        if self._dispatcher is None or _unregistered:
            with _lock:
                from evaluators.jit import compiler

                for each in list(_unregistered):
                    compiler.register(*each)
                    del _unregistered[0]
                if self._dispatcher is None:
                    self._dispatcher = compiler.cached_dispatcher(self.function)
        return self._dispatcher

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.dispatcher()(*arguments, **named)

    @property
    def _numba_type_(self) -> Any:
        """Lets one kernel call another."""
        return self.dispatcher()._numba_type_


def kernel(function: Function) -> Function:
    """Compile an entry point on its first call, cache it on disk, and run it without the GIL."""
    return cast(Function, _Kernel(function))


def interpreted(compiled: Function) -> Function:
    """A kernel as plain Python: some hundred times slower, but with nothing to load or compile."""
    return cast(Function, cast(_Kernel, compiled).function)


def subkernel(function: Function) -> Function:
    """Compile a function as part of the kernels that call it. From Python it runs as Python."""
    return _announce(function)


def hot_subkernel(function: Function) -> Function:
    """A subkernel for inner loops: it counts no references, so it must not allocate arrays, nor
    return one to a kernel, which would then free it."""
    return _announce(function, **_HOT)


def inlined_subkernel(function: Function) -> Function:
    """A hot subkernel that is copied into each caller. It costs compile time, so measure first."""
    return _announce(function, **_HOT, inlined=True)


def summing_subkernel(function: Function) -> Function:
    """A hot subkernel whose sums may be taken in any order, and so several terms at a time."""
    return _announce(function, **_HOT, fastmath={"reassoc", "nsz"})


def _announce(function: Function, **options: Any) -> Function:
    _unregistered.append((function, lambda *types, **named: function, options))
    return function


def implements(generic: Callable[..., Any], first_type: type) -> Callable[[Function], Function]:
    """Make a hot subkernel stand for `generic` where its first argument is of that named tuple."""

    def register(function: Function) -> Function:
        def choose(*types: Any) -> Any:
            return function if types[0].instance_class is first_type else None

        _unregistered.append((generic, choose, _HOT))
        return function

    return register


def seconds_compiling() -> float:
    """In this process so far."""
    timer = getattr(sys.modules.get("evaluators.jit.compiler"), "timer", None)
    return float(timer.duration) if timer and timer.done else 0.0
