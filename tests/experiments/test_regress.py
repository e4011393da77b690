import dataclasses
import json
import re
import shutil

import pytest

import radar_sim
from experiments import assert_unchanged, check_baselines, configure, export_pass, store_baselines
from experiments._hydra.compose import compose
from experiments._regression.suite import Suite
from experiments._trackers import shipped_settings

REGRESS = "-m", "experiments.regress"
FINE_RANGE = ["radar.reference_range_m=6e6", "radar.range.resolution=15", "radar.range.floor=1"]


def suite(directory, *overrides):
    return Suite.from_config({**compose("regress", overrides), "baseline": directory}, overrides)


@pytest.fixture
def baselines(root):
    return root / "tests" / "baselines"


def test_the_projects_baselines_hold(baselines):
    assert len(list(baselines.glob("*.json"))) == 3
    assert_unchanged(baselines)


def test_a_verdict_may_differ_from_an_earlier_tests_but_not_from_todays(baselines, tmp_path):
    stored = json.loads((baselines / "matched.json").read_text())
    del stored["scorecard"]["estimates"]  # as the earlier test wrote it
    stored["scorecard"]["verdict"]["result"] = "inconclusive"
    (tmp_path / "matched.json").write_text(json.dumps(stored))
    assert_unchanged(tmp_path)
    stored["scorecard"]["estimates"] = {}
    (tmp_path / "matched.json").write_text(json.dumps(stored))
    with pytest.raises(AssertionError, match="The scoring changed"):
        assert_unchanged(tmp_path)


@pytest.mark.long
def test_rounding_does_not_trip_it(baselines):
    assert_unchanged(baselines, ["scenario=mismatched_env"], tracker=radar_sim.FilterPyEKF())


@pytest.mark.parametrize(
    ("override", "source", "metric", "judgement"),
    [
        ("tracker.process_noise=0.1", "tracker", "ve", "worse"),
        ("tracker.j2=false", "tracker", "NEES", "worse"),
        ("tracker.variance_scale=1.05", "tracker", "NIS", "worse"),
        ("target.rcs_mean_m2=1.001", "measurements", "SNR", "neutral"),
        ("seed=1", "measurements", "dz1", "neutral"),
    ],
)
def test_a_change_is_traced_and_judged(baselines, override, source, metric, judgement):
    (comparison,) = suite(baselines, override, "name=matched").check().cases
    move = next(move for move in comparison.moves if move.metric == metric)
    assert (comparison.changed, move.judgement, comparison.no_worse) == (source, judgement, False)
    assert move.interval[0] <= move.change <= move.interval[1]
    with pytest.raises(AssertionError, match=f"The {source} changed"):
        assert_unchanged(baselines, [override, "name=matched"], accept_no_worse=True)


def test_scaling_r_moves_the_nis_by_its_inverse(baselines):
    (comparison,) = suite(baselines, "tracker.variance_scale=1.05", "name=matched").check().cases
    change = next(move.change for move in comparison.moves if move.metric == "NIS")
    assert change == pytest.approx(100 * (1 / 1.05 - 1))


def test_a_better_tracker_is_a_change_that_can_be_accepted(tmp_path):
    suite(tmp_path, "name=fine", *FINE_RANGE).update()
    assert_unchanged(tmp_path, ["tracker.second_order=true"], accept_no_worse=True)
    with pytest.raises(AssertionError, match=r"NEES .* better"):
        assert_unchanged(tmp_path, ["tracker.second_order=true"])
    suite(tmp_path, "tracker.second_order=true").update()
    assert_unchanged(tmp_path)
    config = json.loads((tmp_path / "fine.json").read_text())["config"]
    assert (config["radar"]["range"]["floor"], config["tracker"]["second_order"]) == (1, True)


def test_a_failed_update_loses_nothing(baselines, tmp_path):
    shutil.copy(baselines / "matched.json", tmp_path)
    with pytest.raises(ValueError, match="process_noise"):
        suite(tmp_path, "tracker.process_noise=-1").update()
    assert (tmp_path / "matched.json").read_bytes() == (baselines / "matched.json").read_bytes()


