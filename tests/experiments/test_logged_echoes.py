"""A valid model must not be rejected for the way in which a recording's echo was logged."""

from dataclasses import replace

import numpy as np
import pytest

import radar_sim
from experiments import Experiment


def in_steps(values, step):
    return (np.round(values / step) * step).astype(np.float32).astype(float)


LOGS = {
    "SNR in steps of 3 dB": (0.3, lambda r: {"snr_db": in_steps(r.snr_db, 3)}),
    "a steady SNR in whole dB": (0.05, lambda r: {"snr_db": in_steps(r.snr_db, 1)}),
    "a steady RCS in fifths": (0.02, lambda r: {"rcs_dbsm": in_steps(r.rcs_dbsm, 0.2)}),
    "no echo of a fading target": (1.0, lambda r: {}),
}


def verdict(name, seed, actual=None):
    rcs_std_m2, logged = LOGS[name]
    model = radar_sim.Scenario().updated(
        {"target": {"rcs_std_m2": rcs_std_m2}, "orbit": {"duration_s": 200}}
    )
    real = radar_sim.record(model.updated(actual or {}), seed)
    recording = replace(radar_sim.Recording(real.truth, real.z), **logged(real))
    return Experiment(model, recording, n_mc=39, seed=seed).score().verdict.result


@pytest.mark.parametrize("name", LOGS)
def test_a_valid_model_is_kept_and_a_wrong_one_is_not(plausible, up_to, name):
    rejected = sum(verdict(name, seed) == "inconsistent" for seed in range(up_to(12)))
    assert plausible(rejected, up_to(12), high=0.05)
    assert verdict(name, 0, {"radar": {"noise_scale": 1.5}}) == "inconsistent"


def test_an_echo_that_is_logged_finely_leaves_the_runs_as_they_are():
    model = radar_sim.Scenario().updated({"orbit": {"duration_s": 60}})
    real = radar_sim.record(model)
    logged = replace(real, snr_db=real.snr_db.round(1), rcs_dbsm=real.rcs_dbsm.round(2))
    runs, own = (radar_sim.simulate(model, 3, along=along) for along in (logged, real.truth))
    for name, values in own.metrics.items():
        np.testing.assert_array_equal(runs.metrics[name], values)
