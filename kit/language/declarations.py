"""What a model holds, for solvers and experiments to read. `model` has the calls that declare it."""

from collections.abc import Callable, Mapping
from copy import copy
from functools import lru_cache
from typing import Any, Self, TypeVar, cast
from uuid import UUID, uuid4

import sympy as sp

from kit.errors import UnknownNameError
from kit.language.parameters import Parameter, read_names, read_values
from kit.language.records import Chain, Constraint, Definition, Equation, Regime, Shock, Variable
from kit.language.symbols import TimedSymbol, constant

T = TypeVar("T")


@lru_cache(maxsize=16)
def _cache_after_travel(version: UUID) -> dict[Any, Any]:
    """A worker that is sent one model many times compiles it once."""
    return {}


class Declarations:
    """A model's records by name, each kind in the order of declaration."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.parameters: dict[str, Parameter] = {}
        self.calibrated_parameters: dict[str, Parameter] = {}
        self.variables: dict[str, Variable] = {}
        self.shocks: dict[str, Shock] = {}
        self.abbreviations: dict[str, Definition] = {}
        self.equations: dict[str, Equation | Constraint] = {}
        self.targets: dict[str, Equation] = {}
        self.reports: dict[str, Equation] = {}
        self.chains: dict[str, Chain] = {}
        self.regimes: dict[str, Regime] = {}
        self.guesses: dict[sp.Symbol, sp.Expr] = {}
        # The sealed model that this one descends from, and what has been declared since.
        self.origin = ""
        self.changed: set[str] = set()
        self.version = uuid4()
        self._sealed = False
        self._cache: dict[Callable[..., Any], Any] = {}

    def __getitem__(self, name: str) -> Any:
        if name in self.variables:
            return TimedSymbol.at(name)
        if name in self.parameters or name in self.calibrated_parameters or name in self.shocks:
            return constant(name)
        if name in self.abbreviations:
            return self.abbreviations[name].symbol
        constants = [*self.parameters, *self.calibrated_parameters, *self.shocks]
        raise UnknownNameError.among(
            "symbol", name, [*constants, *self.variables, *self.abbreviations]
        )

    def symbols(self, names: str) -> tuple[Any, ...]:
        """Look symbols up by name, for writing new equations.

        Parameters
        ----------
        names : str
            Separated by spaces or commas.

        Returns
        -------
        tuple
            The symbols, in that order.

        Raises
        ------
        UnknownNameError
            If the model has no such name.

        Examples
        --------
        >>> k, delta = kit.models.growth.model.symbols("k delta")
        >>> (1 - delta) * k(-1)
        k(-1)*(1 - delta)
        """
        return tuple(self[name] for name in read_names(names))

    @property
    def constraints(self) -> list[Constraint]:
        """The occasionally binding constraints among the equations."""
        return [entry for entry in self.equations.values() if isinstance(entry, Constraint)]

    def parameter_values(self, changes: Mapping[str, Any], *extra: Parameter) -> dict[str, float]:
        """Check changes to the parameters, without solving anything.

        Parameters
        ----------
        changes : dict
            New values by name. Text such as "0.9" or "on" is read too.
        *extra : Parameter
            Settings of your own experiment, to be read in the same way.

        Returns
        -------
        dict
            Every stated parameter's value, and every extra one's.

        Raises
        ------
        ParameterError
            If a value is no number, or is outside its range.
        UnknownNameError
            If the model has no such name.

        Examples
        --------
        >>> kit.models.growth.model.parameter_values({"beta": "0.9"})["beta"]
        0.9
        """
        return read_values([*self.parameters.values(), *extra], changes)

    def snapshot(self) -> Self:
        """Freeze the model as it stands, as a solution does, against later declarations.

        Returns
        -------
        Model
            A sealed copy, which shares this model's compiled code.

        Examples
        --------
        >>> m = kit.Model("example")
        >>> before = m.snapshot()
        >>> y = m.variable("y", "output")
        >>> list(before.variables)
        []
        """
        twin = self._duplicate()
        twin._sealed, twin._cache = True, self._cache
        return twin

    def cached(self, build: Callable[[Self], T]) -> T:
        """Compute something from the model once, and again only after a new declaration.

        This is how a solver avoids differentiating and compiling at every change of parameters.

        Parameters
        ----------
        build : callable
            A function of the model. It is also the key, so pass the same one each time.

        Returns
        -------
        object
            What `build` returned. It is shared, so do not change it.

        Examples
        --------
        >>> def residuals(model):
        ...     return [entry.residual for entry in model.equations.values()]
        >>> model = kit.models.growth.model
        >>> model.cached(residuals) is model.cached(residuals)
        True
        """
        if build not in self._cache:
            self._cache[build] = build(self)
        return cast(T, self._cache[build])

    def _duplicate(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update({key: copy(part) for key, part in vars(self).items()})
        return twin

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_cache": {}}  # Compiled code cannot go to another process.

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _cache=_cache_after_travel(state["version"]))
