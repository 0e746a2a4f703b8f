"""The papers by name. Each has a `command` module, with `run` and `prepare`, and `claims`."""

from collections.abc import Sequence
from importlib import import_module
from types import ModuleType
from typing import Any

from kit.errors import KitWarning, UnknownNameError, silenced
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
    """Run a paper's main experiment, as the command ``kit run`` does.

    Parameters
    ----------
    paper : str
        One of `kit.papers.NAMES`.
    size : {"class", "paper"}, default "class"
        For a laptop in a seminar, or the paper's own grid, particles or chain length.
    **changes
        Values that replace the paper's stated parameters.

    Returns
    -------
    dict
        The results, by name. The paper's page in the manual explains them.

    Raises
    ------
    UnknownNameError
        If there is no such paper, size or parameter.

    Examples
    --------
    >>> round(kit.run("fiscal-stress", eps_xi=0)["multiplier"], 2)
    0.41
    """
    return {"paper": paper, **_part(paper, "command", size).run(size, changes)}


def replicate(
    paper: str | None = None, size: str = "class", *, only: Sequence[str] = ()
) -> Scoreboard:
    """Compare what the papers state with what the kit obtains.

    Parameters
    ----------
    paper : str, optional
        One of `kit.papers.NAMES`. By default, all five.
    size : {"class", "paper"}, default "class"
        For a laptop in a seminar, or the paper's own grid, particles or chain length.
    only : list of str, optional
        Sources to keep, such as ``["Table 1"]``. The others are not computed, unless they come from
        the same experiment.

    Returns
    -------
    Scoreboard
        A row for each claim.

    Raises
    ------
    UnknownNameError
        If there is no such paper or size.

    Warns
    -----
    KitWarning
        If no claim has one of the sources in `only`.

    Examples
    --------
    >>> kit.replicate("fiscal-stress", only=["Table 1"]).table["verdict"].tolist()
    ['matches', 'matches', 'differs']
    """
    only = [only] if isinstance(only, str) else only
    modules = {name: _part(name, "claims", size) for name in (NAMES if paper is None else [paper])}
    known = {
        source: None for m in modules.values() for group in m.GROUPS for source in group.sources
    }
    for source in (source for source in only if source not in known):
        KitWarning(str(UnknownNameError.among("source", source, known))).issue()
    board = Scoreboard({name: _claims(module, size, only) for name, module in modules.items()})
    return board.only(*only) if only else board


def _claims(module: ModuleType, size: str, only: Sequence[str]) -> list[Claim]:
    """Only the groups that have a wanted source are computed."""
    groups = [group for group in module.GROUPS if not only or {*only} & {*group.sources}]
    with silenced(getattr(module, "SAID_IN_THE_ROWS", ())):
        return [claim for group in groups for claim in group.claims(size)]


def prepare(paper: str) -> None:
    """Compile and solve whatever a paper's lessons would otherwise wait for.

    Parameters
    ----------
    paper : str
        One of `kit.papers.NAMES`.

    Raises
    ------
    UnknownNameError
        If there is no such paper.

    Examples
    --------
    >>> kit.papers.prepare("fiscal-stress")
    """
    _part(paper, "command").prepare()
