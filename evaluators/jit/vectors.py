"""LANES floats as one value inside kernels.

The compiler does not vectorize short loops over arrays that might overlap, so the few operations
that `lanes` needs are given to it as LLVM vector instructions. They run on any processor, as wide
as it allows.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

LANES = 32

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes_type: Any) -> None:
        super().__init__(manager, lanes_type, _VECTOR)


register_model(_LanesType)(_LanesModel)
_lanes = _LanesType()


def _row_pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Rows are those of a C-contiguous array of floats with LANES columns."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [arguments[1]])


def _load(typing: Any, rows: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row_pointer(context, builder, signature, arguments), align=8)

    return _lanes(rows, types.int64), generate


def _store(typing: Any, rows: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _row_pointer(context, builder, signature, arguments), align=8)

    return types.none(rows, types.int64, _lanes), generate


def _broadcast(typing: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_VECTOR(ir.Undefined), arguments[0], _INDEX(0))
        return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)(None))

    return _lanes(types.float64), generate


def _lane_by_lane(instruction: Any) -> Any:
    def typed(typing: Any, left: Any, right: Any) -> Any:
        return _lanes(_lanes, _lanes), lambda context, builder, signature, pair: instruction(
            builder, *pair
        )

    return intrinsic(typed)


def _pick(comparison: str) -> Any:
    return _lane_by_lane(
        lambda builder, left, right: builder.select(
            builder.fcmp_ordered(comparison, left, right), left, right
        )
    )


load = intrinsic(_load)
store = intrinsic(_store)
broadcast = intrinsic(_broadcast)
add = _lane_by_lane(lambda builder, left, right: builder.fadd(left, right))
subtract = _lane_by_lane(lambda builder, left, right: builder.fsub(left, right))
maximum = _pick(">")
minimum = _pick("<")
