"""Functions that a model may use and Numba lacks."""

import math

from kit.solvers.jit import helper


@helper
def gammainc(k: float, x: float) -> float:
    """The gamma distribution function, by its power series, whose terms are all positive."""
    if x > k + 12 * math.sqrt(k) + 30:
        return 1.0
    term = total = 1.0
    n = k
    while term > 1e-16 * total:
        n += 1
        term *= x / n
        total += term
    return min(total * math.exp(k * math.log(x) - x - math.lgamma(k + 1)), 1.0) if x > 0 else 0.0
