"""A run for people: its report and its tables."""

from typing import Any

from optimizer.model import Model
from optimizer.report.buffers import buffers_of
from optimizer.report.designs import parse_run
from optimizer.report.run_page import run_page
from optimizer.report.tables import front_table, validation_table
from optimizer.report.workbook import workbook

REPORT_NAME = "report.html"


def report_files(run: dict[str, Any], model: Model) -> dict[str, str | bytes]:
    """Every file that is drawn from `run.json` and the model, by name."""
    parsed = parse_run(run)
    buffers = buffers_of(parsed, model)
    return {
        "front.csv": front_table(parsed).csv(),
        "validation.csv": validation_table(parsed).csv(),
        "results.xlsx": workbook(parsed, model, buffers),
        REPORT_NAME: run_page(parsed, model, buffers),
    }
