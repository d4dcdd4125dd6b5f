"""A process's first tiny chains run as plain Python, which is quicker than loading numba."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from evaluators.exact.layout import Layout
from evaluators.jit.decorators import interpreted

# About 0.2 s of Python, half of what loading the compiled code takes. A search soon uses them up.
_states_left = 800


def run(compiled: Callable[..., None], states: int, layout: Layout, *arguments: Any) -> None:
    """Run a kernel over about so many states. The result is the same either way."""
    global _states_left
    _states_left -= states
    if _states_left < 0:
        compiled(layout, *arguments)
        return
    tables: dict[str, Any] = {
        name: [SimpleNamespace(**dict(zip(names, row, strict=True))) for row in table.tolist()]
        for name, table in layout._asdict().items()
        if isinstance(table, np.ndarray) and (names := table.dtype.names)
    }
    with np.errstate(over="ignore"):  # The hash is meant to wrap around.
        interpreted(compiled)(layout._replace(**tables), *arguments)
