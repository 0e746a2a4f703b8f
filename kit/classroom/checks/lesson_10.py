from typing import Any

import numpy as np

from kit.classroom.checking import expect_function, expect_value
from kit.filters.kalman import KalmanFilter
from kit.papers.household_leverage import durations, nation, national_data
from kit.solvers.linear import solve_linear


def exercise_1(answer: Any) -> None:
    def evidence(expected: Any) -> float:
        fit = KalmanFilter(national_data(), durations=expected).log_likelihood
        return fit(solve_linear(nation)) - fit(solve_linear(nation, theta_p=0.9))

    expect_value(
        answer,
        evidence(durations()),
        "Use one filter on two solutions.",
        {"That ignores the lower bound. Pass the durations.": evidence(None)},
    )


def exercise_2(answer: Any) -> None:
    def draw(random: np.random.Generator) -> tuple[Any, ...]:
        root = random.normal(size=(3, 5))
        return random.normal(size=3), root @ root.T, random.integers(3), random.normal()

    expect_function(
        answer,
        lambda mean, P, row, seen: mean + P[row] * (seen - mean[row]) / P[row, row],
        draw,
        "Each entry moves by its regression coefficient on the observed one, times the surprise.",
        {
            "Divide by the variance of what you observe.": lambda mean, P, row, seen: (
                mean + P[row] * (seen - mean[row])
            )
        },
    )


def exercise_3(answer: Any) -> None:
    def probability(current: float, proposed: float, log_density: Any, power: float = 1) -> float:
        heights = [log_density(x) + power * np.log(x) for x in (current, proposed)]
        return np.exp(min(heights[1] - heights[0], 0))

    expect_function(
        answer,
        probability,
        lambda random: (*random.uniform(0.5, 3, 2), lambda x: -2 * x),
        "The density of log x is the density of x, times x. And a probability is at most 1.",
        {
            "That would be right for steps in the parameter. The Jacobian is missing.": lambda a, b, f: (
                probability(a, b, f, power=0)
            )
        },
    )


def exercise_4(answer: Any) -> None:
    def r_hat(chains: Any, ddof: int = 1) -> float:
        ratio = np.var(chains.mean(axis=1), ddof=ddof) / np.var(chains, axis=1, ddof=ddof).mean()
        return np.sqrt(1 - 1 / chains.shape[1] + ratio)

    expect_function(
        answer,
        r_hat,
        lambda random: (random.normal(size=(4, 30)) + random.normal(size=(4, 1)),),
        "Variances within a chain run along axis 1.",
        {"Use ddof=1 in both variances.": lambda chains: r_hat(chains, 0)},
    )
