"""A fit's report."""

from __future__ import annotations

import dataclasses
import warnings
from typing import TYPE_CHECKING

import numpy as np

import radar_sim
from validation.report import (
    Block,
    Bullets,
    Page,
    Picture,
    Section,
    Table,
    Toned,
    plotting,
    readable,
    tone_of,
)

if TYPE_CHECKING:
    from experiments._fitting.result import NoiseFit, SiteFit

_MAX_DRAWN, _RUNS_DRAWN, _MOST_NAMED = 8, 199, 4
_IN_THE_CHANNELS_UNIT = {
    "sigma": "",
    "mean": "",
    "bias_sigma": "",
    "sway_amplitude": "",
    "drift_sigma": "/s",
}
_SUFFIXES = {"s": "s", "m": "m", "m2": "m²", "db": "dB"}


def fit_page(fit: NoiseFit, pictures: bool) -> Page:
    summary, sections = [], []
    for number, (sensor, own) in enumerate(fit.sites.items()):
        where = f"{sensor}: " if len(fit.sites) > 1 else ""
        summary += [where + sentence for sentence in _summary(own)]
        blocks: list[Block] = [_estimates(own)]
        if pictures:
            caption = (
                f"Measurement errors of up to {_MAX_DRAWN} passes, and the model's central 95 % at"
                " each time."
            )
            blocks.append(
                Picture(f"errors_{number}" if number else "errors", _errors(own), caption)
            )
            blocks.append(
                Bullets([f"Left out: {name} {why}." for name, why in own.flagged.items()])
            )
        sections.append(Section(f"Estimates for {sensor}" if where else "Estimates", blocks))
        if own.trials:
            sections.append(Section("Leave one pass out", [_trials(own)]))
    if fit.unusable:
        summary.append(
            f"{len(fit.unusable)} more could not be used, such as"
            f" {': '.join(next(iter(fit.unusable.items())))}."
        )
    total = sum(len(own.passes) for own in fit.sites.values())
    used = total - sum(len(own.flagged) for own in fit.sites.values())
    return Page(
        "The radar's error model",
        Toned(f"Fitted to {used} of {total} passes", "plain"),
        summary,
        sections,
    )


def _summary(own: SiteFit) -> list[str]:
    scenario, flagged = own.fit.scenario, own.flagged
    summary = [f"Left out of the fit: {name} {why}." for name, why in flagged.items()]
    if len(summary) > _MOST_NAMED:
        summary = [f"{len(flagged)} passes lose track or are too short, and were left out."]
    if len(own.passes) - len(flagged) < 5:
        summary.append("So few passes can hardly show how the errors vary from pass to pass.")
    if all(recording.has_own_orbit for recording in own.passes.values()):
        summary.append(
            "There is no truth, so biases and drifts cannot be seen, and the model has none."
        )
    if absent := [
        channel.name for channel in scenario.sensor.channels if channel.key not in own.fit.estimates
    ]:
        summary.append(f"No pass has {' or '.join(absent)}, so those errors are left off.")
    if "target" in own.fit.estimates:
        summary.append(
            f"The RCS is best described by target.fluctuation={scenario.target.fluctuation}."
        )
    if own.trials:
        models = next(iter(own.trials.values()))
        counts = (
            f"{m} {sum(t[m].result == 'consistent' for t in own.trials.values())}" for m in models
        )
        summary.append(
            f"Accepted, of {len(own.trials)} passes that keep track: {', '.join(counts)}."
        )
    return summary


def _estimates(own: SiteFit) -> Table:
    scenario, rows = own.fit.scenario, []
    channels = {channel.key: channel for channel in scenario.sensor.channels}
    for part, estimates in own.fit.estimates.items():
        group = getattr(scenario.environment if part in channels else scenario, part)
        for field in (field for field in dataclasses.fields(group) if field.name in estimates):
            unit = _SUFFIXES.get(field.name.rpartition("_")[2], "")
            if part in channels and field.name in _IN_THE_CHANNELS_UNIT:
                unit = channels[part].unit + _IN_THE_CHANNELS_UNIT[field.name]
            value, low, high = estimates[field.name]
            factor, unit = readable(abs(value), unit)
            name = channels[part].name if part in channels else part
            meaning = field.metadata["meaning"].replace("`", "")
            rows.append(
                [name, field.name, factor * value, factor * low, factor * high, unit, meaning]
            )
    caption = (
        "The intervals are at 95 %. Only the terms that the data support are kept. The keys"
        " themselves take sin, rad, s and m, not msin, mrad, ms and km."
    )
    return Table(["of", "key", "estimate", "from", "to", "unit", "meaning"], rows, caption)


def _trials(own: SiteFit) -> Table:
    rows = [
        [
            name,
            *(
                Toned(f"{v.result}, p = {v.p_value:.3g}", tone_of(v.result))
                for v in verdicts.values()
            ),
        ]
        for name, verdicts in own.trials.items()
    ]
    return Table(
        ["pass", *next(iter(own.trials.values()))],
        rows,
        "Each model is made from the other passes alone.",
    )


@plotting.drawn
def _errors(own: SiteFit) -> plotting.Figure:
    scenario, passes = own.fit.scenario, list(own.passes.items())
    passes = passes[:: -(-len(passes) // _MAX_DRAWN)]
    channels = {i: c for i, c in enumerate(scenario.sensor.channels) if c.key in own.fit.estimates}
    figure, all_axes = plotting.panels(len(passes) * len(channels), len(channels), 1.6)
    panels = iter(all_axes)
    for name, recording in passes:
        runs, errors = (
            radar_sim.simulate(scenario, _RUNS_DRAWN, along=recording),
            radar_sim.fitting.residuals(recording),
        )
        for (index, channel), axes in zip(channels.items(), panels, strict=False):
            factor, unit = readable(0, channel.unit)
            if (simulated := runs.metrics.get(f"dz{index + 1}")) is not None:
                with warnings.catch_warnings(action="ignore"):  # at times that no run has
                    band = factor * np.nanquantile(simulated, [0.025, 0.975], axis=0)
                axes.fill_between(runs.time, *band, fc=plotting.LIGHT_GREY, label="model")
            axes.plot(runs.time, factor * errors[:, index], lw=0.9, label="observed")
            axes.set_ylabel(plotting.label(channel.name, unit))
            if index == min(channels):
                title = plotting.label(name, longest=30)
                axes.set_title(
                    f"{title} (left out)" if name in own.flagged else title,
                    y=1.0,
                    loc="right",
                    fontsize=8.5,
                )
    for axes in all_axes[-len(channels) :]:
        axes.set_xlabel("time (s)")
    plotting.legend_above(figure)
    return figure
