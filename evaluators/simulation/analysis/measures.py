"""From the totals of a simulation's replications to its evaluation."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from evaluators.arrays import Floats
from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import UNLIMITED, Routing
from evaluators.result import Evaluation, Settings, assemble, occupancy_offsets
from evaluators.simulation.replication import Detail, DetailedReplication, Totals


def summed_detail(runs: Sequence[DetailedReplication]) -> Detail:
    return Detail._make(map(sum, zip(*(run.detail() for run in runs), strict=True)))


def measures(
    plant: Plant,
    design: Design,
    settings: Settings,
    runs: Sequence[DetailedReplication],
    before: Detail,
    batches: Totals,
    corrected: Totals,
) -> Evaluation:
    """`before` is the detail at the end of the warm-up, and `batches` are what followed it.
    `corrected` are those with their control variates, which set the level of all flows."""
    whole = summed_detail(runs)
    measured = whole.since(before)
    clock = float(batches.clock.sum())
    times = np.array([measured.processing_time, measured.blocked_time, measured.starved_time])
    times[2, times.sum(axis=0) == 0] = 1.0  # A station that no part reached was starved.
    processing, blocked, _ = np.maximum(times, 0) / np.maximum(times, 0).sum(axis=0)
    down = np.minimum(measured.repair_time / times.sum(axis=0), processing)

    mean_parts = batches.part_time.sum(axis=(0, 1, 2)) / clock
    occupancy = _occupancy(plant, design, measured.time_with_parts) if settings.detail else None
    for index, shares in enumerate(occupancy or ()):
        if shares is not None:
            mean_parts[index] = shares @ np.arange(len(shares))

    throughput = max(float(corrected.output.sum()), 0.0) / clock
    exits = measured.finished[0] if plant.closed else measured.finished @ plant.column("exit_share")
    result = assemble(
        "simulation",
        plant,
        design,
        measured.finished * (throughput / exits if throughput * exits else 1 / clock),
        mean_parts=mean_parts,
        occupancy=occupancy,
        busy=processing - down,
        down=down,
        blocked=blocked,
        deadlock_rate=measured.deadlocks / clock,
        extras={} if plant.closed or not settings.detail else _counts(runs, whole, settings.seed),
    )
    if any(each.assembles or each.routing is Routing.DISASSEMBLY for each in plant.stations):
        result = replace(result, lead_time=float(batches.flow_time.sum() / corrected.entered.sum()))
    mix = measured.by_product / (measured.by_product.sum() or 1.0)
    by_product = {each.name: throughput * float(mix[at]) for at, each in enumerate(plant.products)}
    return replace(result, throughput=throughput, throughput_by_product=by_product or None)


def _occupancy(plant: Plant, design: Design, time_with_parts: Floats) -> list[Floats | None]:
    offsets, places = occupancy_offsets(plant, design), plant.station_places(design)
    occupancy: list[Floats | None] = []
    # Where it is kept as differences, rounding leaves specks on levels that were never met.
    time_with_parts = np.where(time_with_parts > 1e-11 * time_with_parts.max(), time_with_parts, 0)
    for index, times in enumerate(np.split(time_with_parts, offsets[1:-1])):
        if plant.is_source[index] and plant.stations[index].most_parts_on_a_machine == 1:
            times[-1] = 1.0
            times[:-1] = 0.0
        open_ended = max(places[index], plant.machines[index]) >= UNLIMITED and not plant.closed
        if times.sum() == 0 or (open_ended and times[-1] > 0):
            occupancy.append(None)
        else:
            occupancy.append((np.trim_zeros(times, "b") if open_ended else times) / times.sum())
    return occupancy


def _counts(
    runs: Sequence[DetailedReplication], whole: Detail, seed: tuple[int, ...]
) -> dict[str, int]:
    """Over all replications, warm-up included. Poisson arrivals at a full station change nothing,
    so they are not simulated one by one: their number is drawn here."""
    lost = whole.lost + int(np.random.default_rng(seed).poisson(max(whole.expected_lost, 0.0)))
    return {
        "came": whole.admitted + lost,
        "finished": sum(int(run.totals().output[0]) for run in runs),
        "scrapped": whole.scrapped,
        "lost": lost,
        "inside": whole.inside,
        **({"gained": whole.gained} if whole.gained else {}),
    }
