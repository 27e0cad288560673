"""Each function is optimised, and turned into machine code, once.

numba would do both for a function on its own, and again inside every caller, up the whole chain of calls. These two
amendments use its internals; where those differ, they do nothing, and compiling takes longer.
"""

import contextlib
import copy
from typing import Any

from llvmlite import binding
from numba.core.compiler import Compiler


class HelperCompiler(Compiler):
    """Stops at LLVM's intermediate code, for a function that runs only as part of a kernel."""

    def __init__(self, *arguments: Any, **named: Any) -> None:
        super().__init__(*arguments, **named)
        with contextlib.suppress(AttributeError):
            context = self.state.targetctx
            library = context.codegen().create_library("helper")
            if {"_finalized", "_optimize_final_module", "_finalize_final_module"} <= set(dir(library)):
                library._optimize_final_module = lambda: None
                library._finalize_final_module = lambda: setattr(library, "_finalized", True)
                self.state.library, self.state.targetctx = library, copy.copy(context)
                self.state.targetctx.get_executable = lambda *_: [].clear  # a key: any new built-in will do


def export(kernel: Any) -> None:
    """Let other kernels call this one by name, as programs call a shared library.

    numba's own name for it depends on the order of compiling, so a cached caller could not rely on that.
    """
    with contextlib.suppress(AttributeError, TypeError):
        (compiled,) = kernel.overloads.values()
        context, description = kernel.targetctx, copy.copy(compiled.fndesc)
        insert, remove = context.insert_user_function, context.remove_user_function
        if address := compiled.library.get_pointer_to_function(description.mangled_name):
            description.mangled_name = f"{description.modname}.{description.qualname}"
            binding.add_symbol(description.mangled_name, address)
            remove(compiled.entry_point)
            insert(compiled.entry_point, description, [])
