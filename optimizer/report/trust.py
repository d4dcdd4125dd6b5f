"""How the answer was reached and what it assumes, in words."""

from evaluators.plant.definition import Plant
from optimizer import wording
from optimizer.report.assumptions import rules_of
from optimizer.report.designs import best_figures, estimate_method
from optimizer.runs.result import Run


def method_name(method: str) -> str:
    names = {"exact": "the exact Markov chain", "simulation": "simulation"}
    return names.get(method, f"the approximation “{method}”")


def ceiling_cause(run: Run) -> str:
    return f"{'the arrivals at ' * run.ceiling.by_arrivals}{run.ceiling.station}"


def methods(run: Run) -> list[tuple[str, str]]:
    best, figures = run.recommended, best_figures(run, run.recommended)
    estimates = f"By {method_name(run.method)}, since {run.method_reason}."
    if run.front_method != run.method:
        estimates += f" The front was then measured by {method_name(run.front_method)}."
    validation = f"By {method_name(figures.method)}"
    if figures.method == "simulation":
        validation += ", on random numbers that the search never saw"
    validation += "."
    if estimate_method(run, best) != "exact" or figures.method != "exact":
        estimate = wording.rate(best.throughput, run.time_unit)
        off_by = wording.off_by(best.throughput, figures.throughput)
        validation += f" The estimate for the recommended design, {estimate}, is {off_by}."
    refinement = f"Designs near the answer were compared by {method_name(run.refined_on)}."
    if not run.refinement_finished:
        refinement += " Its work or time ran out, so a slightly better design may lie nearby."
    standing = "The best design found. It is not proven best."
    if run.proven_on == "exact":
        standing = f"Proven best, on {method_name(run.proven_on)}."
    elif run.proven_on:
        standing = f"The best of all designs by {method_name(run.proven_on)}, but only by that."
    return [
        ("Estimates", estimates),
        ("Search", f"{run.search.capitalize()}, since {run.search_reason}."),
        ("Refinement", refinement),
        ("Validation", validation),
        ("Standing", standing),
    ]


def assumptions(run: Run, plant: Plant) -> list[str]:
    """The defaults that were taken, and then the rules that bear on this plant."""
    rules = [*run.assumptions, *rules_of(plant)]
    if run.goal.part_value is not None:
        rules.append(f"For profit, costs are read per {run.time_unit or 'time unit'}.")
    return rules
