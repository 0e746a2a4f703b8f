"""The policy function: from inherited states and exogenous values to every variable, on arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kit.errors import NotANumberError, UnknownNameError
from kit.language.codegen import Array
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.iterate import Iterate
from kit.solvers.nonlinear.plan import EXTRA_COLUMNS


@dataclass(frozen=True, eq=False, repr=False)
class Policy:
    """A compiled model with its converged arrays."""

    economy: Economy
    iterate: Iterate

    @property
    def names(self) -> list[str]:
        """The columns of a whole row: the model's variables, then the solver's own."""
        return [*self.economy.model.variables, *EXTRA_COLUMNS]

    def advance(
        self, states: Array, exogenous: Array, names: Sequence[str], exact: bool | None = None
    ) -> Array:
        """The named columns, by (path, period, column). Shapes are not checked."""
        economy = self.economy
        for name in (name for name in names if name not in economy.columns):
            raise UnknownNameError.among("variable", name, economy.model.variables)
        columns = np.array([economy.columns[name] for name in names], dtype=np.int64)
        exact = economy.method.between_nodes == "solve" if exact is None else exact
        paths = np.empty((*exogenous.shape[:2], len(columns)))
        economy.advance(
            self.iterate,
            len(paths),
            max(1, 4096 // exogenous.shape[1]),
            np.array(states, dtype=float, order="C"),
            np.require(exogenous, float, ["C", "W"]),
            columns,
            paths,
            bool(exact),
        )
        return paths

    def closing(self, rows: Array) -> tuple[Array, Array]:
        """The states and the exogenous values that these rows of a path hand on."""
        economy = self.economy
        states = [economy.columns[name] for name in economy.plan.states]
        exogenous = [economy.columns[name] for name in economy.processes]
        return rows[:, states], rows[:, exogenous]


def require_finite(rows: Array, names: Sequence[str]) -> None:
    for row, column in np.argwhere(~np.isfinite(rows)):
        raise NotANumberError(
            f"{names[column]} is NaN or infinite in row {row + 1}, where the economy is "
            "too far from the grid for the solution to hold. Widen the grid, or shrink the shock."
        )
