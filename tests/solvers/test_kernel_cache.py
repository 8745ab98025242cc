"""A small package of kernels is imported afresh for each run, as a new process would."""

import errno
import importlib
import os
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from solvers import kernel_cache
from solvers.compiled import on_compile

CALLER = """
from solvers.compiled import kernel
from toy.callee import scaled

@kernel
def answer(x):
    return scaled(x) + 1
"""
CALLEE = """
from solvers.compiled import kernel
from toy.constants import FACTOR

@kernel
def scaled(x):
    return FACTOR * x
"""


@pytest.fixture
def toy(tmp_path, monkeypatch):
    (package := tmp_path / "toy").mkdir()
    for name, text in {"__init__": "", "caller": CALLER, "callee": CALLEE, "constants": "FACTOR = 2"}.items():
        (package / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "users-cache"))
    return package


def run(x=10):
    """The answer, and whether it had to be compiled."""
    kernel_cache._read.cache_clear()
    told = []
    try:
        with on_compile(lambda: told.append(True)):
            return importlib.import_module("toy.caller").answer(x), bool(told)
    finally:
        for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
            del sys.modules[name]


def test_each_signature_is_compiled_once(toy):
    assert [run(10), run(0.25), run(10), run(0.25)] == [(21, True), (1.5, True), (21, False), (1.5, False)]


@pytest.mark.parametrize(
    ("file", "text"), [("callee.py", CALLEE.replace("FACTOR * x", "FACTOR + x + 18")), ("constants.py", "FACTOR = 3")]
)
def test_a_change_in_another_file_renews_the_code(toy, file, text):
    assert run() == (21, True)
    (toy / file).write_text(text)
    assert [run(), run()] == [(31, True), (31, False)]
    assert len(list((toy / "__pycache__").iterdir())) == 2


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda old: old[:-99], lambda old: old[:300] + bytes(99) + old[399:]]
)
def test_a_damaged_cache_is_replaced(toy, damage):
    run()
    for path in (toy / "__pycache__").iterdir():
        path.write_bytes(damage(path.read_bytes()))
    assert [run(), run()] == [(21, True), (21, False)]


def test_a_full_disk_costs_only_the_cache(toy, monkeypatch):
    def full_disk(path, _):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full_disk)
    assert [run(), run()] == [(21, True), (21, True)]
    assert not list((toy / "__pycache__").iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the user's cache folder cannot be redirected")
def test_an_install_that_cannot_be_written_to_uses_the_users_folder(toy):
    (toy / "__pycache__").write_text("in the way")
    assert [run(), run()] == [(21, True), (21, False)]
    assert len(list(toy.parent.glob("users-cache/**/*.kernel"))) == 2


def test_numbas_cache_folder_is_respected(toy, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(toy.parent / "chosen"))
    assert [run(), run()] == [(21, True), (21, False)]
    assert {path.parents[1].name for path in toy.parent.rglob("*.kernel")} == {"chosen"}


def cache_endings(toy):
    return {path.suffix for path in (toy / "__pycache__").iterdir()}


@pytest.mark.parametrize("name", ["CompileResult", "serialize", "config", "AppDirs"])
def test_numbas_own_cache_takes_over_if_a_private_name_is_missing_in_use(toy, monkeypatch, name):
    monkeypatch.setattr(kernel_cache, name, object())
    assert [run(), run()] == [(21, True), (21, False)]
    assert cache_endings(toy) == {".nbi", ".nbc"}


def test_numbas_own_cache_takes_over_if_a_private_name_cannot_be_imported(toy):
    # numba itself still needs the name, so it is missing only while our modules are imported.
    script = (
        "from numba.core import caching; kept = caching.NullCache; del caching.NullCache; import solvers.compiled;"
        "caching.NullCache = kept; from toy.caller import answer; print(answer(10))"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "NUMBA_CACHE_DIR": ""}
    assert subprocess.check_output([sys.executable, "-B", "-c", script], env=environment, text=True) == "21\n"
    assert cache_endings(toy) == {".nbi", ".nbc"}


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the user's cache folder cannot be redirected")
@pytest.mark.parametrize("name", ["CompileResult", "config"])
def test_a_kernel_runs_where_neither_cache_can_be_had(toy, monkeypatch, name):
    monkeypatch.setattr(kernel_cache, name, object())
    for folder in (toy / "__pycache__", toy.parent / "users-cache"):
        folder.write_text("in the way")
    assert [run(), run()] == [(21, True), (21, True)]
