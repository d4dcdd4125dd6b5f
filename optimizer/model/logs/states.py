"""What the states and reasons of a log mean."""

import re
from collections.abc import Collection, Iterable
from enum import IntEnum
from unicodedata import normalize

from optimizer.model.faults import ModelError, listed, shown, suggestion
from optimizer.model.logs.options import Options


class Kind(IntEnum):
    WORKING = 0
    STOP = 1
    IDLE = 2
    """Starved or blocked. The model makes that itself, so it is never downtime."""
    PLANNED = 3
    """Time in which the machine was not meant to work. It counts neither as up nor as down."""
    UNKNOWN = 4


MEANINGS = {
    Kind.WORKING: "working",
    Kind.STOP: "stops",
    Kind.IDLE: "starved or blocked, which is no downtime",
    Kind.PLANNED: "planned, and left out",
}

_CLOGS = "(sensor|nozzle|filter|chute|pipe)"
# The first that matches decides.
_PATTERNS = [
    (Kind.STOP, r"\b(un|not |non ?)(planned|scheduled) (?!time)|^un(planned|scheduled)$|ungeplant"),
    (Kind.STOP, r"wait\w* (for |on )?(a )?(repair|maint|tech|mechanic|electric|spare|operator)"),
    (Kind.STOP, rf"blocked {_CLOGS}|{_CLOGS} blocked"),
    (Kind.IDLE, r"starv|\bblock(ed|ing)?\b|\bidl(e|ing)\b|stand ?by|^wait(ing)?$|^ready$|^empty$"),
    (Kind.IDLE, r"(wait\w*( for| on)?|no|lack of|out of) (parts?|materials?|input|pallets?)\b"),
    (Kind.IDLE, r"(up|down) ?stream|(out ?feed|output|buffer) full|(in ?feed|buffer) empty|warte"),
    (Kind.PLANNED, r"planned|scheduled|geplant|lunch|\bmeal|weekend|holiday|preventive|meeting"),
    (Kind.PLANNED, r"^((coffee|tea|rest|shift|operator) )?(breaks?|pause)( time)?$|^pm$"),
    (Kind.PLANNED, r"^(power(ed)? |switched )?off( shift|line)?$|no (shift|orders?|demand|data)"),
    (Kind.PLANNED, r"shift (change|end)|end of shift|^night$"),
    (Kind.STOP, r"stop|down|fail|fault|error|alarm|jam|repair|broken|störung|^not |^no "),
    (Kind.WORKING, r"^(machine |in |is )?(work(ing)?|run(ning)?|produc(ing|tion|tive)|busy|up)$"),
    (Kind.WORKING, r"^(process(ing)?|operat(ing|ion|ional)|active|auto(matic)?|cycl(e|ing)|on)$"),
    (Kind.WORKING, r"^(execut(e|ing)|(re)?start(ed)?|resumed?|ok|läuft|betrieb|produktion)$"),
]  # fmt: skip


def folded(label: str) -> str:
    """Alike for labels that differ only in case, spaces, width or a full stop, as 3 and 3.0 do."""
    text = " ".join(normalize("NFKC", label).casefold().split()).rstrip(".,;: ")
    return re.sub(r"^([0-9]+)\.0+$", r"\1", text)


def kind_of(label: str) -> Kind | None:
    """What the words themselves say, if anything."""
    words = " ".join(re.findall(r"[^\W\d_]+", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label))))
    kinds = [kind for kind, pattern in _PATTERNS if re.search(pattern, words)]
    # "Unplanned: starved" is starved.
    if Kind.IDLE in kinds and "planned" in words and "wait" not in words:
        return Kind.IDLE
    return kinds[0] if kinds else None


def plainly_means_work(label: str) -> bool:
    return folded(label) in ("working", "work", "running", "run", "busy", "producing", "processing")


def stated_kinds(options: Options, labels: Collection[str]) -> dict[str, Kind]:
    """What the user says of the log's labels, by folded label."""
    known = {folded(label): label for label in labels if label}
    stated: dict[str, Kind] = {}
    for option, kind, entries in (
        ("--stop", Kind.STOP, options.stop),
        ("--working", Kind.WORKING, options.working),
        ("--idle", Kind.IDLE, options.idle),
        ("--ignore", Kind.PLANNED, options.ignore),
    ):
        for word in _split(entries, known):
            if folded(word) not in known:
                cure = (
                    suggestion(word, sorted(known.values()))
                    if known
                    else "Name their column, like --columns reason=HEADER."
                )
                raise ModelError(f"{option}: no row has the state or reason {shown(word)}. {cure}")
            if stated.setdefault(folded(word), kind) is not kind:
                raise ModelError(f"{option}: {shown(word)} is given two meanings. Keep one.")
    return stated


def unknown_states(labels: Collection[str]) -> ModelError:
    return ModelError(
        f"the log does not say what the states {listed(sorted(labels), 20)} mean. Name those that "
        "are stops with --stop, and any others with --working, --idle or --ignore."
    )


def _split(entries: Iterable[str], known: Collection[str]) -> list[str]:
    """A reason may itself hold a comma."""
    return [
        word.strip()
        for entry in entries
        for word in ([entry] if folded(entry) in known else entry.split(","))
    ]
