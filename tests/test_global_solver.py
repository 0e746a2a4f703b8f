import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from released import own_models
from small_models import CAPITAL, growth, growth_method, growth_solution
from sympy import log

import kit
from kit import errors

LOG_UTILITY = {"gamma": 1, "delta": 1, "phi": 0}


def closed_form_economy(shock, alpha=0.33, beta=0.96):
    k = (alpha * beta) ** (1 / (1 - alpha)) * np.geomspace(0.7, 1.4, 400)
    method = kit.Method("i", {"k": k, "z": shock}, iteration=kit.Iteration(tolerance=1e-9))
    return kit.solve_global(growth, method, store=False, alpha=alpha, beta=beta, **LOG_UTILITY)


@given(st.floats(0.2, 0.5), st.floats(0.8, 0.99))
def test_the_closed_form_saving_rate(alpha, beta):
    path = closed_form_economy(kit.Rouwenhorst(5), alpha, beta).simulate(200, seed=0, levels=True)
    np.testing.assert_allclose(path["i"] / path["y"], alpha * beta, rtol=1e-5)


def test_the_closed_form_with_quadrature_and_its_generalised_response():
    solution = closed_form_economy(kit.Quadrature(9))
    path = solution.impulse_response({"eps": 0.02}, 10, levels=True)
    np.testing.assert_allclose(path["i"] / path["y"], 0.33 * 0.96, rtol=1e-4)
    t = np.arange(1, 11)
    exact = 100 * np.expm1(0.01 * (0.9**t - 0.33**t) / (0.9 - 0.33))
    np.testing.assert_allclose(
        solution.generalised_response({"eps": 0.01}, 10, seed=0)["y"], exact, rtol=0.01
    )


def test_the_closed_form_value_function():
    model = growth.copy()
    model.report("utility", log(model["c"]), "utility", "level")
    method = closed_form_economy(kit.Rouwenhorst(5)).policy.economy.method
    solution = kit.solve_global(model, method, **LOG_UTILITY)
    values = solution.value(
        "utility", 0.96, {"k": solution.stochastic_steady_state["k"] * np.array([1, 1.1])}
    )
    assert values.iloc[0] == pytest.approx(np.log(solution.stochastic_steady_state["c"]), abs=1e-4)
    assert values.diff().iloc[1] == pytest.approx(
        0.04 * 0.33 / (1 - 0.33 * 0.96) * np.log(1.1), rel=1e-3
    )


def test_it_agrees_with_dolo_where_the_floor_binds_and_where_it_does_not():
    # Made by `python benchmarks/global_solver.py --reference FILE`.
    dolo = json.loads((Path(__file__).parent / "data/growth_dolo.json").read_text())
    solution = kit.solve_global(growth, growth_method(500))
    ours = solution.at(k=dolo["k"], z=dolo["z"])
    np.testing.assert_allclose(ours["i"], dolo["i"], atol=1e-5)
    assert 0.2 < (ours["mu"] > 1e-9).mean() < 0.8


@given(st.integers(0, 2**32))
def test_the_constraint_is_complementary(seed):
    with errors.silenced(errors.OffGridWarning):
        path = growth_solution().simulate(300, seed=seed, levels=True)
    slack = path["i"] - 0.975 * 0.1 * CAPITAL
    np.testing.assert_allclose(np.minimum(slack, path["mu"]), 0, atol=1e-8)


def test_rouwenhorst_keeps_the_variance_and_persistence():
    z = kit.solve_global(growth, growth_method()).simulate(200_000, seed=0, levels=True)["z"]
    assert z.std() == pytest.approx(0.013 / np.sqrt(1 - 0.81), rel=0.02)
    assert z.autocorr() == pytest.approx(0.9, abs=0.005)


def test_errors_fall_with_a_finer_grid():
    coarse, fine = (
        kit.solve_global(growth, growth_method(points, tolerance=1e-9)).errors(seed=0).mean().item()
        for points in (10, 100)
    )
    assert fine < coarse - 1
    assert fine < -4.5


def test_errors_expose_expectations_that_are_one_per_cent_wrong():
    solution = kit.solve_global(growth, growth_method(), store=False)
    tilt = 1 + 0.01 * np.resize([1, -1], solution.policy.iterate.expectations.shape[0])
    solution.policy.iterate.expectations *= tilt[:, None]
    with errors.silenced(errors.KitWarning):
        assert solution.errors(seed=0).mean().item() > -3


