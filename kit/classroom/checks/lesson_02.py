from typing import Any

import numpy as np

from kit.classroom.checking import UNCHANGED, expect_function, expect_model, expect_value
from kit.language.model import Model
from kit.papers.fiscal_stress import model, stimulus
from kit.solvers.equilibria import trace_spells
from kit.solvers.linear import solve_linear


def exercise_1(answer: Any) -> None:
    solution = solve_linear(model, debt=1.3)
    result = stimulus(solution, -0.021)
    expect_value(
        answer,
        result.multiplier,
        "Solve at the new debt ratio, then pass that solution and the shock to `stimulus`.",
        {
            "That is at the paper's debt ratio. Solve again with `debt=1.3`.": (
                stimulus(solve_linear(model), -0.021).multiplier
            ),
            "That ignores the bound.": stimulus(solution, -0.021, bound=False).multiplier,
            "That is the first quarter's multiplier.": result.cumulative_multiplier.iloc[0],
        },
    )


def exercise_2(answer: Any) -> None:
    def ratio(extra_y: Any, extra_g: Any, share: float, rate: float) -> float:
        discount = (1.0 + rate) ** -np.arange(len(extra_y))
        return discount @ extra_y / (share * discount @ extra_g)

    expect_function(
        answer,
        ratio,
        lambda random: (*random.uniform(0.1, 1, (2, 12)), *random.uniform(0.05, 0.3, 2)),
        "Discount both sums, and put spending in units of output before dividing.",
        {
            "1% of spending is not 1% of output: use the spending share.": (
                lambda y, g, share, rate: ratio(y, g, 1, rate)
            ),
            "Nothing is discounted yet.": lambda y, g, share, rate: ratio(y, g, share, 0),
        },
    )


def exercise_3(answer: Any) -> None:
    def ends(**parameters: float) -> Any:
        return trace_spells(solve_linear(model, **parameters), {"eps_xi": -1.0})["to"]

    expect_value(
        answer,
        100 * ends(debt=1.32).max(),
        "Trace the spells at the new debt ratio, and find the largest shock on the curve.",
        {
            "That is the limit at the paper's debt ratio.": 100 * ends().max(),
            "That is where the bound starts to bind.": 100 * ends(debt=1.32)[0],
        },
    )


def exercise_4(answer: Any) -> None:
    T, T_bar, B, G, G_bar, kappa_b = model.symbols("T T_bar B G G_bar kappa_b")
    Y, kappa_g = model.symbols("Y kappa_g")
    rule = T_bar + kappa_b * (B(-1) - B.ss) + kappa_g * (G - G_bar)

    def behaviour(candidate: Model) -> Any:
        solution = solve_linear(candidate, debt=1.25, kappa_b=0.25)
        return solution.impulse_response({"eps_xi": -0.01, "eps_g": 0.02})[["Y", "B", "T"]]

    expect_model(
        answer,
        model.replace("tax rule", T, rule + 0.3 * (Y - Y.ss)),
        behaviour,
        "Keep the old rule whole, and add 0.3 times the gap between `Y` and `Y.ss`.",
        {
            UNCHANGED: model,
            "Taxes should fall when output falls: check the sign.": (
                model.replace("tax rule", T, rule - 0.3 * (Y - Y.ss))
            ),
        },
    )
