"""Sizes a radar's mismatch, and names its likeliest cause.

Errors flow downstream: RCS → SNR → detection and noise → measurement errors → track. Only what
nothing upstream could explain is laid at the tracker's door.
"""

import functools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from validation._estimate import Estimate
from validation._radar import leads
from validation._radar.channel import ChannelNoise, channel_of
from validation._radar.clock import clock_estimate, with_its_look_alike
from validation._radar.echo import Echo
from validation._radar.echo_leads import of_echo
from validation._radar.leads import CLEAR_SIGMAS, Lead
from validation._radar.shapes import Shapes, shapes_of
from validation._radar.signature import Signature, signature_of
from validation._radar.table import (
    CHANNEL_SIZES,
    CHANNELS,
    ERRORS,
    FRONT_END,
    LOCATING_ERRORS,
    SIGMAS,
    TRACK,
    TRACK_SIGMAS,
)
from validation._radar.words import Words
from validation._scoring.effects import Effect, log_levels
from validation._scoring.pool import Pool
from validation._scoring.records import Diagnosis, Finding
from validation._sizes.margins import FoundMismatch

_AGREEING_SIGMAS = 3.5
# A measurement error too slight to see cannot make the track's errors this many times larger.
_BEYOND_HIDDEN_ERRORS = {"NEES": 5.0, "pe": 3.0, "ve": 3.0}
_SHARE_OF_SYSTEMATIC_POWER = {"NEES": 1.0, "pe": 0.5, "ve": 0.5}  # of its logarithm
_STATE_SIZE = 6


