"""Piecewise-linear paths, by Guerrieri and Iacoviello's guess and verify.

Each surprise starts a new plan: everyone foresees when each constraint will bind, and expects
no further shock.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from html import escape

import numpy as np
import pandas as pd

from kit.errors import HorizonError, ParameterError, RegimeCycleError, UnknownNameError, require
from kit.language.codegen import Array
from kit.language.parameters import read_count
from kit.solvers.linear import LinearSolution
from kit.solvers.regimes import ROUNDING, Guess, Regimes, describe_quarters, iterates
from kit.solvers.shocks import Shocks

Quarters = Iterable[int] | Mapping[str, Iterable[int]]


@dataclass(frozen=True, eq=False, repr=False)
class PiecewisePath:
    """A path that respects the model's constraints, from `solve_piecewise`.

    Attributes
    ----------
    solution : LinearSolution
        The solution that holds while no constraint switches.

    Examples
    --------
    >>> solution = kit.solve_linear(kit.models.three_equation.model)
    >>> kit.solve_piecewise(solution, {"eps_d": -0.03})
    Piecewise-linear path of 'three equations': zero lower bound binds in quarters 1-5
    """

    solution: LinearSolution
    _deviations: Array
    _switched: Guess
    _periods: int

    @cached_property
    def table(self) -> pd.DataFrame:
        """Every variable in its own unit."""
        return self.solution.to_table(self._deviations[: self._periods], levels=False)

    @cached_property
    def levels(self) -> pd.DataFrame:
        """Every variable in levels."""
        return self.solution.to_table(self._deviations[: self._periods], levels=True)

    @property
    def spells(self) -> dict[str, list[int]]:
        """Each constraint's binding periods, by name.

        A spell that is still running when the table ends is listed to its foreseen end.
        """
        spells = {}
        for constraint, switched in zip(
            self.solution.model.constraints, self._switched.T, strict=True
        ):
            binds = ~switched[: self._periods] if constraint.binds_in_steady_state else switched
            spells[constraint.name] = (np.flatnonzero(binds) + 1).tolist()
        return spells

    @property
    def spell(self) -> list[int]:
        """The quarters in which any constraint binds."""
        return sorted({quarter for spell in self.spells.values() for quarter in spell})

    def __repr__(self) -> str:
        spells = [
            f"{name} binds in {describe_quarters(np.array(q))}" for name, q in self.spells.items()
        ]
        return f"Piecewise-linear path of {self.solution.model.name!r}: {'; '.join(spells)}"

    def _repr_html_(self) -> str:
        return f"<p>{escape(repr(self))}</p>"


def solve_piecewise(
    solution: LinearSolution,
    shocks: Shocks | str,
    periods: int = 20,
    *,
    horizon: int = 60,
    guess: Quarters = (),
    hold: Quarters = (),
) -> PiecewisePath:
    """Find a path with occasionally binding constraints, by the piecewise-linear method of OccBin.

    Guess the periods in which each constraint binds, solve the linear model under that guess, and
    guess again from the result until it confirms itself (Guerrieri and Iacoviello, "OccBin: A
    Toolkit for Solving Dynamic Models with Occasionally Binding Constraints Easily"). After each
    shock agents expect no other, so there is no precautionary behaviour.

    Parameters
    ----------
    solution : LinearSolution
        From `solve_linear`.
    shocks : str, dict or DataFrame
        A shock's name, for one standard deviation in period 1. Or sizes by name: a number arrives
        in period 1, and a list gives the innovations of periods 1, 2, ...
    periods : int, default 20
        Length of the path.
    horizon : int, default 60
        Periods within which a spell must end, up to 1,000.
    guess : list of int, or dict, optional
        The binding periods to try first. With several constraints, give them by name.
    hold : list of int, or dict, optional
        Periods, announced in period 1, in which the constraint switches whether or not it needs to,
        as under forward guidance.

    Returns
    -------
    PiecewisePath
        With the `table` and the `spell`.

    Raises
    ------
    RegimeCycleError
        If the guesses never settle. There may be no equilibrium: see `find_equilibria`.
    HorizonError
        If a spell outlasts the horizon.

    Examples
    --------
    >>> solution = kit.solve_linear(kit.models.three_equation.model)
    >>> kit.solve_piecewise(solution, {"eps_d": -0.03}).spell
    [1, 2, 3, 4, 5]
    """
    regimes = Regimes(solution, horizon)
    innovations = solution.innovations(shocks, periods)
    return follow(regimes, innovations, _marks(regimes, guess), _marks(regimes, hold))


def follow(regimes: Regimes, innovations: Array, guess: Guess, hold: Guess) -> PiecewisePath:
    solution, horizon, periods = regimes.solution, regimes.horizon, len(innovations)
    switched, held = np.zeros((2, periods + horizon, len(regimes.names)), dtype=bool)
    switched[:horizon], held[:horizon] = guess.reshape(horizon, -1), hold.reshape(horizon, -1)
    # The last row stands for quarter 0.
    path = np.zeros((periods + 1, len(solution.state_space.P)))

    starts = sorted({0, *np.flatnonzero(innovations.any(axis=1)).tolist()})
    for start, end in zip(starts, [*starts[1:], periods], strict=True):
        ahead = slice(start, start + horizon)
        today = (
            solution.state_space.P @ path[start - 1] + solution.state_space.Q @ innovations[start]
        )
        try:
            found, news = regimes.settle(
                regimes.free_margins(today), switched[ahead].ravel(), held[ahead].ravel()
            )
            plan = _plan(regimes, today, news, max(end - start, 2 * horizon))
            _check_return(regimes, found, plan)
        except (RegimeCycleError, HorizonError) as error:
            when = f"Counting from the surprise of quarter {start + 1}: " if start else ""
            raise type(error)(f"{when}{error}") from None
        switched[ahead], path[start:end] = found.reshape(horizon, -1), plan[: end - start]
    return PiecewisePath(solution, path, switched, periods)


def _plan(regimes: Regimes, today: Array, news: Array, length: int) -> Array:
    """The path that everyone now expects."""
    by_quarter = news.reshape(regimes.horizon, -1)
    dates = np.flatnonzero(by_quarter.any(axis=1))
    impulses = np.zeros((dates.max(initial=0) + 1, len(today)))
    impulses[0] = today
    for k in dates:
        impulses[: k + 1] += (regimes.news_impact[:, k::-1] @ by_quarter[k]).T
    during = regimes.solution.state_space.propagate(impulses)
    after = iterates(regimes.solution.state_space.P, during[-1:].T, length - len(during) + 1).T
    return np.concatenate([during[:-1], after])


def _check_return(regimes: Regimes, found: Guess, plan: Array) -> None:
    """The method needs the economy back in its reference regime for good by the horizon."""
    count = len(regimes.names)
    later_margins = 1 + plan[regimes.horizon :, -count:] / regimes.steady_margins
    late = found[-count:] | (later_margins < -ROUNDING).any(axis=0)
    if late.any():
        raise HorizonError(
            f"The spell of {regimes.names[late.argmax()]!r} outlasts the horizon of "
            f"{regimes.horizon} quarters. Raise `horizon`, or try a smaller or shorter shock."
        )


def _marks(regimes: Regimes, quarters: Quarters) -> Guess:
    names = regimes.names
    if not isinstance(quarters, Iterable) or isinstance(quarters, str):
        raise ParameterError(f"List a spell's quarters, such as range(1, 5), not {quarters!r}.")
    if not isinstance(quarters, Mapping):
        quarters = {names[0]: list(quarters)}
        if len(names) > 1 and quarters[names[0]]:
            raise ParameterError(f"Say whose quarters these are, such as {{{names[0]!r}: [1, 2]}}.")
    marks = np.zeros((regimes.horizon, len(names)), dtype=bool)
    for name, spell in quarters.items():
        if name not in names:
            raise UnknownNameError.among("constraint", name, names)
        for given in require(spell, Iterable, "a list of quarters, such as range(1, 5)"):
            quarter = read_count("a spell's quarter", given, 10**6)
            if quarter > regimes.horizon:
                raise HorizonError(
                    f"Quarter {quarter} is beyond the horizon, {regimes.horizon}. Raise `horizon`."
                )
            marks[quarter - 1, names.index(name)] = True
    return marks.ravel()
