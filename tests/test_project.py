"""The project as a whole: its package, and its manual."""

import re
import subprocess
import sys
import zipfile


def test_the_wheel_runs_the_main_job_from_an_empty_directory(root, tmp_path, python):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path / "dist"]
    subprocess.run(build, cwd=root, check=True, capture_output=True)
    with zipfile.ZipFile(next((tmp_path / "dist").iterdir())) as wheel:
        wheel.extractall(tmp_path / "site")
    packages = {path.name for path in (tmp_path / "site").iterdir() if "-" not in path.name}
    assert packages == {"radar_sim", "validation", "experiments"}
    site = {"PYTHONPATH": str(tmp_path / "site")}
    used = python("-c", "from experiments._config import CONFIG_DIR; print(CONFIG_DIR)", **site)
    assert used.stdout.startswith(site["PYTHONPATH"])
    result = python("-m", "experiments.run", "hydra.run.dir=out", **site)
    assert result.returncode == 0, result.stderr
    assert "Verdict" in (tmp_path / "out" / "report.html").read_text()


def pages(root):
    return [root / "README.md", *(root / "docs").glob("*.md")]


def test_the_manuals_links_lead_somewhere(root):
    for page in pages(root):
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), (page.name, file)
            if anchor:
                titles = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                slugs = [
                    re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles
                ]
                assert anchor in slugs, (page.name, file, anchor)


def test_the_map_of_the_papers_names_real_code_and_tests(root):
    rows = re.findall(r"`(\S+\.py)::(\w+)` \| `(\w+)`", (root / "docs" / "papers.md").read_text())
    tests = "".join(path.read_text() for path in (root / "tests").rglob("*.py"))
    assert len(rows) > 30
    for file, function, test in rows:
        assert f"def {function}(" in (root / file).read_text(), (file, function)
        assert f"def {test}(" in tests, test
