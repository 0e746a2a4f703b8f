"""The three-equation New Keynesian model with a zero lower bound, for the method lessons.

Rates are net and quarterly; output is the log deviation from its steady state. Spending and
the demand shock follow Woodford, "Simple Analytics of the Government Expenditure Multiplier".
"""

from kit import E, Model

m = Model("three equations")

beta = m.parameter("beta", 0.99, "discount factor", "(0, 1)")
sigma = m.parameter("sigma", 1.0, "intertemporal elasticity of substitution", "(0, inf)")
kappa = m.parameter("kappa", 0.05, "slope of the Phillips curve", "(0, inf)")
Gamma = m.parameter("Gamma", 0.5, "multiplier with flexible prices", "[0, 1]")
phi_pi = m.parameter("phi_pi", 1.5, "policy response to inflation", "[0, inf)")
phi_y = m.parameter("phi_y", 0.125, "policy response to the output gap", "[0, inf)")
rho_d = m.parameter("rho_d", 0.8, "persistence of demand", "[0, 1]")
rho_g = m.parameter("rho_g", 0.8, "persistence of spending", "[0, 1]")
sigma_d = m.parameter("sigma_d", 0.003, "std. dev. of demand shocks", "[0, inf)")
sigma_g = m.parameter("sigma_g", 0.005, "std. dev. of spending shocks", "[0, inf)")

y = m.variable("y", "output", "log")
pi = m.variable("pi", "inflation", "rate")
i = m.variable("i", "policy rate", "rate")
i_star = m.variable("i_star", "rate the rule asks for", "rate", tex="i^{*}")
d = m.variable("d", "demand shifter", "rate")
g = m.variable("g", "government spending, share of output", "share")

eps_d = m.shock("eps_d", sigma_d, "demand shock", tex=r"\epsilon^{d}")
eps_g = m.shock("eps_g", sigma_g, "spending shock", tex=r"\epsilon^{g}")

r = m.calibrated("r", "steady-state interest rate")
m.target("patience", r, 1 / beta - 1)

with m.block("Private sector"):
    m.equation("demand", y - g, E(y(+1) - g(+1)) - sigma * (i - E(pi(+1)) - r - d))
    m.equation("Phillips curve", pi, beta * E(pi(+1)) + kappa * (y - Gamma * g))

with m.block("Central bank"):
    m.equation("Taylor rule", i_star, r + phi_pi * pi + phi_y * (y - Gamma * g))
    m.constraint("zero lower bound", i >= i_star, i >= 0)

with m.block("Shocks"):
    m.equation("demand process", d, rho_d * d(-1) + eps_d)
    m.equation("spending process", g, rho_g * g(-1) + eps_g)

m.report("real_rate", i - E(pi(+1)), "real interest rate", "rate")
m.guess_steady_state({r: 1 / beta - 1, i: r, i_star: r})

model = m.seal()
