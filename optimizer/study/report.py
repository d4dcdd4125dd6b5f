"""A study for people: its `report.html`."""

from typing import Any

from markupsafe import Markup

from optimizer.report.notebook import scoped
from optimizer.report.page import render
from optimizer.study.effects import effects_of
from optimizer.study.folder import StudyFolder
from optimizer.study.fronts import overlays
from optimizer.study.rows import STATUS_WORDS, grouped, row_of, settings_among, tally, varying
from optimizer.study.settings import scenario_text, settings_text, value_text

# A browser is slow beyond this many rows, and nobody reads more messages. The summary has all.
_MOST_ROWS = 1_000
_MOST_MESSAGES = 20


def report_html(folder: StudyFolder) -> str:
    return render("study/templates/report.html", **_contents(folder), linked=True)


def notebook_html(folder: StudyFolder) -> str:
    """Without links, since a notebook does not stand in the study's folder."""
    return scoped(Markup(render("study/templates/cell.html", **_contents(folder), linked=False)))


def _contents(folder: StudyFolder) -> dict[str, Any]:
    rows, vary = [row_of(result) for result in folder.results()], varying(folder)
    effects = [
        (file, effect)
        for file, own in grouped(rows, lambda row: row.scenario.model).items()
        for effect in effects_of(own, vary, folder.models[file]["time_unit"])
    ]
    troubled = [row for status in ("failed", "infeasible") for row in rows if row.status == status]
    return {
        "study": folder,
        "tally": tally(rows),
        "keys": list(vary),
        "fronts": list(overlays(folder, rows)),
        "effects": effects,
        "troubles": [
            (scenario_text(row.scenario.model, settings_among(row, vary)), row)
            for row in troubled[:_MOST_MESSAGES]
        ],
        "trouble_count": len(troubled),
        "rows": rows[:_MOST_ROWS],
        "count": len(rows),
        "has_profit": any(row.profit is not None for row in rows),
        "has_extras": any(row.extras for row in rows),
        "has_new_cost": any(row.spend is not None for row in rows),
        "has_payback": any(row.payback_months is not None for row in rows),
        "status_words": STATUS_WORDS,
        "settings_text": settings_text,
        "value_text": value_text,
    }
