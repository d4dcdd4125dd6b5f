"""The report's pictures and styles, for any page that shows a model or a result."""

import re
from collections.abc import Sequence

from markupsafe import Markup

from evaluators.result import StationResult
from optimizer.improvement.result import Improvement
from optimizer.model import Model
from optimizer.report import levers, shapes
from optimizer.report.answer import cautions, headline, purchases
from optimizer.report.answer.remarks import remarks
from optimizer.report.designs import design_of
from optimizer.report.drawing import plant_drawing
from optimizer.report.front import front_chart, front_designs
from optimizer.report.page import render
from optimizer.runs.result import Run

__all__ = [
    "decision_summary",
    "front_chart",
    "front_designs",
    "lever_ranking",
    "plant_drawing",
    "run_drawing",
    "styles",
    "time_table",
]

_STYLE_SHEETS = ("base.css", "run.css", "answer.css", "drawing.css")
# Two columns of this list leave room for all else on a laptop's screen.
_MOST_PURCHASES = 20
MOST_STATIONS_IN_FULL = 40
"""About a printed page of rows. With more, an overview stands first and the list is folded."""


def styles(scope: str | None = None) -> Markup:
    """The CSS of all pictures. With a `scope`, a selector, it applies only within that element."""
    css = "\n".join(map(render, _STYLE_SHEETS))
    if scope is None:
        return Markup(css)
    nested = re.sub(r"(?<![\w-])(:root|body)(?= \{)", "&", css)
    return Markup(f"{scope} {{\n{nested}\n}}")


def decision_summary(run: Run, model: Model) -> Markup:
    """The report's first screen."""
    bought = purchases.purchases(run, model, run.recommended)
    dearest = sorted(bought, key=lambda each: (each.price, abs(each.step)), reverse=True)
    smaller = dearest[_MOST_PURCHASES - 1 :] if bought[_MOST_PURCHASES:] else []
    left_out = set(smaller)
    return Markup(
        render(
            "answer.html",
            run=run,
            model=model,
            little_to_gain=cautions.little_to_gain(run),
            sentences=headline.sentences(run, model),
            missed=cautions.missed_goal(run),
            cautions=cautions.cautions(run),
            tiles=headline.tiles(run, model),
            bought=[each for each in bought if each not in left_out],
            smaller=smaller,
            total=sum(each.price for each in bought),
            priced=purchases.has_prices(model),
            remarks=remarks(run, model),
        )
    )


def run_drawing(run: Run, model: Model) -> Markup:
    """The plant as recommended, with its changes from today."""
    design, before = design_of(model, run.recommended), model.today if run.baseline else None
    return plant_drawing(model, design, run.stations, run.bottleneck, before)


def lever_ranking(found: Improvement) -> Markup:
    return Markup(render("levers.html", found=found, levers=levers))


def time_table(stations: Sequence[StationResult], bottleneck: str | None) -> Markup:
    """How each station spends its time."""
    names = [each.name for each in stations]
    return Markup(
        render(
            "time_table.html",
            stations=stations,
            bottleneck=names.index(bottleneck) if bottleneck in names else None,
            long=len(stations) > MOST_STATIONS_IN_FULL,
            shapes=shapes,
        )
    )
