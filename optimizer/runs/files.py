"""Writing files so that a kill or a full disk leaves the old state or the new, never a mix.

Everything is written under a hidden name that ends in `.partial`, and then renamed. What a killed
process leaves of these is removed by the next one that writes beside it.
"""

import errno
import json
import os
import re
import shutil
import sys
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from evaluators.errors import BufoptError

LOCK_NAME = ".lock"

Contents = Mapping[str, str | bytes]

_PARTIAL = re.compile(r"\..+\.[0-9a-f]{8}\.partial", re.DOTALL)
# Of a name's characters: at four bytes each, with the ending, within the usual limit of 255.
_NAME_IN_PARTIAL = 50
# Writing takes well under a second, so what is this old has no writer any more.
_ABANDONED_SECONDS = 600
# On Windows a virus scanner holds each new file open for a moment, and renaming fails meanwhile.
_PAUSES_BEFORE_RETRY = (0.02, 0.1, 0.3)
# About the size of a small run's folder.
_TRIAL_BYTES = 100_000


def json_text(value: Any) -> str:
    return json.dumps(value, indent=1, allow_nan=False) + "\n"


def explained(error: OSError) -> str:
    """The file and the cause, as a sentence."""
    return f"{error.filename or 'a file'}: {error.strerror or error}."


def write_file(path: Path, content: str | bytes) -> None:
    write_files(path.parent, {path.name: content})


def write_files(folder: Path, contents: Contents) -> None:
    """Into a folder that stays as it is, with its rights. Nothing is replaced until all is on the
    disk. A file that another program holds does not keep the others back."""
    with _writing_in(folder), ExitStack() as cleanup:
        partials = {folder / name: partial_beside(folder / name) for name in contents}
        for path, partial in partials.items():
            cleanup.callback(_remove, partial)
            with _naming(path):
                _write(partial, contents[path.name])
        refusals = []
        for path, partial in partials.items():
            try:
                move(partial, path)
            except OSError as error:
                refusals.append(error)
        if refusals:
            raise refusals[0]


def write_folder(path: Path, contents: Contents, *, private: bool = False) -> None:
    """A new folder, which appears whole. Only its owner may read a private one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with _writing_in(path.parent), _partial_folder(path) as partial:
        if private:
            partial.chmod(0o700)
        for name, content in contents.items():
            _write(partial / name, content)
        move(partial, path)


def check_writable(folder: Path) -> None:
    """Only trying tells: rights, quotas and limits on names differ between systems. Leaves nothing
    behind."""
    real = Path(os.path.realpath(folder))
    base = next(each for each in (real, *real.parents) if os.path.lexists(each))
    try:
        with _writing_in(base), _partial_folder(base / "trial") as partial:
            inner = partial / real.relative_to(base)
            inner.mkdir(parents=True, exist_ok=True)
            _write(inner / "trial", bytes(_TRIAL_BYTES))
    except OSError as error:
        raise BufoptError(
            f"{folder} cannot be written: {error.strerror}. Name another folder with --out."
        ) from None


def move(source: Path, target: Path) -> None:
    """Windows replaces no file that is open, and moves no folder that holds one."""
    for pause in (*_PAUSES_BEFORE_RETRY, 0):
        try:
            with _naming(target):
                source.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    if target.is_file():
        cure = "it cannot be replaced. If it is open in Excel or another program, close it"
        raise PermissionError(errno.EACCES, cure, str(target))
    cure = "it cannot be moved. If a file in it is open in Excel or another program, close it"
    raise PermissionError(errno.EACCES, cure, str(source))


def partial_beside(path: Path) -> Path:
    return path.with_name(f".{path.name[:_NAME_IN_PARTIAL]}.{uuid.uuid4().hex[:8]}.partial")


def names_in(folder: Path) -> set[str]:
    """Without the lock, and without what is half written."""
    names = (entry.name for entry in folder.iterdir())
    return {name for name in names if name != LOCK_NAME and not _PARTIAL.fullmatch(name)}


def sweep(folder: Path) -> None:
    """Remove what killed processes have left half written, and nothing that is being written."""
    with suppress(OSError):
        partials = [entry for entry in folder.iterdir() if _PARTIAL.fullmatch(entry.name)]
        if not partials:
            return
        with _folder_lock(folder, exclusive=True) as nobody_writes:
            pass
        for partial in partials:
            if nobody_writes or time.time() - partial.lstat().st_mtime > _ABANDONED_SECONDS:
                _remove(partial)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other processes out. The system drops the lock when its holder dies, however it dies."""
    with (folder / LOCK_NAME).open("a+b") as file:
        try:
            if sys.platform == "win32":
                import msvcrt

                file.seek(0)
                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise BufoptError(
                f"{folder} is in use by another bufopt process. Wait for it, or use another --out."
            ) from None
        yield


@contextmanager
def _writing_in(folder: Path) -> Iterator[None]:
    """Writers share a lock on the folder, by which `sweep` tells their work from leftovers."""
    with _folder_lock(folder, exclusive=False):
        yield


@contextmanager
def _folder_lock(folder: Path, exclusive: bool) -> Iterator[bool]:
    """Whether it was had. Windows and some network drives cannot lock a folder."""
    with ExitStack() as stack:
        had = False
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
                stack.callback(os.close, descriptor)
                kind = fcntl.LOCK_EX if exclusive else fcntl.LOCK_SH
                fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
                had = True
        yield had


@contextmanager
def _partial_folder(path: Path) -> Iterator[Path]:
    partial = partial_beside(path)
    try:
        with _naming(path):
            partial.mkdir()
            yield partial
    finally:
        _remove(partial)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """An error names the user's file, and not the partial one."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None


def _write(path: Path, content: str | bytes) -> None:
    with path.open("wb") as file:
        file.write(content.encode() if isinstance(content, str) else content)
        file.flush()
        os.fsync(file.fileno())


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        with suppress(OSError):
            path.unlink()
