"""The appendix's Section 2: a family hands out cash before it knows who will need it.

Each function takes cash over the spending of an unconstrained member, k = x / c_hat, and
returns the premium on liquidity, spending over c_hat, and the share who run out.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import integrate, optimize, stats

from kit.language.model import Model
from kit.language.steady_state import steady_state
from kit.models.household_leverage import _foundations, states
from kit.solvers.linear import solve_linear


class Liquidity(NamedTuple):
    premium: Any
    spending: Any
    constrained: Any


def pareto(k: Any, alpha: float) -> Liquidity:
    """Tastes of at least 1, with P(v > k) = k ** -alpha. Needs k >= 1."""
    return Liquidity(k**-alpha / (alpha - 1), (alpha - k ** (1 - alpha)) / (alpha - 1), k**-alpha)


def lognormal(k: Any, sigma: float, mean: Any = 0.0) -> Liquidity:
    """Log tastes that are normal."""
    z, average = (np.log(k) - mean) / sigma, np.exp(mean + sigma**2 / 2)
    short = stats.norm.sf(z)
    return Liquidity(
        average * stats.norm.sf(z - sigma) / k - short,
        average * stats.norm.cdf(z - sigma) + k * short,
        short,
    )


def persistent(k: float, sigma: float, rho: float) -> Liquidity:
    """AR(1) log tastes. The family gives more to those who needed more, until premiums are equal.

    That makes cash proportional to last quarter's taste to the power rho; k is its average.
    """
    scale = np.exp((rho * sigma) ** 2 / 2)
    premium, spending, short = lognormal(k / scale, sigma * np.sqrt(1 - rho**2))
    return Liquidity(premium, scale * spending, short)


def income(k: float, sigma: float) -> Liquidity:
    """Each member also earns a lognormal income, whose mean is c_hat, and may spend it at once."""
    earnings, gap = stats.lognorm(sigma, scale=np.exp(-(sigma**2) / 2)), max(1 - k, 0)
    premium = integrate.quad(lambda v: (1 / (k + v) - 1) * earnings.pdf(v), 0, gap)[0]
    short = earnings.cdf(gap)
    earned = stats.norm.cdf(np.log(gap) / sigma - sigma / 2) if gap else 0.0
    return Liquidity(premium, k * short + earned + 1 - short, short)


def expense(k: float, alpha: float, largest: float) -> Liquidity:
    """Bills of up to `largest` times c_hat, with P(v < x) = (x / largest) ** alpha. Needs k > largest."""
    cutoff = min(max(k - 1, 0), largest)
    premium = integrate.quad(
        lambda v: (1 / (k - v) - 1) * alpha * v ** (alpha - 1) / largest**alpha, cutoff, largest
    )[0]
    free = (cutoff / largest) ** alpha
    return Liquidity(premium, free * (1 + alpha / (1 + alpha) * cutoff) + k * (1 - free), 1 - free)


def cash_for(assets: float, block: Any, lowest: float = 1.0) -> float:
    """The k at which liquid assets are this multiple of spending, for `block`, a function of k."""
    return float(optimize.brentq(lambda k: k / block(k).spending - 1 - assets, lowest, 1e4))


@cache
def _windfall_model() -> Model:
    """The liquidity block alone, at a constant interest rate, given a one-quarter gift."""
    m = _foundations("a windfall", {"b": (0, 0)})
    for name in ("c", "c_hat", "x", "D", "lam", "a"):
        m.variable(name, states.variables[name].meaning, "log")
    m.equations |= {
        name: entry for name, entry in states.equations.items() if entry.block == "Liquidity"
    }
    A, R, x, a = m.symbols("A R x a")
    m.equation("cash in hand", (1 + A) * x, R * A * a(-1) + m.shock("gift", 0, "gift"))
    return m.seal()


def table(**parameters: Any) -> pd.Series:
    """One column of the appendix's Table 1."""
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
