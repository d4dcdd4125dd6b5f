"""The workbook that a designer fills in."""

from os import PathLike

# Header, note, number format, and a value for each example station.
_COLUMNS: list[tuple[str, str, str, list[object]]] = [
    (
        "Station",
        "A name of its own. Parts flow from each row to the one below.",
        "@",
        ["Saw", "Mill", "Test", "Pack"],
    ),
    ("Cycle time (s)", "The mean time of one machine for one part.", "General", [52, 165, 48, 50]),
    (
        "Std. dev. (s)",
        "The standard deviation of the cycle time. Empty: the time is constant.",
        "General",
        [None, None, 14.4, None],
    ),
    ("Machines", "Identical machines in parallel. Empty: 1.", "General", [None, 3, None, None]),
    (
        "MTBF (min)",
        "The mean working time between failures of one machine. Give this or the availability; "
        "leave both empty if the machine never fails.",
        "General",
        [120, None, None, 90],
    ),
    ("Availability", "MTBF / (MTBF + MTTR).", "0.0#%", [None, 0.93, None, None]),
    ("MTTR (min)", "The mean time to repair.", "General", [6, 9, None, 4]),
    (
        "Buffer before",
        "Today's waiting places in front of the station, machines not counted. The first station "
        "is never short of material and has none.",
        "General",
        [None, 4, 2, 2],
    ),
    ("Min buffer", "The fewest places to consider. Empty: 0.", "General", []),
    ("Max buffer", "The most places there is room for. Empty: no bound.", "General", [None, 40]),
    (
        "Buffer cost",
        "The cost of one place. Empty: 1, so that a budget counts places.",
        "General",
        [],
    ),
    ("Scrap", "The share of parts that are lost after this station.", "0.0#%", [None, None, 0.02]),
    (
        "Next",
        "Only if parts do not go to the row below: a station's name, or shares such as "
        "Fix: 5%; exit: 95%. 'exit' is good output.",
        "@",
        [],
    ),
]
_INTRODUCTION = [
    "A production line for bufopt",
    "Replace the made-up stations with your own, one to a row. Point at a header to read its note.",
    "You may change the unit in a header to s, min, h or d. Then run: bufopt check FILE",
]
_HEADER_ROW = len(_INTRODUCTION) + 2
_FORMATTED_ROWS = 100


def write_template(path: str | PathLike[str]) -> None:
    """Write a commented workbook that loads as it is."""
    from openpyxl import Workbook
    from openpyxl.comments import Comment
    from openpyxl.styles import Alignment, Font, PatternFill

    book = Workbook()
    sheet = book.active
    sheet.title = "Stations"
    for text in _INTRODUCTION:
        sheet.append([text])
    sheet["A1"].font = Font(bold=True, size=14)
    for column, (header, note, number_format, examples) in enumerate(_COLUMNS, 1):
        cell = sheet.cell(_HEADER_ROW, column, header)
        cell.font = Font(bold=True, color="FFFFFF")
        cell.fill = PatternFill("solid", fgColor="1F4E79")
        cell.alignment = Alignment(horizontal="left" if number_format == "@" else "right")
        cell.comment = Comment(note, "bufopt", height=120, width=300)
        sheet.column_dimensions[cell.column_letter].width = 26 if number_format == "@" else 15
        values = examples + [None] * (_FORMATTED_ROWS - len(examples))
        for row, value in enumerate(values, _HEADER_ROW + 1):
            sheet.cell(row, column, value).number_format = number_format
    sheet.freeze_panes = f"B{_HEADER_ROW + 1}"
    book.save(path)
