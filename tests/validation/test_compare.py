"""`validation.compare` against the papers' numbers, SciPy, statsmodels and closed forms."""

import itertools

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.power import TTestIndPower

from validation import InputError, compare


def two(live, sim, *factors, **options):
    source = ["live"] * len(live) + ["sim"] * len(sim)
    return compare(np.concatenate([live, sim]), source, *factors, **options)


def named(comparison, ending):
    return next(test for test in comparison.tests if test.name.endswith(ending))


def exactly(mean, spread, count):
    """Sorted normal scores with just this mean and standard deviation."""
    scores = stats.norm.ppf((np.arange(count) + 0.5) / count)
    return mean + spread * scores / scores.std(ddof=1)


def missile_shots(random, bias, replicates=100):
    """One live shot in each of 2 × 3 × 2 conditions. Jamming flips the sign of the sim's error."""
    cells = np.array(list(itertools.product(range(2), range(3), range(2))))
    platform, altitude, jamming = np.repeat(cells, replicates + 1, axis=0).T
    live = np.arange(len(platform)) % (replicates + 1) == 0
    miss = 40 + 8 * platform + 3 * altitude + 5 * jamming + random.normal(0, 2, len(live))
    miss += bias * live * (2 * jamming - 1)
    factors = {"platform": platform, "altitude": altitude, "jamming": jamming}
    return miss, np.where(live, "live", "sim"), factors


def test_regression_finds_the_interaction_that_pooled_tests_miss():
    random = np.random.default_rng(0)
    miss, source, factors = missile_shots(random, bias=5)
    order = random.permutation(len(miss))
    pooled = compare(miss[order], source[order], methods=["t", "ks"])
    assert pooled.result == "undetected"

    result = compare(miss, source, factors)
    assert (result.design, result.result, result.tau) == ("designed", "different", None)
    flagged = [t.name for t in result.tests if t.method == "regression" and t.p_adjusted < 0.05]
    assert flagged == ["Linear: source × jamming"]
    effect = named(result, "jamming").effect
    assert effect.low < 10 < effect.high


@pytest.mark.parametrize("distribution", ["symmetric", "skewed"])
def test_one_row_of_each_source_in_a_condition_is_a_paired_test(distribution):
    miss, source, factors = missile_shots(np.random.default_rng(0), bias=1, replicates=1)
    result = compare(miss, source, factors, methods=["regression"], distribution=distribution)
    paired, average = stats.ttest_rel(miss[::2], miss[1::2]), named(result, "source")
    assert (average.effect.low, average.effect.high) == pytest.approx(paired.confidence_interval())
    assert average.p_value == pytest.approx(paired.pvalue, abs=4 * (0.15 * 0.85 / 1000) ** 0.5)


def test_uneven_conditions_do_not_pass_for_a_difference():
    # Simpson's paradox: most live rows are where most simulated ones are not.
    site = np.repeat(["a", "b", "a", "b"], [20, 4, 10, 200])
    noise = np.concatenate([exactly(0, 1, count) for count in (20, 4, 10, 200)])
    values = noise + 50 * (site == "b")
    methods = ["t", "ks", "ks1", "wilcoxon", "chi2", "fisher_combined", "regression", "emulation"]
    result = two(values[:24], values[24:], {"site": site}, methods=methods)
    assert min(test.p_value for test in result.tests) > 0.2
    assert result.difference.low < 0 < result.difference.high


def test_a_curved_response_is_bridged_between_unmatched_conditions():
    random = np.random.default_rng(0)
    x = np.concatenate([np.tile([-1.0, 1.0], 8), random.uniform(-1, 1, 200)])
    values = 20 * x**2 + random.normal(size=len(x))
    result = two(values[:16] + 3, values[16:], {"x": x}, alpha=0.01)
    assert 0 < result.difference.low < 3 < result.difference.high
    assert any("different conditions" in note for note in result.notes)


