"""Fitting names into boxes. SVG wraps no text, so widths are estimated for Arial and its kin."""

import unicodedata

_NARROW, _BROAD = frozenset("iIjlft.,:;'’!|()[]/-r "), frozenset("mwMW%@")


def width(text: str, size: float) -> float:
    """In pixels, at this font size. Errs on the wide side, so that it holds for bold type too."""
    return size * sum(map(_ems, text))


def _ems(letter: str) -> float:
    if letter in _NARROW:
        return 0.33
    if letter in _BROAD or unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    return 0.72 if letter.isupper() else 0.58


def shortened(text: str, size: float, room: float) -> str:
    if width(text, size) <= room:
        return text
    return text[: _letters_within(text, size, room - size)].rstrip() + "…"


def in_two_lines(text: str, size: float, room: float) -> list[str]:
    """One line if it fits. A long name keeps its end, where like stations differ."""
    fitting = _letters_within(text, size, room)
    if fitting == len(text):
        return [text]
    breaks = [at + 1 for at, letter in enumerate(text[: fitting + 1]) if letter in " -_/"]
    cut = max(breaks, default=0)
    if width(text[cut:], size) > room and cut < fitting / 2:
        cut = fitting
    rest = shortened(text[cut:].strip()[::-1], size, room)[::-1]
    return [text[:cut].strip(), rest]


def _letters_within(text: str, size: float, room: float) -> int:
    used = 0.0
    for count, letter in enumerate(text):
        used += size * _ems(letter)
        if used > room:
            return count
    return len(text)
