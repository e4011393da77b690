"""The spectrum and the campaign on the testbed's own output."""

import json

import numpy as np
import pytest
from scipy import stats

import radar_sim
import validation
from validation._cli import main
from validation._inputs import open_files


def test_the_spectrum_finds_the_line_that_only_the_observation_has(job):
    directory = job("run", "scenario=platform_motion", "report=false")
    with open_files(directory / "simulation.h5", directory / "observation.h5") as inputs:
        metrics = validation.spectrum(inputs.simulated, inputs.observed, inputs.time).metrics
    (line,) = metrics["dz3"].lines
    assert line.found_in == "observation"
    assert line.frequency == pytest.approx(1 / 8, abs=metrics["dz3"].frequency[0] / 2)
    assert metrics["dz3"].credibility < 0.5 < metrics["dz3"].direct
    assert not metrics["dz1"].lines
    assert not metrics["dz2"].lines


def test_the_matched_radar_fails_alpha_of_the_frequencies():
    trials, n_mc = 10, 10
    runs = radar_sim.simulate(radar_sim.Scenario(), n_runs=trials * (n_mc + 1), seed=0)
    rejected = []
    for trial in range(trials):
        pools = {name: values[trial::trials] for name, values in runs.metrics.items()}
        simulated = {name: pool[1:] for name, pool in pools.items()}
        result = validation.spectrum(simulated, {name: pool[0] for name, pool in pools.items()})
        assert not result.not_scored
        rejected.append(1 - np.mean([metric.direct for metric in result.metrics.values()]))
    margin = stats.t.isf(0.0005, trials - 1) * stats.sem(rejected)
    assert np.mean(rejected) == pytest.approx(0.05, abs=margin)


def test_a_campaign_counts_runs_of_one_seed_as_one_pass(job, tmp_path):
    for overrides in ["seed=0"], ["seed=0", "scenario=platform_motion"], ["seed=1"]:
        job("run", "report=false", *overrides)
    assert main(["campaign", str(tmp_path), "--out", str(tmp_path / "out")]) == 0
    notes = json.loads((tmp_path / "out" / "result.json").read_text("utf-8"))["notes"]
    assert notes[0].startswith("'job0', 'job1' share a seed")
