"""YAML in and out.

Data is built from the parser's events, not by a loader. So scalars keep the text that was typed,
limits hold while parsing, and no tag can construct an object.
"""

import io
import re
from collections.abc import Iterator, Mapping
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.representer import SafeRepresenter

from optimizer.model import limits
from optimizer.model.faults import ModelError, shown
from optimizer.model.plain import MERGE, Unquoted, nested_too_deeply, too_many_values

_NULLS = ("", "~", "null", "Null", "NULL")
_STANDARD_TAG = "tag:yaml.org,2002:"
_KINDS = ("str", "int", "float", "bool", "null", "map", "seq", "merge")


def parse_yaml(text: str) -> object:
    # A version directive would bring back the rules of YAML 1.1.
    text = re.sub(r"(?m)^%YAML .*", "", text)
    try:
        return _Builder(YAML(typ="safe", pure=True).parse(text)).only_document()
    except MarkedYAMLError as error:
        raise ModelError(_explain(error, text.split("\n"))) from None
    except ModelError:
        raise
    except (YAMLError, ValueError, OverflowError) as error:
        cause = str(error).partition("\n")[0]
        raise ModelError(f"this is not valid YAML: {cause}. Remove that character.") from None


def _explain(error: MarkedYAMLError, lines: list[str]) -> str:
    mark = error.problem_mark or error.context_mark
    cure = "Check the indentation and brackets, and put text with special characters in quotes."
    if "\t" in "".join(lines[mark.line : mark.line + 1]):
        cure = "Use spaces in place of tabs."
    elif error.context_mark and error.context_mark.line != mark.line:
        cure += f" The cause may lie as early as line {error.context_mark.line + 1}."
    return (
        f"line {mark.line + 1}, column {mark.column + 1}: "
        f"this is not valid YAML: {error.problem}. {cure}"
    )


class _Builder:
    def __init__(self, stream: Iterator[Any]) -> None:
        self.stream = stream
        self.anchors: dict[str, object] = {}
        self.values = 0

    def only_document(self) -> object:
        found = None
        for event in self.stream:
            if isinstance(event, events.NodeEvent):
                document = self._node(event, 0)
                if found is not None and document is not None:
                    raise _at(event, "a second document starts here. Keep one in each file.")
                found = document if found is None else found
        return found

    def _node(self, event: Any, depth: int) -> object:
        self.values += 1
        if self.values > limits.VALUES:
            raise too_many_values()
        if depth > limits.NESTING:
            raise nested_too_deeply()
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                raise _at(
                    event,
                    f"{shown('*' + event.anchor)} refers to no anchor that is complete. "
                    "Put text that starts with * in quotes.",
                )
            return self.anchors[event.anchor]
        kind = str(event.tag or "").removeprefix(_STANDARD_TAG)
        if kind and kind not in _KINDS:
            raise _at(event, f"the tag {shown(kind)} is not supported. Remove it, or use quotes.")
        node: object
        if isinstance(event, events.SequenceStartEvent):
            node = [self._node(item, depth + 1) for item in self._until_end()]
        elif isinstance(event, events.MappingStartEvent):
            node = self._mapping(depth + 1, bool(event.flow_style))
        elif kind == "str" or (event.style and not kind):
            node = event.value
        else:
            node = None if event.value in _NULLS else Unquoted(event.value)
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def _mapping(self, depth: int, in_braces: bool) -> dict[object, object]:
        mapping: dict[object, object] = {}
        for event in self._until_end():
            key = self._node(event, depth)
            last = next(reversed(mapping), None)
            if in_braces and _is_cut_short(mapping.get(last)) and isinstance(key, Unquoted):
                if self._node(next(self.stream), depth) is not None:
                    raise _at(event, f"{shown(mapping[last])} lacks its closing bracket. Add it.")
                mapping[last] = Unquoted(f"{mapping[last]}, {key}")
                continue
            if isinstance(key, list | dict):
                raise _at(event, "a key must be text. Put a name with brackets in quotes.")
            if key is None:
                key = getattr(event, "value", "")
            elif isinstance(key, Unquoted) and key == "<<":
                key = MERGE
            if key in mapping:
                name = "<<" if key is MERGE else key
                raise _at(event, f"the key {shown(name)} is given twice. Keep one.")
            mapping[key] = self._node(next(self.stream), depth)
        return mapping

    def _until_end(self) -> Iterator[Any]:
        while not isinstance(event := next(self.stream), events.CollectionEndEvent):
            yield event


def _is_cut_short(value: object) -> bool:
    """Within braces, YAML ends `triangular(3, 4, 6)` at its first comma."""
    return isinstance(value, Unquoted) and bool(re.fullmatch(r"[A-Za-z]+ ?\([0-9.][^()]*", value))


def _at(event: Any, message: str) -> ModelError:
    return ModelError(f"line {event.start_mark.line + 1}: {message}")


class _Representer(SafeRepresenter):
    def represent_str(self, data: str) -> Any:
        # The emitter leaves some text unquoted that its own parser then misreads, such as "?a".
        is_simple = re.fullmatch(r"[^\W_][\w ./%-]*", data)
        return self.represent_scalar(f"{_STANDARD_TAG}str", data, None if is_simple else '"')


_Representer.add_representer(str, _Representer.represent_str)


def yaml_text(document: Mapping[str, Any]) -> str:
    yaml = YAML(typ="safe", pure=True)
    yaml.Representer = _Representer
    yaml.default_flow_style = None
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.width = limits.MARKUP_CHARACTERS
    text = io.StringIO()
    yaml.dump(dict(document), text)
    # Reading a file turns a no-break space into a plain one, unless it is escaped.
    return text.getvalue().replace("\xa0", "\\_")
