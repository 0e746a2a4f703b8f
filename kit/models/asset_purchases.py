"""Elenev (2017), "Mortgage Credit, Aggregate Demand, and Unconventional Monetary Policy".

Borrowers default on and prepay long nominal mortgages, which levered banks hold and the
central bank may buy. A period is a year, and quantities are over trend output.
docs/asset-purchases.md gives the reason for each departure from the printed equations.
"""

from sympy import Max, Min, Piecewise, erf, exp, log, loggamma, sqrt

from kit import E, Model, gammainc

m = Model("asset purchases")
TABLE, TEXT, SHARE, PROBABILITY = "Table 1", "Section 4", "(0, 1)", "[0, 1]"
POSITIVE, NONNEGATIVE, OURS = "(0, inf)", "[0, inf)", "our addition"

# fmt: off
g = m.parameter("g", 0.0147, "trend growth", "(-0.1, 0.1)", TABLE)
sigma_z = m.parameter("sigma_z", 0.015, "standard deviation of productivity", POSITIVE, TABLE)
rho_z = m.parameter("rho_z", 0.62, "persistence of productivity", "[0, 1)", TABLE)
mu = m.parameter("mu", 0.975, "mean value of a house after a year", SHARE, TEXT)
sigma_low = m.parameter("sigma_low", 0.10, "dispersion of house values", "[0.05, 0.5]", TABLE, tex=r"\sigma_L")
sigma_high = m.parameter("sigma_high", 0.14, "dispersion of house values in a crisis", "[0.05, 0.5]", TABLE, tex=r"\sigma_H")
stay = m.parameter("stay", 0.8, "persistence of that dispersion in bad years", PROBABILITY, TABLE)
zeta_low = m.parameter("zeta_low", 0.25, "loss on a foreclosure", PROBABILITY, TABLE, tex=r"\zeta_L")
zeta_high = m.parameter("zeta_high", 0.425, "loss on a foreclosure in a crisis", PROBABILITY, TABLE, tex=r"\zeta_H")
pop_B = m.parameter("population_B", 0.524, "borrowers' share of people", SHARE, TEXT, tex="n_B")
pop_I = m.parameter("population_I", 0.017, "bankers' share of people", SHARE, TEXT, tex="n_I")
gamma_B = m.parameter("gamma_B", 0.456, "borrowers' share of wages", SHARE, TEXT)
gamma_I = m.parameter("gamma_I", 0.055, "bankers' share of wages", SHARE, TEXT)
H_B = m.parameter("H_B", 0.4, "borrowers' share of houses", SHARE, TABLE)
H_I = m.parameter("H_I", 0.123, "bankers' share of houses", SHARE, TABLE)
delta = m.parameter("delta", 0.97, "survival rate of a mortgage", SHARE, TABLE)
kappa = m.parameter("kappa", 0.27, "share of payments that is principal", SHARE, TABLE)
phi_B = m.parameter("phi_B", 0.6, "largest loan-to-value ratio", SHARE, TABLE)
psi = m.parameter("psi", 8, "cost of prepaying", POSITIVE, TABLE)
sigma_B = m.parameter("sigma_B", 8, "borrowers' risk aversion", "(1, 50]", TABLE)
beta_B = m.parameter("beta_B", 0.94, "borrowers' discount factor", SHARE, TABLE)
theta = m.parameter("theta", 0.2, "share of spending on housing", SHARE, TABLE)
sigma_S = m.parameter("sigma_S", 25, "savers' risk aversion", "(1, 50]", TABLE)
beta_S = m.parameter("beta_S", 0.99, "savers' and bankers' discount factor", SHARE, TABLE)
chi_0 = m.parameter("chi_0", 1.224, "savers' disutility of labour", POSITIVE, TABLE)
chi = m.parameter("chi", 1 / 3.6, "inverse Frisch elasticity", NONNEGATIVE, TABLE)
epsilon = m.parameter("epsilon", 6, "elasticity of substitution", "(1, inf)", TABLE, tex=r"\varepsilon")
xi = m.parameter("xi", 5, "Rotemberg cost of changing prices", POSITIVE, TEXT)
delta_K = m.parameter("delta_K", 0.072, "depreciation of capital", PROBABILITY, TABLE)
K = m.parameter("K", 2.5, "capital", POSITIVE, TABLE)
alpha = m.parameter("alpha", 0.2, "capital share of costs", SHARE, TABLE)
tau = m.parameter("tau", 0.27, "tax on wages", "[0, 1)", TABLE)
tau_D = m.parameter("tau_D", 0.23, "usual tax on dividends", "[0, 0.5)", TABLE)
G = m.parameter("G", 0.1758, "government purchases", "[0, 1)", TABLE)
T = m.parameter("T", 0.0319, "transfers", "[0, 1)", TABLE)
target = m.parameter("inflation_target", 0.02, "inflation target", "(-0.1, 0.2)", TABLE, tex=r"\overline{\pi}")
gamma_pi = m.parameter("gamma_pi", 2.1, "policy response to inflation", "(1, inf)", TABLE)
gamma_y = m.parameter("gamma_y", 0.15, "policy response to output", NONNEGATIVE, TABLE)
lsap = m.parameter("lsap", "off", "asset purchases", source="Section 3.5", choices=("off", "on"), tex="o")
x_bar = m.parameter("x_bar", -4.85, "log odds of purchases at the usual spread", source=TABLE, tex=r"\overline{x}")
gamma_x = m.parameter("gamma_x", 60, "response of purchases to the spread", "[0, 500]", TABLE)
X_max = m.parameter("X_max", 0.9, "largest share of new mortgages bought", SHARE, TEXT, tex=r"X_{\max}")
phi_I = m.parameter("phi_I", 0.96, "largest deposits over bank assets", SHARE, TEXT)
sigma_rho = m.parameter("sigma_rho", 0.05, "dispersion of the penalty for bankruptcy", POSITIVE, TEXT)
blended = m.parameter("bankruptcy", "blended", "how bankruptcy is solved", source="Appendix A.3.1", choices=("two branches", "blended"), tex=r"\iota")
calm_below = m.parameter("calm_below", 0.5, "largest default rate short of a crash", "(0, 0.5]", "our selection rule")
sigma_M = m.parameter("sigma_debt", 0.02, "std. dev. of iid shocks to mortgage debt", "[0.002, 0.1]", OURS, tex=r"\sigma_M")
sigma_K = m.parameter("sigma_equity", 0.1, "std. dev. of iid shocks to banks' book equity", "[0.01, 0.5]", OURS, tex=r"\sigma_K")
book = m.parameter("book_value", 1.2, "book value of mortgages, over face value", "[1, 1.5]", OURS, tex="v")
cushion = m.parameter("equity_cushion", 0.03, "added to book equity before its shock", POSITIVE, OURS, tex="k")
# fmt: on

