"""Passes without truth, whole archives, and precise orbits."""

import gzip
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import experiments
import radar_sim
from radar_sim import Scenario, ScenarioError, Site, io

DISH = Scenario().updated({"radar": {"kind": "dish"}, "orbit": {"duration_s": 120}})
B3_LINE = "U8190836396343140435001230068 1341683 17048242 0345130 -0775 02112 00000  4 4   00000"


def without_truth(scenario, seed):
    made = radar_sim.record(scenario, seed)
    angles = np.degrees(made.z[:, 1:3])
    readings = io.Readings(
        Path("made"), made.truth.epoch, made.truth.time, made.z[:, 0], angles, snr_db=made.snr_db
    )
    return io.read_recording([readings], DISH)


def test_without_truth_a_valid_model_is_kept_and_louder_noise_is_caught(plausible, up_to):
    loud, results = DISH.updated({"environment": {"v": {"thermal_gain": 1.4}}}), []
    for seed in range(up_to(24)):
        pair = (
            experiments.Experiment(DISH, without_truth(real, seed), n_mc=59, seed=seed)
            for real in (DISH, loud)
        )
        results.append([experiment.score().verdict.result == "inconsistent" for experiment in pair])
    false_alarms, caught = np.sum(results, axis=0)
    assert plausible(false_alarms, len(results), high=0.05)
    assert plausible(caught, len(results), low=0.9)


def test_without_truth_biases_are_said_to_be_invisible_and_a_wild_plot_does_not_drag_the_orbit():
    biased = DISH.updated({"environment": {"range": {"mean": 60}}})
    card = experiments.Experiment(DISH, without_truth(biased, 0), n_mc=39).score()
    assert "biases cannot be seen" in card.verdict.reason
    assert not {"pe", "NEES", "dx1"} & card.metrics.keys()
    assert {"dz1", "nu3", "NIS", "sx1", "SNR"} <= card.metrics.keys()
    assert not {"range_bias", "u_bias", "v_bias", "clock_s"} & card.estimates.keys()
    made = radar_sim.record(DISH)
    made.z[[0, 50], 0] += 4e4
    readings = io.Readings(
        Path("made"), None, made.truth.time, made.z[:, 0], np.degrees(made.z[:, 1:])
    )
    assert np.abs(io.read_recording([readings], DISH).truth.z[:, 0] - made.truth.z[:, 0]).max() < 25
    with pytest.raises(ScenarioError, match="the range is likely in km"):
        io.read_recording([replace(readings, range_m=readings.range_m / 1e3)], DISH)
    with pytest.raises(ScenarioError, match="needs 8 ranges and as many directions"):
        io.read_recording([replace(readings, angles=None)], DISH)


def test_ranges_and_angles_at_different_times_form_a_track(shared_data):
    scenario = replace(
        DISH, site=Site(lat_deg=-30.632947613, lon_deg=151.5650529068, height_m=1163.27)
    )
    recording = experiments.read_recording(shared_data / "no_truth" / "w3b_uralla.tdm", scenario)
    spreads = np.nanstd(radar_sim.fitting.residuals(recording), axis=0)
    assert spreads[0] == pytest.approx(4.3, abs=0.7)
    assert (np.degrees(spreads[1:]) < 0.0035).all()
    assert np.isfinite(radar_sim.replay(scenario, recording).metrics["NIS"]).mean() > 0.9


def test_b3_by_its_columns():
    from radar_sim.io._b3 import read_b3

    below = B3_LINE[:19] + "6000-12345" + B3_LINE[29:47] + "- 16920" + B3_LINE[54:]
    angles_only = B3_LINE[:19] + "7000J00000" + B3_LINE[29:74] + "1"
    optical = B3_LINE[:74] + "5"
    (readings,) = read_b3("a.obs", "\n".join([below, B3_LINE, angles_only, optical]))
    assert (readings.sensor, readings.satellite, str(readings.epoch)) == (
        "363",
        "81908",
        "1996-12-08T14:04:35.001000",
    )
    np.testing.assert_allclose(readings.range_m, [1704824, 1704824, np.nan])
    np.testing.assert_allclose(
        readings.angles, [[134.1683, 23.0068], [134.1683, -1.2345], [134.1683, -10]]
    )
    np.testing.assert_allclose(readings.rate_m_s, [3451.3, -169.2, np.nan])
    assert "type 5" in readings.notes[0]
    with pytest.raises(ScenarioError, match=r"line 2: the azimuth '13x1683' cannot be read"):
        read_b3("a.obs", f"{B3_LINE}\n{B3_LINE.replace('1341683', '13x1683')}")


