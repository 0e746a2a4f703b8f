"""Jones, Midrigan and Philippon, "Household Leverage and the Recession" (online appendix).

Two log-linear models share one household block. `nation` is the aggregate economy, in real
terms. `states` is one state less the nation, in nominal terms: it has no interest rate or
inflation of its own. Estimated values are the posterior means of the appendix's Table 2.
docs/household-leverage.md gives the reason for each departure from the printed equations.
"""

from sympy import Expr

from kit import E, Model

SHARE, POSITIVE, NONNEGATIVE = "(0, 1)", "(0, inf)", "[0, inf)"
CALIBRATED, ESTIMATED = "main text, Table 1", "Table 2"
SHOCKS = {"m": "credit", "h": "housing", "z": "productivity", "n": "leisure", "b": "patience", "r": "policy", "p": "markup"}  # fmt: skip


def derived(m: Model, name: str, meaning: str, formula: Expr, tex: str = "") -> Expr:
    symbol = m.calibrated(name, meaning, tex=tex)
    m.target(f"steady-state {meaning}", symbol, formula)
    m.guess_steady_state({symbol: formula})
    return symbol


def process(m: Model, letter: str, meaning: str, persistence: float, size: float) -> Expr:
    rho = m.parameter(
        f"rho_{letter}", persistence, f"persistence of {meaning} shocks", "[0, 1]", ESTIMATED
    )
    sigma = m.parameter(
        f"sigma_{letter}", size, f"std. dev. of {meaning} shocks", NONNEGATIVE, ESTIMATED
    )
    shifter = m.variable(f"s_{letter}", f"{meaning} shifter", "log", tex=f"s^{{{letter}}}")
    with m.block("Shocks"):
        surprise = m.shock(f"eps_{letter}", sigma, meaning, tex=rf"\epsilon^{{{letter}}}")
        m.equation(f"{meaning} process", shifter, rho * shifter(-1) + surprise)
    return shifter


def foundations(name: str, shocks: dict[str, tuple[float, float]]) -> Model:
    """The parameters, the steady state and the shocks."""
    m = Model(name)
    # fmt: off
    alpha = m.parameter("alpha", 3.44, "Pareto tail of tastes", "(1, inf)", ESTIMATED)
    m.parameter("theta_p", 0.96, "Calvo price stickiness", SHARE, ESTIMATED)
    m.parameter("theta_w", 0.86, "Calvo wage stickiness", SHARE, ESTIMATED)
    nu = m.parameter("nu", 2, "inverse Frisch elasticity", POSITIVE, CALIBRATED)
    m.parameter("psi", 21, "substitution between kinds of labour", "(1, inf)", CALIBRATED)
    gamma = m.parameter("gamma", 0.985, "survival rate of a mortgage", "[0, 1)", CALIBRATED)
    housing = m.parameter("housing", 2.5, "house values over annual income", POSITIVE, CALIBRATED)
    ltv = m.parameter("ltv", 0.29, "debt over house values", SHARE, CALIBRATED)
    r = m.parameter("r", 0.005, "quarterly real interest rate", SHARE, CALIBRATED)
    # fmt: on
    R = derived(m, "R", "gross real rate", 1 + r)
    A = derived(m, "A", "liquid assets over consumption", 4 * housing * ltv)

    def spending(cutoff: Expr) -> Expr:
        return (alpha - cutoff ** (1 - alpha)) / (alpha - 1)

    k = m.calibrated("k", "need at which cash runs out", "(1, inf)")
    m.target("cash holdings", k, (1 + A) * spending(k))
    guess = 1 + A
    for _ in range(8):
        guess = (1 + A) * spending(guess)
    m.guess_steady_state({k: guess})
    C = derived(m, "C", "spending over its floor", spending(k))
    Delta = derived(m, "Delta", "liquidity premium", k**-alpha / (alpha - 1))
    beta = derived(m, "beta", "discount factor", 1 / (R * (1 + Delta)))
    M = derived(m, "M", "value of the borrowing limit", (1 - beta * R) / (1 - beta * gamma))
    limit = derived(m, "m_bar", "new loans over house values", ltv * (1 - gamma), r"\overline{m}")
    derived(m, "U", "housing services over house values", 1 - beta - M * limit)
    derived(m, "Y", "output", ((1 + Delta) * C) ** (1 / (1 + nu)))
    for letter, values in shocks.items():
        process(m, letter, SHOCKS[letter], *values)
    return m


