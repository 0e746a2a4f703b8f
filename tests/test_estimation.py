import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from scipy import stats
from small_models import linear_model

import kit
from kit.errors import NotConvergedWarning, StoredFileError, silenced
from kit.estimation import (
    Beta,
    InverseGamma,
    Normal,
    Posterior,
    Uniform,
    load_chains,
    local_projection,
    metropolis,
)

COUNT, HEADS, SQUARES = 40, 9, 70.0


def coin_and_variance(values):
    p, v = values["p"], values["v"]
    return (
        HEADS * np.log(p)
        + (COUNT - HEADS) * np.log1p(-p)
        - COUNT / 2 * np.log(v)
        - SQUARES / (2 * v)
    )


CONJUGATE = Posterior(coin_and_variance, {"p": Uniform(0, 1), "v": InverseGamma(2, 1)})


def test_the_sampler_recovers_a_conjugate_posterior():
    chains = metropolis(CONJUGATE, CONJUGATE.mode(), seed=0, draws=10_000)
    exact = {
        "p": stats.beta(1 + HEADS, 1 + COUNT - HEADS),
        "v": stats.invgamma(2 + COUNT / 2, scale=1 + SQUARES / 2),
    }
    assert chains.converged
    for name, truth in exact.items():
        assert stats.kstest(chains.draws[name], truth.cdf).statistic < 0.025


def test_an_interrupted_chain_resumes_to_the_same_draws(tmp_path):
    calls = iter(range(10**6))

    def interrupted_once(values):
        if next(calls) == 4500:
            raise KeyboardInterrupt
        return coin_and_variance(values)

    mode, options = CONJUGATE.mode(), {"seed": 3, "draws": 2000, "file": tmp_path / "chain.npz"}
    fragile = Posterior(interrupted_once, CONJUGATE.priors)
    with pytest.raises(KeyboardInterrupt):
        metropolis(fragile, mode, **options)
    resumed, unbroken = (
        metropolis(fragile, mode, **options),
        metropolis(CONJUGATE, mode, seed=3, draws=2000),
    )
    pd.testing.assert_frame_equal(resumed.draws, unbroken.draws, check_exact=True)
    assert next(calls) < 9000  # It did not start over.
    with pytest.raises(StoredFileError, match="other seed"):
        metropolis(CONJUGATE, mode, **options | {"seed": 4})
    with pytest.raises(StoredFileError, match="other data"):
        metropolis(Posterior(lambda values: 0.0, CONJUGATE.priors), mode, **options)


def test_a_file_holds_the_draws_in_natural_units_and_opens_alone(tmp_path):
    file = tmp_path / "chain.npz"
    chains = metropolis(CONJUGATE, CONJUGATE.mode(), seed=0, draws=2000, file=file)
    opened = load_chains(file)
    pd.testing.assert_frame_equal(opened.draws, chains.draws, check_exact=True)
    assert repr(opened) == repr(chains)
    np.testing.assert_array_equal(np.load(file)["draws"][:, 1000:].reshape(-1, 2), chains.draws)
    wider = Posterior(coin_and_variance, CONJUGATE.priors | {"v": InverseGamma(2, 3)})
    with pytest.raises(StoredFileError, match="other priors for v"):
        metropolis(wider, wider.mode(), seed=0, draws=2000, file=file)


def test_with_flat_data_the_mode_is_the_priors_own():
    priors = {"a": Beta(0.7, 0.1), "s": InverseGamma(5, 2), "n": Normal(0, 1, above=0)}
    mode = Posterior(lambda values: 0.0, priors).mode()
    np.testing.assert_allclose(mode.values, [13 / 18, 1 / 3, 0], atol=2e-4)


@given(st.floats(-6, 6), st.integers(0, 1000))
def test_under_uniform_priors_the_mode_is_the_maximum_likelihood(power, seed):
    unit, sample = 10**power, np.random.default_rng(seed).normal(3, 1, 12)

    def likelihood(values):
        return stats.norm.logpdf(unit * sample, values["mean"], values["deviation"]).sum()

    priors = {"mean": Uniform(0, 20 * unit), "deviation": Uniform(0, 10 * unit)}
    mode = Posterior(likelihood, priors).mode()
    np.testing.assert_allclose(mode.values / unit, [sample.mean(), sample.std()], rtol=1e-4)


def test_a_mode_on_a_bound_is_found_and_can_be_sampled_around():
    target = Posterior(lambda values: 20 * np.log(values["p"]), {"p": Uniform(0, 1)})
    mode = target.mode()
    assert mode.values["p"] == pytest.approx(1, abs=1e-6)
    assert metropolis(target, mode, seed=0).draws["p"].mean() == pytest.approx(21 / 22, abs=0.004)


def test_a_draw_with_no_stable_solution_is_refused_and_counted():
    data = kit.KalmanFilter(kit.solve_linear(linear_model(), rho=0.95).simulate(6, seed=0)[["z"]])
    target = Posterior(
        lambda values: data.log_likelihood(kit.solve_linear(linear_model(), **values)),
        {"rho": Normal(0.9, 0.2)},
    )
    with silenced(NotConvergedWarning):
        chains = metropolis(target, target.mode(), seed=0, draws=500, chains=2)
    assert chains.unsolvable > 50
    assert 0.9 < chains.draws["rho"].max() < 1


def test_chains_that_have_not_converged_say_so():
    ridge = Posterior(
        lambda v: -1e4 * (v["b"] - v["a"] ** 2) ** 2, {"a": Normal(0, 1), "b": Normal(0, 3)}
    )
    with pytest.warns(NotConvergedWarning, match="NOT converged"):
        assert not metropolis(ridge, ridge.mode(), seed=0, draws=500).converged


@given(
    st.sampled_from(
        [Beta(0.7, 0.1), InverseGamma(2, 3), Normal(1, 2), Normal(2.5, 1, above=1), Uniform(1, 10)]
    ),
    st.floats(0.01, 0.99),
)
def test_priors_agree_with_scipy_and_map_to_the_line_and_back(prior, share):
    x = prior.distribution.ppf(share)
    assert prior.log_density(x) == pytest.approx(prior.distribution.logpdf(x))
    assert prior.from_unconstrained(prior.to_unconstrained(x))[0] == pytest.approx(x)


def test_a_local_projection_recovers_an_impulse_response():
    news = np.random.default_rng(0).normal(size=(2, 20_000))
    data = pd.DataFrame(
        {
            "x": news[0].cumsum(),
            "y": np.convolve(news[0], 0.6 ** np.arange(50))[:20_000] + 0.1 * news[1],
        }
    )
    np.testing.assert_allclose(
        local_projection(data, "y", "x")["effect"], 0.6 ** np.arange(6), atol=0.03
    )
