"""The workspace as HTML, in regions that are drawn again only when what they show has changed."""

from typing import Any, NamedTuple

from markupsafe import Markup

from optimizer.report import formats, shapes
from optimizer.report.answer import cautions, headline, purchases
from optimizer.report.designs import design_of
from optimizer.report.page import render
from optimizer.report.pictures import front_chart, front_designs, lever_ranking, plant_drawing
from optimizer.report.schedule import scheduled_rates
from optimizer.ui import figures, grids, questions
from optimizer.ui.sources import LOG_OPTIONS, example_models
from optimizer.ui.workspace import Workspace

_HELPERS = {
    "LOG_OPTIONS": LOG_OPTIONS,
    "cautions": cautions,
    "design_of": design_of,
    "example_models": example_models,
    "figures": figures,
    "formats": formats,
    "front_chart": front_chart,
    "front_designs": front_designs,
    "grids": grids,
    "headline": headline,
    "lever_ranking": lever_ranking,
    "plant_drawing": plant_drawing,
    "purchases": purchases,
    "questions": questions,
    "scheduled_rates": scheduled_rates,
    "shapes": shapes,
}


class _Drawn(NamedTuple):
    basis: Any
    version: int
    html: Markup


class Views:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self.version = workspace, 0
        self._drawn: dict[str, _Drawn] = {}

    def page(self) -> str:
        regions = self.since(0)
        return render("ui/templates/page.html", regions=regions, version=self.version)

    def since(self, version: int) -> dict[str, Markup]:
        """The regions that have changed after that version of the page."""
        work = self._workspace
        for name, basis in _bases(work).items():
            if name not in self._drawn or self._drawn[name].basis != basis:
                context = {"work": work, "draft": work.draft, "shown": work.shown, **_HELPERS}
                html = Markup(render(f"ui/templates/{name}.html", **context))
                self.version += 1
                self._drawn[name] = _Drawn(basis, self.version, html)
        return {name: each.html for name, each in self._drawn.items() if each.version > version}


def _bases(work: Workspace) -> dict[str, object]:
    """For each region, all that it shows."""
    draft, shown, asker = work.draft, work.shown, work.asker
    results = shown and (shown, id(shown.best), shown.problem)
    compared = draft and (draft, results, id(draft.origin.best))
    asking = asker.progress, asker.problem

    def on_tab(tab: str, *basis: object) -> object:
        return basis if draft and work.tab == tab else None

    return {
        "bar": (draft, bool(work.earlier)),
        "welcome": draft is None,
        "figures": compared,
        "drawing": (results, work.tab == "reading", on_tab("buy", work.answer, work.picked)),
        "tabs": (draft, work.tab, len(work.answers)),
        "changes": on_tab("changes", draft, results, work.station),
        "question": on_tab("buy", draft, results, work.question, asking),
        "answer": on_tab("buy", draft, work.answer, work.picked, len(work.answers)),
        "levers": on_tab("levers", draft, id(work.levers), asking),
        "reading": on_tab("reading", draft and draft.reading, work.log_options),
    }
