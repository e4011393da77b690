"""Scenario files, saved configs and file names, as people write them."""

import json

import pytest
from hydra.core.override_parser.overrides_parser import OverridesParser
from hypothesis import given
from hypothesis import strategies as st

from experiments._hydra.compose import compose
from experiments._hydra.overrides import as_override_value, quoted
from experiments._hydra.saved import with_saved_config
from experiments._yaml import parse_keys
from radar_sim import ScenarioError
from validation import InputError

REFUSALS = InputError, ScenarioError
RUN = "-m", "experiments.run", "report=false"
HEADER = "# @package _global_\n"
BODY = "n_mc: 4\nradar:\n  boresight_az_deg: 70\nactual:\n  environment:\n    u: {sigma: 5.0e-4}\n"
PLAIN = HEADER + BODY
FORMS = {
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.encode("utf-16"),
    "Windows": f"# Duë Lütä\n{PLAIN}".replace("\n", "\r\n").encode("cp1252"),
    "old Mac": PLAIN.replace("\n", "\r"),
    "long comment": "# my site\n" * 80 + PLAIN,
    "another tag": f"# @author the radar group\n{PLAIN}",
    "markers": f"%YAML 1.1\n---\n{PLAIN}...\n---\n",
    "no header": BODY,
    "tight header": "#@package _global_\n" + BODY,
    "tabs": PLAIN.replace(": ", ":\t").replace("\n", "\t\n\t\n"),
    "no-break spaces": PLAIN.replace(" ", "\u00a0"),
    "leading zeros": PLAIN.replace("70", "070").replace("4\n", "04\n"),
    "exponents": PLAIN.replace("70", "7E1").replace("5.0e-4", ".5e−3"),
    "dotted keys": "n_mc: 4\nradar.boresight_az_deg: 70\nactual.environment.u.sigma: 5e-4\n",
    "empty section": PLAIN + "target:\n  # rcs_mean_m2: 2\n",
}


@pytest.fixture
def scenario_from(tmp_path):
    def load(content, name="mine.yaml"):
        (tmp_path / "scenario").mkdir(exist_ok=True)
        data = content.encode() if isinstance(content, str) else content
        (tmp_path / "scenario" / name).write_bytes(data)
        return compose("run", [f"hydra.searchpath=['file://{tmp_path}']", "scenario=mine"])

    return load


@pytest.mark.parametrize("form", FORMS)
def test_a_scenario_reads_the_same_however_it_was_saved(scenario_from, form):
    typed = "n_mc=4", "radar.boresight_az_deg=70", "+actual.environment.u.sigma=5e-4"
    assert scenario_from(FORMS[form], "mine.yml" if "tabs" in form else "mine.yaml") == compose(
        "run", typed
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("radar:\n\tnoise_scale: 2\n", "line 2: indent with spaces"),
        ("n_mc: 4\nseed: 1\nn_mc: 5\n", "line 3: n_mc was already set on line 1"),
        ("radar:\n  noise_scale: 2\nradar.noise_scale: 3\n", "noise_scale is set twice"),
        ("n_mc: 4\n---\nn_mc: 5\n", "line 3: a second document"),
        ("- n_mc: 4\n", "line 1: expected lines such as key: value"),
        ("n_mc: 4\n  seed: 1\n", "line 2: not valid YAML"),
        ('truth: "C:\\data"\n', "line 1: not valid YAML"),
        ("a: &a [*a]\n", "refers to itself"),
    ],
)
def test_a_faulty_scenario_is_refused_with_its_place(scenario_from, text, message):
    with pytest.raises(REFUSALS, match=f"mine.yaml.*{message}"):
        scenario_from(text)


def test_only_a_time_is_read_in_sixtieths(tmp_path):
    keys = parse_keys("duration_s: 7:30\naz_deg: 1:30\nname: '070'\nid: !!str 08\n", tmp_path)
    assert keys == {"duration_s": 450, "az_deg": "1:30", "name": "070", "id": "08"}


@given(st.text(st.sampled_from("ab01.:-?,[]{}&*!|>'\"%@#\t\n _e")))
def test_damaged_yaml_gives_keys_or_an_input_error(root, text):
    try:
        keys = parse_keys(text, root)
    except REFUSALS as error:
        keys = {"refused": error}
    assert isinstance(keys, dict)


def value_of(argument):
    return OverridesParser.create().parse_overrides([argument])[0].value()


@pytest.mark.parametrize(
    "name", ["pass (1).csv", "résultats", "a,b.csv", "1.10", "it's.csv", "a=b#1", r"C:\x y\p.csv"]
)
def test_a_file_name_needs_no_quotes_of_its_own(name):
    assert value_of(quoted(f"recording={name}", is_sweep=False)) == name


def test_lists_and_sweeps_of_file_names():
    names = ["a (1).csv", "é/*.csv"]
    assert value_of(quoted(f"recordings=[{', '.join(names)}]", is_sweep=False)) == names
    assert [x.text for x in value_of(quoted(f"truth={','.join(names)}", True)).list] == names
    assert quoted("truth=null", False) == "truth=null"
    assert quoted("n_mc=range(10,20)", True) == "n_mc=range(10,20)"


def test_any_saved_value_can_be_an_override():
    value = {"a b.c": [1e-7, None, True, "x'y\\", {"k": "070"}]}
    assert value_of(f"key={as_override_value(value)}") == value


def test_a_saved_config_is_rerun_and_typed_keys_win(python, job, assert_refused, tmp_path):
    job("export", f"out={tmp_path}", "+actual.environment.u.sigma=5e-4")
    (tmp_path / "pass.csv").rename(tmp_path / "pass (1).csv")
    site = "site.lat_deg=42.62", "site.lon_deg=-71.49", "site.height_m=120"
    keys = "scenario=recorded", "recording=pass (1).csv", *site, "n_mc=4", "seed=5"
    assert python(*RUN, *keys, "hydra.run.dir=résultats").returncode == 0
    saved = "--config-dir", "résultats/.hydra", "--config-name", "config"
    again = python(*RUN[:2], *saved, "hydra.run.dir=again")
    assert again.returncode == 0, again.stderr
    first, second = ((tmp_path / d / "scorecard.json").read_text() for d in ("résultats", "again"))
    assert json.loads(first) == json.loads(second)
    path = tmp_path / "résultats" / ".hydra" / "config.yaml"
    config = compose(
        "run", with_saved_config("run", ["-cn", str(path), "n_mc=7", "tracker=filterpy_ukf"])
    )
    assert (config["n_mc"], config["seed"]) == (7, 5)
    assert config["tracker"]["_target_"] == "radar_sim.FilterPyUKF"
    assert_refused(python(*RUN, "--config-name", "absent"), "there is no file absent")


def test_a_scenario_that_a_shipped_one_would_hide_is_refused(tmp_path):
    (tmp_path / "scenario").mkdir()
    (tmp_path / "scenario" / "matched.yaml").write_text(PLAIN)
    with pytest.raises(REFUSALS, match="rename the file"):
        with_saved_config("run", ["--config-dir", str(tmp_path), "scenario=matched"])
