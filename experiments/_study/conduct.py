"""A study from design to proposal: the hybrid process of the IDA handbook's chapter 4."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from experiments._executors import Executor
from experiments._study.checkpoint import run_points
from experiments._study.page import study_page
from experiments._study.study import BOOKKEEPING, Point, PointResult, Study
from radar_sim import METRICS
from validation._design.analysis import Analysis, analyse
from validation._design.designs import d_optimal, make_design, recommend
from validation._design.factors import model_matrix
from validation._errors import InputError
from validation._report.page import Table
from validation._report.publish import publish
from validation._tables import write_csv

_IMPORTANT_INDEX = 0.05


def conduct(study: Study, executor: Executor, directory: Path) -> None:
    settings = study.settings
    family, recommended = recommend(settings.randomness, settings.goal)
    design = settings.design or recommended
    layout = make_design(design, study.factors, settings.points, settings.replicates, study.seed)
    points = [
        Point(i, tuple(at), n)
        for i, (at, n) in enumerate(zip(*(a.tolist() for a in layout), strict=True))
    ]
    results = run_points(study, points, executor, directory)
    failures = Counter(result.error for result in results if result.error)
    if failures.total() == len(points):
        raise InputError(f"no point of the design can be run: {results[0].error}")
    header = [*BOOKKEEPING, *(factor.name for factor in study.factors), *settings.responses]
    rows = _rows(study, points, results)
    write_csv(directory / "study.csv", header, rows)

    analyses = _analyses(study, points, results)
    tests = _next_tests(study, analyses, first_number=len(points))
    blanks = [PointResult([[None] * len(settings.responses)])] * len(tests)
    write_csv(directory / "next_tests.csv", header, _rows(study, tests, blanks))
    matched = [test._replace(observed=False, n_runs=settings.replicates) for test in tests]
    rehearsed = list(executor.map(study.run, matched + tests))
    write_csv(directory / "rehearsal.csv", header, rows + _rows(study, matched + tests, rehearsed))

    notes = [
        f"Design: {design}, with {len(points)} points and {len(rows)} runs (study.csv).",
        f"For randomness={settings.randomness} and goal={settings.goal}, the handbook's Table 5"
        f" recommends {family}.",
        *(f"{count} points could not be run: {error}." for error, count in failures.most_common(3)),
        *(
            f"{len(rows) - len(analysis.response)} runs have no {name}, and are left out."
            for name, analysis in analyses.items()
            if len(analysis.response) < len(rows)
        ),
    ]
    proposal = _proposal(study, tests, analyses)
    result = {
        "design": design,
        "recommended": recommended,
        "notes": notes,
        "responses": {name: analysis.to_dict() for name, analysis in analyses.items()},
        "next_tests": [dict(zip(proposal.header, row, strict=True)) for row in proposal.rows],
        "config": study.config,
    }
    publish("study", result, study_page(study, notes, analyses, proposal), directory)


def _rows(
    study: Study, points: Sequence[Point], results: Sequence[PointResult]
) -> list[list[object]]:
    return [
        [
            "live" if point.observed else "sim",
            point.number,
            run,
            *study.values(point.coordinates),
            *values,
        ]
        for point, result in zip(points, results, strict=True)
        for run, values in enumerate(result.values)
    ]


def _analyses(
    study: Study, points: Sequence[Point], results: Sequence[PointResult]
) -> dict[str, Analysis]:
    by_run = np.array([point.coordinates for point in points for _ in range(point.n_runs)])
    values = np.array([row for result in results for row in result.values], dtype=float)
    return {
        name: analyse(
            name, study.factors, by_run, column, log=not METRICS[name].units.startswith("dB")
        )
        for name, column in zip(study.settings.responses, values.T, strict=True)
    }


def _next_tests(study: Study, analyses: dict[str, Analysis], first_number: int) -> list[Point]:
    """D-optimal for every main effect, and for the curvature of the factors that matter."""
    important = [
        factor
        for factor in study.factors
        if any(a.sensitivity[factor.name].total >= _IMPORTANT_INDEX for a in analyses.values())
    ]
    fewest = model_matrix(study.factors, np.zeros((1, len(study.factors)))).shape[1]
    count, random = max(study.settings.live_points, fewest), np.random.default_rng(study.seed)
    chosen = d_optimal(study.factors, count, random, curved=important).tolist()
    return [Point(first_number + i, tuple(at), 1, observed=True) for i, at in enumerate(chosen)]


def _proposal(study: Study, tests: Sequence[Point], analyses: dict[str, Analysis]) -> Table:
    header = [factor.name for factor in study.factors]
    rows = [study.values(test.coordinates) for test in tests]
    for name, analysis in analyses.items():
        mean, reach = analysis.emulator(np.array([test.coordinates for test in tests]))
        header += [f"expected {name}", f"{name} from", f"{name} to"]
        predictions = analysis.in_units(np.column_stack([mean, mean - reach, mean + reach]))
        rows = [row + extra for row, extra in zip(rows, predictions.tolist(), strict=True)]
    caption = "A D-optimal design (next_tests.csv), with the emulator's 95 % interval for one test."
    return Table(header, rows, caption)
