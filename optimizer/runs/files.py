"""Writing files so that a kill or a full disk leaves the old state or the new, never a mix."""

import json
import os
import shutil
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from evaluators.errors import BufoptError

PARTIAL_SUFFIX = ".partial"
LOCK_NAME = ".lock"


def json_text(value: Any) -> str:
    return json.dumps(value, indent=1, allow_nan=False) + "\n"


def _partial_beside(path: Path) -> Path:
    return path.with_name(f".{path.name[:100]}.{uuid.uuid4().hex[:8]}{PARTIAL_SUFFIX}")


def _write(path: Path, content: str | bytes) -> None:
    with path.open("wb") as file:
        file.write(content.encode() if isinstance(content, str) else content)
        file.flush()
        os.fsync(file.fileno())


def write_file(path: Path, content: str | bytes) -> None:
    partial = _partial_beside(path)
    try:
        _write(partial, content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_folder(path: Path, files: dict[str, str | bytes]) -> None:
    """The folder appears whole. Raises OSError if one with anything in it is already there."""
    partial = _partial_beside(path)
    partial.mkdir(parents=True)
    try:
        for name, content in files.items():
            _write(partial / name, content)
        if path.is_dir():
            path.rmdir()
        partial.rename(path)
    finally:
        shutil.rmtree(partial, ignore_errors=True)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other processes out. The system drops the lock when its holder dies, however it dies."""
    with (folder / LOCK_NAME).open("a+b") as file:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise BufoptError(
                f"{folder} is in use by another bufopt process. Wait for it, or use another --out."
            ) from None
        yield
