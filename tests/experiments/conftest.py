import importlib

import pytest

from experiments._hydra.compose import compose
from experiments._hydra.overrides import open_ended


@pytest.fixture
def job(tmp_path):
    """Runs an entry point in this process, and gives the directory of its results."""

    def run(name, *overrides):
        directory = tmp_path / f"job{len(list(tmp_path.glob('job*')))}"
        directory.mkdir()
        config = compose(name, [open_ended(override) for override in overrides])
        assert importlib.import_module(f"experiments.{name}").main(config, directory) == 0
        return directory

    return run


@pytest.fixture
def topex(shared_data):
    """The overrides for one of the real passes."""

    def overrides(name):
        sites = (shared_data / "topex" / "sites.csv").read_text().splitlines()
        site = next(line for line in sites if name.split("_")[0] in line).split(",")[2:]
        keys = "site.lat_deg", "site.lon_deg", "site.height_m"
        recording = shared_data / "topex" / "passes" / f"{name}.csv"
        return ["scenario=recorded", f"recording='{recording}'", *map("{}={}".format, keys, site)]

    return overrides
