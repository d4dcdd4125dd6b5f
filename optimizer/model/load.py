"""The ways in: a file of any format, a mapping, or a DataFrame."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from optimizer.model.build import assemble
from optimizer.model.definition import Model
from optimizer.model.documents import read_document
from optimizer.model.faults import Faults, ModelError, shown
from optimizer.model.plain import plain_document
from optimizer.model.schema import ALREADY_REPORTED
from optimizer.model.tables import (
    TABLE_OPTIONS,
    TABLE_SUFFIXES,
    Findings,
    account,
    is_frame,
    with_table,
)

if TYPE_CHECKING:
    from pandas import DataFrame

Source: TypeAlias = "str | PathLike[str] | Mapping[str, Any] | DataFrame"


def load_model(
    source: Source, *, sheet: str | None = None, columns: Mapping[str, str] | None = None
) -> Model:
    """Read and check a model.

    source: a YAML, TOML or JSON file; a table (CSV, TSV, xlsx, xls, ods); a mapping; or a DataFrame
        of stations, alone or as a mapping's `stations`.
    sheet: the sheet of a workbook that holds the stations.
    columns: the key of each header that is not known, as in {"Zeit": "cycle_time (s)"}.

    Raises ModelError, whose message lists all faults.
    """
    return _load(source, Findings(_faults_of(source)), sheet, columns)


def inspect_table(
    source: Source, *, sheet: str | None = None, columns: Mapping[str, str] | None = None
) -> tuple[Model | None, dict[str, Any]]:
    """Like `load_model`, but with no model in place of an error, and with how the table was read.

    That account is plain data, which docs/tables.md describes.
    """
    findings = Findings(_faults_of(source))
    try:
        model = _load(source, findings, sheet, columns)
    except ModelError as error:
        if not findings.faults.located:
            findings.faults.located[str(error)] = str(error), None
        return None, account(findings)
    return model, account(findings)


def build_model(document: Mapping[str, Any], source: str = "") -> Model:
    """Check a document. `source` is named in messages, and a table's path is relative to it."""
    return _load(document, Findings(Faults(source)), None, None)


def rebuilt(model: Model, document: Mapping[str, Any]) -> Model:
    """The model of a changed document. What was said of the original's file still holds."""
    changed = build_model(document, model.source)
    if not model.warnings:
        return changed
    of_document = build_model(model.document).warnings
    of_file = [warning for warning in model.warnings if warning not in of_document]
    return replace(
        changed,
        warnings=(*of_file, *changed.warnings),
        doubts=(*(doubt for doubt in model.doubts if doubt in of_file), *changed.doubts),
    )


def _faults_of(source: Source) -> Faults:
    return Faults(fspath(source) if isinstance(source, str | PathLike) else "")


def _load(source: Source, findings: Findings, sheet: object, columns: object) -> Model:
    faults = findings.faults
    document, table = _document_and_table(source, findings)
    if isinstance(columns, Mapping) and isinstance(document.get("columns"), dict):
        columns = {**document["columns"], **columns}
    options = dict(zip(TABLE_OPTIONS, (sheet, columns), strict=True))
    document |= {key: value for key, value in options.items() if value is not None}
    if table is not None:
        document = with_table(document, table, findings)
    for key in TABLE_OPTIONS:
        if document.pop(key, None) is not None:
            faults.add(key, "this says how to read a table, but the stations are in none.")
    try:
        model = assemble(document, faults, findings.warnings)
    except ModelError as error:
        if isinstance(table, Path):
            _refuse_a_log(table, options["sheet"], faults)
        notes = [f"Note: {clue}" for clue in findings.clues]
        raise ModelError("\n".join([str(error), *notes])) from None
    return replace(
        model,
        doubts=(*findings.doubts, *model.doubts),
        assumptions=(*findings.assumptions, *model.assumptions),
    )


def _refuse_a_log(table: Path, sheet: object, faults: Faults) -> None:
    """Its faults as a table of stations would only mislead."""
    from optimizer.model.logs.files import is_log

    if is_log(table, None if sheet is None else str(sheet)):
        faults.located.clear()
        raise ModelError(
            f"{table}: this is a log, with a row for each event, and not a table of stations. "
            f"Make a model of it with: bufopt fit {table}"
        )


def _document_and_table(source: Source, findings: Findings) -> tuple[dict[str, Any], Any]:
    """The table is a path, a DataFrame or None."""
    faults = findings.faults
    if is_frame(source):
        return {}, source
    if isinstance(source, Mapping):
        frame = source["stations"] if is_frame(source.get("stations")) else None
        try:
            document = plain_document(source if frame is None else {**source, "stations": None})
        except ModelError as error:
            raise ModelError(f"{faults.source}: {error}" if faults.source else str(error)) from None
        if frame is not None:
            return document, frame
    elif Path(source).suffix.lower() in TABLE_SUFFIXES:
        return {}, Path(source)
    else:
        document = read_document(source, findings.warnings)
    if not isinstance(table := document.get("stations"), str):
        return document, None
    # A model written on Windows should also load elsewhere.
    path = Path(faults.source).parent / table.strip().replace("\\", "/")
    if path.suffix.lower() in TABLE_SUFFIXES:
        return document, path
    faults.add(
        "stations",
        f"{shown(table)} is not a table. Give the path of a .csv, .tsv, .xlsx, .xls or .ods file, "
        "or a list of rows.",
    )
    return {**document, "stations": ALREADY_REPORTED}, None