def _households(
    m: Model, twin: str, real_rate: Expr, inflation: Expr, q: Expr, repricing: Expr
) -> None:
    """`twin` marks the flexible-price copy. `repricing` is a mortgage's expected real gain."""
    meanings = {
        "c": ("consumption", "c"), "c_hat": ("consumption of those with the least need", r"\hat{c}"),
        "x": ("cash in hand", "x"), "D": ("liquidity premium", "D"), "lam": ("value of wealth", r"\lambda"),
        "a": ("liquid assets", "a"), "mu": ("Lagrange multiplier on the borrowing limit", r"\mu"),
        "e": ("house prices", "e"), "l": ("new loans", "l"), "b": ("household debt", "b"),
    }  # fmt: skip
    c, c_hat, x, D, lam, a, mu, e, l, b = (
        m.variable(name + twin, meaning, "log", tex=tex + twin)
        for name, (meaning, tex) in meanings.items()
    )
    alpha, gamma, R, A, k, C, Delta, beta, M, m_bar, U = m.symbols(
        "alpha gamma R A k C Delta beta M m_bar U"
    )
    s_m, s_h, s_b = m.symbols("s_m s_h s_b")
    # fmt: off
    saving = m.abbreviation("saving" + twin, s_b + real_rate + E(lam(+1)), "discounted value of saving", tex="v" + twin)
    with m.block("Liquidity" + twin):
        m.equation("unconstrained spending" + twin, c_hat, -saving, paper="4")
        m.equation("value of cash" + twin, lam + c_hat, Delta / (1 + Delta) * D, paper="2")
        m.equation("liquidity premium" + twin, D, -alpha * (x - c_hat))
        m.equation("total spending" + twin, c, c_hat + k ** (1 - alpha) / C * (x - c_hat), paper="11")
        m.equation("cash left over" + twin, A * a, (1 + A) * x - c, paper="5")
    with m.block("Debt and houses" + twin):
        m.equation("demand for debt" + twin, lam, beta * R * saving + M * mu - gamma * beta * M * (s_b + E(mu(+1)) + repricing), paper="3")
        m.equation("demand for houses" + twin, e + lam, beta * (s_b + E(lam(+1) + e(+1))) + U * (s_b + s_h) + M * m_bar * (mu + s_m + e), paper="1")
        m.equation("borrowing limit" + twin, q + l, s_m + e, paper="6")
        m.equation("debt" + twin, b, (1 - gamma) * l + gamma * (b(-1) - inflation), paper="9")
    # fmt: on


def _wages(m: Model, inflation: Expr, next_inflation: Expr) -> None:
    w, reset = (
        m.variable("w", "wages", "log"),
        m.variable("w_star", "newly set wages", "log", tex="w^*"),
    )
    beta, theta_w, psi, nu, lam, s_n, hours = m.symbols("beta theta_w psi nu lam s_n hours")
    pressure = (1 - beta * theta_w) / (1 + psi * nu) * (psi * nu * w + s_n + nu * hours - lam)
    with m.block("Wages"):
        m.equation(
            "wage setting",
            reset,
            beta * theta_w * (E(reset(+1)) + next_inflation) + pressure,
            paper="12",
        )
        m.equation("wages", w, theta_w * (w(-1) - inflation) + (1 - theta_w) * reset, paper="13")


def _employment(m: Model, twin: str = "") -> Expr:
    n, hours = (
        m.variable("n" + twin, "employment", "log"),
        m.variable("hours" + twin, "hours", "log", tex="N" + twin),
    )
    m.equation("labour market" + twin, hours, n, paper="25")
    return n


def _closed_economy(m: Model, twin: str, inflation: Expr, next_inflation: Expr) -> None:
    i, q = (
        m.variable("i" + twin, "policy rate, from its normal level", "rate"),
        m.variable("q" + twin, "price of mortgages", "log"),
    )
    n = _employment(m, twin)
    _households(m, twin, i - next_inflation, inflation, q, E(q(+1)) - q - next_inflation)
    a, b, c = (m[name + twin] for name in "abc")
    with m.block("Markets" + twin):
        m.equation("mortgage price" + twin, i, m["gamma"] / m["R"] * E(q(+1)) - q)
        m.equation("asset market" + twin, a, q + b, paper="30")
        m.equation("goods market" + twin, c, m["s_z"] + n)


