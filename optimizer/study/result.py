"""What `run_study` returns."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from optimizer.runs.result import FORMAT, Allocation
from optimizer.study.folder import StudyFolder
from optimizer.study.summary import entry_of, summary_of

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class ScenarioResult:
    id: str
    """The name of its folder within the study's, which `load_run` opens."""
    model: str
    settings: Mapping[str, Any]
    status: Literal["done", "infeasible", "failed", "pending"]
    message: str | None
    recommended: Allocation | None


@dataclass(frozen=True)
class StudyResult:
    study: str
    """The study's folder."""
    name: str
    warnings: tuple[str, ...]
    scenarios: tuple[ScenarioResult, ...]
    _entries: list[dict[str, Any]] = field(repr=False, compare=False)
    _table: tuple[list[str], list[list[Any]]] = field(repr=False, compare=False)
    _folder: StudyFolder = field(repr=False, compare=False)

    @classmethod
    def of(cls, folder: StudyFolder) -> "StudyResult":
        from pydantic import TypeAdapter

        entries = list(map(entry_of, folder.results()))
        scenarios = TypeAdapter(tuple[ScenarioResult, ...]).validate_python(entries)
        head = str(folder.path), folder.name, tuple(folder.warnings)
        header, rows = summary_of(folder)
        return cls(*head, scenarios, entries, (header, list(rows)), folder)

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `bufopt study`."""
        head = {"format": FORMAT, "study": self.study, "warnings": list(self.warnings)}
        return {**head, "scenarios": deepcopy(self._entries)}

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each scenario, with the columns of `summary.csv`."""
        from optimizer.notebook.frames import frame_of

        return frame_of(*self._table)

    def _repr_html_(self) -> str | None:
        from optimizer.study.report import notebook_html

        return notebook_html(self._folder) if self._folder.path.exists() else None
