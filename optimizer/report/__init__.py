"""A result for people: its report, its tables, and the words that the terminal shares with them."""

from typing import Any

from optimizer.model import Model

REPORT_NAME = "report.html"


def report_files(run: dict[str, Any], model: Model) -> dict[str, str | bytes]:
    """Every file that is drawn from `run.json` and the model, by name."""
    # `evaluate` takes only words from this package, and should not wait for the templates.
    from optimizer.report.buffers import buffers_of
    from optimizer.report.designs import parse_run
    from optimizer.report.run_page import run_page
    from optimizer.report.tables import front_table, validation_table
    from optimizer.report.workbook import workbook

    parsed = parse_run(run)
    buffers = buffers_of(parsed, model)
    return {
        "front.csv": front_table(parsed, model).csv(),
        "validation.csv": validation_table(parsed, model).csv(),
        "results.xlsx": workbook(parsed, model, buffers),
        REPORT_NAME: run_page(parsed, model, buffers),
    }
