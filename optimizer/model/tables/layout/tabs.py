"""Which sheet of a workbook holds the stations, and which are its further sheets."""

from collections.abc import Iterator

from optimizer.model import limits
from optimizer.model.faults import ModelError, listed, shown, suggestion
from optimizer.model.tables.layout.search import LINES_SEARCHED, Glossary, Header, find_header
from optimizer.model.tables.layout.vocabulary import folded, further_sheets, kind_of_sheet
from optimizer.model.tables.sheets import Tab, too_large
from optimizer.model.tables.table import Findings

# Empty rows lie between the lines in which headers are sought.
_TOP_ROWS = 2 * LINES_SEARCHED


def choose_tab(tabs: list[Tab], wanted: str | None, glossary: Glossary, findings: Findings) -> Tab:
    if not tabs:
        raise ModelError("the workbook has no sheet of cells.")
    if wanted is not None:
        return _named(tabs, wanted)
    if len(tabs) == 1:
        return tabs[0]
    scores, room = {}, limits.TABLE_CELLS // 5
    for tab in tabs:
        top = tab.read(_TOP_ROWS)
        room -= sum(len(line.cells) for line in top.lines)
        if room < 0:
            raise ModelError(f"{too_large()} Name the sheet of the stations with --sheet.")
        header = find_header(top, glossary)
        scores[tab] = header.score if header else (False,)
    tables = [tab for tab in tabs if scores[tab][0]]
    tables = [tab for tab in tables if not kind_of_sheet(tab.title)] or tables
    visible = [tab for tab in tables if tab.is_visible] or tables
    chosen = [tab for tab in visible if folded(tab.title) == "stations"] or visible
    if len(chosen) > 1:
        raise ModelError(
            f"the sheets {listed([tab.title for tab in chosen])} each hold a table of stations. "
            "Choose one with --sheet NAME, or with 'sheet' in a model file, a study or load_model."
        )
    if others := [tab.title for tab in visible if tab not in chosen]:
        findings.warn(f"the stations on {listed(others)} are not used. --sheet chooses a sheet.")
    return chosen[0] if chosen else max(tabs, key=scores.__getitem__)


def _named(tabs: list[Tab], wanted: str) -> Tab:
    if not tabs[0].title:
        raise ModelError(f"only a workbook has sheets, so there is none called {shown(wanted)}.")
    exact = [tab for tab in tabs if tab.title == wanted]
    alike = [tab for tab in tabs if tab.title.strip().casefold() == wanted.strip().casefold()]
    if not alike:
        titles = [tab.title for tab in tabs]
        cure = suggestion(wanted, titles)
        cure += "" if cure.startswith("Choose") else f" There are {listed(titles)}."
        raise ModelError(f"there is no sheet {shown(wanted)}. {cure}")
    return (exact or alike)[0]


def further_headers(tabs: list[Tab], findings: Findings) -> Iterator[tuple[str, Header]]:
    """A sheet counts by its title and its headers: "Stops" may as well be a log."""
    for tab in tabs:
        if not (kind := kind_of_sheet(tab.title)):
            continue
        top = find_header(tab.read(_TOP_ROWS), Glossary(kind))
        if top and top.is_complete and tab.is_visible:
            yield kind, find_header(tab.read(None), Glossary(kind)) or top
        elif top:
            needs = listed([key.replace("_", " ") for key in further_sheets()[kind]["needs"]])
            cause = f"it needs the columns {needs}" if tab.is_visible else "it is hidden"
            findings.doubt(f"the sheet {shown(tab.title)} is not used: {cause}.", is_clue=True)
