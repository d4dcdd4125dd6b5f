"""`report.html`: gathers what its five sections show."""

from collections.abc import Sequence

from optimizer.model import Model
from optimizer.report import answer, descriptions, designs, formats, shapes, trust
from optimizer.report.buffers import Buffer
from optimizer.report.drawing import plant_drawing
from optimizer.report.front import front_chart, picker
from optimizer.report.page import render
from optimizer.runs.result import Run

# With more stations, an overview stands first and the full list is folded away.
_MOST_IN_FULL = 40
_NOTABLE_BUFFERS = 10


def run_page(run: Run, model: Model, buffers: Sequence[Buffer]) -> str:
    names = [station.name for station in model.plant.stations]
    bottleneck = names.index(run.bottleneck)
    design = designs.design_of(model, run.recommended)
    changes = [abs(change or 0) for each in buffers for change in (each.one_less, each.one_more)]
    return render(
        "run.html",
        run=run,
        model=model,
        plant=model.plant,
        figures=designs.best_figures(run, run.recommended),
        buffers=buffers,
        notable=sorted(buffers, key=_notability, reverse=True)[:_NOTABLE_BUFFERS],
        largest_change=max(changes, default=0.0),
        chart=front_chart(run, model),
        picker=picker(run),
        drawing=plant_drawing(
            model, design, run.stations, run.bottleneck, model.today if run.baseline else None
        ),
        bottleneck=bottleneck,
        descriptions=descriptions,
        long=len(names) > _MOST_IN_FULL,
        warnings=trust.warnings(run),
        answer=answer,
        designs=designs,
        formats=formats,
        shapes=shapes,
        trust=trust,
    )


def _notability(buffer: Buffer) -> tuple[float, float]:
    """By the worth of one more place, and where that is unknown by the time spent full."""
    full = buffer.occupancy.full if buffer.occupancy and buffer.size else None
    return buffer.one_more or 0.0, full or 0.0
