"""What the report of a validation level says."""

from __future__ import annotations

from typing import TYPE_CHECKING

from validation._level.formulas import REFERENT_KINDS
from validation._level.plots import MOST_PANELS, support_map
from validation._level.result import LevelReferent
from validation.report._page import Block, Bullets, Page, Picture, Section, Table, Toned

if TYPE_CHECKING:
    from validation._level.assess import Assessment
    from validation._level.level import ValidationLevel

_MOST_LISTED = 12
_MAP_CAPTION = (
    "The scope is unsupported where it is hatched (outside the hull of the referent's conditions)"
    " or orange (far from all of them). With more than two continuous factors each panel is a"
    f" projection, which looks better covered than the whole. At most {MOST_PANELS} are drawn."
)


def level_page(result: ValidationLevel, assessment: Assessment | None, pictures: bool) -> Page:
    best = next(referent for referent in result.referents if referent.name == result.referent)
    headline = f"Level {result.level:.1f} of 9" + (", provisional" if result.caveats else "")
    summary = [
        f"Authority {best.authority} ({best.name}: {REFERENT_KINDS[best.authority]}), fidelity"
        f" {best.fidelity:.2f}, coverage {best.coverage:.2f}.",
        *result.caveats,
        "The three parts are the STAT COE's. The formula that joins them is this project's own.",
    ]
    scope: list[Block] = []
    if result.scope:
        scope.append(Table(["factor", "scope"], list(result.scope.items())))
    if result.excluded:
        scope += ["These combinations are excluded:", Bullets(result.excluded)]
    if best.zero_volume_reasons:
        scope += ["Without volume:", Bullets(best.zero_volume_reasons[-_MOST_LISTED:])]
    if pictures and assessment and assessment.scope.continuous:
        scope.append(Picture("support", support_map(assessment), _MAP_CAPTION))
    sections = [
        Section("Referents", [_referents(result)]),
        Section("Fidelity", [_regions(best)]),
        Section("Scope", scope),
        Section("Notes", [Bullets(result.notes)] if result.notes else []),
    ]
    return Page(
        f"Validation level of {assessment.response if assessment else 'the model'}",
        Toned(headline, "warn" if result.caveats else "plain"),
        summary,
        [section for section in sections if section.blocks],
    )


def _referents(result: ValidationLevel) -> Table:
    header = ["referent", "authority", "independent rows", "fidelity", "volume", "density", "level"]
    rows = [
        [r.name, r.authority, r.n_independent, r.fidelity, r.volume, r.density, r.level]
        for r in result.referents
    ]
    return Table(header, rows)


def _regions(referent: LevelReferent) -> Table:
    worst = sorted(referent.regions, key=lambda region: region.fidelity)[:_MOST_LISTED]
    rows = [
        [
            region.where,
            region.share,
            f"{region.model_mean:.4g} ± {region.model_std:.3g}",
            f"{region.referent_mean:.4g} ± {region.referent_std:.3g}",
            round(region.accuracy, 3),
            round(region.variability, 3),
            ", ".join(f"{name} {power:.2f}" for name, power in region.powers.items()) or None,
        ]
        for region in worst
    ]
    header = ["region", "share", "model", "referent", "accuracy", "variability", "pooled"]
    shown = None if any(region.powers for region in worst) else -1
    caption = f"{len(worst)} of {len(referent.regions)} regions, the worst first."
    return Table(header[:shown], [row[:shown] for row in rows], caption)
