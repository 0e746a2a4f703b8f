"""Textbook models in awkward units, solved globally, against closed forms and independent code."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import interpolate, optimize
from sympy import exp

import kit
from kit import E
from kit.errors import KitError

pytestmark = pytest.mark.slow


def lucas_tree():
    """Burnside's Lucas tree, with growth in basis points and the price of $2e12 of dividends."""
    m = kit.Model("Lucas tree")
    gamma = m.parameter("gamma", 2.5, "risk aversion", "(0, inf)")
    rho = m.parameter("rho", -0.139, "persistence of growth", "(-1, 1)")
    P, g = m.variable("P", "price"), m.variable("g", "dividend growth", "level")
    m.equation("price", P, 0.95 * E(exp((1 - gamma) * g(+1) / 1e4) * (P(+1) + 2e12)))
    m.equation("growth", g, (1 - rho) * 179 + rho * g(-1) + m.shock("eps", 348, "growth shock"))
    return m


def burnside(growth, gamma, rho):
    i, theta = np.arange(1, 2000)[:, None], 1 - gamma
    b = theta * rho * (1 - rho**i) / (1 - rho)
    spread = i - 2 * b / theta + rho**2 * (1 - rho ** (2 * i)) / (1 - rho**2)
    a = theta * i * 0.0179 + (theta * 0.0348 / (1 - rho)) ** 2 * spread / 2
    return 2e12 * np.sum(0.95**i * np.exp(a + b * (growth - 179) / 1e4), axis=0)


@pytest.mark.parametrize(("gamma", "rho"), [(2.5, -0.139), (10, -0.139), (2.5, 0.5)])
def test_lucas_tree_matches_burnside(gamma, rho):
    method = kit.Method("P", {"g": kit.Quadrature(41, width=5)})
    solution = kit.solve_global(lucas_tree(), method, gamma=gamma, rho=rho)
    growth = np.array([-500, 0, 179, 800])
    # Linear interpolation errs by about 1e-5 in each of some twenty discounted years.
    assert_allclose(solution.at(g=growth)["P"], burnside(growth, gamma, rho), rtol=5e-4)


def test_lucas_tree_on_a_rouwenhorst_chain():
    solution = kit.solve_global(lucas_tree(), kit.Method("P", {"g": kit.Rouwenhorst(9)}))
    # The chain matches two moments, and the price depends very little on the others.
    assert_allclose(solution.stochastic_steady_state["P"], burnside(179, 2.5, -0.139), rtol=1e-4)


def mehra_prescott(values):
    """Mehra and Prescott's two states, with the price in dollars and the rate in basis points."""
    m = kit.Model("Mehra and Prescott")
    gamma = m.parameter("gamma", 2, "risk aversion", "(0, inf)")
    stay = m.parameter("stay", 0.43, "chance that the first state lasts", "(0, 1)")
    g = m.chain("g", "growth in basis points", [[stay, 1 - stay], [0.57, 0.43]], values)
    P, r = m.variable("P", "price of equity"), m.variable("r", "safe rate", "level")
    growth = 1 + g(+1) / 1e4
    m.equation("equity", P, 0.96 * E(growth ** (1 - gamma) * (P(+1) + 2e12)))
    m.equation("bond", 1, 0.96 * (1 + r / 1e4) * E(growth**-gamma))
    return m


BOOM_FIRST, SLUMP_FIRST = (540, -180), (-180, 540)


def test_mehra_prescott_names_the_chain_when_an_endless_slump_has_no_price():
    with pytest.raises(KitError, match="chain g at its first value"):
        kit.solve_global(mehra_prescott(SLUMP_FIRST), kit.Method("r", {}), gamma=10)