L_bar = m.calibrated("L_bar", "hours of borrowers and bankers", POSITIVE, tex=r"\overline{L}")

Y, N = m.variable("Y", "output"), m.variable("N", "hours")
L, wages = m.variable("L", "savers' hours"), m.variable("wages", "wage bill", tex="wN")
Cb = m.variable("Cb", "borrowers' consumption", tex="C^B")
Ci = m.variable("Ci", "bankers' consumption", tex="C^I")
Cs = m.variable("Cs", "savers' consumption", tex="C^S")
Pi = m.variable("Pi", "gross inflation", "level")
qs = m.variable("qs", "price of a safe bond", tex="q^S")
q = m.variable("q", "price of a mortgage bond")
qH = m.variable("qH", "house prices", tex="q^H")
debt = m.variable("debt", "mortgage debt", tex="M")
l = m.variable("l", "deposits over the banks' mortgages", "share", tex=r"\ell")
s = m.variable("s", "share held by the Fed", "share")
b = m.variable("b", "public debt", "share")
opening_debt = m.variable("opening_debt", "mortgage debt at the start of the year", tex="M^o")
opening_equity = m.variable("opening_equity", "banks' book equity at the start of the year", "level", tex="K^o")  # fmt: skip
A = m.variable("A", "mortgage bonds owed at the start of the year")
omega = m.variable("omega", "market loan-to-value ratio", "share")
ZA = m.variable("ZA", "share who repay", "share", tex="Z^A")
ZH = m.variable("ZH", "value of the houses they keep", "share", tex="Z^H")
ZR = m.variable("ZR", "share of bonds prepaid", "share", tex="Z^R")
cost = m.variable("cost", "what a bond costs borrowers", tex="O")
pay = m.variable("pay", "what a bond pays its holder", tex="Z")
new = m.variable("new", "new mortgages", "level", tex="B")
W = m.variable("W", "bank wealth", "level")
P = m.variable("P", "probability of bankruptcy", "share")
D = m.variable("D", "bankruptcy", "share")
branch = m.variable("branch", "branch in which banks fail", "level", tex="d")
bailout = m.variable("bailout", "bailout", "level", tex="J")
spread = m.variable("spread", "mortgage spread", "annual rate", tex=r"\Delta")
X = m.variable("X", "new loans the Fed buys", "share")
lam_B = m.variable(
    "lam_B", "Lagrange multiplier on the loan-to-value limit", "level", tex=r"\lambda^B"
)
lam_I = m.variable(
    "lam_I", "Lagrange multiplier on the capital requirement", "level", tex=r"\lambda^I"
)
Vb, Vs = m.variable("Vb", "borrowers' value", "log", tex="V^B"), m.variable("Vs", "savers' value", "log", tex="V^S")  # fmt: skip
z = m.variable("z", "productivity", "log")
eps_z = m.shock("eps_z", sigma_z * sqrt(1 - rho_z**2), "productivity shock", tex=r"\epsilon^z")

