"""The stable solution of  A E[x(t+1)] + B x(t) + C x(t-1) = 0,  by the QZ decomposition."""

import numpy as np
from scipy import linalg

from kit.errors import BlanchardKahnError, IndeterminacyError, NoStableSolutionError
from kit.language.codegen import Array

# A unit root counts as stable: its impulse responses exist, though its moments do not.
UNIT_CIRCLE = 1 + 1e-6
_DEPENDENT = (
    "The linearised equations do not determine every variable: one of them repeats "
    "the others, or a variable drops out at these parameter values."
)


def solve_qz(A: Array, B: Array, C: Array) -> tuple[Array, Array]:
    """Return P and N, where x(t) = P x(t-1) + N u(t) when a surprise u(t) joins the equations.

    Rows and columns should be of order one, since ranks are judged against that.
    """
    states, forward = np.flatnonzero(C.any(axis=0)), np.flatnonzero(A.any(axis=0))
    expected = np.zeros_like(A)  # E[x(t+1)] = expected @ x(t), for the rows that matter
    if len(states) + len(forward):
        left, right = _first_order_form(A, B, C, states, forward)
        expected[np.ix_(forward, states)] = _stable_manifold(left, right, len(states))
    try:
        N = -np.linalg.inv(A @ expected + B)
    except np.linalg.LinAlgError:
        raise BlanchardKahnError(_DEPENDENT) from None
    return N @ C, N


def _first_order_form(
    A: Array, B: Array, C: Array, states: np.ndarray, forward: np.ndarray
) -> tuple[Array, Array]:
    """left w(t+1) = right w(t), where w(t) = (yesterday's states, today's forward variables)."""
    n, s = len(A), len(states)
    left, right = np.zeros((2, s + n, s + n))
    left[:s, :s], left[s:, s:] = np.eye(s), A
    right[np.arange(s), s + states] = 1
    right[s:, :s], right[s:, s:] = -C[:, states], -B

    # Variables with no lead are eliminated first, which makes the QZ several times smaller.
    kept = np.concatenate([np.arange(s), s + forward])
    others = np.delete(right, kept, axis=1)
    basis, triangle = np.linalg.qr(others, mode="complete")
    if (np.abs(np.diag(triangle)) <= 1e-13 * np.abs(others).max(axis=0)).any():
        raise BlanchardKahnError(_DEPENDENT)
    free_of_others = basis[:, others.shape[1] :].T
    return free_of_others @ left[:, kept], free_of_others @ right[:, kept]


def _is_stable(numerator: np.ndarray, denominator: np.ndarray) -> np.ndarray:
    return np.asarray(np.abs(numerator) < UNIT_CIRCLE * np.abs(denominator))


def _stable_manifold(left: Array, right: Array, states: int) -> Array:
    """The forward variables, as a function of the states, that keep explosive roots silent."""
    try:
        _, _, numerator, denominator, _, Z = linalg.ordqz(right, left, sort=_is_stable)
    except ValueError:
        raise BlanchardKahnError(_DEPENDENT) from None
    if (np.abs(numerator) + np.abs(denominator) < 1e-11).any():
        raise BlanchardKahnError(_DEPENDENT)
    explosive, forward = int((~_is_stable(numerator, denominator)).sum()), len(left) - states
    count = f"explosive roots: {explosive}; forward-looking variables: {forward}"
    if explosive < forward:
        raise IndeterminacyError(
            f"The Blanchard-Kahn condition fails ({count}), so there are many stable solutions."
        )
    if explosive > forward:
        raise NoStableSolutionError(
            f"The Blanchard-Kahn condition fails ({count}), so every solution explodes."
        )
    if states and np.linalg.svd(Z[:states, :states], compute_uv=False)[-1] < 1e-10:
        raise NoStableSolutionError(
            f"The roots add up ({count}) but the Blanchard-Kahn rank condition fails: "
            "a state explodes that no forward-looking variable can offset."
        )
    return np.linalg.solve(Z[:states, :states].T, Z[states:, :states].T).T