def test_the_real_archives_noise_is_as_published(shared_data):
    options = io.Options(
        sites=experiments.read_sites(shared_data / "topex" / "sites.csv"), sensor="kaena"
    )
    archive = experiments.read_passes(
        shared_data / "no_truth" / "22823.obs",
        DISH.updated({"radar": {"doppler": True}}),
        options=options,
    )
    errors = [
        radar_sim.fitting.residuals(one) for one in archive.recordings.values() if len(one.z) >= 60
    ]
    spreads = np.median(
        [1.48 * np.median(np.abs(e - np.median(e, axis=0)), axis=0) for e in errors], axis=0
    )
    assert len(errors) == pytest.approx(49, abs=2)
    assert spreads == pytest.approx([2.4, 4.4e-5, 4e-5, 1.0], rel=0.2)


@pytest.fixture
def two_radars(tmp_path):
    """One table with two passes from each of two radars, and a table of their sites."""
    rows, sites = ["time,sensor,range_m,az_deg,el_deg"], {"north": 42.62, "south": 40.0}
    for sensor, lat_deg in sites.items():
        for day in 0, 2:
            real = DISH.updated(
                {"site": {"lat_deg": lat_deg}, "orbit": {"search_from_s": day * 86400}}
            )
            made = radar_sim.record(real.updated({"target": {"rcs_std_m2": 0}}), len(rows))
            plots = zip(
                io.utc_texts(made.truth), made.z[:, 0], *np.degrees(made.z[:, 1:]).T, strict=True
            )
            rows += [f"{time},{sensor},{r},{az},{el}" for time, r, az, el in plots]
    (tmp_path / "all.csv").write_text("\n".join(rows))
    (tmp_path / "sites.csv").write_text(
        "name,lat_deg,lon_deg,height_m\n"
        + "".join(f"{n},{lat},-71.49,120\n" for n, lat in sites.items())
    )
    return [
        f"recordings={tmp_path}/all.csv",
        f"sites={tmp_path}/sites.csv",
        "radar.kind=dish",
        "executor=serial",
        "n_mc=19",
    ]


def test_a_table_is_split_fitted_scored_and_resumed(two_radars, job, capsys):
    from experiments import campaign
    from experiments._hydra.compose import compose

    model = job("fit", *two_radars)
    assert sorted(path.name for path in model.glob("*.yaml")) == [
        "noise_model_north.yaml",
        "noise_model_south.yaml",
    ]
    keys = [*two_radars, f"noise_model={model}"]
    directory = job("campaign", *keys)
    result = json.loads((directory / "result.json").read_text())
    assert (result["command"], result["result"], len(result["passes"])) == (
        "campaign",
        "consistent",
        4,
    )
    assert all(0 < one["p_tail"] <= 1 for one in result["passes"].values())
    assert (directory / "figures" / "passes.png").exists()
    next(directory.glob("passes/*/scorecard.json")).unlink()
    campaign.main(compose("campaign", keys), directory)
    assert "Resuming after 3 of 4" in capsys.readouterr().err
    assert json.loads((directory / "result.json").read_text()) == result
    with pytest.raises(ValueError, match="another seed"):
        campaign.main(compose("campaign", [*keys, "seed=1"]), directory)
    one = ["scenario=recorded", keys[0].replace("recordings", "recording"), *keys[1:3]]
    with pytest.raises(ValueError, match=r"holds 4 passes.*pass=…"):
        experiments.configure(*one)
    chosen = next(name for name in result["passes"] if name.startswith("south"))
    assert experiments.configure(*one, f"pass={chosen}").scenario.site.lat_deg == 40


def test_a_pass_that_loses_track_is_set_apart_and_the_headline_says_so():
    recordings = {str(seed): radar_sim.record(DISH, seed) for seed in range(4)}
    recordings["2"].z[80:100, 0] += 1e4
    scored = experiments.score_passes(
        io.Archive(recordings, {}), experiments.Experiment(DISH, n_mc=19)
    )
    assert list(scored.combined.passes) == ["0", "1", "3"]
    assert "1 more lose track" in scored.page(pictures=False).headline.text
    assert scored.to_dict()["passes"]["2"]["weight"] == 0


