"""Validation levels over the range and elevation of real passes."""

import numpy as np
from scipy.spatial import ConvexHull

import validation
from experiments._configured import experiment_of
from experiments._hydra.compose import compose

SCOPE = {"range_m": (1.3e6, 3.5e6), "el_deg": (10, 90)}
N_RUNS = 10


def test_real_passes_cover_a_thin_band_and_disagree_with_the_default_noise(shared_data, topex):
    columns = []
    for path in sorted((shared_data / "topex" / "passes").glob("antigua_*.csv")):
        config = compose("run", topex(path.stem))
        experiment = experiment_of(config)
        places = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(1, 3)).T
        observed, runs = experiment.observe(), experiment.simulate(range(N_RUNS))
        for run, errors in enumerate([*observed.metrics["dz2"], *runs.metrics["dz2"]]):
            labels = np.full(len(errors), run), np.full(len(errors), len(columns))
            columns.append([errors, *places, runs.time, *labels])
    errors, range_m, el_deg, time, run, series = np.hstack(columns)
    # The first simulated run is a second referent, for which the model is right by construction.
    result = validation.level(
        errors,
        np.select([run == 0, run == 1], ["live", "stand-in"], "sim"),
        {"range_m": range_m, "el_deg": el_deg},
        scope=SCOPE,
        authority={"live": 9, "stand-in": 2},
        time=time,
        run=series,
    )
    live, _ = result.referents
    area = ConvexHull(np.column_stack([range_m, el_deg])).volume / (2.2e6 * 80)
    assert np.isclose(live.volume**2, area)
    assert live.n_independent < live.n_rows / 5  # neighbouring errors correlate
    assert "only 5 runs" in result.caveats[0]
    assert "Against 'live' alone" in result.caveats[1]  # the stand-in must not hide the misfit
