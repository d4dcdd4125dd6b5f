"""The model as the user has changed it so far, and its figures as they come in."""

import threading
import traceback
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from evaluators.errors import BufoptError
from evaluators.result import Evaluation
from optimizer.model import Model, ModelError
from optimizer.model.load import rebuilt
from optimizer.pipeline.estimation import estimate, validate
from optimizer.ui.fields import Form
from optimizer.ui.places import Document, Place, editable
from optimizer.ui.sources import Reading

# Longer than the gap between two keystrokes, so that no validation begins amid a number.
_QUIET_SECONDS = 0.3


@dataclass(eq=False)
class Draft:
    """Only its figures ever change."""

    reading: Reading
    document: Document
    model: Model | None
    """None while there are faults."""
    opened: "Draft | None" = None
    """The draft of the file as it was read, unless this is that one."""
    edited: Place | None = None
    faults: Mapping[str, Place] = field(default_factory=dict)
    """Each with the field whose change brought it."""
    estimate: Evaluation | None = None
    validation: Evaluation | None = None
    problem: str = ""
    """Why there is no validation."""

    @classmethod
    def of(cls, reading: Reading) -> "Draft":
        return cls(reading, editable(reading.model) if reading.model else {}, reading.model)

    @property
    def origin(self) -> "Draft":
        return self.opened or self

    @property
    def best(self) -> Evaluation | None:
        return self.validation or self.estimate

    @property
    def is_settled(self) -> bool:
        return bool(self.model is None or self.validation or self.problem)

    @cached_property
    def form(self) -> Form:
        return Form(self._opened_model(), self.origin.document, self.document)

    def built(self, document: Document) -> Model:
        """With all that was said of the file."""
        return rebuilt(self._opened_model(), document)

    def with_text(self, place: Place, text: str) -> "Draft":
        document = self.form.with_text(place, text)
        if document == self.origin.document:
            return self.origin
        try:
            return Draft(self.reading, document, self.built(document), self.origin, place)
        except ModelError as error:
            lines = str(error).splitlines()
            faults = {line: self.faults.get(line, place) for line in lines[1:] or lines}
            return Draft(self.reading, document, None, self.origin, place, faults)

    def with_changes_of(self, other: "Draft") -> "Draft":
        """Of a draft of the same file, as far as its stations and their values are still there."""
        draft = self
        if self.model and other.opened and _names(self.document) == _names(other.document):
            for change in other.form.changes():
                with suppress(BufoptError):
                    draft = draft.with_text(change.place, change.whole_text)
        return draft

    def with_model(self, model: Model) -> "Draft":
        return Draft(self.reading, editable(model), model, self.origin)

    def _opened_model(self) -> Model:
        if self.origin.model is None:
            raise BufoptError("no model is open.")
        return self.origin.model


def _names(document: Document) -> list[str]:
    return [row["name"] for row in document["stations"]]


class _SupersededError(Exception):
    pass


class Evaluator:
    """Works on the newest draft alone. An estimate never waits for a validation."""

    def __init__(self) -> None:
        self._estimates, self._validations = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._superseded = threading.Event()

    def follow(self, draft: Draft) -> threading.Event:
        """The event is set once the draft has its estimate, or cannot have one."""
        self._superseded.set()
        self._superseded = superseded = threading.Event()
        estimated = threading.Event()

        def look(share: float = 0.0) -> None:
            if superseded.is_set():
                raise _SupersededError

        def first() -> None:
            for each in draft, draft.origin:
                if each.model and not each.estimate and not superseded.is_set():
                    each.estimate, _ = _attempt(estimate, each.model)
                estimated.set()
            self._validations.submit(second)

        def second() -> None:
            superseded.wait(_QUIET_SECONDS if draft.edited else 0)
            for each in draft, draft.origin:
                look()
                if each.model and not each.is_settled:
                    each.validation, each.problem = _attempt(validate, each.model, look)

        self._estimates.submit(first)
        return estimated

    def close(self) -> None:
        self._superseded.set()


def _attempt(work: Callable[..., Evaluation], *arguments: object) -> tuple[Evaluation | None, str]:
    try:
        return work(*arguments), ""
    except _SupersededError:
        raise
    except BufoptError as error:
        return None, str(error)
    except Exception as error:
        traceback.print_exc()
        return None, f"an error in bufopt: {error!r}"
