import numpy as np
import pytest
from hypothesis import given, strategies as st

import kit
from kit import E, errors
from kit.models.three_equation import model

SOLUTION = kit.solve_linear(model)


def by_backward_induction(demand, ceiling=np.inf):
    """The model has no endogenous state, so its exact path unrolls from the far future."""
    p = SOLUTION.parameters
    y = pi = 0.0
    path = []
    for d in demand * p["rho_d"] ** np.arange(200)[::-1]:
        at_zero_rate = y + p["sigma"] * (pi + p["r"] + d)
        slope = p["phi_pi"] * p["kappa"] + p["phi_y"]
        asked = p["r"] + p["phi_pi"] * p["beta"] * pi + slope * at_zero_rate
        y = at_zero_rate - p["sigma"] * np.clip(asked / (1 + p["sigma"] * slope), 0, ceiling)
        pi = p["beta"] * pi + p["kappa"] * y
        path.append(100 * y)
    return np.array(path[::-1][:20])


@given(st.floats(-0.08, 0.02))
def test_the_path_matches_backward_induction(shock):
    path = kit.solve_piecewise(SOLUTION, {"eps_d": shock})
    np.testing.assert_allclose(path.table["y"], by_backward_induction(shock), atol=1e-7)


def corridor():
    i, i_star = model.symbols("i i_star")
    m = model.copy()
    floored = m.variable("floored", "rate before the ceiling", "rate")
    m.constraint("ceiling", i <= floored, i <= 0.02)
    m.guess_steady_state({floored: i})
    return m.replace("zero lower bound", floored >= i_star, floored >= 0)


def test_two_constraints_and_later_surprises():
    solution = kit.solve_linear(corridor())
    path = kit.solve_piecewise(solution, {"eps_d": [-0.03, *[0] * 7, 0.04]}, 28)
    np.testing.assert_allclose(path.table["y"][:8], by_backward_induction(-0.03, 0.02)[:8])
    later = by_backward_induction(0.04 - 0.03 * 0.8**8, 0.02)
    np.testing.assert_allclose(path.table["y"][8:], later, atol=1e-9)
    assert path.spells["zero lower bound"][0] == 1
    assert path.spells["ceiling"][0] == 9
    assert len(kit.find_equilibria(solution, {"eps_d": 0.04}, horizon=20)) == 1


@given(st.integers(0, 1000))
def test_a_random_history_respects_the_bound(seed):
    levels = kit.solve_piecewise(SOLUTION, 3 * SOLUTION.draw_shocks(40, seed=seed), 40).levels
    np.testing.assert_allclose(levels["i"], levels["i_star"].clip(lower=0), atol=1e-10)


def test_a_held_spell_can_start_later_and_has_its_given_length():
    path = kit.solve_piecewise(SOLUTION, {"eps_d": 0}, hold=range(3, 6))
    assert path.spell == [3, 4, 5]
    np.testing.assert_allclose(path.levels["i"].loc[3:5], 0, atol=1e-12)
    assert path.table["pi"][1] > 0


def test_a_constraint_may_bind_at_rest():
    m = kit.Model("impatient borrower")
    c, b = m.variable("c", "consumption"), m.variable("b", "debt")
    lam, windfall = m.variable("lam", "multiplier", "level"), m.shock("windfall", 0.01, "gift")
    m.equation("budget", c + 1.02 * b(-1), 1 + windfall + b)
    m.equation("Euler", 1 / c - lam, 0.95 * 1.02 * E(1 / c(+1)))
    m.constraint("limit", lam >= 0, b <= 1, binds_in_steady_state=True)
    solution = kit.solve_linear(m)
    assert kit.solve_piecewise(solution, {"windfall": 0.01}).spell == list(range(1, 21))
    rich = kit.solve_piecewise(solution, {"windfall": 0.2})
    assert rich.spell[0] > 1
    assert rich.levels["b"][1] < 1
    assert rich.levels["lam"][1] == pytest.approx(0, abs=1e-12)


def test_a_spell_past_the_table_is_counted_and_one_past_the_horizon_refused():
    spell = kit.solve_piecewise(SOLUTION, {"eps_d": -0.05}).spell
    assert kit.solve_piecewise(SOLUTION, {"eps_d": -0.05}, 2).spell == spell
    with pytest.raises(errors.HorizonError, match="outlasts the horizon of 3"):
        kit.solve_piecewise(SOLUTION, {"eps_d": -0.05}, horizon=3)


def test_traced_ranges_are_where_each_spell_holds():
    for row in kit.trace_spells(SOLUTION, {"eps_d": -1}, max_spells=6).to_dict("records"):
        for scale in (row["from"] + 1e-7, row["to"] - 1e-7):
            assert kit.solve_piecewise(SOLUTION, {"eps_d": -scale}).spell == row["spell"]
