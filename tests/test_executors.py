"""Sweeps, filter runs and chains give the same numbers wherever they run."""

from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context

import pandas as pd
import pytest
from small_models import growth_solution

import kit
from kit.errors import NotConvergedWarning, ParameterError, silenced
from kit.papers.household_leverage import Case, posterior, states


@pytest.fixture(params=["threads", "processes", "dask"])
def executor(request, extra):
    if request.param == "dask":
        distributed = extra("distributed")
        with (
            distributed.LocalCluster(
                n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
            ) as cluster,
            distributed.Client(cluster) as client,
        ):
            yield client.get_executor()
    else:
        pools = {
            "threads": ThreadPoolExecutor,
            "processes": partial(ProcessPoolExecutor, mp_context=get_context("spawn")),
        }
        with pools[request.param](2) as pool:
            yield pool


def everything(executor):
    swept = kit.sweep(
        partial(kit.run, "household-leverage"), alpha=[2.5, 0.5, 4], executor=executor
    )
    solution = growth_solution()
    data = solution.simulate(10, seed=1)[["c"]]
    filtered = kit.particle_filter(
        solution, data, seed=0, particles=500, errors=0.5, runs=3, store=False, executor=executor
    )
    fixed = {
        name: states.parameters[name.removeprefix("state_")].value
        for name in Case(national=False).priors
    }
    del fixed["alpha"]
    target = posterior(Case(fixed=fixed, national=False))
    with silenced(NotConvergedWarning):
        chains = kit.estimation.metropolis(
            target, target.mode(), seed=0, draws=500, chains=2, executor=executor
        )
    return swept, filtered.histories["k"], chains.draws


@pytest.mark.slow
def test_an_executor_changes_no_number(executor):
    for there, here in zip(everything(executor), everything(None), strict=True):
        pd.testing.assert_frame_equal(there, here, check_exact=True)


def test_one_failed_calibration_loses_no_other():
    table = kit.sweep(lambda a, b: {"ratio": a / b}, a=[1, 2], b=[0, 4])
    assert table["ratio"].dropna().tolist() == [0.25, 0.5]
    assert table["error"].str.startswith("ZeroDivisionError").tolist() == [True, False] * 2


def test_a_sweep_past_the_limit_is_refused():
    with pytest.raises(ParameterError, match="1,000,000"):
        kit.sweep(max, a=range(1000), b=range(1000))
