"""How to iterate, and how to choose among equilibria. `method` says what the grid is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import sympy as sp

from kit.errors import require
from kit.language.abbreviations import expanded
from kit.language.parameters import Parameter


def check(settings: object, name: str, meaning: str, within: str, whole: bool = False) -> None:
    """Refuse a setting outside its range, and keep it as a plain number: 1e3 becomes 1000."""
    number = Parameter(name, 0, meaning, within, whole=whole).read(getattr(settings, name))
    object.__setattr__(settings, name, int(number) if whole else number)


def _check_named(settings: object, name: str) -> None:
    given = require(getattr(settings, name), Mapping, f"`{name}` by name, in a dict")
    object.__setattr__(settings, name, {str(key): value for key, value in given.items()})


@dataclass(frozen=True, kw_only=True)
class Iteration:
    """How time iteration proceeds, and when it stops. Pass it to `Method`.

    If T maps expectations e to their update, each step is ::

        e <- e + damping * (T(e) - e),

    which Anderson acceleration then improves from the last few steps.

    Parameters
    ----------
    tolerance : float, default 1e-6
        Stop when the relative change in expectations is below this.
    rms_norm : bool, default False
        Measure the root mean square of the change over the nodes, in place of the largest.
    max_iterations : int, default 3000
        For each grid.
    damping : float, default 1
        Weight on the update. It is halved, at most twice, if the iteration stalls.
    anderson_memory : int, default 8
        Past steps that Anderson acceleration uses. Set 0 where roots jump between iterations.
    over_relaxation : dict, optional
        ``{variable: gain}``. Multiply the mean change in the expectations of a slowly converging
        price or value.
    guess : dict, optional
        ``{variable: formula}`` for the first iterate, in parameters, today's values and lagged
        states. By default, the linear solution, or the steady state if the model jumps.
    restarts : list of dict, optional
        Where Newton's method starts again after a failure at a node, as multiples of the steady
        state: ``[{"c": 0.5}, {"c": 2}]``.
    max_step : float, default 0.25
        The largest relative step of Newton's method.

    Raises
    ------
    ParameterError
        If a setting is outside its range.

    Examples
    --------
    >>> kit.Iteration(damping=0.5, anderson_memory=0).tolerance
    1e-06
    """

    tolerance: float = 1e-6
    rms_norm: bool = False
    max_iterations: int = 3000
    damping: float = 1.0
    anderson_memory: int = 8
    over_relaxation: Mapping[str, float] = field(default_factory=dict)
    guess: Mapping[str, Any] = field(default_factory=dict)
    restarts: Sequence[Mapping[str, float]] = ()
    max_step: float = 0.25

    def __post_init__(self) -> None:
        for name in ("tolerance", "damping", "max_step"):
            check(self, name, "a setting of the iteration", "(0, 1]")
        check(self, "max_iterations", "a count", "[1, 1000000]", whole=True)
        check(self, "anderson_memory", "a count", "[0, 50]", whole=True)
        _check_named(self, "over_relaxation")
        _check_named(self, "guess")
        for name, formula in self.guess.items():
            require(formula, sp.Expr | Real, f"a number or an expression as the guess for {name}")
        guess = {n: expanded(f) if isinstance(f, sp.Expr) else f for n, f in self.guess.items()}
        object.__setattr__(self, "guess", guess)
        if isinstance(self.restarts, Mapping):
            object.__setattr__(self, "restarts", [self.restarts])
        for start in self.restarts:
            require(start, Mapping, "`restarts` by unknown, such as [{'c': 0.5}]")


@dataclass(frozen=True, kw_only=True)
class Selection:
    """How the solver treats equilibria that coexist. Pass it to `Method`.

    The selection rule itself belongs to the model: see `Model.regime`. Where it switches, outcomes
    jump, and these settings keep the iteration convergent.

    Parameters
    ----------
    bandwidth : float, default 0.002
        Inside expectations, regimes are blended over this width of a regime's test, as a share of
        its largest term in the steady state.
    max_flipping : float, default 0
        The share of nodes, up to 0.1, that may flip between two roots for ever. Agents expect a
        mixture there. If that does not settle, those nodes are left out of the test of convergence.
    starts : dict, optional
        ``{regime: {unknown: multiple of its steady state}}``, for regimes that are different roots
        of the same equations.
    search_iterations : int, default 100
        For how many iterations lost roots are sought from `starts`.
    smoothing : dict, optional
        ``{state: width}`` of a normal kernel on next period's outcomes. It acts as added risk.
    smooth_where : str, optional
        Smooth only where this chain is away from its first value.

    Raises
    ------
    ParameterError
        If a setting is outside its range.

    Examples
    --------
    >>> kit.Selection(max_flipping=0.01).bandwidth
    0.002
    """

    bandwidth: float = 0.002
    max_flipping: float = 0.0
    starts: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    search_iterations: int = 100
    smoothing: Mapping[str, float] = field(default_factory=dict)
    smooth_where: str = ""

    def __post_init__(self) -> None:
        check(self, "bandwidth", "a share of a regime's test", "(0, 1]")
        check(self, "max_flipping", "a share of nodes", "[0, 0.1]")
        check(self, "search_iterations", "a count", "[0, inf)", whole=True)
        _check_named(self, "starts")
        _check_named(self, "smoothing")
        for start in self.starts.values():
            require(start, Mapping, "`starts` by regime and unknown, such as {'run': {'c': 0.5}}")
