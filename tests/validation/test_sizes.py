"""The estimates of a metric that is no radar's, the noise model behind a radar's, and margins."""

import json

import numpy as np
import pytest
from scipy.linalg import cho_factor, cho_solve

from validation import InputError
from validation._cli import main
from validation._sizes.likelihood import likelihood_of
from validation._sizes.noise import noise_of
from validation._sizes.whitening import Series, regress


def test_the_regression_is_dense_generalised_least_squares():
    random = np.random.default_rng(0)
    time = np.cumsum(random.uniform(0.1, 3, 40))
    values, white = random.normal(size=(2, 40)), random.uniform(0.5, 2, (2, 40))
    values[1, [0, 7, 8]] = np.nan
    fit = regress(Series(time, values, white), [0.7, 30], [4, 50])
    for row, (coloured, tau) in enumerate([(0.7, 4), (30, 50)]):
        kept = ~np.isnan(values[row])
        y, t, ones = values[row, kept], time[kept], np.ones(kept.sum())
        covariance = np.diag(white[row, kept]) + coloured * np.exp(-np.abs(t - t[:, None]) / tau)
        weights = cho_solve(cho_factor(covariance), ones)
        mean = weights @ y / weights.sum()
        power = (y - mean) @ np.linalg.solve(covariance, y - mean) / (len(y) - 1)
        deviance = np.linalg.slogdet(covariance)[1] + np.log(weights.sum() * power ** (len(y) - 1))
        found = fit.coefficients[row, 0], fit.power[row], fit.deviance[row]
        assert found == pytest.approx((mean, power, deviance))


@pytest.mark.parametrize(("sigma", "tau"), [(0, 1), (0.3, 60), (4, 60), (2, 3)])
def test_the_noise_models_intervals_cover(ar1, plausible, up_to, sigma, tau):
    random, trials, covered = np.random.default_rng(1), up_to(100), 0
    for _ in range(trials):
        values = 5 + 2 * random.normal(size=(1, 200)) + 2 * sigma * ar1(random, 1, 200, tau)
        fit = likelihood_of(Series(np.arange(200.0), values, np.ones((1, 200))))
        spans = {
            5: fit.constant_span(0.05),
            4: fit.variance_span(0.05, coloured=False),
            4 * sigma**2: fit.variance_span(0.05, coloured=True),
            tau: fit.tau_span(0.05),
        }
        covered += np.array([low <= true <= high for true, (_, low, high) in spans.items()])
    assert all(plausible(count, trials, low=0.93) for count in covered), covered


@pytest.mark.long
@pytest.mark.parametrize(("sigma", "tau"), [(0, 1), (3, 200), (30, 2000)])
def test_a_long_passs_intervals_cover_too(ar1, plausible, sigma, tau):
    random, trials, covered = np.random.default_rng(1), 10, 0
    for _ in range(trials):
        values = random.normal(size=(1, 4500)) + sigma * ar1(random, 1, 4500, tau)
        fit = likelihood_of(Series(np.arange(4500.0), values, np.ones((1, 4500))))
        _, low, high = fit.variance_span(0.05, coloured=True)
        covered += low <= sigma**2 <= high
    assert plausible(covered, trials, low=0.95)


def test_a_strong_line_on_uneven_times_leaves_no_coloured_noise():
    random = np.random.default_rng(2)
    time = np.flatnonzero(random.random(400) < 0.8) + 0.05 * random.random()
    values = random.normal(size=(1, len(time))) + 100 * np.sin(2 * np.pi * time / 11.3)
    noise = noise_of(Series(time, values, np.ones_like(values)))
    assert 1 / noise.lines[0].frequency == pytest.approx(11.3, rel=1e-4)
    assert noise.likelihood.variance_span(0.001, coloured=True)[1] == 0