@pytest.mark.parametrize(
    ("values", "gamma", "stay"),
    [
        *((values, 2, stay) for values in (BOOM_FIRST, SLUMP_FIRST) for stay in (0.43, 0.8)),
        (BOOM_FIRST, 10, 0.43),
    ],
)
def test_mehra_prescott_prices_solve_a_linear_system(values, gamma, stay):
    probabilities, growth = np.array([[stay, 1 - stay], [0.57, 0.43]]), 1 + np.array(values) / 1e4
    kernel = 0.96 * probabilities * growth**-gamma
    price = 2e12 * np.linalg.solve(np.eye(2) - kernel * growth, kernel @ growth)
    method = kit.Method("r", {})
    solution = kit.solve_global(mehra_prescott(values), method, gamma=gamma, stay=stay)
    # A last change of 1e-6 leaves an error of at most 1e-6 times the price-dividend ratio.
    assert_allclose(solution.at(g=values)["P"], price, rtol=1e-4)
    assert_allclose(solution.at(g=values)["r"], 1e4 * (1 / kernel.sum(1) - 1), rtol=1e-4)


def test_mehra_prescott_has_no_price_when_dividends_outgrow_the_discount():
    # The discounted growth matrix has a root of 1.006, so the sum of dividends is infinite.
    with pytest.raises(KitError):
        kit.solve_global(mehra_prescott((180, 900)), kit.Method("r", {}), gamma=0.1)


INCOMES, JOB_CHANCES = np.array([6e4, 2e4]), np.array([[0.9, 0.1], [0.5, 0.5]])


def income_fluctuation(order=(0, 1)):
    """Deaton's saver, in dollars, with a credit limit and marginal utility of 1e-19."""
    m = kit.Model("income fluctuation")
    limit = m.parameter("limit", -1e4, "lowest assets")
    y = m.chain("y", "income", JOB_CHANCES[np.ix_(order, order)], INCOMES[list(order)])
    c, a = m.variable("c", "consumption"), m.variable("a", "assets", "level")
    mu = m.variable("mu", "multiplier", "level")
    m.equation("Euler", c**-4, 0.94 * 1.02 * E(c(+1) ** -4) + mu)
    m.equation("budget", c, 1.02 * a(-1) + y - a)
    m.constraint("credit limit", mu >= 0, a >= limit, binds_in_steady_state=True)
    m.guess_steady_state({a: limit, c: 6e4})
    return m


def endogenous_grid(limit, gamma=4):
    """Consumption by income, on a fine grid of inherited assets, by Carroll's method."""
    assets = limit + 6e5 * np.linspace(0, 1, 3000) ** 2
    cash = 1.02 * assets + INCOMES[:, None]
    c = cash - limit
    for _ in range(500):
        chosen = (0.94 * 1.02 * JOB_CHANCES @ c**-gamma) ** (-1 / gamma)
        c = cash - [np.interp(x, assets + now, assets) for x, now in zip(cash, chosen, strict=True)]
    return assets, c


def solve_saver(limit, order=(0, 1), unknown="a"):
    model = income_fluctuation(order)
    if unknown == "c":
        a, c, y = model.symbols("a c y")
        model = model.replace("budget", a, 1.02 * a(-1) + y - c)
    grid = {"a": limit + 3e5 * np.linspace(0, 1, 200) ** 2}
    return kit.solve_global(model, kit.Method([unknown, "mu"], grid), limit=limit)


@pytest.mark.parametrize(
    ("limit", "order", "unknown"),
    [(-1e4, (0, 1), "a"), (0, (0, 1), "a"), (-1e4, (1, 0), "a"), (-1e4, (0, 1), "c")],
    ids=["credit", "no credit", "low income first", "consumption as the unknown"],
)
def test_income_fluctuation_matches_the_endogenous_grid_method(limit, order, unknown):
    solution = solve_saver(limit, order, unknown)
    points = limit + np.array([0, 500, 5e3, 3e4, 1e5])
    assets, consumption = endogenous_grid(limit)
    for y, c in zip(INCOMES, consumption, strict=True):
        # Interpolating across the kinks on 200 points costs a few parts in 10,000.
        found = solution.at(a=points, y=y)["c"]
        assert_allclose(found, np.interp(points, assets, c), rtol=1e-3)
    assert solution.errors(2000, seed=0).mean().max() < -3


