"""The blocks that Faria-e-Castro's two papers share: mortgages, sticky prices, the central bank.

`declare` names the variables and abbreviations. Each other function adds one block to a model that has the
parameters it names; `numbers` are that paper's equation numbers.
"""

from sympy import Expr, Min, exp, log

from kit import E, Model


def declare(m: Model) -> None:
    m.variable("GDP", "GDP", tex=r"\mathit{GDP}")
    m.variable("Y", "gross output")
    m.variable("C", "consumption")
    m.variable("Cb", "borrowers' consumption", tex="C^b")
    m.variable("Cs", "savers' consumption", tex="C^s")
    m.variable("N", "hours")
    m.variable("w", "real wage")
    m.variable("Pi", "inflation", "gross rate")
    m.variable("Q", "price of a safe bond")
    m.variable("Qb", "price of mortgages", tex="Q^b")
    m.variable("Qd", "price of deposits", tex="Q^d")
    m.variable("ph", "house prices", tex="p^h")
    m.variable("B", "mortgage debt")
    m.variable("lev", "deposits over mortgages", "share", tex=r"\ell")
    m.variable("nu", "household debt over house value", "share")
    m.variable("F", "share of movers who default", "share")
    m.variable("Psi", "value of houses not foreclosed", "share")
    m.variable("paid", "what a unit of debt costs borrowers", tex="X")
    m.variable("Zb", "payoff of a mortgage", tex="Z^b")
    m.variable("Zd", "payoff of a deposit", tex="Z^d")
    m.variable("lam", "Lagrange multiplier on the LTV limit", "level", tex=r"\lambda")
    m.variable("Eq", "bank equity", tex="E")
    m.variable("Phi", "franchise value of bank equity")
    m.variable("mu", "Lagrange multiplier on bank capital", "level")
    m.variable("a", "productivity", "log")
    _abbreviate(m)


def _abbreviate(m: Model) -> None:
    Y, Cs, Cb, Pi, B = m.symbols("Y Cs Cb Pi B")
    beta, beta_b, eta, Pi_bar, movers, gamma = m.symbols("beta beta_b eta Pi_bar m gamma")
    # fmt: off
    m.abbreviation("Lambda_s", beta * Cs(-1) / (Cs * Pi), "savers' nominal stochastic discount factor", tex=r"\Lambda^s")
    m.abbreviation("Lambda_b", beta_b * Cb(-1) / Cb, "borrowers' real stochastic discount factor", tex=r"\Lambda^b")
    m.abbreviation("survives", (1 - movers) * (1 - gamma), "share of a mortgage that stays outstanding", tex=r"\varrho")
    m.abbreviation("old_loans", B(-1) / Pi, "real value of last quarter's mortgages", tex=r"\tilde{B}")
    gap = m.abbreviation("gap", Pi / Pi_bar - 1, "inflation relative to its target", tex=r"\hat{\pi}")
    m.abbreviation("net_output", Y * (1 - eta / 2 * gap**2), "output net of price-adjustment costs", tex="Y^n")
    # fmt: on


def foreclosure_cost(m: Model, loss: Expr) -> Expr:
    return loss * m["m"] * m["chi"] * m["ph"] * (1 - m["Psi"])


def mortgages(m: Model, dispersion: Expr, loss: Expr, numbers: list[str]) -> None:
    """Movers default if their own house is worth less than their debt."""
    B, Pi, ph, Qb, nu, F, Psi, paid, Zb = m.symbols("B Pi ph Qb nu F Psi paid Zb")
    chi, movers, gamma = m.symbols("chi m gamma")
    cutoff = m.abbreviation(
        "nu_hat", Min(1, dispersion * nu / (1 + dispersion)), "default threshold over the best house quality", tex=r"\hat{\nu}"
    )  # fmt: skip
    with m.block("Mortgages"):
        m.equation("default threshold", nu, B(-1) / (chi * Pi * ph), paper=numbers[0])
        m.equation("defaults", F, cutoff**dispersion, paper=numbers[1])
        m.equation("houses kept", Psi, 1 - cutoff * F, paper=numbers[2])
        m.equation(
            "cost of debt", paid, (1 - movers) * (gamma + (1 - gamma) * Qb) + movers * (1 - F)
        )
        m.equation(
            "mortgage payoff", Zb, paid + movers * (1 - loss) * (1 - Psi) / nu, paper=numbers[3]
        )