@pytest.mark.parametrize(
    ("count", "draw", "methods"),
    [
        (4, "normal", ["fisher_combined"]),
        (8, "normal", ["t", "fisher_combined", "ks", "combo"]),
        (30, "lognormal", ["t", "fisher_combined", "ks", "combo"]),
    ],
)
def test_methods_follow_table_2(count, draw, methods):
    sample = getattr(np.random.default_rng(0), draw)
    result = two(sample(size=count), sample(size=100))
    assert [test.method for test in result.tests] == methods
    assert result.distribution == ("skewed" if draw == "lognormal" else "symmetric")


def test_one_live_row_for_each_level_is_a_distributed_design():
    level = np.tile(list("abcdefgh"), 11)
    values = np.random.default_rng(0).normal(size=88)
    result = two(values[:8], values[8:], {"level": level})
    assert [test.name for test in result.tests] == ["Two-sample K-S, scaled"]


def test_statistics_equal_scipys():
    random = np.random.default_rng(0)
    live, sim = random.lognormal(0.4, 1, 20), random.lognormal(0, 1, 60)
    methods = ["t", "ks", "ks1", "wilcoxon", "chi2"]
    t, ks, ks1, wilcoxon, chi2 = two(live, sim, methods=methods, distribution="skewed").tests
    live, sim = np.log(live), np.log(sim)
    assert t.p_value == pytest.approx(stats.ttest_ind(live, sim, equal_var=False).pvalue)
    assert ks.statistic == pytest.approx(stats.ks_2samp(live, sim).statistic)
    reference = stats.kstest(live, stats.norm(sim.mean(), sim.std(ddof=1)).cdf)
    assert ks1.statistic == pytest.approx(reference.statistic)
    assert wilcoxon.effect.value == pytest.approx(stats.mannwhitneyu(live, sim).statistic / 1200)
    edges = np.quantile([*live, *sim], np.linspace(0, 1, 5))
    counts = [np.histogram(side, edges)[0] for side in (live, sim)]
    assert chi2.statistic == pytest.approx(stats.chi2_contingency(counts).statistic)


def test_intervals_match_closed_forms():
    result = two(exactly(10, 2, 20), exactly(10, 2, 50), methods=["t"])
    confidence, prediction, tolerance = result.intervals["live"]
    assert confidence.high == pytest.approx(10 + 2.093 * 2 / 20**0.5, abs=1e-3)
    assert prediction.high == pytest.approx(10 + 2.093 * 2 * 1.05**0.5, abs=1e-3)
    assert tolerance.high == pytest.approx(10 + 2.310 * 2, abs=2e-3)  # the tabulated factor


def test_power_and_sample_size_match_statsmodels():
    result = two(exactly(10, 2, 20), exactly(10, 2, 20), methods=["t"], margin=1)
    assert result.power == pytest.approx(TTestIndPower().power(0.5, 20, 0.05))
    assert result.n_live_needed == 64  # Cohen's table, for half a standard deviation
    assert TTestIndPower().power(result.detectable / 2, 20, 0.05) == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("shift", "margin", "result", "acceptability"),
    [
        (0, None, "undetected", None),
        (0, 0.1, "undetected", "undecided"),
        (0, 1, "undetected", "within"),
        (1, 2, "different", "within"),
        (1, 0.2, "different", "outside"),
    ],
)
def test_only_a_margin_shows_agreement(shift, margin, result, acceptability):
    found = two(exactly(5 + shift, 1, 30), exactly(5, 1, 90), margin=margin, methods=["t"])
    assert (found.result, found.acceptability) == (result, acceptability)


def test_errors_that_cancel_over_conditions_are_not_within_the_margin():
    result = compare(*missile_shots(np.random.default_rng(0), bias=12), margin=4)
    assert -4 < result.difference.low < result.difference.high < 4
    assert result.acceptability == "outside"


