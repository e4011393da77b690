"""The public API: its docstrings, their examples, and the references made from them."""

import doctest
import inspect
import runpy
from pathlib import Path

import pytest

import experiments
from experiments._help import described
from experiments._hydra.compose import compose

REFERENCE = runpy.run_path(str(Path(__file__).parents[1] / "docs" / "generate.py"))
PUBLIC = {
    item: f"{module}.{name}"
    for module in reversed(REFERENCE["MODULES"])
    for name, item in REFERENCE["public"](module).items()
}


def test_every_function_gives_its_arguments_its_result_and_an_example():
    for function, name in PUBLIC.items():
        text = function.__doc__ or ""
        assert text.strip(), name
        assert not text.startswith(f"{function.__name__}("), name  # as a dataclass gets by itself
        if inspect.isfunction(function):
            signature = inspect.signature(function)
            assert all(argument in text for argument in signature.parameters), name
            assert ">>>" in text, name
            assert "Returns:" in text or signature.return_annotation is None, name


@pytest.mark.parametrize(
    "item",
    [
        pytest.param(item, id=name, marks=[pytest.mark.long] if name.endswith("figures") else [])
        for item, name in PUBLIC.items()
        if ">>>" in (item.__doc__ or "")
    ],
)
def test_an_example_runs_as_shown(item, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(
        item.__doc__, {"__name__": "__main__"}, PUBLIC[item], None, 0
    )
    assert not doctest.DocTestRunner().run(example).failed


@pytest.mark.parametrize("page", REFERENCE["PAGES"])
def test_a_reference_is_up_to_date(root, page):
    assert (root / "docs" / page).read_text() == REFERENCE["PAGES"][page](), "run make docs"


@pytest.mark.parametrize(
    "command", ["run", "fit", "campaign", "calibrate", "study", "regress", "export"]
)
def test_every_key_has_a_meaning(command):
    assert not [key for key, _, meaning in described(compose(command)) if not meaning]


@pytest.mark.parametrize(
    ("command", "function"),
    [
        ("run", experiments.Experiment),
        ("calibrate", experiments.measure_risks),
        ("study", experiments.run_study),
    ],
)
def test_a_function_and_its_command_have_the_same_defaults(command, function):
    defaults = {name: p.default for name, p in inspect.signature(function).parameters.items()}
    plain = {
        name: value for name, value in defaults.items() if isinstance(value, int | float | str)
    }
    assert len(plain) >= 3
    assert plain.items() <= {name: compose(command)[name] for name in plain}.items()


def test_one_door_reaches_both_packages(python, assert_refused):
    assert {"regress", "spectrum"} <= {*python("-m", "experiments").stdout.split()}
    assert (
        "Simulate 42 runs"
        in python("-m", "experiments", "plan", "--duration=450", "--tau=45").stdout
    )
    helped = python("-m", "experiments", "run", "--help", "n_mc=7").stdout
    assert "n_mc: 7 " in helped
    assert "Geodetic latitude" in helped
    assert_refused(python("-m", "experiments", "rnu"), "did you mean run?")
