"""What makes the attributes of a `Switched` tuple constants for numba."""

from typing import Any

from numba.core import ir
from numba.core.ir_utils import get_definition, guard
from numba.core.rewrites import Rewrite, register_rewrite

from evaluators.jit.switches import Switched


class _ReadSwitches(Rewrite):
    """Turns `argument.switch` into a constant, on which numba's own pruning then acts."""

    def __init__(self, state: Any) -> None:
        self._argument_types = state.args

    def match(self, function: Any, block: Any, *_: Any) -> bool:
        self._function, self._block = function, block
        self._reads = [
            (statement, value)
            for statement in block.find_insts(ir.Assign)
            if isinstance(value := self._class_attribute(statement.value), bool)
        ]
        return bool(self._reads)

    def _class_attribute(self, expression: Any) -> object:
        if getattr(expression, "op", None) != "getattr":
            return None
        owner = guard(get_definition, self._function, expression.value)
        if not isinstance(owner, ir.Arg):
            return None
        kind = getattr(self._argument_types[owner.index], "instance_class", None)
        switched = isinstance(kind, type) and issubclass(kind, Switched)
        return getattr(kind, expression.attr, None) if switched else None

    def apply(self) -> Any:
        for statement, value in self._reads:
            definitions = self._function._definitions[statement.target.name]
            constant = ir.Const(value, statement.loc)
            definitions[definitions.index(statement.value)] = constant
            statement.value = constant
        return self._block


def install() -> None:
    register_rewrite("before-inference")(_ReadSwitches)
