"""The target's echo and the radar's gain, from recorded SNR and RCS.

The gain comes first, then a tumble, then the distribution of what is left together with the law
of detection that has thinned it, and last its correlation time.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special
from scipy.optimize import minimize

from radar_sim._compile.algebra import Array
from radar_sim._recording import Recording
from radar_sim._scenario import Radar, Scenario, Target
from radar_sim._sensor import echo, fluctuation
from radar_sim.fitting._estimation import SUPPORT, Z_95, Fitted
from radar_sim.fitting._lines import Wave, line_of
from radar_sim.fitting._screening import MIN_SAMPLES

Estimates = dict[str, dict[str, Fitted]]
_STEADY_DB, _WIDEST_SWING_DB = 0.02, 40
_STRETCHES = 20  # whose scatter gives a slope's error, whatever the correlation within each
_QUANTILES = (np.arange(200) + 0.5) / 200


def range_step_m(recordings: Sequence[Recording]) -> float:
    """The step to which the ranges are rounded, or 0 if that is too fine to matter."""
    by_pass = [recording.z[np.isfinite(recording.z[:, 0]), 0] for recording in recordings]
    changes = np.abs(
        np.concatenate([np.diff(own, order) for own in by_pass for order in (1, 2, 3)])
    )
    steps = changes[changes > 1e-3]
    if len(steps) < MIN_SAMPLES:
        return 0.0
    step = steps.min()
    for longest in 30, 1e3, 1e5:  # longer changes fix the step more finely
        near = steps[steps < longest * step]
        step = near.sum() / np.rint(near / step).sum()
    noise_m = np.median(np.abs(np.concatenate([np.diff(own, 4) for own in by_pass]))) / 6
    is_rounded = np.quantile(np.abs(steps / step - np.rint(steps / step)), 0.9) < 0.05
    return float(f"{step:.7g}") if is_rounded and step > noise_m / 10 else 0.0


def echo_of(recordings: Sequence[Recording], scenario: Scenario) -> tuple[Scenario, Estimates]:
    heard = [r for r in recordings if r.snr_db is not None or r.rcs_dbsm is not None]
    if not heard:
        return scenario, {}
    radar, of_radar = _gain(heard, scenario.radar)
    unit_snr_db = [echo.unit_snr_db(radar, recording.truth) for recording in heard]
    rcs_dbsm = [
        np.asarray(r.snr_db) - unit if r.rcs_dbsm is None else r.rcs_dbsm
        for r, unit in zip(heard, unit_snr_db, strict=True)
    ]
    if np.isfinite(np.concatenate(rcs_dbsm)).sum() < MIN_SAMPLES:
        return scenario, {}
    times = [recording.truth.time for recording in heard]
    waves = [Wave(time, own, np.ones(len(time))) for time, own in zip(times, rcs_dbsm, strict=True)]
    swings, of_target = [np.zeros(len(time)) for time in times], {}
    if (line := line_of(waves)) and line.amplitude.value < _WIDEST_SWING_DB:
        swings = list(map(line.along, waves))
        of_target = {"tumble_db": line.amplitude, "tumble_period_s": line.period_s}
    tumble = Target().updated({name: found.value for name, found in of_target.items()})
    swing_db = np.concatenate(swings) - fluctuation.mean_swing_db(tumble)
    missed = np.concatenate([np.isnan(recording.z).all(axis=1) for recording in heard])
    has_snr = all(recording.snr_db is not None for recording in heard)
    echoes = _Echoes(
        np.concatenate(rcs_dbsm) - swing_db,
        np.concatenate(unit_snr_db) + swing_db,
        missed & has_snr,
    )
    target, radar, found = echoes.fitted(tumble, radar)
    tau = _memory(times, np.split(echoes.rcs_dbsm, np.cumsum(list(map(len, times)))[:-1]))
    if tau and target.fluctuation != "swerling0":
        of_target["rcs_tau_s"], target = tau, replace(target, rcs_tau_s=tau.value)
        widening = np.sqrt(1 / np.tanh(np.median(np.diff(times[0])) / tau.value / 2))
        found = {
            name: Fitted(v, v * (low / v) ** widening, v * (high / v) ** widening)
            if v > 0
            else Fitted(v, low, high)
            for name, (v, low, high) in found.items()
        }
    for name, fitted in found.items():
        (of_target if name.startswith("rcs") else of_radar)[name] = fitted
    estimates = {part: own for part, own in {"target": of_target, "radar": of_radar}.items() if own}
    return replace(scenario, target=target, radar=radar), estimates


def _gain(recordings: Sequence[Recording], radar: Radar) -> tuple[Radar, dict[str, Fitted]]:
    """The scan loss; and the sensitivity, if there is an RCS to tell it from the target's size."""
    with_snr = [recording for recording in recordings if recording.snr_db is not None]
    has_rcs = all(recording.rcs_dbsm is not None for recording in with_snr)
    if not with_snr:
        return radar, {}
    gains_db = [
        np.asarray(r.snr_db) - echo.snr_at_range_db(radar, r.truth.z[:, 0]) for r in with_snr
    ]
    if has_rcs:
        gains_db = [gain - r.rcs_dbsm for gain, r in zip(gains_db, with_snr, strict=True)]
    cosines_db = [10 * np.log10(np.abs(r.truth.state[:, 2]) / r.truth.z[:, 0]) for r in with_snr]
    gain_db, design = (
        np.concatenate(gains_db),
        np.column_stack([np.ones(sum(map(len, gains_db))), np.concatenate(cosines_db)]),
    )
    gain_db, design = gain_db[np.isfinite(gain_db)], design[np.isfinite(gain_db)]
    if len(gain_db) < MIN_SAMPLES:
        return radar, {}
    found, (values, reach) = {}, _regression(design, gain_db)
    is_thinned = not has_rcs and any(
        np.isnan(recording.z).all(axis=1).any() for recording in with_snr
    )
    if (
        with_snr[0].truth.measurement.has_face
        and not is_thinned
        and max(0.01, 1.5 * reach[1]) < values[1] < 20
    ):
        found["scan_loss_exponent"] = Fitted(
            *(values[1] + reach[1] * np.array([0, -1, 1])).tolist()
        )
    else:
        values, reach = _regression(design[:, :1], gain_db)
    if has_rcs:
        range_m = radar.reference_range_m * 10 ** (
            (values[0] + reach[0] * np.array([0, -1, 1])) / 40
        )
        found["reference_range_m"] = Fitted(*range_m.tolist())
    return radar.updated(
        {"scan_loss_exponent": 0.0} | {name: f.value for name, f in found.items()}
    ), found


