"""The appendix's Section 2: a family hands out cash before it knows who will need it.

Each distribution of needs has a function of k = x / c_hat, cash on hand over the spending of an
unconstrained member whose taste shock is 1.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import integrate, optimize, stats

from kit import Model, solve_linear, steady_state
from kit.models.household_leverage import foundations, states


class Liquidity(NamedTuple):
    """What a family's cash achieves, before it knows which members will need it.

    Attributes
    ----------
    premium : float
        The liquidity premium: the expected Lagrange multiplier on a member's cash constraint,
        relative to the value of saving.
    spending : float
        Mean spending, over that of an unconstrained member.
    constrained : float
        The share of members who run out of cash.

    Examples
    --------
    >>> from kit.papers.household_leverage import liquidity
    >>> liquidity.pareto(2, 3).constrained
    0.125
    """

    premium: Any
    spending: Any
    constrained: Any


def pareto(k: Any, alpha: float) -> Liquidity:
    """Solve the liquidity block for Pareto taste shocks, with ``Pr(v > k) = k ** -alpha``.

    Parameters
    ----------
    k : float or ndarray
        Cash on hand over the spending of an unconstrained member with v = 1. At least 1.
    alpha : float
        The tail parameter, above 1. A lower one means more risk.

    Returns
    -------
    Liquidity
        The premium, spending and the share constrained.

    Examples
    --------
    >>> from kit.papers.household_leverage import liquidity
    >>> liquidity.pareto(2, 3)
    Liquidity(premium=0.0625, spending=1.375, constrained=0.125)
    """
    return Liquidity(k**-alpha / (alpha - 1), (alpha - k ** (1 - alpha)) / (alpha - 1), k**-alpha)


def lognormal(k: Any, sigma: float, mean: Any = 0.0) -> Liquidity:
    """Solve the liquidity block for lognormal taste shocks.

    Parameters
    ----------
    k : float
        Cash on hand over the spending of an unconstrained member.
    sigma : float
        The standard deviation of log tastes.
    mean : float, default 0
        Their mean.

    Returns
    -------
    Liquidity
        The premium, spending and the share constrained.

    Examples
    --------
    >>> from kit.papers.household_leverage import liquidity
    >>> print(liquidity.lognormal(1, 0.5).constrained)
    0.5
    """
    z, average = (np.log(k) - mean) / sigma, np.exp(mean + sigma**2 / 2)
    short = stats.norm.sf(z)
    return Liquidity(
        average * stats.norm.sf(z - sigma) / k - short,
        average * stats.norm.cdf(z - sigma) + k * short,
        short,
    )


def persistent(k: float, sigma: float, rho: float) -> Liquidity:
    """Solve the liquidity block when log tastes follow an AR(1) process.

    The family gives more to those who needed more, until the premiums are equal. That makes cash
    proportional to last quarter's taste to the power rho.

    Parameters
    ----------
    k : float
        Mean cash on hand over the spending of an unconstrained member.
    sigma : float
        The unconditional standard deviation of log tastes.
    rho : float
        Their persistence.

    Returns
    -------
    Liquidity
        The premium, spending and the share constrained.

    Examples
    --------
    >>> from kit.papers.household_leverage import liquidity
    >>> bool(liquidity.persistent(2, 0.5, 0.9).premium < liquidity.lognormal(2, 0.5).premium)
    True
    """
    scale = np.exp((rho * sigma) ** 2 / 2)
    premium, spending, short = lognormal(k / scale, sigma * np.sqrt(1 - rho**2))
    return Liquidity(premium, scale * spending, short)


def income(k: float, sigma: float) -> Liquidity:
    """Solve the liquidity block for income risk: each member may spend a lognormal income at once.

    Parameters
    ----------
    k : float
        Cash on hand over the spending of an unconstrained member.
    sigma : float
        The standard deviation of log income, whose mean is an unconstrained member's spending.

    Returns
    -------
    Liquidity
        The premium, spending and the share constrained.

    Examples
    --------
    >>> from kit.papers.household_leverage import liquidity
    >>> print(liquidity.income(0.5, 0.5).constrained.round(2))
    0.13
    """
    earnings, gap = stats.lognorm(sigma, scale=np.exp(-(sigma**2) / 2)), max(1 - k, 0)
    premium = integrate.quad(lambda v: (1 / (k + v) - 1) * earnings.pdf(v), 0, gap)[0]
    short = earnings.cdf(gap)
    earned = stats.norm.cdf(np.log(gap) / sigma - sigma / 2) if gap else 0.0
    return Liquidity(premium, k * short + earned + 1 - short, short)


def expense(k: float, alpha: float, largest: float) -> Liquidity:
    """Solve the liquidity block for expense shocks, with ``Pr(v < x) = (x / largest) ** alpha``.

    Parameters
    ----------
    k : float
        Cash on hand over the spending of an unconstrained member. It must exceed `largest`.
    alpha : float
        The shape of the distribution of bills.
    largest : float
        The largest bill, in the same unit as k.

    Returns
    -------
    Liquidity
        The premium, spending and the share constrained.

    Examples
    --------
    >>> from kit.papers.household_leverage import liquidity
    >>> liquidity.expense(2.5, 1, 2).constrained
    0.25
    """
    cutoff = min(max(k - 1, 0), largest)
    premium = integrate.quad(
        lambda v: (1 / (k - v) - 1) * alpha * v ** (alpha - 1) / largest**alpha, cutoff, largest
    )[0]
    free = (cutoff / largest) ** alpha
    return Liquidity(premium, free * (1 + alpha / (1 + alpha) * cutoff) + k * (1 - free), 1 - free)


def cash_for(assets: float, block: Any, lowest: float = 1.0) -> float:
    """Find the cash on hand at which liquid assets reach a target.

    Parameters
    ----------
    assets : float
        Liquid assets over a quarter's spending.
    block : callable
        A function of k that returns a `Liquidity`.
    lowest : float, default 1
        The smallest k to try.

    Returns
    -------
    float
        That k.

    Examples
    --------
    >>> from kit.papers.household_leverage import liquidity
    >>> round(liquidity.cash_for(2.9, lambda k: liquidity.pareto(k, 3)), 2)
    5.79
    """
    return float(optimize.brentq(lambda k: k / block(k).spending - 1 - assets, lowest, 1e4))


@cache
def _windfall_model() -> Model:
    """The liquidity block alone, at a constant interest rate, given a one-quarter gift."""
    m = foundations("a windfall", {"b": (0, 0)})
    for name in ("c", "c_hat", "x", "D", "lam", "a"):
        m.variable(name, states.variables[name].meaning, "log")
    m.equations |= {
        name: entry for name, entry in states.equations.items() if entry.block == "Liquidity"
    }
    A, R, x, a = m.symbols("A R x a")
    m.equation("cash in hand", (1 + A) * x, R * A * a(-1) + m.shock("gift", 0, "gift"))
    return m.seal()


def table(**parameters: Any) -> pd.Series:
    """Compute one column of the appendix's Table 1.

    Parameters
    ----------
    **parameters
        Values that replace the model's own, by name.

    Returns
    -------
    Series
        The share constrained, the rate of time preference and the marginal propensity to consume.

    Examples
    --------
    >>> from kit.papers.household_leverage import liquidity
    >>> liquidity.table(alpha=2).round(2).tolist()
    [1.9, 0.1, 0.09]
    """
    steady = steady_state(states, **parameters)
    model = _windfall_model()
    solution = solve_linear(
        model, **{name: value for name, value in steady.changes.items() if name in model.parameters}
    )
    return pd.Series(
        {
            "share constrained, %": 100 * pareto(steady["k"], steady["alpha"]).constrained,
            "time preference, a year": 4 * (1 / steady["beta"] - 1),
            "marginal propensity to consume": solution.impact.loc["c", "gift"],
        }
    )
