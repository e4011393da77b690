"""A message that is rewritten in an allowed way reads the same, and damage gives one error."""

import contextlib
import re

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import radar_sim
from experiments import Experiment, export_pass, read_recording
from radar_sim import ScenarioError
from validation import InputError

REFUSALS = InputError, ScenarioError
SCENARIO = radar_sim.Scenario().updated({"orbit": {"duration_s": 8, "model": "sgp4"}})
_TIME = r"(\d{4})-(\d\d-\d\d)T([\d:.]+)"
_AHEAD_S = {"UTC": 0, "TAI": 33, "GPS": 14, "TT": 65.184}  # in 2006
reusing_files = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


@pytest.fixture(scope="module")
def texts(tmp_path_factory):
    directory = tmp_path_factory.mktemp("pass")
    export_pass(Experiment(SCENARIO), directory)
    found = {kind: (directory / f"pass.{kind}").read_text() for kind in ("tdm", "oem", "csv")}
    return found | {"tle": f"{SCENARIO.orbit.line1}\n{SCENARIO.orbit.line2}\n"}


def load(directory, recording, truth):
    for name, text in {"recording": recording, "truth": truth}.items():
        (directory / name).write_bytes(text.encode())
    files = {name: directory / name for name in ("recording", "truth")}
    return read_recording(files["recording"], SCENARIO, files["truth"])


def in_time_system(text, system, by_day_of_year, zulu):
    def moved(match):
        time = np.datetime64(match[0], "ns") + round(_AHEAD_S[system] * 1e9)
        day = (time.astype("M8[D]") - np.datetime64(match[1], "D")).astype(int) + 1
        written = f"{match[1]}-{day:03}{str(time)[10:]}" if by_day_of_year else str(time)
        return written + ("Z" if zulu else "")

    return re.sub(_TIME, moved, text).replace("TIME_SYSTEM = UTC", f"TIME_SYSTEM = {system}")


def as_xml(text):
    kind, rows = text[6:9].lower(), []
    metadata, data = re.search("META_START\n(.*)META_STOP\n(.*)", text, re.DOTALL).groups()
    for line in metadata.splitlines():
        key, value = line.split(" ", 1)
        rows.append(f"<{key}>{value.removeprefix('= ')}</{key}>")
    rows.append("</metadata><data>")
    for words in map(str.split, data.splitlines()):
        if kind == "oem":
            keys = ["EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"]
            cells = "".join(f"<{key}>{word}</{key}>" for key, word in zip(keys, words, strict=True))
            rows.append(f"<stateVector>{cells}</stateVector>")
        elif len(words) == 4:
            key, _, time, value = words
            rows.append(f"<observation><EPOCH>{time}</EPOCH><{key}>{value}</{key}></observation>")
    body = "\n".join(rows)
    return f"<ndm><{kind}><body><segment><metadata>{body}</data></segment></body></{kind}></ndm>"


@st.composite
def rewritten(draw, text):
    text = in_time_system(
        text, *draw(st.tuples(st.sampled_from([*_AHEAD_S]), *[st.booleans()] * 2))
    )
    form = draw(st.sampled_from(["{!r}", "{:+.15E}", "{:024.13f}"]))
    text = re.sub(r"(?<= )-?\d+\.\d{6,}(?=\s)", lambda match: form.format(float(match[0])), text)
    if draw(st.booleans()):
        text = re.sub(r"(?<== )(RADAR|AZEL|SEQUENTIAL|RECEIVE|EARTH)", lambda m: m[0].title(), text)
    if draw(st.booleans()):
        text = text.replace("PARTICIPANT_1", "PARTICIPANT_3").replace("1,2,1", "3,2,3")
    if "DATA_START" in text and draw(st.booleans()):  # a segment for each keyword
        head, meta, data = re.split("(?=META_START)|(?<=DATA_START\n)", text)
        keys = draw(st.permutations(["RANGE", "ANGLE_1", "ANGLE_2", "RCS", "PR_N0"]))
        blocks = ("".join(re.findall(f"{key} .*\n", data)) for key in keys)
        text = head + "".join(f"{meta}{block}DATA_STOP\n" for block in blocks)
    elif draw(st.booleans()):
        return as_xml(text)
    equals = draw(st.sampled_from(["=", " = ", "   =  "]))
    lines = [
        line if "COMMENT" in line else line.replace(" = ", equals) for line in text.split("\n")
    ]
    return draw(st.sampled_from(["\n", "\r", "\r\n", "\n\r", "  \n\n "])).join(lines)


@reusing_files
@given(data=st.data())
def test_any_allowed_spelling_reads_the_same(texts, tmp_path, data):
    expected = load(tmp_path, texts["tdm"], texts["oem"])
    found = load(tmp_path, *(data.draw(rewritten(texts[kind])) for kind in ("tdm", "oem")))
    assert found.truth.epoch == expected.truth.epoch
    np.testing.assert_allclose(found.z, expected.z, rtol=1e-9)
    np.testing.assert_allclose(found.variance, expected.variance, rtol=1e-9)
    np.testing.assert_allclose(found.truth.earth_fixed, expected.truth.earth_fixed, atol=1e-6)


@st.composite
def damaged(draw, text):
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(text)))
        lost = draw(st.sampled_from([0, 1, 1, 2, 30, len(text)]))
        junk = st.sampled_from([*"09-.=\n <e,\0é", "", "e99", "nan", "META_START\n", "DATA_STOP\n"])
        text = text[:start] + draw(junk) + text[start + lost :]
    return text


@pytest.mark.parametrize("kind", ["tdm", "oem", "tle", "csv", "tdm.xml", "oem.xml"])
@settings(reusing_files, max_examples=120)
@given(data=st.data())
def test_damage_gives_an_input_error_or_nothing(texts, tmp_path, kind, data):
    text = data.draw(damaged(as_xml(texts[kind[:3]]) if "xml" in kind else texts[kind]))
    is_recording = kind[:3] in ("tdm", "csv")
    with contextlib.suppress(REFUSALS):
        found = load(tmp_path, *((text, texts["oem"]) if is_recording else (texts["tdm"], text)))
        assert np.isfinite(found.truth.earth_fixed).all()
