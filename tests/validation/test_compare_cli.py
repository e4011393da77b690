"""The worked examples of IDA's handbook and TOP 5-1-030, from tables to result.json."""

import json

import numpy as np
import pytest
from scipy import stats

from validation._cli import main
from validation.tables import write_csv


@pytest.fixture
def run(tmp_path):
    def run_on(rows, *options, header=("source", "y")):
        write_csv(tmp_path / "table.csv", header, rows)
        arguments = ["compare", tmp_path / "table.csv", "--response", header[1], *options]
        code = main([str(argument) for argument in (*arguments, "--out", tmp_path / "out")])
        return json.loads((tmp_path / "out" / "result.json").read_text()) if code == 0 else code

    return run_on


def rows_of(live, sim):
    return [("live", value) for value in live] + [("sim", value) for value in sim]


def test_fishers_exact_example(run, capsys):
    result = run(rows_of(["pass"] + ["fail"] * 3, ["pass"] * 8 + ["fail"] * 14))
    (test,) = result["tests"]
    assert test["p_value"] == pytest.approx(1)
    assert test["effect"]["value"] == pytest.approx(1.6814, abs=1e-4)
    assert test["effect"]["low"] == pytest.approx(0.1116, abs=1e-4)
    assert "does not prove agreement" in capsys.readouterr().out


def test_welchs_t_example(run):
    random = np.random.default_rng(0)
    live, sim = (stats.zscore(random.normal(size=count), ddof=1) for count in (15, 50))
    (test,) = run(rows_of(20.5 + 8 * live, 26 + 6.6 * sim), "--methods", "t")["tests"]
    assert test["statistic"] == pytest.approx(-2.43, abs=0.005)  # live minus simulated
    assert test["p_value"] == pytest.approx(0.025, abs=0.0005)


def test_the_tops_example(run):
    rows = rows_of([2.0, 1.9, 0.8, 2.3], [1.7, 2.1, 0.9, 0.7])
    ks, wilcoxon = run(rows, "--methods", "ks", "wilcoxon")["tests"]
    assert (ks["statistic"], wilcoxon["statistic"]) == (0.5, 21)


def test_fishers_combined_example(run):
    # The handbook prints X but not its 16 p-tails. These, in hundredths, give the same X.
    tails = [9, 17, 23, 31, 38, 44, 50, 57, 62, 68, 74, 80, 86, 91, 51, 99]
    rows = [("live", 100.5 - tail, f"shot {k}") for k, tail in enumerate(tails)]
    rows += [("sim", value, f"shot {k}") for k in range(16) for value in range(1, 100)]
    options = ("--factors", "shot", "--methods", "fisher_combined")
    (test,) = run(rows, *options, header=("source", "y", "shot"))["tests"]
    assert test["statistic"] == pytest.approx(24.36, abs=0.005)
    assert test["details"]["degrees_of_freedom"] == 32
    assert test["details"]["p_one_sided_chi_square"] == pytest.approx(0.83, abs=0.005)


def test_users_text_stays_text_and_gaps_are_noted(run, tmp_path):
    levels = ["<b>$x$</b>", "None"]
    rows = [(source, k % 7, levels[k % 2]) for source in ("Live", " SIM") for k in range(12)]
    result = run([*rows, ("sim", "NA", "None")], "--factors", "a", header=("source", "time", "a"))
    assert (result["n_live"], result["n_sim"]) == (12, 12)
    assert "1 of the 13 simulated rows" in result["notes"][0]
    assert "<b>$x$" not in (tmp_path / "out" / "report.html").read_text()


def test_times_that_recur_mark_the_runs(run, ar1):
    curves = ar1(np.random.default_rng(0), 3, 300, 5)
    sources = ("live", "sim", "sim")
    rows = [(sources[k], y, t) for t in range(300) for k, y in enumerate(curves[:, t])]
    result = run(rows, header=("source", "y", "time (s)"))
    assert (result["unit"], result["n_live"], result["n_sim"]) == ("run", 1, 2)
    assert result["tests"][-1]["method"] == "ise"


def test_a_row_of_totals_is_no_trial(run):
    result = run([*rows_of([1, 2, 3], [2, 3, 4, 5]), ("Total", 20)])
    assert (result["rows_live"], result["rows_sim"]) == (3, 4)
    assert "totals in line 9" in result["notes"][0]


def test_the_terminal_gets_the_answer_and_the_tables_on_request(run, capsys):
    rows = rows_of(*np.random.default_rng(0).normal(size=(2, 30)))
    run(rows, "--margin", "2")
    brief = capsys.readouterr().out.splitlines()
    assert brief[0] == "The mean is within the margin"
    assert len(brief) < 10
    run(rows, "--details")
    assert "Two-sample K-S" in capsys.readouterr().out


def test_categories_a_second_response_and_a_stated_value_have_options(run):
    kinds = run(
        rows_of(["kill"] * 5 + ["Dud"] * 15, ["kill"] * 60 + ["damage"] * 10 + ["dud"] * 10)
    )
    assert (kinds["distribution"], kinds["result"]) == ("categorical", "different")
    points = np.random.default_rng(0).normal(size=(60, 2))
    rows = [("live" if k < 10 else "sim", x, y + 6 * (k < 10)) for k, (x, y) in enumerate(points)]
    misses = run(rows, "--second-response", "b", header=("source", "a", "b"))
    assert (misses["result"], misses["difference"]["name"]) == ("different", "difference in mean b")
    stated = run(points + 5, "--against", "norm(0, 1)", header=("x", "y"))
    assert (stated["result"], stated["against"]) == ("different", "norm(0, 1)")


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ([("live", 1), ("lab", 2)], (), "line 3, column 'source': 'lab' is neither live nor sim"),
        (rows_of([1, 0], [2]), ("--distribution", "skewed"), "line 3, column 'y': '0' has no log"),
        (rows_of(["yes"], ["maybe"]), (), "line 3, column 'y': 'maybe' is neither a number"),
        (rows_of([1, 2], []), (), "table.csv: there are no simulated rows"),
        (rows_of([1], [2]), ("--factors", "y"), "named twice"),
        (rows_of([1], [2]), ("--seed", "-1"), "seed"),
    ],
)
def test_bad_input_gets_one_line(run, capsys, rows, options, message):
    assert run(rows, *options) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_a_date_that_only_live_rows_have_is_not_used(run):
    random = np.random.default_rng(0)
    rows = [("live", random.normal(), f"2024-03-{day:02}") for day in range(1, 21)]
    rows += [("model", random.normal(), "") for _ in range(100)]
    result = run(rows, header=("source", "y", "date"))
    assert (result["rows_live"], result["rows_sim"]) == (20, 100)
    assert "no 'date'" in result["notes"][0]
