"""The arrays that time iteration improves, and that a solution keeps."""

from dataclasses import dataclass

import numpy as np

from kit.language.codegen import Array

# The last two columns of `Iterate.results`: the slack in a regime's `where` inequality, which must
# be positive for it to be selected, and the sunspot's probability. A mesh keeps a position there.
TEST, SUNSPOT = -2, -1


@dataclass(eq=False)
class Iterate:
    expectations: Array  # By (node, integrand).
    policy: Array  # By (regime, node, unknown).
    results: (
        Array  # By (regime, node): the integrands, the regime's test, the sunspot's probability.
    )
    iterations: int = 0
    change: float = np.inf
    unsolved: int = 0
    flipping: int = 0
