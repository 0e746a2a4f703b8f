from typing import Any

import numpy as np

from kit.classroom.checking import UNCHANGED, expect_function, expect_model, expect_value
from kit.papers.household_leverage import nation, smoothed, states
from kit.solvers.linear import solve_linear


def exercise_1(answer: Any) -> None:
    credit = smoothed("state").history("AZ", only=["eps_m"])["n"]
    expect_value(
        answer,
        credit["2010Q1"] - credit["2007Q1"],
        "Take the `credit` column at the two dates.",
        {"That is the level in 2010. Subtract the level in 2007.": credit["2010Q1"]},
    )


def exercise_2(answer: Any) -> None:
    def shares(responses: Any, horizon: int) -> Any:
        return (
            100
            * np.diag(responses[:horizon].T @ responses[:horizon])
            / np.sum(responses[:horizon] ** 2)
        )

    expect_function(
        answer,
        shares,
        lambda random: (random.normal(size=(12, 3)), random.integers(2, 9)),
        "Shocks are independent, so their squared responses add up.",
        {
            "That counts one quarter too many.": lambda responses, horizon: shares(
                responses, horizon + 1
            )
        },
    )


def exercise_3(answer: Any) -> None:
    def trough(omega: float) -> float:
        return solve_linear(states, omega=omega).impulse_response({"eps_m": -1}, 40)["n"].min()

    expect_value(
        answer,
        trough(0.3),
        "The share of local goods is `omega`.",
        {"That is the usual share of local goods.": trough(0.7)},
    )


def exercise_4(answer: Any) -> None:
    i_star, i_f, alpha_pi, pi = nation.symbols("i_star i_f alpha_pi pi")
    expect_model(
        answer,
        nation.replace("Taylor rule", i_star, i_f + alpha_pi * pi),
        lambda model: solve_linear(model).impulse_response({"eps_m": -1, "eps_p": 0.001})[
            ["n", "i"]
        ],
        "The new rule has two terms, and no smoothing.",
        {
            UNCHANGED: nation,
            "The natural rate is missing.": nation.replace("Taylor rule", i_star, alpha_pi * pi),
        },
    )
