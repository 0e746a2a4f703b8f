from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from scipy import stats

import kit
from kit import cache
from kit.errors import ApproximationWarning, ConvergenceError, KitWarning, silenced
from kit.papers.asset_purchases import (
    by_shock_size,
    channels,
    crisis_effects,
    crisis_paths,
    long_run,
    long_run_effects,
    method,
    model,
    recovery,
    solve,
)

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("economy", ["benchmark", "purchases"])
def test_every_node_is_solved(economy):
    assert solve(economy).convergence["unsolved"] == 0
    assert long_run(solve(economy))[["unsolved", "off_grid"]].sum().tolist() == [0, 0]


def test_the_first_guess_does_not_matter():
    low, high = (
        long_run(kit.solve_global(model, method(holdings=False, first_guess=guess)))["qH"].mean()
        for guess in (1.3, 3.2)
    )
    assert [low, high] == pytest.approx([long_run(solve())["qH"].mean()] * 2, rel=1e-3)


@pytest.mark.parametrize("economy", ["benchmark", "purchases"])
def test_every_budget_holds(economy):
    solution = solve(economy)
    path, p = long_run(solution), solution.parameters
    assert (path["default"] > 0.1).any()
    assert path["walras_gap"].abs().max() < 1e-8

    # Written here from each agent's cash flows, and not as the model writes them.
    now, before, face = path[1:], path.shift()[1:], p["kappa"] / (1 - p["delta"])
    wage, kept = (1 - p["tau"]) * now["wages"], (1 - before["s"]) * now["A"]
    growth = now["Pi"] * np.exp(p["g"])
    owed = before["deposits"] / growth + now["shock_transfer"]
    received = (
        p["gamma_I"] * wage
        + p["population_I"] * p["T"]
        + now["pay"] * kept
        + now["qs"] * now["deposits"]
        + now["bailout"]
    )
    spent = (
        now["Ci"]
        + (1 - p["mu"]) * now["qH"] * p["H_I"]
        + owed
        + now["q"] * (1 - now["s"]) * now["debt"] / face
    )
    np.testing.assert_allclose(received, spent, rtol=0, atol=1e-8)
    resources = (
        p["gamma_B"] * wage
        + p["population_B"] * p["T"]
        + now["ZH"] * now["qH"] * p["H_B"]
        + now["q"] * now["debt"] / face
    )
    service = (1 - p["tau"] * (1 - p["kappa"]) + p["delta"] * now["q"]) * now["ZA"] - (
        now["q"] - face - p["psi"] / 2 * now["ZR"]
    ) * now["ZR"]
    np.testing.assert_allclose(
        resources, now["Cb"] + now["qH"] * p["H_B"] + service * now["A"], rtol=0, atol=1e-8
    )


def test_the_added_shocks_are_lognormal_with_mean_one_and_savers_pay_for_them():
    path = long_run(solve("purchases"))
    now, before = path[1:], path.shift()[1:]
    equity = 1.2 * (1 - before["s"]) * before["debt"] - before["deposits"]
    multiples = (
        now["opening_debt"] / before["debt"],
        (now["opening_equity"] + 0.03) / (equity + 0.03),
    )
    for multiple, size in zip(multiples, (0.02, 0.1), strict=True):
        assert multiple.mean() == pytest.approx(1, abs=4 * size / len(now) ** 0.5)
        assert np.log(multiple).std() == pytest.approx(size, rel=0.01)
    more_assets = 1.2 * (1 - before["s"]) * (now["opening_debt"] - before["debt"])
    more_deposits = now["shock_transfer"] * now["Pi"] * np.exp(0.0147)
    np.testing.assert_allclose(
        more_assets - more_deposits, now["opening_equity"] - equity, atol=1e-10
    )


def test_default_agrees_with_scipys_gamma_distribution():
    path = long_run(solve())[:500]
    variance = np.where(path["risky"], 0.14, 0.10) ** 2
    shape, scale = 0.975**2 / variance, variance / 0.975
    np.testing.assert_allclose(
        path["ZA"], stats.gamma.sf(path["omega"], shape, scale=scale), atol=1e-10
    )
    np.testing.assert_allclose(
        path["ZH"], 0.975 * stats.gamma.sf(path["omega"], shape + 1, scale=scale), atol=1e-10
    )


def test_the_rules_parameters_matter_only_with_purchases_on():
    """Each is a solve of its own, since `solve` hands back the benchmark for an unused rule."""
    how = method(holdings=False)
    how = replace(how, grid=how.grid | {"s": [0, 0.3]}, tolerance=0.01)

    def house_prices(**rule):
        with silenced(KitWarning):
            solution = kit.solve_global(model, how, store=False, **rule)
            return solution.at(debt=[0.4, 0.45], l=1.1, s=0, z=-0.015, sunspot=0)["qH"]

    eager = {"gamma_x": 100, "x_bar": -3}
    np.testing.assert_allclose(house_prices(**eager), house_prices(), rtol=1e-7)
    assert not np.allclose(house_prices(lsap="on", **eager), house_prices(lsap="on"), rtol=1e-4)
    assert solve(**eager) is solve()


