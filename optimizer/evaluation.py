"""`evaluate`: one design of a model, and why its throughput is what it is."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from evaluators import methods
from evaluators.bottleneck import bottleneck
from evaluators.errors import DesignError, MethodError
from evaluators.jit.decorators import seconds_compiling
from evaluators.plant.bounds import ceiling_of_buffers
from evaluators.plant.definition import Design, Plant
from evaluators.plant.stability import check_design
from evaluators.plant.stations import UNLIMITED
from evaluators.result import DEFAULT_PRECISION, DEFAULT_SEED, Evaluation, Settings
from optimizer.inputs import ModelSource, as_model, checked_settings, naming_the_file
from optimizer.model import DesignSource, Model, parse_buffers, parse_goal
from optimizer.notebook import evaluation as shown
from optimizer.notebook.progress import with_progress_bar
from optimizer.pipeline.shift_output import check_demand, shift_output

# Beside this much, the time to load a method's code no longer matters.
_SLOW_SECONDS = 5

Buffers = str | Mapping[str, int | str] | None


@with_progress_bar
def evaluate(
    model: ModelSource,
    buffers: Buffers = None,
    method: str = "accurate",
    *,
    design: DesignSource | None = None,
    demand: float | str | None = None,
    precision: float | str = DEFAULT_PRECISION,
    seed: int = DEFAULT_SEED,
    progress: Callable[[float], None] | None = None,
) -> shown.Evaluation:
    """Evaluate one design: throughput, WIP, lead time, each station's time, and the bottleneck.

    Parameters
    ----------
    model
        A `Model`, or whatever `load_model` takes.
    buffers
        Changes to today's buffers, such as `{"Mill": 4}` or "Mill=4,Test=2".
    method
        "accurate", "fast" or a method's name.
    design
        Stands in for today's: a design as JSON has it, a file of one, or a run's folder.
    demand
        Parts needed in a shift, or as "900/day": `output` gives the chance of making them.
    precision
        The half-width of simulation's 95 % interval, as a share: 0.0025 or "0.25%".
    seed
        The same seed gives the same numbers.
    progress
        Called with the share of the work that is done.
    """
    model = as_model(model) if design is None else as_model(model).with_design(design)
    sizes, settings = _design(model, buffers), checked_settings(precision, seed, progress)
    needed = parse_goal({"demand": demand}, model.time_unit).demand or model.goal.demand
    check_demand(model, needed)
    with naming_the_file(model):
        result = methods.evaluate(model.plant, sizes, method, settings)
    output = None
    if needed or result.method == "simulation":
        output = shift_output(model, sizes, result.throughput, needed, (*settings.seed, 1))
    result = replace(result, extras={**result.extras, "output": output})
    return shown.Evaluation.of(_explained(model, sizes, result, settings), model, sizes)


def evaluate_all(
    model: Model,
    buffers: Buffers,
    precision: float | str,
    seed: int,
    progress: Callable[[float], None] | None = None,
) -> list[Evaluation]:
    """Every method that fits, each with its `error` against `accurate` and its `seconds`."""
    plant, design = model.plant, _design(model, buffers)
    settings = checked_settings(precision, seed, progress)
    results, failures = {}, []
    with naming_the_file(model):
        check_design(plant, design)
        for method in methods.fitting(plant, design):
            try:
                results[method] = _timed(plant, design, method, settings)
            except MethodError as error:
                failures.append(f"Left out: {error}")
            except DesignError as error:
                if method not in methods.DECOMPOSITIONS:
                    raise
                failures.append(f"Left out, since by method {method!r}, {error}")
    accurate = results.get(methods.pick("accurate", plant, design).method, results["simulation"])
    return [
        replace(
            result,
            warnings=(*model.warnings, *result.warnings, *(failures if result is accurate else ())),
            extras={
                **result.extras,
                **_model_facts(model, result),
                "error": result.throughput / accurate.throughput - 1
                if accurate.throughput
                else None,
                "accurate": result is accurate,
            },
        )
        for result in results.values()
    ]


def _timed(plant: Plant, design: Design, method: str, settings: Settings) -> Evaluation:
    """Compiling does not count. Loading code would swamp a quick method, so that runs again."""
    for _ in range(1 if method == "simulation" else 2):
        start = time.perf_counter() - seconds_compiling()
        result = methods.evaluate(plant, design, method, settings)
        seconds = time.perf_counter() - seconds_compiling() - start
        if seconds > _SLOW_SECONDS:
            break
    return replace(result, extras={**result.extras, "seconds": seconds})


def _design(model: Model, buffers: Buffers) -> Design:
    return model.today if buffers is None else parse_buffers(model, buffers)


def _model_facts(model: Model, result: Evaluation) -> dict[str, object]:
    return {
        "time_unit": model.time_unit,
        "assumptions": list(model.assumptions),
        "bottleneck": bottleneck(model.plant, result),
    }


def _explained(model: Model, design: Design, result: Evaluation, settings: Settings) -> Evaluation:
    plant = model.plant
    rough = replace(settings, precision=max(settings.precision, DEFAULT_PRECISION), detail=False)

    def throughput_with(buffers: int) -> float | None:
        """A conveyor keeps the one place that it needs."""
        other = design.copy()
        plant.places(other)[:] = [max(buffers, each.conveyor is not None) for each in plant.buffers]
        if np.array_equal(other, design):
            return result.throughput
        fits = methods.objection(result.method, plant, other) is None
        try:
            found = methods.evaluate(plant, other, result.method if fits else "accurate", rough)
        except (DesignError, MethodError):
            return None
        return found.throughput if found.converged else None

    by_buffers = {
        "none": throughput_with(0),
        "these": result.throughput,
        "unlimited": throughput_with(UNLIMITED)
        if plant.closed
        else ceiling_of_buffers(plant, design),
    }
    return replace(
        result,
        warnings=(*model.warnings, *result.warnings),
        extras={
            **result.extras,
            **_model_facts(model, result),
            "throughput_by_buffers": by_buffers,
        },
    )
