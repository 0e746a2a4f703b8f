"""Decision rules when everyone expects a bound to bind for a given number of quarters."""

import numpy as np

from kit.errors import BlanchardKahnError, ModelError
from kit.language.codegen import Array
from kit.solvers.linear import LinearSolution


def rules_by_duration(solution: LinearSolution, longest: int) -> tuple[Array, Array, Array]:
    """J, P and Q in  x(t) = J + P x(t-1) + Q e(t),  for durations 0 to `longest`.

    Each is one step back in time from the last, with the constraint's row replaced by its bound.
    """
    J: list[Array] = [np.zeros(len(solution.state_space.P))]
    P, Q = [solution.state_space.P], [solution.state_space.Q]
    if longest:
        model, expansion = solution.model, solution.expansion
        if len(model.constraints) != 1:
            raise ModelError(
                f"Durations need one constraint, and {model.name!r} has {len(model.constraints)}."
            )
        if model.constraints[0].binds_in_steady_state is not False:
            raise ModelError(
                f"Durations are spells in which a constraint binds, so {model.constraints[0].name!r} "
                "must be slack in the steady state."
            )
        states = np.flatnonzero(expansion.lag.any(axis=0))
        A, B = expansion.lead.copy(), expansion.today.copy()
        given = np.column_stack([J[0], expansion.lag[:, states], expansion.shock])
        row = list(model.equations).index(model.constraints[0].name)
        A[row], B[row], given[row] = 0, 0, 0
        # The margin is zero.
        B[row, -1], given[row, 0] = np.array([1, expansion.steady_state[-1]]) / expansion.scales[-1]
    for _ in range(longest):
        right = given.copy()
        right[:, 0] += A @ J[-1]
        try:
            rule = -np.linalg.solve(A @ P[-1] + B, right)
        except np.linalg.LinAlgError:
            raise BlanchardKahnError(f"A spell of {len(J)} quarters has no unique path.") from None
        J.append(rule[:, 0])
        P.append(np.zeros_like(P[0]))
        P[-1][:, states] = rule[:, 1 : 1 + len(states)]
        Q.append(rule[:, 1 + len(states) :])
    return np.array(J), np.array(P), np.array(Q)
