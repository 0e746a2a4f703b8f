"""No result depends on the units of a model's variables or equations."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from released import own_models
from released.own_models import capital, risk_averse
from rescaling import with_units
from small_models import CAPITAL, growth, linear_model
from sympy import exp

import kit
from kit import E
from kit.models.capital_buffer import model as capital_buffer
from kit.models.fiscal_stress import model as fiscal_stress
from kit.models.household_leverage import nation
from kit.models.three_equation import model as three_equation

pytestmark = pytest.mark.filterwarnings("ignore:Linearising 'growth with two stocks'")

SEEDS = st.integers(0, 2**32)
MODELS = {
    "growth": growth,
    "three equations": three_equation,
    "fiscal stress": fiscal_stress,
    "nation": nation,
    "capital buffer": capital_buffer,
    "two stocks": own_models.two_stocks(),
    "two states": linear_model(),
}


@cache
def rescalable(name):
    return with_units(MODELS[name])


def random_units(name, seed):
    """The model, each variable's new unit, and the parameters that set all the units."""
    model, variables, equations = rescalable(name)
    names = [*variables.values(), *equations]
    units = dict(
        zip(names, 10 ** np.random.default_rng(seed).uniform(-6, 6, len(names)), strict=True)
    )
    return model, pd.Series({variable: units[p] for variable, p in variables.items()}), units


def assert_same(found, expected, tolerance):
    """Within `tolerance` of each column's largest value."""
    expected = expected[found.columns]
    allowed = tolerance * expected.abs().max() + 1e-13
    assert ((found - expected).abs() <= allowed).all().all()


@pytest.mark.parametrize("name", MODELS)
@given(SEEDS)
def test_the_steady_state(name, seed):
    model, unit, parameters = random_units(name, seed)
    found = pd.Series(dict(kit.steady_state(model, **parameters).variables)) / unit
    expected = pd.Series(dict(kit.steady_state(MODELS[name]).variables))
    np.testing.assert_allclose(found[expected.index], expected, rtol=1e-9, atol=1e-14)


@pytest.mark.parametrize("name", [name for name in MODELS if name != "capital buffer"])
@given(SEEDS)
def test_the_linear_solution_and_its_moments(name, seed):
    model, unit, parameters = random_units(name, seed)
    found = kit.solve_linear(model, **parameters).unconstrained()
    expected = kit.solve_linear(MODELS[name]).unconstrained()
    paths = [
        s.simulate(12, seed=0, levels=True) - dict(s.steady_state.variables)
        for s in (found, expected)
    ]
    assert_same(paths[0] / unit, paths[1], 1e-7)
    for ask in (lambda s: s.moments()["autocorrelation"], lambda s: s.variance_decomposition()):
        np.testing.assert_allclose(ask(found), ask(expected), atol=1e-6)


@pytest.mark.parametrize(
    ("name", "shock"),
    [
        ("growth", {"eps": -0.04}),
        ("three equations", {"eps_d": -0.03}),
        ("nation", {"eps_b": 0.01}),
    ],
)
@given(SEEDS)
def test_the_piecewise_linear_path(name, shock, seed):
    model, unit, parameters = random_units(name, seed)
    solutions = kit.solve_linear(model, **parameters), kit.solve_linear(MODELS[name])
    found, expected = (kit.solve_piecewise(solution, shock) for solution in solutions)
    assert found.spell == expected.spell != []
    assert_same(found.levels / unit, expected.levels, 1e-7)
    found, expected = (
        kit.trace_spells(solution, shock, max_spells=4)["to"] for solution in solutions
    )
    np.testing.assert_allclose(found, expected, rtol=1e-7)


@given(SEEDS)
def test_the_likelihood_changes_only_by_the_jacobian(seed):
    model, unit, parameters = random_units("two states", seed)
    found, expected = kit.solve_linear(model, **parameters), kit.solve_linear(linear_model())
    data = expected.simulate(30, seed=1)[["x", "p"]]
    rescaled = kit.KalmanFilter(data * unit[["x", "p"]]).log_likelihood(found)
    assert rescaled + 30 * np.log(unit["x"] * unit["p"]) == pytest.approx(
        kit.KalmanFilter(data).log_likelihood(expected), abs=1e-6
    )


