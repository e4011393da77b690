"""What a campaign over an archive found."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from radar_sim import Recording
from validation import Campaign, likeliest_cause
from validation.report import (
    Bullets,
    Page,
    Picture,
    Reportable,
    Section,
    Table,
    Toned,
    plotting,
    tone_of,
)

_LOOKS = {
    "consistent": {"marker": "o", "color": plotting.BLUE, "ms": 3.5},
    "inconclusive": {"marker": "s", "color": plotting.ORANGE, "ms": 3.5, "mfc": "none"},
    "inconsistent": {"marker": "v", "color": plotting.RED, "ms": 4.5},
    "loses track": {"marker": "x", "color": "black", "ms": 5},
}
_MOST_LISTED = 40


class PassRecord(NamedTuple):
    sensor: str
    start: str | None
    samples: int
    range_km: float
    """The median, as is the elevation."""
    elevation_deg: float
    p_tail: float
    result: str
    cause: str | None
    cause_in_words: str | None
    loses_track: bool
    has_truth: bool

    @classmethod
    def of(cls, recording: Recording, card: dict[str, Any], loses_track: bool) -> "PassRecord":
        truth, verdict = recording.truth, card["verdict"]
        return cls(
            recording.sensor,
            None if truth.epoch is None else str(truth.epoch.astype("datetime64[s]")),
            int(np.isfinite(recording.z).any(axis=1).sum()),
            float(np.median(truth.geometry["range_m"]) / 1e3),
            float(np.median(truth.geometry["elevation_deg"])),
            verdict["p_value"],
            verdict["result"],
            card["diagnosis"][0]["cause"] if card["diagnosis"] else None,
            likeliest_cause(card),
            loses_track,
            not recording.has_own_orbit,
        )

    @property
    def standing(self) -> str:
        return "loses track" if self.loses_track else self.result


@dataclass(frozen=True)
class ScoredPasses(Reportable):
    """One verdict on the passes that keep track, and a record of every pass."""

    command = "campaign"

    combined: Campaign
    passes: dict[str, PassRecord]
    unusable: dict[str, str]
    """Name -> why it has no scorecard."""

    def to_dict(self) -> dict[str, Any]:
        """As `validation campaign` writes it. A pass that is set apart has a weight of 0."""
        whole, apart = self.combined.to_dict(), {"weight": 0.0, "metrics": {}, "rejected": None}
        passes = {
            name: one._asdict() | whole["passes"].get(name, apart)
            for name, one in self.passes.items()
        }
        return whole | {"passes": passes, "unusable": self.unusable}

    def page(self, pictures: bool = True) -> Page:
        page = self.combined.page(pictures)
        apart = [name for name in self.passes if name not in self.combined.passes]
        headline, summary = page.headline, list(page.summary)
        if apart:
            headline = Toned(
                f"{headline.text}; {len(apart)} more lose track",
                "warn" if headline.tone == "good" else headline.tone,
            )
            summary.insert(
                1,
                "The passes that lose track are set apart. The verdict does not say that the"
                " model loses track as the radar does.",
            )
        if blind := sum(not one.has_truth for one in self.passes.values()):
            summary.insert(
                1, f"{blind} of the passes have no truth, so their biases cannot be seen."
            )
        if self.unusable:
            summary.append(
                f"{len(self.unusable)} stretches of data could not be used. The report says why."
            )
        sections = [Section("By sensor", [self._by_sensor()])]
        if pictures:
            caption = (
                "Each pass's p-tail. A valid model leaves the share α of them under the dashed"
                " line."
            )
            sections.append(
                Section("The passes", [Picture("passes", _over_conditions(self), caption)])
            )
            sections += self._left_out(apart)
        return replace(
            page, headline=headline, summary=summary, sections=[*sections, *page.sections]
        )

    def _by_sensor(self) -> Table:
        rows = []
        for sensor in dict.fromkeys(one.sensor for one in self.passes.values()):
            own = [one for one in self.passes.values() if one.sensor == sensor]
            counts = Counter(one.standing for one in own)
            causes = Counter(one.cause_in_words for one in own if one.standing == "inconsistent")
            commonest = "; ".join(f"{cause} ({count})" for cause, count in causes.most_common(2))
            rows.append(
                [sensor or "all", len(own), *(counts[standing] for standing in _LOOKS), commonest]
            )
        return Table(["sensor", "passes", *_LOOKS, "commonest causes"], rows)

    def _left_out(self, apart: list[str]) -> list[Section]:
        header = ["pass", "samples", "range (km)", "elevation (°)", "p-tail", "its verdict"]
        rows = [
            [
                name,
                one.samples,
                one.range_km,
                one.elevation_deg,
                one.p_tail,
                Toned(one.result, tone_of(one.result)),
            ]
            for name, one in self.passes.items()
            if name in apart
        ]
        caption = (
            "For five samples on end or more, each lies over 50 times the radar's usual noise"
            " from its orbit."
        )
        reasons = [f"{name}: {why}" for name, why in self.unusable.items()]
        sections = (
            [Section("Passes that lose track", [Table(header, rows, caption)])] if rows else []
        )
        return (
            [*sections, Section("Not used", [Bullets(reasons[:_MOST_LISTED])])]
            if reasons
            else sections
        )


@plotting.drawn
def _over_conditions(scored: ScoredPasses) -> plotting.Figure:
    records = list(scored.passes.values())
    is_dated = all(one.start for one in records)
    conditions = {
        "start (UTC)" if is_dated else "pass": np.array([one.start for one in records], "M8[s]")
        if is_dated
        else np.arange(len(records)),
        "range (km)": np.array([one.range_km for one in records]),
        "elevation (°)": np.array([one.elevation_deg for one in records]),
    }
    figure, all_axes = plotting.panels(len(conditions), height_in=2.1)
    p_tails, standings = (
        np.array([one.p_tail for one in records]),
        np.array([one.standing for one in records]),
    )
    for axes, (name, values) in zip(all_axes, conditions.items(), strict=True):
        for standing, look in _LOOKS.items():
            if (own := standings == standing).any():
                axes.plot(values[own], p_tails[own], ls="", label=standing, **look)
        axes.axhline(scored.combined.alpha, color=plotting.GREY, lw=0.8, ls="--")
        plotting.log_scale(axes.yaxis)
        axes.set(xlabel=name, ylabel="p-tail")
    plotting.legend_above(figure)
    return figure
