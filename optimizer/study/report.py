"""A study for people: its `report.html`."""

from collections import defaultdict

from optimizer.report.page import render
from optimizer.study.effects import effects_of
from optimizer.study.folder import StudyFolder
from optimizer.study.fronts import front_charts
from optimizer.study.rows import STATUS_WORDS, row_of, settings_among, tally, varying
from optimizer.study.settings import scenario_text, settings_text, value_text

_MOST_ROWS = 1_000
_MOST_MESSAGES = 20


def report_html(folder: StudyFolder) -> str:
    rows, vary = [row_of(result) for result in folder.results()], varying(folder)
    by_model = defaultdict(list)
    for row in rows:
        by_model[row.scenario.model].append(row)
    effects = {
        file: list(effects_of(own, vary, folder.models[file]["time_unit"]))
        for file, own in by_model.items()
    }
    troubled = [row for status in ("failed", "infeasible") for row in rows if row.status == status]
    return render(
        "study/report.html",
        study=folder,
        tally=tally(rows),
        keys=list(vary),
        fronts=list(front_charts(folder, rows)),
        effects={file: found for file, found in effects.items() if found},
        troubles=[
            (scenario_text(row.scenario.model, settings_among(row, vary)), row)
            for row in troubled[:_MOST_MESSAGES]
        ],
        trouble_count=len(troubled),
        rows=rows[:_MOST_ROWS],
        count=len(rows),
        has_profit=any(row.profit is not None for row in rows),
        status_words=STATUS_WORDS,
        settings_text=settings_text,
        value_text=value_text,
    )
