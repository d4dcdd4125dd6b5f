"""The tables of designs: the front, and estimates against validations."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from optimizer.model import Model
from optimizer.model.decisions import Kind
from optimizer.report import descriptions
from optimizer.report.designs import (
    Listed,
    all_designs,
    best_figures,
    estimate_error,
    estimate_method,
    level_in,
    same_design,
)
from optimizer.report.spreadsheets import Cell, csv_text
from optimizer.runs.result import Run

# No fixed column has a colon, so no name from a model can collide with one.
_PREFIXES = {
    Kind.BUFFER: "buffer:",
    Kind.CARRIERS: "carriers:",
    Kind.CREW: "crew:",
    Kind.MACHINES: "machines:",
    Kind.UPGRADE: "upgrade:",
}


class Column(NamedTuple):
    name: str
    title: str
    """For people. "{rate}", "{time}" and "{per}" stand for units."""
    read: Callable[[Listed], Cell]
    decision: bool = False


class Table(NamedTuple):
    columns: Sequence[Column]
    designs: Sequence[Listed]

    def rows(self) -> list[list[Cell]]:
        return [[column.read(each) for column in self.columns] for each in self.designs]

    def csv(self) -> str:
        return csv_text([column.name for column in self.columns], self.rows())


def front_table(run: Run, model: Model) -> Table:
    designs = [
        Listed("recommended" if same_design(each, run.recommended) else "front", each)
        for each in run.front
    ]
    chosen = Column("recommended", "Recommended", lambda each: each.role == "recommended")
    return Table([*_figures(run), chosen, *_levels(model), *_further_figures(run)], designs)


def validation_table(run: Run, model: Model) -> Table:
    designs = [each for each in all_designs(run) if each.design.validation]
    role = Column("design", "Design", lambda each: each.role)
    return Table([role, *_figures(run), *_levels(model), *_further_figures(run)], designs)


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


def _further_figures(run: Run) -> list[Column]:
    """They stand last, so that the other columns keep their places for older scripts."""

    def payback(name: str, field: str, title: str) -> Column:
        return Column(name, title, lambda each: getattr(each.design.payback, field, None))

    def end(figure: str, title: str, at: int) -> Column:
        def read(each: Listed) -> Cell:
            interval = getattr(best_figures(run, each.design), f"{figure}_interval")
            return interval[at] if interval else None

        side = ("low", "high")[at]
        return Column(f"{figure}_interval_{side}", f"95 % interval, {side}: {title}", read)

    def product(name: str) -> Column:
        def read(each: Listed) -> Cell:
            return (best_figures(run, each.design).throughput_by_product or {}).get(name)

        return Column(f"product:{name}", f"Throughput of {name}{{rate}}", read)

    return [
        Column("new_cost", "New money", lambda each: each.design.new_cost),
        payback("yearly_gain", "yearly_gain", "Gain a year"),
        payback("payback_months", "months", "Payback (months)"),
        Column("chance", "Chance of the target", lambda each: each.design.chance),
        *(end("wip", "WIP", at) for at in (0, 1)),
        *(end("lead_time", "lead time{time}", at) for at in (0, 1)),
        *map(product, best_figures(run, run.recommended).throughput_by_product or ()),
    ]


def _levels(model: Model) -> list[Column]:
    """The population has a fixed column."""

    def column(at: int) -> Column:
        decision, today = model.decisions[at], int(model.today[at])
        name = _PREFIXES[decision.kind] + decision.target
        return Column(
            f"{name}:{decision.upgrade}" if decision.upgrade else name,
            descriptions.decision(model, at),
            lambda each: level_in(each.design, decision, today),
            decision=True,
        )

    listed = descriptions.listed_decisions(model)
    return [column(at) for at in listed if model.decisions[at].kind in _PREFIXES]
