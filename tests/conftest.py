import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

ROOT = Path(__file__).parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="run every test, with all its trials")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--long"):
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("long")])
        items[:] = [item for item in items if not item.get_closest_marker("long")]


@pytest.fixture(scope="session")
def up_to(pytestconfig):
    """So many trials under --long, and else a third of them. Tolerances follow the count."""
    return lambda trials: trials if pytestconfig.getoption("--long") else trials // 3


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def shared_data():
    directory = ROOT.parent / "shared" / "data"
    if not directory.is_dir():
        pytest.skip("needs the outside data in ../shared/data, which is not part of the project")
    return directory


@pytest.fixture
def python(tmp_path):
    """Runs Python in a process of its own, in an empty directory, as a user would."""

    def run(*arguments, **environment):
        return subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=tmp_path,
            env={**os.environ, **environment},
            capture_output=True,
            text=True,
            check=False,
            timeout=300,
        )

    return run


@pytest.fixture
def assert_refused():
    """Checks the one way in which a command turns bad input down."""

    def check(result, *fragments):
        lines = [line for line in result.stderr.splitlines() if "Compiling" not in line]
        assert result.returncode == 2, result.stderr
        assert len(lines) == 1, result.stderr
        assert all(fragment in lines[0] for fragment in fragments), lines[0]

    return check


@pytest.fixture(scope="session")
def ar1():
    """(count, length) stationary series of unit variance, with correlation exp(-lag / tau)."""
    from scipy.signal import lfilter

    def draw(random, count, length, tau):
        kept = np.exp(-1 / tau)
        shocks = random.standard_normal((count, length))
        shocks[:, 1:] *= np.sqrt(1 - kept**2)
        return lfilter([1], [1, -kept], shocks)

    return draw


@pytest.fixture(scope="session")
def plausible():
    """Whether `count` of `trials` fits a true rate from `low` to `high`, 999 times in 1,000."""
    from scipy.stats import binom

    def check(count, trials, low=0.0, high=1.0):
        return binom.ppf(0.0005, trials, low) <= count <= binom.ppf(0.9995, trials, high)

    return check
