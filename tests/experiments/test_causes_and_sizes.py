"""Planted mismatches: what the scorecard makes of them. `experiments.calibrate` tries many more."""

import json
from collections import Counter

import numpy as np
import pytest

import radar_sim
import validation
from experiments._calibration.trials import Calibration
from experiments._configured import command_keys, experiment_of
from experiments._hydra.compose import compose
from experiments._keys import CalibrateKeys
from validation._radar import FRONT_END

SITE = "site.lat_deg=42.62", "site.lon_deg=-71.49", "site.height_m=120"
GROSS = {
    "missed_percent": 30,
    "dropped_percent": 20,
    "v_sway": 2,
    "uv_correlation": 0.6,
    "uniform_noise": 1,
    "outlier_percent": 5,
    "track_lost_percent": 100,
    "unreported_noise": 1.5,
    "v_bias": 1,
    "rcs_spread": 3,
}


def outcomes(sizes, trials, *overrides):
    listed = ",".join(f"{name}:[{size}]" for name, size in sizes.items())
    empty = "sizes.rcs_db=[]", "sizes.v_noise=[]", "sizes.padding=[]"
    settings = "n_mc=39", "other_n_mc=[]", "trials=1", f"power_trials={trials}"
    config = compose("calibrate", [*empty, *settings, f"sizes={{{listed}}}", *overrides])
    calibration = Calibration.of(experiment_of(config), command_keys(CalibrateKeys, config))
    return [o for trial in range(trials) for o in calibration.run_trial(trial) if o.cause]


def test_gross_mismatches_are_caught_and_rightly_named(plausible, up_to):
    found = outcomes(GROSS, up_to(6))
    assert len(found) == len(GROSS) * up_to(6)
    assert all(outcome.rejected for outcome in found)
    named = Counter(outcome.cause for outcome in found)
    assert plausible(named["right"], len(found), low=0.9), named
    assert {o.case.mismatch for o in found if o.cause == "right"} == GROSS.keys()
    assert plausible(named["wrong"], len(found), high=0.02), named


def test_a_mismatch_without_a_cause_of_its_own_is_not_laid_on_the_tracker():
    found = outcomes({"stale_variance": 1, "late_track": 20}, 3)
    assert {(outcome.rejected, outcome.cause) for outcome in found} == {(True, "none")}


def front_end_card(model, actual, seed, n_mc=19, **options):
    runs = radar_sim.simulate(model, n_mc, seed)
    observed = radar_sim.simulate(actual, 1, seed, observed=True).run(0)
    sides = (
        {name: side[name] for name in FRONT_END if name in side}
        for side in (runs.metrics, observed)
    )
    return validation.score(*sides, runs.time, **options)


def test_every_estimate_covers_beside_all_the_other_mismatches(plausible, up_to):
    model = radar_sim.Scenario()
    actual = model.updated(
        {
            "target": {"rcs_offset_db": 2, "rcs_std_m2": 0.6},
            "radar": {"reference_range_m": 0.9e7, "snr_threshold_db": 26},
            "environment": {
                "range": {"mean": 20, "thermal_gain": 1.5},
                "u": {"sway_amplitude": 5e-4},
                "v": {"sigma": 1e-3},
            },
        }
    )
    planted = {
        "rcs_db": 2,
        "sensitivity_db": 40 * np.log10(0.9),
        "range_bias": 20,
        "range_noise_ratio": 1.5,
        "range_coloured_sigma": 0,
        "u_bias": 0,
        "u_noise_ratio": 1,
        "u_coloured_sigma": 0,
        "v_bias": 0,
        "v_noise_ratio": 1,
        "v_coloured_sigma": 1e-3,
        "v_coloured_tau_s": 130,
    }
    trials, covered, excludes_none = up_to(30), Counter(), 0
    for seed in range(trials):
        found = front_end_card(model, actual, seed).estimates
        covered.update(n for n, size in planted.items() if found[n].low <= size <= found[n].high)
        excludes_none += found["range_noise_ratio"].low > 1 and found["v_coloured_sigma"].low > 0
    assert plausible(excludes_none, trials, low=0.9)
    assert all(plausible(covered[name], trials, low=0.93) for name in planted), covered
    assert plausible(covered.total(), trials * len(planted), low=0.93), covered


