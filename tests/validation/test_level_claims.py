"""`level` where rows are few, lopsided or binary, and where the scope is no box."""

import json

import numpy as np
import pytest

import validation
from validation._cli import main
from validation.tables import write_csv


def level_of(live, sim, live_x, sim_x):
    source = np.repeat(["live", "sim"], [len(live), len(sim)])
    x = np.concatenate([live_x, sim_x])
    return validation.level(np.concatenate([live, sim]), source, {"x": x}, scope={"x": (0, 1)})


def test_many_good_rows_do_not_outvote_the_rest_of_the_scope():
    random = np.random.default_rng(0)
    live_x, sim_x = np.repeat([0, 0.5, 1], [60, 2, 2]), np.repeat([0, 0.5, 1], 100)
    result = level_of(random.normal(4 * (live_x > 0)), random.normal(size=300), live_x, sim_x)
    assert result.level == pytest.approx(8 / 4, abs=0.5)  # only the first quarter earns anything
    assert result.caveats


def test_a_perfect_model_of_outcomes_beats_a_bad_one():
    random, x = np.random.default_rng(0), np.linspace(0, 1, 16)
    live_x, sim_x = np.repeat(x, 25), np.repeat(x, 100)
    sim, draws = random.random(1600) < 0.95, random.random(400)
    perfect, bad = (level_of(draws < rate, sim, live_x, sim_x).level for rate in (0.95, 0.6))
    assert perfect > 7 > bad


def test_a_perfect_log_normal_model_gets_its_referents_level():
    random, x = np.random.default_rng(0), np.repeat(np.linspace(0, 1, 9), 400)
    assert level_of(*random.lognormal(size=(2, len(x))), x, x).level > 7


def test_a_sorted_table_does_not_turn_a_bias_into_correlation():
    random = np.random.default_rng(0)
    live_x, sim_x = np.sort(random.random(360)), np.sort(random.random(1350))
    live = random.normal(np.where(np.rint(8 * live_x) % 2, 4, -4))
    assert level_of(live, random.normal(size=1350), live_x, sim_x).level < 1


@pytest.fixture
def corner(tmp_path):
    """No row has both a long range and a high elevation."""
    grid = [
        (r, el) for r in np.linspace(0, 1, 5) for el in np.linspace(0, 1, 5) if min(r, el) <= 0.5
    ]
    scores = np.linspace(-1, 1, 8)
    rows = [(source, *place, y) for source in ("live", "sim") for place in grid for y in scores]
    write_csv(tmp_path / "table.csv", ("source", "r", "el", "y"), rows)
    return f"level {tmp_path}/table.csv --response y --scope r=0:1 el=0:1 --out {tmp_path}".split()


def test_an_excluded_combination_needs_no_cover(corner, tmp_path):
    def result(*options):
        assert main([*corner, *options]) == 0
        return json.loads((tmp_path / "result.json").read_text())

    assert result()["referents"][0]["volume"] == pytest.approx((7 / 8) ** 0.5)
    excluded = result("--exclude", "r=0.5:1", "el=0.5:1")
    assert excluded["referents"][0]["volume"] == 1
    assert excluded["excluded"] == ["r = 0.5 to 1 and el = 0.5 to 1"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [("r=0:1", "leave nothing"), ("r=2:3", "not within its scope"), ("y=0:1", "not among")],
)
def test_a_bad_exclusion_gets_one_line(corner, capsys, options, cause):
    assert main([*corner, "--exclude", options]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


def test_a_perfect_model_of_rare_counts_gets_its_referents_level():
    random, x = np.random.default_rng(0), np.linspace(0, 1, 6)
    live_x, sim_x = np.repeat(x, 20), np.repeat(x, 100)
    for _ in range(5):
        live, sim = (random.poisson(5 * np.exp(-7 * at)) for at in (live_x, sim_x))
        assert level_of(live, sim, live_x, sim_x).level > 7


@pytest.mark.parametrize("trials", [1, 5])
def test_rates_that_plainly_differ_make_the_level_provisional(trials):
    random, x = np.random.default_rng(0), np.repeat(np.linspace(0, 1, 6), 200)
    sim, alike, unlike = (random.binomial(trials, rate / trials, 1200) for rate in (0.7, 0.7, 0.3))
    assert not level_of(alike, sim, x, x).caveats
    assert "The model's rate is 0." in level_of(unlike, sim, x, x).caveats[0]


def test_a_factor_that_does_not_vary_is_left_out():
    values, x = np.random.default_rng(0).normal(size=200), np.repeat([0.0, 1.0], 100)
    table, scope = (values, ["live", "sim"] * 100), {"x": (0, 1)}
    result = validation.level(*table, {"x": x, "ghz": np.full(200, 9.4)}, scope=scope)
    assert result.level == validation.level(*table, {"x": x}, scope=scope).level