bad_year = Piecewise((1, z(+1) < -sigma_z / 100), (0, True))
risky = m.chain(
    "risky", "high dispersion of house values",
    [[1 - bad_year * (1 - stay), bad_year * (1 - stay)], [1 - bad_year * stay, bad_year * stay]], tex="r",
)  # fmt: skip

u_debt = m.variable("u_debt", "shock to mortgage debt", "log", tex="u^M")
u_equity = m.variable("u_equity", "shock to book equity", "log", tex="u^K")
eps_debt = m.shock("eps_debt", sigma_M, "shock to mortgage debt", tex=r"\epsilon^M")
eps_equity = m.shock("eps_equity", sigma_K, "shock to book equity", tex=r"\epsilon^K")

# Only for a method with no mesh, which takes the first of these that has a root. Solvent banks
# still fail with probability P. A lower `calm_below` passes over the roots between calm and crash.
m.regime("solvent", {branch: 0}, where=1 - calm_below < ZA, sunspot_probability=(1 - blended) * P)
m.regime("bailed out", {branch: 1}, where=1 - calm_below < ZA)
m.regime("crash", {branch: 1}, where=ZA < 0.5)

# fmt: off
F = m.abbreviation("F", kappa / (1 - delta), "face value of a mortgage bond")
deduction = m.abbreviation("deduction", tau * (1 - kappa), "tax deduction on a bond's payment", tex=r"\tau_M")
gamma_S = m.abbreviation("gamma_S", 1 - gamma_B - gamma_I, "savers' share of wages")
growth = m.abbreviation("growth", Pi * exp(g), "nominal trend growth", tex=r"\tilde{\Pi}")
gap = m.abbreviation("gap", Pi / exp(target) - 1, "inflation relative to its target", tex=r"\hat{\pi}")

shape = m.abbreviation("shape", Piecewise(((mu / sigma_low) ** 2, risky < 0.5), ((mu / sigma_high) ** 2, True)), "shape of the gamma distribution of house values", tex="a")
scaled = m.abbreviation("scaled", shape * omega / mu, "default threshold over that distribution's scale", tex=r"\hat{\omega}")
zeta = m.abbreviation("zeta", zeta_low + risky * (zeta_high - zeta_low), "this year's loss on a foreclosure")
houses = m.abbreviation("houses", qH * H_B, "value of borrowers' houses", tex="V^H")
foreclosed = m.abbreviation("foreclosed", (mu - ZH) * houses, "value of foreclosed houses", tex="V^F")
left = m.abbreviation("left", delta * ZA - ZR, "share of bonds left outstanding", tex="Z^L")
keeping = m.abbreviation("keeping", 1 - deduction + delta * Min(q, F + psi * delta * ZA), "cost of not defaulting on a bond", tex="c")
prepaying = m.abbreviation("prepaying", psi / 2 * ZR**2 * A, "prepayment costs", tex=r"\Psi")
repricing = m.abbreviation("repricing", xi / 2 * gap**2, "price-adjustment costs", tex=r"\Xi")

bank_bonds = m.abbreviation("bank_bonds", (1 - s) * debt / F, "mortgage bonds held by banks", tex="A^I")
deposits = m.abbreviation("bank_deposits", l * (1 - s) * debt, "deposits", tex="B^I")
opening_deposits = m.abbreviation("opening_deposits", book * (1 - s(-1)) * opening_debt - opening_equity, "deposits at the start of the year", tex="B^o")
dividends = m.abbreviation("dividends", Y - wages - repricing - delta_K * K, "firms' dividends", tex=r"\mathit{Div}")
dividend_tax = m.abbreviation("dividend_tax", tau_D + (0.5 - tau_D) * (Max(b(-1) - 1.2, 0) / 0.4) ** 2
                              - tau_D * (Min(Max(0.15 - b(-1), 0), 0.2) / 0.2) ** 2, "tax on dividends, which stabilises public debt", tex=r"\tau^D")

