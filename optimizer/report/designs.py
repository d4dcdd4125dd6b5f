"""A run read back from its JSON, and its designs with the best figures known of each."""

from functools import cache
from typing import Any, Literal, NamedTuple

from pydantic import TypeAdapter

from evaluators.plant.definition import Design
from optimizer.model import Model
from optimizer.model.decisions import Kind
from optimizer.runs.result import Allocation, Run, Validation

Role = Literal["recommended", "today", "front"]

# What to assume for keys that older folders lack. A new field of `Run` needs a line here.
_LATER_KEYS = {"refinement_finished": True}


class Listed(NamedTuple):
    role: Role
    design: Allocation


def parse_run(stored: dict[str, Any]) -> Run:
    """Raises ValueError if a key is missing or of the wrong kind."""
    return _adapter().validate_python(_LATER_KEYS | stored)


@cache
def _adapter() -> TypeAdapter[Run]:
    return TypeAdapter(Run)


def same_design(first: Allocation, second: Allocation | None) -> bool:
    return (
        second is not None
        and first.population == second.population
        and first.buffers == second.buffers
    )


def all_designs(run: Run) -> list[Listed]:
    """The recommendation, today's design, and the rest of the front by cost."""
    listed = [Listed("recommended", run.recommended)]
    if run.baseline:
        listed.append(Listed("today", run.baseline))
    others = (each for each in run.front if not same_design(each, run.recommended))
    return listed + [Listed("front", each) for each in others]


def estimate_method(run: Run, design: Allocation) -> str:
    """A design that the search's method could not measure carries its validation's figures."""
    checked = design.validation
    if checked and (checked.throughput, checked.wip) == (design.throughput, design.wip):
        return checked.method
    return run.front_method


def best_figures(run: Run, design: Allocation) -> Validation:
    """The validation, or else the estimate."""
    return design.validation or Validation(
        run.front_method, design.throughput, None, design.wip, design.lead_time, True
    )


def estimate_error(design: Allocation) -> float | None:
    """As a share of the validated throughput."""
    checked = design.validation
    return design.throughput / checked.throughput - 1 if checked and checked.throughput else None


def design_of(model: Model, allocation: Allocation) -> Design:
    design = model.today.copy()
    for at, decision in enumerate(model.decisions):
        if decision.kind is Kind.BUFFER:
            design[at] = allocation.buffers.get(decision.target, design[at])
        elif decision.kind is Kind.POPULATION:
            design[at] = allocation.population
    return design
