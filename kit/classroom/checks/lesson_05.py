from typing import Any

import numpy as np
from scipy.special import softmax
from scipy.stats import norm

from kit.classroom.checking import expect_function, expect_value
from kit.papers.capital_buffer import filter_history, gain, solve


def exercise_1(answer: Any) -> None:
    runs = filter_history("panic").histories["x"]
    expect_value(
        answer,
        runs.to_numpy().sum() / runs.shape[1],
        "Count within each history, then average across them.",
        {"That is the share of quarters, not their number.": runs.to_numpy().mean()},
    )


def exercise_2(answer: Any) -> None:
    expect_function(
        answer,
        lambda log_weights: 1 / (softmax(log_weights) ** 2).sum(),
        lambda random: (random.normal(-2000, 2, 50),),
        "Normalise the weights, and take one over the sum of their squares.",
        {"Every weight rounded to zero. Subtract the largest log weight first.": lambda _: np.nan},
    )


def exercise_3(answer: Any) -> None:
    def log_ratio(shock: float, mean: float, deviation: float) -> float:
        return norm.logpdf(shock) - norm.logpdf(shock, mean, deviation)

    expect_function(
        answer,
        log_ratio,
        lambda random: (*random.normal(size=2), random.uniform(0.1, 0.8)),
        "Take the log of the model's density over the density that you drew from.",
        {
            "The two densities have different constants: the deviation is missing.": (
                lambda shock, mean, deviation: log_ratio(shock, mean, deviation) - np.log(deviation)
            )
        },
    )


def exercise_4(answer: Any) -> None:
    actual = filter_history("panic").histories

    def mean_gain(*economy: str) -> float:
        return gain(actual, actual.replay(solve(*economy))).mean()

    expect_value(
        answer,
        mean_gain("lower", "panic"),
        "Pass the other economy to `actual.replay`, and both sets of histories to `gain`.",
        {"That changes the reading as well as the policy.": mean_gain("lower", "stated")},
    )
