from dataclasses import replace
from functools import cache

import folding_models as folding
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings, strategies as st

import kit
from kit.errors import (
    ApproximationWarning,
    ConvergenceError,
    KitWarning,
    ModelError,
    ParameterError,
    TooLargeError,
    UnknownNameError,
)
from kit.solvers.nonlinear.solve import temporary_equilibrium

MODELS = {wealth: folding.spiral(wealth) for wealth in (False, True)}
NEAR_THE_CLIFF = 0.75
both = pytest.mark.parametrize("wealth", [False, True], ids=["one axis", "two axes"])


@cache
def solved(wealth=False, carry=NEAR_THE_CLIFF):
    return kit.solve_global(MODELS[wealth], folding.method(wealth), store=False, carry=carry)


@both
def test_expectations_over_a_cliff_agree_with_direct_integration(wealth):
    truth, solution = folding.outlook(NEAR_THE_CLIFF, wealth), solved(wealth)
    crashes = solution.simulate(4000, seed=0, levels=True)["ratio"] > 1
    assert 0.01 < crashes.mean() < 0.3  # So the cliff is within the shock's reach.
    assert solution.stochastic_steady_state["outlook"] == pytest.approx(truth, abs=1e-3)


def test_a_finer_mesh_comes_nearer_the_answer():
    truth = folding.outlook(NEAR_THE_CLIFF)
    coarse, fine = (
        kit.solve_global(MODELS[False], folding.method(points=n, cells=k), carry=NEAR_THE_CLIFF)
        for n, k in [(61, 1), (961, 8)]
    )
    assert (
        abs(fine.stochastic_steady_state["outlook"] - truth)
        < abs(coarse.stochastic_steady_state["outlook"] - truth) / 5
    )


@both
@settings(max_examples=40)
@given(debt=st.floats(0.42, 0.98), cash=st.floats(-0.4, 0.4))
def test_each_position_gets_its_best_equilibrium(wealth, debt, cash):
    solution, cash = solved(wealth), cash * wealth
    row = solution.at(debt=debt, **{"held": cash} if wealth else {}).iloc[0]
    # Within a hair of the cliff, either side will do.
    high, low = folding.best_price(debt * np.array([0.999, 1.001]), row["outlook"], cash)
    assert low - 1e-6 <= row["price"] <= high + 1e-6
    assert row["ratio"] * row["price"] == pytest.approx(debt * np.exp(row["u"]))
    assert abs(row["u"]) < 1e-3
    assert not row["unsolved"]


def test_the_order_of_the_points_selects_the_equilibrium():
    how = folding.method()
    gloomy = replace(how, mesh=replace(how.mesh, axes={"ratio": how.mesh.axes["ratio"][::-1]}))
    debts = np.linspace(0.42, 0.9, 49)
    best, worst = (
        kit.solve_global(MODELS[False], each, carry=0.5).at(debt=debts) for each in (how, gloomy)
    )
    coexist = (best["ratio"] < 1) & (worst["ratio"] > 1)
    assert 5 < coexist.sum() < 40
    np.testing.assert_allclose(best["price"][~coexist], worst["price"][~coexist], atol=1e-6)


@both
def test_the_first_guess_does_not_matter(wealth):
    high = replace(folding.method(wealth), guess={"price": 1.4})
    other = kit.solve_global(MODELS[wealth], high, store=False, carry=NEAR_THE_CLIFF)
    assert other.stochastic_steady_state["price"] == pytest.approx(
        solved(wealth).stochastic_steady_state["price"], rel=1e-5
    )


@both
def test_errors_are_small_and_a_wrong_expectation_shows_in_them(wealth):
    assert solved(wealth).errors(5, seed=0)["outlook"].max() < -2.7
    misled = temporary_equilibrium(solved(wealth, 0.45), carry=NEAR_THE_CLIFF)
    assert misled.errors(5, seed=0)["outlook"].min() > -2


