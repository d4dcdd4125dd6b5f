"""Which column of a log is which, by its header and by what it holds.

Only these columns are read. No other, such as an operator's name, can reach the output.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from optimizer.model.faults import ModelError, listed, shown, suggestion
from optimizer.model.logs.states import Kind, folded, kind_of
from optimizer.model.logs.timestamps import Content, content_of
from optimizer.model.quantities import SECONDS, TIME_UNITS

ROLES = (
    *("machine", "start", "end", "duration", "date", "end_date"),
    *("state", "reason", "part", "count"),
)

# Within each list, an earlier word is the stronger sign.
_WORDS = {
    "machine": "machine station equipment asset workstation resource workcenter device maschine "
    "anlage máquina center centre cell robot eqp unit line",
    "start": "start started starts begin began beginn anfang début debut inicio from von occurred "
    "raised opened failed failure down since",
    "end": "end ended ends finish finished ende fin until to bis complete completed cleared "
    "resolved restored repaired resumed restart restarted closed up stop stopped",
    "moment": "timestamp ts datetime time zeit zeitstempel uhrzeit date",
    "duration": "duration dauer durée duración downtime length elapsed ttr dur minutes mins min "
    "seconds secs hours",
    "state": "state status zustand mode event activity",
    "reason": "reason category cause grund causa motif motivo class fault alarm failure error "
    "code type",
    "part": "serial part workpiece piece case job item id",
    "count": "items parts pieces count counter quantity qty produced output units good",
}
_NEVER = (
    "operator person user employee worker technician mechanic by crew team supervisor author "
    "comment comments note notes remark remarks flag"
)
_OTHER_TIMES = "shift created modified updated planned scheduled order batch report export"
_NOT = {
    "machine": "type class group category model state status speed mode count reason fault",
    "start": _OTHER_TIMES,
    "end": _OTHER_TIMES,
    "moment": _OTHER_TIMES,
    "duration": "shift planned scheduled cycle total target",
    "state": "id record approval order ticket",
    "reason": "machine equipment asset product part shift order material",
    "part": "type class name count machine station equipment asset reason shift order product line",
    "count": "scrap reject rejected rejects bad defect target planned stop alarm per",
}


class Column(NamedTuple):
    position: int
    header: str
    words: tuple[str, ...]
    content: Content
    sample: Sequence[str]

    @property
    def unit(self) -> float | None:
        """In seconds, if the header names one."""
        spelled = "".join(self.words)
        if "hhmm" in spelled or "mmss" in spelled:
            return SECONDS["h" if "hhmm" in spelled else "min"]
        units = [TIME_UNITS[word] for word in self.words if word in TIME_UNITS]
        return units[-1].amount * SECONDS[units[-1].unit or "s"] if units else None


def words_of(header: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", header).lower()
    spaced = re.sub(
        r"\b(start|end|machine|reason|part)(time|date|name|code|id|zeit|datum)\b", r"\1 \2", spaced
    )
    spaced = re.sub(r"(?<=\w{4})(beginn|ende|dauer|grund)\b", r" \1", spaced)
    return tuple(re.findall(r"[^\W\d_]+", spaced))


def names_a_role(header: str) -> bool:
    words = words_of(header)
    return len(words) < 8 and any(_strength(words, role) for role in _WORDS)


def find_columns(
    headers: Sequence[str],
    sample: Sequence[Sequence[str]],
    given: Mapping[str, str],
    labels: Collection[str] = (),
) -> dict[str, Column]:
    """By role. `given` names headers by role, and "none" for a role that no column has.

    `labels` are states or reasons that the user names, which show where those stand.
    """
    free = []
    for position, header in enumerate(headers):
        cells = [row[position] for row in sample if position < len(row)]
        free.append(Column(position, header, words_of(header), content_of(cells), cells))
    found = _given(free, given)
    free = [column for column in free if column not in found.values()]

    def take(
        role: str,
        contents: Sequence[Content],
        score: Callable[[Column], float] | None = None,
    ) -> None:
        fitting = [column for column in free if column.content in contents]
        score = score or (lambda column: _strength(column.words, role))
        if role not in given and role not in found and max(map(score, fitting), default=0) > 0:
            found[role] = max(fitting, key=score)
            free.remove(found[role])

    def as_end(column: Column) -> float:
        """Of several ends, the one that is named like the start."""
        alike = len(set(column.words) & set(found["start"].words))
        return strength + alike if (strength := _strength(column.words, "end")) else 0

    take("start", ("moment", "clock"))
    take("start", ("number",), lambda column: _strength(column.words, "start") > 0.8)
    take("start", ("moment", "clock"), lambda column: _strength(column.words, "moment"))
    take("start", ("moment",), lambda column: 1)
    take("start", ("number",), lambda column: column.words in (("timestamp",), ("ts",), ("time",)))
    if "start" not in found:
        raise ModelError(
            "no column holds the date and time at which a row starts. The columns are "
            f"{listed(headers or [''], 40)}. Name it like --columns start=HEADER."
        )
    by_number = found["start"].content == "number"
    take("end", ("number",) if by_number else ("moment", "clock"), as_end)
    if found["start"].content == "clock":
        take("end_date", ("date",), lambda column: _strength(column.words, "end"))
        for content in ("date", "moment"):
            take("date", (content,), lambda column: 1 + _strength(column.words, "start"))
        take("date", ("number",), lambda column: "date" in column.words)
        if "date" not in found:
            raise ModelError(
                f"{shown(found['start'].header)} holds times of day, and no column holds their "
                "dates. Add one, or name it like --columns date=HEADER."
            )
    take("duration", ("number", "clock", "text"), _as_duration)
    take("state", ("text", "number"), lambda column: _as_label(column, "state", labels))
    take("machine", ("text", "number"), lambda column: _as_label(column, "machine", ()))
    if "state" in found:
        labels = set(labels) - set(map(folded, found["state"].sample))
    take("reason", ("text", "number"), lambda column: _as_label(column, "reason", labels))
    # A reason such as "Hydraulics" may stand beside a category such as "Scheduled".
    take("state", ("text",), _as_category)
    take("count", ("number",))
    take("part", ("text", "number"))
    take("machine", ("text",), lambda column: column.words == ("name",))
    return found


def _given(columns: Sequence[Column], given: Mapping[str, str]) -> dict[str, Column]:
    by_header = {column.header.casefold(): column for column in reversed(columns)}
    found = {}
    for role, header in given.items():
        if role not in ROLES:
            raise ModelError(
                f"--columns: there is no role {shown(role)}. {suggestion(role, ROLES)}"
            )
        if header.casefold() in by_header:
            found[role] = by_header[header.casefold()]
        elif header.lower() not in ("", "none"):
            known = [column.header for column in columns]
            raise ModelError(
                f"--columns: there is no column {shown(header)}. {suggestion(header, known)}"
            )
    return found


def _strength(words: Sequence[str], role: str) -> float:
    """From 0, for a header that does not name the role, to 1."""
    if not set(words).isdisjoint(f"{_NEVER} {_NOT[role]}".split()):
        return 0.0
    signs = _WORDS[role].split()
    return max((1 - at / len(signs) for at, sign in enumerate(signs) if sign in words), default=0.0)


def _as_duration(column: Column) -> float:
    has_digits = any(text[:1].isdigit() for text in column.sample)
    return _strength(column.words, "duration") * has_digits


def _as_category(column: Column) -> float:
    excuses = any(kind_of(text) in (Kind.IDLE, Kind.PLANNED) for text in set(column.sample))
    return _as_label(column, "reason", ()) * excuses


def _as_label(column: Column, role: str, labels: Collection[str]) -> float:
    """Words are better than codes, and best where they say what most rows mean."""
    strength, counts = _strength(column.words, role), Counter(column.sample)
    is_text = column.content == "text"
    may_hold = strength or (
        is_text and role == "reason" and set(column.words).isdisjoint(_NEVER.split())
    )
    if may_hold and any(folded(text) in labels for text in counts):
        return 10 + strength
    if not strength:
        return 0.0
    known = (
        0
        if role == "machine"
        else sum(n for text, n in counts.items() if kind_of(text) is not None)
    )
    return strength + is_text / 2 + 0.1 * ("name" in column.words) + 2 * known / counts.total()
