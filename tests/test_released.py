"""The two promises: what a release offered still works, and what it stored still opens.

Each folder in released/ was written by released/record.py, running on the commit that names it.
"""

import inspect
import json
import shutil
from dataclasses import replace
from functools import reduce
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from released import own_models

import kit
from kit import aliases
from kit.cli import main
from kit.errors import StoredFileError, StoredFileWarning
from kit.estimation import load_chains, metropolis

RELEASE = Path(__file__).parent / "released/da63c00"
NUMBERS, SIGNATURES, NAMES, PROGRAMS = (
    json.loads((RELEASE / f"{name}.json").read_text())
    for name in ("numbers", "signatures", "names", "programs")
)
SHIPPED = ["growth", "capital_buffer", "fiscal_multipliers", "asset_purchases"]
OWN = ["two_stocks", "disasters"]

# The grids are tiny, so that paths leave them.
pytestmark = pytest.mark.filterwarnings("ignore::kit.errors.KitWarning")


def find(place):
    module, _, path = place.partition(":")
    return reduce(getattr, path.split("."), import_module(module))


def model_of(name):
    return getattr(own_models, name)() if name in OWN else find(f"kit.models.{name}:model")


def assert_whole(solution, name):
    """The solution gives every number that it gave before the release saved it."""
    then, close = NUMBERS[name], {"rel": 1e-7, "abs": 1e-9}
    assert solution.convergence == then["convergence"]
    assert dict(solution.parameters) == pytest.approx(then["parameters"], **close)
    assert dict(solution.steady_state.variables) == pytest.approx(then["steady_state"], **close)
    assert list(solution.grid) == list(then["grid"])
    for axis, nodes in then["grid"].items():
        assert solution.grid[axis] == pytest.approx(nodes, **close)
    tables = {"at": solution.at(**then["point"], sunspot=0)}
    # The asset model never comes to rest, so where its simulations start depends on rounding.
    if name != "asset_purchases":
        tables["simulation"] = solution.simulate(4, seed=0, levels=True)
    for kind, table in tables.items():
        expected = pd.DataFrame(then[kind])
        # Format 1 has no order of columns, so they follow the model that opens it.
        assert sorted(table) == sorted(expected)
        np.testing.assert_allclose(table[list(expected)], expected, rtol=1e-6, atol=1e-8)


def slow_if_large(names):
    large = set(SHIPPED) - {"growth"}
    return [pytest.param(n, marks=[pytest.mark.slow] * (n in large)) for n in names]


@pytest.mark.parametrize("name", slow_if_large(SHIPPED + OWN))
def test_a_saved_solution_opens_whole(name):
    assert_whole(kit.load_solution(RELEASE / f"{name}.npz", model_of(name)), name)


def assert_same_chains(chains):
    then = NUMBERS["chain"]
    np.testing.assert_allclose(chains.draws[::50], pd.DataFrame(then["every_50th_draw"]), 1e-9)
    assert chains.draws.mean().to_dict() == pytest.approx(then["mean"], rel=1e-9)
    assert chains.acceptance == then["acceptance"]


@pytest.mark.parametrize("name", ["chain.npz", "interrupted_chain.npz"])
def test_a_saved_chain_resumes_to_the_same_draws(name, tmp_path):
    target, file = own_models.posterior(), shutil.copy(RELEASE / name, tmp_path)
    assert_same_chains(metropolis(target, target.mode(), file=file, **NUMBERS["chain"]["options"]))


def test_a_saved_chain_opens_whole_and_then_needs_no_posterior(tmp_path):
    target = own_models.posterior()
    reordered = replace(target, priors=dict(reversed(target.priors.items())))
    assert_same_chains(load_chains(RELEASE / "chain.npz", reordered))
    with pytest.raises(StoredFileError, match="Pass the posterior"):
        load_chains(RELEASE / "chain.npz")
    file = shutil.copy(RELEASE / "interrupted_chain.npz", tmp_path)
    metropolis(reordered, reordered.mode(), file=file, **NUMBERS["chain"]["options"])
    assert_same_chains(load_chains(file))


