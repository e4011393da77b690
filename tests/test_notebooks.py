import json

import nbformat
import pytest
from nbclient import NotebookClient

# What each notebook's text tells the reader to expect, in order.
STORIES = {
    "1_case_studies": ["Verdict: consistent", "target_rcs", "v_environment"],
    "2_how_many_runs": ["Simulate 42 runs", "False alarms"],
    "3_pass_to_fitted_model": ["u_environment", "Fitted to 3 of 3", "Verdict: consistent"],
    "4_your_own_tracker": ["Nothing changed", "The tracker changed", "worse"],
}


def test_every_notebook_has_a_story(root):
    assert {path.stem for path in root.glob("notebooks/*.ipynb")} == STORIES.keys()


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=pytest.mark.long) if n[0] != "1" else n for n in STORIES]
)
def test_a_notebook_runs_and_shows_what_it_says(root, tmp_path, monkeypatch, name):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    notebook = nbformat.read(root / "notebooks" / f"{name}.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = json.dumps([cell.get("outputs") for cell in notebook.cells])
    assert "image/png" in shown
    for expected in STORIES[name]:
        assert expected in shown
        shown = shown[shown.index(expected) :]
