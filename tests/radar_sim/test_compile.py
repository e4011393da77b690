import re

import numba
import numpy as np
import pytest

from radar_sim._compile.algebra import present, solve, squared_distance, symmetric, where
from radar_sim._compile.lanes import LANES
from radar_sim._compile.vectorise import across_runs


def model(A, b, gain):
    S = symmetric(A @ A.T + np.eye(3))
    x = solve(S, gain * b) - 2 / (1 + b**2) + np.exp(-abs(b)) * np.log(np.sqrt(np.trace(S)))
    return where(present(b) & (b[0] > 0), x, -1.0), S


def compiled(function):
    step = across_runs(function, A=(3, 3), b=(3,), gain=())
    return numba.njit(lambda A, b, gain, x, S: step((A, b, gain), (x, S)))


@pytest.fixture
def arrays():
    random = np.random.default_rng(0)
    A, b = random.normal(size=(3, 3, LANES)), random.normal(size=(3, LANES))
    b[1, 2] = np.nan
    return A, b, 1.5, np.empty((3, LANES)), np.empty((3, 3, LANES))


def test_each_lane_gets_what_numpy_gives_through_vector_instructions(arrays):
    A, b, gain, x, S = arrays
    kernel = compiled(model)
    kernel(*arrays)
    for lane in range(LANES):
        expected_x, expected_S = model(A[..., lane], b[:, lane], gain)
        np.testing.assert_allclose(x[:, lane], expected_x, rtol=1e-12)
        np.testing.assert_allclose(S[..., lane], expected_S, rtol=1e-12)
    assembly = kernel.inspect_asm(kernel.signatures[0])
    assert re.search(r"mulpd|fmul\S*\s+v\d+\.2d|fmul\.2d", assembly)  # packed: x86-64 or ARM
    with pytest.raises(ValueError, match="shape"):
        kernel(A, b[:2].copy(), gain, x, S)


def test_solve_matches_numpy(arrays):
    S = arrays[0][..., 0] @ arrays[0][..., 0].T
    np.testing.assert_allclose(solve(S, np.eye(3, 5)), np.linalg.solve(S, np.eye(3, 5)))
    assert squared_distance(np.ones(3), S) == pytest.approx(np.linalg.inv(S).sum())


def test_a_branch_on_data_is_explained(arrays):
    with pytest.raises(TypeError, match="use where"):
        compiled(lambda A, b, gain: (b if b[0] > 0 else -b, A))(*arrays)


def test_kernels_run_without_a_writable_cache(python):
    script = """
from numba.core import caching
def refuse(self): raise OSError("read-only")
caching._CacheLocator.ensure_cache_path = refuse
import radar_sim
print(len(radar_sim.find_pass(radar_sim.Scenario()).time))
"""
    result = python("-c", script)
    assert result.stdout == "450\n", result.stderr