@pytest.mark.parametrize("n_mc", [10, 39])
@pytest.mark.parametrize("kind", ["slow", "heavy tails", "bias of a run"])
def test_bias_and_spread_are_covered_beside_each_other(scored, ar1, plausible, n_mc, kind):
    random, trials, covered = np.random.default_rng(3), 100, 0
    for _ in range(trials):
        x = random.standard_t(4, (n_mc + 1, 100))
        if kind != "heavy tails":
            x = ar1(random, n_mc + 1, 100, 20 if kind == "slow" else 1)
        x += random.normal(size=(n_mc + 1, 1)) if kind == "bias of a run" else 0
        x[0] = 3 * x[0] + 2
        bias, ratio = scored({"x": x + np.arange(100)}).estimates.values()
        covered += np.array([bias.low <= 2 <= bias.high, ratio.low <= 3 <= ratio.high])
    assert all(plausible(count, trials, low=0.93) for count in covered), covered


def test_slow_noise_is_not_taken_for_a_bias(scored, ar1, plausible):
    random, trials, covered = np.random.default_rng(4), 100, 0
    for _ in range(trials):
        x = random.normal(size=(20, 100))
        x[0] += 3 * ar1(random, 1, 100, 30)[0]
        bias = scored({"x": x}).estimates["x_bias"]
        covered += bias.low <= 0 <= bias.high
    assert plausible(covered, trials, low=0.93)


@pytest.fixture
def biased():
    curves = {
        name: np.random.default_rng([5, i]).normal(size=(100, 2000)) for i, name in enumerate("xy")
    }
    curves["x"][0] += 0.5
    return curves


@pytest.mark.parametrize(
    ("margins", "answer"),
    [
        ({"x_bias": 1}, "within"),
        ({"x_bias": 1, "y_spread_ratio": 1.2, "x_spread_ratio": 0.2}, "within"),
        ({"x_bias": 0.5}, "undecided"),
        ({"x_bias": 1, "y_spread_ratio": 1.001}, "undecided"),
        ({"y_bias": 1}, "undecided"),  # it is met, but says nothing of what was found
        ({"x_bias": 0.1, "y_bias": 1}, "outside"),
        ({}, None),
    ],
)
def test_margins_decide_the_acceptability(scored, biased, margins, answer):
    verdict = scored(biased, margins=margins).verdict
    assert (verdict.result, verdict.acceptability) == ("inconsistent", answer)


@pytest.mark.parametrize("fault", ["burst", "death"])
def test_a_margin_on_the_bias_accepts_no_other_fault(scored, biased, fault):
    biased["x"][0] -= 0.5
    biased["x"][0, 1900:] += 4 if fault == "burst" else np.nan
    verdict = scored(biased, margins={"x_bias": 10, "x_spread_ratio": 10}).verdict
    assert verdict.acceptability == "undecided"
    assert "no estimate sizes it" in verdict.acceptability_reason


@pytest.mark.parametrize(
    ("margins", "message"),
    [
        ({"rcs_db": 1}, "choose from x_bias"),
        ({"x_bias": -1}, "above 0"),
        ({"x_bias": "1"}, "above 0"),
        ({"x_spread_ratio": 1}, "a factor"),
        ([1], "must map"),
    ],
)
def test_bad_margins_are_refused(scored, biased, margins, message):
    with pytest.raises(InputError, match=message):
        scored(biased, margins=margins)


def test_the_command_takes_margins(biased, tmp_path, capsys):
    header = ",".join(["time", "observed", *(f"run{i}" for i in range(99))])
    table = np.column_stack([np.arange(300), biased["x"][:, :300].T])
    np.savetxt(tmp_path / "x.csv", table, delimiter=",", header=header, comments="")
    command = ["score", str(tmp_path / "x.csv"), "--out", str(tmp_path), "--no-report"]
    assert main([*command, "--margin", "x_bias=2"]) == 1
    assert "Verdict: inconsistent; within the margins" in capsys.readouterr().out
    card = json.loads((tmp_path / "scorecard.json").read_text())
    assert card["verdict"]["acceptability"] == "within"
    assert card["estimates"]["x_bias"].keys() == {"value", "low", "high", "unit"}
    assert card["estimates"]["x_bias"]["value"] == pytest.approx(0.5, abs=4 / np.sqrt(300))
    assert main([*command, "--margin", "x_bias"]) == 2
    assert "rcs_db=1" in capsys.readouterr().err
