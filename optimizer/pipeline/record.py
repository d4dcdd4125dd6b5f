"""The last stage of `optimize`: validating the designs, and putting the run together."""

import platform
from dataclasses import replace
from importlib.metadata import PackageNotFoundError, version

import numpy as np

from evaluators.bottleneck import bottleneck
from evaluators.errors import DesignError
from evaluators.plant.bounds import ceiling
from evaluators.plant.definition import Design
from evaluators.plant.stability import check_design
from evaluators.result import Evaluation
from optimizer.pipeline import payback, validation, warnings
from optimizer.pipeline.allocations import allocation, changes
from optimizer.pipeline.chance import uncertainty
from optimizer.pipeline.exploration import Exploration
from optimizer.pipeline.outlook import outlook
from optimizer.pipeline.refinement import Refinement
from optimizer.pipeline.request import Request, Stage
from optimizer.pipeline.shift_output import shift_output
from optimizer.pipeline.validation import validate_answer, validate_beside
from optimizer.pipeline.worth import worth_of_places
from optimizer.runs.result import Allocation, Ceiling, Run
from optimizer.search.front import nondominated, spread
from optimizer.search.objective import NEGLIGIBLE

# Enough to draw the front through: the most, and the fewest where simulation is slow.
_MOST_VALIDATED, _FEWEST_VALIDATED = 10, 6


def record(request: Request, explored: Exploration, refined: Refinement) -> Run:
    model, goal, searched = request.model, request.goal, explored.task
    seed = request.entropy(Stage.OUTPUT)
    answer = design, result = validate_answer(request, refined)
    searched.clock.begin("Validating the front", 1.0)
    designs = [design, model.today][: 1 + model.has_baseline]
    compared = validate_beside(request, searched.clock, answer, designs, validation.TODAY)
    recommended = allocation(request, searched.estimator, design, compared[0])
    today = compared[1] if model.has_baseline else None
    baseline = today and allocation(request, searched.estimator, model.today, today)
    plant, doubt = model.plant_for(design), None
    if goal.target is not None and (
        doubt := uncertainty(plant, design, request.entropy(Stage.CHANCE))
    ):
        recommended = replace(recommended, chance=doubt.chance(result.throughput, goal.target))
    front = _front(request, explored, answer, recommended, baseline)
    worth, worth_method = worth_of_places(request, searched, design, result)

    lowest = model.describe(model.today)["buffers"], model.cost(model.today)
    standing = baseline or next((at for at in front if (at.buffers, at.cost) == lowest), None)
    potential, lever = outlook(request, standing, searched.clock)
    output = {
        name: shift_output(model, sizes, found.validation.throughput, goal.demand, seed)
        for name, sizes, found in (
            ("recommended", design, recommended),
            ("baseline", model.today, baseline),
        )
        if found and found.validation and (goal.demand or not searched.clock.expired())
    }

    def with_payback(each: Allocation) -> Allocation:
        return payback.with_payback(model, goal, each, baseline)

    doubts = tuple(dict.fromkeys(warnings.doubts(request, explored, design, result)))
    if model.has_baseline and today is None:
        doubts += (f"Today's design was left out: {_why_not_today(request)}",)
    remarks = warnings.remarks(request, explored, design)
    top = ceiling(plant)
    return Run(
        run=None,
        name=model.name,
        time_unit=model.time_unit,
        goal=goal,
        method=explored.method.method,
        method_reason=explored.method.reason,
        front_method=searched.estimator.method,
        search=explored.search,
        search_reason=explored.search_reason,
        refined_on=refined.task.estimator.method,
        refinement_finished=refined.best.finished or refined.proven,
        proven_on=_proven_on(explored, refined, design),
        seed=request.seed,
        warnings=tuple(dict.fromkeys([*model.warnings, *doubts, *remarks])),
        assumptions=model.assumptions,
        front=tuple(map(with_payback, front)),
        recommended=with_payback(recommended),
        baseline=baseline,
        ceiling=Ceiling(
            top.throughput, plant.stations[top.station].name, top.by_arrivals, top.cause
        ),
        bottleneck=bottleneck(plant, result),
        stations=result.stations,
        worth=worth,
        worth_method=worth_method,
        versions=versions(),
        currency=model.currency or None,
        doubts=doubts,
        gain=today and today.gain,
        changes=changes(model, design),
        unspent=warnings.unspent(request, explored, refined),
        hours_per_year=payback.hours_per_year(model, goal),
        buffer_potential=potential,
        best_lever=lever,
        output=output if any(output.values()) else None,
        uncertainty=doubt.shares if doubt else None,
        model=model,
    )


