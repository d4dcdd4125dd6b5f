"""From a file of any kind, or a DataFrame, to grids of cells."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from optimizer.model.faults import ModelError
from optimizer.model.files import read_bytes, read_text
from optimizer.model.tables.formats.delimited import read_delimited
from optimizer.model.tables.layout.search import Glossary
from optimizer.model.tables.sheets import Tab

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xls", ".ods")
_NOT_READ = (".xlsb", ".numbers")
TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", *WORKBOOK_SUFFIXES, *_NOT_READ)


def open_tabs(path: Path, glossary: Glossary, warnings: list[str]) -> list[Tab]:
    """The sheets of a file. Programs that export "xls" write all sorts, so its content decides."""
    suffix = path.suffix.lower()
    if suffix in _NOT_READ:
        raise ModelError(f"{suffix} files are not read. Save the table as .xlsx or .csv.")
    content = read_bytes(path) if suffix in WORKBOOK_SUFFIXES else b""
    if content.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<"):
        raise ModelError("this is a web page or XML, not a workbook. Save it as .xlsx or .csv.")
    if not content.startswith((b"PK", b"\xd0\xcf\x11\xe0")):
        sheet = read_delimited(read_text(path, warnings), glossary)
        return [Tab("", True, lambda _: sheet)]
    with readable():
        tabs = _workbook_tabs(content)
    return [tab._replace(read=readable()(tab.read)) for tab in tabs]


def _workbook_tabs(content: bytes) -> list[Tab]:
    if not content.startswith(b"PK"):
        from optimizer.model.tables.formats.calamine import xls_tabs

        return xls_tabs(content)
    if "content.xml" in zipfile.ZipFile(io.BytesIO(content)).namelist():
        from optimizer.model.tables.formats.calamine import ods_tabs

        return ods_tabs(content)
    from optimizer.model.tables.formats.xlsx import xlsx_tabs

    return xlsx_tabs(content)


@contextmanager
def readable() -> Iterator[None]:
    """The libraries meet a damaged file with errors of every kind, and Rust with a panic."""
    try:
        yield
    except ModelError:
        raise
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise ModelError(
            f"this is not a readable workbook ({str(error)[:80] or type(error).__name__}). Open it "
            "in a spreadsheet program and save it as .xlsx or .csv, without a password."
        ) from None