@pytest.mark.parametrize(
    ("file", "site", "tag", "figures"),
    [
        ("yarragadee.csv", (-29.04648838, 115.34675391, 244.514), "target", (17.88, 22.72)),
        ("yarragadee.csv", (-29.04648838, 115.34675391, 244.514), "transmit", (2.64, 0.36)),
        ("yarragadee.tdm", (-29.04648838, 115.34675391, 244.514), "target", (2.64, 0.36)),
        ("haleakala.csv", (20.70649250, -156.25692744, 3058.892), "transmit", (1.92, 0.25)),
    ],
)
def test_laser_ranges_against_their_prediction(shared_data, file, site, tag, figures):
    folder, place = (
        shared_data / "lageos2",
        dict(zip(("lat_deg", "lon_deg", "height_m"), site, strict=True)),
    )
    scenario = DISH.updated(
        {"site": place, "environment": {"troposphere": True, "range": {"thermal_gain": 0}}}
    )
    recording = experiments.read_recording(
        folder / file,
        scenario,
        folder / "lageos2_cpf_160213_5441.sgf",
        options=io.Options(time_tag=tag),
    )
    errors = radar_sim.fitting.residuals(recording)[:, 0]
    assert (errors.mean(), errors.std()) == pytest.approx(figures, abs=0.03)
    if figures[0] < 3:
        assert (
            np.abs(errors - radar_sim.simulate(scenario, 1, along=recording).metrics["dz1"]).max()
            < 0.5
        )


@pytest.mark.parametrize(
    ("file", "satellite", "utc", "position_km"),
    [
        ("three-hours.sp3", "C02", "2015-05-05T00:04:44", [7290.191776, 41531.965688, -95.932918]),
        (
            "nsgf.orb.stella.v00.sp3.gz",
            None,
            "2023-12-08T00:03",
            [2970.413679, -2919.143105, -5856.583173],
        ),
        (
            "galileo212_cpf_180613_6641.esa",
            "41860",
            "2018-06-13T00:14:42",
            [-3443.218148, 29401.194353, 489.466784],
        ),
        (
            "lageos1_cpf_180613_16401.hts",
            "lageos1",
            "2018-06-12T23:40",
            [6292.698943, 3651.710862, -9892.076428],
        ),
        ("S1A*.EOF", None, "2020-07-21T02:39:02.959444", [-4502.337213, -5459.588984, 34.009314]),
    ],
)
def test_a_precise_orbit_gives_its_own_states_and_their_slope(
    shared_data, file, satellite, utc, position_km
):
    orbits = io.read_orbits(next((shared_data / "formats" / "precise_orbits").glob(file)))
    states = orbits.earth_fixed(utc, [0, 0.5, 1], satellite)
    np.testing.assert_allclose(states[0, :3], 1e3 * np.array(position_km), atol=0.01, rtol=0)
    np.testing.assert_allclose(states[1, 3:], states[2, :3] - states[0, :3], atol=0.01)


@pytest.mark.parametrize(
    ("file", "satellite", "start"),
    [("a", "G04", "1994-12-17"), ("c", "G03", "2001-08-08"), ("d", "G02", "2013-04-03")],
)
def test_too_few_states_are_refused_as_an_oems_would_be(shared_data, file, satellite, start):
    orbits = io.read_orbits(shared_data / "formats" / "precise_orbits" / f"example-{file}-1.sp3")
    assert satellite in orbits.names
    with pytest.raises(ScenarioError, match=r"too far apart|does not cover"):
        orbits.earth_fixed(start, [400], satellite)
    with pytest.raises(ScenarioError, match="several satellites"):
        orbits.earth_fixed(start, [400])


def test_an_sp3_file_between_its_nodes(tmp_path):
    truth = radar_sim.find_pass(Scenario())
    lines = ["#dP2006  6 27  0  0  0.00000000       8 ORBIT ITRF  FIT  ABC", "## 0", "%c L  cc TAI"]
    for row in range(0, 450, 40):
        tai = (truth.epoch + np.timedelta64(row + 33, "s")).item()
        lines += [
            f"*  {tai:%Y %m %d %H %M %S}.0",
            "PL01" + "".join(f"{m / 1e3:14.6f}" for m in truth.earth_fixed[row, :3]),
        ]
    (path := tmp_path / "a.sp3.gz").write_bytes(gzip.compress("\n".join([*lines, "EOF"]).encode()))
    np.testing.assert_allclose(
        io.read_orbits(path).earth_fixed(truth.epoch, truth.time[:440]),
        truth.earth_fixed[:440],
        atol=0.02,
        rtol=0,
    )
    path.write_text("\n".join(lines))
    with pytest.raises(ScenarioError, match="cut short"):
        io.read_orbits(path)


def test_a_site_without_a_name_is_refused(tmp_path):
    (tmp_path / "sites.csv").write_text("name,lat_deg,lon_deg,height_m\na,1,2,3\n,4,5,6\n")
    with pytest.raises(ValueError, match="line 3: this site has no sensor or name"):
        experiments.read_sites(tmp_path / "sites.csv")
