"""Unpacking a workbook within limits, before a library sees any of it."""

import io
import re
import zipfile

from optimizer.model import limits
from optimizer.model.faults import ModelError

# Far above any workbook that a person keeps.
_MOST_MEMBERS, _MOST_SHEETS = 2_000, 200
# Tags, not bytes, cost time and memory. openpyxl streams cells, but makes objects of all else.
_MOST_TAGS = 1_200_000
_MOST_TEXT_TAGS = 300_000
_MOST_OTHER_TAGS = 100_000
_ENDLESS_TAG = re.compile(rb"<[^<]{200000}")
_CELL = re.compile(rb"<(?:\w{1,9}:)?c[ >/]")
_CELL_TAG = re.compile(rb"</?(?:\w{1,9}:)?(?:c|v|f|is|t|row|table-cell|table-row|p)[ >/]")
_TEXT_TAG = re.compile(rb"</?(?:\w{1,9}:)?(?:si|t)[ >/]")
_NOT_NEEDED = re.compile(
    r"docProps/|customXml/|xl/(?:media|drawings|charts|pivot|externalLinks|calcChain|comments)"
)


def unpack(content: bytes) -> dict[str, bytes]:
    """The XML parts that hold cells, by name."""
    parts, room = {}, limits.UNPACKED_BYTES
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if len(archive.infolist()) > _MOST_MEMBERS:
            raise _too_large()
        for member in archive.infolist():
            name = member.filename
            if not name.endswith((".xml", ".rels")) or _NOT_NEEDED.match(name):
                continue
            # zipfile cannot bound what the other kinds of compression unpack to.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("unusual compression")
            if member.file_size > room:
                raise _too_large()
            with archive.open(member) as file:
                parts[name] = file.read(member.file_size)
            room -= member.file_size
    _check_markup(parts)
    return parts


def check_sheet_count(count: int) -> None:
    if count > _MOST_SHEETS:
        raise ModelError(f"there are over {_MOST_SHEETS} sheets. Copy the table to a new workbook.")


def pack(parts: dict[str, bytes]) -> io.BytesIO:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return file


def _check_markup(parts: dict[str, bytes]) -> None:
    tags = sum(part.count(b"<") for part in parts.values())
    if tags > _MOST_TAGS or sum(part.count(b"=") for part in parts.values()) > 2 * _MOST_TAGS:
        raise _too_large()
    if sum(1 for part in parts.values() for _ in _CELL.finditer(part)) > limits.TABLE_CELLS:
        raise _too_large()
    text_tags = cell_tags = 0
    for name, part in parts.items():
        # Entities could multiply, and UTF-16 could hide them.
        if b"<!DOCTYPE" in part or b"\x00" in part:
            raise zipfile.BadZipFile("unusual XML")
        if _ENDLESS_TAG.search(part):
            raise _too_large()
        if "sharedstrings" in name.lower():
            text_tags += sum(1 for _ in _TEXT_TAG.finditer(part))
        elif "sheets/" in name or name == "content.xml":
            cell_tags += sum(1 for _ in _CELL_TAG.finditer(part))
    if text_tags > _MOST_TEXT_TAGS or tags - text_tags - cell_tags > _MOST_OTHER_TAGS:
        raise _too_large()


def _too_large() -> ModelError:
    return ModelError(
        f"the workbook is too large: unpacked, the limit is "
        f"{limits.UNPACKED_BYTES // limits.MEGABYTE} MB or {limits.TABLE_CELLS:,} cells. "
        "Copy the table of stations into a workbook of its own."
    )
