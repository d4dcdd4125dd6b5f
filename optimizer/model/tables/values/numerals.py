"""Decimal commas and thousands separators in cells that are text."""

import re
from collections.abc import Iterable

from optimizer.model.faults import ModelError

_SPACES = " '’\u202f\u2009"
_NUMERAL = re.compile(
    rf"[0-9]{{1,3}}(?:[{_SPACES}][0-9]{{3}})+(?![0-9])(?:[.,][0-9]+)?|[.,]?[0-9]+(?:[.,][0-9]+)*"
)
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_OTHER = {".": ",", ",": "."}


def decimal_mark(texts: Iterable[str], delimiter: str) -> str | None:
    """The mark that a table's unmistakable numbers use. None if they disagree or say nothing."""
    numerals = (numeral for text in texts for numeral in _NUMERAL.findall(text))
    marks = {_own_mark(numeral) for numeral in numerals if not _EITHER.fullmatch(numeral)} - {""}
    if not marks and delimiter != ";":
        return ""
    return marks.pop() if len(marks) == 1 else None


def _own_mark(numeral: str) -> str:
    marks = re.findall("[.,]", numeral)
    if not marks:
        return ""
    return _OTHER[marks[-1]] if marks.count(marks[-1]) > 1 else marks[-1]


def has_doubtful_number(text: str, mark: str | None) -> bool:
    """Whether a number like 1,200 is in the text, other than with the usual decimal point."""
    doubtful = [numeral for numeral in _NUMERAL.findall(text) if _EITHER.fullmatch(numeral)]
    return any("," in numeral or mark == "," for numeral in doubtful)


def with_points(text: str, mark: str | None, *, is_small: bool = False) -> str:
    """The text with decimal points and without thousands separators.

    `mark` is the table's. Where it is empty, a point is taken as decimal, but a comma is in doubt.
    """

    def rewrite(found: re.Match[str]) -> str:
        numeral = found[0]
        decimal = _own_mark(numeral)
        if (
            _EITHER.fullmatch(numeral)
            and not is_small
            and text[found.end() :][:1] not in ("e", "E")
        ):
            if not mark and (decimal == "," or mark is None):
                whole, rest = numeral.split(decimal)
                small = f"{whole}{decimal}{rest}0"
                raise ModelError(
                    f"{numeral!r} could be {float(f'{whole}.{rest}'):g} or {whole}{rest}, "
                    f"depending on the decimal mark. Write {small} or {whole}{rest}."
                )
            decimal = mark or decimal
        whole, point, fraction = numeral.partition(decimal or ".")
        groups = re.split(f"[.,{_SPACES}]", whole)
        # Indian grouping, as in 1,20,000, has pairs before the last three digits.
        grouped = len(groups[-1]) == 3 and all(len(group) in (2, 3) for group in groups[1:])
        if len(groups) > 1 and not grouped:
            return numeral
        return "".join(groups) + (f".{fraction}" if point else "")

    return _NUMERAL.sub(rewrite, text)
