from typing import Any

import numpy as np

from kit.classroom.checking import UNCHANGED, expect_function, expect_model, expect_value
from kit.language.model import Model
from kit.language.steady_state import steady_state
from kit.models.growth import model
from kit.solvers.linear import solve_linear
from kit.solvers.nonlinear.method import Method, Rouwenhorst
from kit.solvers.nonlinear.solve import solve_global
from kit.solvers.piecewise import solve_piecewise


def exercise_1(answer: Any) -> None:
    capital = steady_state(model)["k"]
    method = Method("i", {"k": capital * np.linspace(0.75, 1.6, 100), "z": Rouwenhorst(7)})

    def extra(**parameters: Any) -> float:
        return 100 * (
            solve_global(model, method, **parameters).stochastic_steady_state["k"] / capital - 1
        )

    expect_value(
        answer,
        extra(sigma=0.026),
        "Compare the solution's `stochastic_steady_state` with the deterministic steady state.",
        {"That is with the usual shocks. Pass `sigma` to the solver.": extra()},
    )


def exercise_2(answer: Any) -> None:
    def blend(corners: Any, s: float, t: float) -> float:
        return sum(corners[a][b] * abs(1 - a - s) * abs(1 - b - t) for a in (0, 1) for b in (0, 1))

    expect_function(
        answer,
        blend,
        lambda random: (random.normal(size=(2, 2)), *random.random(2)),
        "Interpolate along one axis on both edges, then between the two results.",
        {
            "The axes are swapped: `s` belongs to the first index.": lambda c, s, t: blend(c, t, s),
            "The nearer corner should get the larger weight.": lambda c, s, t: blend(
                c, 1 - s, 1 - t
            ),
        },
    )


def exercise_3(answer: Any) -> None:
    def joint(values: Any, first: Any, second: Any) -> Any:
        return (np.kron(first, second) @ values.ravel()).reshape(values.shape)

    expect_function(
        answer,
        joint,
        lambda random: (
            random.normal(size=(3, 4)),
            *(random.dirichlet(np.ones(n), n) for n in (3, 4)),
        ),
        "Apply each matrix along its own axis, summing over next year's node.",
        {
            "One matrix is transposed: you are summing over today's node.": lambda v, a, b: joint(
                v, a, b.T
            )
        },
    )


def exercise_4(answer: Any) -> None:
    mu, i, y, phi = model.symbols("mu i y phi")

    def behaviour(candidate: Model) -> Any:
        return solve_piecewise(solve_linear(candidate, phi=0.98), {"eps": -0.08}).table["i"]

    expect_model(
        answer,
        model.replace("investment floor", mu >= 0, i >= phi * i.ss * y / y.ss),
        behaviour,
        "Keep `mu >= 0`, and put today's output in the second inequality.",
        {
            UNCHANGED: model,
            "That floor follows last year's output.": model.replace(
                "investment floor", mu >= 0, i >= phi * i.ss * y(-1) / y.ss
            ),
        },
    )
