"""Fits each radar's passes. Then, if asked, each pass judges the model that the others give."""

import functools
from dataclasses import replace

import numpy as np

from experiments._executors import Executor
from experiments._experiment import Experiment
from experiments._fitting.result import MODELS, NoiseFit, SiteFit
from radar_sim import Recording, Site, fitting
from radar_sim.io import Archive
from validation import InputError, Verdict
from validation.commands import progress

_FEWEST_SAMPLES = 20
LOST_TRACK, TOO_SHORT = "loses track", f"has fewer than {_FEWEST_SAMPLES} samples"


def fit_noise(
    archive: Archive,
    experiment: Experiment = Experiment(n_mc=199),
    *,
    leave_one_out: bool = False,
    executor: Executor = Executor(),
) -> NoiseFit:
    """Fit an error model to each site's passes, leaving out those that lose track.

    Args:
        archive: From `read_passes`, with or without truth.
        experiment: Its scenario has the reported accuracies, and its settings are for the trials.
        leave_one_out: Whether to score each pass against a fit to the others, and two rivals.
        executor: Where those trials run.

    Returns:
        The fitted scenario, its estimates with 95 % intervals, and the trials' verdicts.

    Example:
        >>> import experiments, radar_sim
        >>> real = radar_sim.Scenario().updated({"environment": {"range": {"mean": 20}}})
        >>> archive = radar_sim.io.Archive({str(i): radar_sim.record(real, i) for i in range(3)})
        >>> round(experiments.fit_noise(archive).scenario.environment.range.mean, -1)
        20.0
    """
    by_site: dict[Site, dict[str, Recording]] = {}
    for name, recording in archive.recordings.items():
        by_site.setdefault(recording.truth.site, {})[name] = recording
    fits, unused = {}, dict(archive.unusable)
    with progress(
        "Fitting", len(by_site) + (len(archive.recordings) if leave_one_out else 0)
    ) as advance:
        for number, (site, passes) in enumerate(by_site.items(), start=1):
            flagged = _flagged(passes)
            usable = {name: one for name, one in passes.items() if name not in flagged}
            if not usable:
                unused |= flagged
                continue
            own = replace(experiment, scenario=replace(experiment.scenario, site=site))
            fit = fitting.fit_errors(list(usable.values()), own.scenario)
            advance(1)
            tested = [name for name in passes if leave_one_out and flagged.get(name) != LOST_TRACK]
            if tested and len(usable) < 2:
                raise InputError("leave_one_out needs at least two passes that can be fitted")
            trials, trial = {}, functools.partial(_leave_out, own, passes, list(usable))
            for name, verdicts in zip(tested, executor.map(trial, tested), strict=True):
                trials[name] = verdicts
                advance(1)
            label = next(iter(passes.values())).sensor
            fits[label if label and label not in fits else f"site{number}"] = SiteFit(
                fit, passes, flagged, trials
            )
    if not fits:
        name, why = next(iter(unused.items()), ("there", "is none"))
        raise InputError(f"no pass can be fitted: {name} {why}, and so on")
    return NoiseFit(fits, unused)


def _flagged(passes: dict[str, Recording]) -> dict[str, str]:
    """Name -> why that pass would spoil a fit."""
    lost = dict(zip(passes, fitting.loses_track(list(passes.values())), strict=True))
    short = {
        name: np.isfinite(one.z).sum(axis=0).max() < _FEWEST_SAMPLES for name, one in passes.items()
    }
    return {
        name: TOO_SHORT if short[name] else LOST_TRACK
        for name in passes
        if short[name] or lost[name]
    }


def _leave_out(
    experiment: Experiment, passes: dict[str, Recording], usable: list[str], name: str
) -> dict[str, Verdict]:
    others, scenario = [passes[other] for other in usable if other != name], experiment.scenario
    fitted = fitting.fit_errors(others, scenario).scenario
    padded = fitted.updated({"radar": {"noise_scale": 3 * scenario.radar.noise_scale}})
    return {
        # The observation is tracked with each model's own variances, so that they tell nothing.
        label: replace(experiment, scenario=model, recording=passes[name], actual={})
        .score()
        .verdict
        for label, model in zip(
            MODELS, (fitted, fitting.white_noise(others, scenario), padded), strict=True
        )
    }