def test_income_fluctuation_never_settles_on_negative_consumption():
    assets = np.linspace(0, 2e6, 50)
    method = kit.Method("a mu", {"a": assets})
    solution = kit.solve_global(income_fluctuation((1, 0)), method, limit=0)
    assert solution.at(a=assets, y=2e4)["c"].min() > 0


def test_consumption_written_out_in_the_euler_equation_stays_positive_too():
    m = income_fluctuation((1, 0))
    a, y, mu = m.symbols("a y mu")
    today, tomorrow = 1.02 * a(-1) + y - a, 1.02 * a + y(+1) - a(+1)
    m = m.replace("Euler", today**-4, 0.94 * 1.02 * E(tomorrow**-4) + mu)
    assets = np.linspace(0, 2e6, 50)
    solution = kit.solve_global(m, kit.Method("a mu", {"a": assets}), limit=0)
    assert solution.at(a=assets, y=2e4)["c"].min() > 0


def test_a_multiplier_that_dwarfs_the_slack_is_no_false_root():
    """With risk aversion of 8, marginal utility differs 1e13-fold across this grid."""
    m = income_fluctuation((1, 0))
    c, mu = m.symbols("c mu")
    m = m.replace("Euler", mu, c**-8 - 0.94 * 1.02 * E(c(+1) ** -8))
    grid = {"a": 1e6 * np.linspace(0, 1, 150) ** 2}
    solution, points = kit.solve_global(m, kit.Method("a", grid), limit=0), [5e3, 3e4, 1e5]
    assets, consumption = endogenous_grid(0, gamma=8)
    # The grid's cells are about twice as wide as above, and marginal utility bends more.
    expected = np.interp(points, assets, consumption[0])
    assert_allclose(solution.at(a=points, y=6e4)["c"], expected, rtol=5e-3)


def test_restarts_without_names_are_refused_in_words():
    grid = {"a": np.linspace(-1e4, 3e5, 50)}
    with pytest.raises(KitError, match="restarts"):
        kit.solve_global(
            income_fluctuation(),
            kit.Method("a mu", grid, iteration=kit.Iteration(restarts=[0.5, 2])),
        )


def test_income_fluctuation_survives_a_saved_file(tmp_path):
    solve_saver(-1e4).save(tmp_path / "saver.npz")
    path = kit.load_solution(tmp_path / "saver.npz").simulate(5000, seed=0, levels=True)
    assets, consumption = endogenous_grid(-1e4)
    rich, poor = (np.interp(path["a"][:-1], assets, c) for c in consumption)
    assert_allclose(path["c"][1:], np.where(path["y"][1:] == 6e4, rich, poor), rtol=1e-3)
    assert path["a"].min() == pytest.approx(-1e4)
    # Three standard errors of the share of bad years.
    assert (path["y"] == 2e4).mean() == pytest.approx(1 / 6, abs=0.025)


def storage(multiplier=True):
    """Deaton and Laroque's storage, with 7e14 grams of wheat priced in dollars a gram."""
    m = kit.Model("commodity storage")
    S, p = m.variable("S", "stocks", "level"), m.variable("p", "price")
    h, resale = m.variable("h", "harvest"), 0.98 / 1.03 * E(p(+1))
    m.equation("demand", p, 2e-4 * ((h + 0.98 * S(-1) - S) / 7e14) ** -3)
    if multiplier:
        loss = m.variable("loss", "loss from storing", "level")
        m.equation("arbitrage", loss, p - resale)
    m.constraint(
        "stock-out", loss >= 0 if multiplier else p >= resale, S >= 0, binds_in_steady_state=True
    )
    m.equation("harvest", h, 7e14 + m.shock("eps", 5e13, "weather"))
    return m


