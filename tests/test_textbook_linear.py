"""Textbook models in awkward units, against closed forms and independent code.

Derivatives are exact, so a linear solution should agree with its closed form to rounding error.
"""

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, optimize, stats
from sympy import exp, log

import kit
from kit import E
from kit.errors import IndeterminacyError, UnitRootError
from kit.estimation import Posterior, Uniform

pytestmark = pytest.mark.filterwarnings("error::kit.errors.KitWarning")

BP = 1e4


def assert_close(found, expected, share=1e-8):
    """Agreement to a share of the largest expected value, whatever the units."""
    np.testing.assert_allclose(found, expected, rtol=0, atol=share * np.abs(expected).max())


def solow(unit="percent"):
    """Solow's growth model, in dollars and persons, with no guesses."""
    m = kit.Model("Solow")
    s = m.parameter("s", 0.2, "saving rate", "(0, 1)")
    A = m.parameter("A", 1500, "productivity", "(0, inf)")
    L = m.parameter("L", 1.6e8, "workers", "(0, inf)")
    K, Y = m.variable("K", "capital", unit), m.variable("Y", "output", "level")
    z = m.variable("z", "productivity", "log")
    m.equation("output", Y, A * exp(z) * K(-1) ** (1 / 3) * L ** (2 / 3))
    m.equation("capital", K, 0.94 * K(-1) + s * Y)
    m.equation("productivity", z, 0.8 * z(-1) + m.shock("eps", 0.02, "productivity shock"))
    return m


@pytest.mark.parametrize(("s", "L"), [(0.2, 1.6e8), (0.45, 8e9), (0.01, 1e-3)])
def test_solow_steady_state(s, L):
    capital = L * (s * 1500 / 0.06) ** 1.5
    rest = kit.steady_state(solow(), s=s, L=L)
    assert_close(rest["K"], capital)
    assert_close(rest["Y"], 0.06 * capital / s)


def test_solow_in_levels_does_not_collapse_from_a_rough_guess():
    model = solow("level")
    model.guess_steady_state({model["K"]: 1e13})
    assert_close(kit.steady_state(model)["K"], 1.6e8 * 5000**1.5)


def test_solow_capital_is_a_second_order_autoregression():
    solution = kit.solve_linear(solow())
    root, t = 1 - 0.06 * 2 / 3, np.arange(1, 41)
    response = 100 * 0.06 * 0.02 * (root**t - 0.8**t) / (root - 0.8)
    assert_close(solution.impulse_response("eps", 40)["K"], response)
    variance = 0.12**2 * (1 + 0.8 * root) / ((1 - 0.8 * root) * (1 - root**2) * (1 - 0.8**2))
    assert_close(solution.moments().loc["K", "standard deviation"], np.sqrt(variance))


def real_business_cycle():
    """King, Plosser and Rebelo's economy, in dollars and hours, with marginal utility of 1e-26."""
    m = kit.Model("real business cycle")
    sigma = m.parameter("sigma", 2, "risk aversion", "(0, inf)")
    hours = m.parameter("hours", 6.5e10, "hours worked in a quarter", "(0, inf)")
    chi = m.calibrated("chi", "disutility of work", "(0, inf)")
    C, K, N, Y, lam = (m.variable(name, name) for name in ("C", "K", "N", "Y", "lam"))
    z = m.variable("z", "productivity", "log")
    m.equation("marginal utility", lam, C**-sigma)
    m.equation("Euler", lam, 0.99 * E(lam(+1) * (0.36 * Y(+1) / K + 0.975)))
    m.equation("labour", chi * N, lam * 0.64 * Y / N)
    m.equation("output", Y, 8 * exp(z) * K(-1) ** 0.36 * N**0.64)
    m.equation("resources", (C + K - 0.975 * K(-1)) / 1e12, Y / 1e12)
    m.equation("productivity", z, 0.95 * z(-1) + m.shock("eps", 0.007, "productivity shock"))
    m.target("hours", N, hours)
    m.guess_steady_state({N: hours, Y: 5e12, C: 4e12, K: 5e13})
    return m


@pytest.mark.parametrize("sigma", [1, 2, 5])
def test_real_business_cycle_meets_its_hours_target(sigma):
    rental = 1 / 0.99 - 0.975
    capital = 6.5e10 * (8 * 0.36 / rental) ** (1 / 0.64)
    output = rental * capital / 0.36
    chi = (output - 0.025 * capital) ** -sigma * 0.64 * output / 6.5e10**2
    rest = kit.steady_state(real_business_cycle(), sigma=sigma)
    assert_close(rest["K"], capital)
    assert_close(rest["chi"], chi)