@both
def test_a_value_is_the_mean_of_an_iid_flow(wealth):
    solution = solved(wealth)
    assert solution.value("price", 0.9).iloc[0] == pytest.approx(
        solution.stochastic_steady_state["outlook"], rel=1e-5
    )


@both
def test_a_saved_solution_opens_whole(wealth, tmp_path):
    solved(wealth).save(tmp_path / "spiral.npz")
    again = kit.load_solution(tmp_path / "spiral.npz")
    assert again.simulate(50, seed=1).equals(solved(wealth).simulate(50, seed=1))


def test_a_solution_continues_onto_another_mesh():
    finer = kit.solve_global(
        MODELS[False], folding.method(points=301), start=solved(), carry=NEAR_THE_CLIFF
    )
    assert finer.stochastic_steady_state["price"] == pytest.approx(
        solved().stochastic_steady_state["price"], rel=1e-3
    )


def test_a_lag_outside_its_opening_equation_is_read_after_the_shock():
    ratio, debt, price = MODELS[False].symbols("ratio debt price")
    changed = MODELS[False].replace("ratio", ratio, debt(-1) / price)
    with pytest.warns(ApproximationWarning, match=r"debt\(-1\) stands for .* opening"):
        solution = kit.solve_global(changed, folding.method(), carry=NEAR_THE_CLIFF)
    assert solution.stochastic_steady_state["outlook"] == pytest.approx(
        solved().stochastic_steady_state["outlook"]
    )


def test_a_position_beyond_the_mesh_is_flagged():
    assert solved().at(debt=[0.6, 0.2, 3])["off_grid"].tolist() == [0, 1, 1]


def test_on_a_plain_grid_an_iid_shock_with_no_entry_is_left_out_with_a_warning():
    how = kit.Method("price ratio", {"debt": np.linspace(0.3, 0.5, 41)})
    with pytest.warns(KitWarning) as shown:
        solution = kit.solve_global(MODELS[False], how, start=solved())
    assert "`start` is not used" in str(shown[0].message)
    assert "no entry for u" in str(shown[1].message)
    assert solution.stochastic_steady_state["price"] == pytest.approx(
        solution.steady_state["price"], rel=1e-4
    )


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"axes": {}}, ParameterError, "one or two axes"),
        ({"axes": {"ratio": [1, 3, 2]}}, ParameterError, "all rise, or all fall"),
        ({"axes": {"ration": [1, 2]}}, UnknownNameError, "ratio"),
        ({"shocks": {"price": "u"}, "cells": {}}, UnknownNameError, "debt"),
        ({"shocks": {"debt": "eps"}}, UnknownNameError, "process"),
        ({"cells": {"debt": 0.5}}, ParameterError, "outside its range"),
        ({"prefer": "prize"}, UnknownNameError, "price"),
    ],
)
def test_a_mesh_that_makes_no_sense_is_refused(changes, error, words):
    how = folding.method()
    with pytest.raises(error, match=words):
        kit.solve_global(MODELS[False], replace(how, mesh=replace(how.mesh, **changes)))


def test_a_model_that_the_mesh_cannot_solve_is_refused():
    model, how = MODELS[False], folding.method()
    opening, debt, u, eps, carry = model.symbols("opening debt u eps carry")
    for changed, words in [
        (model.replace("shock", u, 0.5 * u(-1) + eps), "must equal its shock"),
        (model.replace("debt", debt, carry * sp.exp(u)), "one equation only"),
        (model.replace("opening debt", opening, debt(-1) * (1 + u**3)), "added to it"),
    ]:
        with pytest.raises(ModelError, match=words):
            kit.solve_global(changed, how)
    with pytest.raises(ParameterError, match="positive standard deviation"):
        kit.solve_global(model, how, size=0)
    with pytest.raises(TooLargeError, match="larger shocks"):
        kit.solve_global(model, how, size=1e-12)
    with pytest.raises(ConvergenceError, match=r"still moving.* ratio = "):
        kit.solve_global(model, replace(how, most_iterations=3))
