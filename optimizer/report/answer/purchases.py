"""What a design adds to the plant as it stands, and what it takes out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evaluators.plant.definition import Design
from optimizer import wording
from optimizer.model import Model
from optimizer.model.decisions import Decision, Kind
from optimizer.report import descriptions
from optimizer.report.designs import design_of
from optimizer.runs.result import Allocation, Run

_UNITS = {
    Kind.MACHINES: "machine",
    Kind.UPGRADE: "upgrade",
    Kind.CREW: "crew member",
    Kind.CARRIERS: "carrier",
    Kind.POPULATION: "pallet",
    Kind.BUFFER: "buffer place",
}
"""In the order of a list of purchases."""


class Purchase(NamedTuple):
    what: str
    kind: Kind
    before: int
    after: int
    price: float
    """Of all that is added. What is taken out brings nothing back."""

    @property
    def step(self) -> int:
        return self.after - self.before

    @property
    def amount(self) -> str:
        """Such as "+2 places". Of the other kinds, `what` says what is counted."""
        size = abs(self.step)
        counted = wording.plural(size, "place") if self.kind is Kind.BUFFER else f"{size:,}"
        return ("+" if self.step > 0 else "-") + counted


def purchases(run: Run, model: Model, allocation: Allocation) -> list[Purchase]:
    """Against today's design. Where the model gives none, all that the design pays for."""
    levels = zip(standing(run, model).tolist(), design_of(model, allocation).tolist(), strict=True)
    found = [
        Purchase(
            descriptions.decision(model, at),
            decision.kind,
            before,
            after,
            max(decision.cost(after) - decision.cost(before), 0.0),
        )
        for at, (decision, (before, after)) in enumerate(zip(model.decisions, levels, strict=True))
        if before != after
    ]
    return sorted(found, key=lambda each: (each.step < 0, list(_UNITS).index(each.kind)))


def standing(run: Run, model: Model) -> Design:
    if run.baseline or model.has_baseline or run.goal.spend is not None:
        return model.today
    pairs = zip(model.decisions, model.today.tolist(), strict=True)
    return np.array([each.owned if _is_bought(each) else today for each, today in pairs], np.int64)


def has_prices(model: Model) -> bool:
    """A place costs 1 unless the model says otherwise, and then cost only counts places."""
    return bool(model.currency) or any(
        each.price not in (0, 1) or (each.price and each.kind is not Kind.BUFFER)
        for each in model.decisions
        if not each.is_unlimited
    )


def counted(bought: Sequence[Purchase]) -> str:
    """Such as "1 machine and 24 buffer places"."""
    counts = {
        unit: sum(abs(each.step) for each in bought if each.kind is kind)
        for kind, unit in _UNITS.items()
    }
    named = [wording.plural(count, unit) for unit, count in counts.items() if count]
    return wording.some_of(named, len(_UNITS))


def _is_bought(decision: Decision) -> bool:
    return not decision.is_unlimited and (decision.is_free or decision.price > 0)
