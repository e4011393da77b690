"""The posterior Cramér–Rao bound: the least error that any tracker could have on a pass."""

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._generator import Sensor
from radar_sim._recording import Recording
from radar_sim._scenario import Scenario
from radar_sim._sensor.environment import carried_over, coloured_sigma, from_mid_pass, thermal_gain
from radar_sim._sensor.streams import Streams
from radar_sim._simulation import truth_of
from radar_sim._truth.passes import Pass

_GROUPS = 8  # of runs, over which the echo's fluctuation and the misses are averaged
_WORST_CONDITION = 1e13


def cramer_rao_bound(scenario: Scenario, along: Pass | Recording | None = None) -> dict[str, Array]:
    """Find the least rms error that a tracker could have, if it knew the scenario's noise.

    The orbit is exact, and unknown at the start. Thermal and Gauss–Markov noise, and each pass's
    bias and drift, are allowed for. Fixed biases, sway and bursts are not.

    Args:
        scenario, along: As for `simulate`.

    Returns:
        "pe" in m and "ve" in m/s, each (time,). They are NaN until the plots fix an orbit.

    Example:
        >>> import radar_sim
        >>> bound = radar_sim.cramer_rao_bound(radar_sim.Scenario())
        >>> bool(bound["pe"][-1] < bound["pe"][10] / 5)
        True
    """
    truth = truth_of(scenario, along)
    sensor = Sensor(scenario, truth, along if isinstance(along, Recording) else None)
    plots = np.concatenate(
        [sensor.plots(Streams(0, False, group)) for group in range(_GROUPS)], axis=2
    )
    precision = np.nan_to_num(1 / np.split(plots[:, :-2], 2, axis=1)[1]).mean(axis=2)
    information = np.cumsum(_gains(scenario, truth, precision), axis=0)
    size = np.sqrt(np.einsum("tii->ti", information))[:, None] + 1e-100
    scaled = information / size / size.swapaxes(1, 2)
    values, axes = np.linalg.eigh(scaled)
    values[values[:, 0] * _WORST_CONDITION < values[:, -1] + 1e-300] = np.nan
    variance = ((truth._transitions / size @ axes) ** 2 / values[:, None]).sum(axis=2)
    return {"pe": np.sqrt(variance[:, :3].sum(axis=1)), "ve": np.sqrt(variance[:, 3:].sum(axis=1))}


def _gains(scenario: Scenario, truth: Pass, precision: Array) -> Array:
    """(time, 6, 6): what each sample adds to the information on the first state.

    A Kalman filter on each channel's slow errors whitens the sensitivities, as it would the data.
    """
    time, scale = truth.time, scenario.radar.noise_scale
    errors = [getattr(scenario.environment, channel.key) for channel in truth.measurement.channels]
    relative_range = truth.z[:, 0] / scenario.environment.nominal_range_m
    slow = [
        [
            coloured_sigma(e, relative_range, truth._secant),
            e.drift_sigma * from_mid_pass(time),
            e.bias_sigma + 0 * time,
        ]
        for e in errors
    ]
    H = scale * np.transpose(slow, (2, 0, 1))  # (time, channel, slow error)
    white = (
        np.transpose([thermal_gain(e, relative_range) for e in errors]) ** 2 / (precision + 1e-100)
        + 1e-100
    )
    design = truth._sensitivities[0]
    if not H.any():
        return np.einsum("tci,tcj->tij", design / white[..., None], design)
    kept = np.ones_like(H)
    kept[..., 0] = carried_over(time, np.array([e.tau_s for e in errors]))
    x, P = np.zeros((len(errors), 3, 6)), np.tile(np.eye(3), (len(errors), 1, 1))
    gains = np.empty((len(time), 6, 6))
    for k, F in enumerate(kept[..., None]):
        x, P = F * x, F * P * F.swapaxes(1, 2) + (1 - F**2) * np.eye(3)
        PH = P @ H[k, ..., None]
        S = H[k, :, None] @ PH + white[k, :, None, None]
        innovation = design[k, :, None] - H[k, :, None] @ x
        x, P = x + PH / S * innovation, P - PH / S * PH.swapaxes(1, 2)
        gains[k] = (innovation.swapaxes(1, 2) / S * innovation).sum(axis=0)
    return gains
