"""Below the table, a label with one number is a figure, even if the label is not known."""

from optimizer.model.faults import shown
from optimizer.model.tables.layout.labels import (
    ANNOUNCES_A_NUMBER,
    SUMMARY,
    Kind,
    is_marked_note,
    summary_of,
)
from optimizer.model.tables.layout.lines import (
    count_values,
    described,
    names_in,
    rough_amount,
    title_of,
)
from optimizer.model.tables.layout.vocabulary import folded, phrases
from optimizer.model.tables.sheets import Line, label
from optimizer.model.tables.table import Table

_SUMMARIES = (Kind.TOTAL, Kind.FIGURE)
# Lines are balanced: hardly any has a station this many times slower than all the others.
_FAR_SLOWER = 3


def settle_footer(table: Table, lines: list[Line], kinds: list[Kind], gaps: set[int]) -> None:
    """Change the kinds of the last lines. `gaps` are those that an empty line sets apart."""
    titles = [title_of(table, line) for line in lines]
    for index in range(1, len(lines)):
        follows_summary = kinds[index] is Kind.STATION and kinds[index - 1] in _SUMMARIES
        if follows_summary and summary_of(titles[index]):
            kinds[index] = Kind.FIGURE if count_values(table, lines[index]) < 2 else Kind.UNSURE
    stations = [index for index, kind in enumerate(kinds) if kind is Kind.STATION]
    full = [index for index in stations if _is_full(table, lines[index])]
    # Where no station is fuller than a figure, an empty line may as well part two sections.
    gaps = gaps if full else set(sorted(gaps)[-1:])
    footer = _footer(titles, kinds, gaps, max(full, default=min(stations, default=0)) + 1)
    for index in set(footer).intersection(stations):
        title = titles[index]
        if ANNOUNCES_A_NUMBER.fullmatch(title) or summary_of(title) or is_marked_note(title):
            kinds[index] = Kind.FIGURE
    unknown = [index for index in footer if kinds[index] is Kind.STATION]
    if any(kinds[index] in _SUMMARIES for index in footer):
        for index in unknown:
            kinds[index] = Kind.UNSURE
    elif unknown and 2 * len(full) >= len(stations) - len(unknown):
        for index in unknown:
            table.findings.report(
                table.sheet.place(lines[index]),
                f"{shown(titles[index])} stands apart and has one number: is it a station, or a "
                "figure about the line? Delete it, or the empty row above it.",
            )
    elif unknown and 2 * len(unknown) <= len(stations):
        _doubt(table, [lines[index] for index in unknown])
    elif len(stations) > 1 and stations[-1] not in full:
        kinds[stations[-1]] = _kind_of_last(table, [lines[index] for index in stations])


def _is_full(table: Table, line: Line) -> bool:
    """Whether it has more than the one label and one number of a figure."""
    return count_values(table, line) + len(names_in(table, line)) > 2 or line.number in table.stores


def _footer(titles: list[str], kinds: list[Kind], gaps: set[int], start: int) -> range:
    def is_a_break(index: int) -> bool:
        opens_section = kinds[index] is Kind.TEXT and kinds[0] is Kind.TEXT
        is_figure = kinds[index] in _SUMMARIES or ANNOUNCES_A_NUMBER.fullmatch(titles[index])
        return bool(is_figure or index in gaps) and not opens_section

    # Totals that follow make those before them subtotals.
    totals = [index for index in range(start, len(kinds)) if kinds[index] is Kind.TOTAL]
    breaks = filter(is_a_break, range(max(totals, default=start), len(kinds)))
    return range(next(breaks, len(kinds)), len(kinds))


def _kind_of_last(table: Table, stations: list[Line]) -> Kind:
    """A figure may follow the stations with nothing between."""
    *others, own = (rough_amount(label(table.cell(line, "cycle_time"))) for line in stations)
    title = folded(title_of(table, stations[-1]))
    stands_out, sounds_so = own > _FAR_SLOWER * max(others) > 0, phrases(*SUMMARY).search(title)
    if (stands_out and sounds_so) or phrases("total").match(title):
        return Kind.UNSURE
    if stands_out or sounds_so:
        _doubt(table, stations[-1:])
    return Kind.STATION


def _doubt(table: Table, lines: list[Line]) -> None:
    table.findings.doubt(
        f"counted as stations: {described(table, lines)}. Delete what is only a figure about the "
        "line."
    )
