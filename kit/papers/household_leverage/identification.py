"""What in the data pins alpha down: local projections (Section 13) and GMM (Section 14)."""

from typing import Any

import numpy as np
import pandas as pd

from kit import Parameter, solve_linear
from kit.errors import DataError
from kit.estimation import Fit, gmm, local_projection
from kit.models.household_leverage import states
from kit.papers.household_leverage.observations import STATE_SERIES, state_data

SEED = Parameter("seed", 0, "a count", f"[0, {2**53}]", whole=True)
SERIES, BURN_IN = list(STATE_SERIES.values()), 400


def simulated_states(count: int = 51, *, seed: int, **parameters: Any) -> pd.DataFrame:
    """Draw a panel of states from the model, to test an estimator where the truth is known.

    Parameters
    ----------
    count : int, default 51
        How many states.
    seed : int
        Seed of the random draws. The same seed gives the same result.
    **parameters
        Values that replace the model's own, by name.

    Returns
    -------
    DataFrame
        Laid out as `state_data`, with one observation a year.

    Examples
    --------
    >>> kit.papers.household_leverage.simulated_states(3, seed=0, alpha=2).dropna().shape
    (51, 5)
    """
    solution, quarters = solve_linear(states, **parameters), state_data().index.unique(1)
    seeds = np.random.default_rng(int(SEED.read(seed))).integers(2**31, size=count)
    paths = [
        solution.simulate(BURN_IN + len(quarters), seed=each)[SERIES]
        .iloc[BURN_IN:]
        .set_axis(quarters)
        for each in seeds
    ]
    table = pd.concat(dict(enumerate(paths)), names=["state", "quarter"])
    return table.mask(np.tile(table.index.get_level_values(1).quarter != 1, (len(SERIES), 1)).T)


def _yearly(data: pd.DataFrame | None) -> pd.DataFrame:
    """By (state, year). A year that a state lacks stays a gap, and never joins its neighbours."""
    table = (state_data() if data is None else data).dropna(how="all")
    names, dates = (table.index.get_level_values(k) for k in (0, 1))
    years = pd.Index(getattr(dates, "year", dates))
    span = pd.MultiIndex.from_product([names.unique(), range(years.min(), years.max() + 1)])
    table = table.set_axis(pd.MultiIndex.from_arrays([names, years]))
    for state, year in table.index[table.index.duplicated()]:
        raise DataError(f"{state} has two observations in {year}. Give one a year.")
    return table.reindex(span)


def projections(data: pd.DataFrame | None = None) -> dict[str, pd.DataFrame]:
    """Estimate the response to household debt by local projections across states (Section 13).

    Parameters
    ----------
    data : DataFrame, optional
        Laid out as `state_data`, which is the default.

    Returns
    -------
    dict of DataFrame
        For "employment" and "consumption", by year, after a rise in debt of 1% of annual income.

    Raises
    ------
    DataError
        If a state has two observations in a year.

    Examples
    --------
    >>> list(kit.papers.household_leverage.projections()["employment"])
    ['effect', 'standard error']
    """
    yearly = _yearly(data)
    yearly = yearly.assign(debt=yearly["debt_to_income"] / 4)
    return {
        label: local_projection(yearly, name, "debt")
        for label, name in [("employment", "n"), ("consumption", "c")]
    }


def _stack(products: np.ndarray, lagged: np.ndarray) -> np.ndarray:
    """Equation (38), less its second copy of the variances."""
    return np.concatenate([products[..., *np.tril_indices(len(SERIES))], lagged], axis=-1)


def model_moments(parameters: dict[str, float]) -> np.ndarray:
    solution = solve_linear(states, **parameters)
    rows = [list(states.variables).index(name) for name in SERIES]
    covariance = 100**2 * solution.state_space.covariance()
    year_apart = np.linalg.matrix_power(solution.state_space.P, 4) @ covariance
    return _stack(covariance[np.ix_(rows, rows)], np.diag(year_apart)[rows])


def gmm_estimate(
    data: pd.DataFrame | None = None, *, alpha: float = 2.5, fixed: dict[str, float] | None = None
) -> Fit:
    """Estimate the state model by GMM, from covariances and autocovariances (Section 14).

    Parameters
    ----------
    data : DataFrame, optional
        Laid out as `state_data`, which is the default.
    alpha : float, default 2.5
        Where its search starts. The others start at the paper's values.
    fixed : dict, optional
        Parameters held at these values.

    Returns
    -------
    Fit
        The estimates.

    Examples
    --------
    >>> fit = kit.papers.household_leverage.gmm_estimate(fixed={"theta_p": 0.96, "theta_w": 0.86})
    >>> "alpha" in fit.values, "theta_p" in fit.values
    (True, False)
    """
    yearly = _yearly(data)
    z = yearly[SERIES].to_numpy().reshape(len(yearly.index.unique(0)), -1, len(SERIES))
    observations = _stack(z[:, 1:, :, None] * z[:, 1:, None, :], z[:, 1:] * z[:, :-1])
    free = [
        n
        for n in states.parameters
        if n.startswith(("alpha", "theta", "rho_", "sigma_")) and n not in (fixed or {})
    ]
    start = {name: alpha if name == "alpha" else states.parameters[name].value for name in free}
    limits = {
        "alpha": (1.2, 15.0),
        "theta": (0.05, 0.995),
        "rho": (0.0, 0.995),
        "sigma": (0.0, np.inf),
    }
    bounds = {name: limits[name.split("_")[0]] for name in free}
    return gmm(observations, lambda values: model_moments(values | (fixed or {})), start, bounds)
