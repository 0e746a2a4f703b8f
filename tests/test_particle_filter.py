import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from small_models import linear_model

import kit
from kit import errors
from kit.filters.particle.resampling import systematic_resample
from kit.language.description import build, describe

ERRORS = {"x": 0.5, "p": 0.8}


@pytest.fixture(scope="module")
def linear():
    return kit.solve_linear(linear_model())


@pytest.fixture(scope="module")
def data(linear):
    seen = linear.simulate(25, seed=1)[["x", "p"]] + np.random.default_rng(0).normal(
        0, [0.5, 0.8], (25, 2)
    )
    seen.iloc[3, 0] = seen.iloc[7] = np.nan
    return seen


@pytest.mark.parametrize("proposal", ["bootstrap", "guided"])
def test_the_likelihood_converges_to_the_kalman_filters(linear, data, proposal):
    exact = kit.KalmanFilter(data, errors=ERRORS).log_likelihood(linear)
    few, many = (
        kit.particle_filter(
            linear,
            data,
            seed=0,
            particles=n,
            errors=ERRORS,
            proposal=proposal,
            runs=8,
            paths=0,
            min_ess=0,
        )
        for n in (300, 30_000)
    )
    assert many.log_likelihood == pytest.approx(exact, abs=0.05)
    assert np.std(many.log_likelihoods) < np.std(few.log_likelihoods) / 4


def test_a_global_solution_of_a_linear_model_gives_the_same_likelihood(linear, data):
    model = linear_model().copy()
    (x, p, u), w = model.symbols("x p u"), model.variable("w", "the shock, as a process", "level")
    model.equation("w", w, u)
    grid = {"x": np.linspace(-15, 15, 3), "z": kit.Quadrature(9, 8), "w": kit.Quadrature(3, 6)}
    solution = kit.solve_global(
        model.replace("x", x, 0.5 * x(-1) + 0.3 * p + w), kit.Method("p", grid)
    )
    filtered = kit.particle_filter(
        solution, data, seed=0, particles=20_000, errors=ERRORS, store=False
    )
    assert filtered.log_likelihood == pytest.approx(
        kit.KalmanFilter(data, errors=ERRORS).log_likelihood(linear), abs=0.2
    )


def test_whole_paths_average_to_the_kalman_smoother(linear, data):
    histories = kit.particle_filter(
        linear, data, seed=0, errors=ERRORS, runs=8, paths=500
    ).histories
    exact = kit.KalmanFilter(data, errors=ERRORS).smooth(linear).history()
    np.testing.assert_allclose(histories["z"].mean(axis=1), exact["z"], atol=0.08)
    pd.testing.assert_frame_equal(histories.replay()["x"], histories["x"], check_exact=True)


def test_guidance_keeps_more_particles_alive(linear, data):
    def smallest(proposal):
        swarm = kit.ParticleFilter(
            linear, data, seed=0, errors={"x": 0.2, "p": 0.2}, proposal=proposal, min_ess=0
        )
        return np.median([swarm.step() or swarm.effective_sample_size for _ in range(len(data))])

    assert smallest("guided") > 3 * smallest("bootstrap")


@given(
    st.lists(st.floats(0, 1), min_size=1, max_size=30).filter(lambda w: sum(w) > 1e-6),
    st.floats(0.001, 0.999),
)
def test_resampling_copies_each_particle_as_often_as_its_weight_says(weights, uniform):
    weights, parents = np.array(weights), np.empty(100, np.int32)
    systematic_resample(weights, uniform, parents)
    copies = np.bincount(parents, minlength=len(weights))
    assert np.abs(copies - 100 * weights / weights.sum()).max() < 1


def test_a_collapse_names_the_date_and_series(linear, data):
    spoilt = data.copy()
    spoilt.loc[12, "p"] = 500
    with pytest.raises(errors.ParticleCollapseError, match=r"At 12 .* p fitting worst"):
        kit.particle_filter(linear, spoilt, seed=0, errors=ERRORS, proposal="bootstrap")


def test_a_swarm_too_large_for_memory_is_refused(linear, data):
    with pytest.raises(errors.TooLargeError):
        kit.ParticleFilter(linear, data, seed=0, particles=10**9)


def test_histories_count_their_ancestors_and_warn_when_they_are_few(linear, data):
    options = {"seed": 0, "particles": 60, "errors": ERRORS, "proposal": "bootstrap", "fewest": 1}
    with pytest.warns(errors.DegeneracyWarning, match="120 histories descend from only"):
        histories = kit.particle_filter(linear, data, runs=2, paths=60, **options).histories
    # Shocks are continuous, so two paths have the same value only if they share a particle.
    assert histories.ancestors.tolist() == histories["x"].nunique(axis=1).tolist()
    assert histories.ancestors.is_monotonic_increasing
    assert histories.select([0, 0, 119]).ancestors.eq(2).all()


def test_a_run_that_lost_the_data_gives_no_histories(linear, data):
    options = {"seed": 0, "particles": 8, "errors": ERRORS, "proposal": "bootstrap", "fewest": 1}
    with pytest.warns(errors.DegeneracyWarning, match="runs missed the likeliest history"):
        filtered = kit.particle_filter(linear, data, runs=12, paths=1, **options)
    kept = (filtered.log_likelihoods >= filtered.log_likelihoods.max() - 10).sum()
    assert filtered.histories.ancestors.max() == kept < len(filtered.histories) == 12


def test_a_counterfactual_may_declare_its_states_and_shocks_in_another_order(linear, data):
    description = describe(linear_model())
    backwards = {kind: dict(reversed(description[kind].items())) for kind in ("variable", "shock")}
    other = kit.solve_linear(build(description | backwards))
    histories = kit.particle_filter(linear, data, seed=0, errors=ERRORS, paths=3).histories
    np.testing.assert_allclose(histories.replay(other)["p"], histories["p"], atol=1e-10)
