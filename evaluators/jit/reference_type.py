"""What `by_reference` gives inside a kernel: a pointer to a named tuple, with its fields."""

import operator
import zlib
from functools import cached_property
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
)

from evaluators.jit.references import by_reference


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target, self.instance_class = target, target.instance_class
        self.offsets: dict[str, int] = {}
        super().__init__(name=f"&{target}")

    @property
    def key(self) -> Any:
        """numba hashes a type at every step, and a name is far quicker than nested types."""
        return self.instance_class, self.name

    @property
    def mangling_args(self) -> Any:
        # Cached kernels share symbols by name, so the name must tell all field types apart.
        return f"Reference{zlib.crc32(self.name.encode()):x}", ()

    @cached_property
    def field_types(self) -> dict[str, Any]:
        return dict(zip(self.target.fields, map(_seen_by_reference, self.target), strict=True))


def _seen_by_reference(field: Any) -> Any:
    if isinstance(field, types.Array) and isinstance(field.dtype, types.Record):
        return _Records(field) if (field.ndim, field.layout) == (1, "C") else field
    return _Reference(field) if isinstance(field, types.BaseNamedTuple) else field


class _Records(types.Array):
    """Indexed with no test for a negative index, which would stand before nearly every read."""

    def __init__(self, array: Any) -> None:
        super().__init__(array.dtype, 1, array.layout, name=f"records({array})")

    @property
    def key(self) -> Any:
        return self.name


def _record_at(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    records, index_type = signature.args
    data = context.data_model_manager[records].get(builder, arguments[0], "data")
    return builder.gep(data, [context.cast(builder, arguments[1], index_type, types.intp)], True)


class _ReferenceModel(models.PrimitiveModel):
    """A plain address: a typed one would spell out the whole tuple at each use."""

    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, cgutils.voidptr_t)


class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.field_types.get(name)


def _read_field(context: Any, builder: Any, reference: _Reference, address: Any, name: str) -> Any:
    kind, offset = reference.field_types[name], _offset(context, reference, name)
    field = builder.gep(address, [cgutils.intp_t(offset)], inbounds=True)
    if isinstance(kind, _Reference):
        return field
    value = builder.load(builder.bitcast(field, context.get_value_type(kind).as_pointer()))
    return impl_ret_borrowed(context, builder, kind, value)


def _offset(context: Any, reference: _Reference, name: str) -> int:
    if name not in reference.offsets:
        # As a structure, since numba makes an array of a tuple whose fields are of one type.
        whole = ir.LiteralStructType([context.get_value_type(each) for each in reference.target])
        position = reference.target.fields.index(name)
        reference.offsets[name] = whole.get_element_offset(context.target_data, position)
    return reference.offsets[name]


def _address_of(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(cgutils.alloca_once_value(builder, arguments[0]), cgutils.voidptr_t)


def install() -> None:
    register_model(_Reference)(_ReferenceModel)
    register_model(_Records)(models.ArrayModel)
    lower_builtin(operator.getitem, _Records, types.Integer)(_record_at)
    infer_getattr(_Fields)
    lower_getattr_generic(_Reference)(_read_field)
    type_callable(by_reference)(lambda context: lambda record: _Reference(record))
    lower_builtin(by_reference, types.BaseNamedTuple)(_address_of)
