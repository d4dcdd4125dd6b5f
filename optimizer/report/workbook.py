"""`results.xlsx`: the report's numbers in the report's units, to calculate with."""

from collections.abc import Sequence

from optimizer import wording
from optimizer.model import Model
from optimizer.report import answer, formats, shapes, tables, trust
from optimizer.report.buffers import Buffer
from optimizer.report.designs import best_figures
from optimizer.report.spreadsheets import Cell, Sheet, xlsx_bytes
from optimizer.runs.result import Run

_NUMBER, _SHARE, _CHANGE = "0.0000", "0.0%", "+0.000%;-0.000%;0.000%"
# More sizes than this take seconds to write, and `front.csv` has them all.
_MOST_SIZES_ON_THE_FRONT = 20_000


def workbook(run: Run, model: Model, buffers: Sequence[Buffer]) -> bytes:
    with_sizes = len(run.front) * len(run.recommended.buffers) <= _MOST_SIZES_ON_THE_FRONT
    notes: list[tuple[str, str]] = [
        ("Model", run.name),
        ("Goal", wording.goal(run.goal, run.time_unit)),
        ("Answer", answer.sentence(run)),
        *(("Warning", each) for each in trust.warnings(run)),
        *trust.methods(run),
        *(("Assumption", each) for each in trust.assumptions(run, model.plant)),
    ]
    if run.worth_method:
        notes.append(("Worth of a place", f"By {trust.method_name(run.worth_method)}."))
    if not with_sizes:
        notes.append(("Front", "The buffer sizes of its designs are in front.csv."))
    return xlsx_bytes(
        {
            "Answer": _answer(run),
            "Buffers": _buffers(buffers),
            "Stations": _stations(run),
            "Front": _designs(run, tables.front_table(run), with_sizes),
            "Validation": _designs(run, tables.validation_table(run), True),
            "Notes": Sheet(("Topic", "Note"), notes),
        }
    )


def _titled(title: str, time_unit: str | None) -> str:
    return title.format(
        rate=f" ({formats.rate_unit(time_unit)})",
        time=f" ({time_unit})" if time_unit else "",
        per=f" per {time_unit or 'time unit'}",
    )


def _answer(run: Run) -> Sheet:
    factor, _ = wording.display_rate(run.time_unit)
    named = {"Today": run.baseline, "Recommended": run.recommended}
    designs = {name: design for name, design in named.items() if design}
    columns: list[dict[str, Cell]] = []
    for design in designs.values():
        figures = best_figures(run, design)
        low, high = (end * factor for end in figures.interval) if figures.interval else (None, None)
        columns.append(
            {
                "Throughput{rate}": figures.throughput * factor,
                "95 % interval, low": low,
                "95 % interval, high": high,
                "Basis": formats.basis(figures.method),
                "Cost": design.cost,
                "Buffer places": design.places,
                "Pallets": design.population,
                "Profit{per}": design.profit,
                "WIP (parts)": figures.wip,
                "Lead time{time}": figures.lead_time,
            }
        )
    rows = [
        [_titled(title, run.time_unit), *(column[title] for column in columns)]
        for title in columns[0]
        if any(column[title] is not None for column in columns)
    ]
    return Sheet([run.name, *designs], rows, dict.fromkeys((1, 2), "#,##0.00##"))


def _buffers(buffers: Sequence[Buffer]) -> Sheet:
    header = (
        *("Buffer before", "Today", "Recommended", "Cost of a place"),
        *("Mean parts waiting", "Empty", "Full"),
        *("Throughput with one less", "Throughput with one more"),
    )
    rows = []
    for each in buffers:
        held = each.occupancy
        rows.append(
            (
                *(each.name, each.today, "unlimited" if each.size is None else each.size),
                each.price,
                *((held.mean, held.empty, held.full) if held else (None, None, None)),
                *(each.one_less, each.one_more),
            )
        )
    return Sheet(header, rows, {4: "0.00", 5: _SHARE, 6: _SHARE, 7: _CHANGE, 8: _CHANGE})


def _stations(run: Run) -> Sheet:
    factor, _ = wording.display_rate(run.time_unit)
    output = _titled("Parts finished{rate}", run.time_unit)
    header = ("Station", *shapes.STATES.values(), output, "Mean parts", "Bottleneck")
    rows = [
        (
            each.name,
            *(getattr(each, state) for state in shapes.STATES),
            each.throughput * factor,
            each.mean_parts,
            each.name == run.bottleneck,
        )
        for each in run.stations
    ]
    return Sheet(header, rows, {**dict.fromkeys(range(1, 5), _SHARE), 5: _NUMBER, 6: "0.00"})


def _designs(run: Run, table: tables.Table, with_sizes: bool) -> Sheet:
    """Without the columns that are empty throughout."""
    factor, _ = wording.display_rate(run.time_unit)
    columns: list[list[Cell]] = []
    header, number_formats = [], {}
    for column in table.columns:
        cells = [column.read(each) for each in table.designs] if column.title or with_sizes else []
        if all(cell is None for cell in cells):
            continue
        if "{rate}" in column.title:
            cells = [cell * factor if isinstance(cell, float) else cell for cell in cells]
        if column.name != "cost":
            number_formats[len(columns)] = _CHANGE if column.name == "estimate_error" else _NUMBER
        buffer = f"Buffer before {column.name.removeprefix(tables.BUFFER_PREFIX)}"
        header.append(_titled(column.title, run.time_unit) or buffer)
        columns.append(cells)
    return Sheet(header, list(zip(*columns, strict=True)), number_formats)
