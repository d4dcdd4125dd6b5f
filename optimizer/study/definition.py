"""Reading a study's file, and the models that it names."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from os import PathLike, fspath
from pathlib import Path
from typing import Any, NamedTuple

from evaluators import methods
from evaluators.result import DEFAULT_SEED
from optimizer.model import Model, ModelError, load_model, parse_duration, parse_goal, read_document
from optimizer.model.faults import Faults, listed, shown, suggestion
from optimizer.model.goals import AIMS
from optimizer.model.plain import plain_document
from optimizer.model.tables import WORKBOOK_SUFFIXES
from optimizer.pipeline.request import SEARCHES
from optimizer.study.settings import Value, plain_value, value_text

# A day of work on one core, and as many folders as a file manager still opens.
MOST_SCENARIOS = 10_000


class Options(NamedTuple):
    """Those of `optimize`, the same for every scenario. They are part of stored fingerprints."""

    method: str = "fast"
    search: str = "auto"
    trials: int | None = None
    seed: int = DEFAULT_SEED


@dataclass(frozen=True)
class Study:
    name: str
    source: str
    models: Mapping[str, Model]
    """By their paths as the study spells them, or else by their names."""
    goal: Mapping[str, object]
    vary: Mapping[str, list[Value]]
    options: Options
    time_limit: float | None
    """Seconds for each scenario."""
    warnings: tuple[str, ...]

    @property
    def size(self) -> int:
        return len(self.models) * math.prod(map(len, self.vary.values()))


_KEYS = ("name", "models", "sheet", "goal", "vary", "time_limit", *Options._fields)


def load_study(
    source: str | PathLike[str] | Mapping[str, Any],
    time_limit: float | str | None = None,
    sheet: str | None = None,
) -> Study:
    """`time_limit` and `sheet` replace the study's own. Raises ModelError with all faults."""
    warnings = list[str]()
    if isinstance(source, Mapping):
        path, rest = Path("study"), {key: source[key] for key in source if key != "models"}
        document = {**plain_document(rest), "models": source.get("models")}
    elif isinstance(source, str | PathLike):
        path = Path(source)
        document = read_document(path, warnings)
    else:
        raise ModelError(f"a study is a file's path or a dict, and not a {type(source).__name__}.")
    faults = Faults(str(path))
    if "stations" in document:
        raise ModelError(
            f"{path} is a model, not a study. Give it to 'bufopt optimize', or list it under "
            "'models' in a study; 'bufopt init demand-study' writes one to start from."
        )
    for key in document:
        if key not in _KEYS and not key.startswith("x-"):
            faults.add(key, f"a study has no such key. {suggestion(key, _KEYS)}")
    given = {key: value for key, value in document.items() if value is not None}
    if not isinstance(name := given.get("name", path.stem), str):
        faults.add("name", f"found {shown(name)}. Write text.")
    models = _read_models(given.get("models"), path.parent, sheet or given.get("sheet"), faults)
    goal = _read_goal(given.get("goal", {}), models, faults)
    vary = _read_vary(given.get("vary", {}), faults)
    options = _read_options(given, faults)
    seconds = _read_time_limit(
        given.get("time_limit") if time_limit is None else time_limit, faults
    )
    faults.raise_any()

    warnings += [f"{file}: {each}" for file, model in models.items() for each in model.warnings]
    study = Study(name, str(path), models, goal, vary, options, seconds, tuple(warnings))
    if study.size > MOST_SCENARIOS:
        raise ModelError(
            f"{path}: this study has {study.size:,} scenarios, and the limit is "
            f"{MOST_SCENARIOS:,}. Vary fewer values, or split it into several studies."
        )
    return study


def _read_models(entry: Any, folder: Path, sheet: str | None, faults: Faults) -> dict[str, Model]:
    sources = [] if entry is None else entry if isinstance(entry, list | tuple) else [entry]
    if not sources or any(isinstance(each, int | float | list | None) for each in sources):
        faults.add("models", "list the files of the models, as in [line-a.yaml, line-b.csv].")
        return {}
    models = {}
    for source in sources:
        try:
            if isinstance(source, str | PathLike):
                name = fspath(source)
                model = _load_file(name, folder, sheet)
            else:
                model = source if isinstance(source, Model) else load_model(source)
                name = model.name
        except ModelError as error:
            faults.add("models", str(error))
            continue
        if name in models:
            faults.add("models", f"{shown(name)} is listed twice. Keep one, or rename it.")
        models[name] = model
    return models


