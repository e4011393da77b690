"""A study from design to proposal: the hybrid process of the IDA handbook's chapter 4."""

from collections import Counter
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np

from experiments._executors import Executor
from experiments._experiment import Experiment
from experiments._keys import StudyKeys
from experiments._study.checkpoint import run_points
from experiments._study.points import BOOKKEEPING, Point, PointResult, Runner
from experiments._study.result import Study
from validation import InputError
from validation.commands import optional
from validation.design import Analysis, Factor, Layout, analyse, layout, next_tests, recommend
from validation.report import Table


def run_study(
    experiment: Experiment,
    factors: Mapping[str, Factor],
    responses: Sequence[str] = ("pe",),
    *,
    design: Any = None,
    goal: Literal["compare", "explore"] = "explore",
    randomness: Literal["none", "low", "high"] = "low",
    points: int = 80,
    replicates: int = 5,
    live_points: int = 12,
    executor: Executor = Executor(),
    directory: str | PathLike[str] | None = None,
) -> Study:
    """Run the simulator over a design, fit emulators, and propose the next live tests.

    Args:
        experiment: What stays fixed. Its `actual` is for the rehearsal of the live tests.
        factors: A key of the scenario, such as "target.rcs_offset_db" -> how it is varied.
        responses: Metrics. Each run gives its level after start-up, in the metric's unit.
        design: As for `validation.design.layout`. By default `goal` and `randomness` choose it.
        points, replicates: The design's size.
        live_points: How many live tests to propose.
        executor: Where the points run.
        directory: Keeps the progress, so that a study that was interrupted goes on.

    Returns:
        The runs, their analysis and the proposal.

    Example:
        >>> import experiments, validation
        >>> factors = {"target.rcs_offset_db": validation.design.Factor("rcs_db", -10, 10)}
        >>> study = experiments.run_study(experiments.Experiment(), factors, ["tp"], points=8)
        >>> study.page(pictures=False).headline.text
        'tp depends most on rcs_db'
    """
    keys = StudyKeys(
        factors=[{"key": key, **vars(factor)} for key, factor in factors.items()],
        responses=list(responses),
        design=design,
        goal=goal,
        randomness=randomness,
        points=points,
        replicates=replicates,
        live_points=live_points,
    )
    runner, config = (
        Runner(experiment, factors, responses, replicates),
        vars(keys) | (experiment._typed or experiment._config),
    )
    units = runner.checked_units()
    for module in "pydoe", "SALib", "sklearn", "statsmodels":  # say so now, not after the runs
        optional(module, "stats")
    family, recommended = recommend(randomness, goal)
    plan = layout(
        list(factors.values()), design or recommended, points, replicates, experiment.seed
    )
    planned = _points(plan, first_number=0, observed=False)
    results = run_points(runner, planned, executor, Path(directory) if directory else None, config)
    failures = Counter(result.error for result in results if result.error)
    if failures.total() == len(planned):
        raise InputError(f"no point of the design can be run: {results[0].error}")

    values = np.array([row for result in results for row in result.values], dtype=float)
    table = plan.columns() | dict(zip(responses, values.T, strict=True))
    analyses = {
        name: analyse(table, name, plan.factors, log=not unit.startswith("dB"), unit=unit)
        for name, unit in units.items()
    }
    proposed = next_tests(list(analyses.values()), live_points, experiment.seed)
    tests = _points(proposed, first_number=len(planned), observed=True)
    rehearsed = [test._replace(observed=False, n_runs=replicates) for test in tests] + tests
    header = [*BOOKKEEPING, *table]
    rows, blanks = (
        _rows(runner, planned, results),
        [PointResult([[None] * len(responses)])] * len(tests),
    )
    tables = {
        "study": rows,
        "next_tests": _rows(runner, tests, blanks),
        "rehearsal": rows + _rows(runner, rehearsed, list(executor.map(runner.run, rehearsed))),
    }
    notes = [
        f"Design: {design or recommended}, with {len(planned)} points and {len(rows)} runs"
        " (study.csv).",
        f"For randomness={randomness} and goal={goal}, the handbook's Table 5 recommends {family}.",
        *(f"{count} points could not be run: {error}." for error, count in failures.most_common(3)),
        *(
            f"{len(rows) - len(analysis.response)} runs have no {name}, and are left out."
            for name, analysis in analyses.items()
            if len(analysis.response) < len(rows)
        ),
    ]
    return Study(
        factors,
        design or recommended,
        recommended,
        analyses,
        {name: Table(header, own) for name, own in tables.items()},
        _proposal(proposed, analyses),
        notes,
        config,
    )


def _points(plan: Layout, first_number: int, observed: bool) -> list[Point]:
    pairs = zip(plan.coordinates.tolist(), plan.runs.tolist(), strict=True)
    return [
        Point(number, tuple(at), n, observed) for number, (at, n) in enumerate(pairs, first_number)
    ]


def _rows(
    runner: Runner, points: Sequence[Point], results: Sequence[PointResult]
) -> list[list[object]]:
    return [
        [
            "live" if point.observed else "sim",
            point.number,
            run,
            *runner.values(point.coordinates),
            *values,
        ]
        for point, result in zip(points, results, strict=True)
        for run, values in enumerate(result.values)
    ]


def _proposal(tests: Layout, analyses: dict[str, Analysis]) -> Table:
    columns = tests.columns()
    for name, analysis in analyses.items():
        titles = f"expected {name}", f"{name} from", f"{name} to"
        columns |= zip(titles, analysis.predict(tests.columns()).T.tolist(), strict=True)
    caption = "A D-optimal design (next_tests.csv), with the emulator's 95 % interval for one test."
    return Table(list(columns), list(zip(*columns.values(), strict=True)), caption)
