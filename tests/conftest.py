import os
import shutil

import pytest
from hypothesis import settings

os.environ["MPLBACKEND"] = "Agg"
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="Also run the tests that are marked slow.")


@pytest.hookimpl(tryfirst=True)  # before -m chooses by the marks
def pytest_collection_modifyitems(config, items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
    if not config.getoption("--slow"):
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Run the command in an empty folder; gives its exit status, standard output and standard error."""
    from truss.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*words):
        with pytest.raises(SystemExit) as exit:
            main(words[0].split() + [str(word) for word in words[1:]])
        return exit.value.code or 0, *capsys.readouterr()

    return run


@pytest.fixture
def need():
    """Skips a test that needs a program which is missing; where all must be there, fails it."""

    def require(program):
        if shutil.which(program) is None:
            (pytest.fail if os.environ.get("TRUSS_REQUIRE_PROGRAMS") else pytest.skip)(f"no {program} on the PATH")

    return require
