"""`compare` on data that breaks a tidy model, and the papers' less usual tests against SciPy."""

import numpy as np
import pytest
from scipy import stats

from validation import compare


def two(live, sim, *factors, **options):
    source = ["live"] * len(live) + ["sim"] * len(sim)
    return compare(np.concatenate([live, sim]), source, *factors, **options)


@pytest.fixture
def random():
    return np.random.default_rng(0)


def test_a_chequerboard_is_outside_although_no_factor_explains_it(random):
    a, b = np.tile(np.repeat([[0, 0, 1, 1], [0, 1, 0, 1]], 25, axis=1), 2)
    live, sim = random.normal(size=(2, 100))
    result = two(live + np.where(a == b, -3, 3)[:100], sim, {"a": a, "b": b}, margin=1.5)
    assert (result.result, result.acceptability) == ("different", "outside")
    values = [part.value for part in result.by_condition]
    assert values == pytest.approx([-3, 3, 3, -3], abs=4 * (2 / 25) ** 0.5)


def test_one_bad_setting_is_named(random):
    el = np.repeat(np.arange(1, 10), 20)
    live, sim = random.normal(size=(2, 180))
    result = two(live + 5 * (el == 5), sim, {"el": np.tile(el, 2)}, margin=1.5)
    assert result.acceptability == "outside"
    assert max(result.by_condition, key=lambda part: part.value).name == "el = 5"


def test_the_margin_is_of_arithmetic_means_even_if_the_tests_take_logs(random):
    live, sim = 10 * random.lognormal(0, 1.2, 400), 10 * random.lognormal(0, 0.3, 400)
    result = two(live, sim, margin=3, distribution="skewed")
    assert result.difference.value == pytest.approx(live.mean() - sim.mean())
    assert result.acceptability == "outside"


def test_a_mode_that_was_never_simulated_leaves_the_margin_undecided(random):
    mode = np.repeat(["a", "jam", "a"], [40, 8, 40])
    result = two(random.normal(size=48), random.normal(size=40), {"mode": mode}, margin=1.5)
    assert result.acceptability == "undecided"
    assert "mode = jam" in result.doubts[0]


def test_runs_with_their_own_bias_are_the_units(random):
    values = random.normal(size=(10, 20)) + 3 * random.normal(size=(10, 1))
    run, step = np.indices(values.shape).reshape(2, -1)
    result = two(values[:5].ravel(), values[5:].ravel(), {"km": 100.0 * step}, run=run)
    assert (result.unit, result.n_live, result.rows_live) == ("run", 5, 100)
    means = values.mean(axis=1)
    low, high = stats.ttest_ind(means[:5], means[5:]).confidence_interval()
    assert result.difference.low < low + 1e-9 < high - 1e-9 < result.difference.high


def test_a_drift_keeps_all_of_its_rows(random):
    live, sim = random.normal(size=(2, 200))
    result = two(live + np.arange(200) / 10, sim)
    assert (result.result, result.rows_live) == ("different", 200)


@pytest.mark.parametrize("alternative", ["greater", "less"])
def test_one_sided_tests_are_scipys(random, alternative):
    live, sim = random.normal(1.5, 1, 20), random.normal(0, 1, 40)
    ks, wilcoxon = two(live, sim, alternative=alternative).tests
    opposite = {"greater": "less", "less": "greater"}[alternative]  # live above: its CDF is below
    assert ks.p_value == pytest.approx(stats.ks_2samp(live, sim, opposite).pvalue)
    assert wilcoxon.p_value == pytest.approx(
        stats.mannwhitneyu(live, sim, True, alternative).pvalue
    )
    assert (ks.p_value < 0.05) == (alternative == "greater")