# Recursive preferences tilt each agent's probabilities toward the years in which its value is low.
tilt_B = m.abbreviation("tilt_B", exp((1 - sigma_B) * (Vb - Vb.ss)), "borrowers' Epstein-Zin weight on a state", tex=r"\Upsilon^B")
tilt_S = m.abbreviation("tilt_S", exp((1 - sigma_S) * (Vs - Vs.ss)), "savers' Epstein-Zin weight on a state", tex=r"\Upsilon^S")
M_B = m.abbreviation("M_B", beta_B * Cb / Cb(+1) * tilt_B(+1) / E(tilt_B(+1)), "borrowers' stochastic discount factor", tex=r"\mathcal{M}^B")
M_S = m.abbreviation("M_S", beta_S * Cs / Cs(+1) * tilt_S(+1) / E(tilt_S(+1)), "savers' stochastic discount factor", tex=r"\mathcal{M}^S")
M_I = m.abbreviation("M_I", beta_S * Ci / Ci(+1) * (1 - D(+1)), "bankers' stochastic discount factor, under limited liability", tex=r"\mathcal{M}^I")

with m.block("Added shocks"):
    m.equation("opening debt", opening_debt, debt(-1) * exp(u_debt - sigma_M**2 / 2))
    m.equation("opening equity", opening_equity,
               ((book - l(-1)) * (1 - s(-1)) * debt(-1) + cushion) * exp(u_equity - sigma_K**2 / 2) - cushion)
    m.equation("debt shock", u_debt, eps_debt)
    m.equation("equity shock", u_equity, eps_equity)

with m.block("Default and prepayment"):
    m.equation("bonds owed", A, opening_debt / (F * growth))
    m.equation("default threshold", omega, keeping * A / houses)
    m.equation("repayment", ZA, 1 - gammainc(shape, scaled))
    m.equation("houses kept", ZH, mu * (ZA + exp(shape * log(scaled) - scaled - loggamma(shape + 1))))
    m.equation("prepayment", ZR, Min(Max(q - F, 0) / psi, delta * ZA))
    m.equation("cost of a bond", cost, keeping * ZA - psi / 2 * ZR**2)
    m.equation("payoff of a bond", pay, ZA + F * ZR + left * q + (1 - zeta) * foreclosed / A)

with m.block("Borrowers"):
    m.equation("borrowers' budget", new, Cb + ((1 - deduction) * ZA + F * ZR) * A + prepaying + (1 - ZH) * houses
               - (1 - tau) * gamma_B * wages - pop_B * T)
    m.equation("mortgage debt", debt, F * (left * A + new / q))
    m.equation("demand for mortgages", F * lam_B, q - E(M_B * cost(+1) / growth(+1)))
    m.equation("demand for houses", qH * (1 - phi_B * lam_B), E(M_B * (ZH(+1) * qH(+1) + theta / (1 - theta) * Cb(+1) / H_B)))
    m.constraint("loan-to-value limit", lam_B >= 0, debt / houses <= phi_B, binds_in_steady_state=None)
    m.equation("borrowers' value", Vb, (1 - beta_B) * (1 - theta) * log(Cb) + beta_B * (Vb.ss + log(E(tilt_B(+1))) / (1 - sigma_B)))

with m.block("Banks"):
    m.equation("bank wealth", W, pay * (1 - s(-1)) * A - opening_deposits / growth)
    m.equation("chance of bankruptcy", P, (1 - erf((1 - theta) * W / (Ci * sigma_rho * sqrt(2)))) / 2, paper="13")
    m.equation("bankruptcy", D, (1 - blended) * Piecewise((1, W < 0), (branch, True)) + blended * P)
    m.equation("bailout", bailout, -D * W)
    m.equation("bankers' budget", qs * deposits, Ci + (1 - mu) * qH * H_I + q * bank_bonds - W - bailout
               - (1 - tau) * gamma_I * wages - pop_I * T)
    m.equation("supply of deposits", lam_I, 1 - E(M_I / growth(+1)) / qs)
    m.equation("supply of mortgages", 1 - phi_I * lam_I, E(M_I * pay(+1) / growth(+1)) / q)
    m.constraint("capital requirement", lam_I >= 0, qs * l * F / q <= phi_I)

