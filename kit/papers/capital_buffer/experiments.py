"""The paper's Sections 3 and 4: where runs happen, what they do, and what the buffer changes."""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from kit import GlobalSolution, Windows, event_windows
from kit.papers.capital_buffer.economies import solve


def long_run(solution: GlobalSolution) -> pd.DataFrame:
    """Simulate 100,000 quarters, with the same shocks in every economy.

    Parameters
    ----------
    solution : GlobalSolution
        From this paper's `solve`.

    Returns
    -------
    DataFrame
        In levels. `x` is 1 in a run.

    Examples
    --------
    >>> from kit.papers.capital_buffer import long_run, solve
    >>> bool(long_run(solve("raise"))["x"].mean() < long_run(solve())["x"].mean())
    True
    """
    return solution.long_run(100_000)


def regions(solution: GlobalSolution, **exogenous: Any) -> pd.DataFrame:
    """Map the state space into the regions where a run is impossible, possible or certain.

    Parameters
    ----------
    solution : GlobalSolution
        From this paper's `solve`.
    **exogenous : float
        Today's productivity `a` or funding shock `delta`. By default, zero.

    Returns
    -------
    DataFrame
        By household debt (rows) and deposits over mortgages in % (columns): 0 is safe, 1 is exposed
        to a run, and 2 is insolvent.

    Examples
    --------
    >>> from kit.papers.capital_buffer import regions, solve
    >>> regions(solve()).iloc[25, [0, -1]].tolist()
    [0.0, 2.0]
    """
    debt, leverage = solution.grid["B"], solution.grid["lev"]
    debt, leverage = (
        np.linspace(debt[0], debt[-1], 50),
        np.linspace(leverage[0], leverage[-1] + 0.08, 130),
    )
    B, lev = np.meshgrid(debt, leverage, indexing="ij")
    states = solution.initial_states({"B": B, "lev": lev})
    today = solution.exogenous_paths(exogenous, 1).repeat(len(states), axis=0)
    regime = solution.advance(states, today, "regime", exact=False)
    return pd.DataFrame(regime.reshape(B.shape), debt, 100 * leverage)


def crises(solution: GlobalSolution) -> Windows:
    """Find the typical path around a run that follows a year without one.

    Parameters
    ----------
    solution : GlobalSolution
        From this paper's `solve`.

    Returns
    -------
    Windows
        From four quarters before to twelve after.

    Examples
    --------
    >>> from kit.papers.capital_buffer import crises, solve
    >>> crises(solve()).median["x"][[-1, 0]].tolist()
    [0.0, 1.0]
    """
    path = long_run(solution)
    return event_windows(solution.in_units(path), path["x"] > 0.5)


def almost_crises(solution: GlobalSolution) -> Windows:
    """Find the typical path around an entry into the run region, when no run comes.

    Parameters
    ----------
    solution : GlobalSolution
        From this paper's `solve`.

    Returns
    -------
    Windows
        From four quarters before to twelve after.

    Examples
    --------
    >>> from kit.papers.capital_buffer import almost_crises, solve
    >>> almost_crises(solve()).median["regime"][[-1, 0]].tolist()
    [0.0, 1.0]
    """
    path = long_run(solution)
    runs_nearby = path["x"].rolling(17, min_periods=1).max().shift(-12) > 0.5
    enters = (path["regime"] == 1) & (path["regime"].rolling(4).max().shift() == 0)
    return event_windows(solution.in_units(path), enters & ~runs_nearby)


def welfare(solution: GlobalSolution, flow: str, discount: str) -> float:
    beta = solution.parameters[discount]
    return (1 - beta) * solution.stochastic_steady_state[flow] + beta * solution.value(
        flow, beta
    ).iloc[0]


@lru_cache(maxsize=16)
def _column(solution: GlobalSolution) -> dict[str, float]:
    return {
        "quarters in a run, %": 100 * long_run(solution)["x"].mean(),
        "bank leverage": solution.stochastic_steady_state["bank_leverage"],
        "borrowers' multiplier": solution.stochastic_steady_state["lam"],
        "borrowers' multiplier, in utils": solution.stochastic_steady_state["lam"]
        / solution.stochastic_steady_state["Cb"],
        "GDP in a run's first quarter, %": crises(solution).median["GDP"][0],
        "savers' value": welfare(solution, "Us", "beta"),
        "borrowers' value": welfare(solution, "Ub", "beta_b"),
    }


def policy_table(calibration: str = "stated", size: str = "class") -> pd.DataFrame:
    """Compare the policies, in the layout of the paper's Table 2.

    Parameters
    ----------
    calibration : {"stated", "panic", "retargeted"}, default "stated"
        The paper's parameters, or one of our two readings in `CALIBRATIONS`.
    size : {"class", "paper"}, default "class"
        For a laptop in a seminar, or the paper's own grid, particles or chain length.

    Returns
    -------
    DataFrame
        The frequency and depth of runs, leverage and welfare, with a column for each policy. Levels
        are at the stochastic steady state.

    Examples
    --------
    >>> list(kit.papers.capital_buffer.policy_table())
    ['no policy', 'raise', 'raise and lower']
    """
    economies = {
        name: solve(name, calibration, size) for name in ("no policy", "raise", "raise and lower")
    }
    table = pd.DataFrame({name: _column(solution) for name, solution in economies.items()})
    for group, discount in [("savers'", "beta"), ("borrowers'", "beta_b")]:
        change = table.loc[f"{group} value"] - table.loc[f"{group} value", "no policy"]
        beta = economies["no policy"].parameters[discount]
        table.loc[f"{group} gain, % of one quarter's consumption"] = 100 * np.expm1(
            change / (1 - beta)
        )
        table.loc[f"{group} gain, % of consumption for ever"] = 100 * np.expm1(change)
    return table
