import json
import os
from importlib import import_module
from pathlib import Path

import pytest
from hypothesis import settings

from kit.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")
os.environ["TQDM_DISABLE"] = "1"
os.environ.setdefault("CRISISKIT_CACHE", str(Path(__file__).parents[1] / ".test_cache"))


@pytest.fixture
def extra():
    """Import an optional package. Without it the test skips, except in CI, where it fails."""
    return import_module if os.environ.get("CI") else pytest.importorskip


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
