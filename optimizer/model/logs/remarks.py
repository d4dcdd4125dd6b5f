"""What a fitted model cannot know, and what it rests on, in words."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from optimizer.model.faults import listed
from optimizer.model.logs.histories import Basis
from optimizer.model.logs.result import Fit
from optimizer.model.logs.stations import FittedStation, machine_count
from optimizer.model.logs.timestamps import HOUR
from optimizer.model.quantities import SECONDS
from optimizer.model.values import SCRAP

STAND_IN_CYCLE = 60
"""In seconds, so that a model without cycle times runs at all."""

# With fewer, the downtime is known to no better than a quarter of itself.
_FEW_STOPS = 30
# Twice the error that a fit is built for.
_LARGE_MISS = 0.03


def lacks_cycle(row: Mapping[str, Any]) -> bool:
    entries = [row, *(row["machines"] if isinstance(row.get("machines"), list) else ())]
    return all((entry or {}).keys().isdisjoint({"cycle_time", "rate"}) for entry in entries)


def guesses(
    skeleton: Mapping[str, Any], fitted: Sequence[FittedStation], has_routes: bool
) -> list[str]:
    """What the model needs and the log does not show. These stay in the model, as its `caveats`."""
    timed = {each.name for each in fitted if each.cycle}
    rows = skeleton["stations"]
    found = []
    if names := [row["name"] for row in rows if lacks_cycle(row) and row["name"] not in timed]:
        found.append(
            f"The log shows no cycle time for {listed(names, 6)}, so {STAND_IN_CYCLE} s stands in. "
            "Type the real ones, then delete this caveat."
        )
    if not has_routes and len(rows) > 1:
        found.append(
            "The log shows neither routes nor buffers, so the stations stand in one line, in the "
            "order of their names. Put them right, then delete this caveat."
        )
    return found


def doubts(fit: Fit, given: Mapping[str, Mapping[str, Any]], follows_parts: bool) -> Iterator[str]:
    def named(chosen: Any) -> str:
        names = [each.name for each in fit.stations if chosen(each)]
        return listed(names) if names else ""

    if names := named(_working_time_is_assumed):
        yield (
            f"The log does not show working time, so it is assumed that {names} worked whenever "
            "not stopped. A machine that was often starved or blocked fails more often than this. "
            "For one that fails while it waits too, set 'failure_clock: elapsed'."
        )
    if names := named(lambda each: each.working_share < 1):
        yield (
            f"The log does not show working time, so that of {names} is assumed to be what the "
            "model gives with today's buffers."
        )
    if names := named(lambda each: not each.modes):
        yield f"The log shows no stop of {names}."
    if missing := [name for name in given if name not in {each.name for each in fit.stations}]:
        yield f"The log has no rows for {listed(missing)}, so the model's values stay."
    if names := named(lambda each: 0 < len(each.stop_lengths) < _FEW_STOPS):
        yield (
            f"The figures of {names} rest on fewer than {_FEW_STOPS} stops. With --target, "
            "optimize shows what that does to the chance of reaching a target."
        )
    if names := named(_has_an_outlier):
        longest = max(each.stop_lengths.max() for each in filter(_has_an_outlier, fit.stations))
        yield (
            f"A single stop, of up to {longest / HOUR:,.1f} h, is over a quarter of the downtime "
            f"of {names}. If that was a shutdown or a late entry, leave it out with --longest-stop."
        )
    if names := named(lambda each: each.stop_lengths.sum() > each.scheduled / 2):
        yield (
            f"Over half of the time of {names} is downtime. Check that all those rows are stops: "
            "--working, --idle and --ignore name those that are not."
        )
    for station in fit.stations if given else ():
        yield from _against_the_model(station, given[station.name], fit)
    if follows_parts and not given:
        yield "Each buffer is the least that held the parts seen waiting. Check their sizes."
        rows = fit.model.document["stations"]
        if losing := [row["name"] for row in rows if SCRAP in _as_shares(row.get("next"))]:
            yield f"Parts that are last seen at {listed(losing)} are taken as scrap."
    if fit.miss is not None and abs(fit.miss) > _LARGE_MISS:
        yield (
            f"The model makes {abs(fit.miss):.1%} {'more' if fit.miss > 0 else 'less'} than the "
            "log shows. Check its buffers and routes, and whether the line was short of orders, "
            "material or people."
        )


def _as_shares(value: object) -> Mapping[str, float]:
    return value if isinstance(value, dict) else {}


def _working_time_is_assumed(station: FittedStation) -> bool:
    by_work = any(not mode.is_elapsed for mode in station.modes)
    return by_work and station.basis is Basis.ASSUMED and station.working_share == 1


def _has_an_outlier(station: FittedStation) -> bool:
    lengths = station.stop_lengths
    return len(lengths) >= _FEW_STOPS and lengths.max() > max(lengths.sum() / 4, 4 * HOUR)


def _against_the_model(station: FittedStation, row: Mapping[str, Any], fit: Fit) -> Iterator[str]:
    name = repr(station.name)
    count, seen = machine_count(row), len(station.machines)
    if count > 1 and seen == 1 and station.basis is not Basis.SHOWN:
        yield f"The stops under {name} are taken as those of all its {count} machines together."
    elif count != seen > 1:
        yield f"The log has {seen} machines for {name}, and the model {count}, which stays."
    own = next(each for each in fit.model.plant.stations if each.name == station.name)
    in_model = own.machine.cycle_times[0].mean * SECONDS[fit.model.time_unit or "s"]
    cycle = station.cycle
    if cycle and not cycle.family and abs(cycle.mean * own.batch / in_model - 1) > 2 * _LARGE_MISS:
        yield (
            f"By the log's count, {name} takes {cycle.mean:.4g} s a part. The model's cycle time "
            f"of {in_model:.4g} s stays."
        )
