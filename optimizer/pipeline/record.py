"""Putting a run together: its designs with their estimates and validations, and its warnings."""

import math
import platform
from collections.abc import Iterator
from importlib.metadata import PackageNotFoundError, version

import numpy as np

from evaluators import methods
from evaluators.bottleneck import bottleneck
from evaluators.errors import DesignError, MethodError
from evaluators.plant.bounds import ceiling
from evaluators.plant.definition import Design
from evaluators.plant.stations import UNLIMITED
from evaluators.plant.topology import deadlock_cycle
from evaluators.result import Evaluation, Settings
from optimizer import wording
from optimizer.pipeline.exploration import Exploration
from optimizer.pipeline.refinement import Refinement
from optimizer.pipeline.request import Request
from optimizer.pipeline.validation import (
    FRONT,
    TODAY,
    reaches,
    validate,
    validate_answer,
    worth_of_places,
)
from optimizer.runs.result import Allocation, Ceiling, Run, Validation
from optimizer.search.front import nondominated, spread

_VALIDATED_POINTS = 10


def record(request: Request, explored: Exploration, refined: Refinement) -> Run:
    model, clock = request.model, explored.task.clock
    design, result = validate_answer(request, refined)
    recommended = _allocation(request, explored, design, result)
    warnings = [*model.warnings, *result.warnings]

    clock.begin("Validating the front", 1.0)
    baseline = None
    if model.has_baseline:
        try:
            today = result
            if not np.array_equal(model.today, design):
                today = validate(request, model.today, clock, TODAY)
            baseline = _allocation(request, explored, model.today, today)
        except DesignError as error:
            warnings.append(f"Today's design was left out: {error}")
    space = refined.task.space
    if baseline and not np.array_equal(space.design(space.point(model.today)), model.today):
        warnings.append("Today's design is off the bounds or steps, so it was no candidate.")
    worth, worth_method = worth_of_places(request, explored, design, result)
    front = _front(request, explored, recommended)

    proven_on = (
        "exact"
        if refined.proven and np.array_equal(refined.task.space.design(refined.point), design)
        else None
    )
    if proven_on is None and explored.enumerated and not explored.task.estimator.noisy:
        unchanged = np.array_equal(explored.task.space.design(explored.choice), design)
        proven_on = explored.task.estimator.method if unchanged else None
    top = ceiling(model.plant)
    return Run(
        run=None,
        name=model.name,
        time_unit=model.time_unit,
        goal=request.goal,
        method=explored.method.method,
        method_reason=explored.method.reason,
        front_method=explored.task.estimator.method,
        search=explored.search,
        search_reason=explored.search_reason,
        refined_on=refined.task.estimator.method,
        refinement_finished=refined.finished or refined.proven,
        proven_on=proven_on,
        seed=request.seed,
        warnings=tuple(
            dict.fromkeys([*warnings, *_warnings(request, explored, refined, design, result)])
        ),
        assumptions=model.assumptions,
        front=front,
        recommended=recommended,
        baseline=baseline,
        ceiling=Ceiling(top.throughput, model.plant.stations[top.station].name, top.by_arrivals),
        bottleneck=bottleneck(model.plant, result),
        stations=result.stations,
        worth=worth,
        worth_method=worth_method,
        versions=versions(),
    )


def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in ("bufopt", "numba", "numpy", "scipy", "optuna"):
        try:
            found[package] = version(package)
        except PackageNotFoundError:
            found[package] = "not installed"
    return found


