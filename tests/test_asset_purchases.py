from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import kit
from kit import cache
from kit.errors import ConvergenceError, KitWarning, silenced
from kit.papers.asset_purchases import crisis_paths, long_run, method, model, solve

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("economy", ["benchmark", "purchases"])
@pytest.mark.xfail(reason="Whether a node at the cliff has a root turns on rounding.", strict=False)
def test_every_node_is_solved(economy):
    assert solve(economy).convergence["unsolved"] == 0


@pytest.mark.parametrize("economy", ["benchmark", "purchases"])
def test_every_budget_holds(economy):
    solution = solve(economy)
    path, p = long_run(solution), solution.parameters
    assert (path["default"] > 0.1).any()
    assert path["walras_gap"].abs().max() < 1e-8

    # Written here from each agent's cash flows, and not as the model writes them.
    now, before, face = path[1:], path.shift()[1:], p["kappa"] / (1 - p["delta"])
    wage, kept = (1 - p["tau"]) * now["wages"], (1 - before["s"]) * now["A"]
    owed = before["deposits"] / (now["Pi"] * np.exp(p["g"]))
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
    coarse = {
        name: replace(how.grid[name], points=how.grid[name].points[::2]) for name in ("debt", "l")
    }
    how = replace(how, grid=how.grid | coarse | {"s": [0, 0.3]}, tolerance=0.01)

    def house_prices(**rule):
        with silenced(KitWarning):
            solution = kit.solve_global(model, how, store=False, **rule)
            return solution.at(debt=[0.4, 0.45], l=1.1, s=0, z=-0.015, sunspot=0)["qH"]

    eager = {"gamma_x": 100, "x_bar": -3}
    np.testing.assert_allclose(house_prices(**eager), house_prices(), rtol=1e-9)
    assert not np.allclose(house_prices(lsap="on", **eager), house_prices(lsap="on"), rtol=1e-4)
    assert solve(**eager) is solve()


@pytest.mark.parametrize("economy", ["benchmark", "purchases"])
def test_euler_errors_are_bounded(economy):
    errors = solve(economy).errors(2000, seed=1).mean()
    # Wide, since first guesses that differ by 2% give means from -2.2 to -2.8.
    assert errors.mean() < -2
    assert errors["demand for mortgages"] < -1.3


def test_purchases_start_in_the_crisis_and_one_off_holdings_run_off():
    none, once = (
        crisis_paths(policy, levels=True) for policy in ("no purchases", "purchases once")
    )
    assert none.loc[-1].equals(once.loc[-1])
    assert none["s"].max() < 1e-12
    assert once["s"].loc[0] > 0.01
    assert (once["s"].loc[0:].diff().dropna() < 0).all()


def test_every_effect_stands_beside_its_placebo():
    effects = [
        row for row in kit.replicate("asset-purchases").rows if "effect" in row["claim"].lower()
    ]
    assert len(effects) > 50
    assert all("placebo" in row["note"].lower() for row in effects)


def test_no_convergence_says_where_and_stores_nothing(monkeypatch):
    monkeypatch.setattr(cache, "keep", None)
    with pytest.raises(ConvergenceError, match=r"at .*debt"):
        kit.solve_global(model, replace(method(holdings=False), most_iterations=5))
