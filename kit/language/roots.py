"""Searching for a steady state, in ways that do not depend on the model's units."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.linalg import norm

from kit.language.codegen import Array
from kit.language.guesses import balanced_in_logs, substituted
from kit.language.scaling import equilibrate
from kit.language.static import ROUNDING, TOLERANCE, Conditions


def roots(conditions: Conditions) -> Iterator[tuple[Array, Array]]:
    """Where each way of searching ends, with its relative residuals. The likeliest come first."""
    system, given = conditions.system, conditions.given
    guess = system.guess(given)
    residuals, sizes = conditions.terms(guess)
    if np.isfinite(sizes).all() and (np.abs(residuals) <= 0.1 * ROUNDING * sizes).all():
        # A formula can leave 1e-17 where it means zero, and per cent of that is nonsense.
        tiny = guess[system.positive].min(initial=np.inf) < 1e-6 * max(np.abs(guess).max(), 1)
        yield _judged(conditions, guess) if tiny else (guess, 0 * residuals)
    filled = substituted(conditions, guess)
    yield _newton(conditions, filled)
    if not np.array_equal(filled, guess, equal_nan=True):
        yield _newton(conditions, guess)
    yield _newton(conditions, balanced_in_logs(conditions, filled))
    # A level such as consumption starts at zero, where its marginal utility is undefined.
    ones = np.where(system.guessed, guess, 1.0)
    if not np.array_equal(ones, guess, equal_nan=True):
        yield _newton(conditions, balanced_in_logs(conditions, substituted(conditions, ones)))
    defaults = np.array([parameter.value for parameter in system.model.parameters.values()])
    if (defaults != given).any():
        yield from _walked(conditions, defaults)


def is_root(misses: Array) -> bool:
    return bool((np.abs(misses) <= TOLERANCE).all())


def _walked(conditions: Conditions, defaults: Array) -> Iterator[tuple[Array, Array]]:
    """Guesses suit the default parameters best, so move from those in small steps."""
    for point, misses in roots(replace(conditions, given=defaults)):
        if is_root(misses):
            for parameters in np.linspace(defaults, conditions.given, 25)[1:]:
                point, misses = _newton(replace(conditions, given=parameters), point)
            yield point, misses
            return


def _newton(conditions: Conditions, point: Array) -> tuple[Array, Array]:
    """Damped Newton steps, in scaled equations and unknowns."""
    system = conditions.system
    rows, columns = system.searched, system.sought
    residuals, distance = conditions.residuals(point)[rows], np.inf
    for _ in range(100):
        if not (np.isfinite(residuals).all() and residuals.any()):
            distance = 0.0
            break
        jacobian, magnitudes = (m[rows][:, columns] for m in conditions.derivatives(point))
        if distance > 0.01:  # After a short step, the last scales still serve.
            scales = equilibrate(magnitudes, (system.positive * np.abs(point))[columns])[1]
            sizes, scales = equilibrate(magnitudes, np.maximum(scales, np.abs(point[columns])))
        scaled = np.nan_to_num(jacobian * scales / sizes[:, None])
        step = _step(scaled, np.nan_to_num(residuals / sizes), system.inertia[columns])
        distance = np.abs(step).max() / np.abs(point[columns] / scales).max(initial=1e-300)
        trial = point.copy()
        for values in _trials(point[columns] / scales, step, 1 if distance < ROUNDING else 20):
            trial[columns] = values * scales
            after = conditions.residuals(trial)[rows]
            if norm(after / sizes) < norm(residuals / sizes):
                point, residuals = trial, after
                break
        if point is not trial or (np.abs(step * scales) <= 1e-9 * np.abs(point[columns])).all():
            break
    point, misses = _judged(conditions, system.with_reports(point, conditions.given))
    # Residuals also shrink on the way to infinity. There the next step is still a long one.
    return point, misses if distance < 1e-6 or not is_root(misses) else misses + np.inf


def _step(jacobian: Array, residuals: Array, inertia: Array) -> Array:
    """Newton's step. If a unit root leaves many, the one that moves the given states least."""
    step, _, rank, _ = np.linalg.lstsq(jacobian, -residuals, rcond=1e-13)
    if rank < len(step) and inertia.any():
        free = np.linalg.svd(jacobian)[2][rank:].T
        moving = inertia[:, None] * np.where(np.abs(free) > 1e-9, free, 0)
        step -= free @ np.linalg.lstsq(moving, inertia * step)[0]
    return step


def _trials(point: Array, step: Array, halvings: int) -> Iterator[Array]:
    """The whole step, first with exact zeros where it leaves only rounding error; then less."""
    vanishing = np.abs(point + step) < 1e-10 * np.abs(step).max()
    if vanishing.any():
        yield np.where(vanishing, 0.0, point + step)
    for length in 0.5 ** np.arange(halvings):
        yield point + length * step


def _judged(conditions: Conditions, point: Array) -> tuple[Array, Array]:
    """The point, with zero for each value that is only rounding error, and its residuals.

    A tiny value is rounding error if every equation holds as well without it.
    """
    jacobian, magnitudes = conditions.derivatives(point)

    def misses(values: Array) -> Array:
        # A term such as log(x / target) is zero at the root, and has the size of its slope.
        residuals, sizes = conditions.terms(values)
        sizes = sizes + np.abs(jacobian) @ np.abs(values)
        if not (np.abs(residuals) <= 0.1 * ROUNDING * sizes).all():  # Look inside the brackets.
            sizes = conditions.parts(values).sum(axis=1) + np.abs(jacobian) @ np.abs(values)
        return np.where(residuals == 0, 0.0, residuals / sizes)

    before = misses(point)
    if not np.isfinite(point).all():
        return point, before
    relative = np.abs(point) / equilibrate(magnitudes)[1]
    zeroed = (relative < 1e-9 * relative.max()) & (point != 0)
    while zeroed.any():
        after = misses(np.where(zeroed, 0.0, point))
        worse = ~(np.abs(after) <= np.maximum(ROUNDING, np.abs(before)))
        missed = np.abs(jacobian[worse] * point) * zeroed
        if not worse.any():
            return np.where(zeroed, 0.0, point), after
        if not missed.any():
            break
        zeroed[missed.argmax(axis=1)[missed.any(axis=1)]] = False
    return point, before
