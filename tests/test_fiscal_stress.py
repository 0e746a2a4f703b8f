"""Strobel's model against Dynare's results on a separately written file."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, strategies as st

import kit
from kit import errors
from kit.papers.fiscal_stress import model, shock_for_spell, stimulus
from kit.solvers import equilibria

DYNARE = json.loads((Path(__file__).parent / "data/fiscal_stress_dynare.json").read_text())
TOLERANCE = DYNARE["about"]["suggested_abs_tolerance"]
OUR_NAMES = {"Inv": "I", "Dep": "D", "Om": "Omega", "Infl": "Pi", "Pstar": "Pi_star", "Tax": "T"}
OUR_NAMES |= {"inom": "i", "inot": "i_star"}


def solve(case):
    return kit.solve_linear(model, debt=case["debt"], stress=case["stress"], eta_i=case["eta_i"])


def assert_same_path(table, reference):
    ours = {"Y": table["Y"], "i": table["i"] / 400, "inflation": table["Pi"] / 400}
    ours["i_notional"] = table["i_star"] / 400
    for name in reference.keys() - {"zlb_quarters"}:
        np.testing.assert_allclose(ours[name], reference[name], rtol=0, atol=TOLERANCE)


@pytest.mark.parametrize("debt", DYNARE["steady_states"])
def test_steady_state(debt):
    steady = kit.steady_state(model, debt=debt)
    assert len(model.equations) == 35
    for name, value in DYNARE["steady_states"][debt].items():
        assert steady[OUR_NAMES.get(name, name)] == pytest.approx(value, abs=1e-9)


@pytest.mark.parametrize("case", DYNARE["experiments"], ids=lambda case: case["id"])
def test_experiment(case):
    solution, shock = solve(case), case["eps_xi"]
    linear = stimulus(solution, shock, bound=False)
    assert_same_path(linear.without, case["linear_crisis"])
    assert linear.multiplier == pytest.approx(case["multiplier_linear"], abs=TOLERANCE)
    if not case["solved"]:
        with pytest.raises(errors.RegimeCycleError, match="cycle"):
            stimulus(solution, shock)
        assert kit.find_equilibria(solution, {"eps_xi": shock}) == []
        return
    guess = range(1, case["initial_guess_zlb_quarters"] + 1)
    result = stimulus(solution, shock, case["eps_g"], guess=guess)
    assert result.spell_without == case["crisis"]["zlb_quarters"]
    assert result.spell_with == case["stimulus"]["zlb_quarters"]
    assert_same_path(result.without, case["crisis"])
    assert_same_path(result.with_spending, case["stimulus"])
    assert result.multiplier == pytest.approx(case["multiplier"], abs=TOLERANCE)
    marginal = stimulus(solution, shock, 1e-5, guess=guess).multiplier
    assert marginal == pytest.approx(case["multiplier_marginal"], abs=TOLERANCE)
    traced = kit.trace_spells(solution, {"eps_xi": -1}).to_dict("records")
    row = next(row for row in traced if row["spell"] == result.spell_without)
    assert sorted([row["from"], row["to"]]) == pytest.approx(case["shock_window"], abs=TOLERANCE)


@pytest.mark.parametrize("case", DYNARE["other_calibrations"])
def test_the_command_at_other_calibrations(case, command):
    result = command("run", "fiscal-stress", *(f"--set={k}={v}" for k, v in case["set"].items()))
    assert result["multiplier"] == pytest.approx(case["multiplier"], abs=TOLERANCE)
    assert result["zlb_quarters"] == case["zlb_quarters"]


def test_the_search_reports_the_second_equilibrium():
    found = kit.find_equilibria(kit.solve_linear(model), {"eps_xi": -0.02775})
    assert [path.spell for path in found] == [[1, 2, 3, 4], [1, 2, 3, 4, 5]]


def test_the_integer_programme_finds_an_equilibrium_that_guessing_misses(monkeypatch):
    monkeypatch.setattr(equilibria, "_consistent_patterns", lambda *_: [])
    monkeypatch.setattr(equilibria, "_unbroken_spells", lambda *_: [])
    settle = equilibria.Regimes.settle

    def needs_a_guess(self, free, guess, held):
        if not guess.any():
            raise errors.RegimeCycleError
        return settle(self, free, guess, held)

    monkeypatch.setattr(equilibria.Regimes, "settle", needs_a_guess)
    (found,) = kit.find_equilibria(kit.solve_linear(model), {"eps_xi": -0.02775}, horizon=20)
    assert found.spell in ([1, 2, 3, 4], [1, 2, 3, 4, 5])


@given(st.floats(0.6, 1.3), st.integers(0, 3))
def test_a_sized_shock_gives_its_spell_and_the_households_budget_holds(debt, quarters):
    solution = kit.solve_linear(model, debt=debt)
    result = stimulus(solution, shock_for_spell(solution, quarters))
    assert len(result.spell_without) == quarters
    assert result.with_spending["walras_gap"].abs().max() < 1e-12


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("kapa_b=0.2", "UnknownNameError: There is no parameter 'kapa_b'. Did you mean 'kappa_b'?"),
        ("debt=-1", "ParameterError: debt (public debt over annual output) is -1, outside"),
        ("debt=nan", "is NaN"),
        ("debt=high", "must be a number"),
        ("debt", "NAME=VALUE"),
        ("debt=1 debt=1.2", "set twice"),
        ("stress=0.5", "off (0), on (1)"),
        ("omega=0.0018", "set by the steady state"),
        ("eps_g=0", "needs some spending"),
        ("g_share=0.9", "SteadyStateError"),
        ("i_min=0.01", "BindingSteadyStateError: The constraint 'zero lower bound' binds"),
        ("kappa_pi=0.5", "IndeterminacyError"),
        ("kappa_b=0", "NoStableSolutionError"),
        ("rho_g=1 moments=on", "UnitRootError"),
        ("eps_xi=-0.04", "RegimeCycleError"),
        ("horizon=3", "HorizonError"),
        ("spell=7", "NoSuchSpellError"),
    ],
)
def test_the_command_names_each_failure(settings, words, refusal):
    assert words in refusal("run", "fiscal-stress", *(f"--set={s}" for s in settings.split()))
