"""The kernels' machine code on disk. It only saves time, so no trouble with it may change or end a run.

numba's own cache watches only a kernel's own file, though the code holds kernels and constants from other files too.
It also trusts whatever it reads, and fails when it cannot write. So numba only packs and unpacks the code for us.
That takes private names of numba. Where one is missing, a kernel falls back to numba's own cache.
"""

import ast
import hashlib
import pickle
import secrets
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import config, serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.misc.appdirs import AppDirs

SEAL_BYTES = hashlib.sha256().digest_size


def is_supported(dispatcher: Any) -> bool:
    """Return whether numba has the private names that can be looked for before anything is compiled."""
    needed = (dispatcher, "_cache"), (CompileResult, "_reduce"), (CompileResult, "_rebuild"), (serialize, "dumps")
    return all(hasattr(owner, name) for owner, name in needed)


class KernelCache(NullCache):
    """This cache has a file for each kernel and signature: a seal, then the code. New sources or damage break it."""

    def __init__(self, function: Callable[..., Any], dispatcher: Any) -> None:
        self.dispatcher = dispatcher
        self.name, self.source = function.__qualname__, Path(function.__code__.co_filename)
        # Taken at import, since an upgrade may replace the files under a process that is still running.
        sources = [_read(module)[0] for module in sorted(_with_imports(function.__module__) | {__name__})]
        self.origin = _digest(sources, numba.__version__, llvmlite.__version__, np.__version__)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            target_context.refresh()
            paths = self._paths(sig, target_context.codegen())
        except (AttributeError, TypeError):
            return self._fall_back().load_overload(sig, target_context)
        for path in paths:
            with suppress(Exception):
                content = path.read_bytes()
                seal, code = content[:SEAL_BYTES], content[SEAL_BYTES:]
                if seal == self._seal(code):
                    return CompileResult._rebuild(target_context, *pickle.loads(code))  # type: ignore[no-untyped-call]
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        try:
            if cres.library.has_dynamic_globals:  # the code holds addresses in this process
                return
            paths = self._paths(sig, cres.codegen)
        except (AttributeError, TypeError):
            with suppress(Exception):
                self._fall_back().save_overload(sig, cres)
            return
        for path in paths:
            with suppress(Exception):
                code = serialize.dumps(cres._reduce())  # type: ignore[no-untyped-call]
                _write(path, self._seal(code) + code)
                return

    def _fall_back(self) -> Any:
        """Give the kernel numba's own cache, or none if that cannot be had, and return it."""
        self.dispatcher._cache = NullCache()
        with suppress(AttributeError, OSError, RuntimeError):
            self.dispatcher.enable_caching()
        return self.dispatcher._cache

    def _seal(self, code: bytes) -> bytes:
        return hashlib.sha256(self.origin + code).digest()

    def _paths(self, sig: Any, codegen: Any) -> list[Path]:
        """Return the possible files. Their name does not depend on the sources, so new code replaces the old."""
        variant = _digest(sig, codegen.magic_tuple(), sys.implementation.cache_tag).hex()[:16]
        return [folder / f"{self.source.stem}.{self.name}.{variant}.kernel" for folder in _folders(self.source.parent)]


def _digest(*parts: object) -> bytes:
    return hashlib.sha256(repr(parts).encode()).digest()


def _folders(package: Path) -> list[Path]:
    """Return where numba would look: NUMBA_CACHE_DIR; or else beside the source, then the user's cache folder."""
    own_name = f"{package.name}_{_digest(str(package)).hex()[:16]}"
    if chosen := config.CACHE_DIR:  # type: ignore[attr-defined]
        return [Path(chosen, own_name)]
    users = AppDirs("numba", appauthor=False).user_cache_dir  # type: ignore[no-untyped-call]
    return [package / "__pycache__", Path(users, own_name)]


def _write(path: Path, content: bytes) -> None:
    """Write a file by renaming a draft, since the workers of a sweep all compile at once."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{secrets.token_hex(6)}.tmp")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _with_imports(module: str) -> set[str]:
    """Return a module and all that it imports, however indirectly, from its own package and from this one."""
    packages = {module.partition(".")[0], __package__}
    found, waiting = set(), [module]
    while waiting:
        if (name := waiting.pop()) not in found and name in sys.modules and name.partition(".")[0] in packages:
            found.add(name)
            waiting += _read(name)[1]
    return found


@cache
def _read(module: str) -> tuple[bytes, list[str]]:
    """Return the digest of a module's source, and the names that it imports."""
    source = Path(sys.modules[module].__file__ or "").read_bytes()
    return hashlib.sha256(source).digest(), list(_imported(ast.parse(source)))


def _imported(tree: ast.Module) -> Iterator[str]:
    for statement in tree.body:
        if isinstance(statement, ast.Import):
            yield from (alias.name for alias in statement.names)
        elif isinstance(statement, ast.ImportFrom) and statement.module:
            yield statement.module
            yield from (f"{statement.module}.{alias.name}" for alias in statement.names)
