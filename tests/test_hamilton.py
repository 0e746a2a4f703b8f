from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from scipy.stats import norm

import kit
from kit.errors import DataError, ParameterError
from kit.papers.fiscal_multipliers import discretise


def problem(seed):
    random = np.random.default_rng(seed)
    series = pd.Series(random.normal(size=5)).mask(np.arange(5) == 2)
    return series, random.normal(size=3), random.uniform(0.5, 2, 3), random.dirichlet(np.ones(3), 3)


def every_path(series, means, deviations, transition):
    paths = np.array(list(product(range(3), repeat=len(series))))
    earlier = np.column_stack([np.zeros(len(paths), int), paths[:, :-1]])
    fit = np.nan_to_num(norm.pdf(series.to_numpy(), means[paths], deviations[paths]), nan=1)
    return paths, (transition[earlier, paths] * fit).prod(axis=1)


@given(st.integers(0, 2**32))
def test_the_filter_and_smoother_agree_with_enumeration(seed):
    (paths, joint), result = every_path(*problem(seed)), kit.hamilton_filter(*problem(seed))
    assert result.log_likelihood == pytest.approx(np.log(joint.sum()), abs=1e-10)
    for state in range(3):
        np.testing.assert_allclose(
            result.smoothed[state], joint @ (paths == state) / joint.sum(), atol=1e-10
        )


def test_the_sampler_draws_whole_paths_with_their_chances():
    _, joint = every_path(*problem(0))
    drawn = kit.hamilton_filter(*problem(0)).sample(200_000, seed=0)
    shares = np.bincount(3 ** np.arange(4, -1, -1) @ drawn.to_numpy(), minlength=243) / 200_000
    np.testing.assert_allclose(shares, joint / joint.sum(), atol=0.004)


def test_maximum_likelihood_recovers_a_known_switch():
    random, on = np.random.default_rng(0), [False]
    for luck in random.random(1500):
        on.append(luck < (0.8 if on[-1] else 0.1))
    series = pd.Series(2 * np.array(on) + random.normal(0, 0.3, len(on)))
    fitted = discretise(series, entry=0.1, error=0.3)
    assert (fitted.size, fitted.stay) == pytest.approx((2, 0.8), abs=0.05)


def test_chances_that_do_not_sum_to_one_are_refused():
    with pytest.raises(ParameterError, match="sum to 1"):
        kit.hamilton_filter(pd.Series([1.0]), [0, 1], 1, [[0.5, 0.6], [0.5, 0.5]])


def test_detrending_a_random_walk_leaves_its_two_year_change():
    walk = pd.Series(np.random.default_rng(0).normal(0.5, 1, 5000).cumsum())
    cycle = kit.hamilton_detrend(walk, log=False)
    assert cycle.isna().sum() == 11
    assert cycle.corr(walk.diff(8)) > 0.995


@pytest.mark.parametrize(
    ("series", "words"), [([1.0] * 12, "too few"), ([1.0, -1.0] * 30, "positive")]
)
def test_what_cannot_be_detrended(series, words):
    with pytest.raises(DataError, match=words):
        kit.hamilton_detrend(pd.Series(series))
