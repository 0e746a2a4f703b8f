"""Faria-e-Castro (2021), "A Quantitative Analysis of the Countercyclical Capital Buffer".

Banks fund long, defaultable mortgages with deposits that can run. docs/capital-buffer.md gives
the reason for each departure from the printed equations.
"""

from sympy import Max, exp, log

from kit import E, Model
from kit.models import mortgage_blocks as blocks

m = Model("capital buffer")
TABLE, SHARE, POSITIVE, NONNEGATIVE = "Table 1", "(0, 1)", "(0, inf)", "[0, inf)"

# fmt: off
beta = m.parameter("beta", 0.9951, "savers' discount factor", SHARE, TABLE)
varphi = m.parameter("varphi", 0.5, "inverse Frisch elasticity", POSITIVE, TABLE)
epsilon = m.parameter("epsilon", 6, "elasticity of substitution", "(1, inf)", TABLE, tex=r"\varepsilon")
m.parameter("eta", 98.06, "Rotemberg cost of changing prices", POSITIVE, TABLE)
Pi_bar = m.parameter("Pi_bar", 1.02**0.25, "gross inflation target", POSITIVE, TABLE, tex=r"\overline{\Pi}")
m.parameter("phi_pi", 1.5, "policy response to inflation", "(1, inf)", TABLE)
m.parameter("phi_y", 0.125, "policy response to GDP", NONNEGATIVE, TABLE)
m.parameter("beta_b", 0.9855, "borrowers' discount factor", SHARE, TABLE)
chi = m.parameter("chi", 0.475, "share of borrowers", SHARE, TABLE)
m.parameter("theta_ltv", 0.85, "largest loan-to-value ratio", "(0, 1]", TABLE, tex=r"\theta^{LTV}")
m.parameter("m", 0.116, "share who move each quarter", SHARE, TABLE)
m.parameter("xi", 0.1418, "taste for housing", POSITIVE, TABLE)
sigma_b = m.parameter("sigma_b", 4.3513, "shape of the house-quality distribution", POSITIVE, TABLE)
lambda_b = m.parameter("lambda_b", 0.3, "loss on a foreclosure", "[0, 1]", TABLE)
m.parameter("gamma", 0.05, "share of a mortgage due each quarter", "(0, 1]", TABLE)
theta = m.parameter("theta", 0.9224, "share of earnings that banks keep", SHARE, TABLE)
kappa_bar = m.parameter("kappa", 0.085, "usual capital requirement", SHARE, TABLE, tex=r"\overline{\kappa}")
kappa_hi = m.parameter("kappa_hi", 0.085, "requirement when a run is possible", SHARE, "Section 4.1", tex=r"\kappa_{hi}")
kappa_low = m.parameter("kappa_low", 0.085, "requirement in a run", SHARE, "Section 4.1", tex=r"\kappa_{low}")
varpi = m.parameter("varpi", 0.005, "new equity, as a share of assets", SHARE, TABLE)
lambda_d = m.parameter("lambda_d", 0.1, "loss in liquidating a bank", "[0, 1)", TABLE)
m.parameter("rho_a", 0.9, "persistence of productivity", "[0, 1)", TABLE)
m.parameter("sigma_a", 0.005, "std. dev. of productivity shocks", NONNEGATIVE, TABLE)
rho_delta = m.parameter("rho_delta", 0.5, "persistence of funding shocks", "[0, 1)", TABLE)
sigma_delta = m.parameter("sigma_delta", 0.005, "std. dev. of funding shocks", NONNEGATIVE, TABLE)
p = m.parameter("p", 0.1, "probability of the sunspot", "[0, 1]", TABLE)
g_share = m.parameter("g_share", 0.2, "government spending over output", "[0, 1)", "our choice", tex="s_G")
hours = m.parameter("hours", 1 / 3, "hours in the steady state", POSITIVE, "our choice")
run_cost = m.parameter("run_cost", "resources", "what a run's loss is", source="Section 2.2", choices=("transfer", "resources"), tex="c")
timing = m.parameter("funding_timing", "current", "funding shock that prices deposits", source="Section 2.1.2", choices=("current", "next"), tex="n")
# fmt: on

phi_s = m.calibrated("phi_s", "savers' disutility of labour", POSITIVE)
phi_b = m.calibrated("phi_b", "borrowers' disutility of labour", POSITIVE)

blocks.declare(m)
GDP, Y, C, Cb, Cs, N, w, Pi, Q, Qb, Qd, ph = m.symbols("GDP Y C Cb Cs N w Pi Q Qb Qd ph")
B, lev, nu, F, Psi, paid, Zb, Zd = m.symbols("B lev nu F Psi paid Zb Zd")
lam, Eq, Phi, mu = m.symbols("lam Eq Phi mu")
Lambda_s, old_loans, net_output = m.symbols("Lambda_s old_loans net_output")
Ns, Nb = (
    m.variable("Ns", "savers' hours", tex="N^s"),
    m.variable("Nb", "borrowers' hours", tex="N^b"),
)
uR = m.variable("uR", "deposits over liquidation value", "level", tex="u^R")
x = m.variable("x", "bank run", "level")
kappa = m.variable("requirement", "capital requirement", "share", tex=r"\kappa")
delta = m.variable("delta", "funding shock", "log")
eps_delta = m.shock("eps_delta", sigma_delta, "shock to bank funding", tex=r"\epsilon^{\delta}")

