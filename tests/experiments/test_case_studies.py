"""The simulator and the harness together, over many seeds."""

import re
from collections import Counter

import numpy as np
import pytest

import radar_sim
from experiments._configured import experiment_of
from experiments._hydra.compose import compose

SIGMAS = ["sz1", "sz2", "sz3"]


def cards(*overrides, seeds=1):
    config = compose("run", overrides)
    for seed in range(seeds):
        yield experiment_of({**config, "seed": seed}).score()


@pytest.mark.parametrize(
    ("scenario", "fail", "mostly_fail", "keep", "cause"),
    [
        (
            "mismatched_target",
            ["SNR", "RCS", *SIGMAS, "tp", "sx1", "sx2", "sx3"],
            [],
            ["pe", "ve", "NEES", "NIS"],
            "target_rcs",
        ),
        (
            "mismatched_env",
            ["dz3", "dx3", "pe", "ve"],
            ["NEES"],
            ["tp", "tv", *SIGMAS, "SNR"],
            "v_environment",
        ),
    ],
)
def test_a_mismatch_shows_the_reports_pattern(
    plausible, up_to, scenario, fail, mostly_fail, keep, cause
):
    failures, seeds = Counter(), up_to(30)
    for card in cards(f"scenario={scenario}", seeds=seeds):
        failures.update(n for n, m in card.metrics.items() if m.rho > m.thresholds["0.01"])
        assert (card.verdict.result, card.diagnosis[0].cause) == ("inconsistent", cause)
    assert all(plausible(failures[name], seeds, low=0.9) for name in fail), failures
    assert all(failures[name] > seeds / 2 for name in mostly_fail), failures
    assert all(plausible(failures[name], seeds, high=0.03) for name in keep), failures


def test_a_valid_simulation_is_seldom_rejected_with_ten_runs(plausible, up_to):
    seeds = up_to(80)
    results = Counter(card.verdict.result for card in cards(seeds=seeds))
    assert plausible(results["inconsistent"], seeds, high=0.07)
    assert plausible(results["consistent"], seeds, low=0.93)


def test_the_cases_share_their_thresholds():
    names = "matched", "mismatched_target", "mismatched_env"
    first, *others = (
        [metric.thresholds for metric in next(cards(f"scenario={name}")).metrics.values()]
        for name in names
    )
    assert others == [first, first]


@pytest.fixture(scope="module")
def experiment():
    return experiment_of(compose("run", ["n_mc=199"]))


@pytest.mark.parametrize(
    ("changes", "cause", "size"),
    [
        ({"target": {"rcs_offset_db": 2}}, "target_rcs", 2),
        ({"target": {"rcs_offset_db": -2}}, "target_rcs", 2),
        ({"target": {"rcs_std_m2": 0.05}}, "target_fluctuation", None),
        ({"radar": {"reference_range_m": 1.15e7}}, "radar_sensitivity", 40 * np.log10(1.15)),
        ({"radar": {"reference_range_m": 0.85e7}}, "radar_sensitivity", -40 * np.log10(0.85)),
        ({"environment": {"range": {"sigma": 21}}}, "range_environment", None),
        ({"environment": {"u": {"sigma": 5e-4}}}, "u_environment", None),
        ({"environment": {"v": {"sigma": 5e-4, "tau_s": 3}}}, "v_environment", None),
        ({"radar": {"noise_scale": 1.5}}, "noise_level", 1.5),
        ({"radar": {"noise_scale": 1 / 1.5}}, "noise_level", 1 / 1.5),
        ({"radar": {"noise_scale": 0.05}}, "noise_level", 0.05),
        ({"tracker": radar_sim.EKF(process_noise=0.01)}, "tracker", None),
        ({"tracker": radar_sim.EKF(variance_scale=1.21)}, "tracker", 1.1),
    ],
)
def test_the_diagnosis_names_the_cause_and_its_size(experiment, changes, cause, size):
    observed = experiment.simulate(range(1), experiment.scenario.updated(changes), observed=True)
    first = experiment.score(observed=observed).diagnosis[0]
    assert first.cause == cause
    if size:
        value, sign, error = re.search(r"([\d.]+) (±|to) ([\d.]+)", first.evidence).groups()
        value, error = float(value), float(error)
        if sign == "to":  # the ends of a 95 % interval
            value, error = (value + error) / 2, (error - value) / (2 * 1.96)
        assert value == pytest.approx(size, abs=4 * error)


def test_a_quiet_observation_is_sized_rightly_with_ten_runs():
    (card,) = cards("++actual.radar.noise_scale=0.1", seeds=1)
    sizes = re.findall(r"([\d.]+) ± ([\d.]+)", card.diagnosis[0].evidence)
    assert len(sizes) == 3
    assert all(float(size) == pytest.approx(0.1, abs=4 * float(error)) for size, error in sizes)
