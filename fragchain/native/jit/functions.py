"""Compiles single functions to LLVM code, and shows numba what helpers and intrinsics are.

numba meets a helper while it infers the types of its caller. The helper is then compiled for the
types of that call, once in each process, and its code waits in the library until a kernel is
joined.
"""

import inspect
from collections.abc import Callable
from functools import cache
from types import CellType, FunctionType, ModuleType
from typing import Any

from numba import extending, types
from numba.core import callconv, compiler, funcdesc, targetconfig, typing
from numba.core.registry import cpu_target

from fragchain.native.jit.inference import infer_types
from fragchain.native.jit.lowering import Convention, Lowering
from fragchain.native.jit.machine import checks_bounds
from fragchain.native.jit.objects import Library
from fragchain.native.jit.sources import Helper, Intrinsic, Members, find_references

#: numba's error model "numpy" lets a division by zero pass, so no division needs a test.
_ERROR_MODEL = "numpy"


@cache
def get_context() -> Any:
    """Return numba's context for all kernels, whose `active_code_library` is our `Library`.

    It is a copy, so a program that uses numba beside fragchain keeps numba's usual behaviour.
    """
    shared = cpu_target.target_context
    shared.refresh()
    return shared.subtarget(
        # numba's runtime counts references to arrays, which costs more than a small helper's work.
        enable_nrt=False,
        enable_boundscheck=checks_bounds(),
        error_model=callconv.create_error_model(_ERROR_MODEL, shared),
        _codelib_stack=[Library()],
    )


@cache
def compile_function(
    function: Callable[..., Any], arguments: tuple[Any, ...], result: Any = None
) -> Any:
    """Add the function's code for these types to the library, and return numba's descriptor of it.

    The type of the result is inferred unless it is given.
    """
    context = get_context()
    # The functions that numba compiles on its own, such as `min`, inherit these flags.
    flags = compiler.Flags()
    flags.nrt, flags.error_model, flags.forceinline = False, _ERROR_MODEL, True
    with targetconfig.ConfigStack().enter(flags):
        state = infer_types(_copy_for_numba(function), arguments, result, context)
        descriptor = funcdesc.PythonFunctionDescriptor.from_specialized_function(
            state.func_ir,
            state.typemap,
            state.return_type,
            state.calltypes,
            mangler=lambda name, *_, uid, **__: f"{name}.{uid}",
            inline=True,
            noalias=False,
            abi_tags=(),
        )
        lowering = Lowering(context, context.active_code_library, descriptor, state.func_ir)
        lowering.lower_normal_function(descriptor)
    context.active_code_library.add_function(lowering.function)
    return descriptor


def _copy_for_numba(function: Any) -> Any:
    """Return a copy of the function, whose globals and closure are what numba is to see."""
    code = function.__code__
    namespace = {name: _translate(value) for name, value in find_references(function).items()}
    namespace["__name__"] = function.__module__
    cells = tuple(CellType(namespace[name]) for name in code.co_freevars)
    return FunctionType(code, namespace, None, function.__defaults__, cells)


def _translate(value: Any) -> Any:
    """Return what numba is to see in place of a value that compiled code refers to."""
    if isinstance(value, Members):
        module = ModuleType("translated")
        vars(module).update({name: _translate(item) for name, item in value.items()})
        return module
    return _HelperType(value) if isinstance(value, Helper) else value


class _HelperType(types.Callable, types.Dummy):  # type: ignore[misc]
    """Stands for one helper or intrinsic, both as a value and as the numba type of that value."""

    def __init__(self, helper: Helper) -> None:
        """Name the type after the helper. numba takes types of one name for the same type."""
        super().__init__(f"{helper.function.__qualname__} at {id(helper):#x}")
        self._helper = helper

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        """Return the signature of a call with arguments of these types."""
        function = self._helper.function
        if isinstance(self._helper, Intrinsic):
            given = {name: types.unliteral(kind) for name, kind in keywords.items()}
            signature, generate = function(types, *map(types.unliteral, arguments), **given)
        else:
            signature, generate = _define_helper(function, arguments, keywords, context)
        generators = get_context()._defns[self.get_impl_key(signature)]
        if not generators.versions:
            generators.append(generate, signature.args)
        return signature

    def get_impl_key(self, signature: Any) -> Any:
        """Return the key under which numba finds the code generator for such a call."""
        return self, signature.args

    def get_call_signatures(self) -> tuple[list[Any], bool]:
        """Tell numba, for its error messages, that the function has no fixed list of signatures."""
        return [], True


extending.register_model(_HelperType)(extending.models.OpaqueModel)
extending.typeof_impl.register(_HelperType)(lambda value, context: value)


def _define_helper(
    function: Callable[..., Any], arguments: Any, keywords: Any, typing_context: Any
) -> tuple[Any, Callable[..., Any]]:
    """Compile a helper for a call. Return the call's signature, and a function that emits the call.

    Integers are passed as int64. Otherwise the helper would be compiled again for each mix of
    integer widths, and for each literal.
    """

    def widen(index: int, parameter: Any, kind: Any) -> Any:
        """Return the type in which an argument is passed."""
        return types.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)

    def type_default(index: int, parameter: Any, value: Any) -> Any:
        """Return the type in which the default of a missing argument is passed."""
        return widen(index, parameter, typing_context.resolve_value_type(value))

    parameters = inspect.signature(function)
    passed = typing.fold_arguments(parameters, arguments, keywords, widen, type_default, None)
    descriptor = compile_function(function, passed)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        """Emit the call, and return its result."""
        return Convention(context).call(builder, descriptor, signature, values)

    return descriptor.restype(*passed).replace(pysig=parameters), generate
