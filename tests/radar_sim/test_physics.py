import numpy as np
import pymap3d
import pytest
from scipy.integrate import solve_ivp
from skyfield.api import EarthSatellite, load, wgs84
from skyfield.framelib import itrs

import radar_sim
from radar_sim import Orbit, Scenario, ScenarioError, find_pass
from radar_sim._physics import dynamics
from radar_sim._physics.frames import ArrayFrame, LocalFrame

ARRAY = radar_sim.models.PhasedArray()
FRAME = ArrayFrame(LocalFrame.at(42.6, -71.5, 120.0), 200.0, 35.0)
STATE = np.array([4e5, -7e5, 1.3e6, 5200.0, 3100.0, -4000.0])
STEPS = np.array([10.0] * 3 + [0.1] * 3)


def differences(function, x, steps):
    columns = [(function(x + d) - function(x - d)) / (2 * d.sum()) for d in np.diag(steps)]
    return np.stack(columns, axis=-1)


@pytest.mark.parametrize(
    ("function", "jacobian", "size"),
    [
        (ARRAY.locate, ARRAY.gradient, 3),
        (ARRAY.gradient, ARRAY.hessians, 3),
        (ARRAY.coordinates, ARRAY.coordinates_jacobian, 6),
        (
            lambda x: dynamics.derivative(x, FRAME.earth, dynamics.J2),
            lambda x: dynamics.derivative_jacobian(x, FRAME.earth, dynamics.J2),
            6,
        ),
    ],
)
def test_jacobians_match_differences(function, jacobian, size):
    expected = differences(function, STATE[:size], STEPS[:size])
    np.testing.assert_allclose(jacobian(STATE[:size]), expected, rtol=2e-6, atol=1e-20)


def test_transition_matches_differences_of_the_step():
    expected = differences(lambda x: dynamics.step(x, 1.0, FRAME.earth, dynamics.J2), STATE, STEPS)
    actual = radar_sim.TrackingModel(FRAME.earth).transition(STATE, 1.0)
    np.testing.assert_allclose(actual, expected, atol=5e-7)  # the third-order term, μ/r³ × 2/6


def test_position_and_its_jacobian_invert_the_measurement():
    z = ARRAY.locate(STATE[:3])
    np.testing.assert_allclose(ARRAY.position_of(z), STATE[:3])
    product = ARRAY.position_jacobian(z) @ ARRAY.gradient(STATE[:3])
    np.testing.assert_allclose(product, np.eye(3), atol=1e-12)


def test_truth_matches_an_inertial_integration_of_the_j2_potential():
    truth, spin = find_pass(Scenario()), np.array([0, 0, dynamics.ROTATION_RAD_S])

    def potential(r):
        distance = np.sqrt(r @ r)
        legendre = (3 * (r[2] / distance) ** 2 - 1) / 2
        return (
            3.986004418e14 / distance * (1 - 1.08262668e-3 * (6378137 / distance) ** 2 * legendre)
        )

    def motion(_, x):
        return [*x[3:], *(potential(x[:3] + 1e-20j * e).imag / 1e-20 for e in np.eye(3))]

    r, v = np.split(truth.earth_fixed[0], 2)
    span = truth.time[[0, -1]]
    end = solve_ivp(motion, span, [*r, *(v + np.cross(spin, r))], "DOP853", rtol=1e-12).y[:3, -1]
    turned = (end[0] + 1j * end[1]) * np.exp(-1j * spin[2] * span[1])
    np.testing.assert_allclose(
        truth.earth_fixed[-1, :3], [turned.real, turned.imag, end[2]], atol=1e-3, rtol=0
    )


def test_local_frame_matches_pymap3d():
    point = pymap3d.aer2ecef(215.0, 50.0, 1.2e6, 42.6, -71.5, 120.0)
    position = FRAME.from_earth_fixed(np.array([[*point, 0, 0, 0]]))[:, :3]
    np.testing.assert_allclose(np.ravel(FRAME.angles_deg(position)), [215.0, 50.0])
    np.testing.assert_allclose(ARRAY.locate(position[0]), [1.2e6, *FRAME.cosines(215.0, 50.0)])


def test_v_points_up_the_face_and_the_frame_is_right_handed():
    np.testing.assert_allclose(FRAME.cosines(200.0, 65.0), [0, 0.5], atol=1e-15)
    assert np.linalg.det(FRAME.axes) == pytest.approx(1)


def test_an_sgp4_pass_matches_skyfield():
    scale = load.timescale()
    scenario = Scenario(orbit=Orbit(model="sgp4"))
    truth, site = find_pass(scenario), scenario.site
    start = truth.epoch.item()
    time = scale.utc(*start.timetuple()[:5], start.second + truth.time)
    satellite = EarthSatellite(scenario.orbit.line1, scenario.orbit.line2, ts=scale)
    position, velocity = satellite.at(time).frame_xyz_and_velocity(itrs)
    np.testing.assert_allclose(truth.earth_fixed[:, :3], position.m.T, atol=1, rtol=0)
    np.testing.assert_allclose(truth.earth_fixed[:, 3:], velocity.m_per_s.T, atol=2e-3, rtol=0)
    station = wgs84.latlon(site.lat_deg, site.lon_deg, site.height_m)
    elevation, azimuth, distance = (satellite - station).at(time).altaz()
    np.testing.assert_allclose(truth.ruv[:, 0], distance.m, atol=1, rtol=0)
    cosines = truth.cosines(azimuth.degrees, elevation.degrees)
    np.testing.assert_allclose(truth.ruv[:, 1:], cosines, atol=1e-6)


@pytest.mark.parametrize(
    "radar", [{}, {"field_of_view_deg": 20}, {"boresight_az_deg": None, "boresight_el_deg": None}]
)
def test_a_pass_stays_in_the_field_of_view(radar):
    scenario = Scenario().updated({"radar": radar})
    off_boresight = np.degrees(np.arcsin(np.hypot(*find_pass(scenario).ruv[:, 1:].T)))
    assert off_boresight.max() <= scenario.radar.field_of_view_deg


def test_the_default_pass_lasts_400_to_600_seconds_at_1_hz():
    time = find_pass(Scenario()).time
    assert 400 <= time[-1] <= 600
    assert set(np.diff(time)) == {1.0}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"radar": {"min_elevation_deg": 89.9}}, "never rises"),
        ({"radar": {"boresight_el_deg": -80}}, "never enters the field of view"),
        ({"radar": {"update_interval_s": 1e-4}}, "4,500,000 samples"),
        ({"orbit": {"line1": Orbit().line2, "line2": Orbit().line1}}, "swapped"),
        ({"orbit": {"line2": Orbit().line2.replace("98.4283", "98.4284")}}, "checksum"),
        ({"orbit": {"line1": " ".join(Orbit().line1.split())}}, "spaces lost"),
    ],
)
def test_an_impossible_pass_is_refused(changes, message):
    with pytest.raises(ScenarioError, match=message):
        find_pass(Scenario().updated(changes))