@pytest.mark.parametrize("n_mc", [10, 199])
def test_the_default_pass_sizes_the_rcs_to_0_15_db(n_mc):
    card = front_end_card(radar_sim.Scenario(), radar_sim.Scenario(), 0, n_mc)
    rcs = card.estimates["rcs_db"]
    known_spread = 1.96 * 10 / np.log(10) * 0.3 / np.sqrt(450)
    assert 0.85 * known_spread < (rcs.high - rcs.low) / 2 <= 0.15
    assert rcs.unit == "dB"
    assert "This pass puts the RCS within −0." in str(card)


@pytest.mark.parametrize(
    ("changes", "answer"),
    [
        ({"target": {"rcs_offset_db": 0.5}}, "within"),
        ({"target": {"rcs_offset_db": 3}}, "outside"),
        ({"environment": {"v": {"sigma": 1e-3}}}, "undecided"),
    ],
)
def test_a_margin_on_the_rcs_accepts_a_small_rcs_offset_alone(job, changes, answer):
    actual = json.dumps(changes).replace('"', "")
    directory = job("run", "n_mc=39", "report=false", "+margins.rcs_db=1", f"+actual={actual}")
    verdict = json.loads((directory / "scorecard.json").read_text())["verdict"]
    assert (verdict["result"], verdict["acceptability"]) == ("inconsistent", answer)


@pytest.fixture(scope="module")
def ensemble():
    return radar_sim.simulate(radar_sim.Scenario(), 39, 0)


def card_for(ensemble, changes=(), edit=None, **options):
    actual = radar_sim.Scenario().updated(dict(changes))
    run = radar_sim.simulate(actual, 1, 0, observed=True).run(0)
    observed = {name: np.array(values) for name, values in run.items()}
    if edit:
        name, where, gain, offset = edit
        observed[name][where] = gain * observed[name][where] + offset
    return validation.score(ensemble.metrics, observed, ensemble.time, **options)


BRIGHTER = {"target": {"rcs_offset_db": 0.5}}
BIASED = {"environment": {"v": {"mean": 3e-4}}}
AMPLE = {"rcs_db": 1, "v_bias": 1e-3, "v_coloured_sigma": 1e-3} | {
    f"{name}_noise_ratio": 2 for name in ("range", "u", "v")
}


@pytest.mark.parametrize(
    ("changes", "edit", "answer"),
    [
        (BIASED, None, "within"),
        ({"radar": {"noise_scale": 1.3}}, None, "within"),
        (BRIGHTER | {"tracker": {"j2": False}}, None, "undecided"),
        (BIASED | {"tracker": {"variance_scale": 0.01}}, None, "undecided"),
        (BRIGHTER, ("pe", np.s_[:], 1000, 0), "undecided"),
        (BRIGHTER, ("dz1", np.s_[:], 0, 5000), "undecided"),
        (BRIGHTER, ("dz1", 200, 1, 1e5), "undecided"),
        ({}, ("sz1", np.s_[:], 5, 0), "undecided"),
    ],
)
def test_margins_excuse_only_what_their_estimates_explain(ensemble, changes, edit, answer):
    verdict = card_for(ensemble, changes, edit, margins=AMPLE).verdict
    assert (verdict.result, verdict.acceptability) == ("inconsistent", answer)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (("dz1", 200, 1, 3000), "noise_shape"),
        (("dz2", 10, 1, np.inf), "noise_shape"),
        (("SNR", np.s_[:], 1, np.linspace(-5, 5, 450)), "radar_sensitivity"),
        (("SNR", np.s_[:], 1, np.random.default_rng(0).normal(0, 2, 450)), "unknown"),
    ],
)
def test_a_fault_in_one_metric_is_not_laid_on_another(ensemble, edit, cause):
    assert card_for(ensemble, edit=edit).diagnosis[0].cause == cause


