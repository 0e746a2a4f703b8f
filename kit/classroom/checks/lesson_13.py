from typing import Any

from sympy import exp

from kit import papers
from kit.classroom.checking import expect_model, expect_value
from kit.language.model import Model
from kit.language.symbols import E
from kit.models.growth import model as growth
from kit.solvers.linear import solve_linear
from kit.solvers.piecewise import solve_piecewise


def exercise_1(answer: Any) -> None:
    board = papers.replicate("fiscal-stress")
    some, every = (
        100 * b.table["verdict"].eq("differs").mean() for b in (board.only("Section 4.1"), board)
    )
    expect_value(
        answer,
        some,
        "Keep that source's rows, then average.",
        {"That is over the whole paper.": every},
    )


def _tree(risk_aversion: float) -> Model:
    m = Model("tree")
    q, z = m.variable("q", "price"), m.variable("z", "dividend", "log")
    m.equation("dividend", z, 0.8 * z(-1) + m.shock("eps", 0.01, "news"))
    m.equation(
        "price",
        q * exp(-risk_aversion * z),
        0.95 * E(exp(-risk_aversion * z(+1)) * (q(+1) + exp(z(+1)))),
    )
    m.guess_steady_state({q: 19})
    return m


def exercise_2(answer: Any) -> None:
    def behaviour(model: Model) -> Any:
        model.symbols("q z")
        return solve_linear(model).impulse_response({"eps": 0.01}, levels=True)[["q", "z"]]

    expect_model(
        answer,
        _tree(3),
        behaviour,
        "You need two variables, one shock, two equations and a guess for the price.",
        {
            "Marginal utility falls when the dividend rises: check the sign in the exponent.": _tree(
                -3
            )
        },
    )


def _saver(interest: float) -> Model:
    m = Model("saver")
    c, a, mu = (
        m.variable("c", "consumption"),
        m.variable("a", "assets", "level"),
        m.variable("mu", "wedge", "level"),
    )
    m.equation("budget", a, 1.02 * a(-1) + 1 + m.shock("eps", 0.05, "windfall") - c)
    m.equation("Euler equation", mu, 1 / c - 0.95 * interest * E(1 / c(+1)))
    m.constraint("limit", mu >= 0, a >= 0, binds_in_steady_state=True)
    return m


def exercise_3(answer: Any) -> None:
    def behaviour(model: Model) -> Any:
        model.symbols("c a")
        return solve_piecewise(solve_linear(model), {"eps": 0.3}).levels[["c", "a"]]

    expect_model(
        answer,
        _saver(1.02),
        behaviour,
        "An impatient saver is at the limit in the steady state, so say `binds_in_steady_state=True`.",
        {"The interest rate is missing from the Euler equation.": _saver(1)},
    )


def exercise_4(answer: Any) -> None:
    def lengths(shock: float) -> list[int]:
        return [
            len(solve_piecewise(solve_linear(growth, phi=phi), {"eps": shock}).spell)
            for phi in (0.9, 0.95, 0.975)
        ]

    expect_value(
        answer,
        lengths(-0.04),
        "Pass the sweep's `result` column.",
        {"A good shock never reaches the floor: check its sign.": lengths(0.04)},
    )
