"""The combined level, through the public function and the command."""

import json
import math

import numpy as np
import pytest

import validation
from validation._cli import main

GRID = np.linspace(0, 1, 5)
UNIT = (np.arange(12) - 5.5) / np.arange(12).std(ddof=1)  # a mean of 0 and a spread of 1
SCOPE = {"x": (0, 1)}


def replicated(mean=0.0, std=1.0, at=GRID):
    """Twelve rows at each x, on a steep trend that must not pass for spread."""
    values = (100 * at + mean)[:, None] + np.multiply.outer(std * np.ones(len(at)), UNIT)
    return values.ravel(), np.repeat(at, len(UNIT))


def level_of(sources, scope=SCOPE, **options):
    values, x = map(np.concatenate, zip(*sources.values(), strict=True))
    names = np.repeat(list(sources), [len(rows[0]) for rows in sources.values()])
    return validation.level(values, names, {"x": x}, scope=scope, **options)


@pytest.mark.parametrize("authority", [1, 5, 9])
def test_a_perfect_model_gets_its_referents_level_and_one_sigma_costs_one(authority):
    for bias, wanted in [(0, authority), (1, authority - 1)]:
        result = level_of(
            {"model": replicated(bias), "referent": replicated()}, authority=authority
        )
        assert (result.level, result.coverage) == pytest.approx((wanted, 1), abs=1e-9)
        assert result.fidelity == pytest.approx(math.exp(-bias / 2))
        assert not result.caveats


def test_fidelity_is_the_product_of_its_parts_with_resolution():
    sources = {"sim": replicated(3, std=0), "live": replicated(std=math.sqrt(8))}
    assert level_of(sources).level == 0
    assert "resolution" in level_of(sources).caveats[0]
    resolved = level_of(sources, resolution=math.sqrt(12))
    assert resolved.fidelity == pytest.approx(math.exp(-1 / 2) * math.exp(-4 / 3))


def test_opposite_biases_do_not_cancel():
    result = level_of({"sim": replicated(np.array([2, 2, 0, -2, -2])), "live": replicated()})
    assert result.level == pytest.approx(8 - 4 * 0.75, abs=0.01)


def test_half_a_scope_costs_its_volume_and_density():
    result = level_of({"sim": replicated(), "live": replicated(at=GRID[:3])})
    assert result.coverage == pytest.approx(1 / 2 * 5 / 6, abs=1e-3)
    assert result.level == pytest.approx(8 + 2 * math.log(5 / 12), abs=0.01)