@pytest.mark.parametrize("sigma", [1, 2, 5])
def test_real_business_cycle_follows_its_saddle_path(sigma):
    rental = 1 / 0.99 - 0.975
    y_k, (k, z, c) = rental / 0.36, np.eye(3)
    y = (0.36 * k + z - 0.32 * sigma * c) / 0.68
    tomorrow = np.array([k, z, sigma * c - 0.99 * rental * (y - k)])
    today = np.array([0.975 * k + y_k * y - (y_k - 0.025) * c, 0.95 * z, sigma * c])
    roots, vectors = linalg.eig(today, tomorrow)
    stable = np.abs(roots) < 1
    weights = linalg.solve(vectors[:2, stable], [0, 0.7])
    path = ((weights * roots[stable] ** np.arange(40)[:, None]) @ vectors[:, stable].T).real
    found = kit.solve_linear(real_business_cycle(), sigma=sigma).impulse_response("eps", 40)
    assert_close(found["C"], path @ c)
    assert_close(found["Y"], path @ y)


def permanent_income():
    """Hall's consumer as a small open economy, in dollars, with a debt and a unit root."""
    m = kit.Model("permanent income")
    r = m.parameter("r", 400, "interest rate in basis points", "(0, inf)")
    C, B, Y, CA = (m.variable(name, name, "level") for name in ("C", "B", "Y", "CA"))
    m.equation("Euler", 1e14 - C, E(1e14 - C(+1)))
    m.equation("budget", C + B, (1 + r / BP) * B(-1) + Y)
    m.equation("current account", CA, B - B(-1))
    m.equation("income", Y, 0.4 * 2e13 + 0.6 * Y(-1) + m.shock("eps", 3e11, "income shock"))
    m.guess_steady_state({B: -8e12})
    return m


def test_permanent_income_keeps_the_debt_that_it_is_given():
    rest = kit.steady_state(permanent_income())
    assert_close(rest["B"], -8e12)
    assert_close(rest["C"], 2e13 - 0.04 * 8e12)
    assert rest["CA"] == 0


def test_permanent_income_consumes_the_annuity_value_of_a_shock():
    solution = kit.solve_linear(permanent_income())
    found = solution.impulse_response("eps", 30)
    assert_close(found["CA"], 3e11 * 0.4 / 0.44 * 0.6 ** np.arange(30))
    assert_close(found["C"] - solution.steady_state["C"], np.full(30, 3e11 * 0.04 / 0.44))
    with pytest.raises(UnitRootError):
        solution.moments()


def test_permanent_income_has_no_stationary_start_for_a_filter():
    kalman = kit.KalmanFilter(pd.DataFrame({"Y": [2e13, 2.01e13]}))
    with pytest.raises(kit.errors.UnitRootError, match="no distribution to start from"):
        kalman.log_likelihood(kit.solve_linear(permanent_income()))


def cagan():
    """Cagan's money demand, with 5e20 marks in circulation and inflation in basis points."""
    m = kit.Model("Cagan")
    alpha = m.parameter("alpha", 4, "semi-elasticity of money demand", "(0, inf)")
    rho = m.parameter("rho", 0.7, "persistence of money", "(-1, 1)")
    size = m.parameter("size", 1e19, "deviation of new money, in marks", "(0, inf)")
    M, P = m.variable("M", "money", "level"), m.variable("P", "price level", "level")
    pi = m.variable("pi", "expected inflation", "level")
    m.equation("expected inflation", pi, BP * E(log(P(+1) / P)))
    m.equation("money demand", M / P, 4e8 * exp(-alpha * pi / BP))
    m.equation("money", M, (1 - rho) * 5e20 + rho * M(-1) + m.shock("eps", size, "new money"))
    m.guess_steady_state({M: 5e20, P: 1e12})
    return m


def price_deviation(rho, size):
    """The deviation of the innovation in Cagan's price level."""
    return size / 4e8 / (1 + 4 * (1 - rho))


def price_density(rho, size, dates):
    lags = np.abs(dates[:, None] - dates)
    return stats.multivariate_normal(cov=price_deviation(rho, size) ** 2 * rho**lags / (1 - rho**2))


