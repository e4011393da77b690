import json

import pytest
from scipy.stats import binomtest

from experiments._calibration.rates import Cell, Rate, roc, smallest_caught

SMALL = "n_mc=19", "other_n_mc=[5]", "orbit.duration_s=60", "metrics=[RCS,SNR,dz3]"


def cell(size, power, p_values=()):
    rejected = {"verdict": Rate(power, 0, 1)}
    return Cell("rcs_db", size, 19, "exact", 9, rejected, None, {"verdict": list(p_values)})


def test_false_alarms_and_power_are_measured(job, plausible, up_to):
    trials = up_to(120)
    sizes = "sizes={rcs_db:[0,6],v_noise:[],padding:[]}"
    overrides = *SMALL, sizes, f"trials={trials}", "power_trials=10", "executor=serial"
    directory = job("calibrate", *overrides, "scenario=mismatched_target")
    stored = json.loads((directory / "result.json").read_text())["cells"]
    cells = {(c["mismatch"], c["size"]): c for c in stored if c["n_mc"] == 19}
    valid = cells["none", None]
    assert plausible(round(trials * valid["rejected"]["verdict"]["rate"]), trials, 0.05, 0.05)
    assert cells["rcs_db", 0]["p_values"]["verdict"] == valid["p_values"]["verdict"][:10]
    assert cells["rcs_db", 6]["right_cause"]["rate"] == 1
    assert cells["actual", None]["rejected"]["report"]["rate"] == 1
    assert {path.name for path in (directory / "figures").iterdir()} == {"power.png", "roc.png"}


@pytest.mark.parametrize("count", [0, 7, 40])
def test_intervals_are_clopper_and_pearsons(count):
    rate = Rate.of([True] * count + [False] * (40 - count))
    assert (rate.low, rate.high) == pytest.approx(tuple(binomtest(count, 40).proportion_ci()))


def test_the_smallest_mismatch_is_interpolated_or_bounded():
    assert smallest_caught([cell(1, 0.6), cell(2, 1.0)], "verdict") == ("=", pytest.approx(1.5))
    assert smallest_caught([cell(1, 0.9)], "verdict") == ("≤", 1)
    assert smallest_caught([cell(1, 0.9), cell(2, 0.7)], "verdict") == (">", 2)


def test_the_roc_curve_steps_through_every_alpha():
    false_alarms, power = roc(cell(None, 0, [0.2, 0.9]), cell(1, 0, [0.1, 0.2]), "verdict")
    assert (list(false_alarms), list(power)) == ([0, 0, 0.5, 1], [0, 0.5, 1, 1])
