"""A progress bar for someone who waits in a notebook or at a prompt. Scripts stay silent."""

import sys
import time
from collections.abc import Callable
from functools import wraps
from html import escape
from typing import Any, ParamSpec, TypeVar

Progress = Callable[[str, float], None]
"""Told the stage of the work, and the share of that stage that is done."""

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# A call that is quicker than this shows nothing, and a slower one redraws no more often.
_SECONDS_BETWEEN_BARS = 0.4


def with_progress_bar(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Unless the caller gives `progress`, a bar stands in, which goes however the call ends."""

    @wraps(function)
    def call(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        bar = None if options.get("progress") else _bar_for_here()
        if bar is None:
            return function(*arguments, **options)
        due = time.monotonic() + _SECONDS_BETWEEN_BARS

        def report(*state: Any) -> None:
            nonlocal due
            if time.monotonic() >= due:
                due = time.monotonic() + _SECONDS_BETWEEN_BARS
                # `evaluate` has only one stage, and does not name it.
                bar.show(state[0] if len(state) == 2 else "Simulating", state[-1])

        options["progress"] = report
        try:
            return function(*arguments, **options)
        finally:
            bar.clear()

    return call


class _CellBar:
    """Plain HTML, which needs no widget extension."""

    def __init__(self, handle: Any) -> None:
        self._handle, self._is_shown = handle, False

    def show(self, stage: str, share: float) -> None:
        content = {
            "text/html": f'<progress value="{share:.3f}"></progress> {escape(stage)}',
            "text/plain": f"{stage}: {share:.0%}",
        }
        draw = self._handle.update if self._is_shown else self._handle.display
        self._is_shown = True  # First, since an interrupt can come while it is drawn.
        draw(content, raw=True)

    def clear(self) -> None:
        if self._is_shown:
            self._handle.update({"text/html": "", "text/plain": ""}, raw=True)


class _PromptBar:
    def __init__(self) -> None:
        self._width = 0

    def show(self, stage: str, share: float) -> None:
        self._write(f"{stage}: {share:.0%}")

    def clear(self) -> None:
        if self._width:
            self._write("")

    def _write(self, text: str) -> None:
        print(text.ljust(self._width), end="\r", file=sys.stderr, flush=True)
        self._width = len(text)


def _bar_for_here() -> _CellBar | _PromptBar | None:
    ipython = sys.modules.get("IPython")
    shell = ipython and ipython.get_ipython()
    if ipython and hasattr(shell, "kernel"):
        return _CellBar(ipython.display.DisplayHandle())
    at_a_prompt = shell or hasattr(sys, "ps1")
    return _PromptBar() if at_a_prompt and sys.stderr and sys.stderr.isatty() else None
