"""A kernel to object code, by numba. No other module imports numba."""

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
from fragchain.native.jit import machine
from fragchain.native.jit.signatures import Bundle, Kind, Signature, Variant
from fragchain.native.jit.sources import Helper, Intrinsic, references

#: Without the runtime there is no reference counting, which costs more than a small helper's work.
_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
_NUMBERS = {int: types.int64, float: types.float64, bool: types.boolean}
_WORD = ir.IntType(64)

_lock = threading.Lock()
_compiled: dict[Helper, Any] = {}


def compile_kernel(
    function: Callable[..., Any], signature: Signature, variant: Variant, symbol: str
) -> bytes:
    """Code that defines `symbol`, which takes the frame of the arguments."""
    if numba.config.DISABLE_JIT:
        raise UsageError("the kernels cannot be compiled while NUMBA_DISABLE_JIT is set")

    def type_of(kind: Kind | None) -> Any:
        if isinstance(kind, Layout):
            return types.Array(
                numba.from_dtype(signature.type_of(kind, variant)), kind.dimensions, "C"
            )
        if isinstance(kind, Bundle):
            return types.BaseTuple.from_types([*map(type_of, kind.items)], kind.type)
        return _NUMBERS[kind] if kind else types.void

    with _lock:
        body = numba.njit(inline="always", **_OPTIONS)(_bind(function, {}))
        space = {
            "body": body,
            "unpack": _unpacker(type_of(signature.arguments)),
            "__name__": __name__,
        }
        # numba inlines no call with a star, and compiles all that it does not inline twice.
        each = ", ".join(f"given[{at}]" for at in range(len(signature.arguments.items)))
        exec(f"def {symbol}(frame):\n given = unpack(frame)\n return body({each})", space)
        typed = type_of(signature.result)(types.CPointer(types.int64))
        entry = numba.njit(typed, boundscheck=machine.checks_bounds(), **_OPTIONS)(space[symbol])
        return _object_code(entry.inspect_llvm(typed.args), symbol)


def _object_code(text: str, symbol: str) -> bytes:
    module = llvm.parse_assembly(text, llvm.create_context())
    for value in (*module.functions, *module.global_variables):
        if value.is_declaration:
            # A symbol that only numba defines would abort a later run.
            if not value.name.startswith("llvm.") and not hasattr(ctypes.CDLL(None), value.name):
                raise TypeError(f"a kernel needs {value.name}, which is part of numba's runtime")
        elif symbol in value.name and value.global_value_type.is_function:
            value.name = symbol
        elif value.linkage != llvm.Linkage.private:
            value.linkage = "internal"
    target = machine.target()
    passes = llvm.create_new_module_pass_manager()
    passes.add_global_dead_code_eliminate_pass()
    passes.run(module, llvm.create_pass_builder(target, llvm.create_pipeline_tuning_options()))
    return target.emit_object(module)


def _bind(function: Any, space: dict[str, Any], then: Callable[[Any], object] = id) -> Any:
    """A copy of the function that sees numba's version of each helper.

    `then` gets the copy before that, as a helper may refer to itself.
    """
    cells = {name: CellType() for name in function.__code__.co_freevars}
    copy = FunctionType(function.__code__, space, None, function.__defaults__, (*cells.values(),))
    then(copy)
    space["__name__"] = function.__module__
    for name, value in references(function).items():
        space[name] = _for_numba(value)
        if name in cells:
            cells[name].cell_contents = space[name]
    return copy


def _for_numba(value: Any) -> Any:
    if isinstance(value, dict):
        module = ModuleType("ours")
        vars(module).update({name: _for_numba(item) for name, item in value.items()})
        return module
    if not isinstance(value, Helper):
        return value
    if value not in _compiled and isinstance(value, Intrinsic):
        _compiled[value] = _intrinsic(value.function)
    elif value not in _compiled:
        _bind(value.function, {}, lambda copy: _compiled.setdefault(value, _inlined(copy)))
    return _compiled[value]


def _intrinsic(definition: Callable[..., Any]) -> Any:
    names = ", ".join(definition.__code__.co_varnames[1 : definition.__code__.co_argcount])
    space = {"definition": definition, "types": types}
    return extending.intrinsic(eval(f"lambda _, {names}: definition(types, {names})", space))


def _inlined(function: Callable[..., Any]) -> Any:
    dispatcher = numba.njit(forceinline=True, boundscheck=machine.checks_bounds(), **_OPTIONS)(
        function
    )
    specialise = dispatcher.get_call_template

    def specialise_once(arguments: Any, keywords: Any) -> Any:
        """Widen integers, or numba compiles again for each mix of widths and each literal."""
        wide = [types.int64 if isinstance(a, types.Integer) else a for a in arguments]
        return specialise(tuple(map(types.unliteral, wide)), keywords)

    dispatcher.get_call_template = specialise_once
    return dispatcher


@cache
def _unpacker(arguments: Any) -> Any:
    """An intrinsic that reads a frame as `Signature.pack` wrote it."""

    def generate(context: Any, builder: Any, _: Any, frame: Any) -> Any:
        words = (builder.load(builder.gep(frame[0], [_WORD(at)]), typ=_WORD) for at in count())
        return _read(context, builder, arguments, words)

    return extending.intrinsic(lambda _, frame: (arguments(frame), generate))


def _read(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    if isinstance(kind, types.BaseTuple):
        return context.make_tuple(builder, kind, [_read(context, builder, k, words) for k in kind])
    if kind == types.float64:
        return builder.bitcast(next(words), ir.DoubleType())
    if not isinstance(kind, types.Array):
        return context.cast(builder, next(words), types.int64, kind)
    array = context.make_array(kind)(context, builder)
    data = builder.inttoptr(next(words), array.data.type)
    shape = [next(words) for _ in range(kind.ndim)]
    strides = [_WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for size in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], size))
    parts = {"data": data, "shape": shape, "strides": strides, "itemsize": strides[-1]}
    context.populate_array(array, **parts, meminfo=None)
    return array._getvalue()