def test_a_higher_threshold_than_the_models_is_a_matter_of_detection():
    model = radar_sim.Scenario().updated({"radar": {"snr_threshold_db": 27}})
    card = card_for(radar_sim.simulate(model, 39, 0), {"radar": {"snr_threshold_db": 31}})
    assert card.diagnosis[0].cause == "detection"


def test_a_faint_line_comes_after_most_of_the_noise_being_absent(ensemble):
    quiet = {"thermal_gain": 0.05, "sway_amplitude": 3, "sway_period_s": 3}
    causes = [d.cause for d in card_for(ensemble, {"environment": {"range": quiet}}).diagnosis]
    assert causes[:2] == ["noise_level", "periodic"]


def test_a_sway_at_half_the_sampling_rate_keeps_its_size(ensemble):
    sway = {"environment": {"v": {"sway_amplitude": 3e-4, "sway_period_s": 2}}}
    evidence = card_for(ensemble, sway).diagnosis[0].evidence
    size, unit = evidence.split("amplitude of ")[1].split()[:2]
    assert unit.startswith("msin")
    assert float(size) < 1.5 * 0.3


def test_a_correlation_time_beyond_the_pass_is_said_to_be_so(ensemble):
    card = card_for(ensemble, {"environment": {"v": {"sigma": 5e-3, "tau_s": 3000}}})
    assert "or longer than this pass can show" in card.diagnosis[0].evidence


def test_a_recording_that_is_mostly_blank_is_not_called_consistent(job, tmp_path):
    job("export", f"out={tmp_path}")
    path = tmp_path / "pass.csv"
    rows = [line.split(",") for line in path.read_text().splitlines()]
    measured = [not name.startswith(("ref_", "time", "boresight")) for name in rows[0]]
    for row in rows[61:]:
        row[:] = ["" if blank else cell for cell, blank in zip(row, measured, strict=True)]
    path.write_text("\n".join(map(",".join, rows)))
    config = compose("run", ["scenario=recorded", f"recording={path}", "n_mc=39", *SITE])
    verdict = experiment_of(config).score().verdict
    assert verdict.result == "inconclusive"
    assert "lacks 390 of 450" in verdict.reason


def test_a_mistyped_margin_is_refused_before_anything_is_simulated():
    with pytest.raises(validation.InputError, match="'rcs' is not estimated here"):
        experiment_of(compose("run", ["+margins.rcs=1"]))


def test_ten_runs_fail_a_gross_nees_and_the_platforms_motion(plausible, up_to):
    failed = Counter()
    for scenario, metric in ("mismatched_env", "NEES"), ("platform_motion", "dz3"):
        config = compose("run", [f"scenario={scenario}"])
        for seed in range(up_to(12)):
            card = experiment_of({**config, "seed": seed}).score()
            failed[metric] += card.metrics[metric].status == "fail"
    assert all(plausible(count, up_to(12), low=0.9) for count in failed.values()), failed


@pytest.mark.parametrize("logs_misses", [True, False])
def test_runs_along_a_recording_miss_on_their_own_under_a_threshold(job, tmp_path, logs_misses):
    job("export", "radar.snr_threshold_db=27", f"out={tmp_path}")
    path = tmp_path / "pass.csv"
    if not logs_misses:
        path.write_text("".join(line for line in path.open() if ",," not in line))

    def along(*overrides):
        config = compose("run", ["scenario=recorded", f"recording={path}", *SITE, *overrides])
        return experiment_of({**config, "n_mc": 39})

    valid = along("radar.snr_threshold_db=27")
    missed = np.isnan(valid.simulate(range(39)).metrics["dz1"]).sum(axis=1)
    observed = np.isnan(valid.observe().metrics["dz1"]).sum()
    assert observed == pytest.approx(missed.mean(), abs=4 * missed.std())
    assert observed > 30
    assert (
        along("radar.snr_threshold_db=15", "gaps=missed").score().diagnosis[0].cause == "detection"
    )
    shared = along("gaps=unobserved")
    gaps = np.isnan(shared.simulate(range(2)).metrics["dz1"])
    assert (gaps == np.isnan(shared.observe().metrics["dz1"])).all()
