"""Opening a log: a text file, a workbook or a DataFrame. Only the columns asked for are kept."""

import codecs
import csv
import datetime
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from optimizer.model import limits
from optimizer.model.faults import ModelError, listed, shown, suggestion
from optimizer.model.files import code_page, marked_encoding, read_start
from optimizer.model.logs.columns import find_columns, names_a_role
from optimizer.model.tables.formats import readable

# Enough to see what each column holds, and past any title above the headers.
_SAMPLE_ROWS, _SAMPLE_BYTES, _TITLE_ROWS = 2_000, 2**20, 50
_LOG_TITLE = re.compile("log|event|stop|downtime|delay|state", re.IGNORECASE)
_CELL_ADDRESS = re.compile(rb' r="([A-Z]{1,3})([0-9]{1,7})"')


class Source(NamedTuple):
    name: str
    headers: Sequence[str]
    sample: Sequence[Sequence[str]]
    read: Callable[[Sequence[int]], Any]
    """The columns at these positions, as a DataFrame of text."""


def open_log(log: Any, sheet: str | None) -> Source:
    if isinstance(log, pd.DataFrame):
        return _of_frame(log.reset_index() if log.index.name else log)
    path = Path(log)
    start = read_start(path, _SAMPLE_BYTES)
    if path.stat().st_size > limits.LOG_BYTES:
        raise _too_large()
    if start.startswith(b"\xd0\xcf\x11\xe0") or path.suffix.lower() == ".ods":
        raise ModelError("logs are read from .csv and .xlsx. Save it as one, without a password.")
    if start.startswith(b"PK\x03\x04"):
        with readable():
            return _of_workbook(path, sheet)
    return _of_text(path, start)


def is_log(path: str | PathLike[str], sheet: str | None = None) -> bool:
    """Whether a table has a row for each event, with the date and time at which it happened."""
    try:
        source = open_log(path, sheet)
        columns = find_columns(source.headers, source.sample, {})
    except ModelError:
        return False
    is_dated = columns["start"].content in ("moment", "clock")
    return is_dated and not columns.keys().isdisjoint({"end", "duration", "state", "reason"})


def _of_text(path: Path, start: bytes) -> Source:
    encoding = marked_encoding(start) or "utf-8"
    try:
        text = codecs.getincrementaldecoder(encoding)().decode(start)
    except UnicodeDecodeError:
        encoding = code_page()
        text = start.decode(encoding, errors="replace")
    # Exports of fixed width leave a few NULs in text.
    if not text.strip() or text.count("\x00") > len(text) / 100:
        raise ModelError("the file is empty, or not text. Save the log as .csv or .xlsx.")
    text = text.lstrip("\ufeff").replace("\x00", "")
    tops = {delimiter: _top_rows(text, delimiter) for delimiter in ",;\t|"}
    delimiter = max(tops, key=lambda each: _header_of(tops[each])[0])
    top = tops[delimiter][: -1 if len(start) == _SAMPLE_BYTES else None]
    _, header = _header_of(top)

    def read(positions: Sequence[int]) -> Any:
        try:
            return _within_limit(
                pd.read_csv(
                    path,
                    sep=delimiter,
                    encoding=encoding,
                    encoding_errors="replace",
                    compression=None,
                    skiprows=header,
                    header=0,
                    index_col=False,
                    usecols=positions,
                    dtype=object,
                    na_filter=False,
                    skipinitialspace=True,
                    nrows=limits.LOG_ROWS + 1,
                ).set_axis(positions, axis=1)
            )
        except (pd.errors.ParserError, ValueError) as error:
            if isinstance(error, ModelError):
                raise
            raise ModelError(
                f"cannot split it into cells ({str(error).strip()[-80:]}). Close every quotation "
                "mark, and double those inside a cell."
            ) from None

    return _source(path.name, top, header, read)


def _top_rows(text: str, delimiter: str) -> list[list[str]]:
    rows: list[list[str]] = []
    records = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    with suppress(csv.Error):
        rows += islice(records, _SAMPLE_ROWS)
    return rows


def _header_of(rows: Sequence[Sequence[str]]) -> tuple[tuple[int, int], int]:
    """How much the best row looks like headers, and its position."""
    scores = [
        (sum(names_a_role(cell) for cell in row if cell), sum(map(bool, row)))
        if not any(re.search("[0-9]:[0-9]", cell) and cell.lstrip()[0].isdigit() for cell in row)
        else (-1, 0)
        for row in rows[:_TITLE_ROWS]
    ]
    best = max(scores, default=(-1, 0))
    return best, scores.index(best) if scores else 0


