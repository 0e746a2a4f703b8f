import numpy as np
import pytest
import sympy as sp
from hypothesis import given, strategies as st

import kit
from kit import E, errors
from kit.language import codegen
from kit.language.derivatives import expand
from kit.models.fiscal_stress import model as fiscal_stress


def growth_model():
    """Brock and Mirman's model, with only rough guesses for its steady state."""
    m = kit.Model("growth")
    alpha = m.parameter("alpha", 0.3, "capital share", "(0, 1)")
    beta = m.parameter("beta", 0.95, "discount factor", "(0, 1)")
    c, k = m.variable("c", "consumption"), m.variable("k", "capital")
    z = m.variable("z", "productivity", "log")
    e = m.shock("e", 0.01, "news")
    m.equation(
        "Euler", 1 / c, beta * E(alpha * sp.exp(z(+1)) * k ** (alpha - 1) / c(+1)), paper="3"
    )
    m.equation("resources", c + k, sp.exp(z) * k(-1) ** alpha)
    m.equation("process", z, 0.9 * z(-1) + e)
    m.guess_steady_state({k: 0.2, c: k**alpha - k})
    return m


GROWTH = growth_model().seal()


@given(st.floats(0.15, 0.5), st.floats(0.8, 0.995))
def test_steady_state_and_linear_rule_match_the_closed_form(alpha, beta):
    solution = kit.solve_linear(GROWTH, alpha=alpha, beta=beta)
    capital = (alpha * beta) ** (1 / (1 - alpha))
    assert solution.steady_state["k"] == pytest.approx(capital)
    assert solution.transition.loc["k", "k"] == pytest.approx(alpha)
    assert solution.impact.loc["k", "e"] == pytest.approx(capital)


def test_derivatives_match_finite_differences():
    steady = kit.steady_state(fiscal_stress, debt=1.3)
    names, expansion = list(fiscal_stress.variables), expand(steady)
    lag = expansion.lag * expansion.sizes[:, None]
    residual = fiscal_stress.equations["net worth"].residual
    point = {s: steady[getattr(s, "base", s.name)] for s in residual.free_symbols}
    bonds, row = fiscal_stress["B"](-1), list(fiscal_stress.equations).index("net worth")
    up, down = (float(residual.subs(point | {bonds: point[bonds] + h})) for h in (1e-5, -1e-5))
    assert lag[row, names.index("B")] == pytest.approx((up - down) / 2e-5)


def test_a_new_parameter_value_compiles_nothing(monkeypatch):
    kit.solve_linear(fiscal_stress)
    monkeypatch.setattr(codegen, "Printer", None)
    assert kit.solve_linear(fiscal_stress, debt=0.7).steady_state["debt_ratio"] == pytest.approx(
        0.7
    )


def test_a_replaced_equation_moves_the_steady_state_and_keeps_the_targets():
    W, chi, L, phi, Uc = fiscal_stress.symbols("W chi L phi Uc")
    taxed = fiscal_stress.replace("labour supply", 0.9 * W, chi * L**phi / Uc)
    new, old = kit.solve_linear(taxed).steady_state, kit.steady_state(fiscal_stress)
    assert new["L"] / old["L"] == pytest.approx(0.9 ** (1 / (1 + old["phi"])))
    assert new["G"] / new["Y"] == pytest.approx(old["g_share"])
    assert fiscal_stress.equations["labour supply"].left == W


def test_a_solution_is_not_changed_by_later_declarations():
    model = growth_model()
    solution = kit.solve_linear(model)
    model.report("y", model["c"] + model["k"], "output")
    assert "y" not in solution.impulse_response("e")
    assert kit.solve_linear(model).impulse_response("e")["y"][1] == pytest.approx(1.0)


def test_typesetting_dates_variables_and_keeps_names_as_text():
    assert r"\mathbb{E}_t\left[" in GROWTH.typeset("Euler").markdown
    assert "c_{t+1}" in GROWTH.typeset("Euler").markdown
    assert "Euler (3)" in repr(GROWTH.typeset())
    model = GROWTH.copy()
    model.equation("<b>|x", model["c"], 1)
    assert "<b>" not in model.typeset().markdown
    assert GROWTH.calibration().loc["beta", "range"] == "(0, 1)"


@pytest.mark.parametrize(
    ("mistake", "error", "words"),
    [
        (lambda m: m["k"](-2), errors.ModelError, "reaches too far"),
        (lambda m: m.equation("x", sp.Symbol("q"), 1), errors.ModelError, "does not declare"),
        (lambda m: m.equation("x", "c + 1", 1), errors.ModelError, "not a number or an expression"),
        (lambda m: m.variable("c", "again"), errors.ModelError, "already declared"),
        (lambda m: m.variable("q", "unused"), errors.ModelError, "No equation contains q"),
        (lambda m: m.calibrated("q", "free"), errors.ModelError, "0 targets"),
        (lambda m: m.constraint("x", m["c"], m["k"] >= 0), errors.ModelError, "two inequalities"),
        (lambda m: m.parameter("q", 2, "share", "[0, 1]"), errors.ParameterError, "outside"),
        (lambda m: m.replace("Euller", 1, 1), errors.UnknownNameError, "mean 'Euler'"),
        (lambda m: GROWTH.variable("q", "new"), errors.ModelError, "is shared"),
    ],
)
def test_mistakes_in_a_declaration_are_named(mistake, error, words):
    model = growth_model()
    with pytest.raises(error, match=words):
        mistake(model)
        kit.solve_linear(model)


def test_a_missing_steady_state_names_the_worst_equation():
    z = GROWTH["z"]
    with pytest.raises(errors.SteadyStateError, match="'process'"):
        kit.steady_state(GROWTH.replace("process", z, z(-1) + 0.1))


@pytest.mark.parametrize("value", [np.nan, np.inf, "0,3", None, [0.3], 1, 0.3j])
def test_bad_values_are_refused(value):
    with pytest.raises(errors.ParameterError, match="alpha"):
        kit.steady_state(GROWTH, alpha=value)