@pytest.mark.parametrize("economy", ["benchmark", "purchases"])
def test_euler_errors_are_bounded(economy):
    errors = solve(economy).errors(60, seed=1).mean()
    assert errors.filter(regex="demand|supply").mean() < -2.7
    assert errors.filter(regex="demand|supply").max() < -2.2
    assert errors.mean() < -2.7


def test_purchases_stabilise_at_every_size_of_the_added_shocks_and_placebos_do_not():
    table, effects = by_shock_size().drop(columns="same sign"), crisis_effects()
    assert (table.loc["surprise", "house prices, %"] > 5).all()
    assert (table.loc["long run", "GDP volatility, %"] < -5).all()
    assert (effects["placebo"].abs() < 0.2 * effects.iloc[:, 0].abs()).all()
    assert abs(long_run_effects("placebo").loc["GDP", "standard deviation"]) < 0.5


def test_the_channels_add_up_and_only_the_promise_changes_expectations():
    table, effects = channels(), crisis_effects()
    np.testing.assert_allclose(table.iloc[:, :3].sum(axis=1), effects.iloc[:, 0][table.index])
    np.testing.assert_allclose(
        table.iloc[:, :2].sum(axis=1), effects["purchases once"][table.index]
    )
    expected = [
        solve(economy).at(debt=0.3, l=1.0, z=0.03)["expected_default"][0]
        for economy in ("benchmark", "purchases once", "purchases")
    ]
    assert expected[1] == pytest.approx(expected[0], rel=0.01)
    assert expected[2] != pytest.approx(expected[0], rel=0.01)


def test_after_normalisation_holdings_run_off_and_borrowers_owe_more():
    table = recovery()
    assert (table["the Fed's share, points"].loc[0:].diff().dropna() < 0).all()
    assert table.loc[1, "market LTV, points"] > 0 > table.loc[1, "borrowers' consumption, %"]


def test_a_changed_model_runs_on_the_mesh_even_if_written_with_last_years_debt():
    A, debt, kappa, delta, g, target = model.symbols("A debt kappa delta g inflation_target")
    indexed = model.replace("bonds owed", A, debt(-1) * (1 - delta) / (kappa * sp.exp(g + target)))
    with pytest.warns(ApproximationWarning, match="opening_debt"):
        path = long_run(solve("placebo", model=indexed))
    assert path["unsolved"].mean() < 1e-4
    path = path[path["unsolved"] == 0]
    assert path["walras_gap"].abs().max() < 1e-8
    assert (path["A"] / path["opening_debt"]).std() < 1e-10 < path["Pi"].std()


def test_a_method_with_no_mesh_still_solves_the_model_without_the_added_shocks():
    start = kit.load_solution(Path(__file__).parent / "released/da63c00/asset_purchases.npz")
    how = replace(start.policy.economy.method, tolerance=0.01)
    with silenced(KitWarning):
        solution = kit.solve_global(
            model, how, start=start, beta_B=0.939, bankruptcy="two branches"
        )
        prices = [each.at(debt=0.35, l=1.0, z=0, sunspot=0)["qH"][0] for each in (start, solution)]
    assert prices[1] == pytest.approx(prices[0], rel=0.05)


def test_the_command_takes_a_first_guess(command, refusal):
    result = command("run", "asset-purchases", "--set", "first_guess=2.3", "--set", "lsap=on")
    assert result["gdp_volatility"] == pytest.approx(
        100 * long_run(solve("purchases"))["GDP"].std()
    )
    assert "first_guess" in refusal("run", "asset-purchases", "--set", "first_gues=2")
    assert "range" in refusal("run", "asset-purchases", "--set", "first_guess=-1")


def test_purchases_start_in_the_crisis_and_one_off_holdings_run_off():
    none, once = (
        crisis_paths(policy, levels=True) for policy in ("no purchases", "purchases once")
    )
    assert none.loc[-1].equals(once.loc[-1])
    assert none["s"].max() < 1e-12
    assert once["s"].loc[0] > 0.01
    assert (once["s"].loc[0:].diff().dropna() < 0).all()


def test_no_convergence_says_where_and_stores_nothing(monkeypatch):
    monkeypatch.setattr(cache, "keep", None)
    with pytest.raises(ConvergenceError, match=r"at .*omega"):
        kit.solve_global(model, replace(method(holdings=False), most_iterations=5))
