"""Variants of the household-leverage models. Each takes `nation` or `states`, and returns a new one.

New shocks start at the appendix's posterior means.
"""

from sympy import Expr

from kit import E, Model
from kit.models.household_leverage import NONNEGATIVE, SHARE, derived, process


def _twins(m: Model) -> list[str]:
    """The nation has a flexible-price copy, which must change with it."""
    return ["", "_f"] if "c_f" in m.variables else [""]


def _add(m: Model, name: str, term: Expr) -> Model:
    """The model with `term` added to the right of one equation."""
    left, right = m.equations[name].as_written or m.equations[name].sides
    return m.replace(name, left, right + term)


def government(base: Model) -> Model:
    """Add government spending, zero on average and paid for by local taxes (Section 11).

    Parameters
    ----------
    base : Model
        This paper's `nation` or `states`, or another variant of them.

    Returns
    -------
    Model
        A sealed copy with the change.

    Examples
    --------
    >>> from kit.papers.household_leverage import government, states
    >>> list(government(states).shocks)[-1]
    'eps_g'
    """
    m, national = base.copy(f"{base.name}, with government"), len(_twins(base)) > 1
    g = process(m, "g", "government", *((0.99, 0.0087) if national else (0.55, 0.004))) / m["Y"]
    if not national:
        return _add(m, "local spending", g).seal()
    return _add(_add(m, "goods market", -g), "goods market_f", -g).seal()


def construction(base: Model) -> Model:
    """Let houses depreciate, and be built with labour that is costly to reallocate (Table 5).

    Parameters
    ----------
    base : Model
        This paper's `nation` or `states`, or another variant of them.

    Returns
    -------
    Model
        A sealed copy with the change.

    Examples
    --------
    >>> from kit.papers.household_leverage import construction, states
    >>> construction(states).typeset("housing stock")
    housing stock: h = delta*(chi*nH + s_zh) + h(-1)*(1 - delta)
    """
    m, national = base.copy(f"{base.name}, with construction"), len(_twins(base)) > 1
    chi = m.parameter("chi", 0.37, "labour's share in building", SHARE, "main text")
    delta = m.parameter("delta", 0.012, "depreciation of houses", SHARE, "main text")
    share = m.parameter("builders", 0.049, "share of workers who build", SHARE, "main text")
    xi = m.parameter("xi", 1.74, "cost of moving builders", NONNEGATIVE, "Table 5")
    s_zh = process(m, "zh", "building", *((0.96, 0.0218) if national else (0.80, 0.0266)))
    beta, Y, s_h = m.symbols("beta Y s_h")
    for twin in _twins(m):
        h, nH = (
            m.variable("h" + twin, "houses", "log"),
            m.variable("nH" + twin, "builders", "log", tex="n^H" + twin),
        )
        e, lam, n = (m[name + twin] for name in ("e", "lam", "n"))
        wage = m["s_z"] if twin else m["w"]
        with m.block("Construction" + twin):
            m.equation("housing stock" + twin, h, (1 - delta) * h(-1) + delta * (s_zh + chi * nH))
            m.equation(
                "building" + twin,
                e + s_zh + (chi - 1) * nH,
                wage + xi * Y * share / (1 - share) * nH,
            )
        wear = beta * delta * (s_h - E(lam(+1) + e(+1))) - (m["U"] + beta * delta) * h
        m = _add(m, "demand for houses" + twin, wear)
        m = _add(_add(m, "borrowing limit" + twin, h), "labour market" + twin, share * (nH - n))
    return m.seal()


