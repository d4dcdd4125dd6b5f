"""Seeded damage to sound input: the outcome is a sound model or a ModelError, nothing else."""

import json
import math
import random
from contextlib import suppress

import pytest

from optimizer.model import (
    ModelError,
    Scale,
    build_model,
    dump_model,
    load_model,
    parse_buffers,
    vary,
    write_template,
)
from optimizer.model.schema import GoalKeys, ModelKeys, StationKeys
from optimizer.model.tables.formats.archive import pack, unpack
from tests.cases import CONFIGS

ROUNDS = 300
SCRAPS = [
    *"\n\t ,;:.-%/\"'[]{}()#&*!?=|<>\\0123456789eé\x85\u2028",
    *["1,200", "1e999", "0:01:30", " min", "/h", "exit", "scrap", "N/A", "<<: ", "&a ", "*a", "- "],
]
VALUES = [
    *[None, True, 0, 1, 2, -1, 0.5, 1e-300, 1e12, 1e308, 10**40, math.nan, "", "x", "Grind", "Saw"],
    *["exit", "unlimited", "50%", "100%", "2 min", "3/h", "1/0", "uniform", "constant"],
    *["before-service", [], [1, 2], [[1, 0], [2]], [[[1]]], [None], {}, {"Saw": 0.5, "exit": 0.5}],
    *[{"exit": None}, {"Grind": 0}, {"budget": 1}],
]
NETWORK = load_model(CONFIGS / "rework-network.yaml")
SAMPLES = {
    "yaml": dump_model(NETWORK),
    "json": json.dumps(NETWORK.document),
    "toml": '[[stations]]\nname = "A"\nrate = [1.5, "2"]\nnext = {exit = 0.9, scrap = "10%"}\n',
    "csv": "Population;\nStation;CT (s);Rate/h;Std. dev. (s);Availability %;MTTR;Buffer after;"
    'Scrap;Next\nA;1,5;;0,3;93;0:01:30;2;2%;\nB;;"1;2";;;;1;;"C: 5%; exit: 95%"\nC;;9;1;;;;;exit\n',
}


def damaged(text, chance):
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(text))
        text = text[:at] + chance.choice([*SCRAPS, ""]) + text[at + chance.choice([0, 0, 1, 4]) :]
    return text


def loads(source, tmp_path):
    try:
        model = load_model(source)
    except ModelError:
        return False
    for station in model.plant.stations:
        shares = sum(route.share for route in station.routes)
        assert shares + station.exit_share + station.scrap_share == pytest.approx(1)
        assert 0 < station.top_rate < math.inf
    (tmp_path / "again.yaml").write_text(dump_model(model), "utf-8")
    again = load_model(tmp_path / "again.yaml")
    assert (again.plant.stations, again.name) == (model.plant.stations, model.name)
    assert (again.decisions, again.goal) == (model.decisions, model.goal)
    return True


@pytest.mark.parametrize("suffix", SAMPLES)
def test_damaged_text(tmp_path, suffix):
    chance, file, loaded = random.Random(suffix), tmp_path / f"line.{suffix}", 0
    for _ in range(ROUNDS):
        file.write_text(damaged(SAMPLES[suffix], chance), "utf-8")
        loaded += loads(file, tmp_path)
    assert 0 < loaded < ROUNDS


def test_damaged_workbooks(tmp_path):
    chance, file, loaded = random.Random(1), tmp_path / "line.xlsx", 0
    write_template(file)
    parts = unpack(file.read_bytes())
    for _ in range(ROUNDS // 6):
        name = chance.choice(sorted(parts))
        file.write_bytes(
            pack(parts | {name: damaged(parts[name].decode(), chance).encode()}).getvalue()
        )
        loaded += loads(file, tmp_path)
    assert 0 < loaded < ROUNDS // 6


def test_any_value_under_any_key(tmp_path):
    chance, loaded = random.Random(2), 0
    for _ in range(3 * ROUNDS):
        document = json.loads(SAMPLES["json"]) | {"goal": {}}
        places = [(document, ModelKeys), (document["goal"], GoalKeys)]
        places += [(row, StationKeys) for row in document["stations"]]
        for entries, schema in chance.sample(places, chance.randint(1, 2)):
            entries[chance.choice(list(schema.model_fields))] = chance.choice(VALUES)
        loaded += loads(document, tmp_path)
    assert 0 < loaded < 3 * ROUNDS


def test_any_variation_and_any_named_buffers():
    chance, built = random.Random(3), 0
    models = [NETWORK, load_model(CONFIGS / "starter.yaml"), load_model(CONFIGS / "press-line.csv")]
    for _ in range(3 * ROUNDS):
        document = chance.choice(models).document
        with suppress(ModelError):
            for _ in range(2):
                owner = chance.choice(["*", chance.choice(document["stations"])["name"]])
                key = f"{owner}.{chance.choice(list(StationKeys.model_fields))}"
                value = chance.choice([chance.choice(VALUES), Scale(chance.choice([0, 0.5, 2]))])
                document = vary(document, key, value)
            built += bool(build_model(document))
        with suppress(ModelError):
            assert parse_buffers(NETWORK, damaged("Lathe A=4,Grind=2", chance)).min() >= 0
    assert built > 0
