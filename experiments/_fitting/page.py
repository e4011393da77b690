"""A fit's report."""

from collections.abc import Mapping, Sequence

import numpy as np

from experiments._fitting.model import CHANNELS, Fit, errors_of
from experiments._fitting.passes import RecordedPass
from experiments._fitting.trial import MODELS
from radar_sim import METRICS, Scenario
from validation import Verdict
from validation._report import plotting
from validation._report.page import Page, Picture, Section, Table, Toned
from validation._report.scorecard_page import TONES

Trials = Mapping[str, Mapping[str, Verdict]]  # pass -> model -> verdict
_MAX_DRAWN, _RUNS_DRAWN = 8, 199


def fit_page(passes: Sequence[RecordedPass], fit: Fit, fitted: Scenario, trials: Trials) -> Page:
    used = sum(not p.skipped for p in passes)
    summary = [f"Left out of the fit: {p.name} {p.skipped}." for p in passes if p.skipped]
    if used < 3:
        summary.append("With so few passes, the pass-to-pass spreads are little more than guesses.")
    if absent := [channel for channel in CHANNELS if channel not in fit.estimates]:
        summary.append(f"No pass has {' or '.join(absent)}, so those errors are left off.")
    caption = "Measurement errors, and the fitted model's central 95 % at each time."
    picture = Picture("errors", _errors(passes[:_MAX_DRAWN], fitted, list(fit.estimates)), caption)
    sections = [Section("Estimates", [_estimates(fit), picture])]
    if trials:
        sections.append(Section("Leave one pass out", [_trials(trials)]))
        accepted = (
            sum(t[model].result == "consistent" for t in trials.values()) for model in MODELS
        )
        counts = ", ".join(f"{model} {n}" for model, n in zip(MODELS, accepted, strict=True))
        summary.append(f"Accepted, of {len(trials)} passes that keep track: {counts}.")
    headline = Toned(f"Fitted to {used} of {len(passes)} passes", "plain")
    return Page("The radar's error model", headline, summary, sections)


def _estimates(fit: Fit) -> Table:
    rows = [
        [name, *("{:.3g} ({:.2g} to {:.2g})".format(*own[name]) for own in fit.estimates.values())]
        for name in next(iter(fit.estimates.values()))
    ]
    caption = "With approximate 95 % intervals. Range is in metres, and u and v are in sines."
    return Table(["parameter", *fit.estimates], rows, caption)


def _trials(trials: Trials) -> Table:
    rows = [
        [name, *(Toned(f"{v.result}, p = {v.p_value:.3g}", TONES[v.result]) for v in own.values())]
        for name, own in trials.items()
    ]
    return Table(["pass", *MODELS], rows, "Each model is made from the other passes alone.")


@plotting.drawn
def _errors(
    passes: Sequence[RecordedPass], fitted: Scenario, channels: list[str]
) -> plotting.Figure:
    figure, all_axes = plotting.panels(len(passes) * len(channels), len(channels), 1.6)
    panels = iter(all_axes)
    for recorded in passes:
        runs = recorded.experiment.simulate(range(_RUNS_DRAWN), fitted)
        for channel, axes in zip(channels, panels, strict=False):
            index = CHANNELS.index(channel)
            name = f"dz{index + 1}"
            if name in runs.metrics:
                band = np.quantile(runs.metrics[name], [0.025, 0.975], axis=0)
                axes.fill_between(runs.time, *band, fc=plotting.LIGHT_GREY, label="model")
            axes.plot(runs.time, errors_of(recorded.recording)[:, index], lw=0.9, label="observed")
            axes.set_ylabel(plotting.label(channel, METRICS[name].units))
            if channel == channels[0]:
                title = plotting.label(recorded.name, longest=30) + " (left out)" * bool(
                    recorded.skipped
                )
                axes.set_title(title, y=1.0, loc="right", fontsize=8.5)
    for axes in all_axes[-len(channels) :]:
        axes.set_xlabel("time (s)")
    plotting.legend_above(figure)
    return figure