@pytest.fixture
def prices():
    root = np.linalg.cholesky(price_density(0.7, 1e19, np.arange(80)).cov)
    gaps = root @ np.random.default_rng(0).standard_normal(80)
    return pd.DataFrame({"P": 1.25e12 + gaps}, pd.period_range("1917-01", periods=80, freq="M"))


def test_cagan_prices_discount_future_money():
    found = kit.solve_linear(cagan()).impulse_response("eps", 12, levels=True)
    gaps = price_deviation(0.7, 1e19) * 0.7 ** np.arange(12)
    assert_close(found["P"] - 1.25e12, gaps)
    assert_close(found["pi"], -0.3 * BP * gaps / 1.25e12)


def test_cagan_likelihood_is_the_joint_normal_density(prices):
    prices.iloc[[0, 17, 18]] = np.nan
    seen = np.flatnonzero(prices["P"].notna())
    density = price_density(0.7, 1e19, seen)
    solution = kit.solve_linear(cagan())
    gaps = prices["P"].dropna() - 1.25e12
    assert_close(kit.KalmanFilter(prices).log_likelihood(solution), density.logpdf(gaps))
    noisy = stats.multivariate_normal(cov=density.cov + 5e9**2 * np.eye(len(seen)))
    found = kit.KalmanFilter(prices, errors={"P": 5e9}).log_likelihood(solution)
    assert_close(found, noisy.logpdf(gaps))


def test_cagan_smoother_recovers_the_money_stock(prices):
    history = kit.KalmanFilter(prices).smooth(kit.solve_linear(cagan())).history()
    assert_close(history["M"] - 5e20, (prices["P"] - 1.25e12) * 4e8 * 2.2)


def test_cagan_mode_under_flat_priors_is_the_maximum_likelihood(prices):
    gaps = prices["P"].to_numpy() - 1.25e12

    def variance(rho):
        return ((1 - rho**2) * gaps[0] ** 2 + np.sum((gaps[1:] - rho * gaps[:-1]) ** 2)) / 80

    rho = optimize.minimize_scalar(
        lambda rho: 80 * np.log(variance(rho)) - np.log(1 - rho**2), bounds=(0, 0.99)
    ).x
    model, kalman = cagan(), kit.KalmanFilter(prices)
    posterior = Posterior(
        lambda values: kalman.log_likelihood(kit.solve_linear(model, **values)),
        {"rho": Uniform(0, 0.99), "size": Uniform(1e17, 1e21)},
    )
    mode = posterior.mode().values
    # A search stops short of the peak; this is about a hundredth of a standard error.
    assert_close(mode["rho"], rho, 1e-3)
    assert_close(mode["size"], np.sqrt(variance(rho)) / price_deviation(rho, 1), 1e-3)


def dornbusch():
    """Dornbusch's overshooting, in yen and basis points, with a permanent change in money."""
    m = kit.Model("Dornbusch")
    abroad = m.parameter("abroad", -50, "foreign rate in basis points")
    M, P, S = m.variable("M", "money"), m.variable("P", "prices"), m.variable("S", "yen per euro")
    i = m.variable("i", "interest rate in basis points", "level")
    m.equation("money demand", M / P(-1), 1e13 * exp(-2 * i / BP))
    m.equation("interest parity", i, abroad + BP * E(log(S(+1) / S)))
    m.equation("prices", log(P / P(-1)), 0.1 * log(S / (1.6 * P(-1))))
    m.equation("money", log(M), log(M(-1)) + m.shock("eps", 0.01, "money shock"))
    m.guess_steady_state({M: 1e15, P: 100, S: 150})
    return m


def test_dornbusch_exchange_rate_overshoots():
    solution = kit.solve_linear(dornbusch())
    rest = solution.steady_state
    assert_close(rest["i"], -50)
    assert_close(rest["S"], 1.6 * rest["M"] / 1e13 * np.exp(-0.01))
    speed = (0.1 + np.sqrt(0.1**2 + 4 * 0.1 / 2)) / 2
    gap = (1 - speed) ** np.arange(20)
    found = solution.impulse_response("eps", 20)
    assert_close(found["S"], 1 + gap / (2 * speed))
    assert_close(found["P"], 1 - (1 - speed) * gap)


def test_dornbusch_keeps_the_money_stock_that_it_is_given():
    assert_close(kit.steady_state(dornbusch())["M"], 1e15)


