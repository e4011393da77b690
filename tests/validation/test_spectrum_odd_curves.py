"""Wild samples and unusual runs must neither hide a mismatch nor make one."""

import json

import numpy as np
import pytest
from scipy import signal

import validation

TIME = np.arange(400)
LINE = 5 * np.sin(2 * np.pi * TIME / 8)


def result_of(curves):
    return validation.spectrum({"x": curves[1:]}, {"x": curves[0]})


def assess(curves):
    return result_of(curves).metrics["x"]


def noise(count=11):
    return np.random.default_rng(0).standard_normal((count, 400))


ODD_RUNS = {
    "a wild sample": lambda run: np.where(TIME == 100, 1e3, run),
    "a fill value": lambda run: np.where(TIME == 0, 9.97e36, run),
    "a wild burst": lambda run: np.where(abs(TIME - 100) < 10, 1e3, run),
    "loud": lambda run: 30 * run,
    "dead": lambda run: 0 * run,
    "diverging": lambda run: run * np.exp(TIME / 20),
    "another line": lambda run: run + 100 * np.sin(2 * TIME),
}


@pytest.mark.parametrize("kind", ODD_RUNS)
def test_one_odd_run_changes_nothing(kind):
    curves = noise()
    curves[1] = ODD_RUNS[kind](curves[1])
    valid = assess(curves)
    assert valid.credibility > 0.75
    assert not valid.differs
    for observed in curves[0] + LINE, 4 * curves[0]:
        wrong = assess(np.vstack([observed, curves[1:]]))
        assert wrong.credibility < 0.05
        assert wrong.differs


@pytest.mark.parametrize("n_runs", [2, 3, 40])
def test_a_line_is_found_however_the_runs_vary_in_power(n_runs):
    curves = noise(n_runs + 1) * np.geomspace(1, 30, n_runs + 1)[:, None]
    curves[0] += LINE
    assert assess(curves).credibility < 0.05


def test_a_wild_observed_sample_is_replaced_and_named_in_the_headline():
    curves = noise()
    curves[0, 100] = 1e3
    result = result_of(curves)
    assert result.metrics["x"].wild_samples == (1, 0)
    assert result.metrics["x"].credibility > 0.75
    assert "wild" in str(result).splitlines()[0]


def test_many_observed_spikes_are_a_mismatch():
    curves = noise()
    curves[0, np.random.default_rng(1).choice(400, 12)] = 50
    assert assess(curves).credibility < 0.05


def test_a_spike_that_every_curve_has_is_not_wild():
    curves = noise()
    curves[:, 200] += 100
    assert assess(curves).wild_samples == (0, 0)


def test_an_observation_as_loud_as_the_one_loud_run_gets_no_credibility():
    curves = noise()
    curves[:2] *= 30
    result = result_of(curves)
    assert json.loads(json.dumps(result.to_dict()))["metrics"]["x"]["credibility"] is None
    assert str(result).startswith("The data cannot tell")


@pytest.mark.parametrize("frequency", [1 / 64, 0.5])
def test_power_at_the_ends_of_the_band_is_not_overlooked(frequency):
    curves = noise()
    curves[0] += 10 * np.cos(2 * np.pi * frequency * TIME)
    metric = assess(curves)
    assert metric.differs
    assert metric.credibility < 0.3


def test_the_answer_comes_first_and_fits_a_screen():
    simulated = {f"m{k}": noise()[1:] for k in range(30)}
    observed = dict.fromkeys(simulated, noise()[0]) | {"m17": noise()[0] + LINE}
    lines = str(validation.spectrum(simulated, observed)).splitlines()
    assert lines[0] == "The spectra differ in m17"
    assert "Only the observation has a line at 0.125" in lines[1]
    assert len(lines) < 15


@pytest.mark.parametrize("period", [40, 100, 160])
@pytest.mark.parametrize("phase", [np.pi / 2, np.pi])
def test_the_phase_of_a_sway_that_all_runs_share_is_not_seen(period, phase):
    phases = np.where(np.arange(11) == 0, phase, 0)[:, None]
    metric = assess(noise() + 10 * np.sin(2 * np.pi * TIME / period + phases))
    assert not metric.differs
    assert abs(metric.power_ratio_db) < 1


def test_a_strong_line_gets_no_harmonics():
    phases = np.random.default_rng(1).uniform(0, 2 * np.pi, (11, 1))
    metric = assess(noise() + 300 * np.sin(2 * np.pi * TIME / 10.3 + phases))
    expected = signal.welch(
        noise()[1:] + 300 * np.sin(2 * np.pi * TIME / 10.3 + phases[1:]), nperseg=metric.segment
    )[1]
    assert metric.simulated_psd == pytest.approx(expected.mean(axis=0)[1:-1])
    assert [line.found_in for line in metric.lines] == ["both"]


def test_the_headline_does_not_pass_over_a_low_credibility():
    result = result_of(noise() + np.where(np.arange(11) == 0, 1.6, 1)[:, None] * LINE)
    assert result.metrics["x"].credibility < 0.5
    assert "No clear difference" not in str(result)
    assert "dB more power" in str(result)
