"""The stations of a fitted model: which machines each has, and the keys that the log gives it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from evaluators.arrays import Floats
from optimizer.model.faults import ModelError, listed, shown, suggestion
from optimizer.model.logs.distributions import FEWEST_FOR_A_SPREAD, Fitted, fit_times
from optimizer.model.logs.histories import Basis, History
from optimizer.model.logs.routes import Flow, stem_of
from optimizer.model.logs.stops import Mode
from optimizer.model.logs.timestamps import MINUTE
from optimizer.model.plant.times import CYCLE, REPAIR, UPTIME, TimeKeys
from optimizer.model.schema import FAILURE_KEYS, STOP_DETAILS, Entries
from optimizer.model.values import EXIT, SCRAP, parse_machines

_STOP_KEYS = (*FAILURE_KEYS, *STOP_DETAILS, "stops")
# Parallel machines whose cycles differ by less are taken as equal.
_EQUAL_CYCLES = 0.02


@dataclass(frozen=True)
class FittedStation:
    """Times are in seconds."""

    name: str
    machines: tuple[str, ...]
    """Their names in the log."""
    histories: tuple[History, ...]
    modes: tuple[Mode, ...] = ()
    working_share: float = 1.0
    """Of the time that the histories take as working, where the model shows it to be less."""

    @property
    def basis(self) -> Basis:
        return max((each.basis for each in self.histories), key=list(Basis).index)

    @property
    def stop_lengths(self) -> Floats:
        return np.concatenate([each.stops.lengths for each in self.histories])

    @property
    def scheduled(self) -> float:
        """Summed over its machines."""
        return sum(each.scheduled.total for each in self.histories)

    @property
    def working(self) -> float:
        return self.working_share * sum(each.working.total for each in self.histories)

    @property
    def parts(self) -> float:
        return sum(each.parts for each in self.histories)

    @property
    def cycle(self) -> Fitted | None:
        """From the parts' own cycles, or else from their count; then its spread is not known."""
        times = np.concatenate([each.cycle_times for each in self.histories])
        if len(times):
            return _cycle(times)
        return Fitted("", self.working / self.parts, 0.0) if self.parts > 0 else None


def stations_in(
    model_rows: Sequence[Entries], machines: Sequence[str], given: Mapping[str, str]
) -> dict[str, str]:
    """The model's station for each machine of the log that has one."""
    names = [str(row["name"]) for row in model_rows]
    by_key = {_key(name): name for name in names}
    parallel = {_key(str(row["name"])) for row in model_rows if machine_count(row) > 1}
    for station in given.values():
        if station not in names:
            cure = suggestion(station, names)
            raise ModelError(f"--station: the model has no station {shown(station)}. {cure}")
    found = {}
    for machine in machines:
        key = _key(stem_of(machine)) if _key(stem_of(machine)) in parallel else None
        match = machine if machine in names else by_key.get(_key(machine)) or by_key.get(key or "")
        if match := given.get(machine, match):
            found[machine] = match
    if not found and len(names) == len(machines) == 1:
        return {machines[0]: names[0]}
    if not found:
        raise ModelError(
            f"the model has no station for {listed(machines)}. Say which of {listed(names)} the "
            f'log is about, like --station "{machines[0]}={names[0]}".'
        )
    return found


def machine_count(row: Mapping[str, Any]) -> int:
    machines = parse_machines(row.get("machines") or 1)
    return len(machines) if isinstance(machines, list) else machines


def filled_in(row: Mapping[str, Any], station: FittedStation, unit: float) -> Entries:
    """The row with what the log shows in place of its own values. `unit` is in seconds."""
    cycle, new = station.cycle, {}
    has_speed = not row.keys().isdisjoint({"cycle_time", "rate"})
    is_plain = not any(isinstance(row.get(key), dict | list) for key in ("cycle_time", "rate"))
    replaced = list(_STOP_KEYS if station.modes else ())
    # A count may be of other things than parts, and a cycle in the log includes its set-up.
    if cycle and (not has_speed or (cycle.family and is_plain and not row.get("setup_time"))):
        new = _time_keys(cycle, CYCLE, unit)
        replaced += [*CYCLE, "rate"] if cycle.family else []
    entries = [_stop_keys(mode, unit) for mode in station.modes]
    if entries and "name" not in entries[0] and "every_parts" not in entries[0]:
        new |= entries.pop(0)
    filled = {key: value for key, value in row.items() if key not in replaced}
    filled |= new | ({"stops": entries} if entries else {})
    if isinstance(listing := row.get("machines"), list):
        filled["machines"] = [
            {key: value for key, value in (each or {}).items() if key not in replaced}
            for each in listing
        ]
    if "cycle_time" in new and machine_count(row) == len(station.histories) > 1:
        own = [each.cycle_times for each in station.histories]
        if all(map(len, own)) and all(each.is_whole for each in station.histories):
            means = np.array([each.mean() for each in own])
            noise = max(3 * each.std() / np.sqrt(len(each)) for each in own)
            if np.ptp(means) > max(_EQUAL_CYCLES * means.mean(), noise):
                filled["machines"] = [_time_keys(_cycle(each), CYCLE, unit) for each in own]
                filled.pop("distribution", None)
    return filled


