"""A stored solution belongs to one model: it opens with its own numbers, or is refused by name."""

import json
from functools import cache as once
from importlib import import_module

import numpy as np
import pytest
from released.own_models import (
    disasters,
    disasters_method,
    risk_averse,
    two_stocks,
    two_stocks_method,
)
from small_models import growth, growth_method
from sympy import Max, log
from test_released import RELEASE, SHIPPED, assert_whole, model_of, slow_if_large

import kit
from kit import E, cache
from kit.errors import NotConvergedWarning, StoredFileError, StoredFileWarning
from kit.language.description import build, describe, differences
from kit.language.trees import same_function
from kit.solvers.nonlinear import solve as solver

pytestmark = pytest.mark.filterwarnings("ignore::kit.errors.OffGridWarning")

OTHER_MODELS = {
    "shock 'eps'": {"deviation": 0.025},
    "target 'output'": {"target": 1.01},
    "equation 'skill'": {"floor": 0.25},
    "variable 'c'": {"unit": "level"},
}
ORDERS = ["h k z g", "k h g z", "g h z k"]


@once
def solved():
    return kit.solve_global(two_stocks(), two_stocks_method())


@pytest.fixture
def file(tmp_path):
    solved().save(tmp_path / "saved.npz")
    return tmp_path / "saved.npz"


def path(solution):
    return solution.simulate(20, seed=0, levels=True)


def edited(model, kind, name, entry):
    """What a later release might make of a shipped model."""
    description = describe(model)
    return build(description | {kind: description[kind] | {name: description[kind][name] | entry}})


@pytest.mark.parametrize("name", ["three_equation", "fiscal_stress", *SHIPPED])
def test_a_model_is_built_again_from_its_description(name):
    model = import_module(f"kit.models.{name}").model
    rebuilt = build(json.loads(json.dumps(describe(model))))
    assert rebuilt.equations == model.equations
    assert rebuilt.parameters == model.parameters
    assert describe(rebuilt) == describe(model)


def test_the_same_equation_written_another_way_is_no_difference():
    c, y, i, k = growth.symbols("c y i k")
    assert not differences(describe(growth), describe(growth.replace("resources", 0, (y - c) - i)))
    assert same_function((c + y) ** 2, c**2 + 2 * c * y + y**2)
    assert not same_function(Max(0.01, c), Max(0.02, c))
    assert not same_function(E(1 / k(+1)), 1 / E(k(+1)))


@pytest.mark.parametrize("change", [*OTHER_MODELS.values(), {"order": "h k z g"}], ids=str)
def test_the_cache_never_serves_another_models_solution(change, tmp_path, monkeypatch):
    fresh = kit.solve_global(two_stocks(**change), two_stocks_method(), store=False)
    monkeypatch.setenv("CRISISKIT_CACHE", str(tmp_path))
    monkeypatch.setattr(solver, "MIN_STORED_NODES", 1)
    kit.solve_global(two_stocks(), two_stocks_method())
    assert path(kit.solve_global(two_stocks(**change), two_stocks_method())).equals(path(fresh))
    assert len(list(tmp_path.glob("solution/*"))) == 2


@pytest.mark.parametrize("order", [None, *ORDERS])
def test_a_file_opens_with_no_model_or_with_its_model_in_any_order(order, file):
    opened = kit.load_solution(file, order and two_stocks(order))
    assert path(opened).equals(path(solved()))


@pytest.mark.parametrize("name", OTHER_MODELS)
def test_another_model_is_refused_by_name(name, file):
    with pytest.raises(StoredFileError, match=name):
        kit.load_solution(file, two_stocks(**OTHER_MODELS[name]))


def test_another_chain_or_selection_rule_is_refused_by_name(tmp_path):
    kit.solve_global(disasters(), disasters_method()).save(file := tmp_path / "saved.npz")
    description = describe(disasters())
    others = {
        "'bad'": disasters(entry=0.051),
        "'calm'": edited(disasters(), "regime", "calm", {"veto": 0.03}),
        "'(calm|panic)'": build(
            description | {"regime": dict(reversed(description["regime"].items()))}
        ),
    }
    for name, other in others.items():
        for saved in (file, RELEASE / "disasters.npz"):
            with pytest.raises(StoredFileError, match=name):
                kit.load_solution(saved, other)


