import json

import numpy as np
import pytest
from scipy import signal, stats

import validation
from validation._cli import main
from validation._spectrum.ahp import priorities
from validation._spectrum.lines import share_passed, weight_by_band
from validation._spectrum.welch import welch_dof

TIME = np.arange(400.0)
PAPERS_WEIGHTS = [0.122, 0.248, 0.164, 0.150, 0.150, 0.086, 0.080]
PAPERS_MATRIX = [
    [1, 1 / 2, 1, 1 / 2, 1 / 2, 2, 2],
    [2, 1, 1, 2, 2, 3, 3],
    [1, 1, 1, 1, 1, 2, 2],
    [2, 1 / 2, 1, 1, 1, 1, 2],
    [2, 1 / 2, 1, 1, 1, 2, 2],
    [1, 1 / 3, 1, 1, 1 / 2, 1, 1],
    [1, 1 / 3, 1 / 2, 1 / 2, 1 / 2, 1, 1],
]


def assess(curves, time=None, **options):
    return validation.spectrum({"x": curves[1:]}, {"x": curves[0]}, time, **options).metrics["x"]


def noise(count=11, length=400):
    return np.random.default_rng(0).standard_normal((count, length))


def tone(frequency, amplitude):
    return amplitude * np.sin(2 * np.pi * frequency * TIME)


def test_the_papers_losses_and_scores():
    centres = [38, 137.5, 220, 340, 487, 753.5, 892.5]
    sigmas = [7.33, 28.33, 6.67, 6.67, 15, 10.5, 14.17]
    lines = list(map(validation.SpectralLine, centres, sigmas, PAPERS_WEIGHTS, ["given"] * 7))
    edges, passed = np.array([0, 736, 760, 866, 915, 1000]), np.array([1, 0, 1, 0, 1], bool)
    weights = weight_by_band(lines, edges)
    assert (weights @ ~passed)[5:] == pytest.approx([0.059, 0.073], abs=5e-4)
    assert share_passed(passed, weights.sum(axis=0)) == pytest.approx(0.868, abs=5e-4)
    assert share_passed(passed, np.diff(edges)) == pytest.approx(0.927)


def test_the_papers_matrix_is_reported_as_not_reciprocal():
    judged = priorities(PAPERS_MATRIX)
    assert judged.note.count(" and ") == 3
    assert all(pair in judged.note for pair in ("(1, 6)", "(1, 7)", "(3, 6)"))
    assert np.isnan(judged.consistency_ratio)


def test_a_three_by_three_matrix_has_a_closed_form():
    matrix = np.array([[1, 3, 5], [1 / 3, 1, 7], [1 / 5, 1 / 7, 1]])
    judged, means, root = priorities(matrix), stats.gmean(matrix, axis=1), (3 * 7 / 5) ** (1 / 3)
    assert judged.weights == pytest.approx(means / means.sum())
    assert judged.consistency_ratio == pytest.approx((root + 1 / root - 2) / 2 / 0.58)
    assert "revise" in judged.note


def test_degrees_of_freedom_are_percival_and_waldens():
    dof = welch_dof(signal.get_window("hann", 64), 32 * np.arange(11))
    assert dof == pytest.approx(36 * 11**2 / (19 * 11 - 1))


def test_spectra_of_stationary_series_are_scipys():
    curves = 3 * noise(400)
    expected = signal.welch(curves[0], fs=10, nperseg=64)[1][1:-1]
    # Levelling moves the gain by less than the error of one time's spread.
    tolerance = 2 / np.sqrt(2 * len(curves))
    assert assess(curves, TIME / 10).observed_psd == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize(
    ("kind", "n_runs"),
    [("white", 2), ("white", 50), ("red", 2), ("red", 50), ("gaps", 10), ("transient", 10)],
)
def test_a_valid_simulation_fails_alpha_of_the_frequencies(kind, n_runs, ar1):
    random, rejected = np.random.default_rng(0), []
    for _ in range(80):
        curves = ar1(random, n_runs + 1, 400, 10 if kind == "red" else 0.01)
        if kind == "gaps":
            curves[0, random.random(400) < 0.05] = curves[0, 150:200] = np.nan
        if kind == "transient":
            curves = (curves + 3) * (1 + TIME) ** -1.5
        rejected.append(1 - assess(curves).direct)
    assert np.mean(rejected) == pytest.approx(0.05, abs=3.3 * stats.sem(rejected))


