from typing import Any

import numpy as np
from scipy.integrate import quad

from kit.classroom.checking import (
    UNCHANGED,
    equation_solved_for,
    expect_function,
    expect_model,
    expect_value,
)
from kit.papers.fiscal_multipliers import model, multiplier, solve


def exercise_1(answer: Any) -> None:
    crisis, start = {"crisis": [1] * 8}, {"lev": 0.685}
    expect_value(
        answer,
        multiplier(solve(), "injections", crisis, start),
        "Give the crisis as eight ones, and the leverage as the start.",
        {
            "That starts from the stochastic steady state. Pass the inherited leverage too.": multiplier(
                solve(), "injections", crisis
            ),
            "That is in normal times.": multiplier(solve(), "injections", {}, start),
        },
    )


def exercise_2(answer: Any) -> None:
    def payoff(u: float, h: float, loss: float) -> float:
        return (quad(lambda v: (1 - loss) * v / u, 1 - h, u)[0] + 1 + h - u) / (2 * h)

    expect_function(
        answer,
        payoff,
        lambda random: tuple(random.uniform([0.93, 0.08, 0.1], [1.05, 0.2, 0.3])),
        "Survivors pay 1. A failed bank pays what is left of its assets, over its deposits.",
        {
            "Liquidation loses part of the assets.": lambda u, h, loss: payoff(u, h, 0),
            "Failed banks still pay something.": lambda u, h, loss: payoff(u, h, 1),
        },
    )


def exercise_3(answer: Any) -> None:
    def value(
        covered: float, deposits: float, probabilities: Any, discounts: Any, payoffs: Any
    ) -> float:
        return (
            covered * deposits * (probabilities @ discounts - probabilities @ (discounts * payoffs))
        )

    expect_function(
        answer,
        value,
        lambda random: (
            *random.random(2),
            random.dirichlet(np.ones(4)),
            *random.uniform(0.7, 1, (2, 4)),
        ),
        "In each state the government pays the shortfall. Discount that state by state.",
        {
            "Discount inside the expectation: losses come when a dollar is worth most.": (
                lambda c, d, p, m, z: value(c, d, p, np.full(4, p @ m), z)
            )
        },
    )


def exercise_4(answer: Any) -> None:
    T, crisis = model.symbols("T crisis")
    usual = T - model.equations["tax rule"].residual
    expect_model(
        answer,
        model.replace("tax rule", T, usual - crisis * usual),
        equation_solved_for("tax rule", T),
        "Multiply the old rule by something that is 1 normally and 0 in a crisis.",
        {
            UNCHANGED: model,
            "That taxes only in a crisis.": model.replace("tax rule", T, crisis * usual),
        },
    )
