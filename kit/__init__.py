"""crisiskit: models of financial crises and of the policies against them.

docs/api.md lists the public names. They load on first use, so importing the kit is instant.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "language.model": ["Model"],
    "language.symbols": ["E"],
    "language.parameters": ["Parameter"],
    "language.steady_state": ["steady_state"],
    "solvers.linear": ["solve_linear"],
    "solvers.piecewise": ["solve_piecewise"],
    "solvers.equilibria": ["find_equilibria", "trace_spells"],
    "solvers.nonlinear.method": ["Method", "Axis", "Rouwenhorst", "Quadrature", "Mesh"],
    "solvers.nonlinear.solve": ["solve_global", "load_solution"],
    "solvers.events": ["event_windows"],
    "filters.particle.swarm": ["ParticleFilter"],
    "filters.particle.runs": ["particle_filter"],
    "filters.switching": ["hamilton_filter"],
    "filters.kalman": ["KalmanFilter"],
    "sweeps": ["sweep"],
    "filters.detrending": ["hamilton_detrend"],
    "papers": ["run", "replicate"],
    "classroom.panel": ["Panel"],
    "classroom.chart": ["chart", "plot"],
    "classroom.diagram": ["diagram"],
    "classroom.explorer": ["explore"],
    "classroom.checking": ["check"],
    "classroom.exporting": ["export"],
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}
_SUBPACKAGES = ["data", "errors", "estimation"]
__all__ = [*_HOME_OF, *_SUBPACKAGES]


def __getattr__(name: str) -> Any:
    if name in _SUBPACKAGES:
        return import_module(f"kit.{name}")
    if name not in _HOME_OF:
        raise AttributeError(f"module 'kit' has no attribute {name!r}")
    return getattr(import_module(f"kit.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
