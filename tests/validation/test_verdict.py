import csv
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.stats import rankdata

from validation import InputError, score
from validation._scoring.envelope import erl_envelope
from validation._scoring.ranks import rank


def awkward_curves(random, ar1, count):
    walk = random.normal(size=(count, 60)).cumsum(axis=1)
    return {
        "walk": walk,
        "duplicate": walk,
        "ties": np.round(ar1(random, count, 60, 5)),
        "heavy": random.standard_cauchy((count, 60)),
        "constant": np.ones((count, 60)),
        "gaps": np.where(random.random((count, 60)) < 0.2, np.nan, walk[:, ::-1]),
        "rare": (random.random((count, 60)) < 0.01).astype(float),
    }


def test_each_curve_in_turn_as_the_observation_gives_exactly_uniform_p_values(scored, ar1):
    curves = awkward_curves(np.random.default_rng(0), ar1, 20)
    cards = [scored({n: np.roll(c, k, axis=0) for n, c in curves.items()}) for k in range(20)]
    assert sorted(card.verdict.p_value for card in cards) == pytest.approx(np.arange(1, 21) / 20)
    assert sum(card.verdict.result == "inconsistent" for card in cards) == 1
    assert {card.verdict.method for card in cards} == {"exact"}


@pytest.mark.parametrize("tau", [0.1, 10, 100])
def test_ten_runs_keep_the_risk_approximately(scored, ar1, plausible, up_to, tau):
    random, trials, rejected = np.random.default_rng(2), up_to(200), 0
    for _ in range(trials):
        curves = {
            f"m{i}": ar1(random, 11, 300, tau) + 0.3 * ar1(random, 11, 300, 1) for i in range(4)
        }
        verdict = scored(curves).verdict
        rejected += verdict.result == "inconsistent"
    assert (verdict.method, verdict.approximate) == ("binomial", True)
    assert plausible(rejected, trials, high=0.07)


@pytest.mark.parametrize(("bias", "level"), [(0.5, 0), (0, 0.3)])
def test_ten_runs_allow_for_what_varies_from_run_to_run(scored, plausible, up_to, bias, level):
    random, trials, rejected = np.random.default_rng(9), up_to(100), 0
    for _ in range(trials):
        offsets, gains = (
            bias * random.normal(size=(8, 11, 1)),
            random.lognormal(0, level, (8, 11, 1)),
        )
        curves = dict(
            zip("abcdefgh", offsets + gains * random.normal(size=(8, 11, 300)), strict=True)
        )
        rejected += scored(curves).verdict.result == "inconsistent"
    assert plausible(rejected, trials, high=0.07)


def test_a_burst_in_a_slow_series_is_found_by_its_edges(scored, ar1, plausible):
    random, trials, found = np.random.default_rng(10), 20, 0
    for _ in range(trials):
        curves = ar1(random, 100, 400, 30)
        curves[0] = burst(curves[0])
        found += scored({"x": curves}).verdict.result == "inconsistent"
    assert plausible(found, trials, low=0.95)


def burst(x):
    return x + 3.0 * ((np.arange(400) >= 200) & (np.arange(400) < 220))


@pytest.mark.parametrize(
    ("spoil", "direction"),
    [
        (lambda x: x + 0.5, "high"),
        (lambda x: x - 100, "low"),
        (lambda x: x * 1.5, "more_spread"),
        (lambda x: x / 1.5, "less_spread"),
        (lambda x: (x + np.roll(x, 1)) / np.sqrt(2), "more_correlated"),
        (lambda x: (x - np.roll(x, 1)) / np.sqrt(2), "less_correlated"),
        (burst, "high"),
    ],
)
def test_a_mismatch_in_one_of_many_metrics_is_found_and_described(scored, spoil, direction):
    random = np.random.default_rng(3)
    curves = {f"m{i}": random.normal(size=(100, 400)) for i in range(10)}
    curves["m4"][0] = spoil(curves["m4"][0])
    card = scored(curves)
    finding = card.metrics["m4"].finding
    assert (card.verdict.result, card.verdict.p_value) == ("inconsistent", 0.01)
    assert [name for name, metric in card.metrics.items() if metric.status == "fail"] == ["m4"]
    assert finding.direction == direction
    span = (200, 219) if spoil is burst else (0, 399)
    assert (finding.start, finding.end) == pytest.approx(span, abs=2)
    assert [(d.cause, d.evidence) for d in card.diagnosis] == [("unknown", finding.text)]
    assert all(m.p_value <= m.p_adjusted for m in card.metrics.values())


@pytest.mark.parametrize(
    ("n_mc", "offset", "result"),
    [(10, 12, "inconclusive"), (10, 5000, "inconsistent"), (199, 12, "inconsistent")],
)
def test_a_gross_offset_in_a_slow_metric_is_never_called_consistent(
    scored, ar1, n_mc, offset, result
):
    random = np.random.default_rng(4)
    curves = {f"m{i}": random.normal(size=(n_mc + 1, 200)) for i in range(10)}
    curves["slow"] = ar1(random, n_mc + 1, 200, 5000)
    curves["slow"][0] += offset
    assert scored(curves).verdict.result == result


def test_ten_runs_keep_the_risk_where_one_run_in_ten_diverges(scored, ar1, plausible, up_to):
    random, trials, rejected = np.random.default_rng(11), up_to(400), 0
    for _ in range(trials):
        growth = np.exp(np.linspace(0, 1, 80) * random.uniform(3, 15, (11, 1)))
        gain = np.where(random.random((11, 1)) < 0.1, growth, 1)
        curves = {f"m{tau}": gain * ar1(random, 11, 80, tau) ** 2 for tau in (0.1, 30)}
        rejected += scored(curves).verdict.result == "inconsistent"
    assert plausible(rejected, trials, high=0.06)