with m.block("Savers and firms"):
    m.equation("demand for bonds", 1, E(M_S / growth(+1)) / qs)
    m.equation("labour supply", wages, chi_0 * L ** (1 + chi) * Cs / ((1 - theta) * (1 - tau) * gamma_S))
    m.equation("savers' value", Vs, (1 - beta_S) * ((1 - theta) * log(Cs) - chi_0 * L ** (1 + chi) / (1 + chi))
               + beta_S * (Vs.ss + log(E(tilt_S(+1))) / (1 - sigma_S)))
    m.equation("hours", N, L_bar ** (1 - gamma_S) * L**gamma_S)
    m.equation("production", Y, exp(z) * K**alpha * N ** (1 - alpha))
    m.equation("Phillips curve", gap * (1 + gap), (epsilon * wages / (1 - alpha) + (1 - epsilon) * Y) / xi
               + E(M_S * gap(+1) * (1 + gap(+1))), paper="21")
    m.equation("goods market", Cs, Y - repricing - zeta * foreclosed - prepaying - G - delta_K * K - (1 - mu) * qH - Cb - Ci)
    m.equation("productivity", z, rho_z * z(-1) + eps_z)

with m.block("Policy"):
    m.equation("Taylor rule", qs, beta_S * exp(-g - target) * (1 + gap) ** -gamma_pi * (Y / exp(z)) ** -gamma_y)
    m.equation("mortgage spread", spread, log(qs * (1 / q + delta)))
    m.equation("purchase rule", X, lsap * X_max / (1 + exp(-x_bar - gamma_x * (spread - spread.ss))))
    m.equation("holdings", s, Max(left * s(-1) * A + X * new / q, 0) * F / debt)
    m.equation("government budget", qs * b, b(-1) / growth + G + T + deduction * ZA * A + bailout + q * s * debt / F
               - pay * s(-1) * A - tau * wages - dividend_tax * dividends)
# fmt: on

savers_income = (
    (1 - tau) * gamma_S * wages + (1 - pop_B - pop_I) * T + (1 - dividend_tax) * dividends
)
old_deposits = l(-1) * (1 - s(-1)) * debt(-1)
maturing = (b(-1) + old_deposits) / growth
transfer = (opening_deposits - old_deposits) / growth
upkeep = (1 - mu) * qH * (1 - H_B - H_I)
m.identity("savers' budget", Cs + upkeep + qs * (b + deposits), savers_income + maturing + transfer)

m.report("shock_transfer", transfer, "what the added shocks pay savers", "level")
m.report("C", Cb + Ci + Cs, "consumption")
m.report("GDP", Y - zeta * foreclosed - repricing, "GDP")
m.report("default", 1 - ZA, "default rate", "share")
m.report("inflation", log(Pi), "inflation", "annual rate")
m.report("policy_rate", -log(qs), "policy rate", "annual rate")
m.report("mortgage_rate", log(1 / q + delta), "mortgage rate", "annual rate")
m.report("book_ltv", F * A / houses, "book loan-to-value ratio", "share")
m.report("debt_to_income", debt / (gamma_B * wages), "borrowers' debt over wages", "share")
m.report("deposits", deposits, "deposits")
m.report("market_leverage", qs * l * F / q, "deposits over bank assets", "share")
m.report("foreclosure_loss", zeta * foreclosed, "resources lost in foreclosures", "share")
m.report(
    "loss_rate",
    1 - ZA - (1 - zeta) * foreclosed / ((1 + delta * q) * A),
    "loss on mortgages",
    "share",
)
m.report("expected_default", 1 - E(ZA(+1)), "expected default rate", "share")

m.target("steady-state output", Y, 1)

# Guesses, for Newton's method to finish. Banks' leverage is indeterminate without risk.
m.guess_steady_state(
    {L_bar: 1.14, Y: 1, N: 0.8, L: 0.545, wages: 2 / 3, Cb: 0.21, Ci: 0.02, Cs: 0.338}
)
m.guess_steady_state(
    {Pi: exp(target), qs: beta_S * exp(-g - target), q: 10.3, qH: 2.8, debt: 0.675, l: 1.12}
)
m.guess_steady_state({opening_debt: debt, opening_equity: (book - l) * debt})
m.guess_steady_state(
    {b: 1.5, A: debt / (F * growth), omega: 0.7, ZA: 0.999, ZH: 0.974, ZR: 0.164, cost: 10.7}
)
m.guess_steady_state(
    {pay: 10.8, new: 0.17, W: 0.05, spread: 0.02, lam_B: 0.068, Vb: -1.25, Vs: -1.3}
)

model = m.seal()
