"""Joins the LLVM code of a kernel and of its helpers, and turns the whole into object code.

numba would optimise each helper and generate its machine code, and would do both again in each
function that calls it. Here that happens once for each kernel, with all helpers inlined.
"""

import ctypes
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir

from fragchain.native.jit.machine import Processor, create_target


class Library:
    """Holds the LLVM code of all functions so far. numba uses it in place of a `CodeLibrary`."""

    def __init__(self) -> None:
        """Start with no function."""
        #: For the name of each function, this gives its module and the names that it calls.
        self._functions: dict[str, tuple[Any, list[str]]] = {}
        self._data_layout = str(create_target().target_data)

    def create_ir_module(self, name: str) -> Any:
        """Return an empty module to emit a function into."""
        module = ir.Module(name)
        module.triple, module.data_layout = llvm.get_process_triple(), self._data_layout
        return module

    def add_function(self, function: Any) -> None:
        """Keep a function that has just been emitted, along with the rest of its module."""
        module = llvm.parse_assembly(str(function.module))
        module.verify()
        callees = [other.name for other in function.module.functions if other.is_declaration]
        self._functions[function.name] = module, callees

    def add_linking_library(self, library: Any) -> None:
        """Keep the functions that numba has compiled on its own, such as the one behind `min`."""
        module = library._get_module_for_linking()
        for function in library.get_defined_functions():
            self._functions[function.name] = module, []

    def join(self, symbol: str) -> Any:
        """Return a new module that exports the function `symbol`, and holds all that it calls."""
        joined = llvm.parse_assembly(str(self.create_ir_module(symbol)))
        # Callers come first, because LLVM leaves out a function of numba's that nothing calls yet.
        names = [symbol]
        for name in names:
            module, callees = self._functions[name]
            joined.link_in(module, preserve=True)
            names += [other for other in callees if other in self._functions and other not in names]
        for value in (*joined.functions, *joined.global_variables):
            is_exported = not value.is_declaration and value.linkage != llvm.Linkage.private
            if is_exported and value.name != symbol:
                value.linkage = "internal"
        return joined


def emit_object_code(module: Any, processor: Processor) -> bytes:
    """Optimise the module in place, and return its object code for the processor.

    Raise `TypeError` if the code calls a function that only numba provides. A later run, which
    does not load numba, would abort on such a call.
    """
    target = create_target(processor)
    # These are numba's own settings.
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization, tuning.slp_vectorization = True, False
    builder = llvm.create_pass_builder(target, tuning)
    builder.getModulePassManager().run(module, builder)
    for value in (*module.functions, *module.global_variables):
        is_external = value.is_declaration and not value.name.startswith("llvm.")
        if is_external and not hasattr(ctypes.CDLL(None), value.name):
            raise TypeError(f"a kernel needs {value.name}, which is part of numba's runtime")
    return target.emit_object(module)
