import numpy as np
import pytest
from hypothesis import given, strategies as st

import kit
from kit import errors
from kit.models.three_equation import model
from kit.solvers.qz import solve_qz


@given(st.integers(0, 10**6))
def test_qz_recovers_a_planted_solution(seed):
    random = np.random.default_rng(seed)
    P, F = random.uniform(-1, 1, (2, 5, 5)) / 6
    P[:, random.random(5) < 0.3] = 0
    F[:, random.random(5) < 0.3] = 0
    mix = random.normal(size=(5, 5)) + 4 * np.eye(5)
    # (F L^-1 - I)(I - P L) has P's roots inside the unit circle and the inverse of F's outside.
    found, _ = solve_qz(mix @ F, -mix @ (np.eye(5) + F @ P), mix @ P)
    np.testing.assert_allclose(found, P, atol=1e-9)


@given(st.floats(0, 2), st.floats(0, 0.5))
def test_determinacy_follows_the_taylor_principle(phi_pi, phi_y):
    stated = kit.steady_state(model)
    room = stated["kappa"] * (phi_pi - 1) + (1 - stated["beta"]) * phi_y
    if room > 1e-5:
        response = kit.solve_linear(model, phi_pi=phi_pi, phi_y=phi_y).impulse_response("eps_d")
        assert response["y"][1] > 0
    elif room < -1e-5:
        with pytest.raises(
            errors.IndeterminacyError, match="roots: 2; forward-looking variables: 3"
        ):
            kit.solve_linear(model, phi_pi=phi_pi, phi_y=phi_y)


def test_explosive_and_dependent_systems_are_named():
    g = model["g"]
    with pytest.raises(errors.NoStableSolutionError, match="explodes"):
        kit.solve_linear(model.replace("spending process", g, 1.1 * g(-1)))
    with pytest.raises(errors.BlanchardKahnError, match="repeats"):
        kit.solve_linear(
            model.replace("spending process", *(model.equations["demand process"].residual, 0))
        )


def test_moments_match_the_ar1_formula_and_a_simulation():
    solution = kit.solve_linear(model, rho_g=0.5, sigma_g=0.02)
    moments = solution.moments()
    assert moments.loc["g", "standard deviation"] == pytest.approx(2 / np.sqrt(0.75))
    assert moments.loc["g", "autocorrelation"] == pytest.approx(0.5)
    path = solution.simulate(40_000, seed=1)
    np.testing.assert_allclose(path.std(), moments["standard deviation"], rtol=0.03)
    assert path.equals(solution.simulate(40_000, seed=1))
    assert path.attrs["units"]["i"] == moments.loc["i", "unit"] == "% a year"


@pytest.mark.parametrize("horizon", [1, 8, None])
def test_variance_shares_are_sums_of_squared_responses(horizon):
    solution = kit.solve_linear(model, rho_g=0.3)
    squares = np.array(
        [(solution.impulse_response(e, horizon or 400)["y"] ** 2).sum() for e in model.shocks]
    )
    shares = solution.variance_decomposition(horizon).loc["y"]
    np.testing.assert_allclose(shares, 100 * squares / squares.sum())


def test_a_unit_root_has_responses_but_no_moments():
    solution = kit.solve_linear(model, rho_g=1)
    assert solution.impulse_response({"eps_g": 0.01})["g"][20] == pytest.approx(1)
    for ask in (solution.moments, solution.variance_decomposition):
        with pytest.raises(errors.UnitRootError):
            ask()


@pytest.mark.parametrize(
    ("shocks", "periods", "words"),
    [
        ("eps_x", 5, "no shock"),
        ({"eps_d": np.nan}, 5, "NaN"),
        ({"eps_d": [1, 2, 3]}, 2, "Raise periods"),
        ({"eps_d": 1}, 10**9, "outside its range"),
        (0.01, 5, "by name"),
    ],
)
def test_bad_requests_are_refused(shocks, periods, words):
    with pytest.raises(errors.KitError, match=words):
        kit.solve_linear(model).impulse_response(shocks, periods)
