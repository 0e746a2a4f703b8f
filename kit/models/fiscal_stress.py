"""Strobel (2018), "The Government Spending Multiplier, Fiscal Stress and the Zero Lower Bound".

Banks with a leverage limit hold firms' capital and long government bonds that may default.
docs/fiscal-stress.md gives the reason for each departure from the printed equations.
"""

from sympy import exp, log

from kit import E, Model

m = Model("fiscal stress")
TABLE, SHARE, POSITIVE, NONNEGATIVE = "Table 1", "(0, 1)", "(0, inf)", "[0, inf)"

# fmt: off
beta = m.parameter("beta", 0.995, "discount factor", SHARE, "Section 3")
h = m.parameter("h", 0.14, "habit in consumption", "[0, 1)", TABLE)
chi = m.parameter("chi", 4.7125, "weight on the disutility of work", POSITIVE, TABLE)
phi = m.parameter("phi", 0.276, "inverse Frisch elasticity", NONNEGATIVE, TABLE, tex=r"\varphi")
alpha = m.parameter("alpha", 0.33, "capital share", SHARE, TABLE)
delta = m.parameter("delta", 0.025, "depreciation rate", "(0, 1]", TABLE)
eta_i = m.parameter("eta_i", 1.728, "cost of adjusting investment", NONNEGATIVE, TABLE)
epsilon = m.parameter("epsilon", 4.167, "elasticity of substitution", "(1, inf)", TABLE, tex=r"\varepsilon")
gamma = m.parameter("gamma", 0.779, "Calvo price stickiness", SHARE, TABLE)
gamma_p = m.parameter("gamma_p", 0.241, "indexation of prices", "[0, 1]", TABLE)
theta = m.parameter("theta", 0.975, "probability that a banker stays", SHARE, TABLE)
spread_k = m.parameter("spread_k", 0.01, "steady-state annual spread on capital", SHARE, TABLE)
spread_b = m.parameter("spread_b", 0.005, "steady-state annual spread on bonds", SHARE, TABLE)
leverage = m.parameter("leverage", 4, "steady-state bank assets over net worth", "(1, inf)", "Section 3")
kappa_pi = m.parameter("kappa_pi", 1.5, "policy response to inflation", NONNEGATIVE, TABLE)
kappa_y = m.parameter("kappa_y", -0.125, "policy response to the markup", source=TABLE)
i_min = m.parameter("i_min", 0, "lower bound on the quarterly rate", "(-1, 1)", "Equation 42", tex=r"i_{\min}")
g_share = m.parameter("g_share", 0.1966, "government spending over output", SHARE, TABLE, tex="s_G")
debt = m.parameter("debt", 1.19, "public debt over annual output", "(0, 3]", TABLE)
kappa_b = m.parameter("kappa_b", 0.3, "response of taxes to debt", NONNEGATIVE, TABLE)
kappa_g = m.parameter("kappa_g", 0.53, "response of taxes to spending", NONNEGATIVE, TABLE)
eta_1 = m.parameter("eta_1", -21.5285, "position of the fiscal limit", source=TABLE)
eta_2 = m.parameter("eta_2", 3.4015, "steepness of the fiscal limit", NONNEGATIVE, TABLE)
stress = m.parameter("stress", "on", "fiscal stress", source="Section 4", choices=("off", "on"), tex="s")
haircut = m.parameter("haircut", 0.378, "loss in a sovereign default", "[0, 1]", TABLE, tex=r"\mathcal{D}")
r_c = m.parameter("r_c", 0.04, "coupon on government bonds", POSITIVE, TABLE)
rho_c = m.parameter("rho_c", 0.96, "survival rate of government bonds", "[0, 1]", TABLE)
rho_xi = m.parameter("rho_xi", 0.66, "persistence of capital quality", "[0, 1]", TABLE)
rho_g = m.parameter("rho_g", 0.84, "persistence of spending", "[0, 1]", TABLE)
sigma_xi = m.parameter("sigma_xi", 0.01, "std. dev. of capital-quality shocks", NONNEGATIVE, TABLE)
sigma_g = m.parameter("sigma_g", 0.01, "std. dev. of spending shocks", NONNEGATIVE, TABLE)

lambda_k = m.calibrated("lambda", "share of capital a banker can divert", POSITIVE)
lambda_b = m.calibrated("lambda_b", "share of bonds a banker can divert", POSITIVE)
omega = m.calibrated("omega", "start-up funds of new bankers", "(-1, 1)")
G_bar = m.calibrated("G_bar", "steady-state spending", tex=r"\overline{G}")
T_bar = m.calibrated("T_bar", "steady-state taxes", tex=r"\overline{T}")
# fmt: on