def persistent_innovations(base: Model) -> Model:
    """Make the credit and housing innovations AR(1), since one-quarter debt has no inertia itself.

    Parameters
    ----------
    base : Model
        This paper's `nation` or `states`, or another variant of them.

    Returns
    -------
    Model
        A sealed copy with the change.

    Examples
    --------
    >>> from kit.papers.household_leverage import persistent_innovations, states
    >>> persistent_innovations(states).typeset("credit surprises")
    credit surprises: v_m = eps_m + rho_eps_m*v_m(-1)
    """
    m = base.copy()
    for letter, meaning in [("m", "credit"), ("h", "housing")]:
        rho = m.parameter(
            f"rho_eps_{letter}", 0.8, f"persistence of {meaning} surprises", "[0, 1]", "Table 7"
        )
        v, shifter = m.variable(f"v_{letter}", f"{meaning} surprise", "log"), m[f"s_{letter}"]
        m.equation(f"{meaning} surprises", v, rho * v(-1) + m[f"eps_{letter}"])
        m = m.replace(f"{meaning} process", shifter, m[f"rho_{letter}"] * shifter(-1) + v)
    return m.seal()


def default(base: Model) -> Model:
    """Replace the borrowing limit by one-quarter mortgages that may default (Section 3).

    `b` is then the value of what is borrowed, and a credit shock lowers the cost of lending, tau.
    The appendix gives neither chi, theta nor tau, so they are set to our own targets for the
    default rate and the recovery rate.

    Parameters
    ----------
    base : Model
        This paper's `nation` or `states`, or another variant of them.

    Returns
    -------
    Model
        A sealed copy with the change.

    Examples
    --------
    >>> from kit.papers.household_leverage import default, states
    >>> round(kit.steady_state(default(states))["default_rate"], 6)
    0.0025
    """
    m = persistent_innovations(base).copy(f"{base.name}, with default")
    F = m.parameter(
        "defaults", 0.0025, "steady-state quarterly default rate", SHARE, "our target", tex="F"
    )
    recovery = m.parameter(
        "recovery", 0.7, "share of a house that lenders recover", SHARE, "our target", tex=r"\theta"
    )
    ltv, beta, Delta, s_b, s_h, s_m = m.symbols("ltv beta Delta s_b s_h s_m")
    chi = m.calibrated("chi", "shape of the house-quality distribution", "(0, inf)")
    cutoff = ltv * chi / (1 + chi)  # The default threshold over the best quality.
    m.target("default rate", cutoff**chi, F)
    m.guess_steady_state({chi: 4})
    loss = derived(m, "phi", "loss given default", 1 - recovery * chi / (1 + chi))
    K = derived(m, "K", "gain from borrowing", (1 - F) / (1 - F * (1 + chi) * loss))
    derived(m, "tau", "cost of lending", 1 / K - 1 / (1 + Delta))
    for twin in _twins(m):
        b, e, lam, D, mu = (m[name + twin] for name in ("b", "e", "lam", "D", "mu"))
        face = m.variable("face" + twin, "face value of debt", "log", tex="f" + twin)
        risk = m.variable("risk" + twin, "expected defaults", "log", tex=r"\hat{F}" + twin)
        inflation = E(m["pi"](+1)) if "pi" in m.variables and not twin else 0
        gain = K * (Delta / (1 + Delta) ** 2 * D + (K - 1) * s_m)
        later, kept = s_b + E(lam(+1) + e(+1)), beta * F * cutoff
        collateral = chi * loss * K * beta * F * ltv
        with m.block("Default" + twin):
            m.equation("expected defaults" + twin, risk, chi * (face - inflation - E(e(+1))))
            m.equation(
                "price of risky debt" + twin,
                b - face,
                gain + s_b + E(lam(+1)) - lam - inflation - loss * F / (1 - loss * F) * risk,
            )
        m = m.replace("demand for debt" + twin, (K - 1) * risk, (1 - F) * gain)
        m = m.replace("borrowing limit" + twin, mu, 0)
        housing = (
            (1 - beta + kept - collateral) * (s_b + s_h)
            + beta * later
            - kept * (later + (1 + 1 / chi) * risk)
        )
        m = m.replace(
            "demand for houses" + twin,
            e + lam,
            housing + collateral * (gain + later + (1 + 1 / chi) * risk),
        )
        if "pi" in m.variables:
            m = m.replace("asset market" + twin, m["a" + twin], b)
    surprise = m["pi"] if "pi" in m.variables else 0
    m.report(
        "default_rate", F * (1 + chi * (m["face"](-1) - surprise - m["e"])), "default rate", "rate"
    )
    return m.seal()
