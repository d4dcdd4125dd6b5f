"""The arguments that the library's entry points share."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral
from os import PathLike
from typing import Any

from evaluators.errors import BufoptError, DesignError
from evaluators.result import Settings
from optimizer.model import Model, load_model, parse_share

# A finer interval would take days, and a wider one says nothing.
_FINEST_PRECISION, _COARSEST_PRECISION = 1e-6, 0.2

ModelSource = Model | str | PathLike[str] | Mapping[str, Any]


def as_model(source: ModelSource) -> Model:
    return source if isinstance(source, Model) else load_model(source)


def checked_seed(seed: int) -> int:
    if isinstance(seed, bool) or not isinstance(seed, Integral) or seed < 0:
        raise BufoptError(f"--seed: {seed!r} is not a whole number of 0 or more.")
    return int(seed)


def checked_settings(
    precision: float | str, seed: int, progress: Callable[[float], None] | None
) -> Settings:
    try:
        share = parse_share(precision)
    except BufoptError as error:
        raise BufoptError(f"--precision: {error}") from None
    if not _FINEST_PRECISION <= share < _COARSEST_PRECISION:
        raise BufoptError(
            f"--precision: {precision} is not between 0.0001% and 20%. It is the half-width of the "
            "interval, as a share of the throughput: write 0.25% or 0.0025."
        )
    return Settings(seed=(checked_seed(seed),), precision=share, progress=progress)


@contextmanager
def naming_the_file(model: Model) -> Iterator[None]:
    """Evaluators know stations but not files, and a fault of the model should name both."""
    try:
        yield
    except DesignError as error:
        raise DesignError(f"{model.source or model.name}: {error}") from None
