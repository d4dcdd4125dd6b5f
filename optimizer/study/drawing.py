"""The files that are drawn from a study's folder, and can be drawn again at any time."""

from pathlib import Path

from optimizer.report import REPORT_NAME
from optimizer.runs.files import write_files
from optimizer.study.folder import StudyFolder
from optimizer.study.report import report_html
from optimizer.study.summary import summary_csv

SUMMARY_NAME = "summary.csv"


def redraw_study(folder: Path) -> Path:
    """Returns the report's path. A study that is stopped or still running shows what it has."""
    draw(StudyFolder(Path(folder)))
    return Path(folder) / REPORT_NAME


def draw(folder: StudyFolder) -> None:
    write_files(folder.path, {SUMMARY_NAME: summary_csv(folder), REPORT_NAME: report_html(folder)})
