"""How far a study has come: a bar on a terminal, and in a log a line for each scenario."""

import sys
import time

from rich import progress as bars
from rich.console import Console

from optimizer.cli.running import on_interrupt
from optimizer.study.rows import STATUS_WORDS
from optimizer.study.scenarios import Scenario
from optimizer.study.settings import scenario_text
from optimizer.study.task import Outcome


class StudyProgress:
    def __init__(self) -> None:
        self._bar: bars.Progress | None = None
        self._count = self._ended = 0
        self._first_end = 0.0

    def say(self, text: str) -> None:
        print(text, file=sys.stderr, flush=True)

    def begin(self, count: int) -> None:
        self._count = count
        on_interrupt.append(self.close)
        console = Console(stderr=True)
        if sys.stderr.isatty() and console.is_interactive:
            self._bar = bars.Progress(
                bars.BarColumn(),
                bars.MofNCompleteColumn(),
                bars.TimeElapsedColumn(),
                bars.TextColumn("{task.description}"),
                console=console,
                transient=True,
                refresh_per_second=2,
            )
            self._bar.add_task("", total=count)
            self._bar.start()

    def ended(self, scenario: Scenario, outcome: Outcome) -> None:
        self._ended += 1
        left = self._time_left()
        if self._bar:
            self._bar.update(self._bar.task_ids[0], completed=self._ended, description=left)
        if not self._bar or outcome.status == "failed":
            why = f": {outcome.message}" if outcome.status == "failed" else ""
            self.say(
                f"[{', '.join(filter(None, [f'{self._ended}/{self._count}', left]))}] "
                f"{scenario_text(scenario.model, scenario.settings)}: "
                f"{STATUS_WORDS[outcome.status]}{why}"
            )

    def close(self) -> None:
        if self._bar:
            self._bar.stop()

    def _time_left(self) -> str:
        """By the pace since the first scenario ended, which leaves out starting and compiling."""
        if self._ended == 1:
            self._first_end = time.monotonic()
        if self._ended < 3 or self._ended == self._count:
            return ""
        pace = (time.monotonic() - self._first_end) / (self._ended - 1)
        seconds = max(pace * (self._count - self._ended), 1)
        if seconds < 90:
            return f"about {seconds:.0f} s left"
        if seconds < 5400:
            return f"about {seconds / 60:.0f} min left"
        return f"about {seconds / 3600:.1f} h left"
