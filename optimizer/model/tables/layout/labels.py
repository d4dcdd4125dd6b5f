"""What the label of a line says about it."""

import re
from enum import Enum

from optimizer.model.quantities import PARTS, TIME_UNITS
from optimizer.model.tables.layout.vocabulary import folded, in_english, phrases, says, without

SUMMARY = ("total", "figure", "figure_or_station")
_FOOTNOTE = re.compile(r"[*†‡※]|[-=_>]{2}|\(?\d\) |\[\d\]|[¹²³]")
# As in "Breaks:" and "Breaks (min)".
ANNOUNCES_A_NUMBER = re.compile(
    r".*(?:[:=]|[(\[](?:s|sec|min|h|%|pcs|\w*/(?:s|min|hr?|hour|d|day|shift|week|year))[)\]])"
)
# A station's name is shorter than a sentence.
_SENTENCE_WORDS = 6


class Kind(Enum):
    STATION = "a station"
    TOTAL = "totals"
    FIGURE = "a figure about the line"
    TEXT = "a heading or a note"
    UNSURE = "no station, though it may be one"


def summary_of(name: str) -> str | None:
    """The list of words that this name is made of, if it is one of totals or of a figure."""
    text = folded(re.sub(r"[(\[].*|[:=].*", "", name))
    for form in text, in_english(text):
        rest = in_english(without(without(form, *SUMMARY), "filler")).split()
        if all(word in TIME_UNITS or re.fullmatch(f"{PARTS}|per|in|%", word) for word in rest):
            found = next((each for each in SUMMARY if phrases(each).search(form)), None)
            if found:
                has_unit = re.search(r"\b(?:per|time|rate)\b", f"{form} {in_english(name)}")
                return "figure" if found == "figure_or_station" and has_unit else found
    return None


def is_note(text: str) -> bool:
    """For a line below the last station."""
    return is_marked_note(text) or says(text, "note") or len(text.split()) >= _SENTENCE_WORDS


def is_marked_note(text: str) -> bool:
    opening = phrases("note").match(folded(text))
    is_marked = opening and (re.search("[:\uff1a]", text) or " " in opening[0])
    return bool(_FOOTNOTE.match(text) or is_marked)
