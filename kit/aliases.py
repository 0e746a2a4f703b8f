"""Every name that an earlier release used, as an alias of today's. docs/aliases.md lists them.

A class or function with an entry here is decorated with `with_aliases`. Aliases work without a
warning, and are left out of signatures, tab completion and the reference.
"""

import sys
from collections.abc import Callable, Mapping
from dataclasses import is_dataclass, replace
from functools import wraps
from importlib import import_module
from importlib.machinery import ModuleSpec
from inspect import isfunction
from operator import attrgetter
from types import ModuleType
from typing import Any, TypeVar

T = TypeVar("T")

_PRIOR = {"to_line": "to_unconstrained", "from_line": "from_unconstrained"}
ATTRIBUTES = {
    "Model": {"at_rest": "guess_steady_state"},
    "Shock": {"deviation": "std"},
    "Constraint": {"binds_at_rest": "binds_in_steady_state"},
    "GlobalSolution": {"rest": "stochastic_steady_state"},
    "ParticleFilter": {"effective_size": "effective_sample_size"},
    "Filtered": {"effective_size": "effective_sample_size"},
    "Normal": _PRIOR | {"deviation": "std"},
    "Beta": _PRIOR | {"deviation": "std"},
    "InverseGamma": _PRIOR,
    "Uniform": _PRIOR,
}
ARGUMENTS = {
    "Model.shock": {"deviation": "std"},
    "Model.constraint": {"binds_at_rest": "binds_in_steady_state"},
    "Model.regime": {"veto": "sunspot_probability"},
    "trace_spells": {"most": "max_spells"},
    "hamilton_filter": {"deviations": "stds"},
    "ParticleFilter.__init__": {"fewest": "min_ess", "remember": "store_history"},
    "particle_filter": {"fewest": "min_ess"},
    "Normal.__init__": {"deviation": "std"},
    "Beta.__init__": {"deviation": "std"},
}
# `Method` took these itself, in this order, after its unknowns, grid and coarse grids.
METHOD_SETTINGS = {
    "tolerance": "iteration.tolerance",
    "most_iterations": "iteration.max_iterations",
    "damping": "iteration.damping",
    "acceleration": "iteration.anderson_memory",
    "hurry": "iteration.over_relaxation",
    "average_change": "iteration.rms_norm",
    "may_flip": "selection.max_flipping",
    "guess": "iteration.guess",
    "restarts": "iteration.restarts",
    "starts": "selection.starts",
    "search_for": "selection.search_iterations",
    "largest_step": "iteration.max_step",
    "blur": "selection.bandwidth",
    "smoothing": "selection.smoothing",
    "smooth_where": "selection.smooth_where",
}
ERRORS = {
    "CollapsedSwarmError": "ParticleCollapseError",
    "NoRestWarning": "NoStochasticSteadyStateWarning",
}
MODULES = {
    "kit.solvers.machine": ("kit.solvers.jit", "kit.solvers.parallel", "kit.solvers.memory"),
    "kit.filters.particle.swarm": ("kit.filters.particle.filter",),
}
MODULE_FUNCTIONS = {"share": "parallel_for"}


def with_aliases(thing: T) -> T:
    """Give a class or a function the aliases that are listed under its name."""
    target: Any = thing
    if isfunction(thing):
        return _accepting_aliases(target, target.__name__)
    name = target.__name__
    methods = [key.partition(".")[2] for key in ARGUMENTS if key.startswith(f"{name}.")]
    for method in methods + ["__init__"] * (name == "Method"):
        setattr(target, method, _accepting_aliases(getattr(target, method), f"{name}.{method}"))
    aliases = METHOD_SETTINGS if name == "Method" else ATTRIBUTES.get(name, {})
    for old, new in aliases.items():
        member = getattr(target, new, None)
        setattr(target, old, member if isfunction(member) else property(attrgetter(new)))
    target.__dir__ = lambda self: [n for n in object.__dir__(self) if n not in aliases]
    return thing


def translated(name: str, args: tuple[Any, ...], kwargs: Mapping[str, Any]) -> Any:
    """The arguments of a call to the function `name`, as it takes them today."""
    if name == "Method.__init__":
        return _grouped_settings(args, dict(kwargs))
    today = dict(kwargs)
    for old, new in ARGUMENTS.get(name, {}).items():
        if old in today:
            # `dataclasses.replace` passes every field, and the alias is then the change.
            if new in today and not (args and is_dataclass(args[0])):
                raise TypeError(f"{name}() got both {new} and its alias, {old}.")
            today[new] = today.pop(old)
    return args, today


def _accepting_aliases(function: Callable[..., Any], name: str) -> Any:
    @wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        args, kwargs = translated(name, args, kwargs)
        return function(*args, **kwargs)

    return call


def _grouped_settings(args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    kwargs |= dict(zip([*METHOD_SETTINGS, "between_nodes", "mesh"], args[4:], strict=False))
    for old in [name for name in kwargs if name in METHOD_SETTINGS]:
        group, new = METHOD_SETTINGS[old].split(".")
        settings = kwargs.get(group) or args[0].__dataclass_fields__[group].default_factory()
        kwargs[group] = replace(settings, **{new: kwargs.pop(old)})
    return args[:4], kwargs


class Residuals(dict[str, float]):
    """A shipped model's target "steady-state x" was named "x at rest"."""

    def _key(self, name: Any) -> Any:
        old = str(name).endswith(" at rest") and not super().__contains__(name)
        return f"steady-state {name.removesuffix(' at rest')}" if old else name

    def __getitem__(self, name: str) -> float:
        return super().__getitem__(self._key(name))

    def __contains__(self, name: object) -> bool:
        return super().__contains__(self._key(name))

    def get(self, name: str, default: Any = None) -> Any:
        return super().get(self._key(name), default)


class _MovedModules:
    """Python asks this last, so only for a module that no longer has a file."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MODULES else None  # type: ignore[arg-type]

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        names = vars(module)
        for home in map(import_module, MODULES[module.__name__]):
            names.update({n: thing for n, thing in vars(home).items() if not n.startswith("__")})
        names.update({old: names[new] for old, new in MODULE_FUNCTIONS.items() if new in names})


sys.meta_path.append(_MovedModules())
