"""Models and results as a notebook shows them: the report's pictures, with styles that reach
nothing else on the page, and no script."""

from collections.abc import Sequence

from markupsafe import Markup

from evaluators.plant.definition import Design
from evaluators.result import Evaluation
from optimizer.model import Model
from optimizer.report import measures
from optimizer.report.page import render
from optimizer.report.pictures import (
    decision_summary,
    front_chart,
    plant_drawing,
    run_drawing,
    styles,
    time_table,
)
from optimizer.report.shapes import without_delays
from optimizer.runs.result import Run

_CLASS = "bufopt"


def scoped(*parts: str) -> str:
    """`Markup` in an element that carries its own styles. Plain text is escaped."""
    return render("notebook.html", name=_CLASS, styles=styles(f".{_CLASS}"), parts=parts)


def model_html(model: Model) -> str:
    assumed = [("Assumed", each) for each in model.assumptions]
    return scoped(facts(model.name, model.doubts, assumed), plant_drawing(model))


def evaluation_html(model: Model, design: Design, result: Evaluation) -> str:
    bottleneck = result.extras.get("bottleneck")
    return scoped(
        facts(model.name, result.warnings, list(measures.evaluation_facts(model, result))),
        plant_drawing(model, design, result.stations, bottleneck, model.today),
        time_table(without_delays(model.plant, result.stations), bottleneck),
    )


def run_html(run: Run, model: Model) -> str:
    return scoped(decision_summary(run, model), run_drawing(run, model), front_chart(run, model))


def facts(title: str, warnings: Sequence[str], pairs: Sequence[measures.Fact]) -> Markup:
    return Markup(render("facts.html", title=title, warnings=warnings, facts=pairs))