@pytest.mark.parametrize(
    ("edit", "message"),
    [({"format_version": 3}, "newer"), ({"summaries": {"pe": {}}}, "summaries.pe.settled")],
)
def test_a_newer_or_damaged_baseline_is_refused(baselines, tmp_path, edit, message):
    stored = json.loads((baselines / "matched.json").read_text())
    (tmp_path / "matched.json").write_text(json.dumps({**stored, **edit}))
    with pytest.raises(ValueError, match=message):
        assert_unchanged(tmp_path)


@pytest.mark.long
def test_an_edited_kernel_is_seen_through_a_warm_cache(python, assert_refused, root, tmp_path):
    assert_unchanged(root / "tests" / "baselines", ["name=matched"])  # warms the cache
    shutil.copytree(root / "radar_sim", tmp_path / "radar_sim")  # with its cache and timestamps
    assert_refused(python(*REGRESS, "baseline=absent"), "no baselines", "update=true")
    warm = python(*REGRESS, "name=matched")
    assert warm.returncode == 0, warm.stderr
    source = tmp_path / "radar_sim" / "tracking" / "_ekf.py"
    source.write_text(source.read_text().replace("HP @ H.T + R", "HP @ H.T + 1.1 * R"))
    edited = python(*REGRESS, "name=matched", "hydra.run.dir=out")
    assert edited.returncode == 1, edited.stderr
    assert "Compiling" in edited.stderr
    result = json.loads((tmp_path / "out" / "regression.json").read_text())
    assert result["cases"]["matched"]["changed"] == "tracker"
    assert (tmp_path / "out" / "report.html").exists()


@pytest.mark.parametrize("kind", [radar_sim.EKF, radar_sim.FilterPyEKF, radar_sim.FilterPyUKF])
def test_the_tracker_configs_repeat_the_classes_defaults(kind):
    target = f"radar_sim.{kind.__name__}"
    assert shipped_settings(target) == {"_target_": target, **dataclasses.asdict(kind())}


def test_the_manuals_tracker_plugs_in_from_the_users_directory(python, root, tmp_path):
    code = re.search(r"```python\n(.*?)```", (root / "docs" / "trackers.md").read_text(), re.DOTALL)
    (tmp_path / "my_tracker.py").write_text(code[1])
    plug = "tracker._target_=my_tracker.Fading", "+tracker.fading=1.0", "name=matched"
    result = python(*REGRESS, *plug)
    assert result.returncode == 0, result.stdout + result.stderr  # without fading it is the EKF


def test_each_case_is_judged_under_its_own_mismatch(tmp_path):
    store_baselines(tmp_path)
    found = check_baselines(tmp_path, ["tracker=bias_ekf"])
    judged = {
        c.name: next(m for m in c.moves if (m.metric, m.part) == ("NEES", "settled"))
        for c in found.cases
    }
    assert (judged["matched"].judgement, judged["mismatched_env"].judgement) == ("worse", "better")
    before, after = next(case.efficiency for case in found.cases if case.name == "mismatched_env")
    assert before < after < 1.4
    assert (
        sum(
            line.startswith(tuple(f"{name}: " for name in judged))
            for line in str(found).splitlines()
        )
        == 3
    )


def test_a_recorded_pass_is_a_case(tmp_path):
    table = export_pass(configure("scenario=mismatched_env"), tmp_path)[0]
    site = ["site.lat_deg=42.62", "site.lon_deg=-71.49", "site.height_m=120"]
    store_baselines(
        tmp_path / "mine", ["scenario=recorded", f"recording={table}", "name=monday", *site]
    )
    assert check_baselines(tmp_path / "mine").passed
    (case,) = check_baselines(tmp_path / "mine", ["tracker=bias_ekf"]).cases
    assert (
        next(
            m.judgement
            for m in case.moves
            if (m.metric, m.part) == ("NEES", "settled, recorded pass")
        )
        == "probably better"
    )
