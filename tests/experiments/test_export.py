import re
import shlex

import numpy as np
import pytest

from experiments import configure
from radar_sim import ScenarioError
from validation import InputError

REFUSALS = InputError, ScenarioError
SHORT = "orbit.duration_s=120"


def experiment_of(overrides):
    return configure(*overrides)


@pytest.mark.parametrize(
    "overrides",
    [
        ["scenario=mismatched_env", "seed=3", "site.lat_deg=42.0", "tracker.process_noise=0.01"],
        [
            "radar.snr_threshold_db=28",
            "+actual.radar.noise_scale=2",
            "+actual.radar.reference_range_m=8e6",
            "+actual.tracker.variance_scale=1.5",
        ],
    ],
)
def test_the_printed_commands_read_back_the_same_metrics(job, capsys, tmp_path, overrides):
    job("export", SHORT, f"out='{tmp_path / 'a pass (1)'}'", *overrides)
    commands = capsys.readouterr().out.splitlines()[1:]
    original = experiment_of([SHORT, *overrides])
    expected = original.observe()
    missed = np.isnan(expected.metrics["dz1"]).mean()
    assert 0.1 < missed < 0.9 if original.scenario.radar.snr_threshold_db else missed == 0
    assert len(commands) == 2
    for command in commands:
        observed = experiment_of(shlex.split(command)[3:]).observe()
        np.testing.assert_array_equal(observed.time, expected.time)
        assert observed.epoch == expected.epoch
        assert list(observed.metrics) == list(expected.metrics)
        for name, values in expected.metrics.items():
            scale = np.nanmax(abs(values))
            np.testing.assert_allclose(observed.metrics[name], values, rtol=0, atol=1e-8 * scale)


def test_finished_files_are_kept(job):
    directory = job("export", SHORT)
    before = (directory / "pass.csv").read_bytes()
    with pytest.raises(REFUSALS, match=r"already holds pass\.csv"):
        job("export", SHORT, "seed=1", f"out='{directory}'")
    assert (directory / "pass.csv").read_bytes() == before


def test_numbers_keep_to_the_standards_sixteen_digits(job):
    directory = job("export", SHORT)
    for name in "pass.tdm", "pass.oem":
        numbers = re.findall(r" -?(\d+\.\d+)(?:e[-+]\d+)?(?=\s)", (directory / name).read_text())
        assert len(numbers) > 500
        assert max(map(len, numbers)) == 16 + len(".")