def test_one_sample_tests_are_scipys(random):
    live, source = random.normal(10.5, 2, 25), ["live"] * 25
    t, wilcoxon = compare(live, source, against=10, methods=["t", "wilcoxon"]).tests
    assert t.p_value == pytest.approx(stats.ttest_1samp(live, 10).pvalue)
    assert wilcoxon.p_value == pytest.approx(stats.wilcoxon(live - 10).pvalue)
    ks, ad = compare(live, source, against=stats.norm(10, 2)).tests
    assert ks.p_value == pytest.approx(stats.kstest(live, stats.norm(10, 2).cdf).pvalue)
    fit = stats.goodness_of_fit(stats.norm, live, known_params={"loc": 10, "scale": 2}, rng=0)
    assert ad.statistic == pytest.approx(fit.statistic)
    assert ad.p_value == pytest.approx(fit.pvalue, abs=4 * 0.5 * (1 / 2000 + 1 / 9999) ** 0.5)
    (binomial,) = compare(live > 10, source, against=0.9).tests
    assert binomial.p_value == pytest.approx(stats.binomtest(sum(live > 10), 25, 0.9).pvalue)


def test_anderson_darling_is_pettitts_sum(random):
    live, sim = random.normal(0, 2, 15), random.normal(0, 1, 45)
    (test,) = two(live, sim, methods=["ad"]).tests
    ranks = np.arange(1, 60)
    below = np.cumsum(np.argsort([*live, *sim]) < 15)[:-1]
    expected = np.sum((60 * below - 15 * ranks) ** 2 / (ranks * (60 - ranks))) / (15 * 45)
    assert test.statistic == pytest.approx(expected)


def test_categories_get_pearsons_statistic():
    counts, names = np.array([[5, 10, 15], [60, 30, 10]]), ["kill", "damage", "dud"]
    result = two(*(np.repeat(names, row) for row in counts), margin=0.1)
    assert result.tests[0].statistic == pytest.approx(stats.chi2_contingency(counts).statistic)
    assert (result.result, result.acceptability) == ("different", "outside")


def test_p_tails_of_two_dimensional_misses_follow_the_contours(random):
    sim = random.normal(size=(1500, 2)) * [3, 1]
    live = np.array([[3.0, 0], [0, 1], [6, 0], [0, 2]])
    result = two(live, sim)
    # Beyond the ellipse of k sigmas lies exp(−k²/2) of a normal.
    expected = np.exp(-np.array([1, 1, 4, 4]) / 2)
    # About 174 p of the kernels lie near such a miss, which sets the density's relative error.
    assert (abs(result.p_tails - expected) < 4 * np.sqrt(expected / 174)).all()


@pytest.mark.parametrize(("alternative", "shift"), [("greater", -5), ("less", 5)])
def test_a_difference_on_the_other_side_is_no_cause_for_doubt(random, alternative, shift):
    live, sim = random.normal(shift, size=300), random.normal(size=2000)
    result = two(live, sim, alternative=alternative, margin=1)
    assert (result.result, result.acceptability, result.doubts) == ("undetected", "outside", [])


@pytest.mark.parametrize("range_km", [np.repeat([10, 20, 30], 30), np.linspace(10, 30, 90)])
def test_a_condition_without_live_results_is_not_within(random, range_km):
    live, sim = random.normal(size=90), random.normal(size=900)
    factors = {"range_km": np.concatenate([range_km, np.repeat(range_km, 10)])}
    dropouts = np.where(np.arange(90) % 9 == 4, np.nan, live)
    assert two(dropouts, sim, factors, margin=2.5).acceptability == "within"
    lost = two(np.where(range_km > 25, np.nan, live), sim, factors, margin=2.5)
    assert lost.acceptability == "undecided"
    assert "30 lack a value" in lost.doubts[0]


@pytest.mark.parametrize("offset", [(8, 0), (0, 8)])
def test_misses_lie_further_whichever_axis_is_off(random, offset):
    result = two(random.normal(size=(30, 2)) + offset, random.normal(size=(300, 2)))
    assert "lie further" in str(result)


def test_faults_of_the_table_are_named(random):
    live, sim = random.normal(size=60), random.normal(size=300)
    for table, words in [
        ((np.tile(live, 2), sim), "live values repeat"),
        ((live, sim.round()), "simulated values repeat"),
        ((live, np.append(sim, 2000)), "One simulated row, 2000,"),
    ]:
        assert words in " ".join(two(*table).notes)
        assert words not in " ".join(two(live, sim).notes)
