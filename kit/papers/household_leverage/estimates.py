"""The joint posterior of the states' and the nation's data, its mode, and draws from it."""

from collections.abc import Mapping
from concurrent.futures import Executor
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from kit import cache
from kit.errors import NotSavedError, StoredFileError, UnknownNameError, choose
from kit.estimation.chains import Chains
from kit.estimation.metropolis import metropolis
from kit.estimation.posterior import Mode, Posterior
from kit.filters.kalman import KalmanFilter
from kit.language.description import substance
from kit.language.model import Model
from kit.papers.household_leverage.cases import CASES, Case
from kit.papers.household_leverage.observations import durations, national_data, state_data
from kit.solvers.linear import LinearSolution, solve_linear

CHAINS_AND_DRAWS = {"class": (4, 5_000), "paper": (2, 100_000)}


def as_case(case: str | Case) -> Case:
    return choose("case", case, CASES) if isinstance(case, str) else case


def _own(level: str, model: Model, values: Mapping[str, Any]) -> dict[str, Any]:
    """The values that belong to one model: those shared, then those named for it."""
    shared = {name: value for name, value in values.items() if name in model.parameters}
    prefix = f"{level}_"
    return shared | {
        name.removeprefix(prefix): value
        for name, value in values.items()
        if name.startswith(prefix)
    }


def solutions(case: str | Case = "baseline", **values: Any) -> dict[str, LinearSolution]:
    """The "state" and "nation" models, at the paper's posterior means except for `values`."""
    case = as_case(case)
    known = [
        f"{prefix}{name}"
        for level, m in case.models.items()
        for name in m.parameters
        for prefix in ("", f"{level}_")
    ]
    for name in (name for name in values if name not in known):
        raise UnknownNameError.among("parameter", name, dict.fromkeys(known))
    return {
        level: solve_linear(m, **_own(level, m, {**case.fixed, **values}))
        for level, m in case.models.items()
    }


def filters(case: Case, states: pd.DataFrame | None = None) -> dict[str, KalmanFilter]:
    table = (state_data() if states is None else states).drop(list(case.without_states), level=0)
    names = table.index.unique(0)
    weights = (
        pd.Series(1.0, names)
        if case.weights is None
        else pd.Series(case.weights).drop(list(case.without_states))
    )
    return {
        "state": KalmanFilter(table, weights=weights / weights.sum()),
        "nation": KalmanFilter(national_data(), durations=durations()),
    }


class _Likelihood:
    def __init__(self, case: Case, states: pd.DataFrame | None, information: float) -> None:
        self.fixed, self.models, self.filters = case.fixed, case.models, filters(case, states)
        self.weights = {"state": information, "nation": 1.0}
        # A search moves one parameter at a time, and most belong to one model only.
        self.recent: dict[Any, float] = {}

    def __call__(self, values: dict[str, float]) -> float:
        total = 0.0
        for level, model in self.models.items():
            own = _own(level, model, {**self.fixed, **values})
            if (key := (level, *own.values())) not in self.recent:
                if len(self.recent) > 500:
                    self.recent = {}
                self.recent[key] = self.filters[level].log_likelihood(solve_linear(model, **own))
            total += self.weights[level] * self.recent[key]
        return total


def posterior(
    case: str | Case = "baseline", *, states: pd.DataFrame | None = None, information: float = 1.0
) -> Posterior:
    """The states count as `information` independent economies in all; the paper's weights make it one."""
    case = as_case(case)
    likelihood = _Likelihood(case, states, information)
    likelihood.filters["state"].check_units(solve_linear(CASES["baseline"].models["state"]))
    return Posterior(likelihood, case.priors)


def _key(case: Case, *settings: Any) -> str:
    layers = (
        "language",
        "solvers/*.py",
        "filters/kalman.py",
        "filters/kalman_core.py",
        "estimation",
        "papers/household_leverage/estimates.py",
    )
    models = [
        (substance(model), [parameter.value for parameter in model.parameters.values()])
        for model in case.models.values()
    ]
    data = [table.to_csv() for table in (state_data(), national_data(), durations())]
    weights = None if case.weights is None else dict(case.weights)
    choices = case.priors, dict(case.fixed), weights, case.without_states
    return cache.digest(cache.source_digest(*layers), models, data, choices, settings)


@lru_cache(maxsize=32)
def find_mode(case: str | Case = "baseline", curvature: bool = False) -> Mode:
    """The baseline's search starts from the priors' medians, and any other from where it ended."""
    case = as_case(case)
    curvature = curvature or case is CASES["baseline"]
    key = _key(case, curvature)
    if stored := cache.recall("mode", key):
        about, covariance = stored[0], stored[1].get("covariance")
        return Mode(pd.Series(about["values"]), about["height"], covariance, about["centre"])
    start = {}
    if case is not CASES["baseline"]:
        start = {
            name: x
            for name, x in (find_mode()._centre or {}).items()
            if name in case.priors and np.isfinite(case.priors[name].log_density(x))
        }
        # With persistent surprises, the same shifter needs much smaller ones.
        for name in (name for name in case.priors if "rho_eps" in name):
            start[name.replace("rho_eps", "sigma")] /= 10
    mode = posterior(case).mode(start, curvature=curvature)
    about = {"values": mode.values.to_dict(), "height": mode.log_posterior, "centre": mode._centre}
    cache.keep("mode", key, about, {"covariance": mode._covariance} if curvature else {})
    return mode


def estimate(
    case: str | Case = "baseline", size: str = "class", *, executor: Executor | None = None
) -> Chains:
    """Metropolis chains, kept in the cache folder as they grow, so an interruption loses little."""
    case, (chains, draws) = as_case(case), choose("size", size, CHAINS_AND_DRAWS)
    target, mode = posterior(case), find_mode(case, curvature=True)

    def sample(file: Path | None) -> Chains:
        return metropolis(
            target, mode, seed=0, draws=draws, chains=chains, file=file, executor=executor
        )

    file = cache.folder("chain", f"{_key(case, chains, draws)}.npz")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        cache.touch(file)
        try:
            return sample(file)
        except NotSavedError:
            raise
        except StoredFileError:
            file.unlink()
            return sample(file)
    except OSError as error:
        cache.warn_not_kept("chain", error)
        return sample(None)
