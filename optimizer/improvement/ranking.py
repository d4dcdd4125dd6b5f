"""`improve`: today's levers, best first."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from evaluators import methods
from evaluators.plant.bounds import ceiling
from evaluators.plant.definition import Design, Plant
from evaluators.result import DEFAULT_PRECISION, DEFAULT_SEED, Settings
from optimizer import wording
from optimizer.improvement import gains
from optimizer.improvement.levers import CHANGES, Trial, trials
from optimizer.improvement.result import Improvement, Lever, in_words
from optimizer.inputs import ModelSource, as_model, checked_settings, naming_the_file
from optimizer.model import DesignSource
from optimizer.notebook.progress import Progress, with_progress_bar

# Where buffers can gain little, the best lever lies at one of the few most loaded stations.
_LOADED_STATIONS = 3


@with_progress_bar
def improve(
    model: ModelSource,
    *,
    design: DesignSource | None = None,
    precision: float | str = DEFAULT_PRECISION,
    seed: int = DEFAULT_SEED,
    progress: Progress | None = None,
) -> Improvement:
    """Rank what one change to one station would gain: a 10 % shorter cycle or repair, 10 % more
    time between failures, another machine, or another place.

    Parameters
    ----------
    model
        A `Model`, or whatever `load_model` takes.
    design
        Stands in for today's: a design as JSON has it, a file of one, or a run's folder.
    precision
        The largest half-width of a gain's 95 % interval, as a share of the throughput.
    seed
        The same seed gives the same numbers.
    progress
        Called with the stage of the work and the share of it that is done.
    """

    def stage(name: str) -> Callable[[float], None] | None:
        return progress and (lambda share: progress(name, share))

    model = as_model(model) if design is None else as_model(model).with_design(design)
    plant, sizes = model.plant_for(model.today), model.today
    settings = replace(checked_settings(precision, seed, stage("Simulating")), detail=False)
    tried = list(trials(plant, sizes))
    with naming_the_file(model):
        today = methods.evaluate(plant, sizes, "accurate", settings)
        settings = replace(settings, seed=(*settings.seed, 1), progress=stage("Trying changes"))
        method, found = _gains(plant, sizes, tried, settings)
    warnings = (*model.warnings, *today.warnings, *_warnings(tried, found, settings.precision))
    return Improvement(
        name=model.name,
        time_unit=model.time_unit,
        method=method,
        throughput=today.throughput,
        throughput_method=today.method,
        interval=today.interval,
        levers=_ranked(tried, found),
        warnings=warnings,
        doubts=model.doubts,
        assumptions=model.assumptions,
    )


def best_lever(plant: Plant, design: Design, settings: Settings) -> Lever | None:
    """Of a plant that its capacity holds back, and not its buffers. None if none surely gains."""
    loaded = np.argsort(-ceiling(plant).loads, kind="stable")[:_LOADED_STATIONS]
    tried = [at for at in trials(plant, design) if at.station in loaded and at.key != "buffer"]
    levers = _ranked(tried, _gains(plant, design, tried, settings)[1])
    return next((each for each in levers if each.interval[0] > 0), None)


def _gains(
    plant: Plant, design: Design, tried: Sequence[Trial], settings: Settings
) -> tuple[str, list[gains.Gain]]:
    if not methods.objection("exact", plant, design) and gains.is_quick_exactly(tried):
        today = methods.evaluate(plant, design, "exact", Settings(detail=False))
        return "exact", gains.exact_gains(tried, today.throughput)
    return "simulation", gains.simulated_gains(plant, design, tried, settings)


def _ranked(tried: Sequence[Trial], found: Sequence[gains.Gain]) -> tuple[Lever, ...]:
    levers = [
        Lever(trial.name, trial.key, CHANGES[trial.key], share, (share - error, share + error))
        for trial, (share, error) in zip(tried, found, strict=True)
        if not math.isnan(share)
    ]
    return tuple(sorted(levers, key=lambda each: -each.gain))


def _warnings(tried: Sequence[Trial], found: Sequence[gains.Gain], aim: float) -> Iterator[str]:
    named = [in_words(each.name, each.key, CHANGES[each.key]) for each in tried]
    if unsteady := [at for at, gain in zip(named, found, strict=True) if math.isnan(gain.share)]:
        yield (
            f"Left out, since the plant would deadlock or a queue grow for ever: "
            f"{wording.some_of(unsteady)}."
        )
    if wide := [at for at, gain in zip(named, found, strict=True) if gain.half_width > aim]:
        yield (
            f"The simulation reached its limit of work, so the interval is wider than "
            f"±{100 * aim:.3g} % for {wording.some_of(wide)}."
        )