# The selection rule, (16) and (29). Each test is made at that regime's own prices.
m.regime("safe", {x: 0, kappa: kappa_bar}, where=uR < 1)
m.regime("exposed", {x: 0, kappa: kappa_hi}, where=lev(-1) < Zb, sunspot_probability=p)
m.regime("run", {x: 1, kappa: kappa_low})

# fmt: off
Omega = m.abbreviation("Omega", Lambda_s * (1 - x) * (1 - theta + theta * Phi), "banks' stochastic discount factor")
G = m.abbreviation("G", g_share * Y.ss, "government spending")
liquidation = m.abbreviation("liquidation", x * lambda_d * Zb * old_loans, "liquidation loss in a run", tex="L")
# fmt: on

blocks.mortgages(m, sigma_b, lambda_b, ["32", "44", "45", "37"])
blocks.borrowers(m, w * Nb, ["35", "31", "34", "33"])

# fmt: off
with m.block("Banks"):
    m.equation("bank equity", Eq, ((1 - x) * theta * Max(Zb - lev(-1), 0) + varpi * Qb) * old_loans, paper="21")
    m.equation("balance sheet", Qd * lev * B, Qb * B - Eq, paper="22")
    m.constraint("capital requirement", mu >= 0, Phi * Eq / (Qb * B) >= kappa, binds_in_steady_state=True, paper="23")
    m.equation("supply of mortgages", kappa * mu, E(Omega(+1) * Zb(+1)) / Qb - E(Omega(+1)) / Qd, paper="25")
    m.equation("franchise value", Phi * Eq / B, E(Omega(+1) * Zb(+1)) - lev * E(Omega(+1)), paper="26")

with m.block("Runs"):
    m.equation("exposure", uR, lev(-1) / ((1 - lambda_d) * Zb), paper="28")
    m.equation("deposit payoff", Zd, 1 - x + x / uR, paper="38")
    m.equation("demand for deposits", Qd * exp((1 - timing) * delta),
               E(Lambda_s(+1) * Zd(+1) * exp(timing * delta(+1))), paper="19")
    m.equation("funding", delta, rho_delta * delta(-1) + eps_delta)

blocks.firms(m, ["41", "39"])
blocks.central_bank(m, ["42", "18"])

with m.block("Markets"):
    m.equation("savers' hours", Ns, (w / (phi_s * Cs)) ** (1 / varphi), paper="17")
    m.equation("borrowers' hours", Nb, (w / (phi_b * Cb)) ** (1 / varphi), paper="30")
    m.equation("labour market", N, chi * Nb + (1 - chi) * Ns)
    m.equation("consumption", C, chi * Cb + (1 - chi) * Cs)
    m.equation("spending", GDP, C + G, paper="43")
    m.equation("goods market", net_output, GDP + blocks.foreclosure_cost(m, lambda_b) + run_cost * liquidation, paper="40")
# fmt: on

payouts = (1 - x) * (Zb - lev(-1)) * old_loans - Eq + (1 - run_cost) * liquidation
savers_income = net_output - chi * w * Nb + Zd * lev(-1) * old_loans + payouts
m.identity("savers' budget", (1 - chi) * Cs + Qd * lev * B + G, savers_income)

blocks.reports(m)
m.report("bank_leverage", Qb * B / Eq, "bank assets over equity", "level")
m.report("run_risk", E(x(+1)), "probability of a run next quarter", "share")
m.report("Us", log(Cs) - phi_s * Ns ** (1 + varphi) / (1 + varphi), "savers' utility", "level")
m.report("Ub", log(Cb) - phi_b * Nb ** (1 + varphi) / (1 + varphi), "borrowers' utility", "level")

m.target("steady-state savers' hours", Ns, hours)
m.target("steady-state borrowers' hours", Nb, hours)

# Guesses, for Newton's method to finish.
m.guess_steady_state({Pi: Pi_bar, Q: beta / Pi_bar, Qd: Q, w: (epsilon - 1) / epsilon, Zd: 1})
m.guess_steady_state({Y: hours, N: Y, Ns: Y, Nb: Y, GDP: Y, C: (1 - g_share) * Y, Cs: C, Cb: C})
m.guess_steady_state(
    {phi_s: w / (C * hours**varphi), phi_b: phi_s, ph: 11 * Y, nu: 0.6, B: chi * nu * ph}
)
m.guess_steady_state({F: 0.04, Psi: 0.98, Qb: 0.93, paid: 0.93, Zb: 0.94, lam: 0.06})
m.guess_steady_state({lev: 0.86, Eq: 0.07 * B, Phi: 1.1, mu: 0.01, uR: 1})

model = m.seal()
