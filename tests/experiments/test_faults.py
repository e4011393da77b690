"""What goes wrong while a command runs."""

import resource
import subprocess
import sys

import pytest

from experiments._directories import claim
from validation._files import write_atomically

RUN = "-m", "experiments.run", "report=false"


def test_a_directory_has_one_writer_and_a_killed_ones_file_is_cleared(
    python, assert_refused, tmp_path
):
    lock = claim(tmp_path / "out", "run")
    left = tmp_path / "out" / f".{'a' * 32}.partial"
    left.write_text("half")
    assert_refused(python(*RUN, "hydra.run.dir=out"), "another run is writing to out")
    assert left.exists()
    assert not (tmp_path / "out" / ".hydra" / "config.yaml").exists()
    lock.release()
    assert python(*RUN, "hydra.run.dir=out").returncode == 0
    assert not left.exists()


@pytest.mark.parametrize(("limit", "name"), [(300_000, "out/simulation.h5"), (100, "out")])
def test_a_write_that_fails_part_way_gets_one_line(assert_refused, tmp_path, limit, name):
    result = subprocess.run(
        [sys.executable, "-B", *RUN, "hydra.run.dir=out"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert_refused(result, f"{name}: File too large")
    assert [path.name for path in (tmp_path / "out").iterdir()] == [".hydra"]


def test_a_failed_write_names_the_file_that_was_meant(tmp_path):
    (tmp_path / "report.html").mkdir()
    with pytest.raises(IsADirectoryError) as caught:
        write_atomically(tmp_path / "report.html", "text")
    assert caught.value.filename == str(tmp_path / "report.html")


@pytest.mark.parametrize(
    "source",
    [
        "sys.exit(0)",
        "class Quits:\n    def __init__(self): sys.exit(0)",
        "class Quits:\n    def track(self, measurements): sys.exit(0)",
    ],
)
def test_a_tracker_that_exits_is_no_success(python, assert_refused, tmp_path, source):
    (tmp_path / "quits.py").write_text(f"import sys\n{source}\n")
    result = python("-m", "experiments.regress", "name=matched", "tracker._target_=quits.Quits")
    assert_refused(result, "SystemExit", "quits.py, line")
