"""An ordinary slip works as meant, or gets an error of the kit's own that says what to write."""

import math
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats
from small_models import growth, growth_method, growth_solution, linear_model

import kit
from kit import E, errors
from kit.errors import OffGridWarning, silenced
from kit.estimation import Normal, Posterior, gmm, metropolis
from kit.models.three_equation import model as three_equation
from kit.progress import each

k, c, z, eps, beta, mu = growth.symbols("k c z eps beta mu")
LINEAR = kit.solve_linear(linear_model())
DATA = LINEAR.simulate(30, seed=0)[["x", "p"]]
GRID = growth_method(20).grid
FLAT = Posterior(lambda values: 0.0, {"a": Normal(0, 1)})

SLIPS = {
    "declare a variable equal to it": lambda: eps(-1),
    "takes no date": lambda: beta(+1),
    "Only variables": lambda: beta.ss,
    r"To multiply, write k \*": lambda: k(1 - beta),
    "round brackets": lambda: k[-1],
    "from SymPy": lambda: np.exp(z),
    "is a symbol": lambda: math.log(k),
    "text such as": lambda: growth.copy().parameter("a", 0.5, "a", (0, 1)),
    "True, False or None": lambda: growth.copy().constraint(
        "a", mu >= 0, k >= 0, binds_in_steady_state="no"
    ),
    "one inequality": lambda: growth.copy().regime("a", {c: 1}, where=(k > 0) & (c > 0)),
    "0-1 switch": lambda: growth.copy().chain("a", "a", [[1, 0], [0, 1]], [beta, 1]),
    "distinct values": lambda: growth.copy().chain("a", "a", [[1, 0], [0, 1]], [1, 1]),
    "needs a model": lambda: kit.solve_linear(LINEAR),
    r"Pass `kit.solve_linear": lambda: kit.solve_piecewise(growth, "eps"),
    "given a Model": lambda: kit.KalmanFilter(DATA).log_likelihood(growth),
    "needs a solution": lambda: kit.particle_filter(growth, DATA, seed=0),
    "`kit.Method`": lambda: kit.solve_global(growth, GRID),
    "not a table": lambda: LINEAR.impulse_response({"u": np.ones((3, 2))}),
    "expression as the guess": lambda: kit.Method(
        "i", GRID, iteration=kit.Iteration(guess={"i": "0.1 * k"})
    ),
    r"uses k\(\+1\)": lambda: kit.solve_global(
        growth, kit.Method("i", GRID, iteration=kit.Iteration(guess={"i": k(+1)}))
    ),
    "in quotes": lambda: growth_solution().value(c, 0.9),
    "could not be written": lambda: growth_solution().save("no such folder/solution.npz"),
    "ThreadPoolExecutor": lambda: kit.sweep(abs, executor=4, x=[1]),
    "a prior for a": lambda: Posterior(abs, {"a": (0, 1)}),
    "one number": lambda: Posterior(lambda values: np.zeros(3), FLAT.priors).mode(),
    "posterior.mode": lambda: metropolis(FLAT, {"a": 0}, seed=0),
    "contain its start": lambda: gmm(np.ones((1, 9, 2)), abs, {"a": 5}, {"a": (0, 2)}),
    "table of paths": lambda: kit.plot(LINEAR, "x"),
}


@pytest.mark.parametrize("words", SLIPS)
def test_a_slip_is_named(words):
    with pytest.raises(errors.KitError, match=words):
        SLIPS[words]()


def test_one_number_for_kalman_errors_is_a_share_of_each_deviation():
    share, named = (kit.KalmanFilter(DATA, errors=e) for e in (0.1, dict(0.1 * DATA.std())))
    assert share.log_likelihood(LINEAR) == named.log_likelihood(LINEAR)


def test_symbols_lists_and_floats_stand_for_names_and_counts():
    assert LINEAR.impulse_response(linear_model()["u"]).equals(LINEAR.impulse_response("u"))
    loose = kit.Method(
        ["i"], {k: GRID["k"], z: kit.Rouwenhorst(7.0)}, iteration=kit.Iteration(max_iterations=3e3)
    )
    assert loose == growth_method(20)


def test_a_scipy_distribution_is_a_prior():
    priors = {
        "a": stats.gamma(4),
        "b": stats.t(5, 2),
        "c": stats.weibull_max(2),
        "d": stats.beta(3, 2),
    }
    found = Posterior(lambda values: 0.0, priors).mode().values
    np.testing.assert_allclose(found, [3, 2, -(0.5**0.5), 2 / 3], atol=1e-3)


def test_capital_dated_as_in_textbooks_is_named_and_no_policy_rate_is_blamed():
    m = kit.Model("growth")
    k, c = m.variable("k", "capital"), m.variable("c", "consumption")
    m.equation("capital", k(+1), k**0.3 - c)
    m.equation("Euler", 1 / c, 0.99 * E(0.3 * k(+1) ** -0.7 / c(+1)))
    with pytest.raises(
        errors.IndeterminacyError, match=r"'capital', k\(\+1\) stands outside"
    ) as fault:
        kit.solve_linear(m)
    assert "policy" not in str(fault.value)
    with pytest.raises(errors.IndeterminacyError, match=r"root, 0\.3, moves") as fault:
        kit.solve_linear(m.replace("capital", E(k(+1)), k**0.3 - c))
    assert "policy" not in str(fault.value)


def test_other_failures_point_to_the_variable_or_equations_at_fault():
    with pytest.raises(errors.IndeterminacyError, match="policy rate"):
        kit.solve_linear(three_equation, phi_pi=0.5)
    with pytest.raises(errors.NoStableSolutionError, match=r"root, 1\.1, moves .*z") as fault:
        kit.solve_linear(linear_model(), rho=1.1)
    assert "debt" not in str(fault.value)
    twice = three_equation.equations["demand process"].residual
    with pytest.raises(
        errors.BlanchardKahnError, match=r"'(demand|spending) process', '(demand|sp)"
    ):
        kit.solve_linear(three_equation.replace("spending process", twice, 0))


def test_a_thread_silences_only_itself_and_only_for_a_while():
    entered, left = threading.Event(), threading.Event()

    def first():
        with silenced(OffGridWarning):
            entered.wait(10)
            warnings.warn("hidden", OffGridWarning, stacklevel=1)
        left.set()

    def second():
        with silenced(OffGridWarning):
            entered.set()
            left.wait(10)
            warnings.warn("hidden too", OffGridWarning, stacklevel=1)

    with warnings.catch_warnings(record=True, action="always") as shown:
        with ThreadPoolExecutor(2) as pool:
            each(lambda job: job(), [first, second], pool)
            with silenced(OffGridWarning):
                each(lambda text: OffGridWarning(text).issue(), ["handed on"], pool)
                pool.submit(OffGridWarning("another thread").issue).result()
        OffGridWarning("later").issue()
    assert [str(warning.message) for warning in shown] == ["another thread", "later"]
