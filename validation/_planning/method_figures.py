"""TR-1134's Figures 1 to 5, which show its method on a Gauss–Markov process."""

import numpy as np

from validation._planning import page
from validation._planning.formulas import threshold_for
from validation._scoring.bounds import outside_probability
from validation._scoring.correlation_time import averaged_psd
from validation.report import Picture, plotting
from validation.report.plotting import BLUE, GREY, LIGHT_GREY, RED, Figure

_TIME_S = np.arange(1024.0)
_SIGMA, _TAU_S = 250.0, 100.0
_OBSERVATIONS = 1000


def method_figures(seed: int = 0) -> list[Picture]:
    """Redraw TR-1134's Figures 1 to 5.

    Args:
        seed: Of the random process that they show.

    Returns:
        The five figures.

    Example:
        >>> import validation
        >>> validation.method_figures()[1].caption
        'Ten runs, their bounds and an observation'
    """
    drawn = {
        "A Gauss–Markov process and its spectrum": process_and_spectrum(seed),
        "Ten runs, their bounds and an observation": runs_and_bounds(seed),
        "The rejection index against the correlation time": rejection_indices(seed),
        "The threshold against the number of independent samples": page.threshold_curves(
            0.01, page.ENSEMBLE_SIZES
        ),
        "The model maker's risk against the number of runs": page.risk_curves(
            20, page.INDEPENDENT_COUNTS
        ),
    }
    return [Picture(f"method_{i}", png, text) for i, (text, png) in enumerate(drawn.items(), 1)]


def _draw(random: np.random.Generator, count: int, tau_s: float, time_s: np.ndarray) -> np.ndarray:
    """(count, time), at one sample a second."""
    from scipy.signal import lfilter

    kept, shocks = np.exp(-1 / tau_s), random.standard_normal((len(time_s), count)).T
    shocks[:, 1:] *= np.sqrt(1 - kept**2)
    return _SIGMA * lfilter([1], [1, -kept], shocks)


@plotting.drawn
def process_and_spectrum(seed: int) -> Figure:
    time_s = np.arange(8192.0)
    series = _draw(np.random.default_rng(seed), 1, _TAU_S, time_s)
    frequency_hz, psd = averaged_psd(series, time_s)
    figure, (top, bottom) = plotting.panels(2, height_in=2.6)
    top.plot(time_s, series[0], color=GREY, lw=0.7)
    top.set(xlabel="time (s)", ylabel="ψ")
    theory = 2 * _SIGMA**2 * _TAU_S / (1 + (2 * np.pi * frequency_hz * _TAU_S) ** 2)
    bottom.plot(frequency_hz, psd, color=LIGHT_GREY, lw=0.7, label="periodogram (Eq. 6)")
    bottom.plot(frequency_hz, theory, color=BLUE, label="theory (Eq. 7, in hertz)")
    bottom.axvline(1 / (2 * np.pi * _TAU_S), color=RED, ls="--", label="roll-off, 1/(2πτ)")
    plotting.log_scale(bottom.xaxis)
    plotting.log_scale(bottom.yaxis)
    bottom.set(xlabel="frequency (Hz)", ylabel="PSD (ψ²/Hz)")
    plotting.legend_above(figure)
    return figure


@plotting.drawn
def runs_and_bounds(seed: int) -> Figure:
    observed, *runs = _draw(np.random.default_rng(seed), 11, _TAU_S, _TIME_S)
    bounds = np.min(runs, axis=0), np.max(runs, axis=0)
    figure, (axes,) = plotting.panels()
    axes.plot(_TIME_S, np.transpose(runs), color=LIGHT_GREY, lw=0.5)[0].set_label("runs")
    axes.plot(_TIME_S, np.transpose(bounds), color=RED, lw=0.9)[0].set_label("bounds")
    axes.plot(_TIME_S, observed, color=BLUE, label="observed")
    segments = np.arange(0, _TIME_S[-1], _TAU_S)
    axes.vlines(segments, *axes.get_ylim(), GREY, "--", lw=0.7, label="correlation segments")
    axes.set(xlabel="time (s)", ylabel="ψ")
    plotting.legend_above(figure)
    return figure


@plotting.drawn
def rejection_indices(seed: int) -> Figure:
    random, taus_s = np.random.default_rng(seed), [2**power for power in range(11)]
    figure, all_axes = plotting.panels(2, height_in=2.8)
    for axes, n_mc in zip(all_axes, (10, 50), strict=True):
        rho = np.array([_rejection_indices(random, n_mc, tau_s) for tau_s in taus_s])
        mean = rho.mean(axis=1)
        reach = mean - rho.min(axis=1), rho.max(axis=1) - mean
        label = f"ρ of {_OBSERVATIONS} valid observations: mean and range"
        axes.errorbar(taus_s, mean, reach, fmt="o", color=GREY, capsize=4, label=label)
        axes.axhline(100 * outside_probability(n_mc), color=BLUE, label="100 p (Eq. 2)")
        thresholds = [threshold_for(n_mc, len(_TIME_S) // tau_s, 0.01) for tau_s in taus_s]
        axes.plot(taus_s, thresholds, "s-", color=RED, ms=4, label="threshold, α = 0.01")
        plotting.log_scale(axes.xaxis)
        axes.set(xticks=taus_s, ylim=(-3, 103), title=f"{n_mc} runs", ylabel="samples outside (%)")
        axes.minorticks_off()
    all_axes[-1].set_xlabel("correlation time (s)")
    plotting.legend_above(figure)
    return figure


def _rejection_indices(random: np.random.Generator, n_mc: int, tau_s: float) -> np.ndarray:
    runs, observed = (_draw(random, count, tau_s, _TIME_S) for count in (n_mc, _OBSERVATIONS))
    return 100 * ((observed < runs.min(axis=0)) | (observed > runs.max(axis=0))).mean(axis=1)