Y = m.variable("Y", "output")
Ym = m.variable("Ym", "intermediate output", tex="Y_m")
C = m.variable("C", "consumption")
I = m.variable("I", "investment")
K = m.variable("K", "capital")
L = m.variable("L", "hours")
W = m.variable("W", "real wage")
Uc = m.variable("Uc", "marginal utility", tex="U_c")
Lam = m.variable("Lam", "growth of marginal utility", tex=r"\Lambda")
R = m.variable("R", "real interest rate", "gross rate")
Rk = m.variable("Rk", "return on capital", "gross rate", tex="R_k")
Rb = m.variable("Rb", "return on bonds", "gross rate", tex="R_b")
Q = m.variable("Q", "price of capital")
Qb = m.variable("Qb", "price of bonds", tex="Q_b")
B = m.variable("B", "government bonds")
N = m.variable("N", "bank net worth")
D = m.variable("D", "deposits")
vk = m.variable("vk", "value of capital to a bank", tex="v_k")
vb = m.variable("vb", "value of bonds to a bank", tex="v_b")
vn = m.variable("vn", "value of net worth to a bank", tex="v_n")
mu = m.variable("mu", "Lagrange multiplier on the leverage limit")
Omega = m.variable("Omega", "banks' stochastic discount factor")
Pm = m.variable("Pm", "real marginal cost", tex="P_m")
Pi = m.variable("Pi", "inflation", "gross rate")
Pi_star = m.variable("Pi_star", "inflation of reset prices", "gross rate", tex=r"\tilde{\Pi}")
F = m.variable("F", "discounted costs")
Z = m.variable("Z", "discounted sales")
Disp = m.variable("Disp", "price dispersion", tex=r"\Delta_p")
G = m.variable("G", "government spending")
T = m.variable("T", "taxes")
Pdef = m.variable("Pdef", "probability of default", "share", tex=r"\Delta_d")
i = m.variable("i", "policy rate", "rate")
i_star = m.variable("i_star", "rate the rule asks for", "rate", tex="i^{*}")
g = m.variable("g", "spending shifter", "log")
xi = m.variable("xi", "capital quality", "log")

eps_xi = m.shock("eps_xi", sigma_xi, "shock to capital quality", tex=r"\epsilon^{\xi}")
eps_g = m.shock("eps_g", sigma_g, "shock to log spending", tex=r"\epsilon^{g}")

# fmt: off
growth = m.abbreviation("growth", I / I(-1), "gross growth of investment", tex="g^I")
adjustment = m.abbreviation("adjustment", eta_i / 2 * (growth - 1) ** 2, "investment adjustment cost", tex="f")
assets = m.abbreviation("assets", Q * K + Qb * B, "bank assets", tex="A")
earnings = m.abbreviation("earnings", Rk * Q(-1) * K(-1) + Rb * Qb(-1) * B(-1) - R(-1) * D(-1), "bank earnings", tex="X")
erosion = m.abbreviation("erosion", Pi / Pi(-1) ** gamma_p, "inflation beyond indexation", tex=r"\hat{\Pi}")
fiscal_limit = 1 / (1 + exp(-eta_1 - eta_2 * (stress * B / Y + (1 - stress) * B.ss / Y.ss)))

with m.block("Households"):
    m.equation("labour supply", W, chi * L**phi / Uc, paper="1")
    m.equation("marginal utility", Uc, 1 / (C - h * C(-1)) - beta * h * E(1 / (C(+1) - h * C)), paper="2")
    m.equation("saving", 1, beta * R * E(Lam(+1)), paper="3")
    m.equation("discounting", Lam, Uc / Uc(-1), paper="4")

with m.block("Producers"):
    m.equation("production", Ym, (exp(xi) * K(-1)) ** alpha * L ** (1 - alpha), paper="5")
    m.equation("capital", K, (1 - delta) * exp(xi) * K(-1) + I, paper="6")
    m.equation("return on capital", Rk, (alpha * Pm * Ym / K(-1) + (1 - delta) * exp(xi) * Q) / Q(-1), paper="7")
    m.equation("labour demand", W, (1 - alpha) * Pm * Ym / L, paper="8")
    m.equation("investment", Q, 1 + adjustment + eta_i * growth * (growth - 1)
               - beta * eta_i * E(Lam(+1) * growth(+1)**2 * (growth(+1) - 1)), paper="9")

with m.block("Retailers"):
    m.equation("price index", Pi ** (1 - epsilon),
               (1 - gamma) * Pi_star ** (1 - epsilon) + gamma * Pi(-1) ** (gamma_p * (1 - epsilon)), paper="10")
    m.equation("reset price", Pi_star, epsilon / (epsilon - 1) * F / Z * Pi, paper="11")
    m.equation("discounted costs", F, Y * Pm + beta * gamma * E(Lam(+1) * erosion(+1)**epsilon * F(+1)), paper="12")
    m.equation("discounted sales", Z, Y + beta * gamma * E(Lam(+1) * erosion(+1) ** (epsilon - 1) * Z(+1)), paper="13")
    m.equation("final output", Ym, Disp * Y, paper="14")
    m.equation("price dispersion", Disp, gamma * Disp(-1) * erosion**epsilon + (1 - gamma)
               * ((1 - gamma * erosion ** (epsilon - 1)) / (1 - gamma)) ** (epsilon / (epsilon - 1)), paper="15")

