"""What the grid of a global solution is. `settings` has how to iterate on it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, TypeAlias

import numpy as np

from kit.aliases import with_aliases
from kit.errors import ParameterError, UnknownNameError, require
from kit.language.parameters import Parameter, read_names, read_series_of_values
from kit.solvers.nonlinear.settings import Iteration, Selection, check


@dataclass(frozen=True)
class Axis:
    """The grid of an endogenous state, where a plain list would extrapolate too far.

    Parameters
    ----------
    points : array_like
        In levels, rising.
    below, above : float, optional
        For how many cells beyond each end to extrapolate linearly. Further out, expectations are
        flat. By default there is no limit.

    Raises
    ------
    ParameterError
        If the points do not rise.

    Examples
    --------
    >>> kit.Axis([0, 0.5, 1], below=0)
    Axis(points=(0.0, 0.5, 1.0), below=0.0, above=inf)
    """

    points: Any
    below: float = math.inf
    above: float = math.inf

    def __post_init__(self) -> None:
        try:
            points = np.asarray(self.points, dtype=float)
        except (TypeError, ValueError):
            points = np.empty(0)
        if points.ndim != 1 or not len(points) or not (np.diff(points, append=np.inf) > 0).all():
            raise ParameterError(
                "An endogenous state's grid must be a rising list of numbers. Chains need none."
            )
        object.__setattr__(self, "points", tuple(points.tolist()))
        for name in ("below", "above"):
            if getattr(self, name) != math.inf:
                check(self, name, "a number of cells", "[0, inf)")


@dataclass(frozen=True)
class Rouwenhorst:
    """Replace an AR(1) process by Rouwenhorst's Markov chain of equal variance and persistence.

    Parameters
    ----------
    points : int
        Number of nodes, from 1 to 501. They span sqrt(points - 1) unconditional standard deviations
        each way.

    Examples
    --------
    >>> grid = {"k": np.linspace(2.8, 4.8, 40), "z": kit.Rouwenhorst(5)}
    >>> solution = kit.solve_global(kit.models.growth.model, kit.Method("i", grid))
    >>> solution.grid["z"].round(3)
    array([-0.06, -0.03,  0.  ,  0.03,  0.06])
    """

    points: int

    def __post_init__(self) -> None:
        check(self, "points", "a count", "[1, 501]", whole=True)


@dataclass(frozen=True)
class Quadrature:
    """Keep an AR(1) process continuous, and integrate over it on a grid.

    The weights give the normal expectation of a function that is linear between the nodes.

    Parameters
    ----------
    points : int
        Number of nodes, from 2 to 501.
    width : float, default 3.5
        Unconditional standard deviations covered each way.
    refine : int, default 1
        Regimes are chosen on a lattice this many times as fine, since they can switch inside a
        cell.
    stretch : float, default 1
        About how many times as wide the outermost cells are as the middle ones.
    match_variance : bool, default True
        Give each node's weights the process's own variance. It is off only in files that were saved
        without it.

    Examples
    --------
    >>> grid = {"k": np.linspace(2.8, 4.8, 40), "z": kit.Quadrature(5, width=3)}
    >>> kit.solve_global(kit.models.growth.model, kit.Method("i", grid)).grid["z"].round(3)
    array([-0.089, -0.045,  0.   ,  0.045,  0.089])
    """

    points: int
    width: float = 3.5
    refine: int = 1
    stretch: float = 1.0
    match_variance: bool = True

    def __post_init__(self) -> None:
        check(self, "points", "a count", "[2, 501]", whole=True)
        check(self, "refine", "a count", "[1, 20]", whole=True)
        check(self, "width", "standard deviations", "(0, 50]")
        check(self, "stretch", "a ratio of cells' widths", "[1, 20]")


@dataclass(frozen=True)
class Mesh:
    """An endogenous grid for outcomes that jump: its nodes fix outcomes, and solve for states.

    Where one inherited state has several equilibria, the state that leads to a given outcome is
    still unique. The manual's page on the unfolded mesh has a worked example.

    Parameters
    ----------
    axes : dict
        Points for one or two of today's variables. Where equilibria coexist, the one nearer the
        start of the list is selected.
    shocks : dict
        For each state that the mesh replaces, the iid process that hits it.
    cells : dict, optional
        For each such state, the cells per standard deviation of its shock in which expectations are
        stored. By default, 2.
    offset : float, default 0
        Shift the cells by this share of one, to see what depends on their placing.
    prefer : str, optional
        Where a node has two roots, take the one in which this unknown is larger.
    nudges : list of dict, optional
        Multiples of a node's root from which to seek that other root.

    Raises
    ------
    ParameterError
        If there are not one or two monotone axes, each with a shock.

    Examples
    --------
    >>> kit.Mesh(axes={"price": [1.2, 1.0, 0.8]}, shocks={"debt": "u"}).cells
    {'debt': 2.0}
    """

    axes: Mapping[str, Any]
    shocks: Mapping[str, str]
    cells: Mapping[str, float] = field(default_factory=dict)
    offset: float = 0.0
    prefer: str = ""
    nudges: Sequence[Mapping[str, float]] = ()

    def __post_init__(self) -> None:
        for name in ("axes", "shocks", "cells"):
            require(getattr(self, name), Mapping, f"the mesh's `{name}` by name, in a dict")
        if not (len(self.axes) in (1, 2) and len(self.shocks) == len(self.axes)):
            raise ParameterError("A mesh needs one or two axes, and as many shocks.")
        axes = {str(name): read_series_of_values(str(name), x) for name, x in self.axes.items()}
        for name, points in axes.items():
            if len(points) < 2 or abs(np.sign(np.diff(points)).sum()) != len(points) - 1:
                raise ParameterError(f"The mesh's points for {name} must all rise, or all fall.")
        shocks = {str(state): str(process) for state, process in self.shocks.items()}
        for state in (state for state in self.cells if str(state) not in shocks):
            raise UnknownNameError.among("state with a shock", str(state), shocks)
        record = Parameter("cells", 2, "cells in a standard deviation", "[1, 20]")
        cells = dict.fromkeys(shocks, 2.0) | {str(x): record.read(n) for x, n in self.cells.items()}
        nudges = [self.nudges] if isinstance(self.nudges, Mapping) else self.nudges
        check(self, "offset", "a share of a cell", "[0, 1]")
        vars(self).update(
            axes={name: tuple(points.tolist()) for name, points in axes.items()},
            shocks=shocks,
            cells=cells,
            prefer=str(self.prefer),
            nudges=tuple(dict(require(n, Mapping, "`nudges` by unknown")) for n in nudges),
        )


GridSpec: TypeAlias = Mapping[str, Any]
AXIS_KINDS = {kind.__name__: kind for kind in (Axis, Rouwenhorst, Quadrature)}


@with_aliases
@dataclass(frozen=True)
class Method:
    """What the grid of a global solution is, and which variables to solve for at each node.

    A smooth model needs only `unknowns` and `grid`. How to iterate, and how to choose among
    equilibria, are settings of their own.

    Parameters
    ----------
    unknowns : str
        The variables that Newton's method solves for, separated by spaces. Every other one must
        stand alone on the left of an equation.
    grid : dict
        Points or an `Axis` for each variable that appears with a lag, and a `Rouwenhorst` or a
        `Quadrature` for each AR(1) process. Markov chains need no entry.
    coarse : list of dict, optional
        Grids to solve on first, each the starting point of the next.
    mesh : Mesh, optional
        An endogenous grid, for a model whose outcomes jump.
    between_nodes : {"solve", "interpolate"}, default "solve"
        Whether a simulation solves each period's equations exactly, or interpolates the unknowns.
    iteration : Iteration, optional
        The tolerance, damping, acceleration and first guess.
    selection : Selection, optional
        The numerical treatment of coexisting equilibria.

    Raises
    ------
    ParameterError
        If a setting is of the wrong kind, or a grid does not rise.

    Examples
    --------
    >>> grid = {"k": np.linspace(2.8, 4.8, 40), "z": kit.Rouwenhorst(5)}
    >>> method = kit.Method("i", grid, iteration=kit.Iteration(tolerance=1e-8))
    >>> kit.solve_global(kit.models.growth.model, method).convergence["change"] < 1e-8
    True
    """

    unknowns: str
    grid: GridSpec
    coarse: Sequence[GridSpec] = ()
    _: KW_ONLY
    mesh: Mesh | None = None
    between_nodes: str = "solve"
    iteration: Iteration = field(default_factory=Iteration)
    selection: Selection = field(default_factory=Selection)

    def __post_init__(self) -> None:
        coarse = [self.coarse] if isinstance(self.coarse, Mapping) else self.coarse
        vars(self).update(
            grid=_with_axes(self.grid),
            unknowns=" ".join(read_names(self.unknowns)),
            coarse=tuple(map(_with_axes, coarse)),
        )
        require(self.mesh, Mesh | None, "a `kit.Mesh` as `mesh`")
        require(self.iteration, Iteration, "a `kit.Iteration` as `iteration`")
        require(self.selection, Selection, "a `kit.Selection` as `selection`")
        if self.between_nodes not in ("solve", "interpolate"):
            raise ParameterError("between_nodes must be 'solve' or 'interpolate'.")


def _with_axes(grid: GridSpec) -> dict[str, Any]:
    kinds = tuple(AXIS_KINDS.values())
    require(grid, Mapping, "a grid by name, such as {'k': points, 'z': kit.Rouwenhorst(5)}")
    return {
        str(name): axis if isinstance(axis, kinds) else Axis(axis) for name, axis in grid.items()
    }