def _regression(design: Array, response: Array) -> tuple[Array, Array]:
    """Coefficients, and the half-widths of their 95 % intervals."""
    inverse = np.linalg.pinv(design)
    values = inverse @ response
    pulls = [
        part.sum(axis=1)
        for part in np.array_split(inverse * (response - design @ values), _STRETCHES, axis=1)
    ]
    return values, special.stdtrit(_STRETCHES - 2, 0.975) * np.sqrt(
        np.sum(np.square(pulls), axis=0) * _STRETCHES / (_STRETCHES - 2)
    )


class _Echoes(NamedTuple):
    """All passes' samples, less any tumble."""

    rcs_dbsm: Array
    unit_snr_db: Array
    missed: Array

    def fitted(self, tumble: Target, radar: Radar) -> tuple[Target, Radar, dict[str, Fitted]]:
        """The likeliest family, and law of detection."""
        seen_dbsm = self.rcs_dbsm[np.isfinite(self.rcs_dbsm)]
        mean_m2, radar = (
            float(np.mean(10 ** (seen_dbsm / 10))),
            replace(radar, snr_threshold_db=None, false_alarm_probability=None),
        )
        if seen_dbsm.std() < _STEADY_DB:
            steady = replace(tumble, fluctuation="swerling0", rcs_mean_m2=mean_m2)
            return steady, radar, {"rcs_mean_m2": Fitted(mean_m2, mean_m2, mean_m2)}
        laws: list[tuple[Radar, dict[str, float]]] = [(radar, {})]
        if self.missed.any():
            weakest_db = float(np.nanmin(self.rcs_dbsm + self.unit_snr_db)) - 1e-6
            laws += [
                (replace(radar, snr_threshold_db=weakest_db), {}),
                (radar, {"false_alarm_probability": 1e-4}),
            ]
        cases = [
            "lognormal",
            "swerling1",
            "swerling3",
            *(["swerling2", "swerling4"] if radar.pulses > 1 else []),
        ]
        trials = []
        for case in cases:
            sizes = {"rcs_mean_m2": mean_m2} | (
                {"rcs_std_m2": mean_m2 / 2} if case == "lognormal" else {}
            )
            trials += [
                self._best(tumble.updated({"fluctuation": case}), law, sizes | own)
                for law, own in laws
            ]
        return max(trials, key=lambda trial: trial[0])[1:]

    def _best(self, target: Target, radar: Radar, start: dict[str, float]) -> tuple[Any, ...]:
        def models(logs: Array) -> tuple[Target, Radar]:
            values = dict(zip(start, np.exp(logs).tolist(), strict=True))
            of_target = {name: value for name, value in values.items() if name.startswith("rcs")}
            return target.updated(of_target), radar.updated(
                {n: v for n, v in values.items() if n not in of_target}
            )

        def cost(logs: Array) -> float:
            return -self._log_likelihood(*models(logs))

        bounds = [(-27, 27) if name.startswith("rcs") else (-60, -0.7) for name in start]
        best = minimize(
            cost,
            np.clip(np.log(list(start.values())), -27, 27),
            method="Nelder-Mead",
            bounds=bounds,
        )
        inside = np.clip(best.x, *(np.transpose(bounds) + np.array([[0.1], [-0.1]])))
        reach = Z_95 * np.sqrt(np.abs(np.diag(np.linalg.pinv(_hessian(cost, inside)))))
        found = {
            name: Fitted(*np.exp(at + min(r, 30) * np.array([0, -1, 1])).tolist())
            for name, at, r in zip(start, best.x, reach, strict=True)
        }
        if (threshold_db := radar.snr_threshold_db) is not None:
            weakest = np.sort(self.rcs_dbsm + self.unit_snr_db)[:4]
            found["snr_threshold_db"] = Fitted(
                threshold_db, float(2 * weakest[0] - weakest[3]), threshold_db
            )
        return -best.fun - len(found), *models(best.x), found

    def _log_likelihood(self, target: Target, radar: Radar) -> float:
        seen = np.isfinite(self.rcs_dbsm)
        rcs_dbsm = self.rcs_dbsm[seen]
        if target.fluctuation == "lognormal":
            centre_dbsm, spread_db = echo.rcs_distribution_dbsm(target)
            total = -np.sum(
                ((rcs_dbsm - centre_dbsm) / spread_db) ** 2 / 2
                + np.log(spread_db * np.sqrt(2 * np.pi))
            )
        else:
            shape = fluctuation.gamma_shape(target, radar)
            logs = np.log(shape) + (rcs_dbsm - target.mean_dbsm) / echo.DB_PER_E_FOLD
            total = np.sum(
                shape * logs - np.exp(logs) - special.gammaln(shape) - np.log(echo.DB_PER_E_FOLD)
            )
        if not radar.can_miss:  # the misses then have nothing to do with the echo
            share = self.missed.mean()
            return float(
                total
                + special.xlogy(self.missed.sum(), share)
                + special.xlog1py(seen.sum(), -share)
            )
        possible_db = self.unit_snr_db[self.missed, None] + fluctuation.quantiles_dbsm(
            target, radar, special.ndtri(_QUANTILES)
        )
        total += np.log(
            1e-4 + 1 - fluctuation.chance_of_detection(radar, possible_db).mean(axis=1)
        ).sum()
        return float(
            total
            + np.log(
                1e-300 + fluctuation.chance_of_detection(radar, rcs_dbsm + self.unit_snr_db[seen])
            ).sum()
        )


