"""`report.html`: gathers what its sections show."""

from collections.abc import Sequence

from optimizer.model import Model
from optimizer.report import descriptions, designs, front, pictures, shapes, trust
from optimizer.report.answer import purchases
from optimizer.report.answer.comparison import comparison
from optimizer.report.buffers import Buffer
from optimizer.report.page import render
from optimizer.runs.result import Run

# Of a long line's buffers, as many stand outside the folded list as a glance takes in.
_NOTABLE_BUFFERS = 10


def run_page(run: Run, model: Model, buffers: Sequence[Buffer]) -> str:
    changes = [abs(change or 0) for each in buffers for change in (each.one_less, each.one_more)]
    design = designs.design_of(model, run.recommended)
    return render(
        "run.html",
        run=run,
        model=model,
        plant=model.equipped(design),
        design=design.tolist(),
        figures=designs.best_figures(run, run.recommended),
        comparison=comparison(run, model),
        priced=purchases.has_prices(model),
        buffers=buffers,
        notable=sorted(buffers, key=_notability, reverse=True)[:_NOTABLE_BUFFERS],
        largest_change=max(changes, default=0.0),
        validated_choices=front.validated_choices(run, model),
        picker=front.picker(run, model),
        long=len(model.plant) > pictures.MOST_STATIONS_IN_FULL,
        descriptions=descriptions,
        designs=designs,
        pictures=pictures,
        shapes=shapes,
        trust=trust,
    )


def _notability(buffer: Buffer) -> tuple[float, float]:
    """By the worth of one more place, and where that is unknown by the time spent full."""
    full = buffer.occupancy.full if buffer.occupancy and buffer.size else None
    return buffer.one_more or 0.0, full or 0.0
