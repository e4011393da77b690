"""Users' own filters, and the ones that ship on the same base."""

import json
import shutil
import subprocess
import sys
from dataclasses import dataclass, replace

import numpy as np
import pytest

import radar_sim
from radar_sim import EKF, Filter, FilterPyUKF, Scenario, ScenarioError, simulate
from radar_sim._compile.machine import address_of
from radar_sim.tracking import UKF, BiasEKF, External, IteratedEKF

SHORT = Scenario().updated({"orbit": {"duration_s": 40}})


@dataclass(frozen=True)
class Joseph(Filter):
    fading: float = 1.0

    def predict(self, x, P, dt, model):
        F = model.transition(x, dt)
        return model.propagate(x, dt), self.fading * F @ P @ F.T

    def update(self, x, P, z, variance, model):
        H, R, y = model.measurement_jacobian(x), np.diag(variance), z - model.measure(x)
        inverse = np.linalg.inv(H @ P @ H.T + R)
        K = P @ H.T @ inverse
        A = np.eye(6) - K @ H
        x += K @ y
        return x, A @ P @ A.T + K @ R @ K.T, float(y @ inverse @ y)


@dataclass(frozen=True)
class Adaptive(Joseph):
    """Carries a running mean of its NIS, and skips a plot beyond its gate."""

    gate: float = 7.0

    def start(self, *arguments):
        return *super().start(*arguments), 3.0

    def predict(self, x, P, dt, model, level):
        return *super().predict(x, P, dt, model), level

    def update(self, x, P, z, variance, model, level):
        new_x, new_P, nis = super().update(x.copy(), P, z, variance * max(level / 3, 1), model)
        if self.gate > 0:
            new_x, new_P = np.where(nis < self.gate, new_x, x), np.where(nis < self.gate, new_P, P)
        return new_x, new_P, nis, 0.9 * level + 0.1 * nis


def metrics_of(tracker, scenario=SHORT, n_runs=3, **options):
    return simulate(replace(scenario, tracker=tracker), n_runs, **options).metrics


def assert_same(first, second, tolerance=1e-5):
    for name, values in first.items():
        scale = np.nanmedian(np.abs(values))
        np.testing.assert_allclose(values, second[name], tolerance, tolerance * scale, err_msg=name)


@pytest.mark.parametrize("changes", [{}, {"kind": "dish", "doppler": True, "snr_threshold_db": 23}])
def test_a_users_filter_is_the_built_in_one(changes):
    scenario = SHORT.updated({"radar": changes})
    assert_same(metrics_of(Joseph(), scenario), metrics_of(EKF(), scenario))


@pytest.mark.parametrize("tracker", [Adaptive(), Adaptive(gate=0), UKF(), IteratedEKF(), BiasEKF()])
def test_compiled_and_plain_agree_to_the_end(tracker):
    assert_same(metrics_of(tracker), metrics_of(tracker.uncompiled()))


def test_a_new_number_is_not_compiled_again_but_new_source_is(monkeypatch):
    steady = metrics_of(Joseph())["tp"]
    count = address_of.cache_info()
    faded = metrics_of(Joseph(fading=1.1))["tp"]
    assert address_of.cache_info() == count
    assert (faded[:, -1] > steady[:, -1]).all()
    original = Joseph.predict
    monkeypatch.setattr(
        Joseph, "predict", lambda self, x, P, *rest: original(self, x, 1.1 * P, *rest)
    )
    np.testing.assert_allclose(metrics_of(Joseph())["tp"], faded)


class Branching(Joseph):
    def update(self, x, P, z, variance, model):
        if z[0] > 1e9:
            return x, P, 0.0
        return super().update(x, P, z, variance, model)


class Dithering(Joseph):
    def update(self, x, P, z, *rest):
        return super().update(x, P, z + np.random.default_rng().normal(0, [50, 0, 0]), *rest)


class Shrinking(Joseph):
    def predict(self, x, P, dt, model):
        return x[:3], P


@pytest.mark.parametrize(
    ("tracker", "message"),
    [
        (Branching(), r"cannot be compiled: .*test_filters.py, line \d+: .*np.where.*uncompiled"),
        (Dithering(), "gives other results when compiled"),
        (Shrinking(), r"Shrinking raised .*predict gave a state of shapes \[\(3,\)"),
    ],
)
def test_a_filter_is_never_silently_wrong(tracker, message):
    with pytest.raises(ScenarioError, match=message):
        metrics_of(tracker)


def test_what_cannot_be_compiled_runs_as_it_is():
    assert_same(metrics_of(Branching().uncompiled()), metrics_of(EKF()))


def test_everything_runs_without_numba(python):
    script = "import radar_sim as r; s = r.Scenario().updated({'orbit': {'duration_s': 9, 'model':"
    script += " 'sgp4'}}); print(r.simulate(s, 8).metrics['NEES'][:, -1].tolist())"
    plain, compiled = (python("-c", script, NUMBA_DISABLE_JIT=flag) for flag in "10")
    assert json.loads(plain.stdout) == pytest.approx(json.loads(compiled.stdout)), plain.stderr


def test_the_ukf_is_filterpys():
    assert_same(metrics_of(UKF()), metrics_of(FilterPyUKF()), tolerance=1e-4)


def update_inputs():
    truth = radar_sim.find_pass(SHORT)
    return truth.state[0], truth.z[0], np.array([100, 1e-8, 1e-8]), truth._tracking_model()


