"""Faria-e-Castro (2021), "Fiscal Multipliers and Financial Crises".

Borrowers and banks each face a limit that binds now and then, and the government has four
tools. Equation numbers are those of Appendix A.1. docs/fiscal-multipliers.md gives the reason
for each departure from them.
"""

from sympy import Expr, Max, Min, log

from kit import E, Model
from kit.models import mortgage_blocks as blocks

m = Model("fiscal multipliers")
TABLE, TEXT, SHARE, PROBABILITY = "Table 1", "Section 3.1", "(0, 1)", "[0, 1]"
POSITIVE, NONNEGATIVE = "(0, inf)", "[0, inf)"

# fmt: off
beta = m.parameter("beta", 1.02**-0.25, "savers' discount factor", SHARE, TABLE)
varphi = m.parameter("varphi", 1, "inverse Frisch elasticity", NONNEGATIVE, TABLE)
epsilon = m.parameter("epsilon", 6, "elasticity of substitution", "(1, inf)", TABLE, tex=r"\varepsilon")
m.parameter("eta", 98.06, "Rotemberg cost of changing prices", POSITIVE, TABLE)
g_share = m.parameter("g_share", 0.2, "government spending over output", "[0, 1)", TABLE, tex="s_G")
debt = m.parameter("debt", 0.6, "public debt over annual output", POSITIVE, TABLE, tex="s_B")
Pi_bar = m.parameter("Pi_bar", 1.02**0.25, "gross inflation target", POSITIVE, TABLE, tex=r"\overline{\Pi}")
m.parameter("phi_pi", 2.5, "policy response to inflation", "(1, inf)", TABLE)
m.parameter("phi_y", 0.125, "policy response to GDP", NONNEGATIVE, TABLE)
phi_T = m.parameter("phi_T", 0.01, "response of taxes to public debt", NONNEGATIVE, TABLE)
chi = m.parameter("chi", 0.45, "share of borrowers", SHARE, TABLE)
m.parameter("beta_b", 0.9946, "borrowers' discount factor", SHARE, TABLE)
m.parameter("theta_ltv", 0.85, "largest loan-to-value ratio", "(0, 1]", TABLE, tex=r"\theta^{LTV}")
m.parameter("m", 0.0537, "share who move each quarter", SHARE, TABLE)
m.parameter("xi", 0.1109, "taste for housing", POSITIVE, TABLE)
m.parameter("gamma", 0.0188, "share of a mortgage due each quarter", "(0, 1]", TABLE)
sigma_b = m.parameter("sigma_b", 2.9329, "shape of the house-quality distribution", POSITIVE, TABLE)
sigma_crisis = m.parameter("sigma_crisis", 0.879, "shape of the house-quality distribution, in a crisis", POSITIVE, TABLE, tex=r"\sigma_c")
lambda_b = m.parameter("lambda_b", 0.3, "loss on a foreclosure", PROBABILITY, TABLE)
lambda_crisis = m.parameter("lambda_crisis", 0.6, "loss on a foreclosure in a crisis", PROBABILITY, TABLE, tex=r"\lambda_c")
theta = m.parameter("theta", 0.9, "share of earnings that banks keep", SHARE, TABLE)
kappa = m.parameter("kappa", 0.1, "capital requirement", SHARE, TABLE)
varpi = m.parameter("varpi", 0.009, "new bank equity", POSITIVE, TABLE)
lambda_d = m.parameter("lambda_d", 0.1, "loss in liquidating a bank", "[0, 1)", TABLE)
u_range = m.parameter("u_range", 0.075, "largest shock to one bank's assets", SHARE, TEXT, tex="h")
m.parameter("rho_a", 0.9, "persistence of productivity", "[0, 1)", TABLE)
m.parameter("sigma_a", 0.005, "std. dev. of productivity shocks", NONNEGATIVE, TABLE)
crisis_entry = m.parameter("crisis_entry", 0.01, "probability that a crisis starts", PROBABILITY, TEXT)
crisis_stay = m.parameter("crisis_stay", 0.9, "probability that a crisis goes on", PROBABILITY, TABLE)
tool_entry = m.parameter("tool_entry", 0.01, "probability that a tool comes on", PROBABILITY, "Section 5.1.2")
q = m.parameter("q", 0.01, "probability that a tool comes on in a crisis", PROBABILITY, "Appendix E.2")
theta_k = m.parameter("theta_k", 0.942, "persistence of the state's bank equity", "[0, 1)", "Section 5.1.2")
theta_d = m.parameter("theta_d", 0.913, "persistence of guarantees", "[0, 1)", "Section 5.1.2")
untargeted = m.parameter("transfers_to", "borrowers", "who gets transfers", source="Appendix E.1", choices=("borrowers", "everyone"), tex="o")
output = m.parameter("output", 1 / 3, "output in the steady state", POSITIVE, "inferred from Figure A.4", tex=r"\overline{Y}")
failure_cost = m.parameter("failure_cost", "transfer", "what a failed bank's loss is", source="our choice", choices=("transfer", "resources"), tex="c^d")
scaled = m.parameter("new_equity", "fixed", "how new bank equity is set", source="Appendix A.1", choices=("fixed", "share of assets"), tex="n")
# fmt: on

