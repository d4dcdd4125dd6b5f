"""CSV and TSV files."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from optimizer.model import limits
from optimizer.model.faults import ModelError
from optimizer.model.tables.layout.search import LINES_SEARCHED, Glossary, find_header
from optimizer.model.tables.sheets import Line, Sheet, filled_lines, tidy, too_large

_DELIMITERS = ",;\t|"
# Characters enough for the lines in which headers are sought.
_SAMPLE = 200_000


def read_delimited(text: str, glossary: Glossary) -> Sheet:
    delimiter = max(_DELIMITERS, key=lambda candidate: _header_score(text, candidate, glossary))
    # Spreadsheets pad the end of a file with rows of nothing but delimiters.
    last = len(text.rstrip(f"{delimiter}\n "))
    text = text[: text.find("\n", last) + 1 or None]
    if text.count(delimiter) + text.count("\n") > limits.TABLE_AREA:
        raise too_large()
    try:
        lines = filled_lines(_lines(text, delimiter, strict=True))
    except csv.Error:
        padded = re.sub(rf'" +(?=[{delimiter}\n]|\Z)', '"', text)
        try:
            lines = filled_lines(_lines(padded, delimiter, strict=True))
        except csv.Error as error:
            raise ModelError(str(error)) from None
    return Sheet(lines, delimiter=delimiter)


def _header_score(text: str, delimiter: str, glossary: Glossary) -> tuple[int, ...]:
    """The right delimiter is the one under which the headers make most sense."""
    with suppress(csv.Error):
        lines = (line for line in _lines(text[:_SAMPLE], delimiter, strict=False) if line.cells)
        if header := find_header(Sheet(list(islice(lines, LINES_SEARCHED))), glossary):
            return *header.score[:2], len(header.labels)
    return ()


def _lines(text: str, delimiter: str, strict: bool) -> Iterator[Line]:
    # Only strict reading notices a quote that never closes and swallows the rows below it.
    records = csv.reader(
        io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    number = 0
    try:
        for number, fields in enumerate(records, 1):
            cells = {at: cell for at, field in enumerate(fields) if field and (cell := tidy(field))}
            yield Line(number, cells, len(fields))
    except csv.Error as error:
        raise csv.Error(
            f"row {number + 1}: cannot split it into cells ({error}). Close every quotation mark, "
            "and double those inside a cell."
        ) from None
