"""Mismatches that lie in no single sample: gaps, lines, tails and couplings."""

import numpy as np
import pytest

from validation import InputError
from validation._scorecard.page import report_page
from validation.report._html import as_html


def white(random, names="abc", n_mc=99, length=100):
    return {name: random.normal(size=(n_mc + 1, length)) for name in names}


def directions(card):
    return {name: m.finding.direction for name, m in card.metrics.items() if m.finding}


@pytest.mark.parametrize("n_mc", [10, 99])
def test_a_track_that_dies_fails(scored, n_mc):
    curves = white(np.random.default_rng(0), n_mc=n_mc)
    curves["b"][0, 15:] = np.nan
    finding = scored(curves).metrics["b"].finding
    assert (finding.direction, finding.start, finding.end) == ("more_missing", 15, 99)
    assert "lacks 85 of 100" in finding.text


@pytest.mark.parametrize("n_mc", [10, 99])
def test_a_track_that_never_starts_fails(scored, n_mc):
    curves = white(np.random.default_rng(1), n_mc=n_mc)
    curves["b"][0] = np.nan
    card = scored(curves)
    assert card.verdict.result == "inconsistent"
    assert "no samples of b" in card.verdict.reason
    assert "b" in card.not_scored


@pytest.mark.parametrize(
    ("observed", "simulated", "direction"), [(0.2, 0.02, "more_missing"), (0, 0.2, "less_missing")]
)
def test_another_rate_of_gaps_fails(scored, plausible, observed, simulated, direction):
    random, trials, found = np.random.default_rng(2), 30, 0
    rates = np.array([observed] + [simulated] * 199)[:, None]
    for _ in range(trials):
        missing = random.random((200, 100)) < rates
        curves = {n: np.where(missing, np.nan, c) for n, c in white(random, n_mc=199).items()}
        found += directions(scored(curves)).get("a") == direction
    assert plausible(found, trials, low=0.9)


@pytest.mark.parametrize(
    ("kind", "gaps"),
    [("all", "auto"), ("logging", "auto"), ("beside gaps", "auto"), ("own", "unobserved")],
)
def test_gaps_that_are_no_mismatch_keep_the_risk(scored, ar1, plausible, up_to, kind, gaps):
    random, trials, rejected = np.random.default_rng(3), up_to(200), 0
    for _ in range(trials):
        x, y = ar1(random, 20, 60, 4), ar1(random, 20, 60, 1)
        if kind != "logging":
            x[random.random(x.shape) < 0.1] = np.nan
        if kind != "all":
            x[0, 20:40] = np.nan
            y[0, 20:40] = y[0, 20:40] if kind == "own" else np.nan
        rejected += scored({"x": x, "y": y}, gaps=gaps).verdict.result == "inconsistent"
    assert plausible(rejected, trials, low=0.05, high=0.05)


def test_the_user_says_what_a_gap_in_every_metric_means(scored):
    curves = white(np.random.default_rng(4))
    for values in curves.values():
        values[0, 15:] = np.nan
    cards = [scored(curves, gaps=gaps) for gaps in ("auto", "missed", "unobserved")]
    assert [card.verdict.result for card in cards] == ["inconclusive", "inconsistent", "consistent"]
    assert "lacks 85 of 100 samples in one stretch" in cards[0].verdict.reason
    paper = [(m.rho, m.tau, m.thresholds) for m in (card.metrics["a"] for card in cards)]
    assert paper == [paper[0]] * 3
    with pytest.raises(InputError, match="gaps must be auto, missed or unobserved"):
        scored(curves, gaps="ignore")


@pytest.mark.parametrize(
    ("lacking", "doubted"), [(np.s_[:85], True), (np.s_[15:99], True), (np.s_[1::2], False)]
)
def test_only_one_long_gap_in_every_metric_casts_doubt(scored, plausible, lacking, doubted):
    random, trials, results = np.random.default_rng(4), 10, []
    for _ in range(trials):
        curves = white(random, n_mc=39)
        for values in curves.values():
            values[0, lacking] = np.nan
        results.append(scored(curves).verdict.result)
    assert plausible(results.count("inconsistent"), trials, high=0.05)
    assert set(results) - {"inconsistent"} == {"inconclusive" if doubted else "consistent"}


def test_a_system_that_gave_nothing_fails_if_the_user_says_so(scored):
    curves = white(np.random.default_rng(4))
    for values in curves.values():
        values[0] = np.nan
    with pytest.raises(InputError, match="set gaps=missed"):
        scored(curves)
    card = scored(curves, gaps="missed")
    assert card.verdict.result == "inconsistent"
    assert "no samples of a, b, c" in as_html(report_page(card))


