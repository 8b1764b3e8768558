"""Compiles a kernel to object code with numba. No other module imports numba.

The object code defines one function, which takes a frame: the kernel's arguments, packed into
64-bit words as `signatures.py` describes. Helpers and intrinsics are inlined into it.
"""

import ctypes
import threading
from collections.abc import Callable, Iterator
from functools import cache
from itertools import count
from types import CellType, FunctionType, ModuleType
from typing import Any

import llvmlite.binding as llvm
import numba
from llvmlite import ir
from numba import extending, types

from fragchain.errors import UsageError
from fragchain.native.arrays import Layout
from fragchain.native.jit.machine import checks_bounds, create_target
from fragchain.native.jit.signatures import Kind, Signature, TupleLayout, Variant
from fragchain.native.jit.sources import Helper, Intrinsic, find_references

_OPTIONS = {
    # numba's runtime counts references to arrays, which costs more than a small helper's work.
    "_nrt": False,
    # A division by zero raises no exception, so no division needs a test.
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
_NUMBER_TYPES = {int: types.int64, float: types.float64, bool: types.boolean}
_WORD = ir.IntType(64)

_lock = threading.Lock()
#: This holds numba's version of each helper and intrinsic met so far, for all kernels to share.
_translated: dict[Helper, Any] = {}


def compile_kernel(
    function: Callable[..., Any], signature: Signature, variant: Variant, symbol: str
) -> bytes:
    """Return object code with a function called `symbol`, which runs `function` on a frame.

    `variant` picks the element type of each array for which the signature allows several.
    """
    if numba.config.DISABLE_JIT:
        raise UsageError("the kernels cannot be compiled while NUMBA_DISABLE_JIT is set")

    def to_numba_type(kind: Kind | None) -> Any:
        """Return numba's type for an array, a tuple, a number, or the result None."""
        if isinstance(kind, Layout):
            element = numba.from_dtype(signature.get_dtype(kind, variant))
            return types.Array(element, kind.dimensions, "C")
        if isinstance(kind, TupleLayout):
            return types.BaseTuple.from_types([*map(to_numba_type, kind.items)], kind.type)
        return _NUMBER_TYPES[kind] if kind else types.void

    with _lock:
        body = _copy_code(function)
        _bind_references(body, function)
        namespace = {
            "body": numba.njit(inline="always", **_OPTIONS)(body),
            "unpack": _make_frame_reader(to_numba_type(signature.arguments)),
            "__name__": __name__,
        }
        # The entry point is written out as source, because numba does not inline `body(*given)`,
        # and a body that is not inlined would be compiled twice.
        arguments = ", ".join(f"given[{at}]" for at in range(len(signature.arguments.items)))
        exec(f"def {symbol}(frame):\n given = unpack(frame)\n return body({arguments})", namespace)
        entry_type = to_numba_type(signature.result)(types.CPointer(types.int64))
        entry = numba.njit(entry_type, boundscheck=checks_bounds(), **_OPTIONS)(namespace[symbol])
        return _emit_object_code(entry.inspect_llvm(entry_type.args), symbol)


def _emit_object_code(llvm_ir: str, symbol: str) -> bytes:
    """Return the object code for numba's LLVM IR, with the entry point `symbol` as its only export.

    Raise `TypeError` if the code calls a function that only numba provides. A later run, which
    does not load numba, would abort on such a call.
    """
    module = llvm.parse_assembly(llvm_ir, llvm.create_context())
    for value in (*module.functions, *module.global_variables):
        if value.is_declaration:
            if not value.name.startswith("llvm.") and not hasattr(ctypes.CDLL(None), value.name):
                raise TypeError(f"a kernel needs {value.name}, which is part of numba's runtime")
        elif symbol in value.name and value.global_value_type.is_function:
            value.name = symbol  # This undoes numba's mangling of the name.
        elif value.linkage != llvm.Linkage.private:
            value.linkage = "internal"
    # Helpers have been inlined and are now internal, so this pass drops their own copies.
    target = create_target()
    passes = llvm.create_new_module_pass_manager()
    passes.add_global_dead_code_eliminate_pass()
    passes.run(module, llvm.create_pass_builder(target, llvm.create_pipeline_tuning_options()))
    return target.emit_object(module)


def _copy_code(function: Any) -> Any:
    """Return a copy of the function with no globals and an empty closure."""
    cells = tuple(CellType() for _ in function.__code__.co_freevars)
    return FunctionType(function.__code__, {}, None, function.__defaults__, cells)


def _bind_references(copy: Any, original: Any) -> None:
    """Fill the globals and the closure of `copy` with numba's version of what `original` uses."""
    copy.__globals__["__name__"] = original.__module__
    for name, value in find_references(original).items():
        copy.__globals__[name] = _translate(value)
    for name, cell in zip(copy.__code__.co_freevars, copy.__closure__ or (), strict=True):
        cell.cell_contents = copy.__globals__[name]


def _translate(value: Any) -> Any:
    """Return what numba is to see in place of a value that compiled code refers to.

    Helpers and intrinsics become numba's own. A dict stands for one of fragchain's modules, and
    becomes a module of translated values. Anything else is returned as it is.
    """
    if isinstance(value, dict):
        module = ModuleType("translated")
        vars(module).update({name: _translate(item) for name, item in value.items()})
        return module
    if not isinstance(value, Helper):
        return value
    if value not in _translated and isinstance(value, Intrinsic):
        _translated[value] = _make_intrinsic(value.function)
    elif value not in _translated:
        # The helper is registered before its references are followed, as they may lead back to it.
        copy = _copy_code(value.function)
        _translated[value] = _make_inlined(copy)
        _bind_references(copy, value.function)
    return _translated[value]


def _make_intrinsic(definition: Callable[..., Any]) -> Any:
    """Return a numba intrinsic that calls `definition` with `numba.types` as its first argument.

    numba inspects the parameters of an intrinsic, so the wrapper is written out with their names.
    """
    names = ", ".join(definition.__code__.co_varnames[1 : definition.__code__.co_argcount])
    namespace = {"definition": definition, "types": types}
    return extending.intrinsic(eval(f"lambda _, {names}: definition(types, {names})", namespace))


def _make_inlined(function: Callable[..., Any]) -> Any:
    """Return a numba function that is inlined into its callers, and takes integers as int64.

    Otherwise numba would compile it again for each mix of integer widths and for each literal.
    """
    dispatcher = numba.njit(forceinline=True, boundscheck=checks_bounds(), **_OPTIONS)(function)
    resolve_call = dispatcher.get_call_template

    def resolve_widened_call(arguments: Any, keywords: Any) -> Any:
        """Return numba's typing of a call, as if no argument were a narrow integer or a literal."""
        widened = [types.int64 if isinstance(kind, types.Integer) else kind for kind in arguments]
        return resolve_call(tuple(map(types.unliteral, widened)), keywords)

    dispatcher.get_call_template = resolve_widened_call
    return dispatcher


@cache
def _make_frame_reader(arguments_type: Any) -> Any:
    """Return an intrinsic that turns a pointer to a frame into the tuple of the arguments."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit reads of the frame's words, one after another, for as many as are needed."""
        words = (builder.load(builder.gep(arguments[0], [_WORD(at)]), typ=_WORD) for at in count())
        return _read_value(context, builder, arguments_type, words)

    return extending.intrinsic(lambda _, frame: (arguments_type(frame), generate))


def _read_value(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    """Emit code that builds a value of the numba type `kind` from the next words, and return it.

    A number takes one word. An array takes one for its address and one for each dimension.
    """
    if isinstance(kind, types.BaseTuple):
        items = [_read_value(context, builder, item, words) for item in kind]
        return context.make_tuple(builder, kind, items)
    if kind == types.float64:
        return builder.bitcast(next(words), ir.DoubleType())
    if not isinstance(kind, types.Array):
        return context.cast(builder, next(words), types.int64, kind)
    array = context.make_array(kind)(context, builder)
    data = builder.inttoptr(next(words), array.data.type)
    shape = [next(words) for _ in range(kind.ndim)]
    # The array is contiguous, so its strides follow from its shape, from the last axis backwards.
    item_size = _WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    strides = [item_size]
    for size in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], size))
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=item_size, meminfo=None
    )
    return array._getvalue()
