"""Why a model fails the Blanchard-Kahn condition, in terms of its own variables."""

import numpy as np
from scipy import linalg

from kit.errors import BlanchardKahnError, IndeterminacyError, NoStableSolutionError
from kit.language.derivatives import Expansion
from kit.language.model import Model
from kit.language.symbols import E, timed_symbols
from kit.solvers.qz import UNIT_CIRCLE


def likely_cause(error: BlanchardKahnError, model: Model, expansion: Expansion) -> str:
    """A sentence or two on where to look."""
    if isinstance(error, IndeterminacyError):
        root = _nearest_root(model, expansion, stable=True)
        return _dated_ahead(model, expansion) or f"{root} {_too_few_anchors(model)}".lstrip()
    if isinstance(error, NoStableSolutionError):
        return (
            f"{_nearest_root(model, expansion, stable=False)} Check that something pulls each "
            "stock back, and that no forward-looking variable is dated as a stock."
        ).lstrip()
    return _dated_ahead(model, expansion) or _dependence(model, expansion)


def _dated_ahead(model: Model, expansion: Expansion) -> str:
    """The textbooks' k(+1) = ... makes capital a forward-looking variable."""
    lagged = {
        name for name, column in zip(model.variables, expansion.lag.T, strict=False) if column.any()
    }
    for entry in model.equations.values():
        outside = (
            side.replace(E, lambda _: model[next(iter(model.variables))]) for side in entry.sides
        )
        for symbol in sorted(set().union(*map(timed_symbols, outside)), key=str):
            if symbol.shift == 1 and symbol.base not in lagged:
                name = symbol.base
                return (
                    f"In {entry.name!r}, {symbol} stands outside E(...), so {name} counts as "
                    f"forward-looking. If {name} is a stock, it is dated by the period in which it is "
                    f"chosen: write {name} for {symbol}, and {name}(-1) for {name}, everywhere."
                )
    return ""


def _too_few_anchors(model: Model) -> str:
    """The Taylor principle is named only to a model that speaks of monetary policy."""
    words = " ".join([*model.equations, *(v.meaning for v in model.variables.values())]).lower()
    if "inflation" in words and any(
        w in words for w in ("policy", "taylor", "nominal", "phillips")
    ):
        return "Check that the policy rate moves more than one for one with inflation."
    return (
        "Either expectations are self-fulfilling at these parameters, or a stock is dated as if it "
        "were forward-looking: it takes the date of the period in which it is chosen."
    )


def _nearest_root(model: Model, expansion: Expansion, stable: bool) -> str:
    """The root that is nearest to crossing the unit circle, and the variables that it moves."""
    A, B, C = (matrix * expansion.scales for matrix in expansion[:3])
    zero, eye = np.zeros_like(A), np.eye(len(A))
    with np.errstate(all="ignore"):
        roots, vectors = linalg.eig(
            np.block([[zero, eye], [-C, -B]]), np.block([[eye, zero], [zero, A]])
        )
        moduli = np.abs(roots)
        distances = np.where((moduli < UNIT_CIRCLE) == stable, np.abs(np.log(moduli)), np.inf)
    k = np.nan_to_num(distances, nan=np.inf).argmin()
    if not distances[k] < 10:
        return ""
    candidates = (A if stable else C).any(axis=0)
    moved = _largest(list(model.variables), candidates * np.abs(vectors[: len(A), k]))
    kind = "largest stable" if stable else "smallest explosive"
    return f"The {kind} root, {moduli[k]:.4g}, moves {moved}." if moved else ""


def _dependence(model: Model, expansion: Expansion) -> str:
    """At a number that is no root, the system is singular only if its equations are dependent."""
    lead, today, lag = expansion[:3]
    left, sizes, right = np.linalg.svd((0.7309 * lead + today + lag / 0.7309) * expansion.scales)
    if sizes[-1] > 1e-9 * sizes[0]:
        return "Check the dates of the variables."
    equations = _largest([repr(name) for name in (*model.equations, *model.reports)], left[:, -1])
    return f"Look at {equations}, and at {_largest(list(model.variables), right[-1])}."


def _largest(names: list[str], weights: np.ndarray) -> str:
    weights = np.abs(weights[: len(names)])
    return ", ".join(
        names[k] for k in np.argsort(-weights)[:3] if weights[k] > 0.01 * weights.max()
    )
