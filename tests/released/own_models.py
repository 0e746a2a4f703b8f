"""Models and a posterior of the kind that users write, behind the stored files of each release."""

from functools import cache

import numpy as np
from sympy import Max, exp

import kit
from kit.estimation import Beta, InverseGamma, Normal, Posterior


def two_stocks(order="k h z g", deviation=0.013, target=1.0, floor=0.3, unit="percent"):
    """The grids of k and h, and of z and g, are equally long, so that no shape betrays a swap."""
    m = kit.Model("growth with two stocks")
    beta = m.parameter("beta", 0.96, "discount factor", "(0, 1)")
    A = m.calibrated("A", "level of productivity")
    y, c, i = m.variable("y", "y"), m.variable("c", "c", unit), m.variable("i", "i")
    for name in order.split():
        m.variable(name, name, "log" if name in "zg" else "percent")
    k, h, z, g = m.symbols("k h z g")
    m.equation("production", y, A * exp(z) * k(-1) ** 0.33 * h(-1) ** 0.1)
    m.equation("resources", c, y - i - 0.1 * exp(g))
    m.equation("capital", k, 0.9 * k(-1) + i)
    m.equation("skill", h, 0.5 * h(-1) + 0.5 * exp(z) + 0.05 * Max(floor - i, 0))
    m.equation("productivity", z, 0.9 * z(-1) + m.shock("eps", deviation, "productivity shock"))
    m.equation("spending", g, 0.5 * g(-1) + m.shock("eps_g", 0.05, "spending shock"))
    m.equation("Euler", c**-2, beta * kit.E(c(+1) ** -2 * (0.33 * y(+1) / k + 0.9)))
    m.target("output", y, target)
    m.report("next_output", kit.E(y(+1)), "expected output")
    m.at_rest({k: 2.3, h: 1, y: 1, i: 0.23, c: 0.67, A: 0.76})
    return m


def two_stocks_method():
    stocks = {"k": np.linspace(1.6, 3.2, 7), "h": np.linspace(0.85, 1.15, 7)}
    return kit.Method("i", stocks | {"z": kit.Quadrature(5), "g": kit.Rouwenhorst(5)})


def disasters(entry=0.05):
    """A tree whose fruit a chain spoils, held by a lender who may panic when it is cheap."""
    m = kit.Model("disasters and panics")
    q, run = m.variable("q", "price"), m.variable("run", "panic", "level")
    bad = m.chain("bad", "disaster", [[1 - entry, entry], [0.4, 0.6]])
    z = m.variable("z", "dividend", "log")
    m.equation("dividend", z, 0.8 * z(-1) + m.shock("eps", 0.02, "news"))
    m.equation("price", q, exp(z) * (1 - 0.3 * bad) * (1 - 0.2 * run) + 0.9 * kit.E(q(+1)))
    m.regime("calm", {run: 0}, where=q > 9.2, veto=0.02)
    m.regime("panic", {run: 1})
    m.at_rest({q: 10})
    return m


def disasters_method():
    return kit.Method("q", {"z": kit.Quadrature(9)})


@cache
def risk_averse():
    """`A` sets only the units of k and c. Marginal utility is 1e-13 when A is 30."""
    m = kit.Model("growth")
    A, beta = m.parameter("A", 1, "units of output"), m.parameter("beta", 0.99, "discount factor")
    k, c, z = (
        m.variable("k", "capital"),
        m.variable("c", "consumption"),
        m.variable("z", "TFP", "log"),
    )
    m.equation("capital", k, A * exp(z) * k(-1) ** 0.33 + 0.975 * k(-1) - c)
    m.equation(
        "Euler", c**-5, beta * kit.E(c(+1) ** -5 * (0.33 * A * exp(z(+1)) * k**-0.67 + 0.975))
    )
    m.equation("TFP", z, 0.9 * z(-1) + m.shock("e", 0.02, "TFP shock"))
    m.at_rest({k: capital(A, 0.99), c: A * k**0.33 - 0.025 * k})
    return m


def capital(A, beta):
    return (0.33 * A / (1 / beta - 0.975)) ** (1 / 0.67)


def coin_and_sample(values):
    p, v, mean = values["p"], values["v"], values["mean"]
    coin = 9 * np.log(p) + 31 * np.log1p(-p)
    return coin - 20 * np.log(v) - (70 + 40 * (mean - 1) ** 2) / (2 * v)


def posterior():
    priors = {"p": Beta(0.5, 0.2), "v": InverseGamma(2, 1), "mean": Normal(0.5, 2)}
    return Posterior(coin_and_sample, priors)
