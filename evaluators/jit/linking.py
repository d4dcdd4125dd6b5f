"""Compiling each subkernel once, which halves the wait on a first run.

numba links all that a function calls into it, and optimizes the lot again, so the innermost code of
a deep call tree is compiled once for every level above it. Here a subkernel leaves its calls to
other subkernels open, and only the kernel at the top links and optimizes the whole tree.
"""

from collections.abc import Iterator
from typing import Any

from llvmlite.binding import parse_assembly
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.typed_passes import InlineOverloads, NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes

# They fuse array expressions and inline closures, of which inner loops have none.
_NEEDLESS_PASSES = (InlineClosureLikes, InlineOverloads, NopythonRewrites)


class _OpenLibrary(JITCodeLibrary):
    _final_module: Any

    def __init__(self, codegen: Any, name: str, inlined: bool) -> None:
        super().__init__(codegen, name)
        self._inlined = inlined
        self._callees: list[_OpenLibrary] = []

    def add_linking_library(self, library: Any) -> None:
        if isinstance(library, _OpenLibrary):
            self._callees.append(library)
        else:
            super().add_linking_library(library)

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if self._inlined and not function.is_declaration:
                function.attributes.add("alwaysinline")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        """Left to the kernel, as is the next."""
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        """Emit no machine code, or kernels would bind to it in place of their optimized copies.
        numba only needs the variable in which it notes a function's environment."""
        whole = self._final_module
        names = (each.name for each in whole.global_variables if "NumbaEnv" in each.name)
        self._final_module = parse_assembly(
            "\n".join(f'@"{name}" = common global ptr null' for name in names)
        )
        super()._finalize_final_module()
        self._final_module = whole

    def _tree(self, seen: set[int]) -> Iterator["_OpenLibrary"]:
        for callee in self._callees:
            if id(callee) not in seen:
                seen.add(id(callee))
                yield callee
                yield from callee._tree(seen)

    def _get_module_for_linking(self) -> Any:
        module = super()._get_module_for_linking().clone()
        for callee in self._tree(set()):
            module.link_in(JITCodeLibrary._get_module_for_linking(callee), preserve=True)
        return module


class SubkernelCompiler(Compiler):
    inlined = False

    def compile_extra(self, function: Any) -> Any:
        codegen = self.state.targetctx.codegen()
        self.state.library = _OpenLibrary(codegen, function.__qualname__, self.inlined)
        return super().compile_extra(function)

    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        if not self.state.flags.nrt:
            pipeline.passes = [each for each in pipeline.passes if each[0] not in _NEEDLESS_PASSES]
        return [pipeline]


class InliningCompiler(SubkernelCompiler):
    """numba's own `forceinline` passes on to all that a function calls, and compiles it anew."""

    inlined = True
