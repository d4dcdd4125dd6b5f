"""Small seeded plants that mix the features of real factories, as documents for `load_model`."""

from random import Random


def mixture(seed, markovian=False):
    """Three to five stations whose times are about a minute. A `markovian` plant has only
    exponential times and the features that the Markov chain serves. Some of either deadlock."""
    rng = Random(seed)
    rows = [_station(rng, name) for name in "ABC"]
    plant = {"time_unit": "min", "stations": rows}
    rng.choice(_LAYOUTS)(rng, rows)
    changes = _MARKOVIAN if markovian else _MARKOVIAN + 2 * _GENERAL
    for change in rng.sample(changes, rng.randint(2, 3) if markovian else rng.randint(4, 6)):
        change(rng, plant)
    for row in rows:
        if row["name"] in ("A", "Side") and "arrival_rate" not in row:
            for key in ("buffer", "transit_time", "transit_per_place"):
                row.pop(key, None)
        if not markovian and row.get("machines") != "unlimited":
            row["cv"] = rng.choice([0.2, 0.5, 1])
    return plant


def _about(rng, value):
    return round(value * rng.uniform(0.7, 1.3), 2)


def _station(rng, name, slower=1.0, **keys):
    row = {"name": name, "cycle_time": _about(rng, slower), "cv": 1, "buffer": rng.randint(0, 2)}
    return row | keys


def _line(rng, rows):
    rows[1]["next"] = rng.choice(["C", {"C": 0.8, "scrap": 0.2}])


def _assembly(rng, rows):
    counts = {"B": rng.choice([1, 1, 2]), "Side": rng.choice([1, 2])}
    side = _station(
        rng, "Side", 1 / counts["Side"], next=rng.choice(["C", {"C": 0.8, "scrap": 0.2}])
    )
    rows.insert(0, side)
    rows[-1] |= {"assembles": counts, "buffer": {name: rng.randint(0, 2) for name in counts}}


def _split_and_join(rng, rows):
    counts = {"B": 1, "D": rng.choice([1, 2])}
    rows.insert(2, _station(rng, "D", 1 / counts["D"]))
    rows[0]["disassembles"] = counts
    rows[-1] |= {"assembles": counts, "buffer": rng.randint(1, 2)}


def _split(rng, rows):
    rows[1]["disassembles"] = {"C": 1, "D": 2}
    rows[2]["next"] = "exit"
    rows.append(_station(rng, "D", 0.5))


def _dispatch(rng, rows):
    rule = rng.choice(["least-full", "priority", "round-robin"])
    rows[0] |= {"next": ["B", "D"], "dispatch": rule}
    rows[1] |= {"next": "C", "cycle_time": _about(rng, 2)}
    rows.insert(2, _station(rng, "D", 2))


def _repair_bay(rng, rows):
    rows[1]["next"] = {"C": 0.7, "D": 0.2, "scrap": 0.1}
    rows.insert(2, _station(rng, "D", 3))


def _plain_row(rng, plant):
    """A station that can still take another kind of machine."""
    rows = [row for row in plant["stations"] if "machines" not in row]
    return rng.choice(rows) if rows else {"name": "", "cycle_time": 1}


def _finite_row(rng, plant):
    return rng.choice([row for row in plant["stations"] if row.get("machines") != "unlimited"])


def _slow_down(row, factor):
    time = row["cycle_time"]
    is_by_product = isinstance(time, dict)
    row["cycle_time"] = {k: v * factor for k, v in time.items()} if is_by_product else time * factor


def _parallel(rng, plant):
    row = _plain_row(rng, plant)
    _slow_down(row, 2)
    row["machines"] = 2


def _unequal(rng, plant):
    row = _plain_row(rng, plant)
    _slow_down(row, 1.5)
    row["machines"] = rng.sample([{}, {"cycle_time": _about(rng, 3), "mtbf": 8, "mttr": 1}], 2)


