"""Each earlier name does what today's does."""

import pickle
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import kit
from kit import aliases
from kit.estimation import Beta, InverseGamma, Normal, Uniform
from kit.models.growth import model as growth

GRID = {"k": np.linspace(2.8, 4.8, 20), "z": kit.Rouwenhorst(3)}
SETTINGS = {
    "tolerance": 1e-5, "most_iterations": 77, "damping": 0.9, "acceleration": 3, "hurry": {"q": 2},
    "average_change": True, "may_flip": 0.02, "guess": {"i": 0.35}, "restarts": [{"i": 2}],
    "starts": {"only": {"i": 1}}, "search_for": 9, "largest_step": 0.2, "blur": 0.01,
    "smoothing": {"k": 0.1}, "smooth_where": "crisis",
}  # fmt: skip


def test_a_method_takes_its_settings_by_keyword_by_position_and_through_replace():
    iteration = kit.Iteration(
        tolerance=1e-5, max_iterations=77, damping=0.9, anderson_memory=3, over_relaxation={"q": 2},
        rms_norm=True, guess={"i": 0.35}, restarts=[{"i": 2}], max_step=0.2,
    )  # fmt: skip
    selection = kit.Selection(
        max_flipping=0.02, starts={"only": {"i": 1}}, search_iterations=9, bandwidth=0.01,
        smoothing={"k": 0.1}, smooth_where="crisis",
    )  # fmt: skip
    today = kit.Method("i", GRID, iteration=iteration, selection=selection)
    assert kit.Method("i", GRID, **SETTINGS) == today
    assert kit.Method("i", GRID, (), *SETTINGS.values(), "solve") == today
    assert replace(kit.Method("i", GRID), **SETTINGS) == today
    assert {name: getattr(today, name) for name in SETTINGS} == SETTINGS
    assert replace(today, damping=0.5).iteration == replace(iteration, damping=0.5)
    assert pickle.loads(pickle.dumps(today)) == today


def test_a_model_written_in_the_earlier_words_is_the_same_model():
    m = kit.Model("words")
    q, run = m.variable("q", "price"), m.variable("run", "run", "level")
    m.shock("eps", deviation=0.25, meaning="news")
    m.constraint("limit", q >= 1, q <= 2, binds_at_rest=True)
    m.regime("calm", {run: 0}, veto=0.125)
    m.at_rest({q: 2})
    assert m.shocks["eps"].std == m.shocks["eps"].deviation == 0.25
    assert m.constraints[0].binds_in_steady_state is m.constraints[0].binds_at_rest is True
    assert (m.regimes["calm"].sunspot_probability, m.guesses[q]) == (0.125, 2)
    with pytest.raises(TypeError, match="both std and its alias, deviation"):
        m.shock("twice", std=1, deviation=2, meaning="news")


def test_solutions_and_filters():
    solution = kit.solve_global(growth, kit.Method("i", GRID))
    assert solution.rest.equals(solution.stochastic_steady_state)
    linear = kit.solve_linear(growth).unconstrained()
    assert len(kit.trace_spells(linear, {"eps": -0.01}, most=2)) == 2
    data = linear.simulate(5, seed=0)[["y"]]
    with pytest.raises(kit.errors.CollapsedSwarmError, match="effective sample size"):
        kit.particle_filter(linear, data, seed=0, particles=50, fewest=51)
    running = kit.ParticleFilter(linear, data, seed=0, fewest=1, remember=False)
    running.step()
    assert running.effective_size == running.effective_sample_size < 10_000
    with pytest.raises(kit.errors.ParameterError, match="store_history"):
        running.histories()
    filtered = kit.particle_filter(linear, data, seed=0, paths=0)
    assert filtered.effective_size is filtered.effective_sample_size
    chain = kit.hamilton_filter([0.0], [0], deviations=2, transition=[[1]])
    assert chain.log_likelihood == pytest.approx(-0.5 * np.log(8 * np.pi))


def test_priors():
    assert Normal(0, deviation=2) == replace(Normal(0, 1), deviation=2) == Normal(0, std=2)
    assert Beta(mean=0.5, deviation=0.1).deviation == 0.1
    for prior in (Normal(0, 2), Beta(0.5, 0.1), InverseGamma(2, 1), Uniform(0, 3)):
        assert prior.to_line(0.3) == prior.to_unconstrained(0.3)
        assert prior.from_line(prior.to_line(0.3))[0] == pytest.approx(0.3)


def test_errors_modules_and_keys():
    assert kit.errors.NoRestWarning is kit.errors.NoStochasticSteadyStateWarning
    assert import_module("kit.filters.particle.swarm").ParticleFilter is kit.ParticleFilter
    machine = import_module("kit.solvers.machine")
    assert machine.share is import_module("kit.solvers.parallel").parallel_for
    assert machine.kernel is import_module("kit.solvers.jit").kernel
    residuals = kit.steady_state(kit.models.capital_buffer.model).residuals
    assert residuals["savers' hours at rest"] == residuals["steady-state savers' hours"]
    assert "savers' hours at rest" in residuals and "bankers' hours at rest" not in residuals


def test_tab_completion_offers_only_todays_names():
    offered = {*dir(growth), *dir(kit.Method("i", GRID))}
    assert {"guess_steady_state", "iteration"} <= offered
    assert not {"at_rest", "hurry"} & offered


def test_the_manual_lists_every_alias_beside_its_name():
    rows = (Path(__file__).parents[1] / "docs/aliases.md").read_text().splitlines()
    tables = [*aliases.ATTRIBUTES.values(), *aliases.ARGUMENTS.values(), aliases.METHOD_SETTINGS]
    tables += [
        aliases.ERRORS,
        aliases.MODULE_FUNCTIONS,
        {m: n[0] for m, n in aliases.MODULES.items()},
    ]
    for old, new in (pair for table in tables for pair in table.items()):
        assert any(f"`{old}` | `{new}`" in row for row in rows), old
