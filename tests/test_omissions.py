"""A kink, constraint, chain or regime is honoured, refused or warned of."""

import numpy as np
import pytest
from released import own_models
from sympy import Abs, Max, Min, Piecewise, exp

import kit
from kit import E
from kit.errors import ApproximationWarning, ModelError, OffGridWarning, ParameterError
from kit.models.three_equation import model as three_equation

pytestmark = pytest.mark.filterwarnings("error::kit.errors.KitWarning")


def two_floors(first_floor):
    m = kit.Model("two floors")
    x, w, z = (m.variable(name, name, "level") for name in "xwz")
    m.equation("z", z, 0.5 * z(-1) + m.shock("e", 0.001, "shock"))
    m.equation("first floor", x, first_floor(0.01 + z, m.parameter("a", 1, "a")))
    m.constraint("second floor", w >= 0.02 + z, w >= 0)
    return m


@pytest.mark.parametrize(
    "kink",
    [
        lambda x, a: Max(0, x),
        lambda x, a: Min(a, x),
        lambda x, a: Abs(x),
        lambda x, a: Piecewise((x, x > 0), (0, True)),
    ],
)
def test_linear_methods_warn_of_a_kink_and_point_to_constraint(kink):
    with pytest.warns(ApproximationWarning, match=r"in 'first floor'.*`model.constraint`"):
        solution = kit.solve_linear(two_floors(kink))
    for method in (kit.solve_piecewise, kit.trace_spells):
        with pytest.warns(ApproximationWarning, match="first floor"):
            method(solution, {"e": -0.04})


def test_a_choice_among_parameters_is_no_kink():
    model = two_floors(lambda x, a: Max(a, 0) * Piecewise((x, a > 0), (2 * x, True)))
    assert kit.solve_linear(model).impact.loc["x", "e"] == 1


def test_the_linear_solver_names_the_chains_and_regimes_that_it_leaves_out():
    with pytest.warns(
        ApproximationWarning, match="chain bad at its first value.*never enters 'panic'"
    ):
        kit.solve_linear(own_models.disasters())


def test_a_linear_path_moment_or_filter_that_ignores_a_bound_says_so():
    solution, calm = (kit.solve_linear(three_equation, sigma_d=s, sigma_g=s) for s in (0.01, 1e-4))
    data = calm.simulate(20, seed=0)[["y"]]
    questions = [
        lambda s: s.simulate(200, seed=0),
        lambda s: s.moments(),
        lambda s: s.variance_decomposition(),
        kit.KalmanFilter(data).log_likelihood,
        lambda s: kit.ParticleFilter(s, data, seed=0, particles=10),
    ]
    for ask in questions:
        ask(calm)
        ask(solution.unconstrained())
        with pytest.warns(ApproximationWarning, match="'zero lower bound'"):
            ask(solution)


def tree(values=(1, 0.3), volatility=lambda income: 0.01):
    m = kit.Model("tree")
    income = m.chain("income", "income", [[0.9, 0.1], [0.5, 0.5]], values)
    q, z = m.variable("q", "price"), m.variable("z", "z", "log")
    m.equation("z", z, 0.5 * z(-1) + m.shock("e", volatility(income), "shock"))
    m.equation("price", q, income + 0.9 * E(q(+1)) + 0 * exp(z))
    return m


METHOD = kit.Method("q", {"z": kit.Quadrature(3)}, iteration=kit.Iteration(tolerance=1e-10))


@pytest.mark.parametrize("values", [(1, 0.3), (0.3, 1)])
def test_a_chain_rests_at_its_first_value_whether_its_values_rise_or_fall(values):
    solution = kit.solve_global(tree(values), METHOD)
    exact = np.linalg.solve(np.eye(2) - 0.9 * np.array([[0.9, 0.1], [0.5, 0.5]]), values)
    np.testing.assert_allclose(solution.at(income=values)["q"], exact, rtol=1e-7)
    assert (
        solution.stochastic_steady_state["income"] == solution.steady_state["income"] == values[0]
    )
    income = solution.simulate(20_000, seed=0, levels=True)["income"]
    assert (income == values[0]).mean() == pytest.approx(5 / 6, abs=0.015)
    with pytest.raises(ParameterError, match="can only be"):
        solution.at(income=0.5)


def test_a_shock_whose_size_moves_is_warned_of_or_refused():
    model = tree(volatility=lambda income: 0.01 / income)
    with pytest.warns(ApproximationWarning, match="standard deviation of e"):
        kit.solve_linear(model)
    with pytest.raises(ModelError, match="size of e"):
        kit.solve_global(model, METHOD)


def test_a_chance_that_depends_on_a_lag_is_refused():
    model = tree()
    before = model["income"](-1)
    model.chain("other", "other", [[before / 2, 1 - before / 2], [0.5, 0.5]])
    with pytest.raises(ModelError, match="not on its lag"):
        kit.solve_global(model, METHOD)


def test_a_shock_to_a_process_with_no_variance_is_off_its_grid():
    solution = kit.solve_global(tree(volatility=lambda income: 0), METHOD)
    with pytest.warns(OffGridWarning):
        solution.impulse_response({"e": 0.01})
    with pytest.warns(OffGridWarning):
        solution.generalised_response({"e": 0.01}, seed=0, draws=2)


@pytest.mark.parametrize(
    ("last", "words"), [("where", "condition fails"), ("sunspot_probability", "sunspot is ignored")]
)
def test_the_last_regimes_own_conditions_are_not_dropped_in_silence(last, words):
    model = tree()
    q, run = model["q"], model.variable("run", "run", "level")
    model.regime("calm", {run: 0}, where=q > 8.5)
    model.regime("panic", {run: 1}, **{last: {"where": q < 5, "sunspot_probability": 0.1}[last]})
    with pytest.warns(ApproximationWarning, match=words):
        kit.solve_global(model, METHOD)
