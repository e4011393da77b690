"""Passes from run directories, sweeps and users' tables, and their weights."""

import fnmatch
import hashlib
import json
import os
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from validation._campaign.passes import NEVER_ZERO, ScoredPass, scored_pass
from validation._errors import InputError
from validation._inputs import open_files
from validation._radar import ERRORS
from validation._scorecard.stored import SCORECARD_NAME, read_scorecard
from validation._weights import weights_in
from validation.tables import Column, Table, TableOptions, read_table
from validation.tables._table import listed

_SIDES = ("simulation.h5", "observation.h5")
_SIGNS_OF_A_JOB = (SCORECARD_NAME, "failure.txt", ".hydra/config.yaml", *_SIDES)
_P_TAIL_HEADERS = ("p_value", "p-value", "p.value", "p_tail", "p-tail", "pval", "p")
_NAME_HEADERS = ("pass", "name", "condition")
_ROUNDED_DOWN = 0.7  # the most that rounding to one digit takes from a p-tail


@dataclass
class Gathered:
    passes: dict[str, ScoredPass] = field(default_factory=dict)
    weights: dict[str, float] | None = None
    notes: list[str] = field(default_factory=list)


def read_passes(paths: Sequence[Path], options: TableOptions) -> Gathered:
    """From one table of p-tails, or from any number of scorecards and directories."""
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
    tables = [path for path in paths if not path.is_dir() and path.suffix.lower() != ".json"]
    if tables and len(paths) > 1:
        raise InputError(f"{tables[0]}: not a run directory; a table of p-values is given alone")
    return _from_table(read_table(tables[0], options)) if tables else _from_scorecards(paths)


def read_weights(path: Path, names: Sequence[str], options: TableOptions) -> dict[str, float]:
    """Each row is a pass, or a pattern for a condition whose passes share the row's weight."""
    table = read_table(path, options)
    patterns = table.require(*_NAME_HEADERS)
    weights: dict[str, float] = {}
    rows = zip(_texts(patterns), weights_in(table.require("weight")), strict=True)
    for row, (pattern, weight) in enumerate(rows):
        matched = [pattern] if pattern in names else fnmatch.filter(names, pattern)
        here = np.arange(len(table)) == row
        patterns.refuse(here & (not matched), f"matches none of {listed(names)}")
        patterns.refuse(here & bool(weights.keys() & matched), "weighs a pass a second time")
        weights |= dict.fromkeys(matched, weight / len(matched))
    if lacking := [name for name in names if name not in weights]:
        raise InputError(f"{path}: no weight for {listed(lacking)}")
    return weights


def _texts(column: Column) -> list[str]:
    return [text.strip() for text in column.text()]


def _from_table(table: Table) -> Gathered:
    column = table.require(*_P_TAIL_HEADERS)
    p_tails = column.numbers()
    column.refuse(~((p_tails > 0) & (p_tails <= 1)), f"is no p-tail, which {NEVER_ZERO}")
    names = [f"row {row + 1}" for row in range(len(table))]
    if named := next(filter(None, map(table.find, _NAME_HEADERS)), None):
        names = _texts(named)
        first_rows = np.unique(names, return_index=True)[1]
        named.refuse(~np.isin(range(len(names)), first_rows), "names a pass a second time")
    steps, notes = np.zeros(len(table)), list(table.notes)
    if runs := table.find("n_mc"):
        runs.refuse(~(runs.numbers() >= 1), "is not a number of runs")
        steps = 1 / (runs.numbers() + 1)
    if (p_tails < _ROUNDED_DOWN * steps).any():
        steps[:] = 0
        notes.append("Some p-tails are below 1/(n_mc + 1), so they are no ranks: n_mc is ignored.")
    rows = zip(names, p_tails.tolist(), steps.tolist(), strict=True)
    passes = {name: ScoredPass(p_tail, step, floor=step) for name, p_tail, step in rows}
    weighted = table.find("weight")
    weights = dict(zip(names, weights_in(weighted), strict=True)) if weighted else None
    return Gathered(passes, weights, notes)


def _from_scorecards(paths: Sequence[Path]) -> Gathered:
    jobs = [job for path in paths for job in _jobs_in(path)]
    gathered, seen = Gathered(), set()
    failed, repeated = [], []
    for name, job in zip(_names(jobs), jobs, strict=True):
        if job.is_dir() and not (job / SCORECARD_NAME).exists():
            failed.append(name)
            continue
        card = read_scorecard(job)
        content = json.dumps([card["metrics"], card["verdict"]["p_value"]], sort_keys=True)
        if content in seen:
            repeated.append(name)
        else:
            gathered.passes[name] = scored_pass(name, card, _origins(job))
        seen.add(content)
    if not gathered.passes:
        raise InputError(f"{paths[0]}: no {SCORECARD_NAME}; every job failed or is unfinished")
    if repeated:
        gathered.notes.append(f"Left out as repeats of an earlier pass: {listed(repeated)}.")
    if failed:
        gathered.notes.append(
            f"Left out, having failed or not finished: {listed(failed)}. If a mismatch made them"
            " fail, the rest flatter the simulation."
        )
    return gathered


def _jobs_in(path: Path) -> list[Path]:
    jobs = [job.resolve() for job in _walk(path)] if path.is_dir() else [path.resolve()]
    if not jobs:
        raise InputError(f"{path}: no {SCORECARD_NAME} in it or below it")
    return [job.parent if job.name == SCORECARD_NAME else job for job in jobs]


def _walk(directory: Path) -> Iterator[Path]:
    if any((directory / sign).exists() for sign in _SIGNS_OF_A_JOB):
        yield directory
        return
    # A sweep numbers its jobs, and 10 comes after 9.
    for child in sorted(directory.iterdir(), key=lambda path: path.name.zfill(9)):
        links_to_a_pass = (child / SCORECARD_NAME).is_file()  # other links could form a loop
        if child.is_dir() and (links_to_a_pass or not child.is_symlink()):
            yield from _walk(child)


def _names(jobs: Sequence[Path]) -> list[str]:
    """Each path, less what all of them have in common."""
    shared = os.path.commonpath([job.parent for job in jobs])
    return [job.relative_to(shared).as_posix() for job in jobs]


def _origins(job: Path) -> frozenset[Hashable]:
    """The ensemble's seed and the measured ranges, if the run's series lie beside its scorecard."""
    simulation, observation = (job / name for name in _SIDES)
    if not (simulation.is_file() and observation.is_file()):
        return frozenset()
    with open_files(simulation, observation) as inputs:
        seed, range_errors = (
            inputs.conditions.get("Simulation seed"),
            inputs.observed.get(ERRORS[0]),
        )
    digest = None if range_errors is None else hashlib.sha256(range_errors.tobytes()).digest()
    return frozenset(filter(None, (seed, digest)))
