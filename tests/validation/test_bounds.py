import numpy as np
import pytest
from scipy.stats import binom

from validation import score
from validation._planning.plan import plan, risk_for, threshold_for
from validation._scoring.bounds import rejection_threshold


@pytest.mark.parametrize(("n_mc", "gammas"), [(10, [1, 3, 5, 28, 215]), (50, [1, 1, 2, 9, 55])])
def test_thresholds_are_the_discrete_solution_of_equation_10(n_mc, gammas):
    counts = [1, 4, 10, 100, 1024]
    assert [rejection_threshold(2 / (n_mc + 1), n, 0.01) for n in counts] == gammas
    assert list(binom.isf(0.01, counts, 2 / (n_mc + 1))) == gammas


def test_rho_counts_samples_strictly_outside_among_those_observed():
    runs = [[0, 0, 0, 0, 0], [2, 2, 2, 2, 2], [1, 1, 1, 1, 1]]
    card = score({"x": runs}, {"x": [3, 2, np.nan, -np.inf, 1]})
    assert (card.metrics["x"].rho, card.metrics["x"].n_samples, card.p) == (50, 4, 0.5)
    notes = " ".join(card.metrics["x"].notes)
    assert "lacks 1 of 5" in notes
    assert "1 observed samples tie" in notes


@pytest.mark.parametrize("method", ["acf", "psd"])
@pytest.mark.parametrize("sampling", ["even", "uneven", "missing"])
def test_tau_is_recovered_under_a_start_up_transient(ar1, method, sampling):
    random, time, tau_s = np.random.default_rng(1), np.arange(4000) / 2, 10.0
    curves = ar1(random, 31, 4000, 2 * tau_s) * (1 + 500 / (1 + time)) + 1e4 / (1 + time)
    if sampling == "uneven":
        kept = random.random(4000) < 0.6
        time, curves = time[kept], curves[:, kept]
    if sampling == "missing":
        curves[random.random(curves.shape) < 0.2] = np.nan
    metric = score({"x": curves[1:]}, {"x": curves[0]}, time, tau_method=method).metrics["x"]
    # Four standard errors of τ from 16 runs of 200 correlation times, which is what Lomb uses.
    assert metric.tau == pytest.approx(tau_s, rel=4 * np.sqrt(2 * np.e / (16 * 200)))
    assert metric.n_independent == pytest.approx(2000 / metric.tau, abs=2)


def test_white_noise_has_every_sample_independent():
    curves = np.random.default_rng(2).normal(size=(11, 300))
    assert score({"x": curves[1:]}, {"x": curves[0]}).metrics["x"].n_independent == 300


def test_a_long_gap_adds_no_independent_samples(ar1):
    curves, time = ar1(np.random.default_rng(3), 51, 400, 10), np.arange(400.0)
    whole, gapped = (
        score({"x": curves[1:]}, {"x": curves[0]}, t).metrics["x"].n_independent
        for t in (time, time + 1e6 * (time >= 200))
    )
    assert gapped == pytest.approx(whole + 1, abs=2)


@pytest.mark.parametrize(
    ("duration", "tau", "threshold"), [(500, 50, 20), (1024, 1, 5), (90, 45, 20)]
)
def test_the_plan_is_the_fewest_runs_that_reach_the_threshold(duration, tau, threshold):
    result, n = plan(duration, tau, 0.01, threshold), round(duration / tau)
    sizes = np.arange(2, 1000)
    reached = 100 * binom.isf(0.01, n, 2 / (sizes + 1)) / n <= threshold
    assert result.n_mc == sizes[reached][0]
    assert result.too_short == (n < 5)
    assert result.n_mc_exact == 99


def test_the_reports_reading_of_figures_3_and_5():
    assert threshold_for(50, 4, 0.01) == threshold_for(10, 4, 0.01) / 3  # "roughly one third"
    assert risk_for(25, 50, 20) == pytest.approx(binom.sf(10, 50, 2 / 26))
