"""Lines that stand for a buffer, the source or the exit, and not for a machine."""

import re

from optimizer.model.tables.layout.lines import described, names_in, rough_amount, speed_keys
from optimizer.model.tables.layout.vocabulary import folded, phrases, says
from optimizer.model.tables.sheets import Line, is_empty, label
from optimizer.model.tables.table import Table


def find_stores(table: Table, lines: list[Line]) -> None:
    """Fill `table.stores`, by the column of types or else by the names."""
    timed = [line for line in lines if _has_time(table, line)]
    # Where machines have their buffers beside them, a size does not make a line a buffer.
    sizes_tell = all(
        is_empty(table.cell(ln, "buffer")) for ln in timed if not _may_store(table, ln)
    )
    belts, by_name = [], []
    for line in lines:
        kind, has_time = label(table.cell(line, "type")), _has_time(table, line)
        has_size = (sizes_tell or table.is_vague("buffer")) and any(
            not is_empty(table.cell(line, key)) for key in ("buffer", "max_buffer", "capacity")
        )
        if says(kind, "buffer") or (says(kind, "conveyor") and (has_size or not has_time)):
            table.stores[line.number] = "buffer"
        elif says(kind, "conveyor"):
            belts.append(line)
        elif not has_time and says(kind, "source", "exit"):
            table.stores[line.number] = "source" if says(kind, "source") else "exit"
        elif not kind and _may_store(table, line):
            is_just_so = any(says(_stem(name), "buffer_alone") for name in names_in(table, line))
            if (has_size and not has_time) or (is_just_so and (sizes_tell or not has_time)):
                table.stores[line.number] = "buffer"
                by_name += [line] * has_time
    if belts:
        table.findings.doubt(
            f"taken as machines that hold one part: {described(table, belts)}. To make a conveyor "
            "of each, give its places, and its time as 'Transit time' of the station behind it."
        )
    if by_name:
        table.findings.doubt(
            f"taken as buffers by their names, and their times as transit times: "
            f"{described(table, by_name)}. Say 'Buffer' or 'Machine' in a column 'Type'."
        )


def _has_time(table: Table, line: Line) -> bool:
    return any(rough_amount(label(table.cell(line, key))) for key in speed_keys(table))


def _stem(name: str) -> str:
    return re.sub(r"[\d\s]+[a-z]?$| [a-z]$", "", folded(name))


def _may_store(table: Table, line: Line) -> bool:
    stems = map(_stem, [label(table.cell(line, "type")), *names_in(table, line)])
    return any(stem == "b" or phrases("buffer", "conveyor").search(stem) for stem in stems)
