"""A large ensemble is scored in blocks, from disk and on threads. None of that may show."""

import errno
import functools
from pathlib import Path

import numpy as np
import pytest

from validation import score
from validation._scorecard import survey
from validation._scoring import grid
from validation._scoring.pool import quantile_of


@pytest.fixture
def as_if_large(monkeypatch):
    def shrink():
        monkeypatch.setattr(grid, "MOST_IN_MEMORY", 0)
        monkeypatch.setattr(grid, "_STRIP_VALUES", 1500)
        monkeypatch.setattr(grid.chunks, "__defaults__", (2000,))
        monkeypatch.setattr(survey, "thread_count", lambda sides: 2)

    return shrink


def nearly(value):
    """Sums in single precision depend a little on their order."""
    if isinstance(value, dict):
        return {key: nearly(item) for key, item in value.items()}
    return pytest.approx(value, rel=1e-4) if isinstance(value, float) else value


@pytest.mark.parametrize("n_runs", [10, 99])
@pytest.mark.parametrize("missing", [0, 0.1])
def test_the_scorecard_is_the_same_from_disk(as_if_large, scored, ar1, n_runs, missing):
    random = np.random.default_rng(0)
    curves = {
        name: ar1(random, n_runs + 1, 150, tau)
        for name, tau in zip("abc", (0.1, 5, 1), strict=True)
    }
    curves["b"][0, 100:] += 4
    curves["c"] = np.round(curves["c"] + curves["a"])
    for values in curves.values():
        values[random.random(values.shape) < missing] = np.nan
    in_memory = scored(curves).to_dict()
    assert in_memory["metrics"]["b"]["status"] == "fail"
    as_if_large()
    assert scored(curves).to_dict() == nearly(in_memory)


def test_a_stored_metric_is_read_a_few_runs_at_a_time(as_if_large):
    values, counts = np.random.default_rng(1).normal(size=(200, 100)), []

    class Stored:
        shape = 199, 100

        def __getitem__(self, rows):
            counts.append(len(values[1:][rows]))
            return values[1:][rows]

    as_if_large()
    assert score({"x": Stored()}, {"x": values[0] + 1}).verdict.result == "inconsistent"
    assert max(counts) == 20


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_temporary_directory_is_named(as_if_large, monkeypatch, scored):
    as_if_large()
    full = functools.partial(Path("/dev/full").open, "r+b")
    monkeypatch.setattr(grid.tempfile, "TemporaryFile", full)
    with pytest.raises(OSError, match="TMPDIR") as raised:
        scored({"x": np.ones((20, 30))})
    assert raised.value.errno == errno.ENOSPC


@pytest.mark.parametrize("share", [0, 0.5, 0.9, 1])
def test_a_curves_quantile_is_numpys(share):
    random = np.random.default_rng(2)
    curves = np.where(random.random((20, 30)) < 0.3, np.nan, random.normal(size=(20, 30)))
    np.testing.assert_allclose(quantile_of(curves, share), np.nanquantile(curves, share, axis=1))
