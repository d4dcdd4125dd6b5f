"""Reading YAML, TOML and JSON files into plain data, and writing a model back."""

import json
import re
import tomllib
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from optimizer.model import limits
from optimizer.model.definition import Model
from optimizer.model.faults import ModelError, shown
from optimizer.model.files import read_text
from optimizer.model.plain import Unquoted, nested_too_deeply, plain_document, too_many_values

# tomllib takes quadratic time and memory on a key with thousands of dots.
_LONG_DOTTED_KEY = (
    r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+)"""
    f"{{{limits.NESTING}}}"
)


def read_document(path: str | PathLike[str], warnings: list[str] | None = None) -> dict[str, Any]:
    """The file as dicts, lists, text and numbers. Keys, `name` and `next` stay text as typed.

    A file that ends in neither .json nor .toml is read as YAML.
    """
    file = Path(path)
    try:
        text = read_text(file, [] if warnings is None else warnings)
        return plain_document(_parse(text, file.suffix.lower()))
    except ModelError as error:
        raise ModelError(f"{fspath(path)}: {error}") from None


def read_json(path: Path) -> Any:
    """A file that is no model, such as a run's, and may be larger than one."""
    try:
        return json.loads(read_text(path, []))
    except (ValueError, RecursionError) as error:
        cause = error if isinstance(error, ModelError) else f"this is not valid JSON: {error}."
        raise ModelError(f"{path}: {cause}") from None


def dump_model(model: Model) -> str:
    """YAML that needs no other file and loads to the same model."""
    from optimizer.model.yaml_text import yaml_text

    return yaml_text(model.document)


def _parse(text: str, suffix: str) -> object:
    # Counting separators is much quicker than parsing, and refuses most floods at once.
    keys = text.count("=" if suffix == ".toml" else ": ")
    if max(text.count(","), 2 * keys + text.count("- "), text.count("\n") / 2) > limits.VALUES:
        raise too_many_values()
    if suffix != ".json" and len(text) > limits.MARKUP_CHARACTERS:
        raise ModelError(
            f"the file is too large. The limit for YAML and TOML is "
            f"{limits.MARKUP_CHARACTERS // limits.MEGABYTE} MB; JSON and tables may be larger."
        )
    try:
        if suffix == ".json":
            return _parse_json(text)
        if suffix == ".toml":
            return _parse_toml(text)
    except RecursionError:
        raise nested_too_deeply() from None
    from optimizer.model.yaml_text import parse_yaml

    return parse_yaml(text)


def _parse_json(text: str) -> object:
    if text.count("[") + text.count("{") > limits.VALUES:
        raise too_many_values()
    try:
        return json.loads(
            text, parse_int=Unquoted, parse_float=Unquoted, object_pairs_hook=_without_duplicates
        )
    except json.JSONDecodeError as error:
        raise ModelError(
            f"line {error.lineno}, column {error.colno}: this is not valid JSON: {error.msg}. "
            "JSON needs double quotes, and allows no comments and no comma before a bracket."
        ) from None


def _without_duplicates(pairs: list[tuple[str, object]]) -> dict[str, object]:
    mapping: dict[str, object] = {}
    for key, value in pairs:
        if key in mapping:
            owner = f" in {shown(mapping['name'])}" if "name" in mapping else ""
            raise ModelError(f"the key {shown(key)} is given twice{owner}. Keep one.")
        mapping[key] = value
    return mapping


def _parse_toml(text: str) -> object:
    if re.search(_LONG_DOTTED_KEY, text):
        raise nested_too_deeply()
    if text.count(".") + text.count("[") > limits.VALUES:
        raise too_many_values()
    try:
        return tomllib.loads(text, parse_float=Unquoted)
    except ValueError as error:
        raise ModelError(
            f"this is not valid TOML: {error}. Values with a unit need quotes, as in "
            'mttr = "6 min".'
        ) from None
