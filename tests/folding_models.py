"""Two small models whose policies fold, and their answers by a route that shares no solver code.

A price falls with defaults, and defaults rise with debt over the price, so some debts have three
equilibria. With a second state, wealth supports the price too.
"""

import numpy as np
import sympy as sp
from scipy.optimize import brentq
from scipy.special import expit
from scipy.stats import norm

import kit

DEPTH, STEEPNESS, SIZE, WEALTH_SIZE, BETA, CARRY = 0.5, 12, 0.03, 0.1, 0.15, 0.45


def spiral(wealth=False):
    m = kit.Model("spiral")
    carry = m.parameter("carry", CARRY, "debt that the next generation inherits")
    size = m.parameter("size", SIZE, "size of the shock to debt")
    price, ratio = m.variable("price", "price"), m.variable("ratio", "debt over the price")
    debt, opening = m.variable("debt", "debt"), m.variable("opening", "opening debt")
    u, outlook = m.variable("u", "shock to debt", "log"), m.variable("outlook", "expected price")
    m.equation("shock", u, m.shock("eps", size, "shock to debt"))
    m.equation("opening debt", opening, debt(-1) * sp.exp(u))
    m.equation("ratio", ratio, opening / price)
    support = 0
    if wealth:
        held, cash = m.variable("held", "wealth", "level"), m.variable("cash", "cash", "level")
        v, buying = m.variable("v", "windfall", "level"), m.variable("buying", "bids", "level")
        m.equation("windfall", v, m.shock("nu", WEALTH_SIZE, "windfall"))
        m.equation("opening wealth", cash, held(-1) + v)
        m.equation("bids", buying, cash * price)
        m.equation("wealth", held, 0)
        support = 0.1 * buying
    m.equation("outlook", outlook, kit.E(price(+1)))
    loss = DEPTH / (1 + sp.exp(STEEPNESS * (1 - ratio)))
    m.equation("price", price, (1 - BETA + BETA * outlook) * (1 - loss) + support)
    m.equation("debt", debt, carry)
    m.guess_steady_state({price: 1, outlook: 1, debt: carry, opening: carry, ratio: carry})
    return m.seal()


def method(wealth=False, points=241, cells=4, **settings):
    axes, shocks = {"ratio": np.linspace(0.2, 3.2, points)}, {"debt": "u"}
    grid = {"debt": [0.4, 1.0]}
    if wealth:
        axes, shocks = axes | {"buying": np.linspace(0.7, -0.7, 29)}, shocks | {"held": "v"}
        grid |= {"held": [-0.6, 0.6]}
    mesh = kit.Mesh(axes, shocks, dict.fromkeys(shocks, cells))
    return kit.Method("price", grid, mesh=mesh, **{"tolerance": 1e-8} | settings)


def best_price(opening, outlook, cash=0.0):
    """Iterating down from a price that is too high ends at the highest equilibrium."""
    price = np.full(np.broadcast(opening, cash).shape, 2.0)
    for _ in range(400):
        loss = DEPTH * expit(STEEPNESS * (opening / price - 1))
        price = (1 - BETA + BETA * outlook) * (1 - loss) / (1 - 0.1 * cash)
    return price


def expected_price(debt, outlook, wealth=False):
    normals = norm.ppf((np.arange(3000)[:, None] + 0.5) / 3000)
    windfalls, weights = np.polynomial.hermite_e.hermegauss(5 if wealth else 1)
    prices = best_price(debt * np.exp(SIZE * normals), outlook, WEALTH_SIZE * windfalls)
    return np.average(prices.mean(axis=0), weights=weights)


def outlook(carry, wealth=False):
    """Debt always closes at `carry`, so what is expected is one number: a fixed point."""
    return brentq(lambda x: expected_price(carry, x, wealth) - x, 0.8, 1.1, xtol=1e-6)
