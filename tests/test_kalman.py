import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from scipy.linalg import solve_discrete_lyapunov
from scipy.stats import multivariate_normal
from small_models import linear_model
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

import kit
from kit.errors import DataError, SingularForecastError, UnknownNameError
from kit.papers import household_leverage as paper


def system(solution):
    """x(t) = T x(t-1) + R e(t), with standard normal shocks and every variable in x."""
    return solution.state_space.P, solution.state_space.Q * solution.state_space.shock_stds


def gappy_data(solution, seed, periods=8):
    data = solution.simulate(periods, seed=seed)[["x", "p"]]
    return data.mask(np.random.default_rng(seed).random(data.shape) < 0.3)


@given(st.integers(0, 2**32), st.floats(-0.9, 0.9), st.sampled_from([0, 0.3]))
def test_it_agrees_with_direct_gaussian_conditioning(seed, rho, error):
    solution = kit.solve_linear(linear_model(), rho=rho)
    data, (T, R) = gappy_data(solution, seed), system(solution)
    rest = solve_discrete_lyapunov(T, R @ R.T)
    later = [np.linalg.matrix_power(T, lag) @ rest for lag in range(8)]
    joint = np.block(
        [[later[t - s] if t >= s else later[s - t].T for s in range(8)] for t in range(8)]
    )
    values = data.reindex(columns=list("xzp")).to_numpy().ravel()
    seen = np.isfinite(values)
    covariance = joint[np.ix_(seen, seen)] + error**2 * np.eye(seen.sum())

    ours = kit.KalmanFilter(data, errors={"x": error, "p": error})
    assert ours.log_likelihood(solution) == pytest.approx(
        multivariate_normal(cov=covariance).logpdf(values[seen]), abs=1e-8
    )
    mean = joint[:, seen] @ np.linalg.solve(covariance, values[seen])
    np.testing.assert_allclose(ours.smooth(solution).history().to_numpy().ravel(), mean, atol=1e-8)


def test_it_agrees_with_statsmodels_on_the_nation_at_the_bound():
    solution, data = kit.solve_linear(paper.nation), paper.national_data()
    ours = kit.KalmanFilter(data, durations=paper.durations())
    smoothed, names = ours.smooth(solution), list(paper.nation.variables)
    size = len(solution.state_space.P)
    # statsmodels dates a transition by the period that it leaves.
    J, P, Q = (
        np.moveaxis(np.roll(rule[smoothed._durations], -1, 0), 0, -1).copy()
        for rule in smoothed._rules
    )
    origin, unit = (
        solution.to_table(x, levels=False)[list(data)].to_numpy()
        for x in (np.zeros((1, size)), np.eye(size))
    )
    peer = KalmanSmoother(data.shape[1], size, Q.shape[1], tolerance=0)
    peer.bind(np.ascontiguousarray(data))
    peer["design"], peer["obs_intercept"] = (unit - origin).T, origin[0]
    peer["state_intercept"], peer["transition"], peer["selection"] = J, P, Q
    peer["state_cov"] = np.diag(solution.state_space.shock_stds**2)
    T, R = system(solution)
    peer.initialize_known(np.zeros(size), solve_discrete_lyapunov(T, R @ R.T))
    theirs = peer.smooth()
    assert ours.log_likelihood(solution) == pytest.approx(theirs.llf, rel=1e-8)
    np.testing.assert_allclose(
        smoothed.history()["c"], 100 * theirs.smoothed_state[names.index("c")], atol=1e-6
    )


def test_announced_durations_give_the_piecewise_solvers_path():
    from kit.solvers.durations import rules_by_duration

    solution = kit.solve_linear(paper.nation)
    (J, P, _), x, path = rules_by_duration(solution, 4), 0 * solution.state_space.P[0], []
    for duration in (4, 3, 2, 1, 0, 0):
        path.append(x := J[duration] + P[duration] @ x)
    held = kit.solve_piecewise(solution, {"eps_m": 0}, 6, hold=range(1, 5)).table
    np.testing.assert_allclose(solution.to_table(np.array(path), levels=False), held, atol=1e-8)


def test_panels_add_up_with_their_weights():
    solution = kit.solve_linear(linear_model())
    whole = solution.simulate(8, seed=0)[["x", "p"]]
    panels = {"a": gappy_data(solution, 1), "b": whole, "c": -2 * whole}
    weights = {"c": 0.2, "a": 0.5, "b": 3}
    separately = sum(
        weights[name] * kit.KalmanFilter(data).log_likelihood(solution)
        for name, data in panels.items()
    )
    assert kit.KalmanFilter(pd.concat(panels), weights=weights).log_likelihood(
        solution
    ) == pytest.approx(separately, abs=1e-8)


def test_a_states_history_is_its_data_and_the_sum_of_its_causes():
    data = paper.state_data().loc["NV", "n"].dropna()
    parts = paper.smoothed("state").decomposition("n", "NV")
    np.testing.assert_allclose(parts.sum(axis=1)[data.index], data, atol=1e-6)
    assert parts["starting point"].abs().max() < data.abs().max()


def test_each_fault_in_the_data_is_named():
    solution, data = kit.solve_linear(paper.states), paper.state_data()
    with pytest.raises(DataError, match="n seems to be in the wrong units"):
        kit.KalmanFilter(data.assign(n=data["n"] / 100)).smooth(solution)
    with pytest.raises(DataError, match="wrong length"):
        kit.KalmanFilter(data.iloc[:-1])
    with pytest.raises(DataError, match="wrong length"):
        kit.KalmanFilter(paper.national_data(), durations=[1, 2])
    with pytest.raises(UnknownNameError, match="Did you mean 'NV'"):
        paper.smoothed("state").history("nv")
    linear = kit.solve_linear(linear_model())
    with pytest.raises(SingularForecastError, match="already fix p"):
        kit.KalmanFilter(linear.simulate(8, seed=0)).log_likelihood(linear)
