"""All that the user has done on the page, and what they can do next."""

import shutil
import tempfile
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import ConfigDict, NonNegativeInt, validate_call

from evaluators.errors import BufoptError
from optimizer.report.pictures import front_designs
from optimizer.ui import questions
from optimizer.ui.drafts import Draft, Evaluator
from optimizer.ui.places import Place
from optimizer.ui.questions import Answer, Asker
from optimizer.ui.sources import LOG_OPTIONS, Source, example_models, read, source_of, upload_name

Tab = Literal["changes", "buy", "levers", "reading"]
Action = TypeVar("Action", bound=Callable[..., None])

ACTIONS: dict[str, Callable[..., None]] = {}
"""What the page may call. Each checks the types of its arguments."""

# More than anyone steps back, and few enough for a large model to fit in memory.
_UNDO_STEPS = 100
# An estimate that takes longer is sent later, so that typing never waits.
_ESTIMATE_SECONDS = 0.15


def action(method: Action) -> Action:
    ACTIONS[method.__name__] = validate_call(config=ConfigDict(arbitrary_types_allowed=True))(
        method
    )
    return method


class Workspace:
    def __init__(self) -> None:
        self.draft: Draft | None = None
        self.earlier: deque[Draft] = deque(maxlen=_UNDO_STEPS)
        self.tab: Tab = "changes"
        self.station = 0
        self.question = questions.first_question(None)
        self.log_options: Mapping[str, str] = {}
        """As typed, before the log is read with them."""
        self.answers: list[Answer] = []
        self.answer: Answer | None = None
        self.picked = 0
        """Among the answer's `front_designs`."""
        self.levers: tuple[Draft, Any] | None = None
        self.asker = Asker()
        self.uploads = Path(tempfile.mkdtemp(prefix="bufopt-ui-"))
        self._evaluator = Evaluator()
        self._last_shown: Draft | None = None

    @property
    def shown(self) -> Draft | None:
        """Whose drawing and figures are on show: the draft's, or else the last that had some."""
        draft, last = self.draft, self._last_shown
        if draft is None or draft.origin.model is None:
            return None
        if draft.best or draft.problem:
            self._last_shown = draft
        elif last is None or last.origin is not draft.origin:
            self._last_shown = draft if draft.model else draft.origin
        return self._last_shown

    @property
    def busy(self) -> bool:
        settled = not self.draft or (self.draft.is_settled and self.draft.origin.is_settled)
        return not settled or self.asker.progress is not None

    def load(self, source: Source, tab: Tab | None = None) -> None:
        """The same file again keeps the changes that were tried on it."""
        draft, last = Draft.of(read(source)), self.draft
        model = draft.model
        if last and last.origin.model and last.reading.source.path == source.path:
            draft = draft.with_changes_of(last)
            if self.question == questions.first_question(last.origin.model):
                self.question = questions.first_question(model)
        else:
            self.question, self.station = questions.first_question(model), 0
        self.tab = tab or ("reading" if model is None or model.doubts or source.logs else "changes")
        self.log_options = source.log_options
        self._go_to(draft)

    def close(self) -> None:
        self._evaluator.close()
        self.asker.close()
        shutil.rmtree(self.uploads, ignore_errors=True)

    @action
    def nothing(self) -> None:
        """The page only asks what is new."""

    @action
    def open(self, names: list[str]) -> None:
        paths = [self.uploads / upload_name(name) for name in names]
        if not paths:
            raise BufoptError("drop a file.")
        last = self.draft.reading.source if self.draft else None
        if last and paths == [last.path]:
            self.load(last)  # The same file, mended, is read as before.
        else:
            self.load(source_of(paths, True, self.draft.model if self.draft else None))

    @action
    def example(self, value: str) -> None:
        if value not in example_models():
            raise BufoptError("there is no such example.")
        self.load(source_of([example_models()[value].path], False))

    @action
    def read_again(self) -> None:
        self.load(self._current().reading.source, self.tab)

    @action
    def choose_sheet(self, value: str) -> None:
        self.load(replace(self._current().reading.source, sheet=value, columns={}), "reading")

    @action
    def assign(self, column: str, value: str) -> None:
        source = self._current().reading.source
        columns = {name: key for name, key in {**source.columns, column: value}.items() if key}
        self.load(replace(source, columns=columns), "reading")

    @action
    def describe_log(self, key: str, value: str) -> None:
        if key not in LOG_OPTIONS:
            raise BufoptError("a log has no such option.")
        self.log_options = {**self.log_options, key: value}

    @action
    def fit_log(self, fills_in: bool | None = None) -> None:
        source = self._current().reading.source
        fills_in = source.fills_in if fills_in is None else fills_in
        self.load(replace(source, log_options=self.log_options, fills_in=fills_in), "reading")

    @action
    def change(self, place: Place, value: str) -> None:
        draft = self._current()
        self._go_to(draft.with_text(place, value), same_step=draft.edited == place)

    @action
    def undo(self) -> None:
        if self.earlier:
            self._go_to(self.earlier.pop(), same_step=True)

    @action
    def reset(self) -> None:
        self._go_to(self._current().origin)

    @action
    def show(self, tab: Tab) -> None:
        self.tab = tab if self._current().origin.model else "reading"
        if tab in ("buy", "levers"):
            self.asker.warm_up()

    @action
    def select(self, station: NonNegativeInt) -> None:
        self.station = station
        self.show("changes")

    @action
    def fill_in(self, key: str, value: str) -> None:
        if key == "aim" and value not in questions.AIMS:
            raise BufoptError("there is no such question.")
        self.question = {**self.question, key: value}

    @action
    def ask(self) -> None:
        self.asker.ask(self._sound(), self.question, self._keep)

    @action
    def rank_levers(self) -> None:
        draft = self._sound()
        self.asker.rank_levers(draft, lambda found: setattr(self, "levers", (draft, found)))

    @action
    def stop(self) -> None:
        self.asker.stop()

    @action
    def show_answer(self, number: NonNegativeInt) -> None:
        for answer in self.answers[number : number + 1]:
            roles = [each.role for each in front_designs(answer.run)]
            self.answer, self.picked = answer, roles.index("recommended")

    @action
    def pick(self, value: NonNegativeInt) -> None:
        if self.answer:
            self.picked = min(value, len(front_designs(self.answer.run)) - 1)

    @action
    def try_design(self) -> None:
        if self.answer:
            self.tab = "changes"
            self._go_to(self.answer.draft.with_model(self.answer.model_with(self.picked)))

    def _keep(self, answer: Answer) -> None:
        self.answers = [*self.answers, answer]
        self.show_answer(len(self.answers) - 1)

    def _current(self) -> Draft:
        if self.draft is None:
            raise BufoptError("no model is open.")
        return self.draft

    def _sound(self) -> Draft:
        if self._current().model is None:
            raise BufoptError("the model has a fault. Mend it first.")
        return self._current()

    def _go_to(self, draft: Draft, same_step: bool = False) -> None:
        if self.draft and self.draft is not draft and not same_step:
            self.earlier.append(self.draft)
        self.draft = draft
        if draft.origin.model is None:
            self.tab = "reading"
        self._evaluator.follow(draft).wait(_ESTIMATE_SECONDS)