def test_the_route_does_not_change_a_unique_solution():
    plain = growth_method(tolerance=1e-9, acceleration=0)
    routes = [
        replace(plain, damping=0.5),
        replace(plain, acceleration=8, coarse=[growth_method(20).grid]),
    ]
    for route in routes:
        pd.testing.assert_series_equal(
            kit.solve_global(growth, route).stochastic_steady_state,
            kit.solve_global(growth, plain).stochastic_steady_state,
            atol=1e-6,
        )


def test_event_windows_line_up_on_fresh_events():
    table = pd.DataFrame({"t": np.arange(40.0)})
    windows = kit.event_windows(table, table["t"].isin([1, 10, 11, 20, 39]), before=2, after=3)
    assert windows.episodes == 2
    assert windows.median["t"].tolist() == [13, 14, 15, 16, 17, 18]


def test_no_convergence_says_where():
    with pytest.raises(errors.ConvergenceError, match=r"moves most at .*k"):
        kit.solve_global(growth, growth_method(most_iterations=3))


def test_nodes_with_no_root_are_named():
    with pytest.raises(errors.ConvergenceError, match=r"no root at .* k = -"):
        kit.solve_global(
            growth, kit.Method("i", {"k": np.linspace(-1, 5, 20), "z": kit.Rouwenhorst(3)})
        )


def test_a_nan_is_named():
    with pytest.raises(errors.NotANumberError, match="NaN"):
        growth_solution().at(k=-1)


def test_leaving_the_grid_is_reported():
    with pytest.warns(errors.OffGridWarning, match="% of 20 quarters"):
        growth_solution().impulse_response({}, start={"k": 1.5 * CAPITAL})


def test_a_grid_too_large_for_memory_is_refused():
    from kit.papers.fiscal_multipliers import model

    grid = dict.fromkeys(["lev", "B", "Bg", "sk", "sd"], np.linspace(0.1, 1, 200))
    with pytest.raises(errors.TooLargeError, match="GB"):
        kit.solve_global(model, kit.Method("Cb Cs Pi Qb ph Qd", grid | {"a": kit.Quadrature(5)}))


@pytest.mark.parametrize(
    ("unknowns", "grid", "words"),
    [
        ("i", {"z": kit.Rouwenhorst(3)}, "k"),
        ("i", {"k": [3, 2, 4], "z": kit.Rouwenhorst(3)}, "ris|increas"),
        ("invest", {"k": [3, 4], "z": kit.Rouwenhorst(3)}, "invest"),
    ],
)
def test_a_bad_method_names_its_fault(unknowns, grid, words):
    with pytest.raises(errors.KitError, match=words):
        kit.solve_global(growth, kit.Method(unknowns, grid))


def test_a_shocks_name_means_one_standard_deviation():
    solution = growth_solution()
    assert solution.impulse_response("eps", levels=True)["z"].iloc[0] == pytest.approx(0.013)
    assert solution.generalised_response("eps", seed=0, draws=9)["z"].iloc[0] == pytest.approx(1.3)


def test_a_shock_comes_on_top_of_a_common_shock_of_the_same_name():
    effect = growth_solution().generalised_response(
        {"eps": 0.01}, 3, seed=0, draws=20, common={"eps": [-0.02, -0.01]}
    )
    np.testing.assert_allclose(effect["z"], [1, 0.9, 0.81])


def test_a_chains_value_overrules_a_common_one_only_where_it_is_given():
    solution = kit.solve_global(own_models.disasters(), own_models.disasters_method())
    effect = solution.generalised_response({"bad": [0]}, 3, seed=0, common={"bad": [1, 1, 1]})
    assert effect["bad"].tolist() == [-1, 0, 0]


@pytest.mark.slow
def test_the_kernels_give_the_same_numbers_without_the_compiler():
    program = """
import kit, small_models
from released import own_models
runs = kit.solve_global(own_models.disasters(), own_models.disasters_method())
growth = kit.solve_global(small_models.growth, small_models.growth_method(8))
linear = kit.solve_linear(small_models.linear_model())
data = linear.simulate(5, seed=0)[["x"]]
print(runs.value("q", 0.5)[0], growth.stochastic_steady_state["k"])
print(kit.KalmanFilter(data).log_likelihood(linear))
print(kit.particle_filter(linear, data, seed=0, particles=200, errors=1).log_likelihood)
"""
    plain, compiled = (
        subprocess.check_output(
            [sys.executable, "-c", program],
            cwd=Path(__file__).parent,
            env=os.environ | {"NUMBA_DISABLE_JIT": switch},
        ).split()
        for switch in "10"
    )
    np.testing.assert_allclose(np.array(plain, float), np.array(compiled, float), rtol=1e-6)
