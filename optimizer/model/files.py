"""The one place that opens a user's file and decides on its encoding."""

import codecs
import locale
from pathlib import Path

from optimizer.model import limits
from optimizer.model.faults import ModelError, nearest

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]


def read_start(path: Path, size: int) -> bytes:
    try:
        if path.is_dir():
            raise ModelError("this is a folder. Name a file in it.")
        with path.open("rb") as file:
            return file.read(size)
    except FileNotFoundError:
        raise ModelError(f"there is no such file. {_similar_file(path)}") from None
    except ModelError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ModelError(f"cannot open the file: {cause}. Check its path and rights.") from None


def read_bytes(path: Path) -> bytes:
    content = read_start(path, limits.FILE_BYTES + 1)
    if len(content) > limits.FILE_BYTES:
        raise ModelError(
            f"the file is too large. The limit is {limits.FILE_BYTES // limits.MEGABYTE} MB."
        )
    return content


def _similar_file(path: Path) -> str:
    try:
        match = nearest(path.name, (other.name for other in path.parent.iterdir()), cutoff=0.75)
    except OSError:
        match = None
    return f"Did you mean {match!r}?" if match else "Check the path."


def read_text(path: Path, warnings: list[str]) -> str:
    content = read_bytes(path)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ModelError("this is a workbook or an archive, not text. Save it as .xlsx or .csv.")
    encoding = marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise ModelError(f"this is not valid {encoding}. Save it again as UTF-8.") from None
        encoding = "utf-8" if _is_mostly_utf8(content) else code_page()
        text = content.decode(encoding, errors="replace")
        warnings.append(
            f"{path.name} is not valid UTF-8, and was read as {encoding} as far as possible. "
            "If names look wrong, save it as UTF-8."
        )
    # Text pasted from a web page or a mail has no-break spaces, which YAML and TOML trip over.
    text = text.replace("\xa0", " ")
    # Old DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00").replace("\r\n", "\n").replace("\r", "\n")
    if "\x00" in text:
        raise ModelError("this is not a text file. Save it again as UTF-8.")
    if not text.strip():
        raise ModelError("the file is empty. 'bufopt init' writes a model to start from.")
    return text


def marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows itself by the zero byte in every Latin letter.
    start = content[:2000]
    for offset, encoding in (1, "utf-16-le"), (0, "utf-16-be"):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    return None


def _is_mostly_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", errors="replace")
    damaged = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", errors="ignore")) - damaged >= damaged


def code_page() -> str:
    """On Windows that of the user, in which their programs save; elsewhere the Western one."""
    local = locale.getencoding().lower()
    return local if local.startswith("cp") and local != "cp65001" else "cp1252"
