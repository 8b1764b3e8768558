"""Emits LLVM instructions for a typed function, which numba calls lowering.

numba passes a tuple as one argument for each word in it, and copies a whole array record to the
stack to reach one element. A kernel's tuples hold hundreds of words, so most of the time would go
into emitting that, and into LLVM's undoing it. The lowering here is numba's own, except in these
two points. It means the same, in far fewer instructions.
"""

from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba.core import callconv, cgutils, imputils, lowering, types


class _WholeArguments:
    """Stands in for numba's `ArgPacker`, and leaves each argument in one piece."""

    def __init__(self, context: Any, kinds: Sequence[Any]) -> None:
        """Look up the LLVM type of each argument."""
        self.argument_types = [context.get_value_type(kind) for kind in kinds]

    def as_arguments(self, builder: Any, values: Sequence[Any]) -> Sequence[Any]:
        """Return the values as they are."""
        return values

    from_arguments = as_arguments


class Convention(callconv.CPUCallConv):  # type: ignore[misc]
    """Calls a function as numba does, except that a tuple or an array is a single argument."""

    def _get_arg_packer(self, kinds: Sequence[Any]) -> _WholeArguments:
        """Return the object that converts between values and arguments."""
        return _WholeArguments(self.context, kinds)

    def declare(self, module: Any, descriptor: Any) -> Any:
        """Return the module's LLVM function for numba's descriptor, marked for inlining."""
        kind = self.get_function_type(descriptor.restype, descriptor.argtypes)
        function = cgutils.get_or_insert_function(module, kind, descriptor.mangled_name)
        function.attributes.add("alwaysinline")
        return function

    def call(self, builder: Any, descriptor: Any, signature: Any, arguments: Sequence[Any]) -> Any:
        """Emit a call that passes on any exception, and return its result."""
        callee = self.declare(builder.module, descriptor)
        status, result = self.call_function(
            builder, callee, descriptor.restype, descriptor.argtypes, arguments
        )
        with cgutils.if_unlikely(builder, status.is_error):
            builder.ret(status.code)
        return imputils.fix_returning_optional(self.context, builder, signature, status, result)


class Lowering(lowering.Lower):  # type: ignore[misc]
    """Emits one function into `self.module`."""

    @property
    def call_conv(self) -> Convention:
        """Return the convention by which the function is called."""
        return Convention(self.context)

    def setup_function(self, descriptor: Any) -> None:
        """Start the LLVM function."""
        self.function = self.call_conv.declare(self.module, descriptor)
        self.entry_block = self.function.append_basic_block("entry")
        self.builder = ir.IRBuilder(self.entry_block)
        self.call_helper = self.call_conv.init_call_helper(self.builder)

    def lower_getitem(
        self, result_type: Any, expression: Any, array: Any, index: Any, signature: Any
    ) -> Any:
        """Emit `array[index]`, and return its value."""
        if not _names_one_number(*signature.args):
            return super().lower_getitem(result_type, expression, array, index, signature)
        element_type = signature.args[0].dtype
        address = self._locate_element(array, index, signature)
        element = self.context.unpack_value(self.builder, element_type, address)
        return self.context.cast(self.builder, element, element_type, result_type)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> None:
        """Emit `array[index] = value`."""
        array_type, index_type, value_type = signature.args
        if not _names_one_number(array_type, index_type):
            super().lower_setitem(array, index, value, signature)
            return
        given = self._cast_var(value, value_type)
        element = self.context.cast(self.builder, given, value_type, array_type.dtype)
        address = self._locate_element(array, index, signature)
        self.context.pack_value(self.builder, array_type.dtype, element, address)

    def _locate_element(self, array: Any, index: Any, signature: Any) -> Any:
        """Emit code for the address of one element of a contiguous array, and return it."""
        builder, (array_type, index_type, *_) = self.builder, signature.args
        model = self.context.data_model_manager[array_type]
        fields = self.loadvar(array.name)
        shape = cgutils.unpack_tuple(builder, model.get(builder, fields, "shape"))
        given = self._cast_var(index, index_type)
        if isinstance(index_type, types.Integer):
            indexes = [(given, index_type)]
        else:
            indexes = list(zip(cgutils.unpack_tuple(builder, given), index_type, strict=True))
        offset = None
        for axis, (size, (value, kind)) in enumerate(zip(shape, indexes, strict=True)):
            position = self.context.cast(builder, value, kind, types.intp)
            if kind.signed:  # A negative index counts from the end.
                is_negative = builder.icmp_signed("<", position, position.type(0))
                position = builder.select(is_negative, builder.add(position, size), position)
            if self.context.enable_boundscheck:
                cgutils.do_boundscheck(self.context, builder, position, size, axis)
            offset = builder.add(builder.mul(offset, size), position) if axis else position
        return builder.gep(model.get(builder, fields, "data"), [offset])


def _names_one_number(array_type: Any, index_type: Any) -> bool:
    """Return True if an index of this type picks a single number from a contiguous array."""
    if not isinstance(array_type, types.Array) or array_type.layout != "C":
        return False
    indexes = list(index_type) if isinstance(index_type, types.BaseTuple) else [index_type]
    return (
        isinstance(array_type.dtype, types.Number | types.Boolean)
        and array_type.aligned
        and len(indexes) == array_type.ndim
        and all(isinstance(kind, types.Integer) for kind in indexes)
    )
