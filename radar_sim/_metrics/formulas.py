"""From one sample's plot, estimate and truth to its metrics."""

import numpy as np

from radar_sim._compile.algebra import Array, norm, squared_distance
from radar_sim.models import MeasurementModel
from radar_sim.tracking._rows import from_upper


def table_1(model: MeasurementModel, estimate: Array, plot: Array, truth: Array) -> tuple[Array]:
    """In the order of `metrics_for`. `truth` is the state, its coordinates, and the true z."""
    x, P, nis = estimate[:6], from_upper(estimate[6:-1], 6), estimate[-1]
    z, variance = np.split(plot[:-2], 2)
    error, J = x - truth[:6], model.coordinates_jacobian(x)
    coordinates = model.coordinates(x)
    values = [
        norm(error[:3]),  # Eq. 13
        norm(error[3:]),
        np.sqrt(np.trace(P[:3, :3])),
        np.sqrt(np.trace(P[3:, 3:])),
        squared_distance(error, P),  # Eq. 14
        nis,
        *model.difference(coordinates[:3], truth[6:9]),
        *(coordinates[3:] - truth[9:12]),
        *np.sqrt(((J @ P) * J).sum(axis=1)),
        *model.difference(z, truth[12:]),
        *np.sqrt(variance),
        *plot[-2:],
    ]
    return (np.array(values),)
