import json

import numpy as np
import pytest
from scipy import stats

import validation
from validation._campaign import statistics
from validation._cli import main


def combined(p_tails, **options):
    return validation.campaign({str(k): p for k, p in enumerate(p_tails)}, **options)


@pytest.fixture
def scored(tmp_path):
    """Writes a run directory whose scorecard has the given p-value."""

    def write(name, p_value, result="consistent", method="exact", n_mc=199, metrics=("a", "b")):
        row = {"rho": 1, "tau": 1, "p_value": p_value, "p_adjusted": p_value, "units": name}
        row["thresholds"] = {"0.01": 1, "0.05": 1, "0.1": 1}
        verdict = {"result": result, "method": method, "alpha": 0.05, "p_value": p_value}
        card = {"format_version": 1, "n_mc": n_mc, "verdict": verdict, "diagnosis": []}
        (directory := tmp_path / "sweep" / name).mkdir(parents=True)
        card["metrics"] = dict.fromkeys(metrics, row)
        (directory / "scorecard.json").write_text(json.dumps(card))
        return directory

    return write


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.setattr("validation._campaign.page._pictures", lambda campaign: [])

    def run(*arguments):
        assert main(["campaign", *map(str, arguments), "--out", str(tmp_path / "out")]) == 0
        return json.loads((tmp_path / "out" / "result.json").read_text("utf-8"))

    return run


def test_the_handbooks_fisher_statistic():
    result = combined([np.exp(-24.36 / 32)] * 16)
    assert result.fisher_statistic == pytest.approx(24.36)
    assert result.fisher_p_value == pytest.approx(0.83, abs=0.005)


def test_two_sided_is_scipys_test_on_continuous_p_tails():
    p_tails = np.random.default_rng(0).beta(2, 1, 20)
    expected = stats.kstest(p_tails, "uniform").pvalue
    assert combined(p_tails, two_sided=True).ks_p_value == pytest.approx(expected)


def test_large_one_sided_tails_are_never_called_consistent():
    p_tails = np.linspace(0.9, 0.99, 12)
    assert combined(p_tails).result == "inconclusive"
    assert combined(p_tails, two_sided=True).result == "inconsistent"


@pytest.mark.parametrize("kind", ["ranks", "ranks, two-sided", "conservative"])
def test_discrete_and_conservative_p_tails_keep_the_risk(kind, plausible):
    uniform = np.random.default_rng(0).random((150, 100))
    trials = np.minimum(1, 2 * uniform) if kind == "conservative" else np.ceil(10 * uniform) / 10
    p_values = [statistics.uniformity(row, 0.1, "two" in kind)[1] for row in trials]
    assert plausible(np.sum(np.array(p_values) <= 0.05), len(trials), high=0.05)
    textbook = stats.ks_1samp(trials, stats.uniform.cdf, axis=1).pvalue
    assert not plausible(np.sum(textbook <= 0.05), len(trials), high=0.05)


@pytest.mark.parametrize("correlation", [0.5, 1.0])
def test_merging_dependent_passes_keeps_the_risk(correlation, plausible):
    noise = np.random.default_rng(0).standard_normal((400, 11))
    trials = stats.norm.cdf(correlation**0.5 * noise[:, :1] + (1 - correlation) ** 0.5 * noise)
    merged = [statistics.merged(dict(enumerate(row)), [range(11)])[0] for row in trials]
    assert plausible(np.sum(np.array(merged) <= 0.05), len(trials), high=0.05)


def test_credibility_is_a_weighted_mean_with_the_binomial_interval():
    p_tails = [0.01, 0.3, 0.5, 0.9]
    expected = stats.binomtest(3, 4).proportion_ci()
    assert combined(p_tails).credibility_interval == pytest.approx(tuple(expected))
    weights = {"0": 5, "1": 1, "2": 2, "3": 0}
    assert combined(p_tails, weights=weights).credibility == pytest.approx(3 / 8)


def test_one_damning_pass_is_not_drowned_by_the_rest():
    assert combined([1e-5, *np.linspace(0.1, 1, 30)]).result == "inconclusive"


def test_scorecards_in_memory_and_one_given_twice():
    curves = np.random.default_rng(0).standard_normal((20, 50))
    card = validation.score({"x": curves[1:]}, {"x": curves[0] + 5})
    result = validation.campaign(dict.fromkeys("abcd", card))
    assert result.passes["a"].p_tail == pytest.approx(1 / 20)
    assert result.result == "inconclusive"
    assert "count" in str(result)


def test_a_sweep_with_repeats_failures_and_differing_metrics(scored, command, tmp_path):
    first = scored("0", 0.4)
    scored("1", 0.0, "inconsistent", "binomial", metrics=("a",))
    scored("2", 1.0, "inconclusive", "binomial")
    (tmp_path / "sweep" / "3").mkdir()
    (tmp_path / "sweep" / "3" / "failure.txt").write_text("no")
    result = command(tmp_path / "sweep", first)
    assert list(result["passes"]) == ["0", "1", "2"]
    assert result["passes"]["1"]["p_tail"] > 0
    assert (result["result"], result["credibility"]) == ("inconsistent", 0.5)
    for fragment in "repeats", "failed", "Inconclusive", "approximate", "differ":
        assert fragment in " ".join(result["notes"])


def test_campaigns_that_show_nothing_are_inconclusive(scored, command):
    assert command(scored("few", 0.5, n_mc=19), "--alpha", "0.01")["result"] == "inconclusive"
    assert command(*(scored(name, 1.0, "inconclusive") for name in "ab"))["credibility"] is None


