"""Everything that defines a simulation. The config keys are these fields' dotted names."""

import math
from dataclasses import MISSING, dataclass
from typing import Any, Literal

from radar_sim._table_1 import Metric, metrics_for
from radar_sim.models import Dish, Gravity, MeasurementModel, MotionModel, PhasedArray, WithDoppler
from radar_sim.parameters import Parameters, parameter
from radar_sim.tracking._ekf import EKF
from radar_sim.tracking._protocol import Tracker


@dataclass(frozen=True, kw_only=True)
class Site(Parameters):
    """Where the radar stands on the WGS-84 ellipsoid. The default is in Westford, Massachusetts."""

    lat_deg: float = parameter(42.62, "Geodetic latitude", at_least=-90, at_most=90)
    lon_deg: float = parameter(-71.49, "Longitude, east positive", at_least=-180, at_most=360)
    height_m: float = parameter(120.0, "Height above the ellipsoid", at_least=-1e3, at_most=1e5)


@dataclass(frozen=True, kw_only=True)
class Orbit(Parameters):
    """The satellite, and which of its passes to track. The default is CBERS 2, 780 km up."""

    line1: str = parameter(
        "1 28057U 03049A   06177.78615833  .00000060  00000-0  35940-4 0  1836",
        "First line of the element set",
    )
    line2: str = parameter(
        "2 28057  98.4283 247.6961 0000884  88.1964 271.9322 14.35478080140550",
        "Second line of the element set",
    )
    model: Literal["j2", "sgp4"] = parameter(
        "j2", "`j2`: two-body + J2 gravity from the state at epoch. `sgp4`: follow SGP4"
    )
    duration_s: float = parameter(
        450.0,
        "Track this much of the first pass that lasts so long, or else the longest pass",
        above=0,
    )
    search_from_s: float = parameter(
        0.0, "Start of the two-day search for a pass, after the epoch", at_least=0, at_most=3e6
    )
    ut1_minus_utc_s: float | None = parameter(
        None,
        "UT1 − UTC; null looks it up, except that `j2` takes 0",
        at_least=-1,
        at_most=1,
    )


@dataclass(frozen=True, kw_only=True)
class Target(Parameters):
    """The radar cross-section. By default it is log-normal, and independent between samples."""

    rcs_mean_m2: float = parameter(1.0, "Mean of the RCS itself", at_least=1e-12, at_most=1e12)
    rcs_std_m2: float = parameter(
        0.3, "Its standard deviation, if log-normal", at_least=0, at_most=1e12
    )
    rcs_offset_db: float = parameter(0.0, "Gain on every RCS sample", at_least=-100, at_most=100)
    fluctuation: Literal[
        "lognormal", "swerling0", "swerling1", "swerling2", "swerling3", "swerling4"
    ] = parameter("lognormal", "Its distribution: `lognormal`, or `swerling0` to `swerling4`")
    rcs_tau_s: float = parameter(0.0, "Its correlation time; 0 is independent", at_least=0)
    tumble_db: float = parameter(0.0, "Amplitude of a periodic swing in it", at_least=0, at_most=40)
    tumble_period_s: float = parameter(10.0, "That swing's period", at_least=1e-6)

    @property
    def mean_dbsm(self) -> float:
        """The mean RCS with its offset, in dBsm."""
        return 10 * math.log10(self.rcs_mean_m2) + self.rcs_offset_db


@dataclass(frozen=True, kw_only=True)
class Accuracy(Parameters):
    """One channel's thermal noise, σ² = A² / (2 SNR) + B² (Eq. 17), in the channel's unit."""

    resolution: float = parameter(MISSING, "A of Eq. 17", at_least=0, at_most=1e9)
    floor: float = parameter(MISSING, "B of Eq. 17", above=0, at_most=1e9)


@dataclass(frozen=True, kw_only=True)
class Radar(Parameters):
    """One face of a phased array, or a dish. A dish's `u` and `v` are its angles, in radians."""

    kind: Literal["array", "dish"] = parameter(
        "array", "`array`: range, u and v. `dish`: range, azimuth and elevation"
    )
    doppler: bool = parameter(False, "Whether range rate is measured too")
    reference_range_m: float = parameter(
        1e7, "R0 of Eq. 16: where 1 m² gives 0 dB", at_least=1, at_most=1e12
    )
    range: Accuracy = Accuracy(resolution=150.0, floor=10.0)
    u: Accuracy = Accuracy(resolution=0.01, floor=1e-4)
    v: Accuracy = Accuracy(resolution=0.01, floor=1e-4)
    range_rate: Accuracy = Accuracy(resolution=15.0, floor=1.0)
    noise_scale: float = parameter(
        1.0, "Factor on every random error, and on the reported sigmas", at_least=1e-6, at_most=1e6
    )
    snr_threshold_db: float | None = parameter(None, "Weaker echoes are missed; null misses none")
    update_interval_s: float = parameter(1.0, "Time between samples", at_least=1e-6)
    boresight_az_deg: float | None = parameter(
        90.0, "Boresight azimuth from north; null faces the pass", at_least=-360, at_most=360
    )
    boresight_el_deg: float | None = parameter(
        40.0, "Boresight elevation; null faces the pass", at_least=-90, at_most=90
    )
    field_of_view_deg: float = parameter(60.0, "Largest angle off boresight", above=0, below=90)
    min_elevation_deg: float = parameter(5.0, "Lowest usable elevation", at_least=0, below=90)
    false_alarm_probability: float | None = parameter(
        None, "If set, an echo is detected with the chance that its SNR gives", above=0, below=1
    )
    pulses: int = parameter(
        1, "Pulses that a sample sums, each at the SNR", at_least=1, at_most=1e4
    )
    scan_loss_exponent: float = parameter(
        0.0,
        "An array's SNR falls as this power of the cosine off boresight",
        at_least=0,
        at_most=20,
    )
    range_step_m: float = parameter(0.0, "Ranges are rounded to this; 0 is not at all", at_least=0)

    @property
    def can_miss(self) -> bool:
        return self.snr_threshold_db is not None or self.false_alarm_probability is not None


