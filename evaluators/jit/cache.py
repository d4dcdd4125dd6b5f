"""A cache of compiled kernels that cannot go stale."""

import contextlib
import hashlib
import logging
import pickle
import re
import sys
import uuid
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import serialize
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

log = logging.getLogger(__name__)

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from ((?:evaluators|optimizer)[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


class SourceKeyedCache(FunctionCache):
    """numba watches only a kernel's own file. This also watches all that the file imports, and
    the files that define its named-tuple arguments, because those select overloads."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._module = function.__module__
        name = f"{self._module.rpartition('.')[2]}.{function.__name__}"
        self._cache_file = _FilePerKey(Path(self._cache_path), name)

    def _index_key(self, sig: Any, codegen: Any) -> tuple[str, str]:
        modules = sorted({self._module, "evaluators.jit.compiler", *_tuple_modules(sig)})
        variant = (list(map(str, sig)), codegen.magic_tuple(), sys.version)
        return _digest(repr(variant)), _digest(numba.__version__, *map(_fingerprint, modules))

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba would first import all that it can compile, scipy.linalg too, which takes longer
        # than most commands. Finished code needs only its runtime.
        rtsys.initialize(target_context)
        try:
            compiled = self._load_overload(sig, target_context)
        except Exception:  # A missing or damaged file costs a compilation, no more.
            compiled = None
        if compiled is None:
            log.info("Compiling for this machine. This happens once and takes some seconds.")
        return compiled

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)


class _FilePerKey:
    """In place of numba's shared index, which racing processes can leave pointing at the wrong
    code. A key is a variant of a kernel (its signature and processor) and its sources' digest."""

    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self._name = folder, name

    def _path(self, variant: str, sources: str) -> Path:
        return self._folder / f"{self._name}-{variant}-{sources}.kernel"

    def load(self, key: tuple[str, str]) -> Any:
        return pickle.loads(self._path(*key).read_bytes())

    def save(self, key: tuple[str, str], compiled: Any) -> None:
        for outdated in self._folder.glob(self._path(key[0], "*").name):
            outdated.unlink(missing_ok=True)
        partial = self._folder / f"{uuid.uuid4().hex}.partial"
        try:
            partial.write_bytes(serialize.dumps(compiled))
            partial.replace(self._path(*key))
        finally:
            partial.unlink(missing_ok=True)


def _digest(*texts: str) -> str:
    return hashlib.sha256("".join(texts).encode()).hexdigest()[:16]


def _tuple_modules(argument_types: Any) -> Iterator[str]:
    for argument in argument_types:
        if isinstance(argument, numba.types.BaseNamedTuple):
            yield argument.instance_class.__module__
            yield from _tuple_modules(argument)


@cache
def _fingerprint(module: str) -> str:
    """A digest of a module's source and of all project sources that it imports."""
    seen, waiting = {module}, [module]
    while waiting:
        found = set(_imports(waiting.pop())) - seen
        seen |= found
        waiting += found
    return _digest(*map(_source, sorted(seen)))


@cache
def _imports(module: str) -> list[str]:
    found = []
    for package, names in _IMPORT.findall(_source(module)):
        found += [package, *(f"{package}.{name}" for name in re.findall(r"\w+", names))]
    return found


@cache
def _source(module: str) -> str:
    path = _ROOT.joinpath(*module.split("."))
    for file in (path.with_suffix(".py"), path / "__init__.py"):
        if file.is_file():
            return file.read_text(encoding="utf-8")
    return ""
