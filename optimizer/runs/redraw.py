"""Opening a stored folder: `load_run`, and `bufopt report`, which draws its files again."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from evaluators.errors import BufoptError
from optimizer.report import REPORT_NAME, report_files
from optimizer.runs import files
from optimizer.runs.result import Run
from optimizer.runs.stored import RUN_NAME, read_stored, stored_run

if TYPE_CHECKING:
    from optimizer.study.result import StudyResult

_STUDY_NAME = "study.json"


def load_run(folder: str | PathLike[str]) -> "Run | StudyResult":
    """Open what `optimize` or `run_study` stored, in this release or an earlier one.

    Parameters
    ----------
    folder
        The folder of a run, of a study or of one of its scenarios; or the `run.json` in it.

    Returns
    -------
    What the call that wrote the folder returned. Nothing runs again, and no file changes.
    """
    path = Path(folder)
    if path.name in (RUN_NAME, _STUDY_NAME) and path.is_file():
        path = path.parent
    if _holds_a_study(path):
        from optimizer.study.folder import StudyFolder
        from optimizer.study.result import StudyResult

        return StudyResult.of(StudyFolder(path))
    return stored_run(path)


def redraw(folder: Path) -> Path:
    """Returns the path of the report. No file is touched unless all could be drawn."""
    if _holds_a_study(folder):
        from optimizer.study import redraw_study

        return redraw_study(folder)
    model = stored_run(folder).model
    try:
        drawn = report_files(read_stored(folder / RUN_NAME), model)
    except (ArithmeticError, ValueError):
        raise BufoptError(
            f"{folder / RUN_NAME} is damaged: it holds figures that no run gives."
        ) from None
    files.sweep(folder)
    files.write_files(folder, drawn)
    return folder / REPORT_NAME


def _holds_a_study(folder: Path) -> bool:
    if not folder.is_dir():
        fault = "is not a folder" if folder.exists() else "does not exist"
        raise BufoptError(f"{folder} {fault}. Name the folder of a run or a study.")
    return (folder / _STUDY_NAME).exists()