def test_a_saved_chain_outlives_a_correction_to_its_likelihood():
    corrected = replace(own_models.posterior(), log_likelihood=lambda values: 0.0)
    for given in (corrected, corrected.priors):
        with pytest.warns(StoredFileWarning, match="only if these priors"):
            assert_same_chains(load_chains(RELEASE / "chain.npz", given))


def parameters_with_aliases(function):
    """Today's parameters, under the names and in the places that kit/aliases.py gives them."""
    now, owner = dict(inspect.signature(function).parameters), function.__qualname__
    renamed = aliases.ARGUMENTS.get(f"{owner}.__init__" if inspect.isclass(function) else owner, {})
    now = {{new: old for old, new in renamed.items()}.get(name, name): p for name, p in now.items()}
    if function is not kit.Method:
        return now
    groups = {"iteration": kit.Iteration, "selection": kit.Selection}
    settings = {
        old: inspect.signature(groups[group]).parameters[new]
        for old, place in aliases.METHOD_SETTINGS.items()
        for group, new in [place.split(".")]
    }
    order = dict(list(now.items())[:3]) | settings | {"between_nodes": now["between_nodes"]} | now
    return {name: p.replace(kind=p.POSITIONAL_OR_KEYWORD) for name, p in order.items()}


def breaks(then, function):
    """How a call written for the signature `then` could fail, or mean something else, today."""
    now = parameters_with_aliases(function)
    for position, (name, kind, default) in enumerate(then):
        if name not in now or now[name].kind.name not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is gone, or is passed in another way"
        elif kind.startswith("POSITIONAL") and list(now).index(name) != position:
            yield f"{name} has moved"
        elif default is not None and repr(now[name].default) != default:
            yield f"{name} has another default"
    for name, parameter in now.items():
        needed = parameter.default is parameter.empty and not parameter.kind.name.startswith("VAR")
        if needed and not name.startswith("_") and name not in [entry[0] for entry in then]:
            yield f"{name} is new, and has no default"


def test_every_public_name_keeps_its_signature():
    faults = []
    for place, then in SIGNATURES.items():
        owner, _, member = place.rpartition(".")
        if ":" in owner and member in getattr(find(owner), "__dataclass_fields__", ()):
            continue
        thing = find(place)
        faults += [f"{place}: {fault}" for fault in (breaks(then, thing) if then else ())]
    assert faults == []


@pytest.mark.parametrize(
    "changed",
    [
        lambda table, event, before=4, after=12, band=0.95: None,
        lambda table, events, after=12, before=4, band=0.95: None,
        lambda table, events, before=4, after=12, band=0.9: None,
        lambda table, events, before=4, after=12, *, band=0.95: None,
        lambda table, events, before=4, after=12, band=0.95, *, seed: None,
    ],
)
def test_a_broken_signature_is_noticed(changed):
    assert list(breaks(SIGNATURES["kit:event_windows"], changed))


@pytest.mark.parametrize("command", NAMES["commands"])
def test_every_command_keeps_its_flags(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(NAMES["commands"][command]) <= set(capsys.readouterr().out.replace(",", " ").split())


@pytest.mark.parametrize("place", NAMES["models"])
def test_every_shipped_model_keeps_its_symbols_and_equations(place):
    model, then = find(place), NAMES["models"][place]
    assert [symbol.name for symbol in model.symbols(" ".join(then["symbols"]))] == then["symbols"]
    assert set(then["equations"]) <= set(model.equations)


@pytest.mark.slow
@pytest.mark.parametrize("name", PROGRAMS)
def test_worked_exercises_pass_their_checks_and_examples_run(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    program = "\n".join(PROGRAMS[name])
    exec(compile(program, name, "exec"), {})
    assert capsys.readouterr().out.count(": correct.") == program.count("kit.check(")
