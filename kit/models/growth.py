"""A growth model in which investment cannot fall far: the test case of Guerrieri and Iacoviello,
"OccBin: A Toolkit for Solving Dynamic Models with Occasionally Binding Constraints Easily".

A period is a year.
"""

from sympy import exp

from kit import E, Model

m = Model("growth with an investment floor")

alpha = m.parameter("alpha", 0.33, "capital share", "(0, 1)")
beta = m.parameter("beta", 0.96, "discount factor", "(0, 1)")
delta = m.parameter("delta", 0.1, "depreciation rate", "(0, 1]")
gamma = m.parameter("gamma", 2, "risk aversion", "(0, inf)")
phi = m.parameter("phi", 0.975, "floor, as a share of normal investment", "[0, 1)")
rho = m.parameter("rho", 0.9, "persistence of productivity", "[0, 1]")
sigma = m.parameter("sigma", 0.013, "std. dev. of productivity shocks", "[0, inf)")

y = m.variable("y", "output")
c = m.variable("c", "consumption")
i = m.variable("i", "investment")
k = m.variable("k", "capital")
q = m.variable("q", "marginal value of capital")
mu = m.variable("mu", "Lagrange multiplier on the floor", "level")
z = m.variable("z", "productivity", "log")
eps = m.shock("eps", sigma, "productivity shock", tex=r"\epsilon")

with m.block("Technology"):
    m.equation("production", y, exp(z) * k(-1) ** alpha)
    m.equation("resources", c, y - i)
    m.equation("capital", k, (1 - delta) * k(-1) + i)
    m.equation("productivity", z, rho * z(-1) + eps)

with m.block("Choice"):
    m.equation(
        "Euler equation", q, beta * E(c(+1) ** -gamma * alpha * y(+1) / k + (1 - delta) * q(+1))
    )
    m.equation("multiplier", mu, c**-gamma - q)
    m.constraint("investment floor", mu >= 0, i >= phi * i.ss)

m.guess_steady_state(
    {k: (alpha / (1 / beta - 1 + delta)) ** (1 / (1 - alpha)), y: k**alpha, i: delta * k}
)
m.guess_steady_state({c: y - i, q: c**-gamma})

model = m.seal()
