"""How a model is to be solved globally: its unknowns, grids and numerical settings."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import sympy as sp

from kit.errors import ParameterError, UnknownNameError, require
from kit.language.parameters import Parameter, read_names, read_series_of_values
from kit.language.trees import to_tree


def _check(settings: object, name: str, meaning: str, within: str, whole: bool = False) -> None:
    """Refuse a setting outside its range, and keep it as a plain number: 1e3 becomes 1000."""
    number = Parameter(name, 0, meaning, within, whole=whole).read(getattr(settings, name))
    object.__setattr__(settings, name, int(number) if whole else number)


@dataclass(frozen=True)
class Axis:
    """An endogenous state's rising points, and for how many cells beyond each end to extrapolate."""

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
                _check(self, name, "a number of cells", "[0, inf)")


@dataclass(frozen=True)
class Rouwenhorst:
    """Replace an AR(1) process by the chain with the same variance and persistence."""

    points: int

    def __post_init__(self) -> None:
        _check(self, "points", "a count", "[1, 501]", whole=True)


@dataclass(frozen=True)
class Quadrature:
    """Keep an AR(1) process continuous, on a grid of `width` standard deviations each way.

    Regimes are chosen on a lattice `refine` times as fine, since they can switch inside a cell.
    The outermost cells are about `stretch` times as wide as the middle ones. `match_variance` is
    off only in files that were saved without it.
    """

    points: int
    width: float = 3.5
    refine: int = 1
    stretch: float = 1.0
    match_variance: bool = True

    def __post_init__(self) -> None:
        _check(self, "points", "a count", "[2, 501]", whole=True)
        _check(self, "refine", "a count", "[1, 20]", whole=True)
        _check(self, "width", "standard deviations", "(0, 50]")
        _check(self, "stretch", "a ratio of cells' widths", "[1, 20]")


@dataclass(frozen=True)
class Mesh:
    """Nodes that fix one or two of today's variables, and solve for the inherited position.

    `axes` gives their points, the most preferred first. `shocks` names the states that the mesh
    replaces, and the iid process that hits each. docs/unfolded-mesh.md explains the rest.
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
        _check(self, "offset", "a share of a cell", "[0, 1]")
        vars(self).update(
            axes={name: tuple(points.tolist()) for name, points in axes.items()},
            shocks=shocks,
            cells=cells,
            prefer=str(self.prefer),
            nudges=tuple(dict(require(n, Mapping, "`nudges` by unknown")) for n in nudges),
        )


GridSpec: TypeAlias = Mapping[str, Any]
_KINDS = {kind.__name__: kind for kind in (Axis, Rouwenhorst, Quadrature)}


@dataclass(frozen=True)
class Method:
    """docs/global-solver.md explains each setting."""

    unknowns: str
    grid: GridSpec
    coarse: Sequence[GridSpec] = ()
    tolerance: float = 1e-6
    most_iterations: int = 3000
    damping: float = 1.0
    acceleration: int = 8
    hurry: Mapping[str, float] = field(default_factory=dict)
    average_change: bool = False
    may_flip: float = 0.0
    guess: Mapping[str, Any] = field(default_factory=dict)
    restarts: Sequence[Mapping[str, float]] = ()
    starts: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    search_for: int = 100
    largest_step: float = 0.25
    blur: float = 0.002
    smoothing: Mapping[str, float] = field(default_factory=dict)
    smooth_where: str = ""
    between_nodes: str = "solve"
    mesh: Mesh | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "grid", _with_axes(self.grid))
        object.__setattr__(self, "unknowns", " ".join(read_names(self.unknowns)))
        for name in ("coarse", "restarts"):
            if isinstance(getattr(self, name), Mapping):
                object.__setattr__(self, name, [getattr(self, name)])
        for name in ("hurry", "guess", "starts", "smoothing"):
            given = require(getattr(self, name), Mapping, f"`{name}` by name, in a dict")
            object.__setattr__(self, name, {str(key): value for key, value in given.items()})
        for start in (*self.restarts, *self.starts.values()):
            require(start, Mapping, "`restarts` and `starts` by unknown, such as [{'c': 0.5}]")
        for name, formula in self.guess.items():
            require(formula, sp.Expr | Real, f"a number or an expression as the guess for {name}")
        require(self.mesh, Mesh | None, "a `kit.Mesh` as `mesh`")
        for name in ("tolerance", "damping", "largest_step", "blur"):
            _check(self, name, "a setting of the method", "(0, 1]")
        _check(self, "may_flip", "a share of nodes", "[0, 0.1]")
        _check(self, "most_iterations", "a count", "[1, 1000000]", whole=True)
        _check(self, "acceleration", "a count", "[0, 50]", whole=True)
        if self.between_nodes not in ("solve", "interpolate"):
            raise ParameterError("between_nodes must be 'solve' or 'interpolate'.")
        object.__setattr__(self, "coarse", tuple(map(_with_axes, self.coarse)))

    def _fingerprint(self) -> tuple[Any, ...]:
        """Equal for equal methods. Points go in as bytes, since printing them is slow."""
        grids = [
            [
                (name, vars(a) | {"points": np.array(a.points).tobytes().hex()}, type(a).__name__)
                for name, a in grid.items()
            ]
            for grid in (*self.coarse, self.grid)
        ]
        guess = {name: to_tree(sp.sympify(f, strict=True)) for name, f in self.guess.items()}
        return grids, vars(self) | {"grid": None, "coarse": None, "guess": guess}

    def _describe(self) -> dict[str, Any]:
        """The method as plain JSON, for saved files."""

        def plain(grid: GridSpec) -> dict[str, Any]:
            return {name: [type(axis).__name__, vars(axis)] for name, axis in grid.items()}

        return vars(self) | {
            "grid": plain(self.grid),
            "coarse": [plain(grid) for grid in self.coarse],
            "guess": {name: str(formula) for name, formula in self.guess.items()},
            "mesh": self.mesh and vars(self.mesh),
        }

    @classmethod
    def _from_description(cls, description: Mapping[str, Any]) -> "Method":
        """Enough to use a solution again. The route that led to it is left out."""
        older = {"Quadrature": {"match_variance": False}}
        grid = {
            name: _KINDS[kind](**older.get(kind, {}) | axis)
            for name, (kind, axis) in description["grid"].items()
        }
        mesh = description.get("mesh") and Mesh(**description["mesh"])
        return cls(**{**description, "grid": grid, "coarse": (), "guess": {}, "mesh": mesh})


def _with_axes(grid: GridSpec) -> dict[str, Any]:
    kinds = tuple(_KINDS.values())
    require(grid, Mapping, "a grid by name, such as {'k': points, 'z': kit.Rouwenhorst(5)}")
    return {
        str(name): axis if isinstance(axis, kinds) else Axis(axis) for name, axis in grid.items()
    }