mu_w = m.calibrated("mu_w", "wage markup", POSITIVE, tex=r"\mu^w")
tau = m.calibrated("tau", "income tax rate", "(-1, 1)")

blocks.declare(m)
GDP, Y, C, Cb, Cs, N, w, Pi, Q, Qb, Qd, ph = m.symbols("GDP Y C Cb Cs N w Pi Q Qb Qd ph")
B, lev, nu, F, Psi, paid, Zb, Zd = m.symbols("B lev nu F Psi paid Zb Zd")
lam, Eq, Phi, mu = m.symbols("lam Eq Phi mu")
Lambda_s, old_loans, net_output = m.symbols("Lambda_s old_loans net_output")
u = m.variable("u", "deposits over what mortgages pay", "level")
Fd = m.variable("Fd", "share of banks that fail", "share", tex="F^d")
Psid = m.variable("Psid", "assets of surviving banks", "share", tex=r"\Psi^d")
e = m.variable("e", "earnings of surviving banks", "level")
V = m.variable("V", "value of bank equity, limit aside")
G, T = m.variable("G", "government purchases"), m.variable("T", "lump-sum taxes", "level")
Bg = m.variable("Bg", "public debt", tex="B^g")
sk = m.variable("sk", "state's share of bank equity", "share", tex="s^k")
sd = m.variable("sd", "share of deposits guaranteed", "share", tex="s^d")

crisis = m.chain("crisis", "credit-risk crisis", [[1 - crisis_entry, crisis_entry], [1 - crisis_stay, crisis_stay]], tex="c")  # fmt: skip


def tool(name: str, size: float, meaning: str, stay: float, letter: str) -> Expr:
    """A tool is off or on. Its size and persistence are Table 2's."""
    amount = m.parameter(f"{name}_size", size, meaning, "[0, 1]", "Table 2", tex=f"x^{letter}")
    stays = m.parameter(
        f"{name}_stay", stay, f"probability that {name} stay on", PROBABILITY, "Table 2"
    )
    starts = tool_entry + crisis * (q - tool_entry)
    probabilities = [[1 - starts, starts], [1 - stays, stays]]
    return amount * m.chain(name, f"{name} on", probabilities, tex=rf"\omega^{letter}")


# fmt: off
extra_G = m.abbreviation("extra_G", tool("purchases", 0.008, "extra purchases over GDP", 0.9, "G") * GDP.ss, "extra purchases", tex="G^+")
Tb = m.abbreviation("Tb", tool("transfers", 0.016, "transfers over GDP", 0.5, "T") * GDP.ss, "transfers to borrowers", tex="T^b")
xk = m.abbreviation("xk", tool("injections", 0.179, "injection over bank equity", 0.5, "k"), "this quarter's injection over bank equity", tex=r"\iota^k")
xd = m.abbreviation("xd", tool("guarantees", 0.133, "share of deposits newly guaranteed", 0.5, "d"), "this quarter's new guarantees", tex=r"\iota^d")

Omega = m.abbreviation("Omega", Lambda_s * (1 - (1 - theta_k) * sk(-1)) * (1 - theta + theta * Phi), "banks' stochastic discount factor")
shape = m.abbreviation("shape", sigma_b + crisis * (sigma_crisis - sigma_b), "this quarter's shape of house quality", tex=r"\sigma^h")
loss = m.abbreviation("loss", lambda_b + crisis * (lambda_crisis - lambda_b), "this quarter's loss on a foreclosure", tex=r"\lambda^h")
cutoff = m.abbreviation("u_hat", Min(Max(u, 1 - u_range), 1 + u_range), "failure threshold, within the shock's support", tex=r"\hat{u}")
old_deposits = m.abbreviation("old_deposits", lev(-1) * old_loans, "real value of last quarter's deposits", tex=r"\tilde{D}")
new_equity = m.abbreviation("start_up", varpi * (1 - scaled + scaled * Qb * old_loans), "new equity from savers", tex="E^n")
dividends_to_state = m.abbreviation("dividends_to_state", (1 - theta_k) * sk(-1) * e, "payments on the government's equity", tex="d^g")
guarantee_cost = m.abbreviation("guarantee_cost", sd(-1) * old_deposits * (1 - Zd), "payments on guarantees", tex="g^d")
# Each saver gets what each borrower gets, if transfers go to everyone.
to_savers = m.abbreviation("Ts", untargeted * Tb * (1 - chi) / chi, "transfers to savers", tex="T^s")
# Depositors always bear it. As printed it also uses up goods; as a transfer, savers receive it.
liquidation = m.abbreviation("liquidation", lambda_d * Zb * old_loans * (1 - Psid), "liquidation loss at failed banks", tex="L")
# fmt: on

