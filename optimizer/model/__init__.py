"""From a file to a checked `Model`.

`load` reads a file into a document of plain data (`documents`, `tables`). `build` turns that into
a model, key by key (`schema`) and then as a whole (`plant`), and `faults` gathers all that is
wrong.
"""

from optimizer.model.decisions import Decision, Kind
from optimizer.model.definition import Demand, DesignSource, Goal, Model
from optimizer.model.designs import parse_buffers
from optimizer.model.documents import dump_model, read_document
from optimizer.model.faults import ModelError
from optimizer.model.goals import parse_goal
from optimizer.model.load import build_model, inspect_table, load_model
from optimizer.model.quantities import parse_duration, parse_share
from optimizer.model.tables.template import write_template
from optimizer.model.variation import Scale, vary

__all__ = [
    "Decision",
    "Demand",
    "DesignSource",
    "Goal",
    "Kind",
    "Model",
    "ModelError",
    "Scale",
    "build_model",
    "dump_model",
    "inspect_table",
    "load_model",
    "parse_buffers",
    "parse_duration",
    "parse_goal",
    "parse_share",
    "read_document",
    "vary",
    "write_template",
]
