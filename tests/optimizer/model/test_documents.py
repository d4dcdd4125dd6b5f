"""YAML, TOML and JSON, in and out."""

import json

import pytest

from optimizer.model import ModelError, dump_model, load_model, read_document
from tests.cases import CONFIGS

YAML = """
stations:
  - {name: Säge, cycle_time: 52 s, next: {1.10: 0.9, scrap: 1e-1}}
  - {name: 1.10, cycle_time: 1_000, buffer: 010}
"""
TOML = """
[[stations]]
name = "Säge"
cycle_time = 00:00:52
next = {"1.10" = 0.9, scrap = 0.1}
[[stations]]
name = 1.10
cycle_time = 1_000.0
buffer = 10
"""
JSON = """{"stations": [{"name": "Säge", "cycle_time": "52 s", "next": {"1.10": 0.9, "scrap": 0.1}},
{"name": 1.10, "cycle_time": 1e3, "buffer": 10.0, "mtbf": null}]}"""
AWKWARD_NAMES = ["010", "no", "1e3", "true", "1:30", "2026-01-02", "0x1F", "=1+1", "name", ".inf"]


@pytest.fixture
def saved(tmp_path):
    def save(name, text, encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return save


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(("suffix", "text"), [("yaml", YAML), ("toml", TOML), ("json", JSON)])
def test_every_format_and_encoding_says_the_same(saved, suffix, text, encoding):
    model = load_model(saved(f"line.{suffix}", text.replace("\n", "\r\n"), encoding))
    stations = [(s.name, s.cycle_time, s.scrap_share) for s in model.plant.stations]
    assert stations == [("Säge", 52, 0.1), ("1.10", 1000, 0)]
    assert (model.name, model.time_unit, model.plant.station_places(model.today)[1]) == (
        "line",
        "s",
        10,
    )
    assert len(model.warnings) == (encoding == "cp1252")


def test_one_stray_byte_does_not_garble_the_names(tmp_path):
    (tmp_path / "line.yaml").write_bytes(b"# \x96\n" + YAML.encode())
    assert load_model(tmp_path / "line.yaml").plant.stations[0].name == "Säge"


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_unquoted_names_stay_text_even_in_yaml_1_1(saved, name):
    text = (
        f"%YAML 1.1\n---\nstations:\n- name: A\n  rate: 1\n  next: {name}\n"
        f"- name: {name}\n  rate: 1\n"
    )
    assert load_model(saved("m.yaml", text)).plant.stations[1].name == name


def test_anchors_and_merges_share_values(saved):
    text = (
        "x-usual: &usual {rate: 2, cv: 0.5}\n"
        "stations:\n- {<<: *usual, name: A}\n- {rate: 4, <<: *usual, name: B}\n"
    )
    stations = load_model(saved("m.yaml", text)).plant.stations
    assert [(station.cycle_time, station.cv) for station in stations] == [(0.5, 0.5), (0.25, 0.5)]


def test_other_documents_get_plain_numbers(saved):
    document = read_document(
        saved("study.yaml", "vary: {'*.cv': {scale: [0.90, 1]}, A.next: [01]}")
    )
    assert json.dumps(document) == '{"vary": {"*.cv": {"scale": [0.9, 1]}, "A.next": ["01"]}}'


def test_a_dumped_model_loads_the_same_whatever_its_names(saved):
    names = [
        *AWKWARD_NAMES,
        "null",
        "~",
        "<<",
        "[bold]Mill",
        "a: b, c",
        "?a",
        "#",
        "'\"\\",
        "é" * 200,
    ]
    rows = [{"name": name, "rate": 1 / 3, "next": {name: 0.1, "exit": "90%"}} for name in names]
    model = load_model({"name": "no", "stations": rows, "goal": {"budget": 0}})
    again = load_model(saved("other.yaml", dump_model(model)))
    assert [station.name for station in again.plant.stations] == names
    assert (again.plant.stations, again.document) == (model.plant.stations, model.document)


def test_a_dumped_table_needs_no_other_file(saved):
    model = load_model(CONFIGS / "press-line.csv")
    again = load_model(saved("model.yaml", dump_model(model)))
    assert (again.name, again.plant.stations) == ("press-line", model.plant.stations)


def multiplying(pattern):
    levels = (pattern.format(n=n, aliases=", ".join([f"*a{n - 1}"] * 9)) for n in range(1, 15))
    return "a0: &a0 {k: 1}\n" + "\n".join(levels)


REFUSED = [
    ("a.yaml", "a: 1\na: 2", "line 2: the key 'a' is given twice"),
    ("a.json", '{"name": "A", "a": 1, "a": 2}', "'a' is given twice in 'A'"),
    ("a.yaml", "a: [1\nb: 2", "line 2"),
    ("a.yaml", "a:\n\tb: 1", "spaces in place of tabs"),
    ("a.yaml", "a: 1\n---\nb: 2", "second document"),
    ("a.yaml", "a: !!python/object:os.system x", "tag"),
    ("a.yaml", "a: &a [*a]", "no anchor"),
    ("a.yaml", "- 1", "found a list"),
    ("a.yaml", " \n", "empty"),
    ("a.json", '{"a": 1,}', "line 1, column"),
    ("a.toml", "mttr = 6 min", "need quotes"),
    ("a.yaml", "stations: other.yaml", "not a table"),
    ("a.yaml", multiplying("a{n}: &a{n} [{aliases}]"), "too many"),
    ("a.yaml", multiplying("a{n}: &a{n} {{<<: [{aliases}]}}"), "too many"),
    ("a.yaml", "a: [" + "1," * 300_000 + "]", "too many"),
    ("a.yaml", "a: " + "[" * 50_000, "nested too deeply"),
    ("a.json", "[" * 50_000, "nested too deeply"),
    ("a.toml", "a = " + "[" * 50_000, "nested too deeply"),
    ("a.toml", "a." * 50_000 + "a = 1", "nested too deeply"),
    ("a.yaml", "#" * 2_000_001, "2 MB"),
    ("a.json", " " * 20_000_001, "20 MB"),
]


@pytest.mark.parametrize(("name", "text", "words"), REFUSED, ids=[case[2] for case in REFUSED])
def test_bad_files_are_refused_by_name(saved, name, text, words):
    with pytest.raises(ModelError, match=f"{name}: .*{words}"):
        load_model(saved(name, text))


def test_a_mapping_that_holds_itself_is_refused():
    document = {}
    document["stations"] = [document]
    with pytest.raises(ModelError, match="nested too deeply"):
        load_model(document)


def test_a_misspelled_path_gets_a_suggestion():
    with pytest.raises(ModelError, match=r"Did you mean 'press-line\.yaml'"):
        load_model(CONFIGS / "pres-line.yaml")
    with pytest.raises(ModelError, match="folder"):
        load_model(CONFIGS)
