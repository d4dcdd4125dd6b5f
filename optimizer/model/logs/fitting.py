"""`fit`: a model from machine logs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path, PurePath
from typing import Any

from evaluators import methods
from evaluators.errors import DesignError, MethodError
from evaluators.plant.shifts import Shift
from evaluators.result import Evaluation, Settings
from optimizer.model import limits
from optimizer.model.build import time_unit_of
from optimizer.model.definition import Model
from optimizer.model.documents import read_document
from optimizer.model.faults import ModelError, listed, shown, suggestion
from optimizer.model.load import build_model, load_model
from optimizer.model.logs import remarks, routes, stations
from optimizer.model.logs.histories import Basis, History, Hours, histories_of
from optimizer.model.logs.options import Account, Options
from optimizer.model.logs.result import Fit
from optimizer.model.logs.rows import read_rows
from optimizer.model.logs.stations import FittedStation
from optimizer.model.logs.stops import fit_stops, hold_each_other_up
from optimizer.model.plant.shifts import parse_shift
from optimizer.model.quantities import SECONDS
from optimizer.model.schema import Entries
from optimizer.model.values import name_in, parse_clock

# Well below the sampling error of any log.
_PRECISION = 0.005
# Each round leaves about a tenth of the error in the working shares.
_ROUNDS = 3
_DOCUMENTS = (".yaml", ".yml", ".toml", ".json")


def fit_logs(
    logs: Sequence[Any],
    model: Any,
    options: Options,
    seed: int,
    report: Callable[[str, float], None],
) -> Fit:
    in_workbook = any(
        isinstance(log, str | PathLike) and ".xls" in Path(log).suffix.lower() for log in logs
    )
    base, account = _base_document(model, None if in_workbook else options.sheet), Account()
    report("Reading", 0.0)
    rows = read_rows(logs, options, account)
    report("Fitting", 0.6)
    visits = routes.visits_of(rows)
    machines = stations.in_natural_order(list(rows["machine"].unique()))
    station_of = _stations_of(machines, visits, base, options, account)
    given = {str(row["name"]): row for row in base["stations"]} if base else {}
    shifts = {
        machine: _shift(text)
        for machine, name in station_of.items()
        if (text := options.shift or given.get(name, {}).get("shift") or (base or {}).get("shift"))
    }
    hours = Hours(rows, shifts, options, account)
    fitted = _fit_stations(rows, visits, station_of, given, hours, account)
    flow = routes.flow_of(visits, station_of, account if base is None else Account())
    if base is None:
        order = list(flow.shares) if flow else []
        fitted.sort(key=lambda each: order.index(each.name) if each.name in order else len(order))
        name = "log" if hasattr(logs[0], "columns") else PurePath(logs[0]).stem
        skeleton = {"name": name, "time_unit": "s", "stations": _feedable(fitted, flow)}
    else:
        skeleton = base
    settings = Settings(seed=(seed,), precision=_PRECISION, effort=0.2)
    report("Checking", 0.8)
    guessed = remarks.guesses(skeleton, fitted, has_routes=bool(base or flow))
    built = _built(skeleton, fitted, guessed)
    if base and built.has_baseline and not guessed and _were_held_up(fitted):
        for _ in range(_ROUNDS):
            fitted = _with_working_shares(fitted, built, given, settings)
            built = _built(skeleton, fitted, guessed)
    made = None if guessed else _log_throughput(built, fitted)
    result = Fit(
        model=built,
        stations=tuple(fitted),
        rows=account.rows,
        counts=dict(account.counts),
        readings=tuple(account.readings),
        log_throughput=made,
        evaluation=None if made is None else _evaluated(built, settings),
        shift=None if shifts else hours.shift,
        doubts=(),
    )
    doubts = (*guessed, *account.warnings, *remarks.doubts(result, given, flow is not None))
    return replace(result, doubts=doubts)


def _shift(text: object) -> Shift:
    try:
        return parse_shift(text, "s")
    except ModelError as error:
        raise ModelError(f"--shift: {error}") from None


def _base_document(model: Any, sheet: str | None) -> Entries | None:
    """The model's document. It may still lack the cycle times that the log is to give."""
    if model is None:
        return None
    try:
        document = dict(
            (model if isinstance(model, Model) else load_model(model, sheet=sheet)).document
        )
    except ModelError as error:
        faults = [line for line in str(error).splitlines() if not line.endswith("faults:")]
        is_table = not isinstance(model, Mapping) and Path(model).suffix not in _DOCUMENTS
        if is_table or not all("'cycle_time': missing" in line for line in faults):
            raise
        document = dict(model) if isinstance(model, Mapping) else read_document(model)
        if not isinstance(document["stations"], list):
            raise
        document["stations"] = [{**row, "name": name_in(row)} for row in document["stations"]]
    if time_unit_of(document) is None and any(
        row.get("cycle_time") or row.get("rate") for row in document["stations"]
    ):
        raise ModelError(
            "the model's times have no unit, so the log's cannot be put beside them. Set its "
            "'time_unit' to s, min, h or d."
        )
    return document | {"time_unit": time_unit_of(document) or "s"}