def test_ten_runs_do_not_pass_ten_times_their_gaps(scored, plausible):
    random, trials, passed = np.random.default_rng(13), 30, 0
    for _ in range(trials):
        curves = white(random, "a", n_mc=10)
        curves["a"][random.random((11, 100)) < np.array([0.2] + [0.02] * 10)[:, None]] = np.nan
        passed += scored(curves).verdict.result == "consistent"
    assert plausible(passed, trials, high=0.5)


def test_a_stray_blank_cell_fails_nothing(scored):
    curves = white(np.random.default_rng(5))
    whole = scored(curves).verdict.result
    curves["a"][0, [7, 60]] = np.nan
    assert scored(curves).verdict.result == whole == "consistent"


@pytest.mark.parametrize("n_mc", [10, 199])
def test_a_line_with_a_quarter_of_the_power_is_found(scored, plausible, n_mc):
    random, trials, found = np.random.default_rng(6), 20, 0
    for _ in range(trials):
        curves, period = white(random, n_mc=n_mc, length=400), random.uniform(3, 30)
        line = np.sin(2 * np.pi * (np.arange(400) / period + random.random()))
        curves["b"][0] = np.sqrt(0.75) * curves["b"][0] + np.sqrt(0.5) * line
        if finding := scored(curves).metrics["b"].finding:
            told = float(finding.text.split("period of ")[1].split()[0])
            found += told == pytest.approx(period, rel=0.04)
    assert plausible(found, trials, low=0.9)


def test_a_line_that_only_the_runs_have_is_found(scored):
    random = np.random.default_rng(7)
    curves = white(random, length=300)
    line = np.sin(2 * np.pi * (np.arange(300) / 4 + random.random((99, 1))))
    curves["b"][1:] = np.sqrt(0.75) * curves["b"][1:] + np.sqrt(0.5) * line
    assert directions(scored(curves)) == {"b": "less_periodic"}


@pytest.mark.parametrize("tau", [0.1, 10])
def test_a_correlation_between_two_metrics_is_found(scored, ar1, plausible, tau):
    random, trials, found = np.random.default_rng(8), 20, 0
    for _ in range(trials):
        curves = {name: ar1(random, 200, 200, tau) for name in "abcd"}
        curves["c"][0] = 0.45 * curves["a"][0] + np.sqrt(1 - 0.45**2) * curves["c"][0]
        found += directions(scored(curves)).items() >= {"a": "coupling", "c": "coupling"}.items()
    assert plausible(found, trials, low=0.9)


def test_a_metric_that_is_far_off_does_not_fail_its_partner(scored):
    curves = white(np.random.default_rng(9), length=300)
    curves["b"] += 3 * curves["a"]
    curves["a"][0] = 50 + np.arange(300)
    assert directions(scored(curves)) == {"a": "high"}


def test_uniform_noise_of_the_same_variance_is_found(scored):
    random = np.random.default_rng(10)
    curves = white(random, length=400)
    curves["c"][0] = random.uniform(-np.sqrt(3), np.sqrt(3), 400)
    assert directions(scored(curves)) == {"c": "lighter_tails"}


def test_padding_that_no_metric_shows_alone_is_found_in_all_together(scored, plausible):
    random, trials, found = np.random.default_rng(11), 20, 0
    for _ in range(trials):
        curves = white(random, "abcdefgh", length=200)
        for values in curves.values():
            values[0] /= 1.1  # 1.9 sigmas in one metric, and 5.4 in all eight
        found += scored(curves).verdict.result == "inconsistent"
    assert plausible(found, trials, low=0.95)


def test_a_metric_that_fails_by_a_hair_says_so(scored):
    curves = {"x": 1000 + 0.01 * np.random.default_rng(12).normal(size=(100, 200))}
    curves["x"][0] += 0.05
    card = scored(curves)
    assert card.metrics["x"].finding.relative_size == pytest.approx(5e-5, rel=0.1)
    assert "Fails by a hair: it is typically within 0.01 % of the runs." in card.metrics["x"].notes
    assert "x 100 % (by a hair)" in str(card)


def test_a_zero_of_either_sign_is_the_same_value(scored):
    curves = np.random.default_rng(13).normal(0, 0.2, size=(100, 200)).round()
    signed, plain = (scored({"x": values}).verdict for values in (curves, curves + 0.0))
    assert signed == plain
