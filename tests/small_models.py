"""Small economies that several test files share, so that each is compiled once."""

from functools import cache

import numpy as np

import kit
from kit.models.growth import model as growth

CAPITAL = kit.steady_state(growth)["k"]


def growth_method(points=250, **settings):
    grid = {"k": CAPITAL * np.linspace(0.8, 1.35, points), "z": kit.Rouwenhorst(7)}
    return kit.Method("i", grid, **settings)


@cache
def growth_solution():
    grid = {"k": CAPITAL * np.linspace(0.8, 1.35, 60), "z": kit.Quadrature(15, width=4.5)}
    return kit.solve_global(growth, kit.Method("i", grid))


@cache
def linear_model():
    """Two states and a forward-looking price."""
    m = kit.Model("two states and a price")
    x, z, p = (m.variable(name, name, "level") for name in "xzp")
    rho = m.parameter("rho", 0.8, "persistence", "(-inf, inf)")
    m.equation("x", x, 0.5 * x(-1) + 0.3 * p + m.shock("u", 0.5, "u"))
    m.equation("z", z, rho * z(-1) + m.shock("v", 1, "v"))
    m.equation("p", p, z + 0.5 * kit.E(p(+1)))
    return m
