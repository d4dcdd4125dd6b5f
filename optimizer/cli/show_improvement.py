"""The answer of `improve`."""

from rich.console import Group

from optimizer.cli.show_evaluation import caution
from optimizer.cli.terminal import facts, heading, lines, table
from optimizer.improvement.result import Improvement
from optimizer.report import levers


def show_improvement(found: Improvement) -> Group:
    rows = [levers.row(found, each) for each in levers.leading(found)]
    others = len(found.levers) - len(rows)
    return lines(
        heading(levers.title(found)),
        *map(caution, found.doubts),
        facts(*levers.grounds(found)),
        "",
        table(levers.header(found), rows) if rows else levers.NOTHING_GAINS,
        f"--json lists {others:,} more, which gain less than those of their kind."
        if others
        else None,
    )
