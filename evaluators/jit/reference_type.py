"""What `by_reference` gives inside a kernel: a pointer to a named tuple, with its fields."""

import operator
import zlib
from typing import Any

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
        super().__init__(name=f"&{target}")

    @property
    def key(self) -> Any:
        return self.target

    @property
    def mangling_args(self) -> Any:
        # Cached kernels share symbols by name, so the name must tell all field types apart.
        return f"Reference{zlib.crc32(self.name.encode()):x}", ()

    def field_type(self, name: str) -> Any:
        field = self.target[self.target.fields.index(name)]
        if isinstance(field, types.Array) and isinstance(field.dtype, types.Record):
            return _Records(field) if field.ndim == 1 else field
        return _Reference(field) if isinstance(field, types.BaseNamedTuple) else field


class _Records(types.Array):
    """Indexed with no test for a negative index, which would stand before nearly every read."""

    def __init__(self, array: Any) -> None:
        self.array = array
        super().__init__(array.dtype, 1, array.layout, name=f"records({array})")

    @property
    def key(self) -> Any:
        return self.array


def _record_at(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    records, index_type = signature.args
    unsigned = signature.return_type(records.array, types.uintp)
    index = context.cast(builder, arguments[1], index_type, types.uintp)
    return context.get_function(operator.getitem, unsigned)(builder, (arguments[0], index))


class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)


class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.field_type(name) if name in reference.target.fields else None


def _read_field(context: Any, builder: Any, reference: _Reference, address: Any, name: str) -> Any:
    field = cgutils.gep_inbounds(builder, address, 0, reference.target.fields.index(name))
    if isinstance(reference.field_type(name), _Reference):
        return field
    value = builder.load(field)
    return impl_ret_borrowed(context, builder, reference.field_type(name), value)


def _address_of(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return cgutils.alloca_once_value(builder, arguments[0])


def install() -> None:
    register_model(_Reference)(_ReferenceModel)
    register_model(_Records)(models.ArrayModel)
    lower_builtin(operator.getitem, _Records, types.Integer)(_record_at)
    infer_getattr(_Fields)
    lower_getattr_generic(_Reference)(_read_field)
    type_callable(by_reference)(lambda context: lambda record: _Reference(record))
    lower_builtin(by_reference, types.BaseNamedTuple)(_address_of)