def _allocation(
    request: Request, explored: Exploration, design: Design, result: Evaluation | None
) -> Allocation:
    """A design that the search method cannot measure carries its validation's figures."""
    model, plant = request.model, request.model.plant
    try:
        estimates = explored.task.estimator.measure([design]).means()[0].tolist()
    except MethodError:
        estimates = [math.nan] * 4
    throughput, wip, lead_time, holding_cost = estimates
    if result and math.isnan(throughput):
        throughput, wip, lead_time = result.throughput, result.wip, result.lead_time
    cost, profit = model.cost(design), None
    if request.goal.part_value is not None:
        if result:
            parts = [station.mean_parts or 0.0 for station in result.stations]
            holding_cost = float(np.dot(parts, model.holding_costs))
        earned = request.goal.part_value * (result.throughput if result else throughput)
        profit = earned - holding_cost - cost
    sizes = zip(plant.buffers, plant.places(design).tolist(), strict=True)
    return Allocation(
        buffers={buffer.name: size for buffer, size in sizes if size < UNLIMITED},
        population=plant.population(design) if plant.closed else None,
        places=model.places(design),
        cost=cost,
        throughput=min(throughput, ceiling(plant).throughput),
        wip=wip,
        lead_time=lead_time if lead_time is not None and math.isfinite(lead_time) else None,
        can_deadlock=not plant.before_service and deadlock_cycle(plant, design) is not None,
        profit=profit,
        validation=None if result is None else Validation.of(result),
    )


def _front(
    request: Request, explored: Exploration, recommended: Allocation
) -> tuple[Allocation, ...]:
    """The search's front, with the recommendation in place of the points that it outdoes.

    With holding costs or limits on WIP, the best design need not lie on this front at all.
    """
    goal, task = request.goal, explored.task
    designs: list[Design | None] = [task.space.design(point) for point in explored.front]
    front = [
        _allocation(request, explored, design, None) for design in designs if design is not None
    ]
    outdoing = [
        each.cost <= recommended.cost * (1 + 1e-9)
        and (
            each.cost >= recommended.cost * (1 - 1e-9) or each.throughput >= recommended.throughput
        )
        for each in front
    ]
    keeps_limits = (recommended.wip or 0) <= (goal.max_wip or math.inf) and (
        recommended.lead_time or 0
    ) <= (goal.max_lead_time or math.inf)
    weighs_wip = task.objective.limits_flow or (
        goal.part_value and any(request.model.holding_costs)
    )
    if not front or (keeps_limits and not (weighs_wip and sum(outdoing) > 1)):
        kept = [at for at, outdoes in enumerate(outdoing) if not outdoes]
        front = [recommended, *(front[at] for at in kept)]
        designs = [None, *(designs[at] for at in kept)]
    costs, throughputs = np.array([(each.cost, each.throughput) for each in front]).T
    order = nondominated(costs, throughputs).tolist()

    chosen = [order[at] for at in spread(len(order), _VALIDATED_POINTS)]
    for done, at in enumerate(chosen, 1):
        if (design := designs[at]) is not None and not task.clock.expired():
            try:
                result = validate(request, design, task.clock, FRONT)
            except DesignError:
                continue
            front[at] = _allocation(request, explored, design, result)
        task.clock.report(done / len(chosen))
    return tuple(front[at] for at in order)


def _warnings(
    request: Request, explored: Exploration, refined: Refinement, design: Design, result: Evaluation
) -> Iterator[str]:
    goal, model, method = request.goal, request.model, explored.task.estimator.method
    if not len(explored.task.space):
        yield "There was nothing to choose: every buffer is pinned or unlimited."
    if explored.task.clock.cut_short:
        yield "The time limit cut the run short: this is the best design found so far."
    if goal.target is not None and not reaches(result, goal.target):
        target = wording.rate(goal.target, model.time_unit)
        yield f"Validation does not confirm that this design reaches the target of {target}."
    for what, value, limit in (
        ("WIP", result.wip, goal.max_wip),
        ("lead time", result.lead_time, goal.max_lead_time),
    ):
        if value and limit is not None and value > limit * (1 + 1e-6):
            yield f"The validated {what} is {wording.number(value)}, over its limit of {limit:g}."
    if method in methods.DECOMPOSITIONS and not methods.objection(method, model.plant, design):
        try:
            estimate = methods.module_of(method).evaluate(model.plant, design, Settings())
        except (DesignError, MethodError):
            return
        yield from (f"About the estimates: {warning}" for warning in estimate.warnings)
