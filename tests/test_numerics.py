"""Parts of the global solver that have answers of their own."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, strategies as st

import kit
from kit.solvers.jit import SHARED_HELPERS
from kit.solvers.nonlinear.exogenous import from_process
from kit.solvers.nonlinear.flipping import Mixtures


@given(half=st.integers(2, 8), stretch=st.floats(1, 4), persistence=st.floats(0.8, 0.95))
def test_a_coarse_or_stretched_grid_keeps_the_shocks_variance(half, stretch, persistence):
    axis = kit.Quadrature(2 * half + 1, 4, stretch=stretch)
    process = from_process("z", "eps", np.array([0, persistence, 1, 0.01]), axis, refine=False)
    weights = process.transition[0, half]
    assert weights @ process.nodes == pytest.approx(0, abs=1e-12)
    assert weights @ process.nodes**2 == pytest.approx(0.01**2, rel=1e-3)


def test_a_node_with_no_pure_fixed_point_settles_on_the_mixture_that_is_one():
    """The first node's root is 1 if less than 0.3 is expected of it, and otherwise 0."""
    results = np.zeros((1, 1000, 3))
    mixtures, expected = Mixtures(results, 1, 1e-6), 0.0
    for _ in range(400):
        results[0, 0, 0] = expected < 0.3
        held = mixtures(results, np.ones(1))
        expected = held[0, 0, 0]
    assert expected == pytest.approx(0.3, abs=0.01)
    assert mixtures.unsettled() == 1
    assert not held[0, 1:].any()


def test_every_helper_that_other_files_compile_is_in_the_kernels_key():
    root = Path(kit.__file__).parent
    for file in (root / "solvers").rglob("*.py"):
        shared = any(
            not part.startswith("_") for part in file.read_text().split("@helper\ndef ")[1:]
        )
        assert not shared or file.relative_to(root).as_posix() in SHARED_HELPERS
