"""The papers. Each has a `command` module, with `run` and `prepare`, and a `claims` module."""

from importlib import import_module
from types import ModuleType
from typing import Any

from kit.errors import UnknownNameError
from kit.papers.scoreboard import Scoreboard

NAMES = (
    "fiscal-stress",
    "capital-buffer",
    "fiscal-multipliers",
    "household-leverage",
    "asset-purchases",
)
SIZES = ("class", "paper")


def _part(paper: str, part: str, size: str = "class") -> ModuleType:
    if paper not in NAMES:
        raise UnknownNameError.among("paper", paper, NAMES)
    if size not in SIZES:
        raise UnknownNameError.among("size", size, SIZES)
    return import_module(f"kit.papers.{paper.replace('-', '_')}.{part}")


def run(paper: str, size: str = "class", /, **changes: Any) -> dict[str, Any]:
    """The paper's main experiment, at its stated parameters except for `changes`."""
    return {"paper": paper, **_part(paper, "command", size).run(size, changes)}


def replicate(paper: str | None = None, size: str = "class") -> Scoreboard:
    """The scoreboard of one paper, or of all."""
    papers = NAMES if paper is None else [paper]
    return Scoreboard({name: list(_part(name, "claims", size).claims(size)) for name in papers})


def prepare(paper: str) -> None:
    """Compile and solve whatever the paper's lessons would otherwise wait for."""
    _part(paper, "command").prepare()