def _stop(rng, clock):
    return {"mtbf": _about(rng, 8), "mttr": _about(rng, 1.5), "failure_clock": clock}


def _working_stop(rng, plant):
    _finite_row(rng, plant).setdefault("stops", []).append(_stop(rng, "working"))


def _elapsed_stop(rng, plant):
    _finite_row(rng, plant).setdefault("stops", []).append(_stop(rng, "elapsed"))


def _crew(rng, plant):
    if "crews" not in plant:
        rows = rng.sample(
            [row for row in plant["stations"] if row.get("machines") != "unlimited"], 2
        )
        for row in rows:
            row.setdefault("stops", []).append(_stop(rng, rng.choice(["working", "elapsed"])))
        plant["crews"] = [{"name": "Crew", "size": 1, "repairs": [row["name"] for row in rows]}]


def _batch(rng, plant):
    row = _finite_row(rng, plant)
    if "batch" not in row:
        row["batch"] = rng.randint(2, 3)
        _slow_down(row, row["batch"])


def _carriers(rng, plant):
    first, last = rng.choice(["AB", "AC", "AC", "BC"])
    loops = plant.setdefault("carriers", [])
    loops.append(
        {"name": f"Loop{len(loops)}", "from": first, "to": last, "count": rng.randint(3, 5)}
    )


def _arrivals(rng, plant):
    next(row for row in plant["stations"] if row["name"] == "A")["arrival_rate"] = _about(rng, 1)


def _steadier_arrivals(rng, plant):
    _arrivals(rng, plant)
    next(row for row in plant["stations"] if row["name"] == "A")["arrival_cv"] = 0.5


def _slow_return(rng, plant):
    _carriers(rng, plant)
    plant["carriers"][-1]["return_time"] = _about(rng, 2)


def _conveyor(rng, plant):
    row = rng.choice(plant["stations"])
    row |= {"transit_time": _about(rng, 1), "transit_per_place": 0.3, "buffer": rng.randint(1, 4)}


def _general_stop(rng, plant):
    stop = _stop(rng, rng.choice(["working", "elapsed"]))
    stop |= {"mtbf_cv": 0.5, "mtbf_distribution": "weibull"}
    stop |= {"mttr_cv": 1.5, "mttr_distribution": "lognormal"}
    _finite_row(rng, plant).setdefault("stops", []).append(stop)


def _tool_change(rng, plant):
    stop = {"every_parts": rng.randint(3, 9), "mttr": _about(rng, 2), "mttr_cv": 0}
    _finite_row(rng, plant).setdefault("stops", []).append(stop)


def _products(rng, plant):
    plant["products"] = {"x": rng.randint(1, 6), "y": rng.randint(1, 6)}
    if rng.random() < 0.3:
        plant["sequence"] = "random"
    _finite_row(rng, plant)["setup_time"] = _about(rng, 1)
    _finite_row(rng, plant)["cycle_time"] = {"x": _about(rng, 0.7), "y": _about(rng, 1.5)}


def _shift(rng, plant):
    rng.choice(plant["stations"])["shift"] = rng.choice(["00:00-10:00, 10:30-22:00", "01:00-23:00"])


def _delay(rng, plant):
    """A conveyor in front of it limits what it can take."""
    row = next(row for row in plant["stations"] if row["name"] == "C")
    if not row.keys() & {"assembles", "machines", "stops", "setup_time", "batch"}:
        row |= {"machines": "unlimited", "transit_time": 1.5, "buffer": 2}


_LAYOUTS = [_line, _assembly, _assembly, _split_and_join, _split, _dispatch, _dispatch, _repair_bay]
_MARKOVIAN = [
    _parallel,
    _unequal,
    _working_stop,
    _elapsed_stop,
    _crew,
    _batch,
    _carriers,
    _arrivals,
]
_GENERAL = [
    _steadier_arrivals,
    _slow_return,
    _conveyor,
    _general_stop,
    _tool_change,
    _products,
    _shift,
    _delay,
]
