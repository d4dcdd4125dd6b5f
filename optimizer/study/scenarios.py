"""Every combination of a study's values, each checked before any runs."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from evaluators import methods
from evaluators.errors import BufoptError
from optimizer.model import Model, ModelError, build_model, vary
from optimizer.model.faults import listed
from optimizer.runs import fingerprints
from optimizer.search.space import space_of, with_one_pallet
from optimizer.study.definition import Study
from optimizer.study.settings import Settings, as_change, is_scale, scenario_text, value_text

# Checking stops here, since further scenarios mostly repeat the first faults.
_MOST_FAULTS = 10


class Scenario(NamedTuple):
    id: str
    """Follows from the model's path and the settings alone, and names the scenario's folder."""
    model: str
    settings: Settings
    fingerprint: str
    """Of everything that decides the result."""


@dataclass(frozen=True)
class Plan:
    study: Study
    scenarios: list[Scenario]
    warnings: tuple[str, ...]


def plan_study(study: Study) -> Plan:
    """Raises ModelError if any scenario has no valid model, naming the first with each fault."""
    scenarios, faults = [], dict[str, str]()
    for file, settings in _combinations(study):
        try:
            model = build_model(document_of(study, file, settings))
            _check_method(model, study.options.method)
        except BufoptError as error:
            faults.setdefault(str(error), scenario_text(file, settings))
            if len(faults) == _MOST_FAULTS:
                break
            continue
        fingerprint = fingerprints.of_scenario(model, study.options)
        scenarios.append(Scenario(_id(file, settings), file, settings, fingerprint))
    if faults:
        raise ModelError(
            "\n".join(f"{study.source}: {where}: {fault}" for fault, where in faults.items())
        )
    return Plan(study, scenarios, (*study.warnings, *_repair_warnings(study)))


def document_of(study: Study, file: str, settings: Settings) -> dict[str, Any]:
    """The model with the study's goal over its own, and the settings over both."""
    document = dict(study.models[file].document)
    for key, value in study.goal.items():
        document = vary(document, f"goal.{key}", value)
    for key, value in settings.items():
        document = vary(document, key, as_change(value))
    return document


def _combinations(study: Study) -> Iterator[tuple[str, Settings]]:
    for file, *values in itertools.product(study.models, *study.vary.values()):
        yield file, dict(zip(study.vary, values, strict=True))


def _check_method(model: Model, method: str) -> None:
    if method not in methods.ALIASES:
        # What does not fit the smallest design fits none.
        methods.pick(method, model.plant, with_one_pallet(model, space_of(model).lowest))


def _id(file: str, settings: Settings) -> str:
    stem = PurePosixPath(file.replace("\\", "/")).stem[:24]
    words = [stem, *(value_text(settings[key]).replace("×", "x") for key in sorted(settings))]
    readable = "_".join(re.sub(r"[^a-z0-9.]+", "-", word.lower()).strip("-.") for word in words)
    # These lengths name stored folders, so they stay. They keep paths short enough for Windows.
    return f"{readable[:56]}_{fingerprints.digest([file, settings], sort_keys=True)[:10]}"


def _repair_warnings(study: Study) -> Iterator[str]:
    for file in study.models:
        earlier: dict[str, Any] = {}
        for key, values in study.vary.items():
            owner, _, field = key.rpartition(".")
            rows = document_of(study, file, earlier)["stations"] if field == "mttr" else []
            earlier[key] = values[0]
            names = [
                row["name"]
                for row in rows
                if owner in ("*", row["name"]) and _keeps_availability(study, row)
            ]
            if names:
                yield (
                    f"{file} gives the availability of {listed(names, 5)}, which stays as it is "
                    f"when {key} varies: shorter repairs then come more often. To see what faster "
                    f'repairs bring, list "{owner}.mtbf": {{scale: [1]}} before {key}.'
                )


def _keeps_availability(study: Study, row: dict[str, Any]) -> bool:
    """Whether only the model's own availability decides how often this station fails."""
    owners = ("*", row["name"])
    mtbfs = [value for owner in owners for value in study.vary.get(f"{owner}.mtbf", [])]
    return (
        "availability" in row
        and "mttr" in row
        and "mtbf" not in row
        and all(map(is_scale, mtbfs))
        and not any(f"{owner}.availability" in study.vary for owner in owners)
    )
