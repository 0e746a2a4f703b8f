from typing import Any

import numpy as np
from sympy import exp

from kit.classroom.checking import (
    UNCHANGED,
    equation_solved_for,
    expect_function,
    expect_model,
    expect_value,
)
from kit.papers.asset_purchases import crisis_paths, model


def exercise_1(answer: Any) -> None:
    def support(node: int) -> float:
        policies = ("purchases, and a promise of more", "no purchases")
        helped, alone = (
            crisis_paths(policy, node=node, levels=True)["qH"][0] for policy in policies
        )
        return 100 * (helped / alone - 1)

    deeper = support(0)
    expect_value(
        answer,
        deeper,
        "Divide one level by the other, in year 0.",
        {
            "That is the lesson's crisis. Pass `node=0`.": support(1),
            "The base is the price with no purchases.": deeper / (1 + deeper / 100),
        },
    )


def exercise_2(answer: Any) -> None:
    expect_function(
        answer,
        lambda delta, defaults, prepaid: -1 / np.log2(delta - delta * defaults - prepaid),
        lambda random: tuple(random.uniform([0.9, 0.01, 0.05], [0.99, 0.1, 0.2])),
        "Find the share left after one year, and ask what power of it is a half.",
        {
            "Prepayment is missing, and it matters most.": lambda delta, defaults, _: (
                -1 / np.log2(delta - delta * defaults)
            )
        },
    )


def exercise_3(answer: Any) -> None:
    expect_function(
        answer,
        lambda effect, placebos: (placebos**2 >= effect**2).mean(),
        lambda random: (random.normal(), random.normal(size=40)),
        "Compare absolute values.",
        {
            "A placebo of the other sign counts too.": lambda effect, placebos: (
                placebos >= abs(effect)
            ).mean()
        },
    )


def exercise_4(answer: Any) -> None:
    X, ZA, lsap, X_max, x_bar, gamma_x = model.symbols("X ZA lsap X_max x_bar gamma_x")

    def rule(signal: Any) -> Any:
        return model.replace(
            "purchase rule", X, lsap * X_max / (1 + exp(-x_bar - gamma_x * signal))
        )

    expect_model(
        answer,
        rule(1 - ZA),
        equation_solved_for("purchase rule", X),
        "Keep the switch and the ceiling, and change only the signal.",
        {UNCHANGED: model, "That responds to the share who repay.": rule(ZA)},
    )
