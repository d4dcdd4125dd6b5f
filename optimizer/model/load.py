"""The ways in: a file of any format, or a mapping."""

from collections.abc import Mapping
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from optimizer.model.build import assemble
from optimizer.model.definition import Model
from optimizer.model.documents import read_document
from optimizer.model.faults import Faults, ModelError, shown
from optimizer.model.plain import plain_document
from optimizer.model.schema import ALREADY_REPORTED
from optimizer.model.tables import TABLE_SUFFIXES, with_table


def load_model(source: str | PathLike[str] | Mapping[str, Any]) -> Model:
    """Read and check a model: YAML, TOML, JSON, a table (CSV, TSV, xlsx), or a mapping.

    Raises ModelError, whose message lists all faults.
    """
    if isinstance(source, Mapping):
        return build_model(source)
    faults = Faults(fspath(source))
    warnings: list[str] = []
    if Path(source).suffix.lower() in TABLE_SUFFIXES:
        return assemble(with_table({}, Path(source), faults, warnings), faults, warnings)
    return _build(read_document(source, warnings), faults, warnings)


def build_model(document: Mapping[str, Any], source: str = "") -> Model:
    """Check a document. `source` is named in messages, and a table's path is relative to it."""
    try:
        copy = plain_document(document)
    except ModelError as error:
        raise ModelError(f"{source}: {error}" if source else str(error)) from None
    return _build(copy, Faults(source), [])


def _build(document: dict[str, Any], faults: Faults, warnings: list[str]) -> Model:
    table = document.get("stations")
    if isinstance(table, str):
        # A model written on Windows should also load elsewhere.
        path = Path(faults.source).parent / table.strip().replace("\\", "/")
        if path.suffix.lower() in TABLE_SUFFIXES:
            document = with_table(document, path, faults, warnings)
        else:
            faults.add(
                "stations",
                f"{shown(table)} is not a table. Give the path of a .csv, .tsv or .xlsx file, "
                "or a list of rows.",
            )
            document["stations"] = ALREADY_REPORTED
    return assemble(document, faults, warnings)
