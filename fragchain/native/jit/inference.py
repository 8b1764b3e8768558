"""Turns a Python function into numba's intermediate form, and infers the type of each variable.

numba's own pipeline has some thirty passes, most of them for features that no kernel uses. This
module runs only those that kernels need.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from types import CodeType, SimpleNamespace
from typing import Any

from numba.core import bytecode, compiler, targetconfig, typed_passes, types, untyped_passes
from numba.parfors.parfor import ParforDiagnostics

_search_call_type = types.Function.get_call_type


def infer_types(
    function: Callable[..., Any], arguments: tuple[Any, ...], result: Any, context: Any
) -> Any:
    """Return numba's compiler state for a call of the function with arguments of these types.

    The state holds the code as `func_ir`, and its types as `typemap`, `calltypes` and
    `return_type`. The last is `result`, or is inferred if that is None.
    """
    flags = targetconfig.ConfigStack().top()
    state = compiler.StateDict(
        func_id=bytecode.FunctionIdentity.from_function(function),
        args=arguments,
        return_type=result,
        typingctx=context.typing_context,
        targetctx=context,
        flags=flags,
        typemap=None,
        calltypes=None,
        locals={},
        metadata={},
        status=SimpleNamespace(can_fallback=False),
        parfor_diagnostics=ParforDiagnostics(),
    )
    for step in _list_passes(function):
        step().run_pass(state)
    return state


def _list_passes(function: Callable[..., Any]) -> list[Any]:
    """Return the passes of numba that lead from this function's bytecode to typed code."""
    has_inner_function = any(isinstance(item, CodeType) for item in function.__code__.co_consts)
    return [
        untyped_passes.ExtractByteCode,
        untyped_passes.TranslateByteCode,
        untyped_passes.FixupArgs,
        untyped_passes.IRProcessing,
        *([untyped_passes.InlineClosureLikes] if has_inner_function else []),
        untyped_passes.RewriteSemanticConstants,
        untyped_passes.GenericRewrites,
        untyped_passes.ReconstructSSA,
        typed_passes.NopythonTypeInference,
        typed_passes.PreLowerStripPhis,
    ]


@contextmanager
def remember_call_types() -> Iterator[None]:
    """Make numba type each kind of call only once, within the block. Hold its compiler's lock.

    numba tries dozens of templates for an expression such as `a + b`. It does so again for each
    such expression, in each round of the inference, and once more when it emits the code.
    """

    def get_call_type(callee: Any, context: Any, arguments: Any, keywords: Any) -> Any:
        """Return the signature of the call, as numba's method of this name does."""
        return _find_call_type(callee, context, tuple(arguments), tuple(dict(keywords).items()))

    types.Function.get_call_type = get_call_type
    try:
        yield
    finally:
        types.Function.get_call_type = _search_call_type


@cache
def _find_call_type(callee: Any, context: Any, arguments: Any, keywords: Any) -> Any:
    """Return the signature of a call. `keywords` holds pairs of a name and a type."""
    return _search_call_type(callee, context, arguments, dict(keywords))
