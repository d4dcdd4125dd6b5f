"""The reference cases, and a short way to write a model in a test."""

from pathlib import Path

import pytest
from ruamel.yaml import YAML

from optimizer.model import load_model

ROOT = Path(__file__).parent.parent
CONFIGS = ROOT / "configs"


def model_of(*stations, **top_level):
    """A model from rows of station keys. Rows without a name are called S1, S2, …"""
    rows = [{"name": f"S{number}", **row} for number, row in enumerate(stations, 1)]
    return load_model({"stations": rows, **top_level})


def reference_cases():
    """Every case in `tests/reference`, by "file/name"."""
    return {
        f"{file.stem}/{case['name']}": case
        for file in sorted((ROOT / "tests" / "reference").glob("*.yaml"))
        for case in YAML(typ="safe").load(file)
    }


def reference_values():
    """Pytest parameters (method, model document, expected values) for every reference entry."""
    return [
        pytest.param(method, case["model"], expected, id=f"{method}-{name}")
        for name, case in reference_cases().items()
        for method, expected in case["expect"].items()
    ]
