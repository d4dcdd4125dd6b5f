"""Looking words up in `vocabulary.toml`."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any, NamedTuple

CURRENCY = r"(?:[$€£¥₹元]|\b(?:usd|eur|gbp|chf|sek|jpy|cny|rmb|inr|kr)\b)"
STATIONS = "stations"

_CHINESE = "\u4e00-\u9fff"
# Chinese has no spaces, so each of its characters counts as a word.
_WORD = re.compile(rf"[{_CHINESE}%]|[^\W_{_CHINESE}]+")
_ACCENT = re.compile("[\u0300-\u036f]")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


class Spelling(NamedTuple):
    key: str
    text: str
    language: str
    """Or "vague", or "" for the key's own name."""
    rank: int


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))


def words(text: str) -> list[str]:
    """In lower case and without accents or punctuation. A slash is the word "per"."""
    plain = _ACCENT.sub("", unicodedata.normalize("NFKD", text).casefold())
    return _WORD.findall(re.sub(r"\b([cm])/([tco])\b", r"\1\2", plain).replace("/", " per "))


@lru_cache(maxsize=2**14)
def folded(text: str) -> str:
    return " ".join(words(text))


def _entries(text: str) -> list[str]:
    return [" ".join(entry.split()) for entry in text.split(",") if entry.strip()]


def _forms(text: str) -> Iterator[str]:
    for entry in _entries(text):
        yield from dict.fromkeys([folded(entry), folded(entry.translate(_UMLAUTS))])


def _any_of(forms: list[str]) -> re.Pattern[str]:
    longest_first = sorted(forms, key=len, reverse=True)
    return re.compile(rf"(?<!\S)(?:{'|'.join(longest_first)})(?!\S)")


@cache
def phrases(*lists: str) -> re.Pattern[str]:
    """Finds the phrases of these lists of words, in folded text."""
    return _any_of([form for name in lists for form in _forms(_data()["words"][name])])


def says(text: str, *lists: str) -> bool:
    """Whether the whole text is one of those phrases."""
    return bool(phrases(*lists).fullmatch(folded(text)))


def without(text: str, *lists: str) -> str:
    """Folded text without those phrases."""
    return " ".join(phrases(*lists).sub(" ", text).split())


@cache
def _units() -> tuple[dict[str, str], re.Pattern[str]]:
    units = {form: unit for unit, text in _data()["units"].items() for form in _forms(text)}
    return units, _any_of(list(units))


def in_english(unit: str) -> str:
    """A unit, folded and translated: "Stk./Std." is "parts per h"."""
    units, pattern = _units()
    return pattern.sub(lambda found: units[found[0]], folded(unit))


def settings() -> Mapping[str, str]:
    keys: dict[str, str] = _data()["settings"]
    return keys


def further_sheets() -> Mapping[str, Mapping[str, Any]]:
    sheets: dict[str, dict[str, Any]] = _data()["sheets"]
    return sheets


def kind_of_sheet(title: str) -> str | None:
    """Which further sheet has this title."""
    for kind, sheet in further_sheets().items():
        if folded(title) in _forms(sheet["titles"]):
            return kind
    return None


@cache
def keys_of(kind: str) -> dict[str, Mapping[str, str]]:
    """The keys of the stations' table, or of a further sheet."""
    of_stations = _data()["keys"]
    if kind == STATIONS:
        return dict(of_stations)
    sheet = further_sheets()[kind]
    return {**sheet["keys"], **{key: of_stations[key] for key in _entries(sheet.get("shares", ""))}}


@cache
def spellings(kind: str) -> dict[str, list[Spelling]]:
    """By folded text without spaces. Of the keys that share one, the vague come last."""
    found: dict[str, list[Spelling]] = {}
    for key, entry in keys_of(kind).items():
        own = {} if key in _entries(entry.get("vague", "")) else {"": key}
        for language, text in {**own, **entry}.items():
            for form in _forms(text) if language != "holds" else ():
                spelling = Spelling(key, form, language, len(found))
                found.setdefault(form.replace(" ", ""), []).append(spelling)
    for alike in found.values():
        alike.sort(key=lambda spelling: (spelling.language == "vague", spelling.language == ""))
    return found