def test_a_conditions_passes_share_its_weight(scored, command, tmp_path):
    passes = [scored(name, 0.5) for name in ("day1", "day2", "night")]
    (tmp_path / "w.csv").write_text("condition,weight\nday*,1\nnight,3\n")
    result = command(*passes, "--weights", tmp_path / "w.csv")
    assert [one["weight"] for one in result["passes"].values()] == [0.125, 0.125, 0.75]


def test_a_table_as_a_spreadsheet_saves_it(command, tmp_path):
    (tmp_path / "p.csv").write_text("Pass;P-value;Weight\nA;0,02;1\nB;0,5;3\n", "utf-16")
    result = command(tmp_path / "p.csv")
    assert result["fisher_statistic"] == pytest.approx(-2 * np.log(0.01))
    assert result["credibility"] == 0.75


def test_the_report_keeps_names_as_text(scored, tmp_path):
    directory = scored("<i>$x^", 0.5, metrics=("<b>$",))
    assert main(["campaign", str(directory), "--out", str(tmp_path)]) == 0
    assert "<i>" not in (tmp_path / "report.html").read_text("utf-8")
    assert (tmp_path / "figures" / "heat_map.png").exists()


@pytest.mark.parametrize(
    ("table", "fragment"),
    [
        ("pass,p\na,0.5\nb,0\n", "line 3, column 'p'"),
        ("pass,p\na,0.5\nb,\nc,1\n", "line 3"),
        ("pass,p\na,0.5\na,0.2\n", "second time"),
        ("pass,p,weight\na,0.5,-1\n", "not a weight"),
        ("pass,score\na,0.5\n", "no column 'p_value'"),
    ],
)
def test_bad_tables_get_one_line(table, fragment, tmp_path, capsys):
    (tmp_path / "p.csv").write_text(table)
    assert main(["campaign", str(tmp_path / "p.csv")]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert fragment in line


@pytest.fixture
def table(command, tmp_path):
    def run(p_tails, n_mc, *flags):
        (tmp_path / "p.csv").write_text("p,n_mc\n" + "".join(f"{p},{n_mc}\n" for p in p_tails))
        return command(tmp_path / "p.csv", *flags)

    return run


def test_a_two_sided_campaign_and_its_mirror_image_agree():
    p_tails = np.array([0.9999] * 3 + [0.5, 0.3, 0.6, 0.2, 0.45])
    high, low = (combined(side, two_sided=True) for side in (p_tails, 1 - p_tails))
    assert high.result == low.result == "inconsistent"
    assert high.p_value == pytest.approx(low.p_value)
    assert high.credibility == low.credibility == pytest.approx(5 / 8)
    assert high.fisher_p_value == pytest.approx(2 * stats.combine_pvalues(1 - p_tails).pvalue)
    assert combined(p_tails).result == "inconclusive"


def test_a_rank_of_one_without_its_runs_is_not_infinitely_extreme():
    assert combined(np.arange(1, 21) / 20, two_sided=True).result == "consistent"
    assert combined([1.0] * 12, two_sided=True).result == "inconsistent"


@pytest.mark.parametrize(("gross", "count"), [(15, 100), (8, 40)])
@pytest.mark.parametrize(("tail", "flags"), [(0.05, ()), (1.0, ("--two-sided",))])
def test_gross_passes_are_counted_where_ranks_cannot_size_them(gross, count, tail, flags, table):
    others = np.resize(np.arange(2, 20) / 20, count - gross)
    result = table([tail] * gross + others.tolist(), 19, *flags)
    assert result["result"] == "inconsistent"
    expected = stats.binomtest(gross, count, 0.05, "greater").pvalue
    assert result["rejected_p_value"] == pytest.approx(expected * (3 if flags else 1))


def test_a_few_gross_passes_are_found_with_many_runs(table):
    assert table([0.005] * 4 + np.linspace(0.1, 1, 36).tolist(), 199)["result"] == "inconsistent"


def test_passes_that_could_not_be_rejected_earn_no_credibility(table):
    result = table([0.1] * 20, 9)
    assert (result["result"], result["credibility"]) == ("inconsistent", None)
    assert table(np.arange(1, 11) / 10, 9)["credibility"] is None


def test_p_tails_that_are_no_ranks_ignore_their_runs(table):
    assert table([0.001, 0.3, 0.6, 0.9], 9)["credibility"] == 0.75


def test_the_verdict_never_contradicts_the_credibility():
    random, seen = np.random.default_rng(0), set()
    for _ in range(150):
        count = random.integers(1, 60)
        low, power = random.choice([0, 0.06]), random.uniform(1, 2)
        weights = {str(k): random.lognormal(0, 1.5) for k in range(count)}
        result = combined(low + (1 - low) * random.random(count) ** power, weights=weights)
        seen.add(result.result)
        if result.result == "consistent":
            assert result.credibility > 0.8
            assert result.credibility_interval[1] >= 0.95
        if result.result == "inconsistent":
            assert not result.credibility >= 0.95
    assert len(seen) == 3


def test_scorecards_of_ten_runs_whose_p_values_have_a_floor():
    def card(seed, shift):
        curves = np.random.default_rng(seed).standard_normal((11, 200))
        return validation.score({"x": curves[1:]}, {"x": curves[0] + shift})

    valid, gross = [card(k, 0) for k in range(12)], [card(12 + k, 20) for k in range(4)]
    assert combined(valid).result == "consistent"
    assert "more runs" in combined(valid + gross[:1]).reason
    result = combined(valid + gross)
    assert (result.result, result.credibility) == ("inconsistent", pytest.approx(0.75))
    assert np.isnan(combined(valid, alpha=0.01).credibility)


def test_the_answer_comes_first_and_fits_a_screen():
    lines = str(combined([0.001] * 50 + [0.5] * 50)).splitlines()
    assert lines[0].startswith("Inconsistent over 100 passes")
    assert len(lines) < 12
