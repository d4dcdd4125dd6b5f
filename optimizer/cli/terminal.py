"""Printing. Names are never read as markup; progress and warnings go to standard error."""

import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rich.console import Console, Group, RenderableType
from rich.table import Table
from rich.text import Text

from optimizer.cli.running import on_interrupt
from optimizer.runs.files import json_text

if TYPE_CHECKING:
    from optimizer.search.clock import Progress

# In a file or a pipe nothing wraps, so that a line can be searched for.
_PLAIN_WIDTH = 2_000
# Enough to show life in a log, and too few to fill it.
_SECONDS_BETWEEN_LINES = 10


def _console(stderr: bool = False) -> Console:
    on_terminal = (sys.stderr if stderr else sys.stdout).isatty()
    return Console(
        stderr=stderr,
        markup=False,
        emoji=False,
        highlight=False,
        width=None if on_terminal else _PLAIN_WIDTH,
    )


def show(content: Group | dict[str, Any] | list[Any], warnings: Iterable[str] = ()) -> None:
    """Print something to read, or plain data as JSON."""
    if isinstance(content, Group):
        console = _console()
        with console.capture() as captured:
            console.print(content)
        sys.stdout.writelines(f"{line.rstrip()}\n" for line in captured.get().splitlines())
    else:
        sys.stdout.write(json_text(content))
    sys.stdout.flush()
    for warning in dict.fromkeys(warnings):
        _console(stderr=True).print(Text.assemble(("Warning: ", "yellow"), warning))


def lines(*parts: RenderableType | None) -> Group:
    """One below the other. None is left out, and "" is an empty line."""
    return Group(
        *(Text(part) if isinstance(part, str) else part for part in parts if part is not None)
    )


def heading(text: str) -> Text:
    return Text(text, style="bold")


def table(
    header: Sequence[str], rows: Iterable[Sequence[str]], left: Sequence[int] = (0,)
) -> Table:
    """Columns not in `left` hold numbers. With an empty header, none is shown."""
    grid = Table(box=None, show_header=any(header), pad_edge=False, header_style="bold")
    for index, title in enumerate(header):
        grid.add_column(Text(title), justify="left" if index in left else "right", overflow="fold")
    for row in rows:
        grid.add_row(*map(Text, row))
    return grid


def facts(*pairs: tuple[str, str] | None) -> Table:
    return table(("", ""), (pair for pair in pairs if pair), left=(0, 1))


@contextmanager
def progress() -> Iterator["Progress"]:
    """A bar on a terminal; in a log, a plain line now and then."""
    if not sys.stderr.isatty():
        last = time.monotonic()

        def log(stage: str, share: float) -> None:
            nonlocal last
            if time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
                last = time.monotonic()
                print(f"{stage}: {share:.0%}", file=sys.stderr, flush=True)

        yield log
        return

    from rich import progress as bars

    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TimeElapsedColumn(),
    )
    with bars.Progress(*columns, console=_console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=1.0)
        on_interrupt.append(bar.stop)
        yield lambda stage, share: bar.update(task, description=stage, completed=min(share, 0.999))
