"""The arguments that the library's entry points share."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral
from os import PathLike
from typing import Any

from evaluators.errors import BufoptError, DesignError
from optimizer.model import Model, load_model

ModelSource = Model | str | PathLike[str] | Mapping[str, Any]


def as_model(source: ModelSource) -> Model:
    return source if isinstance(source, Model) else load_model(source)


def checked_seed(seed: int) -> int:
    if isinstance(seed, bool) or not isinstance(seed, Integral) or seed < 0:
        raise BufoptError(f"--seed: {seed!r} is not a whole number of 0 or more.")
    return int(seed)


@contextmanager
def naming_the_file(model: Model) -> Iterator[None]:
    """Evaluators know stations but not files, and a fault of the model should name both."""
    try:
        yield
    except DesignError as error:
        raise DesignError(f"{model.source or model.name}: {error}") from None