def _size(meaning: str, default: float = 0.0, at_most: float = 1e9) -> Any:
    return parameter(default, meaning, at_least=0, at_most=at_most)


@dataclass(frozen=True, kw_only=True)
class ChannelErrors(Parameters):
    """One channel's errors, in its own unit, that the tracker is not told of. All start off."""

    sigma: float = _size("Standard deviation of the Gauss–Markov noise")
    tau_s: float = parameter(130.0, "Its correlation time", above=0)
    mean: float = parameter(0.0, "Fixed bias", at_least=-1e9, at_most=1e9)
    sway_amplitude: float = _size("Amplitude of a periodic platform motion, of random phase")
    sway_period_s: float = parameter(8.0, "Its period", at_least=1e-6)
    bias_sigma: float = _size("Spread of a bias that is drawn for each pass")
    drift_sigma: float = _size("Spread of a slope, per second, that is drawn for each pass")
    thermal_gain: float = _size("The real thermal sigma over the reported one", default=1.0)
    range_exponent: float = parameter(
        0.0, "`sigma` grows as range to this power", at_least=-8, at_most=8
    )
    thermal_exponent: float = parameter(0.0, "The same for `thermal_gain`", at_least=-8, at_most=8)
    level_spread: float = _size("Spread of the log of a pass's noise level", at_most=3)
    tau_spread: float = _size("Spread of the log of a pass's correlation time", at_most=3)
    burst_odds: float = _size("Odds of each further tripling of the noise, in a burst", at_most=1)
    burst_s: float = parameter(1.0, "Mean time between draws of the burst level", above=0)
    start_odds: float = _size("`burst_odds` for the first sample: acquisition", at_most=10)
    secant_exponent: float = parameter(
        0.0, "`sigma` grows as 1/cos(elevation) to this power, as in azimuth", at_least=0, at_most=2
    )
    smoothing: float = _size(
        "A servo's lag on the Gauss–Markov noise, as a share of `tau_s`", at_most=1
    )
    sigma_spread: float = _size("Spread of the log of a pass's `sigma` alone", at_most=3)
    time_step_s: float = _size(
        "Times are rounded to this, so the channel's own rate adds a sawtooth", at_most=10
    )
    time_step_period_s: float | None = parameter(
        None, "That sawtooth's period; null draws one for each pass", at_least=1e-6
    )


@dataclass(frozen=True, kw_only=True)
class Environment(Parameters):
    """Errors beyond the thermal noise that the radar reports."""

    range: ChannelErrors = ChannelErrors()
    u: ChannelErrors = ChannelErrors()
    v: ChannelErrors = ChannelErrors()
    range_rate: ChannelErrors = ChannelErrors()
    troposphere: bool = parameter(False, "Add a standard atmosphere's delay and bending")
    clock_offset_s: float = parameter(
        0.0, "How far the radar's clock is ahead", at_least=-5, at_most=5
    )
    nominal_range_m: float = parameter(2e6, "Where the range exponents have no effect", at_least=1)
    fitted_passes: int | None = parameter(
        None, "If the spreads are estimates from this many passes, draws allow for it", at_least=2
    )


@dataclass(frozen=True, kw_only=True)
class Scenario(Parameters):
    """A satellite, a radar and a tracker. `Scenario()` is TR-1134's matched case."""

    site: Site = Site()
    orbit: Orbit = Orbit()
    target: Target = Target()
    radar: Radar = Radar()
    environment: Environment = Environment()
    tracker: Tracker = EKF()
    measurement: MeasurementModel | None = None
    """A sensor of your own, in place of the one that `radar.kind` names."""
    motion: MotionModel = Gravity()
    """What the tracker is told of the target's motion."""

    @property
    def sensor(self) -> MeasurementModel:
        """The measurement model in use."""
        base = self.measurement or (Dish() if self.radar.kind == "dish" else PhasedArray())
        return WithDoppler(base) if self.radar.doppler else base

    @property
    def metrics(self) -> dict[str, Metric]:
        """Each metric's `long_name` and `units`, for this sensor."""
        return metrics_for(self.sensor)
