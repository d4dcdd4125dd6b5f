"""Copying parsed or caller-made data into plain dicts, lists, text and numbers, within limits."""

import datetime
import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from numbers import Integral, Real
from os import PathLike
from typing import Any

import numpy as np

from optimizer.model import limits
from optimizer.model.faults import ModelError, shown
from optimizer.model.quantities import NUMBER

MERGE = object()
"""YAML's key `<<`."""

_BOOLEANS = {"true": True, "false": False}
_NAMING_KEYS = ("name", "next", "assembles", "disassembles", "from", "to", "repairs", "currency")


class Unquoted(str):
    """A scalar as typed. It becomes a number or a truth value only where it is not a name."""


def too_many_values() -> ModelError:
    return ModelError(
        f"there are too many keys and values. The limit is {limits.VALUES:,}, aliases expanded."
    )


def nested_too_deeply() -> ModelError:
    return ModelError(f"the data is nested too deeply. The limit is {limits.NESTING} levels.")


def plain_document(data: object) -> dict[str, Any]:
    if not isinstance(data, Mapping):
        raise ModelError(
            f"expected keys and values, such as 'stations:' with rows below it, but found "
            f"{shown(_Copier().copy(data, 0, False))}."
        )
    document: dict[str, Any] = _Copier().copy(data, 0, False)
    return document


class _Copier:
    """Counts what it copies, which is what stops aliases that multiply."""

    def __init__(self) -> None:
        self.room = limits.VALUES

    def copy(self, value: object, depth: int, is_name: bool) -> Any:
        self._take(1, depth)
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, Mapping):
            return dict(self._entries(value, depth, holds_shares=is_name))
        if isinstance(value, list | tuple):
            return [self.copy(item, depth + 1, is_name) for item in value]
        if isinstance(value, str):
            text = self._text(value)
            return _resolved(text) if isinstance(value, Unquoted) and not is_name else text
        if value is None or isinstance(value, bool):
            return value
        if isinstance(value, Integral):
            if abs(int(value)) > 10**300:
                raise ModelError("a number has over 300 digits. Shorten it.")
            return int(value)
        if isinstance(value, Real | Decimal):
            return float(value)
        if isinstance(value, datetime.timedelta):
            return f"{value.total_seconds()} s"
        if isinstance(value, datetime.date | datetime.time | PathLike):
            return str(value)
        raise ModelError(
            f"cannot use a {type(value).__name__}. Give text, numbers, lists or dicts."
        )

    def _entries(
        self, mapping: Mapping[Any, object], depth: int, holds_shares: bool
    ) -> Iterator[tuple[str, Any]]:
        merged = mapping.get(MERGE, [])
        # Of several merged mappings the first wins, and the mapping's own keys win over all.
        for other in reversed(merged if isinstance(merged, list) else [merged]):
            if not isinstance(other, Mapping):
                raise ModelError("'<<' must be followed by a mapping, or an alias of one.")
            yield from self.copy(other, depth + 1, False).items()
        for key, value in mapping.items():
            if key is not MERGE:
                self._take(1, depth)
                text = self._text(str(key))
                is_name = not holds_shares and text.rpartition(".")[2] in _NAMING_KEYS
                yield text, self.copy(value, depth + 1, is_name)

    def _text(self, text: str) -> str:
        if len(text) > limits.TEXT_LENGTH:
            raise ModelError(
                f"the text {shown(text[:100])} is too long. "
                f"The limit is {limits.TEXT_LENGTH:,} characters."
            )
        self._take(len(text) // 100, 0)
        return str(text)

    def _take(self, values: int, depth: int) -> None:
        self.room -= values
        if self.room < 0:
            raise too_many_values()
        if depth > limits.NESTING:
            raise nested_too_deeply()


def _resolved(text: str) -> object:
    folded = re.sub("(?<=[0-9])_(?=[0-9])", "", text.lower())
    if re.fullmatch("[-+]?[0-9]{1,300}", folded):
        return int(folded)
    if re.fullmatch(NUMBER, folded):
        return float(folded)
    if re.fullmatch(r"[-+]?\.(inf|nan)", folded):
        return float(folded.replace(".", ""))
    return _BOOLEANS.get(folded, text)
