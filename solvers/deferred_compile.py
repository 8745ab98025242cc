"""A quicker way to compile the kernels that only other kernels call.

numba optimises each function together with all that it calls, and makes machine code of it, so the innermost are
compiled again at every level above them. Here they are only handed on, and the outermost kernel does that work once.
This takes private names of numba. Where one is missing, importing this fails, and numba's own way is used.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary, JITCPUCodegen
from numba.core.compiler import Compiler

_OVERRIDDEN = "_optimize_final_module", "_finalize_final_module", "get_pointer_to_function", "codegen"
if not (all(hasattr(JITCodeLibrary, name) for name in _OVERRIDDEN) and hasattr(JITCPUCodegen, "set_env")):
    raise ImportError("numba's code libraries have changed")


class _CodegenWithoutCode:
    """Stands for numba's code generator, but stores no environment, as there is no machine code to hold it."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, *_: object) -> None:
        pass


class _LinkOnlyLibrary(JITCodeLibrary):
    """Holds code that is only ever linked into another library."""

    @property
    def codegen(self) -> Any:
        return _CodegenWithoutCode(self._codegen)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()  # type: ignore[no-untyped-call]
        return 0


class LinkOnlyCompiler(Compiler):
    """The `pipeline_class` for a kernel that has no entry from Python."""

    def compile_extra(self, func: Any) -> Any:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), func.__qualname__)  # type: ignore[no-untyped-call]
        return super().compile_extra(func)  # type: ignore[no-untyped-call]
