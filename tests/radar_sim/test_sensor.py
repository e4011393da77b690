import numpy as np
import pytest
from scipy import stats

from radar_sim import Scenario, find_pass, simulate

N_RUNS = 400


def metrics(changes, **options):
    return simulate(Scenario().updated(changes), N_RUNS, seed=1, **options).metrics


def test_rcs_is_log_normal_with_the_moments_asked_for():
    rcs_m2 = 10 ** (metrics({"target": {"rcs_mean_m2": 4.0, "rcs_std_m2": 2.0}})["RCS"] / 10)
    law = stats.lognorm(s=np.sqrt(np.log(1.25)), scale=4 / np.sqrt(1.25))
    assert (law.mean(), law.std()) == pytest.approx((4, 2))
    assert stats.kstest(rcs_m2.ravel(), law.cdf).pvalue > 1e-3


def test_snr_and_sigmas_follow_equations_16_and_17():
    m, range_m = metrics({}), find_pass(Scenario()).ruv[:, 0]
    snr = (1e7 / range_m) ** 4 * 10 ** (m["RCS"] / 10)
    np.testing.assert_allclose(m["SNR"], 10 * np.log10(snr))
    np.testing.assert_allclose(m["sz1"] ** 2, 150**2 / (2 * snr) + 10**2)
    np.testing.assert_allclose(m["sz3"] ** 2, 0.01**2 / (2 * snr) + 1e-4**2)


def test_thermal_noise_is_normal_and_independent():
    m = metrics({})
    scaled = np.array([(m[f"dz{i}"] / m[f"sz{i}"]).ravel() for i in (1, 2, 3)])
    assert stats.kstest(scaled.ravel(), "norm").pvalue > 1e-3
    series = np.vstack([scaled, np.roll(scaled[0], 1), np.roll(scaled[0], 450), m["RCS"].ravel()])
    assert np.abs(np.corrcoef(series) - np.eye(6)).max() < 4 / np.sqrt(scaled.shape[1])


def test_gauss_markov_noise_is_stationary_and_exact_on_an_uneven_grid():
    time = np.array([0.0, 0.5, 10.0, 12.0, 60.0, 200.0])
    along, n = find_pass(Scenario(), time), 8000
    noisy = Scenario().updated({"environment": {"u": {"sigma": 2e-3, "tau_s": 20, "mean": 1e-3}}})
    with_noise, without = (simulate(s, n, along=along).metrics for s in (noisy, Scenario()))
    noise = (with_noise["dz2"] - without["dz2"] - 1e-3) / 2e-3
    expected = np.exp(-np.abs(time - time[:, None]) / 20)
    np.testing.assert_allclose(noise.T @ noise / n, expected, atol=4 * np.sqrt(2 / n))
    np.testing.assert_array_equal(with_noise["dz3"], without["dz3"])


def test_a_steady_target_keeps_its_thermal_draws():
    steady, fading = metrics({"target": {"rcs_std_m2": 0}}), metrics({})
    assert not steady["RCS"].any()
    np.testing.assert_allclose(
        steady["dz1"] / steady["sz1"], fading["dz1"] / fading["sz1"], atol=1e-9
    )


def test_weak_echoes_are_missed_and_the_track_coasts():
    seen, m = metrics({}), metrics({"radar": {"snr_threshold_db": 26}})
    missed = seen["SNR"] < 26
    for name in "dz1", "sz2", "SNR", "RCS":
        np.testing.assert_array_equal(np.isnan(m[name]), missed)
    tracking = np.cumsum(~missed, axis=1) >= 2
    np.testing.assert_array_equal(np.isfinite(m["pe"]), tracking)
    coasting = (missed & tracking)[:, 1:]
    assert coasting.sum() > 1000
    assert np.isnan(m["NIS"][:, 1:][coasting]).all()
    assert (np.diff(m["tp"])[coasting] > 0).all()


def test_sway_is_a_sine_with_a_phase_for_each_run():
    sway = {"environment": {"v": {"sway_amplitude": 3e-4, "sway_period_s": 9.0}}}
    motion = metrics(sway)["dz3"] - metrics({})["dz3"]
    line = np.fft.rfft(motion)[:, 450 // 9] * 2 / 450
    np.testing.assert_allclose([np.abs(line), np.sqrt(2) * motion.std(axis=1)], 3e-4)
    assert stats.kstest(np.angle(line), stats.uniform(-np.pi, 2 * np.pi).cdf).pvalue > 1e-3
