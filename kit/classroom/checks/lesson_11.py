from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, gammainc

from kit.classroom.checking import (
    UNCHANGED,
    equation_solved_for,
    expect_function,
    expect_model,
    expect_value,
)
from kit.papers.asset_purchases import long_run, model, solve


def exercise_1(answer: Any) -> None:
    defaults = long_run(solve())["default"]
    crash = defaults > 0.5
    expect_value(
        answer,
        100 * (defaults @ crash) / defaults.sum(),
        "Sum the default rates of the crash years, and of all years.",
        {"That is the share of years, not of defaults.": 100 * crash.mean()},
    )


def exercise_2(answer: Any) -> None:
    def below(omega: float, mean: float, sigma: float) -> float:
        return gammainc((mean / sigma) ** 2, omega * mean / sigma**2)

    expect_function(
        answer,
        below,
        lambda random: tuple(random.uniform([0.7, 0.9, 0.1], [0.9, 1, 0.2])),
        "Solve the two formulas for the shape and the scale, and pass the scale by name.",
        {"That is the share who repay.": lambda *given: 1 - below(*given)},
    )


def exercise_3(answer: Any) -> None:
    def draw(random: np.random.Generator) -> tuple[Any]:
        middle = random.uniform(0.5, 0.6)
        return (lambda price: 0.2 + 0.7 * expit(20 * (price - middle)),)

    def crossing(low: float, high: float) -> Any:
        return lambda response: brentq(lambda price: response(price) - price, low, high)

    expect_function(
        answer,
        crossing(0.75, 1),
        draw,
        "Apply `response` again and again, from the top.",
        {
            "That is the crash. Start from the highest price.": crossing(0, 0.35),
            "That crossing is the unstable one.": crossing(0.35, 0.75),
        },
        tolerance=1e-3,
    )


def exercise_4(answer: Any) -> None:
    ZR, ZA, delta = model.symbols("ZR ZA delta")
    expect_model(
        answer,
        model.replace("prepayment", ZR, delta * ZA / 20),
        equation_solved_for("prepayment", ZR),
        "The right side should not contain the price.",
        {
            UNCHANGED: model,
            "Only bonds that survive can be prepaid.": model.replace("prepayment", ZR, 0.05),
        },
    )
