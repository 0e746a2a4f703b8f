"""The arrays beneath the tables, on which filters and experiments are built."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, strategies as st
from released import own_models
from scipy.linalg import solve_discrete_lyapunov

import kit
from kit import cache as stored
from kit.errors import KitWarning, ParameterError, UnknownNameError
from kit.estimation import metropolis
from kit.models import fiscal_stress, growth, household_leverage, three_equation
from kit.papers.claim import Group, number
from kit.papers.fiscal_stress import claims

seeds = st.integers(0, 1000)


@cache
def solved(z=kit.Quadrature(7), **settings):  # noqa: B008
    grid = {"k": np.linspace(2.6, 5, 50), "z": z}
    return kit.solve_global(growth.model, kit.Method("i", grid, **settings))


@pytest.mark.parametrize("model", [fiscal_stress.model, household_leverage.nation])
def test_the_covariance_is_scipys(model):
    space = kit.solve_linear(model).state_space
    impact = space.Q * space.shock_stds
    expected = solve_discrete_lyapunov(space.P, impact @ impact.T)
    scale = np.sqrt(np.outer(*[np.diag(expected).clip(1e-12)] * 2))
    np.testing.assert_allclose(space.covariance() / scale, expected / scale, atol=1e-6)
    with pytest.raises(ValueError, match="read-only"):
        space.P[0, 0] = 1


@given(seeds)
def test_stepping_the_state_space_is_the_simulation(seed):
    solution = kit.solve_linear(three_equation.model).unconstrained()
    space, path = solution.state_space, []
    for shocks in solution.draw_shocks(6, seed=seed).to_numpy():
        path.append(space.step(path[-1] if path else 0 * space.steady_state, shocks))
    np.testing.assert_allclose(solution.to_table(np.array(path)), solution.simulate(6, seed=seed))


@given(seeds)
def test_advancing_one_period_at_a_time_is_the_whole_path_and_obeys_the_budget(seed):
    solution, start = solved(), {"k": [3.2, 3.6, 4.0]}
    exogenous = solution.exogenous_paths({"eps": 0.01}, 4, start=start, seed=seed)
    states = solution.initial_states(start)
    whole = solution.advance(states, exogenous, "k c z")
    for t in range(4):
        k, c, z = whole[:, t].T
        np.testing.assert_allclose(c + k, np.exp(z) * states[:, 0] ** 0.33 + 0.9 * states[:, 0])
        states = solution.advance(states, exogenous[:, [t]], solution.states)[:, 0]
        np.testing.assert_allclose(states[:, 0], k)


@pytest.mark.parametrize("z", [kit.Quadrature(7), kit.Rouwenhorst(5)])
def test_a_process_moves_on_from_the_values_given(z):
    solution = solved(z)
    top, start = solution.grid["z"][-1], {"k": np.full(20_000, 3.5)}
    calm = solution.exogenous_paths({"z": [0, top]}, 3)[0, :, 0]
    np.testing.assert_allclose(calm, [0, top, 0.9 * top])
    drawn = solution.exogenous_paths({"z": [0, top]}, 3, start=start, seed=0)[:, :, 0]
    np.testing.assert_allclose(drawn.mean(axis=0), calm, atol=4e-4)
    assert drawn[:, 2].std() == pytest.approx(0.013, rel=0.05)


def test_arrays_of_another_shape_are_refused():
    solution = solved()
    states, exogenous = solution.initial_states(), solution.exogenous_paths({}, 2)
    for arguments, words in [
        ((states, exogenous[0]), "any, any, 2"),
        ((states, exogenous[:, :, :1]), "z, sunspot"),
        ((states, exogenous[:, :0]), "by path and period"),
        ((np.ones((2, 1)), exogenous), "a row for each path"),
        ((np.ones((1, 3)), exogenous), "the columns k"),
        (({"k": 3}, exogenous), "array of numbers"),
    ]:
        with pytest.raises(ParameterError, match=words):
            solution.advance(*arguments)
    with pytest.raises(UnknownNameError, match="'K'"):
        solution.advance(states, exogenous, ["K"])
    with pytest.raises(ParameterError, match="shape"):
        solution.to_table(solution.advance(states, exogenous, "k")[0])


def test_linear_arrays_of_another_shape_are_refused():
    solution = kit.solve_linear(three_equation.model)
    space = solution.state_space
    for call in (
        lambda: space.step(space.steady_state, 0.01),
        lambda: space.step(space.steady_state[space.states], [0, 0]),
        lambda: space.step({"d": 1}, [0, 0]),
        lambda: space.propagate(space.steady_state),
        lambda: solution.to_table(space.steady_state),
        lambda: solution.to_table(np.zeros((3, 2))),
    ):
        with pytest.raises(ParameterError, match="must"):
            call()


def test_a_start_in_per_cent_is_not_taken_for_levels_in_silence():
    path = solved().simulate(30, seed=0)
    for start in (path, path.iloc[-1]):
        with pytest.warns(KitWarning, match="levels=True"):
            solved().initial_states(start)


def test_an_expression_along_a_path_takes_its_lags_from_the_path():
    solution = solved()
    path, production = (
        solution.simulate(9, seed=0, levels=True),
        growth.model.equations["production"],
    )
    output = solution.steady_state.evaluate(production.right, path)
    np.testing.assert_allclose(output, path["y"].mask(path.index == 1))
    with pytest.raises(ParameterError, match="levels=True"):
        solution.steady_state.evaluate(production.right, solution.in_units(path))
    with pytest.raises(ParameterError, match="lengths"):
        solution.steady_state.evaluate(production.residual, {"y": [1, 2], "z": [0, 0, 0]})


def test_errors_along_a_given_path_are_those_of_the_same_simulation():
    solution = solved()
    path = solution.simulate(51, seed=3, levels=True)
    assert solution.errors(path=path).equals(solution.errors(50, seed=3))
    assert solution.errors(path=path.loc[10:12]).equals(solution.errors(50, seed=3).loc[11:12])
    for wrong in (
        {"path": solution.in_units(path)},
        {"path": path[["k"]]},
        {},
        {"path": path, "seed": 0},
    ):
        with pytest.raises(ParameterError, match="path"):
            solution.errors(**wrong)
    with pytest.raises(ParameterError, match="in a row"):
        solution.errors(path=path.loc[[1, 2, 3, 9]])


def test_the_long_run_is_simulated_once_and_cannot_be_spoilt(monkeypatch):
    solution = solved()
    first, expected = solution.long_run(300), solution.simulate(300, seed=0, levels=True)
    monkeypatch.setattr(kit.GlobalSolution, "simulate", None)
    first.iloc[:, :] = 0.0
    first.attrs["units"]["k"] = "spoilt"
    assert solution.long_run(300).equals(expected)
    assert solution.long_run(300).attrs == expected.attrs


def test_a_temporary_equilibrium_changes_today_and_keeps_expectations():
    today = kit.temporary_equilibrium(solved(), phi=0.99)
    assert today.at(k=3.6, z=-0.05)["i"][0] == pytest.approx(0.99 * today.steady_state["i"])
    boom = {"k": 3.4, "z": 0.05}  # Where neither floor binds, only expectations could matter.
    assert today.at(**boom)["i"][0] == pytest.approx(solved().at(**boom)["i"][0], rel=1e-9)
    with pytest.raises(ParameterError, match="between_nodes"):
        kit.temporary_equilibrium(solved(between_nodes="interpolate"), phi=0.99)


def test_an_expression_is_evaluated_at_the_steady_state_or_at_the_values_given():
    steady = kit.steady_state(growth.model)
    euler, capital = (steady.model.equations[name] for name in ("Euler equation", "capital"))
    assert steady.evaluate(euler.right) == pytest.approx(steady["q"])
    given = {steady.model["k"](-1): np.array([1, 2]), "i": 0}
    assert steady.evaluate(capital.right, given).tolist() == [0.9, 1.8]
    with pytest.raises(ParameterError, match="expectation"):
        steady.evaluate(euler.right, {"k": 1})


def test_a_stored_mode_and_its_chains_are_reused_only_for_the_same_posterior(tmp_path, monkeypatch):
    monkeypatch.setenv("CRISISKIT_CACHE", str(tmp_path))
    calls, priors = [], own_models.posterior().priors

    def estimate(shift, store=True):
        def log_likelihood(values):
            calls.append(1)
            # At the start the shift is invisible, so only the check at the mode can catch it.
            return own_models.coin_and_sample(values) + shift * (values["mean"] - 0.5)

        calls.clear()
        posterior = kit.estimation.Posterior(log_likelihood, priors)
        mode = posterior.mode({"mean": 0.5}, store=store)
        return mode.values, metropolis(posterior, mode, seed=0, draws=2000, store=store).draws

    plain, _ = estimate(0, store=False), estimate(0)
    assert [len(list(stored.folder(kind).iterdir())) for kind in ("mode", "chain")] == [1, 1]
    assert all(a.equals(b) for a, b in zip(estimate(0), plain, strict=True))
    assert len(calls) < 10
    assert all(a.equals(b) for a, b in zip(estimate(9), estimate(9, store=False), strict=True))


def test_only_the_groups_with_a_wanted_source_are_computed(monkeypatch):
    whole = kit.replicate("fiscal-stress")
    for source in whole.table["source"].unique():
        assert kit.replicate("fiscal-stress", only=source).rows == whole.only(source).rows
    monkeypatch.setattr(claims, "multipliers_by_spell", None)
    assert kit.replicate("fiscal-stress", only="Table 1").rows == whole.only("Table 1").rows
    with pytest.warns(KitWarning, match="Did you mean 'Table 1'"):
        assert kit.replicate("fiscal-stress", only="table 1").rows == []
    with pytest.raises(UnknownNameError, match="listed source"):
        list(Group(lambda _: [number("x", "Table 2", "1", 1)], ("Table 1",)).claims("class"))


def test_particles_that_start_from_nan_are_reported(monkeypatch):
    solution, advance = solved(), kit.GlobalSolution.advance
    data = solution.simulate(3, seed=0)[["y"]]

    def running_off(*arguments):
        paths = advance(*arguments)
        paths[:, -2500:] = np.nan
        return paths

    monkeypatch.setattr(kit.GlobalSolution, "advance", running_off)
    with pytest.warns(kit.errors.OffGridWarning, match="25% of them start nowhere"):
        kit.ParticleFilter(solution, data, seed=0)