def _hessian(cost: Callable[[Array], float], at: Array) -> Array:
    steps = 0.03 * np.eye(len(at))
    rises = [
        [cost(at + a + b) - cost(at + a - b) - cost(at - a + b) + cost(at - a - b) for a in steps]
        for b in steps
    ]
    return np.array(rises) / (2 * 0.03) ** 2


def _memory(times: Sequence[Array], rcs_dbsm: Sequence[Array]) -> Fitted | None:
    """The correlation time of the RCS's normal scores, if they have one."""
    from scipy.stats import rankdata

    seen = [np.isfinite(own) for own in rcs_dbsm]
    steps_s = np.concatenate(
        [np.diff(t[own], prepend=-np.inf) for t, own in zip(times, seen, strict=True)]
    )[1:]
    ranks = rankdata(np.concatenate(rcs_dbsm)[np.concatenate(seen)])
    scores = special.ndtri(ranks / (len(ranks) + 1))
    tried = np.median(steps_s) * np.geomspace(0.02, 1e3, 1000)

    def merit(tau_s: float) -> float:
        kept = np.exp(-steps_s / tau_s)
        return (
            -float(
                np.sum(np.log(1 - kept**2) + (scores[1:] - kept * scores[:-1]) ** 2 / (1 - kept**2))
            )
            / 2
        )

    merits = np.array(list(map(merit, tried)))
    # The scores' own mean and spread are estimates too, which doubles the variance.
    plausible = tried[merits > merits.max() - Z_95**2]
    return (
        Fitted(*map(float, (tried[merits.argmax()], *plausible[[0, -1]])))
        if merits.max() - merits[0] > SUPPORT
        else None
    )
