"""A design as a run shows it: its decisions by name, its estimates, and what it costs and earns."""

import math

import numpy as np

from evaluators.errors import MethodError
from evaluators.plant.bounds import ceiling
from evaluators.plant.definition import Design
from evaluators.plant.stations import UNLIMITED
from evaluators.plant.topology import deadlock_cycle
from optimizer.model import Model
from optimizer.pipeline.request import Request
from optimizer.pipeline.validation import Compared
from optimizer.runs.result import Allocation, Change
from optimizer.search.estimator import Estimator


def allocation(
    request: Request, searched: Estimator, design: Design, validated: Compared | None = None
) -> Allocation:
    """A design that the search method cannot measure carries its validation's figures."""
    model, plant = request.model, request.model.plant_for(design)
    try:
        throughput, wip, lead_time, holding_cost = searched.measure([design]).means()[0].tolist()
    except MethodError:
        throughput = wip = lead_time = holding_cost = math.nan
    found = validated.validation if validated else None
    if found and math.isnan(throughput):
        throughput, wip, lead_time = found.throughput, found.wip, found.lead_time
    cost, profit = model.cost(design), None
    if request.goal.part_value is not None:
        earned = request.goal.part_value * (found.throughput if found else throughput)
        profit = earned - (validated.holding_cost if validated else holding_cost) - cost
    named = model.describe(design)
    named["upgrades"] = {station: tuple(bought) for station, bought in named["upgrades"].items()}
    return Allocation(
        **named,
        places=model.places(design),
        cost=cost,
        new_cost=model.cost(np.maximum(design, model.today)) - model.cost(model.today),
        throughput=min(throughput, ceiling(plant).throughput),
        wip=wip,
        lead_time=lead_time if lead_time is not None and math.isfinite(lead_time) else None,
        can_deadlock=not plant.before_service and deadlock_cycle(plant, design) is not None,
        profit=profit,
        validation=found,
    )


def changes(model: Model, design: Design) -> tuple[Change, ...]:
    """From today's design, dearest first."""
    found = [
        Change(
            str(decision.kind),
            decision.target,
            decision.upgrade or None,
            today,
            value,
            max(decision.cost(value) - decision.cost(today), 0.0),
        )
        for decision, today, value in zip(
            model.decisions, model.today.tolist(), design.tolist(), strict=True
        )
        if value != today and today < UNLIMITED
    ]
    return tuple(sorted(found, key=lambda each: -each.cost))