def new_rows(stations: Sequence[FittedStation], flow: Flow | None) -> list[Entries]:
    """The stations as the log arranges them, as yet without their times."""
    names = [station.name for station in stations]
    counts = {
        station.name: sum(each.is_whole or each.parts > 0 for each in station.histories) or 1
        for station in stations
    }
    rows = []
    for at, station in enumerate(stations):
        row: Entries = {"name": station.name}
        row |= {"machines": counts[station.name]} if counts[station.name] > 1 else {}
        row |= {"batch": station.histories[0].batch} if station.histories[0].batch > 1 else {}
        if flow:
            feeders = [each for each in stations if station.name in flow.shares.get(each.name, ())]
            if feeders:
                # Each feeder's machines can hold finished parts too.
                held = sum(counts[each.name] * each.histories[0].batch for each in feeders)
                held += station.histories[0].batch - 1
                row["buffer"] = max(flow.most_waiting[station.name] - held, 0)
            shares = _summing_to_one(flow.shares.get(station.name, {EXIT: 1.0}))
            if list(shares) != [[*names, EXIT][at + 1]]:
                row["next"] = shares if len(shares) > 1 else next(iter(shares))
        rows.append(row)
    return rows


def safe_name(name: str) -> str:
    return name.title() if name in (EXIT, SCRAP) else name


def in_natural_order(names: Sequence[str]) -> list[str]:
    """With "Op 20" before "Op 100"."""
    return sorted(names, key=lambda name: re.sub("[0-9]+", lambda n: n[0].zfill(12), name.lower()))


def _cycle(times: Floats) -> Fitted:
    """Times that are cut to whole seconds or minutes vary, even where the machine does not."""
    mean = float(times.mean())
    tick = next(
        (each for each in (MINUTE, 1) if np.allclose(times, each * np.round(times / each))), 0
    )
    # A cycle in one piece is off by less than a tick, and one that a stop splits by less than two.
    if tick and np.ptp(np.quantile(times, [0.01, 0.99])) <= 2 * tick and times.std() < tick * 0.6:
        return Fitted("constant", mean, 0.0)
    if len(times) < FEWEST_FOR_A_SPREAD:
        return Fitted("", mean, 0.0)
    # Each of the two timestamps adds a variance of tick²/12.
    real = np.sqrt(max(1 - tick**2 / 6 / max(times.var(), 1e-300), 0))
    return fit_times(mean + (times - mean) * real)


def _stop_keys(mode: Mode, unit: float) -> Entries:
    keys: Entries = {"name": mode.name} if mode.name else {}
    if mode.every_parts:
        keys["every_parts"] = mode.every_parts
    else:
        keys |= _time_keys(mode.uptime, UPTIME, unit)
    keys |= _time_keys(mode.repair, REPAIR, unit)
    return (
        keys
        | ({"failure_clock": "elapsed"} if mode.is_elapsed else {})
        | {"observed": mode.observed}
    )


def _time_keys(time: Fitted, names: TimeKeys, unit: float) -> Entries:
    keys: Entries = {names.mean: _rounded(time.mean / unit, 4)}
    if time.family and (names is CYCLE or time.family != "exponential"):
        keys[names.cv] = _rounded(time.cv, 3)
    if time.family in ("gamma", "lognormal", "weibull"):
        keys[names.distribution] = time.family
    return keys


def _rounded(number: float, digits: int) -> float:
    rounded = float(f"{number:.{digits}g}")
    return int(rounded) if rounded.is_integer() else rounded


def _summing_to_one(shares: Mapping[str, float]) -> dict[str, float]:
    largest, *others = sorted(shares, key=shares.__getitem__, reverse=True)
    rounded = {name: round(shares[name], 4) for name in others}
    return {largest: round(1 - sum(rounded.values()), 4), **rounded}


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())
