"""A dish, Doppler, and models of one's own."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
import pymap3d
import pytest

import radar_sim
from radar_sim import FilterPyEKF, Recording, Scenario, models, simulate
from radar_sim._sensor.streams import Source, Streams

RADARS = {
    "dish": {"kind": "dish"},
    "doppler": {"doppler": True},
    "dish with doppler": {"kind": "dish", "doppler": True},
}


def scenario_of(radar, **changes):
    return Scenario().updated({"radar": RADARS[radar], **changes})


def seen_from(scenario, east_deg, north_deg):
    """The default pass, from a site that lies so far from the point beneath its middle."""
    truth = radar_sim.find_pass(Scenario())
    lat, lon, _ = pymap3d.ecef2geodetic(*truth.earth_fixed[225, :3])
    site = radar_sim.Site(lat_deg=lat + north_deg, lon_deg=lon + east_deg)
    return radar_sim.recorded_pass(site, truth.time, truth.earth_fixed, measurement=scenario.sensor)


@pytest.mark.parametrize("radar", RADARS)
@pytest.mark.parametrize("where", ["default", "across north", "near the zenith"])
def test_the_filter_is_consistent(radar, where):
    scenario, truth = scenario_of(radar), None
    if where != "default":
        truth = seen_from(scenario, *((0.003, 0) if where == "near the zenith" else (-2, -4)))
        geometry = truth.geometry
        crosses_north = np.abs(np.diff(geometry["azimuth_deg"])).max() > 350
        assert crosses_north if where == "across north" else geometry["elevation_deg"].max() > 89.9
    metrics = simulate(scenario, 500, along=truth).metrics
    assert 5.3 < np.nanmean(metrics["NEES"]) < 7.2
    assert np.nanmean(metrics["NIS"]) == pytest.approx(len(scenario.sensor.channels), abs=0.05)


@pytest.mark.parametrize("radar", RADARS)
def test_filterpy_agrees_across_north(radar):
    scenario = scenario_of(radar)
    truth = seen_from(scenario, -2, -4)
    ours = simulate(scenario, 1, along=truth).metrics
    theirs = simulate(replace(scenario, tracker=FilterPyEKF()), 1, along=truth).metrics
    for name, values in ours.items():
        scale = np.nanmedian(np.abs(values))
        np.testing.assert_allclose(values, theirs[name], rtol=1e-6, atol=1e-5 * scale, err_msg=name)


def test_a_dish_measures_what_pymap3d_says():
    truth = radar_sim.find_pass(scenario_of("dish with doppler"))
    az, el, r = pymap3d.ecef2aer(*truth.earth_fixed[:, :3].T, 42.62, -71.49, 120)
    np.testing.assert_allclose(truth.z[:, :3].T, [r, *np.radians([az, el])], rtol=1e-9)
    np.testing.assert_allclose(truth.z[1:-1, 3], np.gradient(r)[1:-1], atol=0.2)


@pytest.mark.parametrize("radar", RADARS)
def test_jacobians_are_the_slopes(radar):
    model, x = scenario_of(radar).sensor, np.array([3e5, -4e5, 9e5, 5e3, 4e3, -1e3])
    for f, jacobian in (
        (model.measure, model.jacobian),
        (model.coordinates, model.coordinates_jacobian),
    ):
        slopes = np.transpose([(f(x + step) - f(x - step)) / 2 for step in np.eye(6)])
        np.testing.assert_allclose(jacobian(x), slopes, rtol=1e-6, atol=1e-15)
    np.testing.assert_allclose(model.position_of(model.measure(x)), x[:3])


def test_doppler_adds_two_metrics_and_moves_no_other_measurement():
    noisy = {"environment": {"range": {"sigma": 5, "bias_sigma": 2}, "range_rate": {"sigma": 1}}}
    plain, runs = simulate(Scenario().updated(noisy)), simulate(scenario_of("doppler", **noisy))
    assert runs.metrics.keys() - plain.metrics.keys() == {"dz4", "sz4"}
    assert runs.descriptions["dz4"] == ("range rate measurement error", "m/s")
    for name in "dz1", "dz2", "dz3", "RCS":
        np.testing.assert_allclose(runs.metrics[name], plain.metrics[name], atol=1e-9)
    assert simulate(scenario_of("dish")).descriptions["dx5"].units == "rad/s"


def test_no_two_sources_share_a_stream():
    by_channel = Source.GAUSS_MARKOV, Source.PASS_EFFECTS, Source.BURSTS, Source.SWAY
    pairs = {(s, c) for s in by_channel for c in range(6)} | {(s, 0) for s in Source}
    pairs |= {(Source.RECEIVER, channel) for channel in (3, 4, 5)}
    assert len({Streams(0, False, 0).of(*pair).random() for pair in pairs}) == len(pairs)


@pytest.mark.parametrize("staggered", [False, True])
def test_a_sample_updates_on_the_channels_that_it_has(staggered):
    whole = radar_sim.record(Scenario())
    z = whole.z.copy()
    z[0 if staggered else 10 :: 2, 0] = z[1 if staggered else 11 :: 2, 1:] = np.nan
    pattern = Recording(whole.truth, z, snr_db=whole.snr_db)
    metrics = simulate(Scenario(), 200, along=pattern).metrics
    assert np.nanmean(metrics["NIS"][:, 20::2]) == pytest.approx(2, abs=0.05)
    assert np.nanmean(metrics["NIS"][:, 21::2]) == pytest.approx(1, abs=0.05)
    assert 5 < np.nanmean(metrics["NEES"]) < 7.2


@dataclass(frozen=True)
class Tangents(models.MeasurementModel):
    channels = tuple(
        models.Channel(*c) for c in [("range", "m", "range"), ("x/z", "1", "u"), ("y/z", "1", "v")]
    )

    def locate(self, p):
        return np.array([np.linalg.norm(p), p[0] / p[2], p[1] / p[2]])

    def gradient(self, p):
        x, y, z = p
        return np.array([p / np.linalg.norm(p), [1 / z, 0, -x / z**2], [0, 1 / z, -y / z**2]])

    def position_of(self, z):
        sight = np.array([z[1], z[2], 1])
        return z[0] * sight / np.linalg.norm(sight)


@dataclass(frozen=True)
class Pushed(models.MotionModel):
    """Gravity, and an unknown constant acceleration along x."""

    further_state: ClassVar = {"push": (0.0, 0.1)}

    def step(self, x, dt, earth):
        moved = np.append(models.Gravity().step(x[:6], dt, earth), x[6])
        return moved + x[6] * self._effect(dt)

    def jacobian_factors(self, x, dt, earth):
        F = np.eye(7)
        for factor in models.Gravity().jacobian_factors(x[:6], dt, earth):
            F[:6, :6] = factor @ F[:6, :6]
        F[:, 6] += self._effect(dt)
        return [F]

    def _effect(self, dt):
        return np.array([dt**2 / 2, 0, 0, dt, 0, 0, 0])


def test_models_of_ones_own_are_handed_in():
    scenario = Scenario(measurement=Tangents(), motion=Pushed())
    runs, known = simulate(scenario, 200), simulate(replace(scenario, motion=models.Gravity()), 200)
    assert runs.descriptions["dz2"].long_name == "x/z measurement error"
    assert 5 < np.nanmean(runs.metrics["NEES"]) < 7.2
    assert runs.metrics["tv"][:, -1].mean() > 1.1 * known.metrics["tv"][:, -1].mean()
