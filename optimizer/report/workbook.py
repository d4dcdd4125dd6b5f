"""`results.xlsx`: the report's numbers in the report's units, to calculate with."""

from collections.abc import Sequence

from optimizer import wording
from optimizer.model import Model
from optimizer.report import formats, shapes, tables, trust
from optimizer.report.answer import cautions, headline
from optimizer.report.answer.purchases import purchases
from optimizer.report.answer.remarks import remarks
from optimizer.report.buffers import Buffer
from optimizer.report.designs import best_figures, design_of
from optimizer.report.schedule import output_period, scheduled_rates
from optimizer.report.spreadsheets import Cell, Sheet, xlsx_bytes
from optimizer.runs.result import Run

_NUMBER, _SHARE, _CHANGE = "0.0000", "0.0%", "+0.000%;-0.000%;0.000%"
# More sizes than this take seconds to write, and `front.csv` has them all.
_MOST_SIZES_ON_THE_FRONT = 20_000


def workbook(run: Run, model: Model, buffers: Sequence[Buffer]) -> bytes:
    with_sizes = len(run.front) * len(run.recommended.buffers) <= _MOST_SIZES_ON_THE_FRONT
    plant = model.equipped(design_of(model, run.recommended))
    notes: list[tuple[str, str]] = [
        ("Model", run.name),
        ("Goal", wording.goal(run.goal, run.time_unit, model.currency)),
        *(("Best lever", each) for each in [cautions.little_to_gain(run)] if each),
        ("Answer", headline.sentences(run, model)),
        *(("Warning", each) for each in dict.fromkeys([*cautions.cautions(run), *run.warnings])),
        *remarks(run, model),
        *trust.methods(run),
        *(("Assumption", each) for each in trust.assumptions(run, plant)),
    ]
    if run.worth_method:
        notes.append(("Worth of a place", f"By {trust.method_name(run.worth_method)}."))
    if not with_sizes:
        notes.append(("Front", "The buffer sizes of its designs are in front.csv."))
    return xlsx_bytes(
        {
            "Answer": _answer(run, model),
            "Buffers": _buffers(buffers),
            "Stations": _stations(run),
            "Front": _designs(run, tables.front_table(run, model), with_sizes),
            "Validation": _designs(run, tables.validation_table(run, model), True),
            "Purchases": _purchases(run, model),
            "Notes": Sheet(("Topic", "Note"), notes),
        }
    )


def _titled(title: str, time_unit: str | None) -> str:
    units = {
        "{rate}": f" ({formats.rate_unit(time_unit)})",
        "{time}": f" ({time_unit})" if time_unit else "",
        "{per}": f" per {time_unit or 'time unit'}",
    }
    mark = next((each for each in units if title.endswith(each)), "")
    return title.removesuffix(mark) + units.get(mark, "")


def _purchases(run: Run, model: Model) -> Sheet:
    price = f"Price ({model.currency})" if model.currency else "Price"
    rows = [
        (each.what, each.before, each.after, each.step, each.price)
        for each in purchases(run, model, run.recommended)
    ]
    return Sheet(("What", "Today", "Recommended", "Add", price), rows, {4: "#,##0.00"})


def _answer(run: Run, model: Model) -> Sheet:
    period = output_period(run, model)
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
                f"Parts {period.name}": figures.throughput * period.length,
                **{f"Parts {per}": figures.throughput * by for per, by in scheduled_rates(model)},
                "New money": design.new_cost,
                "Gain a year": design.payback.yearly_gain if design.payback else None,
                "Payback (months)": design.payback.months if design.payback else None,
                "Chance of the target": design.chance,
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
        shown = with_sizes or not column.name.startswith("buffer:")
        cells = [column.read(each) for each in table.designs] if shown else []
        if all(cell is None for cell in cells):
            continue
        if column.title.endswith("{rate}") and not column.decision:
            cells = [cell * factor if isinstance(cell, float) else cell for cell in cells]
        if column.name not in ("cost", "new_cost"):
            number_formats[len(columns)] = _CHANGE if column.name == "estimate_error" else _NUMBER
        header.append(column.title if column.decision else _titled(column.title, run.time_unit))
        columns.append(cells)
    return Sheet(header, list(zip(*columns, strict=True)), number_formats)