def _nation() -> Model:
    shocks = {"m": (0.50, 0.94), "h": (0.96, 0.19), "z": (0.96, 0.0065), "n": (0.10, 16.0)}
    m = foundations(
        "household leverage: the nation",
        shocks | {"b": (0.93, 0.00122), "r": (0, 0.008), "p": (0.65, 0.00076)},
    )
    # fmt: off
    alpha_r = m.parameter("alpha_r", 0.86, "smoothing of the policy rate", "[0, 1)", CALIBRATED)
    alpha_pi = m.parameter("alpha_pi", 1.71, "policy response to inflation", source=CALIBRATED)
    alpha_y = m.parameter("alpha_y", 0.05, "policy response to the output gap", source=CALIBRATED)
    alpha_x = m.parameter("alpha_x", 0.21, "policy response to its change", source=CALIBRATED)
    i_bar = m.parameter("i_bar", 0.01, "normal quarterly policy rate", POSITIVE, "main text", tex=r"\overline{i}")
    # fmt: on
    pi, gap = (
        m.variable("pi", "inflation, from its target", "rate"),
        m.variable("gap", "output gap", "log", tex=r"\hat{y}"),
    )
    i_star = m.variable("i_star", "rate the rule asks for, from normal", "rate", tex="i^{*}")
    _closed_economy(m, "", pi, E(pi(+1)))
    _closed_economy(m, "_f", 0, 0)
    _wages(m, pi, E(pi(+1)))
    beta, theta_p, nu, A, R, gamma, r = m.symbols("beta theta_p nu A R gamma r")
    c, n, w, e, q, i, s_z, s_r, s_p = m.symbols("c n w e q i s_z s_r s_p")
    hours, hours_f, lam_f, i_f = m.symbols("hours hours_f lam_f i_f")
    # fmt: off
    with m.block("Prices and policy"):
        m.equation("Phillips curve", pi, beta * E(pi(+1)) + (1 - theta_p) * (1 - beta * theta_p) / theta_p * (w - s_z) + s_p, paper="31")
        m.equation("output gap", gap, hours - hours_f, paper="29")
        m.equation("Taylor rule", i_star, alpha_r * i(-1) + (1 - alpha_r) * (alpha_pi * pi + alpha_y * gap + s_r) + alpha_x * (gap - gap(-1)), paper="32")
        m.constraint("zero lower bound", i >= i_star, i >= -i_bar)
    m.equation("flexible wages", nu * hours_f, s_z + lam_f)
    # fmt: on
    m.report(
        "debt_to_income",
        A * (m["a"] - s_z - n),
        "household debt, in % of a quarter's income",
        "log",
    )
    m.report("book_debt", A * (m["b"] - s_z - n), "the same debt, at face value", "log")
    m.report("policy_rate", i + i_bar, "policy rate", "rate")
    m.report("natural_rate", i_f + r, "natural real rate", "rate")
    m.report("mortgage_rate", i_bar - (R - gamma) * q, "mortgage rate", "rate")
    for symbol, name in [(c, "consumption"), (w, "wage"), (e, "house_price")]:
        m.report(f"{name}_growth", symbol - symbol(-1), f"{name.replace('_', ' ')} growth", "log")
    return m.seal()


def _states() -> Model:
    shocks = {
        "m": (0.61, 0.83),
        "h": (0.87, 0.71),
        "z": (0.66, 0.0055),
        "n": (0.59, 2.17),
        "b": (0.80, 0.00156),
    }
    m = foundations("household leverage: a state", shocks)
    omega = m.parameter("omega", 0.7, "share of spending on local goods", SHARE, CALIBRATED)
    sigma = m.parameter(
        "sigma", 0.5, "substitution between local and traded goods", NONNEGATIVE, CALIBRATED
    )
    kappa = m.parameter("kappa", 4, "substitution between states' exports", POSITIVE, CALIBRATED)
    n = _employment(m)
    _households(m, "", 0, 0, 0, 0)
    _wages(m, 0, 0)
    px, reset = (
        m.variable("px", "producer prices", "log", tex="p^X"),
        m.variable("p_star", "newly set prices", "log", tex="p^*"),
    )
    spending, income = (
        m.variable("spending", "spending", "log", tex="y"),
        m.variable("surplus", "income less spending", "log", tex="S"),
    )
    beta, theta_p, A, R, a, b, c, w, s_z = m.symbols("beta theta_p A R a b c w s_z")
    # fmt: off
    local = m.abbreviation("local", spending - omega * px - sigma * (1 - omega) * px, "demand for local goods", tex="y^N")
    with m.block("Trade"):
        m.equation("price setting", reset, beta * theta_p * E(reset(+1)) + (1 - beta * theta_p) * (w - s_z), paper="17, 19")
        m.equation("producer prices", px, theta_p * px(-1) + (1 - theta_p) * reset, paper="18, 20")
        m.equation("local spending", spending, c)
        m.equation("demand for labour", s_z + n, omega * local - (1 - omega) * kappa * px, paper="21-25")
        m.equation("trade balance", income, px + s_z + n - spending)
        m.equation("net foreign assets", A * (a - b), R * A * (a(-1) - b(-1)) + income, paper="8")
    # fmt: on
    m.report("debt_to_income", A * b, "household debt, in % of a quarter's income", "log")
    m.report("n_local", local - s_z, "employment in local goods", "log")
    m.report("n_traded", -kappa * px - s_z, "employment in traded goods", "log")
    return m.seal()


nation, states = _nation(), _states()