def _load_file(name: str, folder: Path, sheet: str | None) -> Model:
    """A workbook may name its own sheet, as in "plant.xlsx#Line 2"."""
    suffixes = "|".join(map(re.escape, WORKBOOK_SUFFIXES))
    workbook = re.fullmatch(f"(?i)(.+?(?:{suffixes}))(?:#(.+))?", name)
    file, sheet = (workbook[1], workbook[2] or sheet) if workbook else (name, None)
    return load_model(folder / file.replace("\\", "/"), sheet=sheet)


def _read_time_limit(entry: object, faults: Faults) -> float | None:
    try:
        return None if entry is None else parse_duration(entry, "s")
    except ModelError as error:
        faults.add("time_limit", str(error))
        return None


def _read_goal(entry: object, models: Mapping[str, Model], faults: Faults) -> dict[str, object]:
    if not isinstance(entry, dict):
        faults.add("goal", "write keys and values, such as {budget: 20} or {target: 55/h}.")
        return {}
    for file, model in models.items():
        try:
            parse_goal(entry, model.time_unit)
        except ModelError as error:
            faults.add(None, str(error), f"goal for {file}")
            break
    return {key: value for key, value in entry.items() if value is not None}


def _read_vary(entry: object, faults: Faults) -> dict[str, list[Value]]:
    if not isinstance(entry, dict):
        faults.add("vary", "write keys and their values, such as 'Mill.mttr: [5, 10]'.")
        return {}
    entries = list(_dotted(entry))
    aims = [key for aim in AIMS if (key := f"goal.{aim}") in dict(entries)]
    if len(aims) > 1:
        faults.add("vary", f"{listed(aims)} are different goals. Vary one of them in each study.")
    vary = {}
    for key, values in entries:
        if key in vary:
            faults.add(key, "this is given twice. Keep one.", "vary")
        try:
            vary[key] = _distinct(list(_values(key, values)))
        except ModelError as error:
            faults.add(key, str(error), "vary")
    return vary


def _dotted(vary: Mapping[str, object]) -> Iterator[tuple[str, object]]:
    """TOML reads `Mill.mttr = [5]` as `Mill: {mttr: [5]}`."""
    for key, entry in vary.items():
        if isinstance(entry, dict) and entry and "." not in key and "scale" not in entry:
            yield from ((f"{key}.{field}", values) for field, values in entry.items())
        else:
            yield key, entry


def _values(key: str, entry: object) -> Iterator[Value]:
    if isinstance(entry, dict) and not key.endswith(".next"):
        if list(entry) != ["scale"]:
            raise ModelError("give values, as in [5, 10], or factors, as in {scale: [0.9, 1.1]}.")
        yield from (plain_value({"scale": factor}) for factor in _as_list(entry["scale"]))
    else:
        yield from map(plain_value, _as_list(entry))


def _as_list(entry: object) -> list[object]:
    return entry if isinstance(entry, list) else [] if entry is None else [entry]


def _distinct(values: list[Value]) -> list[Value]:
    if not values:
        raise ModelError("there are no values. List some, or remove the key.")
    seen = set()
    for value in values:
        if (text := json.dumps(value, sort_keys=True)) in seen:
            raise ModelError(f"{value_text(value)} is listed twice. Keep one.")
        seen.add(text)
    return values


def _read_options(given: Mapping[str, Any], faults: Faults) -> Options:
    options = Options(**{key: given[key] for key in Options._fields if key in given})
    for key, names in ("method", methods.ALIASES + methods.METHODS), ("search", SEARCHES):
        if key in given and given[key] not in names:
            hint = suggestion(str(given[key]), names)
            faults.add(key, f"there is no {key} {shown(given[key])}. {hint}")
    for key, least in ("trials", 1), ("seed", 0):
        if key in given and (type(given[key]) is not int or given[key] < least):
            faults.add(key, f"{shown(given[key])} is not a whole number of {least} or more.")
    if "trials" in given and options.search in ("marginal", "exhaustive"):
        faults.add("trials", f"this is for the search 'optuna', not for {options.search!r}.")
    return options
