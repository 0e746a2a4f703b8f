from typing import Any

import numpy as np

from kit.classroom.checking import UNCHANGED, expect_function, expect_model, expect_value
from kit.language.model import Model
from kit.language.steady_state import steady_state
from kit.papers.household_leverage import liquidity, states
from kit.solvers.linear import solve_linear


def exercise_1(answer: Any) -> None:
    expect_value(
        answer,
        liquidity.table(alpha=2.5, ltv=0.15).iloc[-1],
        "Pass both parameters, and take the last row.",
        {"That is at the usual debt. Pass `ltv` too.": liquidity.table(alpha=2.5).iloc[-1]},
    )


def exercise_2(answer: Any) -> None:
    expect_function(
        answer,
        lambda needs, k: (needs[needs > k] / k - 1).sum() / len(needs),
        lambda random: (random.lognormal(0, 1, 200), random.uniform(1.5, 3)),
        "Those with enough cash add nothing, but still count in the mean.",
        {
            "Average over everyone, not only those who run out.": lambda v, k: (
                v[v > k] / k - 1
            ).mean(),
            "Spare cash is saved, so nobody's excess is negative.": lambda v, k: (v / k - 1).mean(),
        },
    )


def exercise_3(answer: Any) -> None:
    def beta(alpha: float, assets: float, r: float) -> float:
        return steady_state(states, alpha=alpha, housing=assets, ltv=0.25, r=r)["beta"]

    expect_function(
        answer,
        beta,
        lambda random: tuple(random.uniform([1.8, 1, 0.002], [3, 3, 0.01])),
        "Find k, then the premium, and use beta (1 + r) (1 + premium) = 1.",
        {"That leaves out the liquidity premium.": lambda alpha, assets, r: 1 / (1 + r)},
    )


def exercise_4(answer: Any) -> None:
    l, s_m, w, n = states.symbols("l s_m w n")

    def behaviour(candidate: Model) -> np.ndarray:
        return (
            solve_linear(candidate)
            .impulse_response({"eps_m": 1, "eps_h": 1, "eps_n": 1})["b"]
            .to_numpy()
        )

    expect_model(
        answer,
        states.replace("borrowing limit", l, s_m + w + n),
        behaviour,
        "In logs, the wage bill is a sum.",
        {
            UNCHANGED: states,
            "The credit shock has gone missing.": states.replace("borrowing limit", l, w + n),
        },
    )