def test_the_iterated_update_is_stone_soups():
    from stonesoup.models.measurement.nonlinear import NonLinearGaussianMeasurement
    from stonesoup.types.detection import Detection
    from stonesoup.types.hypothesis import SingleHypothesis
    from stonesoup.types.prediction import GaussianStatePrediction
    from stonesoup.updater.kalman import IteratedKalmanUpdater

    x, z, variance, model = update_inputs()
    x, P = x + 3e4, np.diag([1e9] * 3 + [1e2] * 3)

    class Radar(NonLinearGaussianMeasurement):
        ndim_meas = 3

        def function(self, state, **_):
            return model.measure(np.ravel(state.state_vector))[:, None]

        def jacobian(self, state, **_):
            return model.measurement_jacobian(np.ravel(state.state_vector))

    radar = Radar(ndim_state=6, mapping=(0, 1, 2), noise_covar=np.diag(variance))
    hypothesis = SingleHypothesis(
        GaussianStatePrediction(x, P), Detection(z, measurement_model=radar)
    )
    theirs = np.ravel(IteratedKalmanUpdater(radar).update(hypothesis).state_vector)
    assert IteratedEKF(iterations=6).update(x, P, z, variance, model)[0] == pytest.approx(
        theirs, abs=1e-3
    )
    assert abs(EKF().update(x, P, z, variance, model)[0] - theirs).max() > 100


def test_the_bias_filter_is_filterpys_on_the_larger_state():
    from filterpy.kalman import ExtendedKalmanFilter

    x, z, variance, model = update_inputs()
    kalman = ExtendedKalmanFilter(9, 3)
    kalman.x, kalman.P = np.r_[x + 30, 2, 1e-4, 0], np.diag([1e4] * 6 + [25, 1e-6, 1e-6])
    ours = BiasEKF().update(kalman.x, kalman.P, z, variance, model)
    jacobian = np.hstack([model.measurement_jacobian(kalman.x[:6]), np.eye(3)])
    kalman.update(z, lambda _: jacobian, lambda x: model.measure(x) + x[6:], R=np.diag(variance))
    np.testing.assert_allclose(ours[0], kalman.x)
    np.testing.assert_allclose(np.diag(ours[1]), np.diag(kalman.P))


def test_the_bias_filter_survives_the_mismatched_environment():
    real = Scenario().updated({"environment": {"v": {"sigma": 1e-3}}})
    plain, aware = (np.nanmean(metrics_of(t, real, 200)["NEES"]) for t in (EKF(), BiasEKF()))
    assert plain > 1000
    assert 3 < aware < 12


@pytest.mark.parametrize(
    "time",
    [
        *(np.r_[0, first + np.arange(140)] for first in (1e-4, 0.03, 0.2, 0.4, 0.5, 31, 60, 300)),
        *(np.arange(0, 450, step) for step in (30, 60, 140)),
        np.r_[0, 0.01, 0.02, np.arange(1, 450, 30)],
        (np.arange(0, 400, 40)[:, None] + np.arange(0, 1, 0.1)).ravel(),
    ],
)
def test_the_start_is_sound_for_any_spacing(time):
    metrics = metrics_of(EKF(), Scenario(), 300, along=radar_sim.find_pass(Scenario(), time))
    assert 5 < np.nanmean(metrics["NEES"]) < 8


PROGRAM = r"""
#include <math.h>
#include <stdio.h>
int main(int count, char **files) {  /* each plot's own position, with a sigma of 2 */
    FILE *in = fopen(files[1], "r"), *out = fopen(files[2], "w");
    char line[999];
    double run, t, r, u, v;
    while (fgets(line, sizeof line, in)) {
        if (sscanf(line, "%lf,%lf,%lf,%lf,%lf", &run, &t, &r, &u, &v) < 5) continue;
        fprintf(out, "%g,%g,%.9f,%.9f,%.9f,0,0,0", run, t, r * u, r * v, r * sqrt(1 - u*u - v*v));
        for (int i = 0; i < 6; i++) for (int j = i; j < 6; j++) fprintf(out, ",%d", 4 * (i == j));
        fprintf(out, ",nan\n");
    }
    return fclose(out);
}
"""


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_a_tracker_in_c(tmp_path):
    (tmp_path / "plots.c").write_text(PROGRAM)
    subprocess.run(["cc", "plots.c", "-o", "my tracker", "-lm"], cwd=tmp_path, check=True)
    metrics = metrics_of(External(command=f"'{tmp_path}/my tracker'"), n_runs=11)
    np.testing.assert_allclose(metrics["dx1"], metrics["dz1"], atol=1e-6)
    np.testing.assert_allclose(metrics["tp"], np.sqrt(12))


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("import sys; sys.exit('no licence')", "exited with code 1: no licence"),
        ("import time; time.sleep(60)", "took over 1 s"),
        ("pass", "wrote no file"),
        ("import sys; open(sys.argv[2], 'w').write('0,0,1')", "line 1 has 3 numbers, not 30"),
    ],
)
def test_a_programs_failure_is_shown(script, message):
    limit_s = 1 if "sleep" in script else 60
    with pytest.raises(ScenarioError, match=message):
        metrics_of(External(command=f'{sys.executable} -c "{script}"', timeout_s=limit_s))
