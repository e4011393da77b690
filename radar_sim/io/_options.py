"""What a user can say about a recording that its file leaves open."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from radar_sim._errors import ScenarioError
from radar_sim._scenario import Site
from radar_sim.parameters import Parameters, parameter


@dataclass(frozen=True, kw_only=True)
class Options(Parameters):
    """Which passes to take from a file, and what its times mean."""

    satellite: str | None = parameter(
        None, "The target's number, designator or name, if a file holds several"
    )
    sensor: str | None = parameter(None, "The same for the radar")
    since: str | None = parameter(
        None, "Take only passes that start at this date or time in UTC, or later"
    )
    until: str | None = parameter(None, "Take only passes that start before this one")
    pass_gap_s: float | None = parameter(
        None, "A longer gap ends a pass; null is a tenth of an orbit", above=0, at_most=1e9
    )
    time_tag: Literal["target", "transmit", "receive"] = parameter(
        "target",
        "Where the signal was at the times of a table or a B3 file: `target`, `transmit` or"
        " `receive`",
    )
    gaps: Literal["auto", "missed", "unobserved"] = "auto"
    """Whether a beat of the radar that has no row is a missed detection."""
    sites: Mapping[str, Site] = field(default_factory=dict)
    """Sensor -> where it stands. If there are none, the scenario's site is every sensor's."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._limit("since"), self._limit("until")

    def _limit(self, key: str) -> np.datetime64 | None:
        text = getattr(self, key)
        try:
            return None if text is None else np.datetime64(text.removesuffix("Z"), "us")
        except ValueError:
            raise ScenarioError(
                f"{key} must be like 2024-03-01 or 2024-03-01T12:30, not {text!r}"
            ) from None

    def _admits(self, start: np.datetime64 | None) -> bool:
        since, until = self._limit("since"), self._limit("until")
        if since is None and until is None:
            return True
        if start is None:
            raise ScenarioError("since and until need times with dates")
        return bool((since is None or start >= since) and (until is None or start < until))