def _stations_of(
    machines: Sequence[str], visits: Any, base: Entries | None, options: Options, account: Account
) -> dict[str, str]:
    """By machine. Those that the model has no station for are left out."""
    given = {machine: name for machine, name in options.stations.items() if machine}
    if "" in options.stations and options.stations[""] not in machines and len(machines) == 1:
        given[machines[0]] = options.stations[""]
    elif "" in options.stations:
        given[options.stations[""]] = options.stations[""]
    for machine in given:
        if machine not in machines:
            cure = suggestion(machine, machines)
            raise ModelError(f"--station: the log has no machine {shown(machine)}. {cure}")
    if base is None:
        if len(machines) > limits.STATIONS:
            raise ModelError(
                f"the log names {len(machines):,} machines, which are too many. Check their "
                "column, and name it like --columns machine=HEADER."
            )
        found = routes.parallel_machines(visits, machines) | given
        return {machine: stations.safe_name(name) for machine, name in found.items()}
    found = stations.stations_in(base["stations"], machines, given)
    if others := [machine for machine in machines if machine not in found]:
        account.warnings.append(
            f"The model has no station for {listed(others)}, so their rows are left out. To use "
            'them, give --station "MACHINE=STATION".'
        )
    return found


def _fit_stations(
    rows: Any,
    visits: Any,
    station_of: Mapping[str, str],
    given: Mapping[str, Entries],
    hours: Hours,
    account: Account,
) -> list[FittedStation]:
    members: dict[str, list[str]] = {name: [] for name in given}
    for machine, name in station_of.items():
        members.setdefault(name, []).append(machine)
    by_machine = [each.groupby("machine", observed=True).indices for each in (rows, visits)]
    fitted = []
    for name, machines in members.items():
        count = stations.machine_count(given.get(name, {})) if len(machines) == 1 else 1
        histories: list[History] = []
        for machine in machines:
            own = rows.iloc[by_machine[0][machine]]
            scheduled = hours.scheduled(machine, own)
            own = hours.without_breaks(machine, own)
            stays = visits.iloc[by_machine[1].get(machine, [])]
            if scheduled.total > 0:
                lanes = count if count <= limits.MACHINES else 1
                histories += histories_of(own, stays, scheduled, lanes, account)
        if histories:
            found = FittedStation(name, tuple(machines), tuple(histories))
            fitted.append(_with_modes(found, given.get(name, {})))
    if not any(each.modes or each.cycle for each in fitted):
        raise ModelError(
            "the log shows neither stops nor cycles. "
            + " ".join([*account.readings, *account.counted()])
            + " Name the states or reasons that are stops with --stop."
        )
    if all(each.working <= 0 for each in fitted):
        raise ModelError("the log shows no time between stops. Give one of a longer period.")
    return fitted


def _with_modes(station: FittedStation, row: Entries) -> FittedStation:
    clock = row.get("failure_clock")
    is_elapsed = None if clock is None else parse_clock(clock) == "elapsed"
    modes = fit_stops(station.histories, is_elapsed, station.working_share)
    return replace(station, modes=tuple(modes))


def _feedable(fitted: Sequence[FittedStation], flow: routes.Flow | None) -> list[Entries]:
    """Where rework returns to the first station, a supply must stand in front of it."""
    rows = stations.new_rows(fitted, flow)
    if "buffer" not in rows[0] or not (cycle := fitted[0].cycle):
        return rows
    supply = {
        "name": f"Supply of {fitted[0].name}",
        "cycle_time": round(cycle.mean / 100, 6),
        "cv": 0,
    }
    return [supply, *rows]


def _built(skeleton: Entries, fitted: Sequence[FittedStation], guessed: Sequence[str]) -> Model:
    unit, by_name = SECONDS[skeleton["time_unit"]], {each.name: each for each in fitted}
    rows = []
    for row in skeleton["stations"]:
        found = by_name.get(row["name"])
        row = stations.filled_in(row, found, unit) if found else dict(row)
        if remarks.lacks_cycle(row):
            row["cycle_time"] = remarks.STAND_IN_CYCLE / unit
        rows.append(row)
    caveats = [*skeleton.get("caveats", ()), *guessed]
    try:
        return build_model({**skeleton, "caveats": caveats or None, "stations": rows})
    except ModelError as error:
        raise ModelError(
            f"what the log shows makes no working model. Describe the line with --model.\n{error}"
        ) from None


def _were_held_up(fitted: Sequence[FittedStation]) -> bool:
    assumed = [each.histories for each in fitted if each.basis is Basis.ASSUMED]
    return len(assumed) > 1 and hold_each_other_up(assumed)


def _with_working_shares(
    fitted: Sequence[FittedStation], model: Model, given: Mapping[str, Entries], settings: Settings
) -> list[FittedStation]:
    """Let the model say how much of its time up each machine was starved or blocked."""
    evaluation = _evaluated(model, settings)
    shares = {
        each.name: each.busy / (1 - each.down)
        for each in (evaluation.stations if evaluation else ())
        if each.busy and each.down is not None
    }
    return [
        _with_modes(replace(each, working_share=shares[each.name]), given[each.name])
        if each.basis is Basis.ASSUMED and each.name in shares
        else each
        for each in fitted
    ]


def _evaluated(model: Model, settings: Settings) -> Evaluation | None:
    try:
        return methods.evaluate(model.plant, model.today, "accurate", settings)
    except (DesignError, MethodError):
        return None


def _log_throughput(model: Model, fitted: Sequence[FittedStation]) -> float | None:
    """In the model's terms: by calendar time if it has shifts, and else by the hours worked."""
    by_name = {each.name: each for each in fitted}
    plant = model.plant
    total = 0.0
    for station in plant.stations[:1] if plant.closed else plant.stations:
        if share := float(plant.closed or station.exit_share):
            found = by_name.get(station.name)
            if found is None or not found.parts:
                return None
            worked = found.scheduled / len(found.histories) / SECONDS[model.time_unit or "s"]
            total += share * found.parts / worked * (station.shift.share if station.shift else 1)
    return total