blocks.mortgages(m, shape, loss, ["12", "29", "30", "17"])
blocks.borrowers(m, (1 - tau) * w * N + Tb / chi - T, ["15", "11", "14", "13"])

# fmt: off
with m.block("Bank failure"):
    m.equation("failure threshold", u, lev(-1) / Zb, paper="10")
    m.equation("failures", Fd, (cutoff - 1 + u_range) / (2 * u_range), paper="31")
    m.equation("surviving assets", Psid, ((1 + u_range) ** 2 - cutoff**2) / (4 * u_range), paper="32")
    m.equation("deposit payoff", Zd, 1 - Fd + (1 - lambda_d) * (1 - Psid) / u, paper="18")
    m.equation("demand for deposits", Qd, E(Lambda_s(+1) * (sd + (1 - sd) * Zd(+1))), paper="2")

with m.block("Banks"):
    m.equation("earnings", e, (Psid * Zb - (1 - Fd) * lev(-1)) * old_loans)
    m.equation("bank equity", Eq, theta * (e - dividends_to_state) + new_equity, paper="4")
    m.equation("balance sheet", Qd * lev * B, Qb * B - (1 + xk) * Eq, paper="5")
    m.equation("supply of mortgages", kappa * mu,
               E(Omega(+1) * Psid(+1) * Zb(+1)) / Qb - E(Omega(+1) * (1 - Fd(+1))) / Qd, paper="8")
    m.equation("value of equity", V, (1 + xk) * E(Omega(+1) * (1 - Fd(+1))) / Qd, paper="9")
    m.constraint("capital requirement", mu >= 0, V * Eq / (kappa * Qb * B) >= 1 - mu, binds_in_steady_state=None, paper="6")
    m.equation("franchise value", Phi, Max(V, kappa * Qb * B / Eq), paper="9")

blocks.firms(m, ["21", "19"])
blocks.central_bank(m, ["23", "1"])

with m.block("Government"):
    m.equation("purchases of goods", G, g_share * output + extra_G)
    m.equation("tax rule", T, phi_T * log(Bg(-1) / (4 * debt * output)), paper="26")
    m.equation("government budget", Q * Bg, Bg(-1) / Pi + G + Tb + to_savers + xk * Eq - dividends_to_state
               + guarantee_cost - tau * net_output - T, paper="25")
    m.equation("state's equity", sk, (theta_k * (1 - Fd) * sk(-1) + xk) / (1 + xk))
    m.equation("guarantees outstanding", sd, Min(theta_d * (1 - Fd) * sd(-1) + xd, 1))

with m.block("Markets"):
    m.equation("wage rule", w, mu_w * C * N**varphi / (1 - tau), paper="22")
    m.equation("consumption", C, chi * Cb + (1 - chi) * Cs)
    m.equation("spending", GDP, C + G, paper="24")
    m.equation("goods market", net_output,
               GDP + blocks.foreclosure_cost(m, loss) + failure_cost * liquidation, paper="20")
# fmt: on

earned = (1 - tau) * (net_output - chi * w * N) + to_savers - (1 - chi) * T
payouts = (1 - theta) * (e - dividends_to_state) - new_equity
repaid = Zd * old_deposits + guarantee_cost + (1 - failure_cost) * liquidation + Bg(-1) / Pi
m.identity("savers' budget", (1 - chi) * Cs + Qd * lev * B + Q * Bg, earned + payouts + repaid)

blocks.reports(m)
fair_value = sd * lev * B * E(Lambda_s(+1) * (1 - Zd(+1)))
m.report("outlay", G + Tb + to_savers + xk * Eq, "gross fiscal outlay", "level")
m.report("guarantee_value", fair_value, "fair value of guarantees", "level")
m.report("deposits_to_gdp", lev * B / (4 * GDP), "bank debt over annual GDP", "share")
m.report("payout_rate", payouts / Eq, "banks' net payout over equity", "share")
m.report("bank_value", Phi * Eq + payouts + dividends_to_state, "value of bank equity", "level")

m.target("steady-state output", Y, output)
m.target("steady-state public debt", Bg, 4 * debt * output)

# Guesses, for Newton's method to finish.
m.guess_steady_state(
    {Pi: Pi_bar, Q: beta / Pi_bar, Qd: Q, w: (epsilon - 1) / epsilon, Zd: 1, Psid: 1}
)
m.guess_steady_state({Y: output, N: Y, GDP: Y, G: g_share * Y, C: Y - G, Cs: 1.2 * C, Cb: 0.77 * C})
m.guess_steady_state(
    {Bg: 4 * debt * Y, tau: g_share + 0.02 * debt, mu_w: w * (1 - tau) / (C * N**varphi)}
)
m.guess_steady_state({ph: 12 * Y, nu: 0.6, B: chi * nu * ph, F: 0.09, Psi: 0.96, lam: 0.04})
m.guess_steady_state({Qb: 0.85, paid: 0.855, Zb: 0.857, Eq: 10.5 * new_equity, e: Eq})
m.guess_steady_state({lev: (Qb - Eq / B) / Qd, u: lev / Zb})

model = m.seal()
