import os

import pytest
from hypothesis import settings

os.environ["MPLBACKEND"] = "Agg"
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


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