def test_a_level_without_referent_rows_is_uncovered():
    values, x = np.tile(replicated(), 2)
    source = np.repeat(["sim", "live"], len(x) // 2)
    scope = {**SCOPE, "mode": {"Search", "track"}}
    result = validation.level(values, source, {"x": x, "mode": ["search"] * len(x)}, scope=scope)
    assert result.coverage == pytest.approx(0.5)
    assert "mode = track" in result.referents[0].zero_volume_reasons[0]


def test_one_condition_has_no_volume_and_an_unstated_scope_is_flagged():
    result = level_of({"sim": replicated(), "live": replicated(at=GRID[:1])}, scope=None)
    assert (result.level, result.fidelity) == pytest.approx((0, 1))
    assert "No scope was stated" in result.caveats[0]
    assert "too few conditions" in result.caveats[1]


def test_a_lesser_referent_extends_coverage_but_cannot_overrule():
    def given(bias):
        live = replicated(bias, at=GRID[:1])
        return level_of(
            {"sim": replicated(), "live": live, "lab": replicated()}, authority={"lab": 5}
        )

    agreeing, disagreeing = given(0), given(10)
    assert (agreeing.referent, agreeing.level) == ("lab", pytest.approx(5, abs=0.01))
    assert disagreeing.level == 0
    assert agreeing.referents[0].regions[0].powers["lab"] > 0.5
    assert disagreeing.referents[0].regions[0].powers["lab"] < 0.15


@pytest.mark.parametrize("distribution", ["normal", "weibull"])
def test_pooling_does_not_depend_on_the_unit(distribution):
    values = np.concatenate([UNIT + 5, UNIT + 5.5, 2 * UNIT + 6, UNIT + 4])
    source = np.repeat(["sim", "live", "lab", "bench"], 12)
    options = {"authority": {"lab": 5, "bench": 3}, "distribution": distribution}
    levels = [validation.level(values * unit, source, **options).level for unit in (1, 1e-9)]
    assert levels[0] == pytest.approx(levels[1])


def test_outcomes_that_never_fail_agree():
    result = validation.level(np.ones(520), ["sim"] * 500 + ["live"] * 20)
    assert (result.distribution, result.level) == ("binomial", pytest.approx(8))


@pytest.mark.parametrize("bias", [0, 1])
def test_unmatched_conditions_are_compared_through_a_local_fit(bias):
    random = np.random.default_rng(0)
    x, y = random.random((2, 2400))
    live = np.arange(2400) < 400
    values = 40 * x**2 - 30 * x * y + random.standard_normal(2400) + bias * live
    result = validation.level(values, np.where(live, "live", "sim"), {"x": x, "y": y})
    regions = result.referents[0].regions
    assert "local fit" in result.caveats[-1]
    # The fit's own error adds about a sixth to the variance, and is shared between neighbours.
    mean_bias = np.mean([region.referent_mean - region.model_mean for region in regions])
    assert mean_bias == pytest.approx(bias, abs=4 * math.sqrt(1 / 400 + 1 / 2000))
    assert np.mean([region.model_std for region in regions]) == pytest.approx(1.08, abs=0.1)


def test_correlated_rows_are_not_independent_evidence(ar1):
    values = ar1(np.random.default_rng(0), 2, 2000, tau=25).ravel()
    source, time = np.repeat(["sim", "live"], 2000), np.tile(np.arange(2000), 2)
    referent = validation.level(values, source, time=time).referents[0]
    assert referent.n_independent <= 2000 / (2 * 25)  # the effective size of such a series


def test_regions_of_correlated_rows_hold_several_runs(ar1):
    # Twelve runs, each in a twelfth of the scope: no half of it has eight.
    values = ar1(np.random.default_rng(0), 36, 200, tau=2).ravel()
    run, time = np.divmod(np.arange(values.size), 200)
    source = np.where(run < 12, "live", "sim")
    referent = validation.level(values, source, {"x": run % 12}, time=time, run=run).referents[0]
    assert referent.n_independent > 16
    assert len(referent.regions) == 1


def test_forty_factors_do_not_hang():
    random = np.random.default_rng(0)
    points = np.tile(random.random((80, 40)), (3, 1))
    factors = {f"x{index}": column for index, column in enumerate(points.T)}
    result = validation.level(random.random(240), ["live"] * 80 + ["sim"] * 160, factors)
    assert 0 < result.coverage < 0.5


@pytest.fixture
def table(tmp_path):
    sources = {"Model": replicated(1), "range <b>": replicated()}
    rows = [f"{name},{x},{y}" for name, data in sources.items() for y, x in zip(*data, strict=True)]
    path = tmp_path / "table.csv"
    path.write_text("\n".join(["source,X (km),y", *rows]))
    return ["level", str(path), "--response", "y"]


def test_the_command_writes_its_report(table, tmp_path):
    assert main([*table, "--scope", "x=0:1", "--authority", "9", "--out", str(tmp_path)]) == 0
    result = json.loads((tmp_path / "result.json").read_text())
    assert (result["level"], result["scope"]) == (pytest.approx(8), {"X (km)": "0 to 1"})
    assert (tmp_path / "figures" / "support.png").exists()
    assert "range <b>" not in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--scope x=0:1", "needs an authority"),
        ("--authority 10", "from 1"),
        ("--authority lab=3", "'lab'"),
        ("--authority high", "NAME=LEVEL"),
        ("--authority 9 --scope x", "FACTOR=LOW:HIGH"),
        ("--authority 9 --scope x=1:0", "low to high"),
        ("--authority 9 --scope x=0:inf", "finite"),
        ("--authority 9 --scope x=0:1:log", "above 0"),
        ("--authority 9 --scope x=5:6", "outside the scope"),
        ("--authority 9 --scope z=0:1", "no column 'z'"),
        ("--authority 9 --resolution -1", "resolution"),
        ("--authority 9 --distribution weibull", "line 2"),
        ("--authority 9 --distribution binomial", "line 2"),
    ],
)
def test_bad_input_gets_one_line(table, capsys, options, cause):
    assert main([*table, *options.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
