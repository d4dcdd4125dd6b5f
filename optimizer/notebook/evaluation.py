"""What `evaluate` returns: the evaluators' result, which here also knows its model."""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING

from evaluators import result
from evaluators.plant.definition import Design
from optimizer.model import Model

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, kw_only=True)
class Evaluation(result.Evaluation):
    """One design's figures, in the model's time unit. The attributes are the keys of the JSON."""

    model: Model = field(repr=False, compare=False)
    design: Design = field(repr=False, compare=False)

    @classmethod
    def of(cls, found: result.Evaluation, model: Model, design: Design) -> "Evaluation":
        values = {each.name: getattr(found, each.name) for each in fields(result.Evaluation)}
        return cls(**values, model=model, design=design)

    @property
    def bottleneck(self) -> str:
        return str(self.extras["bottleneck"])

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each station, with the keys of `stations` in the JSON."""
        from optimizer.notebook.frames import frame_of

        return frame_of(result.StationResult._fields, self.stations)

    def _repr_html_(self) -> str:
        from optimizer.report.notebook import evaluation_html

        return evaluation_html(self.model, self.design, self)