@pytest.mark.parametrize(("n_mc", "alpha"), [(10, 0.05), (10, 0.01), (4, 0.05)])
def test_few_runs_show_no_smaller_p_value_than_they_can_support(scored, n_mc, alpha):
    curves = np.random.default_rng(12).normal(size=(n_mc + 1, 400))
    curves[0] += 1e6
    card = scored({"x": curves}, alpha=alpha)
    rare = np.linspace(0, 1, 100_001)
    unseen = np.max(rare * (1 - rare) ** n_mc)
    assert card.verdict.result == "inconsistent"
    shown = card.verdict.p_value, card.metrics["x"].p_value, card.metrics["x"].p_adjusted
    assert shown == pytest.approx([min(alpha, unseen)] * 3)
    assert ("rare state" in card.verdict.reason) == (unseen > alpha)


def test_a_padded_simulation_is_rejected_with_ten_runs_although_rho_is_low(scored):
    curves = np.random.default_rng(5).normal(size=(11, 400)) * np.array([1] + [1.5] * 10)[:, None]
    card = scored({"x": curves})
    assert card.metrics["x"].rho < card.metrics["x"].thresholds["0.1"]
    assert card.verdict.result == "inconsistent"


@pytest.mark.parametrize(
    ("n_mc", "alpha", "method"),
    [(18, 0.05, "binomial"), (19, 0.05, "exact"), (9, 0.1, "exact"), (98, 0.01, "binomial")],
)
def test_the_test_is_exact_whenever_it_can_decide(scored, n_mc, alpha, method):
    curves = np.random.default_rng(6).normal(size=(n_mc + 1, 30))
    assert scored({"x": curves}, alpha=alpha).verdict.method == method


@pytest.mark.parametrize("n_mc", [10, 30])
def test_constants_prove_nothing_unless_the_observation_differs(scored, n_mc):
    curves = np.full((n_mc + 1, 50), 0.1)
    curves[0] = 0.3 - 0.2  # equal but for rounding
    card = scored({"x": curves})
    assert (card.verdict.result, card.metrics["x"].status) == ("inconclusive", "constant")
    assert card.to_dict()["metrics"]["x"]["tau"] is None
    curves[0] = 0.2
    assert scored({"x": curves}).verdict.result == "inconsistent"


def test_a_series_shorter_than_its_correlation_time_is_inconclusive(scored, ar1):
    card = scored({"x": ar1(np.random.default_rng(7), 11, 50, 1e4)})
    assert card.metrics["x"].thresholds["0.01"] == 100
    assert (card.verdict.result, card.diagnosis) == ("inconclusive", ())


def test_metrics_that_cannot_be_scored_are_listed():
    runs = np.random.default_rng(8).normal(size=(5, 20))
    card = score(
        {"a": runs, "b": runs, "d": runs}, {"a": runs[0], "c": runs[0], "d": [np.nan] * 20}
    )
    assert list(card.metrics) == ["a"]
    assert (card.not_scored["b"], card.not_scored["c"]) == ("only simulated", "only observed")
    assert "d: Not scored" in str(card)


@pytest.mark.parametrize(
    ("simulated", "observed", "options", "message"),
    [
        (np.zeros((3, 5)), np.zeros(4), {}, "5 simulated and 4 observed"),
        (np.zeros((3, 5)), np.zeros(5), {"time": [0, 1, 1, 2, 3]}, "strictly increasing"),
        (np.zeros((1, 5)), np.zeros(5), {}, "1 simulated run"),
        (np.zeros(5), np.zeros((3, 5)), {}, r"needs a \(run, time\)"),
        ([["a"]], [1], {}, "not an array of real numbers"),
        (np.zeros((3, 5)), np.zeros(5), {"alpha": 1}, "alpha"),
        (np.zeros((3, 0)), np.zeros(0), {}, "no metric to score"),
    ],
)
def test_bad_arrays_are_refused(simulated, observed, options, message):
    with pytest.raises(InputError, match=message):
        score({"x": simulated}, {"x": observed}, **options)


VALUES = st.sampled_from([0.0, 1.0, 2.0, -3.5, 1e-300, 1e300, np.nan, np.inf, -np.inf])


@given(arrays(float, st.tuples(st.integers(3, 24), st.integers(1, 12)), elements=VALUES))
def test_any_numbers_give_strict_json(scored, curves):
    anchor = np.arange(curves.size, dtype=float).reshape(curves.shape)
    card = scored({"dz1": curves, "SNR": curves, "RCS": curves, "anchor": anchor})
    assert 0 <= json.loads(json.dumps(card.to_dict(), allow_nan=False))["verdict"]["p_value"] <= 1


@given(arrays(float, (9, 7), elements=st.integers(-2, 2)))
def test_depths_are_scipys_mid_ranks_folded(curves):
    ranks = rankdata(curves, axis=0)
    np.testing.assert_array_equal(rank(curves).depth, 2 * np.minimum(ranks, 10 - ranks))


def test_the_envelope_matches_the_r_package_get(scored, shared_data):
    expected = json.loads((shared_data / "envelope_tests" / "erl_expected.json").read_text())
    assert len(expected) == 5
    for name, get in expected.items():
        with next(shared_data.glob(f"*/{name}")).open() as file:
            curves = np.array(list(csv.reader(file))[1:], dtype=float).T[1:]
        envelope = erl_envelope(curves, rank(curves).depth, 0.05)
        np.testing.assert_allclose(envelope.measure, get["M"], rtol=1e-12)
        np.testing.assert_array_equal([envelope.low, envelope.high], [get["lo"], get["hi"]])
        assert scored({"x": curves}).metrics["x"].erl_p_value == pytest.approx(get["p"])