def test_the_combo_test_keeps_its_risk(plausible):
    random = np.random.default_rng(0)
    results = [
        two(*random.poisson(3, (2, 12)), methods=["combo"], alpha=0.2).result for _ in range(120)
    ]
    assert plausible(results.count("different"), 120, 0.1, 0.2)


@pytest.mark.parametrize("timed", [True, False])
def test_a_series_counts_as_a_few_long_stretches(timed, ar1, plausible):
    random = np.random.default_rng(0)
    time = np.tile(np.arange(400), 2) if timed else None
    results = [two(*ar1(random, 2, 400, 8), time=time, methods=["t"]) for _ in range(40)]
    assert plausible(sum(result.result == "different" for result in results), 40, high=0.05)
    assert all(result.n_live < 25 and result.rows_live == 400 for result in results)


def test_a_bias_for_each_run_is_not_taken_for_many_independent_rows():
    random = np.random.default_rng(0)
    runs = random.normal(size=(41, 100)) + random.normal(0, 0.6, (41, 1))
    result = two(runs[0], runs[1:].ravel(), time=np.tile(np.arange(100), 41), methods=["t"])
    assert result.n_live <= 4  # one run is worth 1 / 0.26 rows, however long it is


def test_integral_square_error_of_a_sine():
    time = np.linspace(0, 1, 101)
    sim = np.random.default_rng(0).normal(0, 0.1, (39, 101))
    live = sim.mean(axis=0) + 2 * np.sin(2 * np.pi * time)
    (ise,) = two(live, sim.ravel(), time=np.tile(time, 40), methods=["ise"]).tests
    assert ise.statistic == pytest.approx(2)
    assert ise.p_value == pytest.approx(1 / 40, abs=3.3 * (1 / 40 / 1000) ** 0.5)


def test_logistic_regression_survives_separation():
    mode = np.tile(np.repeat(["a", "b"], 20), 2)
    result = two(mode[:40] == "a", np.ones(40), {"mode": mode})
    assert named(result, "Logistic: source × mode").p_adjusted < 0.05
    same, opposite = result.by_condition
    assert (same.value, opposite.value) == pytest.approx((0, -1), abs=1e-6)


def test_an_aliased_factor_is_noted():
    miss, source, factors = missile_shots(np.random.default_rng(0), bias=0, replicates=1)
    result = compare(miss, source, {**factors, "copy": factors["platform"], "fixed": miss * 0})
    assert len(result.tests) == 5
    assert all(name in " ".join(result.notes) for name in ("'copy'", "'fixed'"))


@pytest.mark.parametrize(
    ("live", "sim", "result"),
    [
        ([3], [4], "inconclusive"),
        ([90], [1, 3, 2], "inconclusive"),
        ([5] * 8, [5] * 30, "undetected"),
        ([6] * 8, [5] * 30, "different"),
        ([1] * 3, [1] * 30, "undetected"),
    ],
)
def test_tiny_and_constant_samples(live, sim, result):
    found = two(live, sim, margin=0.1)
    assert found.result == result
    assert found.acceptability == "undecided"


def test_resampling_is_seeded():
    sim = np.random.default_rng(0).normal(0, 3, 45)
    draws = [two([2, 5, 3], sim, seed=seed).p_value for seed in (1, 1, 2)]
    assert draws[0] == draws[1] != draws[2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"distribution": "skewed"}, "cannot be -1"),
        ({"methods": ["fisher_exact"]}, "needs a binary"),
        ({"methods": ["ise"]}, "every run has"),
        ({"methods": "t test"}, "methods is a list"),
        ({"margin": -1}, "above 0"),
        ({"time": [1, 2]}, "one value for each row"),
        ({"factors": {"a": list("xxyy")}}, "lacks their condition"),
        ({"factors": {"a": [0, 0, 1, 1]}}, "cannot be told from the source"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        two([-1, 2], [3, 5], **options)
