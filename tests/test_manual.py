"""Runs the manual's commands and examples, each page in an empty directory of its own."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(
    r"(?:Save \w+(?:\s+\w+)*?\s+as\s+`([^`]+)`(?:(?!```).)*?)?```(\w+)\n(.*?)```", re.DOTALL
)
COMMAND = re.compile(r"[^\n]*<<'END'\n.*?\nEND|[^\n]+", re.DOTALL)
PAGES = [
    page
    for page in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))
    if page.stem != "tutorial" and re.search("```(sh|python)", page.read_text())
]


def follow(page, directory):
    """Gives all that was printed."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    printed = ""
    for file, language, code in BLOCK.findall(page.read_text()):
        if file:
            (directory / file).parent.mkdir(parents=True, exist_ok=True)
            (directory / file).write_text(code)
        elif language in ("sh", "python"):
            commands = COMMAND.findall(code.replace("\\\n", " ")) if language == "sh" else [code]
            for command in commands:
                words = ["bash" if language == "sh" else sys.executable, "-c", command]
                done = subprocess.run(
                    words,
                    cwd=directory,
                    env={**os.environ, "PATH": path},
                    capture_output=True,
                    text=True,
                    check=False,
                )
                expected = re.search(r"# exits (\d)", command)
                assert done.returncode == (int(expected[1]) if expected else 0), (
                    command,
                    done.stderr,
                )
                printed += done.stdout
    return printed


def test_the_tutorial_comes_out_as_it_says(tmp_path):
    printed = follow(ROOT / "docs" / "tutorial.md", tmp_path)
    assert re.findall("Verdict: (.*)", printed) == [
        "inconsistent",
        "consistent; within the margins",
    ]
    assert "u_environment" in printed


@pytest.mark.long
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_pages_commands_run(page, tmp_path):
    assert follow(page, tmp_path).strip()


def test_the_stone_soup_tracker_is_consistent(tmp_path):
    import numpy as np

    import radar_sim

    code = next(
        code
        for file, _, code in BLOCK.findall((ROOT / "docs" / "trackers.md").read_text())
        if file == "my_soup.py"
    )
    exec(code, names := {})
    scenario = radar_sim.Scenario().updated({"orbit": {"duration_s": 60}})
    ours = radar_sim.simulate(scenario, 4).metrics["tp"]
    theirs = radar_sim.simulate(
        scenario.updated({"tracker": names["ConvertedPlots"]()}), 4
    ).metrics["tp"]
    np.testing.assert_allclose(theirs[:, 2:], ours[:, 2:], rtol=0.05)
