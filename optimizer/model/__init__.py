"""From a file to a `Model`."""

import math
import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from evaluators.errors import BufoptError
from evaluators.network import UNLIMITED, Design, Distribution, Network, Route, Station
from optimizer.model.definition import Choice, Goal, Model

__all__ = ["Choice", "Goal", "Model", "ModelError", "build_model", "load_model", "read_document"]

_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}


class ModelError(BufoptError):
    """A model that cannot be used."""


def read_document(path: str | PathLike[str]) -> dict[str, Any]:
    return dict(YAML(typ="safe").load(Path(path)))


def load_model(source: str | PathLike[str] | Mapping[str, Any]) -> Model:
    if isinstance(source, Mapping):
        return build_model(source, "")
    return build_model(read_document(source), str(source))


def build_model(document: Mapping[str, Any], source: str = "") -> Model:
    unit, rows = document.get("time_unit"), document["stations"]

    def number(value: Any) -> float:
        found = re.fullmatch(r"(.+?) *(/?)(s|min|h|d|%)", str(value))
        if not found:
            return float(value)
        if found[3] == "%":
            return float(found[1]) / 100
        ratio = _SECONDS[found[3]] / _SECONDS[unit or "s"]
        return float(found[1]) / ratio if found[2] else float(found[1]) * ratio

    closed = any(key in document for key in ("population", "min_population", "max_population"))
    names = [row["name"] for row in rows]
    stations = []
    for index, row in enumerate(rows):
        table: list[list[float]] = []
        if isinstance(row.get("rate"), list):
            table = [[*map(number, r if isinstance(r, list) else [r])] for r in row["rate"]]
            table = [r + r[-1:] * (max(map(len, table)) - len(r)) for r in table]
            time = 1 / max(map(max, table))
        else:
            time = 1 / number(row["rate"]) if "rate" in row else number(row["cycle_time"])
        implied = {"exponential": 1, "constant": 0}.get(row.get("distribution"), "rate" in row)
        cv = float(row.get("cv", implied))
        shape = row.get("distribution", "gamma")
        shape = "constant" if cv == 0 else "exponential" if (cv, shape) == (1, "gamma") else shape
        mttr, up = number(row.get("mttr", 0)), number(row.get("availability", 1))
        mtbf = mttr * up / (1 - up) if up < 1 else number(row.get("mtbf", math.inf))
        to = row.get("next", [*names, names[0] if closed else "exit"][index + 1])
        shares = {to: 1.0} if isinstance(to, str) else {k: number(v) for k, v in to.items()}
        good, lost = shares.pop("exit", 0.0), shares.pop("scrap", 0.0)
        routes = tuple(Route(names.index(k), v) for k, v in shares.items() if v > 0)
        arrivals = row.get("arrival_rate", [])
        arrivals = tuple(map(number, arrivals if isinstance(arrivals, list) else [arrivals]))
        machines, rates = row.get("machines", 1), tuple(map(tuple, table))
        stations.append(
            Station(
                *(row["name"], time, cv, Distribution(shape), machines, mtbf, mttr),
                *(routes, good, lost, arrivals, rates),
            )
        )
    network = Network(tuple(stations), closed, document.get("blocking") == "before-service")
    sizes = [row.get("buffer", row.get("min_buffer", 0)) for row in rows]
    sizes = [UNLIMITED if size == "unlimited" else size for size in sizes]
    choices = tuple(
        None
        if is_source or size == UNLIMITED
        else Choice(
            row.get("min_buffer", 0),
            row.get("max_buffer"),
            row.get("buffer_step", 1),
            float(row.get("buffer_cost", 1)),
        )
        for row, size, is_source in zip(rows, sizes, network.is_source, strict=True)
    )
    pallets = document.get("population", document.get("min_population", int(closed)))
    pallet_choice = Choice(pallets, pallets, 1, document.get("pallet_cost", 0.0))
    if "min_population" in document or "max_population" in document:
        low, high = document.get("min_population", 1), document.get("max_population")
        pallet_choice = Choice(low, high, 1, pallet_choice.price)
    return Model(
        document.get("name", Path(source).stem or "model"),
        unit,
        network,
        Design.of(sizes, pallets),
        any("buffer" in row for row in rows),
        choices,
        pallet_choice if closed else None,
        tuple(float(row.get("holding_cost", 0)) for row in rows),
        Goal(**{key: number(value) for key, value in document.get("goal", {}).items()}),  # type: ignore[arg-type]
        document=document,
        source=source,
    )
