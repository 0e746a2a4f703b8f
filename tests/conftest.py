import json
import os

import pytest
from hypothesis import settings

from kit.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")
os.environ["TQDM_DISABLE"] = "1"


@pytest.fixture
def command(capsys):
    """Run `kit ...` and return its JSON."""

    def run(*arguments):
        assert main([*arguments, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.fixture
def refusal(capsys):
    """Run a `kit ...` that must fail, and return its message."""

    def run(*arguments):
        assert main([*arguments, "--json"]) == 1
        printed = capsys.readouterr()
        assert printed.out == ""
        assert len(printed.err.splitlines()) == 1
        return printed.err

    return run
