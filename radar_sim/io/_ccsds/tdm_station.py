"""What a Tracking Data Message leaves its reader to apply: the station's clock, and the media."""

import numpy as np

from radar_sim._errors import ScenarioError
from radar_sim._physics.troposphere import slant_factor
from radar_sim.io._ccsds.message import Segment
from radar_sim.io._ccsds.tdm_link import Link, participants
from radar_sim.io._ccsds.tdm_segment import KeywordRecords
from radar_sim.io._satellites import name_key

CORRECTING = ("CLOCK_BIAS", "CLOCK_DRIFT", "TROPO_DRY", "TROPO_WET", "STEC")
_REFERENCE_CLOCKS = ("UTC", "TAI", "GPS")
_IONOSPHERE_M_HZ2 = 40.308e16  # for each TEC unit
_ONE_SECOND = np.timedelta64(1, "s")


class Station:
    """The clock and media records that concern one link."""

    def __init__(
        self,
        segments: list[tuple[Segment, dict[str, KeywordRecords]]],
        link: Link,
        others: set[str],
    ) -> None:
        """`others` has the keys of the message's other stations and targets."""
        self._found: dict[str, list[tuple[np.ndarray, np.ndarray]]] = {}
        self._frequencies_hz = [
            np.median(records.values)
            for segment, series in segments
            for key, records in series.items()
            if key.removeprefix("TRANSMIT_FREQ").strip("_12345") == ""
            and link.ends[0] in map(name_key, participants(segment))
        ]
        for segment, series in segments:
            for key in CORRECTING:
                if key in series and series[key].values.any():
                    self._take(key, series[key], segment, link, others)

    @property
    def notes(self) -> list[str]:
        return [f"The TDM's {key} was applied." for key in self._found]

    def clock_error_s(self, tags: np.ndarray) -> np.ndarray:
        """What to add to the tags: the latest bias, and the drift since then."""
        bias_s, drift = self._series("CLOCK_BIAS", tags[0]), self._series("CLOCK_DRIFT", tags[0])
        time_s = (tags - tags[0]) / _ONE_SECOND
        if "CLOCK_BIAS" not in self._found:
            bias_s = drift[0][:1], np.zeros(1)
        latest = _latest(bias_s[0], time_s)
        return bias_s[1][latest] + _integral(*drift, time_s) - _integral(*drift, bias_s[0])[latest]

    def media_delay_m(self, tags: np.ndarray, elevation_deg: np.ndarray) -> np.ndarray:
        """On the one-way range."""
        time_s = (tags - tags[0]) / _ONE_SECOND
        dry_m, wet_m, electrons = (
            np.interp(time_s, *self._series(key, tags[0])) for key in CORRECTING[2:]
        )
        delay_m = (dry_m + wet_m) * slant_factor(elevation_deg)
        if "STEC" in self._found:
            delay_m += _IONOSPHERE_M_HZ2 * electrons / self._frequencies_hz[0] ** 2
        return delay_m

    def _take(
        self, key: str, series: KeywordRecords, segment: Segment, link: Link, others: set[str]
    ) -> None:
        names, (station, target) = [name_key(name) for name in participants(segment)], link.ends
        is_ours = [name == station or (name not in others and station in name) for name in names]
        if not any(is_ours) and (others & {*names}):
            return
        sign, cannot = 1, f"{series.places[0]}: {key} cannot be applied"
        if not any(is_ours):
            raise ScenarioError(f"{cannot}: its participants do not include {link.station!r}")
        if key.startswith("CLOCK"):
            if len(names) != 2 or names[is_ours[0]] not in _REFERENCE_CLOCKS:
                raise ScenarioError(f"{cannot}: its participants must be the station and UTC")
            sign = 1 if is_ours[0] else -1  # the second clock less the first
        if key == "STEC":
            if len(names) > 1 and target not in names:
                return
            if not self._frequencies_hz or self._frequencies_hz[0] < 1e6:
                raise ScenarioError(f"{cannot} without the radar's TRANSMIT_FREQ_n; add it")
        self._found.setdefault(key, []).append((series.tags, sign * series.values))

    def _series(self, key: str, origin: np.datetime64) -> tuple[np.ndarray, np.ndarray]:
        """Seconds after `origin`, and values. One that the message lacks is zero."""
        if key not in self._found:
            return np.zeros(1), np.zeros(1)
        tags, values = map(np.concatenate, zip(*self._found[key], strict=True))
        order = np.argsort(tags)
        return (tags[order] - origin) / _ONE_SECOND, values[order]


def _latest(nodes_s: np.ndarray, time_s: np.ndarray) -> np.ndarray:
    return (np.searchsorted(nodes_s, time_s, "right") - 1).clip(min=0)


def _integral(nodes_s: np.ndarray, rates: np.ndarray, time_s: np.ndarray) -> np.ndarray:
    """Of a rate that holds from each node to the next."""
    latest = _latest(nodes_s, time_s)
    so_far = np.concatenate([[0], np.cumsum(rates[:-1] * np.diff(nodes_s))])
    return so_far[latest] + rates[latest] * (time_s - nodes_s[latest])
