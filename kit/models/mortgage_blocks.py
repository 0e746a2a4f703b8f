"""The blocks that Faria-e-Castro's two papers share: mortgages, sticky prices, the central bank.

`declare` names the variables. Each other function adds one block to a model that has the
parameters it names; `numbers` are that paper's equation numbers.
"""

from sympy import Expr, Min, exp, log

from kit.language.model import Model
from kit.language.symbols import E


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
    m.variable("lam", "LTV limit's multiplier", "level", tex=r"\lambda")
    m.variable("Eq", "bank equity", tex="E")
    m.variable("Phi", "value of a unit of bank equity")
    m.variable("mu", "capital rule's multiplier", "level")
    m.variable("a", "productivity", "log")


def inflation_gap(m: Model, shift: int = 0) -> Expr:
    return m["Pi"](shift) / m["Pi_bar"] - 1


def net_output(m: Model) -> Expr:
    """Output less the cost of changing prices."""
    return m["Y"] * (1 - m["eta"] / 2 * inflation_gap(m) ** 2)


def savers_discount(m: Model) -> Expr:
    """What a saver would give today for a dollar in one of next quarter's states."""
    return m["beta"] * m["Cs"] / (m["Cs"](+1) * m["Pi"](+1))


def foreclosure_cost(m: Model, loss: Expr) -> Expr:
    return loss * m["m"] * m["chi"] * m["ph"] * (1 - m["Psi"])


def mortgages(m: Model, dispersion: Expr, loss: Expr, numbers: list[str]) -> None:
    """Movers default if their own house is worth less than their debt."""
    B, Pi, ph, Qb, nu, F, Psi, paid, Zb = m.symbols("B Pi ph Qb nu F Psi paid Zb")
    chi, movers, gamma = m.symbols("chi m gamma")
    cutoff = Min(1, dispersion * nu / (1 + dispersion))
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
    chi, movers, gamma, beta_b, xi, ltv = m.symbols("chi m gamma beta_b xi theta_ltv")
    survives, discount = (1 - movers) * (1 - gamma), beta_b * Cb / Cb(+1)
    with m.block("Borrowers"):
        m.equation(
            "borrowers' budget",
            Qb * B,
            chi * (Cb + movers * ph * (1 - Psi) - income) + paid * B(-1) / Pi,
            paper=numbers[0],
        )
        m.constraint(
            "loan-to-value limit",
            lam >= 0,
            chi * movers * ltv * ph + survives * B(-1) / Pi >= B,
            binds_at_rest=True,
            paper=numbers[1],
        )
        m.equation(
            "demand for mortgages",
            lam,
            Qb - E(discount / Pi(+1) * (paid(+1) - survives * lam(+1))),
            paper=numbers[2],
        )
        m.equation("demand for houses", ph * (1 - ltv * lam),
                   xi * Cb + E(discount * ph(+1) * ((1 - movers) * (1 - ltv * lam(+1)) + movers * Psi(+1))), paper=numbers[3])  # fmt: skip


def firms(m: Model, numbers: list[str]) -> None:
    Y, N, a, w, Cs, beta, eta, epsilon, rho_a = m.symbols("Y N a w Cs beta eta epsilon rho_a")
    gap, next_gap = inflation_gap(m), inflation_gap(m, +1)
    eps_a = m.shock("eps_a", m["sigma_a"], "productivity shock", tex=r"\epsilon^a")
    with m.block("Firms"):
        m.equation("production", exp(a) * N, Y, paper=numbers[0])
        m.equation("Phillips curve", gap * (1 + gap), (epsilon * w / exp(a) + 1 - epsilon) / eta
                   + E(beta * Cs / Cs(+1) * Y(+1) / Y * next_gap * (1 + next_gap)), paper=numbers[1])  # fmt: skip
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
        m.equation("demand for bonds", Q, E(savers_discount(m)), paper=numbers[1])


def reports(m: Model) -> None:
    Q, Qb, Qd, B, F, GDP, movers, gamma = m.symbols("Q Qb Qd B F GDP m gamma")
    survives = (1 - movers) * (1 - gamma)
    m.report("log_C", log(m["C"]), "consumption", "log")
    m.report("policy_rate", -log(Q), "policy rate", "rate")
    m.report("ted_spread", log(Q / Qd), "TED spread", "rate")
    m.report(
        "mortgage_spread", log(Q * (survives + (1 - survives) / Qb)), "mortgage spread", "rate"
    )
    m.report("default_rate", movers * F, "defaults each quarter", "share")
    m.report("debt_to_gdp", B / (4 * GDP), "household debt over annual GDP", "share")
