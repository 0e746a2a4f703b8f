"""The papers. Each has a `command` module, with `run` and `prepare`, and a `claims` module."""

from collections.abc import Sequence
from importlib import import_module
from types import ModuleType
from typing import Any

from kit.errors import UnknownNameError
from kit.papers.claim import Claim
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


def replicate(
    paper: str | None = None, size: str = "class", *, only: Sequence[str] = ()
) -> Scoreboard:
    """The scoreboard of one paper, or of all. `only` keeps some sources, such as ["Table 1"]."""
    only = [only] if isinstance(only, str) else only
    board = Scoreboard(
        {name: _claims(name, size, only) for name in (NAMES if paper is None else [paper])}
    )
    return board.only(*only) if only else board


def _claims(paper: str, size: str, only: Sequence[str]) -> list[Claim]:
    """Where a paper's opening claims are all that is wanted, the slow ones are not computed."""
    module = _part(paper, "claims", size)
    quick = only and set(only) <= getattr(module, "OPENING_SOURCES", set())
    return list(module.opening_claims(size) if quick else module.claims(size))


def prepare(paper: str) -> None:
    """Compile and solve whatever the paper's lessons would otherwise wait for."""
    _part(paper, "command").prepare()
