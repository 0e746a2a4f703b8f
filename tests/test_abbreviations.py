"""An abbreviation is a symbol to the reader, and its formula to everything else."""

import pickle

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, strategies as st

import kit
from kit import E
from kit.errors import ModelError, ParameterError
from kit.language.abbreviations import expanded
from kit.language.description import substance
from kit.models import capital_buffer


def growth(abbreviate):
    m = kit.Model("growth")

    def name(*declaration):
        return m.abbreviation(*declaration, "a name") if abbreviate else declaration[1]

    beta, alpha = m.parameter("beta", 0.96, "patience"), m.parameter("alpha", 0.3, "capital share")
    c, k, z = m.variable("c", "spending"), m.variable("k", "capital"), m.variable("z", "TFP", "log")
    y = name("y", sp.exp(z) * k(-1) ** alpha)
    payoff = name("payoff", beta * c(-1) / c * alpha * y / k(-1))
    later = payoff(+1) if abbreviate else payoff.xreplace({x: x(+1) for x in (c, c(-1), k(-1), z)})
    m.equation("Euler", 1, E(later))
    m.equation("resources", k, y - c)
    m.equation("TFP", z, 0.9 * z(-1) + m.shock("eps", 0.01, "TFP shock"))
    m.guess_steady_state({k: (alpha * beta) ** (1 / (1 - alpha)), c: y - k})
    return m


def test_solvers_see_the_formula_and_find_brock_and_mirmans_rule():
    m = growth(True)
    assert substance(m) == substance(growth(False))
    steady = kit.steady_state(m)
    assert steady["y"] == pytest.approx(steady["k"] / (0.3 * 0.96))
    grid = {"k": steady["k"] * np.linspace(0.8, 1.2, 60), "z": kit.Rouwenhorst(3)}
    method = kit.Method("c", grid, iteration=kit.Iteration(guess={"c": 0.7 * m["y"]}))
    solution = kit.solve_global(pickle.loads(pickle.dumps(m)), method)
    assert solution.states == ["k"]
    assert solution.at(k=0.17, z=0)["k"][0] == pytest.approx(0.3 * 0.96 * 0.17**0.3, rel=1e-4)


def test_each_is_typeset_once_before_its_first_use():
    lines = repr(growth(True).typeset()).splitlines()
    assert [line.split(": ")[1].split(" ")[0] for line in lines] == [
        "y(+1)",
        "payoff(+1)",
        "1",
        "k",
        "z",
    ]
    assert lines[2:4] == ["Euler: 1 = E(payoff(+1))", "resources: k = -c + y"]
    assert repr(growth(True).typeset("y")) == "a name: y := k(-1)**alpha*exp(z)"


def test_the_banks_discount_factor_is_written_out_once():
    markdown = capital_buffer.model.typeset("Banks").markdown
    assert markdown.count(r"\Phi_{t+1}") == markdown.count(r"\Omega_{t+1} \equiv") == 1
    assert markdown.count(r"\Omega_{t+1}") == 5


@given(st.sampled_from(["y", "payoff"]), st.sampled_from(["c", "z", "alpha"]), st.integers(0, 1))
def test_calculus_and_substitution_go_through_the_name(name, other, shift):
    m = growth(True)
    symbol = m[other](shift) if other in m.variables else m[other]
    expression = sp.log(m[name](shift)) * m[name](shift) ** 2
    for change in (lambda e: e.diff(symbol), lambda e: e.subs(symbol, 2)):
        assert sp.simplify(expanded(change(expression)) - change(expanded(expression))) == 0


def test_one_whose_formula_was_changed_is_not_shown_by_its_name():
    m = growth(True)
    changed = m.replace("resources", m["k"], m["y"].subs(m["alpha"], 1) - m["c"])
    assert repr(changed.typeset("resources")) == "resources: k = -c + k(-1)*exp(z)"


def test_dates_that_would_mean_something_else_are_refused():
    m = growth(True)
    for formula in (E(m["c"](+1)), m["z"] + m["eps"]):
        with pytest.raises(ModelError, match="takes no date"):
            m.copy().abbreviation("x", formula, "of today")(-1)
    with pytest.raises(ModelError, match="reaches too far"):
        m["y"](-1)
    assert expanded(m["y"].ss) == sp.exp(m["z"].ss) * m["k"].ss ** m["alpha"]


def test_a_name_is_taken_once_but_a_copy_of_a_shipped_model_may_reuse_one():
    m = growth(True)
    with pytest.raises(ModelError, match="already declared"):
        m.variable("y", "output")
    with pytest.raises(ModelError, match="already declared"):
        m.abbreviation("c", m["k"], "capital")
    mine = capital_buffer.model.copy()
    Omega = mine.report("Omega", mine["Phi"], "something else")
    assert mine["Omega"] == Omega
    assert r"\Omega" not in mine.typeset("Banks").markdown


def test_a_discount_factor_may_hold_its_own_normaliser():
    m = growth(True)
    c, y = m.symbols("c y")
    weight = m.abbreviation("W", c * c(+1) ** -3 / E(c(+1) ** -2), "risk-adjusted discount factor")
    m.equation("price", m.variable("q", "price"), E(weight * y(+1)))
    assert m.equations["price"].right == c * m["k"] ** m["alpha"] * E(
        c(+1) ** -3 * sp.exp(m["z"](+1))
    ) / E(c(+1) ** -2)
    assert r"\mathbb{E}_t\left[y_{t+1}\, W_{t+1}\right]" in m.typeset("price").markdown


@pytest.mark.parametrize(
    ("write", "tex"),
    [
        (lambda a, c, k: k * (1 - a) * 3, r"3\, \left(1 - \alpha\right)\, k_{t}"),
        (lambda a, c, k: -c / (2 * a), r"- \frac{c_{t}}{2\, \alpha}"),
        (lambda a, c, k: c - a * (c - k) ** 2, r"c_{t} - \alpha\, \left(c_{t} - k_{t}\right)^{2}"),
        (lambda a, c, k: 0.5 / (c * k), r"\frac{0.5}{c_{t}\, k_{t}}"),
        (lambda a, c, k: (a * c) ** k, r"\left(\alpha\, c_{t}\right)^{k_{t}}"),
    ],
)  # fmt: skip
def test_products_are_typeset_with_coefficients_first(write, tex):
    m = growth(True)
    assert (
        f"0 = {tex}$"
        in m.replace("Euler", 0, write(*m.symbols("alpha c k"))).typeset("Euler").markdown
    )


def test_a_report_is_typeset_by_name_and_its_lag_is_named_when_it_needs_a_grid():
    m = growth(True)
    m.report("realised", m["payoff"], "realised discounted return")
    assert repr(m.typeset("realised")).endswith("realised: realised = payoff")
    with pytest.raises(ParameterError, match=r"c\(-1\) is in 'realised'"):
        kit.solve_global(m, kit.Method("c", {"k": [0.1, 0.3], "z": kit.Rouwenhorst(3)}))
