"""The drawing of a plant: one SVG for each row, so that pages break between rows."""

from collections.abc import Sequence

from markupsafe import Markup

from evaluators.plant.definition import Design
from evaluators.result import StationResult
from optimizer.model import Model
from optimizer.report import shapes
from optimizer.report.drawing import lettering
from optimizer.report.drawing.layout import lay_out
from optimizer.report.drawing.rows import rows_of
from optimizer.report.drawing.symbols import arrival_caption, symbols_of
from optimizer.report.page import render

# About a hundred stations. Of more rows, those around the bottleneck stand first.
_MOST_ROWS_IN_FULL = 15


def plant_drawing(
    model: Model,
    design: Design | None = None,
    stations: Sequence[StationResult] | None = None,
    bottleneck: str | None = None,
    before: Design | None = None,
) -> Markup:
    """The plant with a key to its symbols. It needs `styles`, and no script.

    Args:
        model: Whose plant is drawn.
        design: Today's by default.
        stations: Their results under that design, for a strip that shows how each spends its time.
        bottleneck: The name of a station to mark.
        before: Another design. What differs from it is marked.

    Each station's group has its index in `data-station`, and each buffer's in `data-buffer`.
    """
    design = model.today if design is None else design
    plant = model.equipped(design)
    layout = lay_out(plant)
    symbols = symbols_of(model, plant, layout, design, design if before is None else before)
    rows = rows_of(plant, layout, symbols)
    names = [station.name for station in plant.stations]
    marked = names.index(bottleneck) if bottleneck in names else None
    column = layout.stations[marked or 0].column
    middle = next(at for at, row in enumerate(rows) if column in row.span)
    return Markup(
        render(
            "drawing.html",
            plant=plant,
            rows=rows,
            excerpt=rows[max(middle - 1, 0) : middle + 2] if len(rows) > _MOST_ROWS_IN_FULL else [],
            symbols=symbols,
            returns=layout.returns,
            results=stations and shapes.without_delays(plant, stations),
            bottleneck=marked,
            arrivals=lambda station: arrival_caption(plant, station, model.time_unit),
            lettering=lettering,
            shapes=shapes,
        )
    )
