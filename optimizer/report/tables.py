"""The tables of designs: the front, and estimates against validations."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from optimizer.report.designs import (
    Listed,
    all_designs,
    best_figures,
    estimate_error,
    estimate_method,
    same_design,
)
from optimizer.report.spreadsheets import Cell, csv_text
from optimizer.runs.result import Run

# No fixed column has a colon, so no station's name can collide with one.
BUFFER_PREFIX = "buffer:"


class Column(NamedTuple):
    name: str
    title: str
    """For people. "{rate}", "{time}" and "{per}" stand for units. Empty for a buffer."""
    read: Callable[[Listed], Cell]


class Table(NamedTuple):
    columns: Sequence[Column]
    designs: Sequence[Listed]

    def rows(self) -> list[list[Cell]]:
        return [[column.read(each) for column in self.columns] for each in self.designs]

    def csv(self) -> str:
        return csv_text([column.name for column in self.columns], self.rows())


def front_table(run: Run) -> Table:
    designs = [
        Listed("recommended" if same_design(each, run.recommended) else "front", each)
        for each in run.front
    ]
    chosen = Column("recommended", "Recommended", lambda each: each.role == "recommended")
    return Table([*_figures(run), chosen, *_sizes(run)], designs)


def validation_table(run: Run) -> Table:
    designs = [each for each in all_designs(run) if each.design.validation]
    role = Column("design", "Design", lambda each: each.role)
    return Table([role, *_figures(run), *_sizes(run)], designs)


def _figures(run: Run) -> list[Column]:
    """Named as in `run.json`: a design's own figures are estimates."""

    def own(name: str, title: str) -> Column:
        return Column(name, title, lambda each: getattr(each.design, name))

    def validated(name: str, title: str) -> Column:
        return Column(
            f"validated_{name}", title, lambda each: getattr(each.design.validation, name, None)
        )

    def end(name: str, title: str, at: int) -> Column:
        def read(each: Listed) -> Cell:
            interval = best_figures(run, each.design).interval
            return interval[at] if interval else None

        return Column(name, title, read)

    return [
        own("cost", "Cost"),
        own("places", "Places"),
        own("population", "Pallets"),
        Column("method", "Estimated by", lambda each: estimate_method(run, each.design)),
        own("throughput", "Estimated throughput{rate}"),
        own("wip", "Estimated WIP"),
        own("lead_time", "Estimated lead time{time}"),
        validated("method", "Validated by"),
        validated("throughput", "Validated throughput{rate}"),
        end("interval_low", "95 % interval, low{rate}", 0),
        end("interval_high", "95 % interval, high{rate}", 1),
        validated("wip", "Validated WIP"),
        validated("lead_time", "Validated lead time{time}"),
        validated("converged", "Validation converged"),
        Column("estimate_error", "Error of the estimate", lambda each: estimate_error(each.design)),
        own("profit", "Profit{per}"),
        own("can_deadlock", "Can deadlock"),
    ]


def _sizes(run: Run) -> list[Column]:
    def size(name: str) -> Column:
        return Column(BUFFER_PREFIX + name, "", lambda each: each.design.buffers[name])

    return [size(name) for name in run.recommended.buffers]