def borrowers(m: Model, income: Expr, numbers: list[str]) -> None:
    """`income` is each borrower's, after taxes and transfers."""
    B, Pi, ph, Qb, Cb, Psi, paid, lam = m.symbols("B Pi ph Qb Cb Psi paid lam")
    chi, movers, xi, ltv = m.symbols("chi m xi theta_ltv")
    survives, old_loans, Lambda_b = m.symbols("survives old_loans Lambda_b")
    with m.block("Borrowers"):
        m.equation(
            "borrowers' budget",
            Qb * B,
            chi * (Cb + movers * ph * (1 - Psi) - income) + paid * old_loans,
            paper=numbers[0],
        )
        m.constraint(
            "loan-to-value limit",
            lam >= 0,
            chi * movers * ltv * ph + survives * old_loans >= B,
            binds_in_steady_state=True,
            paper=numbers[1],
        )
        m.equation(
            "demand for mortgages",
            lam,
            Qb - E(Lambda_b(+1) / Pi(+1) * (paid(+1) - survives * lam(+1))),
            paper=numbers[2],
        )
        m.equation("demand for houses", ph * (1 - ltv * lam),
                   xi * Cb + E(Lambda_b(+1) * ph(+1) * ((1 - movers) * (1 - ltv * lam(+1)) + movers * Psi(+1))), paper=numbers[3])  # fmt: skip


def firms(m: Model, numbers: list[str]) -> None:
    Y, N, a, w, Cs, beta, eta, epsilon, rho_a = m.symbols("Y N a w Cs beta eta epsilon rho_a")
    gap = m["gap"]
    eps_a = m.shock("eps_a", m["sigma_a"], "productivity shock", tex=r"\epsilon^a")
    with m.block("Firms"):
        m.equation("production", exp(a) * N, Y, paper=numbers[0])
        m.equation("Phillips curve", gap * (1 + gap), (epsilon * w / exp(a) + 1 - epsilon) / eta
                   + E(beta * Cs / Cs(+1) * Y(+1) / Y * gap(+1) * (1 + gap(+1))), paper=numbers[1])  # fmt: skip
        m.equation("productivity", a, rho_a * a(-1) + eps_a)


def central_bank(m: Model, numbers: list[str]) -> None:
    Q, Pi, GDP, beta, Pi_bar, phi_pi, phi_y = m.symbols("Q Pi GDP beta Pi_bar phi_pi phi_y")
    with m.block("Central bank"):
        m.equation(
            "Taylor rule",
            Q,
            beta / Pi_bar * (Pi / Pi_bar) ** -phi_pi * (GDP / GDP.ss) ** -phi_y,
            paper=numbers[0],
        )
    with m.block("Savers"):
        m.equation("demand for bonds", Q, E(m["Lambda_s"](+1)), paper=numbers[1])


def reports(m: Model) -> None:
    Q, Qb, Qd, B, F, GDP, movers, survives = m.symbols("Q Qb Qd B F GDP m survives")
    m.report("log_C", log(m["C"]), "consumption", "log")
    m.report("policy_rate", -log(Q), "policy rate", "rate")
    m.report("ted_spread", log(Q / Qd), "TED spread", "rate")
    m.report(
        "mortgage_spread", log(Q * (survives + (1 - survives) / Qb)), "mortgage spread", "rate"
    )
    m.report("default_rate", movers * F, "defaults each quarter", "share")
    m.report("debt_to_gdp", B / (4 * GDP), "household debt over annual GDP", "share")
