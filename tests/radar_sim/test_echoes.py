"""Echoes, propagation and the bound, against closed forms."""

from dataclasses import replace

import erfa
import numpy as np
import pytest
from scipy import stats

import radar_sim
from radar_sim import Scenario, simulate
from radar_sim._physics import troposphere


def metrics(n_runs=40, **changes):
    return simulate(Scenario().updated(changes), n_runs).metrics


@pytest.mark.parametrize(("case", "pulses", "shape"), [(1, 4, 1), (2, 4, 4), (3, 1, 2), (4, 3, 6)])
def test_swerlings_cases_are_gamma_distributions(case, pulses, shape):
    rcs_dbsm = metrics(
        target={"fluctuation": f"swerling{case}", "rcs_mean_m2": 2}, radar={"pulses": pulses}
    )["RCS"]
    assert (
        stats.kstest(10 ** (rcs_dbsm.ravel() / 10), stats.gamma(shape, scale=2 / shape).cdf).pvalue
        > 1e-3
    )


def test_the_rcs_keeps_its_memory_and_its_mean_through_a_tumble():
    rcs_dbsm = metrics(target={"rcs_tau_s": 5})["RCS"]
    rcs_dbsm -= rcs_dbsm.mean()
    assert (rcs_dbsm[:, 1:] * rcs_dbsm[:, :-1]).mean() / rcs_dbsm.var() == pytest.approx(
        np.exp(-0.2), abs=0.02
    )
    rcs_dbsm = metrics(
        1, target={"fluctuation": "swerling0", "tumble_db": 6, "tumble_period_s": 50}
    )["RCS"][0]
    np.testing.assert_allclose(rcs_dbsm[50:], rcs_dbsm[:-50], atol=1e-9)
    assert (np.ptp(rcs_dbsm), np.mean(10 ** (rcs_dbsm / 10))) == pytest.approx((12, 1), rel=3e-3)


def test_a_swerling_1_target_is_detected_as_the_closed_form_says():
    faint = {"target": {"fluctuation": "swerling1", "rcs_mean_m2": 0.03}}
    seen = ~np.isnan(metrics(200, radar={"false_alarm_probability": 1e-6}, **faint)["dz1"])
    mean_snr = 0.03 * (1e7 / radar_sim.find_pass(Scenario()).z[:, 0]) ** 4
    chance = 1e-6 ** (1 / (1 + mean_snr))
    assert abs(seen.mean() - chance.mean()) < 4 * np.sqrt(0.25 / seen.size)


def test_scan_loss_and_range_steps():
    truth, plain = radar_sim.find_pass(Scenario()), metrics(1)
    changed = metrics(1, radar={"scan_loss_exponent": 3, "range_step_m": 150})
    cosine = np.sqrt(1 - (truth.z[:, 1:] ** 2).sum(axis=1))
    np.testing.assert_allclose(changed["SNR"] - plain["SNR"], [30 * np.log10(cosine)], atol=1e-9)
    steps = (changed["dz1"] + truth.z[:, 0]) / 150
    np.testing.assert_allclose(steps, steps.round(), atol=1e-8)


def test_the_bending_is_erfas_and_the_delay_a_few_metres():
    elevation_deg = np.array([15.0, 30.0, 60.0])
    A, B = erfa.refco(1013.25, 15.0, 0.5, 1e5)
    tangent = np.tan(np.radians(90 - elevation_deg))
    np.testing.assert_allclose(
        troposphere.bending_rad(elevation_deg, 0), A * tangent + B * tangent**3, rtol=0.02
    )
    assert troposphere.delay_m(np.array(90.0), 0) == pytest.approx(2.39, abs=0.03)


def test_a_clock_that_is_ahead_shows_the_target_as_it_was():
    moved = metrics(1, environment={"clock_offset_s": 2e-3})["dz1"] - metrics(1)["dz1"]
    rate_m_s = radar_sim.find_pass(Scenario()).geometry["range_rate_m_s"]
    np.testing.assert_allclose(moved[0], -2e-3 * rate_m_s, atol=1e-3)


def test_a_servos_lag_keeps_the_variance_and_smooths():
    noise = {"sigma": 10, "tau_s": 8, "thermal_gain": 0, "smoothing": 0.5}
    errors = metrics(200, environment={"range": noise})["dz1"][:, 50:]
    kept, lag = np.exp(-1 / 8), np.exp(-1 / 4)
    assert errors.std() == pytest.approx(10, rel=0.04)
    assert (errors[:, 1:] * errors[:, :-1]).mean() / (errors**2).mean() == pytest.approx(
        (kept + lag) / (1 + kept * lag), abs=0.003
    )


@pytest.mark.parametrize("is_coloured", [False, True])
def test_a_filter_that_knows_the_noise_reaches_the_bound(is_coloured):
    scenario = Scenario()
    if is_coloured:
        slow = {"sigma": 1e-4, "tau_s": 100}
        tracker = radar_sim.tracking.BiasEKF(range_bias_sigma=0, angle_bias_sigma=1e-4)
        scenario = replace(
            scenario.updated({"environment": {"u": slow, "v": slow}}), tracker=tracker
        )
    bound, runs = radar_sim.cramer_rao_bound(scenario), simulate(scenario, 1000)
    for name in "pe", "ve":
        ratio = (
            np.sqrt(np.mean(runs.metrics[name][:, 100::100] ** 2, axis=0)) / bound[name][100::100]
        )
        assert (ratio > 0.91).all()  # four standard errors of an rms of 1,000
        assert (ratio < 1.09).all()
