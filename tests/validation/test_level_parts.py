"""The paper's equations, against its own numbers, the R package NPP, and closed forms."""

import csv
import itertools
import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from validation._level import coverage, formulas
from validation._level.formulas import Moments
from validation._level.power_prior import Batch, pool_binomial, pool_normal, pool_weibull


def batches(*samples):
    return [Batch(np.asarray(values, float), len(values)) for values in samples]


def expected(shared_data, name):
    lines = (shared_data / "power_prior" / name).read_text().splitlines()
    return [{key: float(cell) for key, cell in row.items()} for row in csv.DictReader(lines)]


def corners(dimensions):
    return np.array(list(itertools.product((0.0, 1.0), repeat=dimensions)))


def test_fidelity_by_hand():
    assert formulas.accuracy(Moments(7, 9), Moments(3, 2)) == pytest.approx(math.exp(-2))
    assert formulas.variability(Moments(0, 1), Moments(5, 4)) == pytest.approx(math.exp(-9 / 4))
    assert Moments(1, 2).resolved(math.sqrt(60)) == pytest.approx((1, 3))


def test_the_weights_are_table_1():
    table = [0.0183, 0.0302, 0.0498, 0.0821, 0.1353, 0.2231, 0.3679, 0.6065, 1.0]
    assert [round(formulas.authority_weight(level), 4) for level in range(1, 10)] == table


def test_normal_pooling_matches_npp(shared_data):
    data = expected(shared_data, "PHData.csv")
    for row in expected(shared_data, "normal_ph_expected.csv"):
        station = [sample for sample in data if sample["Station"] == row["station"]]
        sides = ([s["PH"] for s in station if s["Data.Time"] == time] for time in (1, 0))
        (mean, std), powers = pool_normal(batches(*sides))
        wanted = row["mu_mean"], row["sigmasq_mean"], row["delta_mean"]
        assert (mean, std**2, powers[1]) == pytest.approx(wanted, abs=0.005)


def test_binomial_pooling_matches_npp(shared_data):
    for row in expected(shared_data, "bernoulli_expected.csv"):
        sides = (np.arange(row[f"n{side}"]) < row[f"y{side}"] for side in "10")
        (rate, _), powers = pool_binomial(batches(*sides))
        assert (rate, powers[1]) == pytest.approx((row["p_mean"], row["delta_mean"]), abs=0.005)


def test_two_lesser_referents_match_a_plain_grid():
    trials = [(12, 20), (30, 50), (4, 40)]
    grid = (np.arange(120) + 0.5) / 120
    density = stats.binom.pmf(12, 20, grid)[:, None, None]
    for (hits, count), shape in zip(trials[1:], [(120, -1, 1), (120, 1, -1)], strict=True):
        prior = stats.beta.pdf(grid[:, None], 1 + grid * hits, 1 + grid * (count - hits))
        density = density * prior.reshape(shape)
    means = [np.average(grid, weights=density.sum(axis=axes)) for axes in [(1, 2), (0, 2), (0, 1)]]
    pooled = pool_binomial(batches(*(np.arange(count) < hits for hits, count in trials)))
    assert [pooled.moments.mean, *pooled.powers[1:]] == pytest.approx(means, abs=0.005)


def test_weibull_of_shape_1_is_the_exponential():
    current, old = np.array([1.0, 4, 2, 7, 3]), np.array([5.0, 9, 14, 2, 8, 11])

    def evidence(power):  # a gamma prior on the rate makes the sum of the current data beta prime
        return stats.betaprime.pdf(current.sum(), 5, 6 * power, scale=power * old.sum())

    def log_mean(power):
        return math.log(current.sum() + power * old.sum()) - special.digamma(5 + 6 * power)

    def average(function):
        weighted = integrate.quad(lambda power: function(power) * evidence(power), 0, 1)[0]
        return weighted / integrate.quad(evidence, 0, 1)[0]

    moments, powers = pool_weibull(batches(current, old), shapes=np.ones(1))
    assert powers[1] == pytest.approx(average(lambda power: power), rel=1e-4)
    assert moments == pytest.approx([math.exp(average(log_mean))] * 2, rel=1e-4)


def test_weibull_pooling_matches_brute_force():
    random = np.random.default_rng(0)
    current, old = 30 * random.weibull(2, 15), 36 * random.weibull(2, 25)
    shape = np.geomspace(0.2, 50, 120)[:, None]
    # The prior 1/θ is uniform in log θ, which needs a long reach when the power is small.
    steps = np.linspace(-2.5, 9.5, 500)
    log_theta, width = (
        np.sinh(steps) + np.log(np.mean(old**shape, 1, keepdims=True)),
        np.cosh(steps),
    )

    def log_likelihood(values):
        shape_terms = len(values) * np.log(shape) + (shape - 1) * np.log(values).sum()
        hazard = np.sum(values**shape, 1, keepdims=True) * np.exp(-log_theta)
        return shape_terms - len(values) * log_theta - hazard

    power = (np.arange(50)[:, None, None] + 0.5) / 50
    prior = special.softmax(power * log_likelihood(old) + np.log(width), axis=(1, 2))
    posterior = prior * np.exp(log_likelihood(current))
    posterior /= posterior.sum()
    scale = np.exp((posterior * log_theta / shape).sum())
    fitted = stats.weibull_min((posterior * shape).sum(), scale=scale)
    moments, powers = pool_weibull(batches(current, old))
    assert moments == pytest.approx((fitted.mean(), fitted.std()), rel=0.005)
    assert powers[1] == pytest.approx((posterior * power).sum(), abs=0.005)


@pytest.mark.parametrize("dimensions", [1, 2, 3, 5])
def test_volume_of_a_cube_and_a_simplex(dimensions):
    simplex = np.vstack([np.zeros(dimensions), np.eye(dimensions)])
    side = math.factorial(dimensions) ** (-1 / dimensions)
    assert coverage.volume(0.2 + corners(dimensions) / 2).value == pytest.approx(0.5)
    assert coverage.volume(simplex).value == pytest.approx(side)


def test_volume_beyond_five_factors_is_the_mean_of_the_projections():
    # Five of the six projections hold the narrow factor. Each corner is there many times over.
    points = np.repeat(corners(6), 7, axis=0) * [1 / 32, 1, 1, 1, 1, 1]
    assert coverage.volume(points).value == pytest.approx((5 * 0.5 + 1) / 6)


def test_projections_take_five_in_d_of_the_points():
    points = np.random.default_rng(0).random((30, 30))
    assert "too few conditions: 5" in coverage.volume(points).why_zero


def test_coplanar_points_have_no_volume():
    plane = np.column_stack([corners(2), corners(2).mean(axis=1)])
    assert coverage.volume(plane) == (0, "the conditions are coplanar, spanning 2 of 3 factors")


def test_density_by_integration():
    # From one end: 1/6 in full and a ramp of 1/3. From the middle, that on both sides.
    assert coverage.density(np.array([[0.0]]))[0] == pytest.approx(1 / 3, abs=1e-3)
    assert coverage.density(np.array([[0.5]]))[0] == pytest.approx(2 / 3, abs=1e-3)
    near, far = math.sqrt(2) / 6, math.sqrt(2) / 2
    quarter = integrate.dblquad(
        lambda x, y: min(1, (math.hypot(x, y) - far) / (near - far)), 0, 0.5, 0, 0.5, epsabs=1e-5
    )
    error = 3 * 0.5 / math.sqrt(4096)  # three standard errors of a score between 0 and 1
    assert coverage.density(corners(2))[0] == pytest.approx(4 * quarter[0], abs=error)
