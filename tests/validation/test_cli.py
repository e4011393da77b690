import json
import re

import numpy as np
import pytest

from validation._cli import main
from validation.tables import write_csv


def wide_table(path, n_runs=24, n_times=60, offset=0.0):
    values = np.random.default_rng(0).normal(size=(n_times, n_runs + 1))
    values[:, 0] += offset
    header = ["time", "observed", *(f"run{k}" for k in range(n_runs))]
    write_csv(path, header, [[t, *row] for t, row in enumerate(values)])
    return path


def run(*arguments):
    return main([str(argument) for argument in arguments])


@pytest.mark.parametrize(
    ("shape", "code", "result"),
    [
        ({}, 0, "consistent"),
        ({"offset": 3}, 1, "inconsistent"),
        ({"n_runs": 3, "n_times": 2}, 3, "inconclusive"),
    ],
)
def test_the_exit_code_is_the_verdict(tmp_path, capsys, shape, code, result):
    assert run("score", wide_table(tmp_path / "x.csv", **shape), "--out", tmp_path) == code
    assert json.loads((tmp_path / "scorecard.json").read_text())["verdict"]["result"] == result
    assert f"Verdict: {result}" in capsys.readouterr().out
    page = (tmp_path / "report.html").read_text()
    titles = ["Objectives", "Conditions", "Data", "Methods", "Results", "Conclusions"]
    assert re.findall("<h2>(.*)</h2>", page) == titles
    assert page.index(f"Verdict: {result}") < page.index("<h2>")
    assert set(re.findall('(?:src|href)="(.)', page)) == {"#"}  # it needs no other file


def test_the_climate_ensemble_has_38_of_61_years_outside(shared_data, tmp_path):
    table = shared_data / "ensembles" / "cesm_le_vs_ersst_sst.csv"
    assert run("score", table, "--out", tmp_path, "--no-report") == 1
    (metric,) = json.loads((tmp_path / "scorecard.json").read_text())["metrics"].values()
    assert (metric["n_outside"], metric["n_samples"]) == (38, 61)
    assert metric["finding"]["direction"] == "high"


def test_users_names_stay_text(tmp_path, capsys):
    names, random = ["<b>x</b>", "$a_$", "../x", "=1+1", "[red]y"], np.random.default_rng(0)
    rows = [[k, t, *random.normal(size=5)] for k in range(20) for t in range(30)]
    write_csv(tmp_path / "s.csv", ["run", "time", *names], rows)
    write_csv(
        tmp_path / "o.csv", ["time", *names], [[t, *random.normal(9, size=5)] for t in range(30)]
    )
    assert run("score", tmp_path / "s.csv", tmp_path / "o.csv", "--out", tmp_path / "out") == 1
    page, shown = (tmp_path / "out" / "report.html").read_text(), capsys.readouterr().out
    assert "<b>x" not in page
    assert "&lt;b&gt;x&lt;/b&gt;" in page
    assert all(name in shown for name in names)
    pictures = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.png")}
    assert pictures == {f"out/figures/{n}.png" for n in ("scorecard", "series", "envelopes")}


@pytest.mark.parametrize(
    ("arguments", "fragment"),
    [
        (["score", "absent.csv", "--out", "out"], "absent.csv"),
        (["score", "x.csv", "--out", "x.csv"], "x.csv"),
        (["score", "x.csv", "--out", "out", "--alpha", "5"], "--alpha"),
        (["plan", "--duration", "10", "--tau", "0"], "tau must be"),
        (["diff", "x.csv", "x.csv"], "not valid JSON"),
        (["scor"], "score"),
    ],
)
def test_bad_input_gets_one_line(python, assert_refused, tmp_path, arguments, fragment):
    wide_table(tmp_path / "x.csv")
    assert_refused(python("-m", "validation", *arguments), fragment)


def test_plan_writes_its_answer(tmp_path, capsys):
    assert run("plan", "--duration", 100, "--tau", 50, "--out", tmp_path) == 0
    assert json.loads((tmp_path / "result.json").read_text())["too_short"] is True
    assert "too short to serve as an anchor" in capsys.readouterr().out


def test_diff_compares_scorecards_and_refuses_newer_ones(tmp_path, capsys):
    for name, offset in ("a", 0), ("b", 3):
        table = wide_table(tmp_path / "x.csv", offset=offset)
        run("score", table, "--out", tmp_path / name, "--no-report")
    assert run("diff", tmp_path / "a", tmp_path / "a" / "scorecard.json") == 0
    assert run("diff", tmp_path / "a", tmp_path / "b") == 1
    assert "result: consistent → inconsistent" in capsys.readouterr().out
    for document, message in ({"format_version": 2}, "newer"), ({"format_version": 1}, "n_mc"):
        (tmp_path / "c.json").write_text(json.dumps(document))
        assert run("diff", tmp_path / "a", tmp_path / "c.json") == 2
        assert message in capsys.readouterr().err


def test_scoring_imports_no_heavy_library(python):
    script = """
import sys, validation
validation.score({"x": [[1, 2], [2, 1]]}, {"x": [0, 0]})
heavy = {"numba", "matplotlib", "pandas", "scipy.stats", "statsmodels", "sklearn", "h5py", "hydra"}
print(heavy & set(sys.modules))
"""
    assert python("-c", script).stdout == "set()\n"


def test_a_new_scorecard_never_stands_beside_an_old_report(tmp_path):
    run("score", wide_table(tmp_path / "x.csv"), "--out", tmp_path)
    run("score", wide_table(tmp_path / "x.csv", offset=3), "--out", tmp_path, "--no-report")
    assert not (tmp_path / "report.html").exists()


def test_a_bad_number_in_the_first_row_is_not_taken_for_the_header(tmp_path, capsys):
    (tmp_path / "t.csv").write_text("source,y\nlive,#DIV/0!\n" + "live,1\nsim,2\n" * 4)
    assert run("compare", tmp_path / "t.csv", "--response", "y") == 2
    assert "line 2, column 'y'" in capsys.readouterr().err
