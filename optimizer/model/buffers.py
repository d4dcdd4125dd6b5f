"""Reading a design that the user names, such as "Mill=4,Test=2"."""

import re
import unicodedata
from collections.abc import Container, Iterator, Mapping

from evaluators.plant.definition import Design
from optimizer.model import limits
from optimizer.model.choices import SOURCE_HAS_NO_BUFFER
from optimizer.model.decisions import Kind
from optimizer.model.definition import Model
from optimizer.model.faults import Faults, ModelError, shown, suggestion
from optimizer.model.quantities import parse_count
from optimizer.model.values import parse_places

_SIZE = re.compile(r"=([^,;=]*)(?:[,;][,;\s]*|\Z)")


def parse_buffers(model: Model, changes: str | Mapping[str, object]) -> Design:
    """Today's design with some buffers changed. A closed model also takes `population`."""
    buffers = {each.target: at for at, each in model.decided(Kind.BUFFER)}
    pallets = {str(each.kind): at for at, each in model.decided(Kind.POPULATION)}
    known = [*(station.name for station in model.plant.stations), *pallets]
    design = model.today.copy()
    faults, seen = Faults("buffers"), set()
    pairs = _pairs(changes, set(known)) if isinstance(changes, str) else changes.items()
    for given, size in pairs:
        name = _normal(str(given))
        try:
            if name in seen:
                raise ModelError("it is given twice. Keep one.")
            seen.add(name)
            if name in buffers:
                design[buffers[name]] = parse_places(size)
            elif name in pallets:
                design[pallets[name]] = parse_count(size, 1, limits.POPULATION)
            elif name in known:
                if parse_places(size):
                    raise ModelError(SOURCE_HAS_NO_BUFFER)
            else:
                raise ModelError(f"there is no such station. {suggestion(name, known)}")
        except ModelError as error:
            faults.add(None, str(error), shown(name))
    faults.raise_any()
    return design


def _normal(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip()


def _pairs(text: str, names: Container[str]) -> Iterator[tuple[str, str]]:
    """Names may hold commas and equals signs, so the longest name that exists is taken."""
    start, text = 0, text.strip()
    while start < len(text):
        reach = range(start, min(len(text), start + 2 * limits.NAME_LENGTH))
        sizes = [size for at in reach if (size := _SIZE.match(text, at))]
        if not sizes:
            raise ModelError(
                f"buffers: cannot read {shown(text[start:])}. "
                'Write names and sizes, such as "Mill=4,Test=2".'
            )
        named = [size for size in sizes if _normal(text[start : size.start()]) in names]
        size = named[-1] if named else sizes[0]
        yield text[start : size.start()], size[1]
        start = size.end()
