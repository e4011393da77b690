import csv
import json

import pytest

from experiments import study as entry
from experiments._hydra.compose import compose
from experiments._study.points import Runner

SMALL = [
    "factors=[{key:radar.noise_scale,name:noise,low:0.1,high:1,log:true},{key:tracker.j2,levels:[true,false]}]",
    "responses=[tp]",
    "orbit.duration_s=30",
    "points=12",
    "replicates=2",
    "live_points=6",
]


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_an_interrupted_study_resumes_to_the_same_table(job, tmp_path, monkeypatch):
    whole = job("study", *SMALL)
    result = json.loads((whole / "result.json").read_text())["responses"]["tp"]
    assert result["sobol"]["noise"]["total"] == pytest.approx(1, abs=0.02)  # tp ∝ the noise
    assert result["emulators"]["linear"]["r_squared"] > 0.99
    assert {row["source"] for row in rows_of(whole / "rehearsal.csv")} == {"sim", "live"}
    assert [row["tp"] for row in rows_of(whole / "next_tests.csv")] == [""] * 6

    started, run = [], Runner.run

    def interrupted_once(self, point):
        started.append(point.number)
        if len(started) == 6:
            raise KeyboardInterrupt
        return run(self, point)

    monkeypatch.setattr(Runner, "run", interrupted_once)
    with pytest.raises(KeyboardInterrupt):
        entry.main(compose("study", SMALL), tmp_path)
    with pytest.raises(ValueError, match="another seed"):
        entry.main(compose("study", [*SMALL, "seed=1"]), tmp_path)
    entry.main(compose("study", SMALL), tmp_path)
    assert started[:13] == [*range(6), *range(5, 12)]
    assert rows_of(tmp_path / "study.csv") == rows_of(whole / "study.csv")


@pytest.mark.parametrize(
    ("factor", "message"),
    [
        ("{key:target.rcs_men_m2,low:1,high:2}", "did you mean rcs_mean_m2"),
        ("{key:target.rcs_mean_m2,low:-1,high:2}", "rcs_mean_m2 must be at least"),
        ("{key:target.rcs_mean_m2,low:2,high:1}", "high must be a finite number above 2"),
        ("{key:tracker,levels:[ekf,kalman]}", "tracker=kalman is not known"),
        ("{key:target.rcs_mean_m2,name:pe,levels:[1,2]}", "pe is used twice"),
        ("{key:alpha,low:0.1,high:0.2}", "must lie under"),
    ],
)
def test_a_bad_factor_is_refused_before_any_run(factor, message):
    with pytest.raises(ValueError, match=message):
        entry.main(compose("study", [f"factors=[{factor}]"]), None)
