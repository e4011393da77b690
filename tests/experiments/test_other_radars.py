"""A dish and Doppler from end to end; the causes that need the geometry; a tracker's own log."""

from dataclasses import replace

import numpy as np
import pytest

import experiments
import radar_sim
from experiments import Experiment
from radar_sim import Scenario
from validation._radar.table import TABLE_1
from validation.tables import write_csv

BOTH = Scenario().updated({"radar": {"kind": "dish", "doppler": True}})
AXES = ("x", "y", "z", "vx", "vy", "vz")


def test_the_two_lists_of_table_1_agree():
    assert list(BOTH.metrics) == list(TABLE_1)
    assert list(radar_sim.METRICS) == [name for name in TABLE_1 if name not in ("dz4", "sz4")]


@pytest.mark.parametrize(
    "radar", [{"kind": "dish"}, {"doppler": True}, {"kind": "dish", "doppler": True}]
)
def test_an_exported_pass_reads_back(radar, tmp_path):
    scenario = Scenario().updated({"radar": radar, "orbit": {"duration_s": 60}})
    table, tdm, oem = experiments.export_pass(Experiment(scenario), tmp_path)
    made = radar_sim.record(scenario)
    for read in (
        experiments.read_recording(table, scenario),
        experiments.read_recording(tdm, scenario, oem),
    ):
        sigmas = np.sqrt(made.variance)
        np.testing.assert_allclose(read.z / sigmas, made.z / sigmas, atol=1e-3, rtol=0)
        np.testing.assert_allclose(read.variance, made.variance, rtol=1e-5)


def test_an_arrays_file_read_as_a_dishs_keeps_its_errors_in_sigmas(tmp_path):
    table = experiments.export_pass(Experiment(), tmp_path)[0]
    recording = experiments.read_recording(table, Scenario().updated({"radar": {"kind": "dish"}}))
    scaled = radar_sim.fitting.residuals(recording) / np.sqrt(recording.variance)
    assert scaled.std(axis=0) == pytest.approx([1, 1, 1], abs=4 / np.sqrt(900))
    with pytest.raises(ValueError, match="needs range rates"):
        experiments.read_recording(table, BOTH)


@pytest.mark.parametrize(
    ("actual", "cause", "words", "size"),
    [
        ({"u": {"mean": 1e-3}}, "u_environment", "azimuth error", ("u_bias", 1e-3, "rad")),
        (
            {"range_rate": {"mean": 2}},
            "range_rate_environment",
            "range rate error",
            ("range_rate_bias", 2, "m/s"),
        ),
        ({"clock_offset_s": 2e-3}, "clock", "ms ahead", ("clock_s", 2e-3, "s")),
        ({"troposphere": True}, "troposphere", "environment.troposphere=true", ("clock_s", 0, "s")),
    ],
)
def test_the_diagnosis_follows_the_radar(actual, cause, words, size, tmp_path):
    card = Experiment(BOTH, actual={"environment": actual}, n_mc=39).run(tmp_path, report=False)
    assert [found.cause for found in card.diagnosis] == [cause]
    assert words in card.diagnosis[0].evidence
    estimate = card.estimates[size[0]]
    assert estimate.unit == size[2]
    assert abs(estimate.value - size[1]) < estimate.high - estimate.low


def on_short_passes(environment, trials=8):
    short = Scenario().updated({"orbit": {"duration_s": 120}})
    actual = {"environment": environment}
    cards = (Experiment(short, actual=actual, n_mc=39, seed=seed).score() for seed in range(trials))
    return [card.diagnosis[0] for card in cards if card.diagnosis]


@pytest.mark.long
def test_a_drift_is_not_taken_for_a_clock_or_the_troposphere():
    causes = {found.cause for found in on_short_passes({"range": {"drift_sigma": 0.5}})}
    assert "range_environment" in causes
    assert causes <= {"range_environment", "unknown"}


def test_a_clock_that_a_short_pass_cannot_tell_from_a_bias_is_mentioned(plausible):
    found = on_short_passes({"clock_offset_s": 2e-3})
    assert plausible(sum("clock" in each.evidence for each in found), 8, low=0.95)


