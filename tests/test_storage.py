"""Stored solutions: whatever happens to the cache, the answer is the same."""

import errno
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from small_models import growth, growth_method

import kit
from kit import cache
from kit.errors import CacheWarning, ConvergenceError, StoredFileError
from kit.solvers.nonlinear import solve as solver

PROGRAM = """
import kit
from small_models import growth, growth_method
solution = kit.solve_global(growth, growth_method(3000))
data = solution.simulate(5, seed=0)[["c"]]
filtered = kit.particle_filter(solution, data, seed=0, particles=60_000, errors=2, store=False)
print(solution.stochastic_steady_state.tolist(), filtered.log_likelihood)
"""
KILLED_WHILE_WRITING = """
import os, numpy
numpy.savez = lambda file, **_: (file.write(b"PK half"), file.flush(), os._exit(9))
"""


def solved(**parameters):
    return kit.solve_global(growth, growth_method(), **parameters)


def paths(solution):
    return solution.simulate(50, seed=0, levels=True)


@pytest.fixture
def expected():
    return paths(solved(store=False))


@pytest.fixture
def folder(expected, tmp_path, monkeypatch):
    monkeypatch.setenv("CRISISKIT_CACHE", str(tmp_path))
    return tmp_path / "solution"


def test_a_solution_is_stored_once_and_keyed_by_what_made_it(folder, expected, monkeypatch):
    solved()
    assert not paths(solved(beta=0.9601)).equals(expected)
    monkeypatch.setattr(solver, "time_iteration", None)
    assert paths(solved()).equals(expected)
    assert len(list(folder.iterdir())) == 2


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: b[:5000] + bytes(64) + b[5064:]],
    ids=["empty", "cut short", "overwritten"],
)
def test_a_damaged_file_is_solved_again(damage, folder, expected):
    solved()
    (file,) = folder.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    with pytest.raises(StoredFileError, match="damaged"):
        kit.load_solution(file, growth)
    assert paths(solved()).equals(expected)
    assert paths(kit.load_solution(file, growth)).equals(expected)


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_full_or_read_only_cache_costs_only_a_warning(code, folder, expected, monkeypatch):
    def refuse(file, **_):
        file.write(b"half")
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(np, "savez", refuse)
    with pytest.warns(CacheWarning, match=os.strerror(code)):
        assert paths(solved()).equals(expected)
    assert list(folder.iterdir()) == []


def test_a_failed_solve_stores_nothing(folder):
    with pytest.raises(ConvergenceError):
        kit.solve_global(growth, growth_method(most_iterations=2))
    assert not folder.exists()


@pytest.mark.slow
def test_killed_and_rival_processes_agree_on_one_thread_or_two(expected, tmp_path):
    def start(program, threads):
        settings = {"CRISISKIT_CACHE": str(tmp_path), "NUMBA_NUM_THREADS": str(threads)}
        return subprocess.Popen(
            [sys.executable, "-c", program],
            cwd=Path(__file__).parent,
            env=os.environ | settings,
            stdout=subprocess.PIPE,
        )

    shutil.copytree(cache.folder("kernels"), tmp_path / "kernels")
    assert start(KILLED_WHILE_WRITING + PROGRAM, 2).wait() == 9
    assert list(tmp_path.glob("solution/*.npz")) == []
    rivals = [start(PROGRAM, 1), start(PROGRAM, 2)]
    (answer,) = {rival.communicate()[0] for rival in rivals}
    assert answer.startswith(b"[")
    assert len(list(tmp_path.glob("solution/*.npz"))) == 1


@pytest.mark.slow
def test_kernels_compile_where_no_cache_folder_can_be_made(tmp_path):
    (tmp_path / "a file").touch()
    program = (
        "import kit, pandas, small_models; solution = kit.solve_linear(small_models.linear_model())\n"
        "print(kit.KalmanFilter(pandas.DataFrame({'z': [0.0]})).log_likelihood(solution))"
    )
    environment = os.environ | {"CRISISKIT_CACHE": str(tmp_path / "a file")}
    answer = subprocess.check_output(
        [sys.executable, "-c", program], cwd=Path(__file__).parent, env=environment
    )
    assert float(answer) == pytest.approx(-np.log(2 * np.pi / (1 - 0.8**2)) / 2)


def test_a_handed_out_file_opens_with_its_own_model_only(tmp_path):
    solution = solved(beta=0.965)
    solution.save(tmp_path / "for the class")
    pd.testing.assert_frame_equal(
        paths(kit.load_solution(tmp_path / "for the class", growth)), paths(solution)
    )
    c, y, i = growth.symbols("c y i")
    with pytest.raises(StoredFileError, match="'resources' is not the same"):
        kit.load_solution(tmp_path / "for the class", growth.replace("resources", c, 0.9 * y - i))
    with pytest.raises(StoredFileError, match="no file"):
        kit.load_solution(tmp_path / "lost", growth)


def test_a_file_from_a_newer_kit_is_refused(tmp_path, monkeypatch):
    with monkeypatch.context() as future:
        future.setattr(cache, "FORMAT", cache.FORMAT + 1)
        solved(store=False).save(tmp_path / "new.npz")
    with pytest.raises(StoredFileError, match="newer"):
        kit.load_solution(tmp_path / "new.npz", growth)


def test_the_cache_drops_what_was_used_longest_ago_and_nothing_of_the_users(folder, monkeypatch):
    def stored(beta, age):
        before = set(folder.glob("*"))
        solved(beta=beta)
        (file,) = set(folder.glob("*")) - before
        os.utime(file, (time.time() - age,) * 2)
        return file

    first, second = stored(0.961, 300), stored(0.962, 200)
    (mine := folder / "my thesis.npz").write_bytes(bytes(10**6))
    os.utime(mine, (0, 0))
    solved(beta=0.961)
    monkeypatch.setenv("CRISISKIT_CACHE_GB", str(2.5 * second.stat().st_size / 1e9))
    third = stored(0.963, 0)
    assert set(folder.iterdir()) == {first, third, mine}


def test_paths_in_the_cache_leave_room_within_windows_limit(expected):
    data = kit.solve_linear(growth).unconstrained().simulate(3, seed=0)[["c"]]
    kit.ParticleFilter(solved(), data, seed=0, particles=50, errors=5, min_ess=1).step()
    inside = [str(path.relative_to(cache.folder())) for path in cache.folder().rglob("*")]
    assert sum(path.endswith(".nbc") for path in inside) >= 4
    assert (
        max(map(len, inside)) + len(".tmp.") + 16 <= 150
    )  # Numba writes under a longer name first.
