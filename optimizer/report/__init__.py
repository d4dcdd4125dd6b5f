"""A run for people: its report and its tables."""

from typing import Any

from optimizer.model import Model


def report_files(run: dict[str, Any], model: Model) -> dict[str, str | bytes]:
    """Every file that is drawn from `run.json` and the model, by name."""
    return {}
