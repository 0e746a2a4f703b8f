"""Steady states that are partly given, badly guessed, absent, or not what was declared."""

import numpy as np
import pytest
from hypothesis import given, strategies as st
from sympy import exp, log

import kit
from kit import E, errors

RETURN = 1 / 0.99 - 0.975


def growth(guesses, unit="percent"):
    m = kit.Model("growth")
    A = m.parameter("A", 1, "productivity", "(0, inf)")
    k, c, y = (m.variable(name, name, unit) for name in "kcy")
    m.equation("output", y, A * k(-1) ** 0.33)
    m.equation("capital", k, y - c + 0.975 * k(-1))
    m.equation("Euler", 1 / c, 0.99 * E((0.33 * y(+1) / k + 0.975) / c(+1)))
    m.guess_steady_state(
        {k: (0.33 * A / RETURN) ** (1 / 0.67)} if guesses == "capital" else guesses
    )
    return m


GROWTH = {
    "capital given": growth("capital"),
    "capital given, in levels": growth("capital", "level"),
    "nothing given": growth({}),
    "nothing given, in levels": growth({}, "level"),
    "consumption guessed badly": growth({"c": 40}),
}


@pytest.mark.parametrize("name", GROWTH)
@given(st.floats(-4, 4))
def test_a_steady_state_is_found_from_whatever_is_given(name, power):
    k = (0.33 * 10**power / RETURN) ** (1 / 0.67)
    found = kit.steady_state(GROWTH[name], A=10**power)
    assert found["k"] == pytest.approx(k, rel=1e-9)
    assert found["c"] == pytest.approx(k * (RETURN / 0.33 - 0.025), rel=1e-9)


@pytest.mark.parametrize("root", [1, 2, 3])
def test_of_several_steady_states_the_one_partly_given_is_kept(root):
    m = kit.Model("three roots")
    k, y = m.variable("k", "capital"), m.variable("y", "output")
    m.equation("output", y, 50 * k(-1))
    m.equation("capital", k, k(-1) - 0.1 * (y / 50 - 1) * (y / 50 - 2) * (y / 50 - 3))
    m.guess_steady_state({k: root})
    assert kit.steady_state(m)["y"] == pytest.approx(50 * root)


def one_equation(right, unit="level", guess=1):
    m = kit.Model("one equation")
    x = m.variable("x", "x", unit)
    m.equation("motion", x, right(x))
    m.guess_steady_state({x: guess})
    return m


@pytest.mark.parametrize("guess", [1, 1e12])
@pytest.mark.parametrize("unit", ["level", "percent"])
@pytest.mark.parametrize(
    "right",
    [
        lambda x: x(-1) + 1e-12,
        lambda x: x(-1) + 1 / x(-1),
        lambda x: x(-1) + 1 / (1 + x(-1) ** 4),
        lambda x: 1e-20 * (x(-1) ** 2 + 1) + x(-1),
        lambda x: x(-1) + 0.012 * x(-1) ** -5,
        lambda x: x(-1) + exp(-log(x(-1) ** 2 + 2)),
    ],
)
def test_a_steady_state_that_does_not_exist_is_refused(right, unit, guess):
    with pytest.raises(errors.SteadyStateError):
        kit.steady_state(one_equation(right, unit, guess))


def test_a_residual_that_underflows_on_the_way_to_infinity_is_no_root():
    with pytest.raises(errors.SteadyStateError):
        kit.steady_state(one_equation(lambda x: x(-1) + exp(-x(-1)), "percent"))


def saver(beta, gross_rate, **constraint):
    m = kit.Model("borrower")
    c, d = m.variable("c", "consumption"), m.variable("d", "debt", "level")
    mu = m.variable("mu", "multiplier", "level")
    m.equation("budget", d, c + gross_rate * d(-1) - 1)
    m.equation("Euler", mu, 1 / c - beta * gross_rate * E(1 / c(+1)))
    m.constraint("limit", mu >= 0, d <= 1, **constraint)
    m.guess_steady_state({d: 0.5, c: 1 - (gross_rate - 1) * d})
    return m


def test_a_forgotten_binds_at_rest_is_named():
    with pytest.raises(
        errors.BindingSteadyStateError, match=r"'limit'.*binds_in_steady_state=True"
    ):
        kit.steady_state(saver(0.95, 1.04))
    for side in (True, None):
        found = kit.steady_state(saver(0.95, 1.04, binds_in_steady_state=side))
        assert (found["d"], found["c"]) == pytest.approx((1, 0.96))


@pytest.mark.parametrize("beta", np.linspace(0.9, 0.999, 12))
def test_a_unit_root_keeps_the_given_debt_whichever_way_its_rate_rounds(beta):
    assert kit.steady_state(saver(float(beta), float(1 / beta)))["d"] == pytest.approx(0.5)


def new_keynesian():
    m = kit.Model("New Keynesian")
    kappa, rho, phi = (m.parameter(name, 0.5, name) for name in ("kappa", "rho", "phi"))
    y, p, i, v = (m.variable(name, name) for name in "ypiv")
    m.equation("demand", y, E(y(+1)) - (i - E(p(+1))))
    m.equation("Phillips", p, 0.99 * E(p(+1)) + kappa * y)
    m.equation("rule", i, phi * p + 0.125 * y + v)
    m.equation("policy", v, rho * v(-1) + m.shock("e", 0.0025, "policy shock"))
    return m


NEW_KEYNESIAN = new_keynesian()


@given(st.floats(0.01, 0.5), st.floats(0, 0.95), st.floats(1.1, 3))
def test_per_cent_of_a_zero_steady_state_is_always_refused(kappa, rho, phi):
    with pytest.raises(errors.SteadyStateError, match=r'would be 0,.*"log" or "level"'):
        kit.solve_linear(NEW_KEYNESIAN, kappa=kappa, rho=rho, phi=phi)


@pytest.mark.parametrize("share", np.linspace(0.11, 0.37, 14))
def test_a_formula_that_cancels_to_rounding_error_is_zero(share):
    m = kit.Model("trade")
    s = m.parameter("s", share, "share")
    y, c, g, net, ratio = (m.variable(name, name) for name in ("y", "c", "g", "net", "ratio"))
    formulas = {y: 3.3, g: s * y, c: (1 - s) * y, net: y - c - g, ratio: net / y}
    for symbol, formula in formulas.items():
        m.equation(symbol.name, symbol, formula)
    m.at_rest(formulas)
    with pytest.raises(errors.SteadyStateError, match=r"net \(net\) would be 0,"):
        kit.steady_state(m)


def test_a_value_that_is_tiny_and_not_zero_is_kept():
    m = kit.Model("remote default")
    debt, chance = m.variable("debt", "debt"), m.variable("chance", "chance of default")
    m.equation("debt", debt, 0.5 * debt(-1) + 1 - chance)
    m.equation("default", chance, exp(10 * debt - 90))
    assert kit.steady_state(m)["chance"] == pytest.approx(np.exp(-70), rel=1e-9, abs=0)