@pytest.mark.parametrize("unknowns", ["i", "i mu q"])
@settings(max_examples=12)
@given(SEEDS)
def test_the_global_solution_with_a_constraint(unknowns, seed):
    model, unit, parameters = random_units("growth", seed)

    def solved(model, capital, **parameters):
        grid = {"k": capital * np.linspace(0.8, 1.35, 40), "z": kit.Quadrature(7, 4.5)}
        return kit.solve_global(
            model, kit.Method(unknowns, grid, iteration=kit.Iteration(tolerance=1e-8)), **parameters
        )

    found, expected = solved(model, CAPITAL * unit["k"], **parameters), solved(growth, CAPITAL)
    paths = [s.impulse_response({"eps": -0.03}, levels=True) for s in (found, expected)]
    assert paths[1]["mu"].max() > 1e-3
    assert_same(paths[0][unit.index] / unit, paths[1], 1e-5)
    np.testing.assert_allclose(
        found.stochastic_steady_state["k"] / unit["k"],
        expected.stochastic_steady_state["k"],
        rtol=1e-6,
    )
    assert not paths[0]["off_grid"].any()
    assert found.errors(100, seed=0).mean().item() < -3


@given(st.floats(-6, 6))
def test_a_regimes_test_is_blurred_in_its_own_units(power):
    def price(scale):
        return (
            kit.solve_global(
                panics(), kit.Method("q", {"z": kit.Quadrature(9)}), scale=scale
            ).stochastic_steady_state["q"]
            / scale
        )

    assert price(10**power) == pytest.approx(price(1), rel=1e-5)


@cache
def panics():
    m = kit.Model("panics")
    scale = m.parameter("scale", 1, "units of the dividend")
    q, run, z = (
        m.variable("q", "price"),
        m.variable("run", "panic", "level"),
        m.variable("z", "z", "log"),
    )
    m.equation("dividend", z, 0.8 * z(-1) + m.shock("eps", 0.05, "news"))
    m.equation("price", q, scale * exp(z) * (1 - 0.2 * run) + 0.9 * E(q(+1)))
    m.regime("calm", {run: 0}, where=q > 9.3 * scale)
    m.regime("panic", {run: 1})
    m.guess_steady_state({q: 10 * scale})
    return m


@pytest.mark.parametrize("A", [1e-4, 1, 5, 30, 1e4])
def test_small_marginal_utility_stops_neither_solver_early(A):
    assert kit.steady_state(risk_averse(), A=A, beta=0.985)["k"] == pytest.approx(capital(A, 0.985))
    grid = {"k": capital(A, 0.99) * np.linspace(0.6, 1.6, 60), "z": kit.Rouwenhorst(3)}
    rest = kit.solve_global(risk_averse(), kit.Method("c", grid), A=A).stochastic_steady_state
    assert rest["k"] / capital(A, 0.99) == pytest.approx(1.0108, abs=2e-4)


def test_rich_nodes_converge_where_poor_ones_have_a_billion_times_the_marginal_utility():
    m = kit.Model("cake")
    w, c = m.variable("w", "wealth"), m.variable("c", "consumption")
    m.equation("budget", w, 1.04 * w(-1) - c)
    m.equation("Euler", c**-5, E(c(+1) ** -5))
    m.guess_steady_state({w: 1, c: 0.04})
    points = np.geomspace(0.1, 10, 80)
    method = kit.Method(
        "c",
        {"w": points},
        iteration=kit.Iteration(guess={"c": 0.04 * w(-1) ** 1.2}, tolerance=1e-8),
    )
    np.testing.assert_allclose(kit.solve_global(m, method).at(w=points)["c"], 0.04 * points, 1e-4)


@pytest.mark.parametrize("tiny", [1e-17, 1e-40, 1e-90, 1e-300, 5e-324])
def test_a_coefficient_that_is_next_to_nothing_is_as_good_as_zero(tiny):
    found, expected = (kit.solve_linear(three_equation, phi_y=x).impact for x in (tiny, 0))
    np.testing.assert_allclose(found, expected, atol=1e-11)