def _source(
    name: str, top: Sequence[Sequence[str]], header: int, read: Callable[[Sequence[int]], Any]
) -> Source:
    sample = [row for row in top[header + 1 :] if any(row)]
    if not sample:
        raise ModelError("there are no rows below the headers. Export the log again.")
    return Source(name, [" ".join(cell.split()) for cell in top[header]], sample, read)


def _of_workbook(path: Path, sheet: str | None) -> Source:
    from python_calamine import CalamineWorkbook

    _check_size(path)
    with path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    names = list(book.sheet_names)
    if sheet is not None and sheet not in names:
        raise ModelError(f"there is no sheet {shown(sheet)}. {suggestion(sheet, names)}")
    found, faults = {}, []
    for name in names if sheet is None else [sheet]:
        try:
            source = _of_sheet(path.name, book.get_sheet_by_name(name))
            if len(names) > 1 and sheet is None:
                find_columns(source.headers, source.sample, {})
            found[name] = source
        except ModelError as error:
            faults.append(error)
    titled = {name: each for name, each in found.items() if _LOG_TITLE.search(name)}
    found = titled or found
    if len(found) > 1:
        raise ModelError(f"the sheets {listed(found)} each hold a log. Name one with --sheet.")
    if not found:
        raise faults[0]
    return next(iter(found.values()))


def _of_sheet(name: str, cells: Any) -> Source:
    def rows() -> Iterator[Any]:
        return iter(cells.iter_rows() if cells.height else ())

    top = [[_text(cell) for cell in row] for row in islice(rows(), _SAMPLE_ROWS)]
    _, header = _header_of(top)

    def read(positions: Sequence[int]) -> Any:
        texts = ([_text(row[at]) for at in positions] for row in islice(rows(), header + 1, None))
        return pd.DataFrame(texts, columns=positions, dtype=object)

    return _source(f"{name}#{cells.name}", top, header, read)


def _check_size(path: Path) -> None:
    """calamine keeps a sheet as a full rectangle, so one far-off cell could take all memory."""
    with zipfile.ZipFile(path) as archive:
        members = [each for each in archive.infolist() if each.filename.endswith(".xml")]
        if sum(each.file_size for each in members) > limits.LOG_UNPACKED_BYTES:
            raise _too_large()
        for member in members:
            width = height = 0
            with archive.open(member) as file:
                last = b""
                while chunk := file.read(_SAMPLE_BYTES):
                    if found := _CELL_ADDRESS.findall(last + chunk):
                        letters, numbers = map(set, zip(*found, strict=True))
                        width = max(width, *map(_column_number, letters))
                        height = max(height, *map(int, numbers))
                    last = chunk[-20:]
            if width * height > limits.LOG_WORKBOOK_CELLS:
                raise _too_large()


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**at for at, letter in enumerate(reversed(letters)))


def _of_frame(frame: Any) -> Source:
    def texts(column: Iterable[object]) -> list[str]:
        return [_text(cell) for cell in column]

    def read(positions: Sequence[int]) -> Any:
        columns = {at: texts(_within_limit(frame).iloc[:, at]) for at in positions}
        return pd.DataFrame(columns, dtype=object)

    top = [texts(frame.columns), *map(texts, frame.head(_SAMPLE_ROWS).itertuples(index=False))]
    return _source("log", top, 0, read)


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell
    if pd.isna(cell) is True:
        return ""
    if isinstance(cell, datetime.timedelta):
        return f"{cell.total_seconds()} s"
    if isinstance(cell, datetime.date) and not isinstance(cell, datetime.datetime):
        return f"{cell} 00:00"
    return str(cell).removesuffix(".0")


def _within_limit(frame: Any) -> Any:
    if len(frame) > limits.LOG_ROWS:
        raise _too_large()
    return frame


def _too_large() -> ModelError:
    return ModelError(
        f"the log is too large. The limits are {limits.LOG_ROWS:,} rows and "
        f"{limits.LOG_BYTES // limits.MEGABYTE:,} MB, and for a workbook "
        f"{limits.LOG_WORKBOOK_CELLS:,} cells. Give a shorter period, or fewer machines at a time."
    )