def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in ("bufopt", "numba", "numpy", "scipy", "optuna"):
        try:
            found[package] = version(package)
        except PackageNotFoundError:
            found[package] = "not installed"
    return found


def _why_not_today(request: Request) -> str:
    try:
        check_design(request.model.plant_for(request.model.today), request.model.today)
    except DesignError as error:
        return str(error)
    return "it deadlocks, or a queue in it grows for ever. `bufopt evaluate` says where."


def _proven_on(explored: Exploration, refined: Refinement, design: Design) -> str | None:
    if refined.proven and np.array_equal(refined.design, design):
        return "exact"
    estimator = explored.task.estimator
    unchanged = np.array_equal(explored.choice, design)
    return estimator.method if explored.enumerated and unchanged and not estimator.noisy else None


def _front(
    request: Request,
    explored: Exploration,
    answer: tuple[Design, Evaluation],
    recommended: Allocation,
    baseline: Allocation | None,
) -> list[Allocation]:
    """The search's front, with the recommendation in place of the points that it outdoes.

    With holding costs or limits on WIP, the best design need not lie on this front at all.
    """
    task, estimator = explored.task, explored.task.estimator
    front = [(design, allocation(request, estimator, design)) for design in explored.front]
    kept = [each for each in front if not _is_outdone(each[1], recommended)]
    estimates = (recommended.wip or 0, recommended.lead_time or 0)
    keeps_limits = all(estimates[at - 1] <= limit for at, limit in task.objective.flow_limits())
    is_apart = task.objective.weighs_wip(task.space) and len(front) - len(kept) > 1
    if not front or (keeps_limits and not is_apart):
        front = [(answer[0], recommended), *kept]
    costs, throughputs = np.array([(each.cost, each.throughput) for _, each in front]).T
    front = [front[at] for at in nondominated(costs, throughputs)]

    for at, (design, _) in enumerate(front):
        if baseline and np.array_equal(design, request.model.today):
            front[at] = design, baseline
    count = validation.affordable_count(request, answer[0], validation.FRONT)
    count = min(max(count, _FEWEST_VALIDATED), _MOST_VALIDATED)
    chosen = [at for at in spread(len(front), count) if not front[at][1].validation]
    if chosen and not task.clock.expired():
        designs = [front[at][0] for at in chosen]
        compared = validate_beside(request, task.clock, answer, designs, validation.FRONT)
        for at, design, found in zip(chosen, designs, compared, strict=True):
            front[at] = design, allocation(request, estimator, design, found)
    return _without_falls([each for _, each in front], recommended)


def _is_outdone(point: Allocation, recommended: Allocation) -> bool:
    """At the same cost, or cheaper with an estimate that the refinement did not bear out."""
    if point.cost > recommended.cost * (1 + NEGLIGIBLE):
        return False
    same_cost = point.cost >= recommended.cost * (1 - NEGLIGIBLE)
    return same_cost or point.throughput >= recommended.throughput


def _without_falls(front: list[Allocation], recommended: Allocation) -> list[Allocation]:
    """A point that validates below a cheaper one is not on the front, whatever its estimate."""
    kept, best = [], 0.0
    for each in front:
        if each is recommended or not each.validation or each.validation.throughput >= best:
            kept.append(each)
            best = max(best, each.validation.throughput if each.validation else 0.0)
    return kept