@dataclass(frozen=True, eq=False)
class RadarDiagnosis:
    """With no front-end metrics there are no estimates and no leads."""

    pools: Mapping[str, Pool]
    units: Mapping[str, str]
    long_names: Mapping[str, str]
    time_unit: str
    alpha: float
    pass_geometry: Mapping[str, np.ndarray]
    has_truth: bool
    runs_saw_more: bool
    """Their tracks had detections that the observed one may have lacked."""

    @functools.cached_property
    def _usable(self) -> dict[str, Pool]:
        """Metrics that were given no times may differ in length, and then share none."""
        length = max((len(pool.time) for pool in self.pools.values()), default=0)
        return {name: pool for name, pool in self.pools.items() if len(pool.time) == length}

    @functools.cached_property
    def _time(self) -> np.ndarray:
        return next((pool.time for pool in self._usable.values()), np.empty(0))

    @functools.cached_property
    def _shapes(self) -> Shapes:
        return shapes_of(self.pass_geometry, self._time) if self.has_truth else {}

    @property
    def _channels(self) -> Sequence[ChannelNoise]:
        return self._signature.channels

    @functools.cached_property
    def _signature(self) -> Signature:
        names = [
            c.described(self.units.get(c.error), self.long_names.get(c.error)) for c in CHANNELS
        ]
        found = (channel_of(c, self._usable) for c in names if c.error in self._usable)
        return signature_of(list(filter(None, found)), self._shapes, self._time)

    @property
    def _sees_every_channel(self) -> bool:
        """Whether all that the tracker was given could be taken apart."""
        given = {*LOCATING_ERRORS, *self.pools.keys() & set(ERRORS)}
        return given == {channel.names.error for channel in self._channels}

    @functools.cached_property
    def _echo(self) -> Echo:
        return Echo(self._usable)

    @functools.cached_property
    def estimates(self) -> dict[str, Estimate]:
        """NaN for what these data cannot size."""
        with _quietly():
            found = self._echo.estimates(self.alpha)
            for channel in self._channels:
                found += channel.estimates(self.time_unit, self.alpha)
            if self._shapes and ERRORS[0] in self.pools:
                found.append(clock_estimate(self._signature, self._shapes, self._time, self.alpha))
        sized = {channel.names.name for channel in self._channels}
        unsized = [c for c in CHANNELS if c.error in self.pools and c.name not in sized]
        found += [Estimate(f"{c.name}_{size}", math.nan) for c in unsized for size in CHANNEL_SIZES]
        return {estimate.name: estimate for estimate in found}

    @property
    def shown_estimates(self) -> dict[str, Estimate]:
        """A pass's own orbit takes up its biases."""
        return {
            n: e for n, e in self.estimates.items() if self.has_truth or not n.endswith("_bias")
        }

    def leads(self, failing: Mapping[str, Finding], pool: Callable[[str], Pool]) -> list[Lead]:
        """The causes behind the failing metrics, likeliest first."""
        if not failing.keys() & {*FRONT_END, *TRACK}:
            return []
        with _quietly():
            found = list(self._front_end_leads())
            if not found and self._measurements_agree(failing):
                return list(self._tracker_leads(failing, pool))[:1]
        causes = {lead.diagnosis.cause for lead in found}
        return sorted(found, key=lambda lead: (bool(causes & {*lead.yields_to}), -lead.sigmas))

    def _front_end_leads(self) -> Iterator[Lead]:
        echo = list(of_echo(self._echo, self.estimates, self.alpha))
        yield from echo
        yield from self._signature.leads()
        yield from leads.of_detection(self._usable)
        for channel in self._channels:
            yield from leads.of_lines(channel, self.time_unit)
            if channel.names.error not in self._signature.in_doubt:
                for lead in leads.of_environment(channel, self.estimates):
                    yield with_its_look_alike(lead, self.estimates, self._shapes)
        yield from leads.of_wild_samples(self._channels, self.time_unit)
        yield from leads.of_shape(self._channels)
        yield from leads.of_noise_level(self._channels, self.estimates, self.alpha, bool(echo))

    def _measurements_agree(self, failing: Mapping[str, Finding]) -> bool:
        """Whether all the channels were looked at, and show nothing, not even faintly."""
        if not self._sees_every_channel or failing.keys() & set(FRONT_END):
            return False
        if self.runs_saw_more:
            return False
        sigmas = [s for channel in self._channels for s in leads.slow_effects(channel)]
        sigmas += [effect.sigmas for effect, _ in leads.shape_effects(self._channels)]
        return max(sigmas) < _AGREEING_SIGMAS

    def _tracker_leads(
        self, failing: Mapping[str, Finding], pool: Callable[[str], Pool]
    ) -> Iterator[Lead]:
        agree = "The measurements agree, but the track does not"
        for name in TRACK:
            if name in failing and failing[name].direction == "more_missing":
                evidence = f"{agree}. {failing[name].text} Look at how tracks start and end."
                yield Lead(math.inf, Diagnosis("tracker", evidence))
        for name, level in self._beyond(self._hidden_effects(), failing, pool).items():
            is_error = name in _BEYOND_HIDDEN_ERRORS
            evidence = (
                f"{agree}: observed {name} is {level.as_ratio()} times the simulated. Look at"
                f" the filter's {'force model, and at the truth' if is_error else 'tuning'}."
            )
            yield Lead(level.sigmas, Diagnosis("tracker", evidence))

    @staticmethod
    def _beyond(
        limits: Mapping[str, float], failing: Mapping[str, Finding], pool: Callable[[str], Pool]
    ) -> dict[str, Effect]:
        """The failing metrics whose logarithm has clearly moved by more than its limit."""
        levels = {
            name: Effect.of(log_levels(pool(name)), 1e-4)
            for name in limits
            if name in failing and not failing[name].direction.endswith("missing")
        }
        return {
            name: level
            for name, level in levels.items()
            if level.sigmas >= CLEAR_SIGMAS and abs(level.size) > limits[name]
        }

    def _hidden_effects(self) -> dict[str, float]:
        """Metric -> the most that measurements which seem to agree could move its logarithm."""
        hidden = {name: math.log(factor) for name, factor in _BEYOND_HIDDEN_ERRORS.items()}
        sigmas = [channel.names.sigma for channel in self._channels]
        if not set(sigmas) <= self._usable.keys():
            return hidden
        reported = max(Effect.of(log_levels(self._usable[n]), 1e-4).reach for n in sigmas)
        gaps = self._usable[SIGMAS[0]].missing.mean(axis=1)
        reported += 2 * Effect.of(gaps).reach
        ratios = [self.estimates[f"{c.names.name}_noise_ratio"] for c in self._channels]
        actual = float(np.mean([np.abs(np.log([r.low, r.high])).max() for r in ratios]))
        return {**dict.fromkeys(TRACK_SIGMAS, reported), "NIS": 2 * (reported + actual), **hidden}

    def mismatches(
        self,
        found: Sequence[Lead],
        failing: Mapping[str, Finding],
        estimates: Mapping[str, Estimate],
        pool: Callable[[str], Pool],
    ) -> list[FoundMismatch]:
        """What a set of margins must cover: the causes, and each failure that they leave."""
        words = Words(self.long_names)
        listed = [FoundMismatch(words.cause(lead.diagnosis.cause), lead.sized_by) for lead in found]
        with _quietly():
            explained = self._explained(found, failing, pool) if found else set()
        for name, finding in failing.items():
            if name in explained and not finding.direction.endswith("missing"):
                continue
            size = {"high": "bias", "low": "bias"}.get(finding.direction)
            size = "spread_ratio" if finding.direction.endswith("_spread") else size
            sized = f"{name}_{size}" in estimates and finding.throughout
            listed.append(
                FoundMismatch(f"the mismatch in {name}", (f"{name}_{size}",) if sized else ())
            )
        return listed

    def _explained(
        self, found: Sequence[Lead], failing: Mapping[str, Finding], pool: Callable[[str], Pool]
    ) -> set[str]:
        """The metrics that differ by no more than the measurements' estimates account for."""
        explained = {"RCS"} if self._echo.gain_scatters else {"RCS", "SNR"}
        explained |= {name for c in self._channels for name in (c.names.error, c.names.sigma)}
        explained |= {c.sigma for c in CHANNELS if c.error not in self.pools}
        if not self._sees_every_channel:
            return explained
        limits = self._hidden_effects()
        # At worst a track takes up all that is systematic in its measurements.
        causes = {lead.diagnosis.cause for lead in found}
        power = sum(
            channel.systematic_power(self.estimates)
            for channel in self._channels
            if channel.names.cause in causes
        )
        if self._signature.causes:  # a clock moves the whole track, by any amount
            return (
                explained
                | {*TRACK}
                - self._beyond(
                    {n: limits[n] for n in TRACK_SIGMAS if n in limits}, failing, pool
                ).keys()
            )
        noise = limits.get("NIS", math.inf)
        for name, share in _SHARE_OF_SYSTEMATIC_POWER.items():
            limits[name] += share * (noise + math.log1p(power / _STATE_SIZE))
        limits["NIS"] = noise + math.log1p(power / len(self._usable[ERRORS[0]].time))
        explained |= {*TRACK} - self._beyond(limits, failing, pool).keys()
        return explained


def _quietly() -> np.errstate:
    """What cannot be computed from odd data comes out as NaN, and is then no evidence."""
    return np.errstate(all="ignore")
