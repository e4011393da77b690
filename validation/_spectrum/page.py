"""The report on the spectra."""

import numpy as np

from validation._report import plotting
from validation._report.page import Bullets, Page, Picture, Section, Table, Toned
from validation._spectrum.result import MetricSpectrum, Spectrum

_MOST_PANELS, _MOST_NAMED = 12, 6


def spectrum_page(spectrum: Spectrum, pictures: bool, time_unit: str = "") -> Page:
    unit = "Hz" if time_unit == "s" else f"cycles per {time_unit or 'unit of time'}"
    metrics = dict(sorted(spectrum.metrics.items(), key=lambda item: _concern(item[1])))
    sections = [Section("Scores", [_scores(spectrum)])]
    if any(metric.lines for metric in metrics.values()):
        sections.append(Section("Lines", [_lines(metrics, unit)]))
    if pictures:
        caption = (
            f"At most {_MOST_PANELS} metrics, the most doubtful first. The observation passes"
            " where it lies in the band. Dotted verticals are lines."
        )
        picture = Picture("spectra", _spectra(list(metrics.items())[:_MOST_PANELS], unit), caption)
        sections.insert(0, Section("Spectra", [picture]))
    sections.append(Section("Assumptions and notes", [Bullets(_notes(spectrum))]))
    return Page("Spectral credibility", *_conclusion(metrics, unit), sections)


def _unmatched(metric: MetricSpectrum) -> list[tuple[float, str]]:
    """The lines that one side lacks and that the F test mostly rejects."""
    return [
        (line.frequency, line.found_in)
        for line in metric.lines
        if line.found_in in ("observation", "simulation") and 2 * line.loss > line.weight
    ]


def _concern(metric: MetricSpectrum) -> tuple[bool, float]:
    return not _unmatched(metric), min(metric.credibility, metric.direct)


def _conclusion(metrics: dict[str, MetricSpectrum], unit: str) -> tuple[Toned, list[str]]:
    lowest = min(metrics, key=lambda name: metrics[name].credibility)
    least_direct = min(metrics, key=lambda name: metrics[name].direct)
    scores = (
        f"The lowest credibility is {metrics[lowest].credibility:.2f}, in {lowest}, and the lowest"
        f" direct score {metrics[least_direct].direct:.2f}, in {least_direct}"
    )
    unmatched = [
        f"{name}: a line at {frequency:.3g} {unit} is found only in the {side}."
        for name, metric in metrics.items()
        for frequency, side in _unmatched(metric)
    ]
    caveat = "These are scores, not a verdict: read them beside the runs' own."
    if not unmatched:
        return Toned(scores, "plain"), [caveat]
    headline = Toned(f"Lines on one side only: {len(unmatched)}", "warn")
    return headline, [*unmatched[:_MOST_NAMED], f"{scores}.", caveat]


def _scores(spectrum: Spectrum) -> Table:
    rows = [
        [
            name,
            metric.credibility,
            "{:.2f} to {:.2f}".format(*metric.credibility_of_runs),
            metric.direct,
            "{:.2f} to {:.2f}".format(*metric.direct_of_runs),
            "{:+.1f} ({:+.1f} to {:+.1f})".format(
                metric.power_ratio_db, *metric.power_ratio_interval_db
            ),
            metric.dof[0],
            metric.weighting.replace("_", " "),
        ]
        for name, metric in spectrum.metrics.items()
    ]
    header = ["metric", "credibility", "runs'", "direct", "runs'", "power ratio (dB)", "dof"]
    percent = f"{100 * (1 - spectrum.alpha):g} %"
    caption = (
        f"Beside each score is the central {percent} of the runs' scores against one another; few"
        f" runs understate that range. The ratio is observed over simulated, with its {percent}"
        " interval."
    )
    return Table([*header, "weights"], rows, caption)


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
    return [*spectrum.assumptions, *grouped, *spectrum.notes]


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
        axes.set_title(f"{plotting.label(name, '', 20)}: credibility {metric.credibility:.2f}")
    figure.supxlabel(f"frequency ({unit})", fontsize="medium")
    figure.supylabel("power spectral density (dB)", fontsize="medium")
    plotting.legend_above(figure)
    return figure
