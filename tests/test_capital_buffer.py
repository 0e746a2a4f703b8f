import numpy as np
import pytest

import kit
from kit.errors import KitWarning, silenced
from kit.papers.capital_buffer import (
    CALIBRATIONS,
    POLICIES,
    filter_history,
    filter_with_a_run,
    long_run,
    model,
    observed,
    regions,
    solve,
)

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("calibration", CALIBRATIONS)
@pytest.mark.parametrize("policy", POLICIES)
def test_walras_law_and_accuracy(policy, calibration):
    solution = solve(policy, calibration)
    path = solution.simulate(5000, seed=1, levels=True)
    assert path["x"].sum() > 20
    assert path["walras_gap"].abs().max() < 1e-8
    errors = solution.errors(seed=1).mean()
    assert errors.mean() < -3
    assert errors.max() < -1.5


def test_walras_law_catches_a_forgotten_cost():
    Y, GDP = model.symbols("Y GDP")
    assert abs(kit.steady_state(model.replace("goods market", Y, GDP))["walras_gap"]) > 1e-4


def test_runs_follow_the_selection_rule():
    path = long_run(solve("raise and lower"))
    safe, exposed, run = (path[path["regime"] == k] for k in range(3))
    assert (safe["uR"] < 1).all()
    assert (exposed["sunspot"] < 0.9).all()
    assert (run["uR"] > 1).all()
    assert [part["requirement"].iloc[0] for part in (safe, exposed, run)] == [0.085, 0.11, 0.06]
    assert (run["sunspot"] >= 0.9).sum() / (len(exposed) + len(run)) == pytest.approx(0.1, abs=0.01)


def test_more_leverage_is_never_safer():
    codes = regions(solve()).to_numpy()
    assert set(codes.ravel()) == {0, 1, 2}
    assert (np.diff(codes, axis=1) >= 0).all()


def test_the_filter_fits_what_it_is_shown():
    data = observed()
    gaps = filter_history("panic").histories.median[list(data)] - data
    assert (gaps.std() < 0.35 * data.std()).all()


def test_the_retargeted_buffer_halves_runs():
    without, raised = (long_run(solve(p, "retargeted"))["x"].mean() for p in ("no policy", "raise"))
    assert raised < without / 2


def test_imposing_the_run_that_the_filter_finds_gives_the_same_likelihood():
    with silenced(KitWarning):
        imposed, log_odds = filter_with_a_run("panic")
    assert imposed.histories["sunspot"].loc["2008Q4":"2010Q2"].eq(1).all(axis=None)
    assert abs(log_odds) < 2
    assert sum(map(len, imposed.by_run())) == len(imposed.histories)


def test_the_command(command, refusal):
    usual, raised = (
        command("run", "capital-buffer"),
        command("run", "capital-buffer", "--set", "kappa_hi=0.11"),
    )
    assert raised["crisis_probability"] < usual["crisis_probability"]
    assert raised["bank_leverage"] < usual["bank_leverage"]
    assert "kappa_low <= kappa" in refusal("run", "capital-buffer", "--set", "kappa_low=0.2")
    assert "transfer" in refusal("run", "capital-buffer", "--set", "run_cost=free")