def storage_price(supply):
    """The price by supply, on the binomial harvests of a nine-point Rouwenhorst chain."""
    harvests = 7e14 + 5e13 * np.sqrt(8) * np.linspace(-1, 1, 9)
    probabilities = np.array([1, 8, 28, 56, 70, 56, 28, 8, 1]) / 256
    stocks = np.linspace(0, 1e15, 4000)
    supplies = 7e14 + stocks

    def price(x):
        return 2e-4 * ((x - np.interp(x, supplies, stocks)) / 7e14) ** -3

    for _ in range(200):
        expected = 0.98 / 1.03 * price(0.98 * stocks[:, None] + harvests) @ probabilities
        supplies = stocks + 7e14 * (expected / 2e-4) ** (-1 / 3)
    return price(supply)


@pytest.mark.parametrize("multiplier", [True, False])
def test_storage_matches_the_endogenous_grid_method(multiplier):
    grid = {"S": np.linspace(0, 6e14, 200), "h": kit.Rouwenhorst(9)}
    solution = kit.solve_global(storage(multiplier), kit.Method("S", grid))
    path = solution.simulate(2000, seed=0, levels=True)
    supply = (path["h"] + 0.98 * path["S"].shift()).to_numpy()[1:]
    # Interpolating across the kinks on 200 points costs a few parts in 10,000.
    assert_allclose(path["p"][1:], storage_price(supply), rtol=1e-3)
    assert path["S"].min() == pytest.approx(0, abs=1e-9 * 7e14)
    assert solution.errors(2000, seed=0).max().max() < -3


def search():
    """Diamond, Mortensen and Pissarides' labour market, in persons and dollars a month."""
    m = kit.Model("search and matching")
    cost = m.calibrated("cost", "cost of a vacancy", "(0, inf)")
    U, V = m.variable("U", "unemployed"), m.variable("V", "vacancies")
    theta, J = m.variable("theta", "tightness"), m.variable("J", "value of a job")
    y = m.variable("y", "output of a worker")
    wage = 0.5 * (y + cost * theta) + 0.5 * 8000
    m.equation("free entry", cost, 0.4 * theta**-0.5 * 0.996 * E(J(+1)))
    m.equation("job", J, y - wage + 0.97 * 0.996 * E(J(+1)))
    m.equation("vacancies", V, theta * U(-1))
    m.equation("unemployment", U, U(-1) + 0.03 * (1.6e8 - U(-1)) - 0.4 * (U(-1) * V) ** 0.5)
    m.equation("output", y, 0.05 * 1e4 + 0.95 * y(-1) + m.shock("eps", 100, "productivity shock"))
    m.target("unemployment rate", U, 0.06 * 1.6e8)
    m.guess_steady_state({U: 1e7, V: 1e7, y: 1e4})
    return m


def test_search_matches_collocation():
    finding = 0.03 * 0.94 / 0.06
    theta = (finding / 0.4) ** 2
    cost = 1000 / ((1 / 0.996 - 0.97) * theta / finding + 0.5 * theta)
    nodes = 1e4 + 1500 * np.cos(np.pi * np.arange(11) / 10)
    draws, weights = np.polynomial.hermite_e.hermegauss(7)

    def free_entry(root):
        job = 0.5 * (nodes - 8000 - cost * root**2) + 0.97 * cost * root / 0.4
        later = np.polynomial.Chebyshev.fit(nodes, job, 10)(
            500 + 0.95 * nodes[:, None] + 100 * draws
        )
        return root - 0.4 * 0.996 * later @ weights / weights.sum() / cost

    root = interpolate.BarycentricInterpolator(nodes, optimize.fsolve(free_entry, np.ones(11)))
    grid = {"U": np.linspace(6e6, 1.6e7, 5), "y": kit.Quadrature(61, width=4.5)}
    solution = kit.solve_global(search(), kit.Method("theta", grid))
    assert_allclose(solution.steady_state["cost"], cost, rtol=1e-9)
    y = np.array([9400, 1e4, 10600])
    # Tightness is nearly linear in output, so interpolation costs little.
    assert_allclose(solution.at(U=1e7, y=y)["theta"], root(y) ** 2, rtol=5e-4)
    assert_allclose(
        solution.stochastic_steady_state["U"], 1.6e8 * 0.03 / (0.03 + 0.4 * root(1e4)), rtol=5e-4
    )