@pytest.mark.parametrize(
    "target",
    [{"rcs_std_m2": 0.6}, {"rcs_tau_s": 5}, {"fluctuation": "swerling1"}, {"tumble_db": 1}],
)
def test_a_wrong_fluctuation_is_told_from_a_wrong_mean(target):
    assert [d.cause for d in Experiment(actual={"target": target}, n_mc=59).score().diagnosis] == [
        "target_fluctuation"
    ]


def test_the_scorecard_counts_the_runs_that_diverge():
    assert Experiment().score().diverged_runs == 0
    card = Experiment(Scenario().updated({"environment": {"v": {"sigma": 3e-3}}})).score()
    assert card.diverged_runs == 10
    assert "10 of the 10 runs diverge" in str(card)


def logged(recording, tracker):
    """Earth-fixed, from the third sample on."""
    truth, frame = recording.truth, recording.truth._frame
    given = radar_sim.Measurements(
        truth.time, recording.z[None], recording.variance[None], truth._tracking_model()
    )
    track, turn = tracker.track(given), np.kron(np.eye(2), frame.axes.T)
    states = track.state[0] @ turn.T + np.append(frame.local.origin, [0, 0, 0])
    return list(
        zip(radar_sim.io.utc_texts(truth), states, turn @ track.covariance[0] @ turn.T, strict=True)
    )[1:]


def as_table(path, rows):
    upper = np.triu_indices(6)
    header = [
        "time",
        *(f"{a} (km{'/s' if len(a) > 1 else ''})" for a in AXES),
        *(f"cov_{AXES[i]}_{AXES[j]}" for i, j in zip(*upper, strict=True)),
    ]
    write_csv(path, header, [[time, *x / 1e3, *P[upper] / 1e6] for time, x, P in rows])


def as_oem(path, rows):
    lines = [
        "CCSDS_OEM_VERS = 2.0",
        "META_START",
        "OBJECT_NAME = A",
        "CENTER_NAME = EARTH",
        "REF_FRAME = ITRF2000",
        "TIME_SYSTEM = UTC",
        "META_STOP",
    ]
    lines += [f"{time} {' '.join(map(str, x / 1e3))}" for time, x, _ in rows]
    lines.append("COVARIANCE_START")
    for time, _, P in rows:
        lines += [
            f"EPOCH = {time}",
            *(" ".join(map(str, row[: i + 1] / 1e6)) for i, row in enumerate(P)),
        ]
    path.write_text("\n".join([*lines, "COVARIANCE_STOP"]))


@pytest.mark.parametrize("write", [as_table, as_oem])
def test_a_fielded_trackers_log_is_the_observation(write, tmp_path):
    scenario, log = Scenario().updated({"orbit": {"duration_s": 150}}), tmp_path / "log.txt"
    table = experiments.export_pass(Experiment(scenario), tmp_path)[0]
    plots = experiments.read_recording(table, scenario)

    def experiment(tracker, every=1):
        write(log, logged(plots, tracker)[::every])
        return Experiment(scenario, experiments.read_recording(table, scenario, track=log), n_mc=39)

    ours, replayed = (
        experiment(scenario.tracker).observe().metrics,
        radar_sim.replay(scenario, plots).metrics,
    )
    assert "NIS" not in ours
    for name in "pe", "tp", "NEES", "dx4", "sx2":
        np.testing.assert_allclose(ours[name], replayed[name], rtol=1e-3, atol=1e-4)
    assert experiment(scenario.tracker, every=5).score().verdict.result == "consistent"
    card = experiment(replace(scenario.tracker, process_noise=5.0)).score()
    assert (card.verdict.result, card.diagnosis[0].cause) == ("inconsistent", "tracker")


def test_a_covariance_along_the_orbit_is_turned(tmp_path):
    truth, path = radar_sim.find_pass(Scenario()), tmp_path / "log.oem"
    as_oem(
        path,
        [(radar_sim.io.utc_texts(truth)[0], truth.earth_fixed[0], np.diag([1e6, 1, 1, 1, 1, 1.0]))],
    )
    path.write_text(path.read_text().replace("\n1.0\n", "\nCOV_REF_FRAME = RTN\n1.0\n"))
    radial = truth.earth_fixed[0, :3] / np.linalg.norm(truth.earth_fixed[0, :3])
    assert radial @ radar_sim.io.read_track(path).covariance[0, :3, :3] @ radial == pytest.approx(
        1e6
    )