def test_lines_are_found_on_either_side_and_weighted_by_power():
    curves = noise() + tone(0.1, 6)
    curves[0] += tone(0.25, 3)
    curves[1:] += tone(0.4, 3)
    metric = assess(curves)
    assert [line.found_in for line in metric.lines] == ["both", "observation", "simulation"]
    assert [line.frequency for line in metric.lines] == pytest.approx([0.1, 0.25, 0.4], abs=1 / 128)
    assert metric.credibility == pytest.approx(36 / (36 + 9 + 9), abs=0.05)


def test_without_lines_the_weights_are_the_power(ar1):
    curves = ar1(np.random.default_rng(0), 11, 400, 10)
    curves[0] += noise(1)[0]
    metric = assess(curves)
    assert metric.weighting == "power"
    assert metric.credibility == pytest.approx(
        np.average(metric.passed, None, metric.simulated_psd)
    )
    assert metric.direct < 0.5


def test_the_power_ratios_interval_holds_the_true_one():
    curves = noise()
    curves[0] *= 2
    low, high = assess(curves, alpha=0.001).power_ratio_interval_db
    assert 0 < low < 20 * np.log10(2) < high


def test_metrics_without_a_spectrum_are_listed():
    simulated = {"x": noise(), "flat": np.full((11, 400), 0.1), "inf": noise(), "lost": noise()}
    observed = {"x": noise()[0], "flat": np.full(400, 0.1), "inf": np.full(400, np.inf)}
    result = validation.spectrum(simulated, observed | {"lost": np.full(400, np.nan), "y": TIME})
    assert set(result.not_scored) == {"flat", "inf", "lost", "y"}
    json.dumps(result.to_dict(), allow_nan=False)


def test_noise_against_constant_runs_has_no_credibility():
    assert assess(np.vstack([noise(1), np.ones((5, 400))])).credibility == pytest.approx(0)


@pytest.mark.parametrize(
    ("curves", "options", "fragment"),
    [
        (noise(length=20), {}, "too short"),
        (noise(length=1), {"time": [0]}, "too short"),
        (noise(), {"time": TIME**1.5}, "evenly spaced"),
        (noise(), {"segment": 4}, "segment must be a whole number at least 16"),
        (noise(), {"lines": [(10, 20)]}, "outside the frequencies"),
        (noise(), {"lines": [(0.2, 0.1)]}, "pairs"),
        (noise(), {"weights": [1, 2]}, "for 2 lines"),
        (noise(), {"ahp": [[1, -2], [2, 1]]}, "positive"),
    ],
)
def test_bad_input_is_refused(curves, options, fragment):
    with pytest.raises(validation.InputError, match=fragment):
        assess(curves, **options)


def test_the_command_on_a_users_tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    curves = noise(4) + tone(0.1, 3)
    curves[0] += tone(0.3, 3)
    header = "time (s),observed,run1,run2,run3"
    np.savetxt("wide.csv", np.c_[TIME, curves.T], delimiter=",", header=header, comments="")
    (tmp_path / "lines.csv").write_text("low (Hz),high (Hz)\n0.09,0.11\n0.29,0.31\n")
    (tmp_path / "ahp.csv").write_text("line,roll,pitch\nroll,1,1/3\npitch,3,1\n")
    options = ["--lines", "lines.csv", "--ahp", "ahp.csv", "--out", "."]
    assert main(["spectrum", "wide.csv", *options]) == 0
    (metric,) = json.loads((tmp_path / "result.json").read_text("utf-8"))["metrics"].values()
    assert metric["credibility"] == pytest.approx(0.25, abs=0.005)
    assert (tmp_path / "figures" / "spectra.png").exists()