@pytest.mark.parametrize("released", [False, True])
def test_further_reports_are_added_unless_they_need_a_new_expectation(released, file):
    file, model = RELEASE / "two_stocks.npz" if released else file, two_stocks()
    model.report("utility", model.parameter("weight", 2, "weight") * log(model["c"]), "u", "level")
    table = path(kit.load_solution(file, model))
    np.testing.assert_allclose(table["utility"], 2 * np.log(table["c"]))
    model.report("next_investment", E(model["i"](+1)), "expected investment")
    with pytest.raises(StoredFileError, match="expectation"):
        kit.load_solution(file, model)


def corrected_growth():
    return edited(
        growth,
        "equation",
        "resources",
        {"sides": ["c", ["Add", ["Mul", 0.9, "y"], ["Mul", -1, "i"]]]},
    )


def test_a_correction_to_a_shipped_model_strands_no_file(tmp_path):
    def with_a_students_change(model):
        mu, i = model.symbols("mu i")
        return model.replace("investment floor", mu >= 0, i >= 0.9 * i.ss)

    for change in (lambda model: model, with_a_students_change):
        solution = kit.solve_global(change(growth), growth_method(30))
        solution.save(file := tmp_path / "saved.npz")
        with pytest.warns(StoredFileWarning, match="equation 'resources'"):
            assert path(kit.load_solution(file, change(corrected_growth()))).equals(path(solution))
    with pytest.raises(StoredFileError, match="'investment floor'"):
        kit.load_solution(file, corrected_growth())


def test_a_correction_strands_no_file_of_format_1():
    with pytest.warns(StoredFileWarning, match="equation 'resources'"):
        assert_whole(kit.load_solution(RELEASE / "growth.npz", corrected_growth()), "growth")


@pytest.mark.filterwarnings("ignore::kit.errors.KitWarning")
@pytest.mark.parametrize("name", slow_if_large(SHIPPED))
def test_a_shipped_models_file_of_format_1_needs_no_model_and_saves_as_format_2(name, tmp_path):
    kit.load_solution(RELEASE / f"{name}.npz").save(tmp_path / "new.npz")
    assert cache.read(tmp_path / "new.npz", "solution")[0]["format"] == 2
    assert_whole(kit.load_solution(tmp_path / "new.npz", model_of(name)), name)


@pytest.mark.parametrize("order", ORDERS)
def test_format_1_finds_the_order_of_its_axes(order):
    assert_whole(kit.load_solution(RELEASE / "two_stocks.npz", two_stocks(order)), "two_stocks")


@pytest.mark.parametrize(
    "change", [{"deviation": 0.0135}, {"target": 1.001}, {"floor": 0.25}], ids=str
)
def test_format_1_refuses_what_its_signatures_could_not_tell_apart(change):
    with pytest.raises(StoredFileError, match="does not solve the model given"):
        kit.load_solution(RELEASE / "two_stocks.npz", two_stocks(**change))


def test_format_1_of_a_users_model_asks_for_that_model():
    with pytest.raises(StoredFileError, match="Pass the model"):
        kit.load_solution(RELEASE / "two_stocks.npz")


def test_format_1_says_when_its_solver_had_stopped_too_soon():
    with pytest.warns(NotConvergedWarning, match="had not converged"):
        opened = kit.load_solution(RELEASE / "small_marginal_utility.npz", risk_averse())
    assert opened.convergence["iterations"] == 1


@pytest.mark.parametrize(
    "tree",
    [["__import__", "os"], ["Symbol", "c"], ["Pow", 10, 10**9], "open('x')", ["Add"], {"a": 1}],
    ids=str,
)
def test_a_file_cannot_name_anything_but_mathematics(tree, file):
    about, arrays = cache.read(file, "solution")
    about["model"]["equation"]["capital"]["sides"][1] = tree
    cache.write(file, "solution", about, arrays)
    with pytest.raises(StoredFileError, match="damaged"):
        kit.load_solution(file)
