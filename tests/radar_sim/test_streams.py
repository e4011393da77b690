"""Every random stream, pinned. Baselines depend on these numbers, so never regenerate them."""

import numpy as np
import pytest

import radar_sim
from radar_sim._sensor.normals import fill_normal
from radar_sim._sensor.streams import Source, Streams


def on_all_channels(size=None, **keys):
    scales = {"range": 1e5, "u": 1, "v": 1}
    sized = {
        name: {key: value * scale for key, value in (size or {}).items()}
        for name, scale in scales.items()
    }
    return {"environment": {name: own | keys for name, own in sized.items()}}


SOURCES = {
    "receiver": {},
    "coloured noise": on_all_channels({"sigma": 1e-4}),
    "pass effects": on_all_channels({"bias_sigma": 1e-4, "drift_sigma": 1e-6}, level_spread=0.3),
    "bursts": on_all_channels(burst_odds=0.2, start_odds=1),
    "sway": on_all_channels({"sway_amplitude": 1e-4}),
}
SUMS = {  # of each measurement error, and of the RCS, over run 9
    "receiver": [100.2987644, -0.00217428653, 0.004887758251, -68.85677928],
    "coloured noise": [1654.942723, 0.03931749081, 0.001489875822, -68.85677928],
    "pass effects": [582.0328517, 0.0105433972, 0.0895828849, -68.85677928],
    "bursts": [-1232.827098, 0.001754696058, 0.1064026132, -68.85677928],
    "sway": [105.2695817, -0.001989841164, 0.005047852922, -68.85677928],
}


@pytest.mark.parametrize("source", SOURCES)
def test_a_seed_gives_the_released_numbers(source):
    run = radar_sim.simulate(radar_sim.Scenario().updated(SOURCES[source]), 10, seed=3).run(9)
    sums = [run[name].sum() for name in ("dz1", "dz2", "dz3", "RCS")]
    assert sums == pytest.approx(SUMS[source], rel=1e-8)


def test_the_observation_and_its_track_are_the_released_ones():
    run = radar_sim.simulate(radar_sim.Scenario(), 1, seed=3, observed=True).run(0)
    assert run["dz1"].sum() == pytest.approx(129.6646584, rel=1e-8)
    assert (run["pe"][-1], run["NEES"][-1]) == pytest.approx((5.2349341, 2.58906657), rel=1e-6)


@pytest.mark.parametrize("seed", [0, 7, 2**32, 2**130 + 5])
@pytest.mark.parametrize("group", [0, 3, 2**33])
def test_a_stream_is_numpys_child_of_the_seed(seed, group):
    child = np.random.SeedSequence(seed, spawn_key=(1, group, Source.BURSTS + 2))
    expected = np.random.Generator(np.random.SFC64(child)).random(4)
    np.testing.assert_array_equal(
        Streams(seed, True, group).of(Source.BURSTS, 2).random(4), expected
    )


def test_the_quick_normal_numbers_are_numpys_own_far_into_the_tails():
    streams, found = Streams(7, False, 0), np.empty(2_000_000)
    words = streams.words(Source.RECEIVER)
    for part in np.split(found, [1, 1000]):
        fill_normal(words, part)
    assert np.abs(found).max() > 4.5
    np.testing.assert_array_equal(found, streams.of(Source.RECEIVER).standard_normal(len(found)))
