from typing import Any

import numpy as np

from kit.classroom.checking import (
    UNCHANGED,
    equation_solved_for,
    expect_function,
    expect_model,
    expect_value,
)
from kit.papers.capital_buffer import long_run, model, solve


def exercise_1(answer: Any) -> None:
    run = long_run(solve())["x"].to_numpy()
    expect_value(
        answer,
        100 * (run[1:] @ run[:-1]) / run[:-1].sum(),
        "Keep the quarters whose previous quarter had a run, and average `x` over those.",
        {"That is the probability in any quarter, not after a run.": 100 * run.mean()},
    )


def exercise_2(answer: Any) -> None:
    expect_function(
        answer,
        lambda deposits, payoff, loss, p: max(
            deposits >= payoff, p * (deposits >= (1 - loss) * payoff)
        ),
        lambda random: (
            random.uniform(0.6, 1.2),
            *random.uniform([0.95, 0.1, 0.05], [1, 0.3, 0.5]),
        ),
        "Compare deposits with the payoff, and then with what liquidation would leave.",
        {
            "An insolvent bank fails whatever the sunspot does.": (
                lambda deposits, payoff, loss, p: p * (deposits >= (1 - loss) * payoff)
            )
        },
        trials=30,
    )


def exercise_3(answer: Any) -> None:
    expect_function(
        answer,
        lambda change, beta: 100 * np.expm1(change),
        lambda random: tuple(random.uniform([0.01, 0.9], [0.05, 0.98])),
        "Raise consumption by the same share at every date, and see what that adds to V.",
        {
            "That is the one-quarter figure. V already has the factor 1 - beta in it.": (
                lambda change, beta: 100 * np.expm1(change / (1 - beta))
            ),
            "Nearly: that is the first-order approximation.": lambda change, beta: 100 * change,
        },
    )


def exercise_4(answer: Any) -> None:
    Zd, x, uR = model.symbols("Zd x uR")
    expect_model(
        answer,
        model.replace("deposit payoff", Zd, 1 - x + x * (1 + 1 / uR) / 2),
        equation_solved_for("deposit payoff", Zd),
        "In a run depositors lose 1 - 1 / uR. Give half of that back.",
        {UNCHANGED: model, "That insures the whole loss.": model.replace("deposit payoff", Zd, 1)},
    )
