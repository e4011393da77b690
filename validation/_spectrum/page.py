"""The report on the spectra."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from validation._spectrum.finding import is_suspect, unmatched
from validation._spectrum.notes import ROUTINE
from validation._spectrum.result import MetricSpectrum
from validation.report import plotting
from validation.report._page import Bullets, Fold, Page, Picture, Section, Table, Toned

if TYPE_CHECKING:
    from validation._spectrum.spectrum import Spectrum

_MOST_PANELS, _MOST_NAMED, _MOST_NOTES = 12, 6, 4
_NOTABLE_DB = 0.5


def spectrum_page(spectrum: Spectrum, pictures: bool, time_unit: str = "") -> Page:
    unit = "Hz" if time_unit == "s" else f"cycles per {time_unit or 'unit of time'}"
    metrics = dict(sorted(spectrum.metrics.items(), key=lambda item: _concern(item[1])))
    notes = _notes(spectrum)
    details = [
        Fold("Every metric's credibility, and share of frequencies that pass", [_scores(spectrum)]),
        Fold("Every metric's power", [_powers(spectrum)]),
    ]
    if any(metric.lines for metric in metrics.values()):
        details.append(Fold("Every line", [_lines(metrics, unit)]))
    details.append(Fold("Assumptions and notes", [Bullets([*spectrum.assumptions, *notes])]))
    sections = [Section("Details", details)]
    if pictures:
        caption = (
            f"At most {_MOST_PANELS} metrics, the most doubtful first. The observation passes"
            " where it lies in the band. Dotted verticals are lines."
        )
        picture = Picture("spectra", _spectra(list(metrics.items())[:_MOST_PANELS], unit), caption)
        sections.insert(0, Section("Spectra", [picture]))
    summary = [f"{name}: {_in_words(metrics[name], unit)}" for name in list(metrics)[:_MOST_NAMED]]
    notes = [note for note in notes if not note.endswith(ROUTINE)]
    summary += notes[:_MOST_NOTES]
    if len(metrics) > _MOST_NAMED or len(notes) > _MOST_NOTES:
        rest = "The rest are under Details." if pictures else "The report (--out) has the rest."
        summary.append(f"The most doubtful metrics come first. {rest}")
    summary.append(spectrum.assumptions[-1])
    return Page("Spectral credibility", _headline(metrics), summary, sections)


def _concern(metric: MetricSpectrum) -> tuple[bool, bool, bool, float]:
    lowest = float(np.fmin(metric.credibility, metric.direct))
    return not metric.differs, not unmatched(metric.lines), not metric.doubt, lowest


def _headline(metrics: dict[str, MetricSpectrum]) -> Toned:
    def among(names: list[str]) -> str:
        return names[0] if len(names) == 1 else f"{len(names)} of {len(metrics)} metrics"

    if differing := [name for name, metric in metrics.items() if metric.differs]:
        return Toned(f"The spectra differ in {among(differing)}", "bad")
    if doubtful := [name for name, metric in metrics.items() if metric.doubt]:
        text = f"The data cannot tell whether the spectra differ in {among(doubtful)}"
        return Toned(text, "warn")
    lowest = min(metrics, key=lambda name: metrics[name].credibility)
    score = f"the lowest credibility is {metrics[lowest].credibility:.2f}, in {lowest}"
    if suspect := [name for name, metric in metrics.items() if is_suspect(metric)]:
        return Toned(f"The spectra may differ in {among(suspect)}; {score}", "warn")
    if wild := [name for name, metric in metrics.items() if _alone_is_wild(metric)]:
        text = f"No clear difference apart from wild observed samples in {among(wild)}; {score}"
        return Toned(text, "warn")
    return Toned(f"No clear difference between the spectra; {score}", "plain")


def _alone_is_wild(metric: MetricSpectrum) -> bool:
    observed, simulated = metric.wild_samples
    return observed > 0 and simulated == 0


def _in_words(metric: MetricSpectrum, unit: str) -> str:
    if metric.doubt:
        return f"no credibility is given, because {metric.doubt}."
    text = (
        f"credibility {metric.credibility:.2f}, where the runs get"
        f" {_range(metric.credibility_of_runs)}; {100 * metric.direct:.0f} % of the"
        " frequencies pass."
    )
    if lines := unmatched(metric.lines):
        line = max(lines, key=lambda line: line.weight)
        return f"{text} Only the {line.found_in} has a line at {line.frequency:.3g} {unit}."
    low_db, high_db = metric.power_ratio_interval_db
    if metric.differs and metric.lines and metric.credibility > metric.direct:
        text += " The credibility weighs the lines, and not the noise between them."
    is_notable = abs(metric.power_ratio_db) >= _NOTABLE_DB and not low_db <= 0 <= high_db
    if is_notable and (metric.differs or is_suspect(metric)):
        side = "more" if low_db > 0 else "less"
        return f"{text} The observation has {abs(metric.power_ratio_db):.1f} dB {side} power."
    return text


def _scores(spectrum: Spectrum) -> Table:
    rows = [
        [
            name,
            metric.credibility,
            _range(metric.credibility_of_runs),
            metric.direct,
            _range(metric.direct_of_runs),
        ]
        for name, metric in spectrum.metrics.items()
    ]
    credibility = ["credibility", "credibility of the runs"]
    return Table(["metric", *credibility, "share that passes", "share for the runs"], rows)


def _range(scores: tuple[float, float]) -> str:
    return "{:.2f} to {:.2f}".format(*scores)


def _powers(spectrum: Spectrum) -> Table:
    rows = [
        [
            name,
            f"{metric.power_ratio_db:+.1f}",
            "{:+.1f} to {:+.1f}".format(*metric.power_ratio_interval_db),
            metric.dof[0],
            metric.weighting.replace("_", " "),
        ]
        for name, metric in spectrum.metrics.items()
    ]
    ratio = ["observed over simulated (dB)", f"{100 * (1 - spectrum.alpha):g} % interval"]
    return Table(["metric", *ratio, "degrees of freedom", "weights"], rows)


def _lines(metrics: dict[str, MetricSpectrum], unit: str) -> Table:
    rows = [
        [name, line.frequency, line.sigma, line.found_in, line.weight, round(line.loss, 3)]
        for name, metric in metrics.items()
        for line in metric.lines
    ]
    return Table(["metric", f"frequency ({unit})", "σ", "found in", "weight", "loss"], rows)


def _notes(spectrum: Spectrum) -> list[str]:
    names_by_note: dict[str, list[str]] = {}
    for name, metric in spectrum.metrics.items():
        for note in metric.notes:
            names_by_note.setdefault(note, []).append(name)
    for name, reason in spectrum.not_scored.items():
        names_by_note.setdefault(f"Not scored: {reason}.", []).append(name)
    grouped = [f"{', '.join(names)}: {note}" for note, names in names_by_note.items()]
    return [*spectrum.notes, *grouped]


@plotting.drawn
def _spectra(metrics: list[tuple[str, MetricSpectrum]], unit: str) -> plotting.Figure:
    figure, panels = plotting.panels(len(metrics), 3, 2.3 if len(metrics) > 1 else 3.6)
    for axes, (name, metric) in zip(panels, metrics, strict=True):
        frequency, failed = metric.frequency, ~metric.passed
        simulated_db, observed_db = 10 * np.log10([metric.simulated_psd, metric.observed_psd])
        band_db = simulated_db + 10 * np.log10(metric.ratio_limits)[:, None]
        axes.fill_between(frequency, *band_db, color=plotting.SKY, alpha=0.3, label="passes")
        axes.plot(frequency, simulated_db, color=plotting.BLUE, label="simulated")
        axes.plot(frequency, observed_db, color="black", linewidth=1, label="observed")
        axes.plot(frequency[failed], observed_db[failed], ".", color=plotting.RED, label="rejected")
        for line in metric.lines:
            axes.axvline(line.frequency, color=plotting.GREY, linestyle=":")
        score = "cannot tell" if metric.doubt else f"credibility {metric.credibility:.2f}"
        axes.set_title(f"{plotting.label(name, '', 20)}: {score}")
    figure.supxlabel(f"frequency ({unit})", fontsize="medium")
    figure.supylabel("power spectral density (dB)", fontsize="medium")
    plotting.legend_above(figure)
    return figure
