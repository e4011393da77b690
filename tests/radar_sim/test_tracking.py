from dataclasses import replace

import numpy as np
import pytest

import radar_sim
from radar_sim import EKF, FilterPyEKF, FilterPyUKF, Scenario, ScenarioError, Track, simulate

FINE_RANGE = {"radar": {"reference_range_m": 6e6, "range": {"resolution": 15, "floor": 1}}}
SHORT = Scenario().updated({"orbit": {"duration_s": 40}})


@pytest.fixture(scope="module")
def ensemble():
    return simulate(Scenario(), 500).metrics


def test_the_default_filter_is_consistent(ensemble):
    assert 5.3 < np.nanmean(ensemble["NEES"]) < 7
    assert 2.9 < np.nanmean(ensemble["NIS"]) < 3.1


@pytest.mark.parametrize("axis", range(1, 7))
def test_each_error_spreads_as_its_sigma_says(ensemble, axis):
    scaled = (ensemble[f"dx{axis}"] / ensemble[f"sx{axis}"])[:, 20::60]
    np.testing.assert_allclose(np.sqrt(np.mean(scaled**2, axis=0)), 1, atol=4 / np.sqrt(2 * 500))


@pytest.mark.parametrize(
    ("changes", "time", "tuning"),
    [
        ({}, None, {}),
        (
            {"radar": {"snr_threshold_db": 24}},
            np.cumsum([0, 0.3, 2, 1, 1, 1, 17, *[0.5, 1.5] * 30, 60, 1, 1]),
            {"process_noise": 0.1, "variance_scale": 1.2, "j2": False},
        ),
    ],
)
def test_filterpy_agrees_on_every_metric(changes, time, tuning):
    scenario = Scenario().updated(changes)
    along = radar_sim.find_pass(scenario, time)
    ours, theirs = (
        simulate(replace(scenario, tracker=kind(**tuning)), 3, along=along).metrics
        for kind in (EKF, FilterPyEKF)
    )
    assert len(ours) == 26
    for name, values in ours.items():
        scale = np.nanmedian(np.abs(values))
        np.testing.assert_allclose(values, theirs[name], rtol=1e-7, atol=1e-6 * scale, err_msg=name)


def test_the_unscented_filter_nears_the_extended_one_where_h_is_nearly_linear():
    gentle = SHORT.updated({"radar": {"reference_range_m": 1e8}})
    ekf, ukf = (simulate(replace(gentle, tracker=t), 2).metrics for t in (EKF(), FilterPyUKF()))
    np.testing.assert_allclose(ukf["tp"], ekf["tp"], rtol=1e-3)
    np.testing.assert_allclose(ukf["NIS"], ekf["NIS"], atol=0.05)


def test_two_points_far_apart_give_the_true_velocity():
    truth = radar_sim.find_pass(Scenario(), [0, 30, 31])
    variance = np.array([1.0, 1e-10, 1e-10])
    x, _ = truth._tracking_model().initialise(truth.ruv[0], variance, truth.ruv[1], variance, 30.0)
    np.testing.assert_allclose(x, truth.state[1], atol=2e-3, rtol=0)  # the chord is 110 m/s off


def test_the_second_order_update_survives_fine_range_with_coarse_angles():
    fine = Scenario().updated(FINE_RANGE)
    textbook, second = (
        simulate(replace(fine, tracker=EKF(second_order=flag)), 200).metrics["NEES"][:, 30:].mean()
        for flag in (False, True)
    )
    assert textbook > 100
    assert 4 < second < 10


class Fixed:
    """Reports the truth plus a known error, with a known covariance."""

    error = np.array([3.0, 4.0, 12.0, 0.0, 0.6, 0.8])
    covariance = np.diag([9.0, 16, 144, 1, 4, 4]) + 2 * (np.eye(6, k=3) + np.eye(6, k=-3))

    def track(self, measurements):
        track = Track.empty(measurements)
        track.state[:] = radar_sim.find_pass(SHORT).state + self.error
        track.covariance[:], track.nis[:] = self.covariance, 2.5
        measurements.z[:] = 0  # must not reach the metrics
        return track


def test_the_metrics_of_any_tracker_are_those_of_table_1():
    m = simulate(replace(SHORT, tracker=Fixed()), 2).metrics
    nees = Fixed.error @ np.linalg.inv(Fixed.covariance) @ Fixed.error
    for name, expected in {"pe": 13, "ve": 1, "tp": 13, "tv": 3, "NEES": nees, "NIS": 2.5}.items():
        np.testing.assert_allclose(m[name], expected, rtol=1e-9)
    truth = radar_sim.find_pass(SHORT).state
    ranges = [np.linalg.norm(x[:, :3], axis=1) for x in (truth + Fixed.error, truth)]
    np.testing.assert_allclose(m["dx1"][0], ranges[0] - ranges[1], atol=1e-8)
    np.testing.assert_array_equal(m["dz1"], simulate(SHORT, 2).metrics["dz1"])


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (
            lambda t: replace(t, state=t.state[0]),
            r"state of shape \(40, 6\); it must be \(2, 40, 6\)",
        ),
        (lambda t: (t.state, t.covariance), "must return a radar_sim.Track, not tuple"),
        (lambda t: replace(t, nis=None), "nis as a NumPy array"),
        (lambda t: 1 / 0, r"raised ZeroDivisionError at .*test_tracking.py, line \d+"),
    ],
)
def test_a_faulty_tracker_gets_a_clear_error(spoil, message):
    class Faulty:
        def track(self, measurements):
            return spoil(Track.empty(measurements))

    with pytest.raises(ScenarioError, match=f"Faulty.track .*{message}"):
        simulate(replace(SHORT, tracker=Faulty()), 2)


@pytest.mark.parametrize("tracker", [EKF(), FilterPyEKF(), FilterPyUKF()])
def test_a_lost_track_is_a_result(tracker):
    lost = replace(SHORT.updated({"radar": {"reference_range_m": 2e5}}), tracker=tracker)
    assert not np.nanmean(simulate(lost, 3).metrics["pe"]) < 1e4