with m.block("Banks"):
    m.equation("demand for capital", vk, lambda_k * mu / (1 + mu), paper="22")
    m.equation("demand for bonds", vb, lambda_b * mu / (1 + mu), paper="23")
    m.equation("leverage limit", vn * N, (lambda_k - vk) * Q * K + (lambda_b - vb) * Qb * B, paper="24")
    m.equation("bank discounting", Omega, Lam * (1 - theta + theta * (1 + mu) * vn), paper="27")
    m.equation("value of capital", vk, beta * E(Omega(+1) * (Rk(+1) - R)), paper="28")
    m.equation("value of bonds", vb, beta * E(Omega(+1) * (Rb(+1) - R)), paper="29")
    m.equation("value of net worth", vn, beta * R * E(Omega(+1)), paper="30")
    m.equation("balance sheet", assets, D + N, paper="32")
    m.equation("net worth", N, theta * earnings + omega * assets(-1), paper="33-35")

with m.block("Government"):
    m.equation("spending", G, G_bar * exp(g), paper="36")
    m.equation("tax rule", T, T_bar + kappa_b * (B(-1) - B.ss) + kappa_g * (G - G_bar), paper="38")
    m.equation("return on bonds", Rb, (1 - haircut * Pdef) * (r_c + rho_c * Qb) / Qb(-1), paper="39")
    m.equation("government budget", G + Rb * Qb(-1) * B(-1), Qb * B + T, paper="40")
    m.equation("fiscal limit", Pdef, fiscal_limit, paper="41")

with m.block("Central bank"):
    m.equation("Taylor rule", i_star, 1 / beta - 1 + kappa_pi * (Pi - 1) + kappa_y * log(Pm.ss / Pm), paper="42")
    m.constraint("zero lower bound", i >= i_star, i >= i_min, paper="42")
    m.equation("Fisher equation", 1 + i, R * E(Pi(+1)))

with m.block("Markets and shocks"):
    m.equation("goods market", Y, C + I + adjustment * I + G, paper="43")
    m.equation("spending process", g, rho_g * g(-1) + eps_g, paper="44")
    m.equation("capital quality", xi, rho_xi * xi(-1) + eps_xi, paper="45")
# fmt: on

profits = Y - Pm * Ym + (Q - 1 - adjustment) * I + (1 - theta) * earnings - omega * assets(-1)
m.identity("households' budget", C + D + T, W * L + R(-1) * D(-1) + profits)

m.report("credit_spread", E(Rk(+1)) - R, "spread on loans to firms", "rate")
m.report("bond_spread", E(Rb(+1)) - R, "spread on government bonds", "rate")
m.report("bank_leverage", assets / N, "bank assets over net worth", "level")
m.report("debt_ratio", B / (4 * Y), "public debt over annual output", "share")

m.target("spread on capital", Rk - R, spread_k / 4)
m.target("spread on bonds", Rb - R, spread_b / 4)
m.target("bank leverage", assets, leverage * N)
m.target("spending share", G, g_share * Y)
m.target("debt ratio", B, 4 * debt * Y)

capital_ratio = alpha * Pm / (Rk - 1 + delta)
consumption_ratio = 1 - delta * capital_ratio - g_share
repaid = 1 - haircut * Pdef
return_on_equity = R + ((Rk - R) * K + (Rb - R) * Qb * B) / N
m.guess_steady_state({R: 1 / beta, i: R - 1, i_star: i, Rk: R + spread_k / 4, Rb: R + spread_b / 4})
m.guess_steady_state({Lam: 1, Q: 1, Pi: 1, Pi_star: 1, Disp: 1, Pm: (epsilon - 1) / epsilon})
labour_demand = (1 - alpha) * Pm * (1 - beta * h) / (chi * (1 - h) * consumption_ratio)
m.guess_steady_state(
    {L: labour_demand ** (1 / (1 + phi)), Y: capital_ratio ** (alpha / (1 - alpha)) * L}
)
m.guess_steady_state({Ym: Y, K: capital_ratio * Y, C: consumption_ratio * Y, I: delta * K})
m.guess_steady_state({W: (1 - alpha) * Pm * Y / L, Uc: (1 - beta * h) / ((1 - h) * C)})
m.guess_steady_state(
    {Z: Y / (1 - beta * gamma), F: Pm * Z, G: g_share * Y, G_bar: G, B: 4 * debt * Y}
)
m.guess_steady_state({Pdef: fiscal_limit, Qb: repaid * r_c / (Rb - repaid * rho_c)})
m.guess_steady_state({T: G + (Rb - 1) * Qb * B, T_bar: T, N: assets / leverage, D: assets - N})
m.guess_steady_state(
    {omega: (1 - theta * return_on_equity) / leverage, mu: beta * return_on_equity - 1}
)
m.guess_steady_state({Omega: (1 - theta) / (1 - theta * beta * return_on_equity), vn: Omega})
m.guess_steady_state({vk: beta * Omega * (Rk - R), vb: beta * Omega * (Rb - R)})
m.guess_steady_state({lambda_k: vk * (1 + mu) / mu, lambda_b: vb * (1 + mu) / mu})

model = m.seal()
