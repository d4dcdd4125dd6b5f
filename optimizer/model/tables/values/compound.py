"""Cells that hold more than one value."""

import re
from collections.abc import Container
from typing import Any

from optimizer.model.faults import ModelError, shown
from optimizer.model.plain import plain_document

SPREAD = re.compile(r"(?i)(tria(?:ng(?:ular|le)?)?|unif(?:orm)?) ?\((.*)\) ?(.*)")
_PAIR = re.compile(r"([^:=;]*[^\W\d][^:=;]*?|[^:=;]+(?=[:=] )) ?[:=] *(.+)")


def read_bracketed(text: str, key: str) -> Any:
    """A list or a mapping, written as in a model file."""
    from optimizer.model.yaml_text import parse_yaml

    try:
        return plain_document({key: parse_yaml(text)})[key]
    except (ModelError, RecursionError):
        example = "[2, 1.5]" if "rate" in key else "[{name: Jam, mtbf: 20 min, mttr: 40 s}]"
        raise ModelError(
            f"cannot read {shown(text)}. Write it as in a model file, such as {example}, with "
            "decimal points."
        ) from None


def split_spread(text: str) -> tuple[str, list[str], str] | None:
    """The kind, the numbers and the unit of "triangular(3; 4,5; 6) min"."""
    if not (found := SPREAD.fullmatch(text)):
        return None
    kind, count = ("triangular", 3) if found[1].lower().startswith("t") else ("uniform", 2)
    splits = (found[2].split(separator) for separator in (";", ", ", ","))
    numbers = next((parts for parts in splits if len(parts) == count), found[2].split(","))
    return kind, [number.strip() for number in numbers], found[3]


def split_pairs(text: str) -> dict[str, str] | None:
    """ "Left: 52; Right: 55" by name. None if the text is not made of such pairs."""
    parts = filter(None, re.split(r" *[;\n]\s*|, *(?=[^\d\s][^,]*[:=])", text))
    pairs = [_PAIR.fullmatch(part) for part in parts]
    if not pairs or not all(pairs):
        return None
    return _distinct([(pair[1].strip(), pair[2]) for pair in pairs if pair])


def split_names(text: str, known: Container[str]) -> list[str]:
    """Names between semicolons, or between commas or the like where that gives known ones."""
    if text in known:
        return [text]
    for separator in r"[;\n]", r"[,+&|/]| (?:or|and) ":
        parts = [part.strip() for part in re.split(separator, text) if part.strip()]
        if len(parts) > 1 and (";" in text or all(_counted(part)[0] in known for part in parts)):
            return parts
    return [text]


def read_counts(text: str, known: Container[str]) -> list[str] | dict[str, int]:
    """ "Block; Piston" as a list, and "Block; Piston: 4" or "Block + 4 x Piston" as counts."""
    counts = [(part, 1) if part in known else _counted(part) for part in split_names(text, known)]
    by_name = _distinct(counts)
    return list(by_name) if set(by_name.values()) == {1} else by_name


def _counted(text: str) -> tuple[str, int]:
    if found := re.fullmatch(r"(.+?) ?(?:[:=×*]| x) ?(\d{1,9})", text):
        return found[1], int(found[2])
    if found := re.fullmatch(r"(\d{1,9}) ?(?:[×*]|x ) ?(.+)", text):
        return found[2], int(found[1])
    return text, 1


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in pairs:
        if name in found:
            raise ModelError(f"{shown(name)} is given twice. Keep one.")
        found[name] = value
    return found