def new_keynesian():
    """Gali's three equations, with the gap in dollars and yearly rates in basis points."""
    m = kit.Model("New Keynesian")
    phi = m.parameter("phi", 1.5, "response to inflation", "[0, inf)")
    floor = m.parameter("floor", -50, "lower bound in basis points")
    x, pi, i, rn = (m.variable(name, name, "level") for name in ("x", "pi", "i", "rn"))
    m.equation("demand", x, E(x(+1)) - 5e12 * (i - E(pi(+1)) - rn) / (4 * BP))
    m.equation("Phillips curve", pi, 0.99 * E(pi(+1)) + 0.1 * 4 * BP * x / 5e12)
    m.constraint("lower bound", i >= 200 + phi * pi, i >= floor)
    m.equation("natural rate", rn, 40 + 0.8 * rn(-1) + m.shock("eps", 15, "demand shock"))
    return m


def lower_bound_path(shock, floor):
    """The gap, inflation and the rate, backwards from a distant steady state."""
    rows, x, pi = [], 0, 0
    for rn in 200 + shock * 0.8 ** np.arange(200)[::-1]:
        free = (x + pi + rn - 200 - 1.5 * 0.99 * pi) / (1 + 1.5 * 0.1)
        i = max(floor, 200 + 1.5 * (0.99 * pi + 0.1 * free))
        x -= i - pi - rn
        pi = 0.99 * pi + 0.1 * x
        rows.append((x * 5e12 / (4 * BP), pi, i))
    return pd.DataFrame(rows[::-1], columns=["x", "pi", "i"])


def test_new_keynesian_undetermined_coefficients():
    scale = 15 / ((1 - 0.99 * 0.8) * 0.2 + 0.1 * (1.5 - 0.8))
    gap, inflation = (1 - 0.99 * 0.8) * scale * 5e12 / (4 * BP), 0.1 * scale
    solution = kit.solve_linear(new_keynesian())
    found = solution.impulse_response("eps", 12)
    assert_close(found["x"], gap * 0.8 ** np.arange(12))
    assert_close(found["pi"], inflation * 0.8 ** np.arange(12))
    assert_close(solution.moments().loc["x", "standard deviation"], gap / 0.6)


def test_new_keynesian_needs_the_taylor_principle():
    with pytest.raises(IndeterminacyError):
        kit.solve_linear(new_keynesian(), phi=0.99)


@pytest.mark.parametrize(("shock", "floor"), [(-100, -50), (-600, -50), (-600, 0), (-1500, 25)])
def test_new_keynesian_lower_bound(shock, floor):
    expected = lower_bound_path(shock, floor)[:30]
    path = kit.solve_piecewise(kit.solve_linear(new_keynesian(), floor=floor), {"eps": shock}, 30)
    for name in expected:
        assert_close(path.levels[name], expected[name])


def tobins_q():
    """Hayashi's q, in dollars, with net investment of zero at rest."""
    m = kit.Model("Tobin's q")
    cost = m.parameter("cost", 8, "adjustment cost", "(0, inf)")
    K, q = m.variable("K", "capital"), m.variable("q", "Tobin's q")
    net, z = m.variable("net", "net investment", "level"), m.variable("z", "demand", "log")
    payoff = 2e4 * exp(z(+1)) * K**-0.4 + cost / 2 * (net(+1) / K) ** 2 + q(+1)
    m.equation("value", 1e-15 * q, 1e-15 * E(payoff) / 1.05)
    m.equation("investment", 1e9 * (q - 1), 1e9 * cost * net / K(-1))
    m.equation("capital", K - K(-1), net)
    m.equation("demand", z, 0.5 * z(-1) + m.shock("eps", 0.1, "demand shock"))
    m.guess_steady_state({K: 1e12})
    return m


@pytest.mark.parametrize("cost", [0.01, 8, 1000])
def test_tobins_q_is_a_flexible_accelerator(cost):
    capital = (2e4 / 0.05) ** 2.5
    stable, unstable = np.sort(np.roots([1, -(2.05 + 0.02 / cost), 1.05]))
    impact, t = 0.05 * 0.5 * 0.1 / cost / (unstable - 0.5), np.arange(31)
    gaps = impact * (stable**t - 0.5**t) / (stable - 0.5)
    solution = kit.solve_linear(tobins_q(), cost=cost)
    found = solution.impulse_response("eps", 30)
    assert_close(solution.steady_state["K"], capital)
    assert_close(found["net"], capital * np.diff(gaps))
    assert_close(found["q"], 100 * cost * np.diff(gaps))
