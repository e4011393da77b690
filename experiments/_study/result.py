"""What a study found."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from experiments._config import Config
from validation.design import Analysis, Factor
from validation.report import Bullets, Page, Reportable, Section, Table
from validation.tables import write_csv


@dataclass(frozen=True, eq=False)
class Study(Reportable):
    """A simulator's response over a design, and where to test it live."""

    command = "study"

    factors: Mapping[str, Factor]
    design: str
    recommended: str
    analyses: dict[str, Analysis]
    """Response -> its emulators and Sobol indices."""
    tables: dict[str, Table]
    """`study` has every run, `next_tests` is to be filled in, and `rehearsal` simulates that."""
    proposal: Table
    notes: list[str]
    config: Config

    def to_dict(self) -> dict[str, Any]:
        return {
            "design": self.design,
            "recommended": self.recommended,
            "notes": self.notes,
            "responses": {name: analysis.to_dict() for name, analysis in self.analyses.items()},
            "next_tests": [
                dict(zip(self.proposal.header, row, strict=True)) for row in self.proposal.rows
            ],
            "config": self.config,
        }

    def page(self, pictures: bool = True) -> Page:
        pages = [analysis.page(pictures) for analysis in self.analyses.values()]
        ranges = [[factor.name, key, _range_of(factor)] for key, factor in self.factors.items()]
        sections = [
            Section("Design", [Bullets(self.notes), Table(["factor", "key", "range"], ranges)]),
            *(section for page in pages for section in page.sections),
            Section("Next live tests", [self.proposal]),
        ]
        return replace(
            pages[0], summary=[line for page in pages for line in page.summary], sections=sections
        )

    def save(self, directory: str | PathLike[str]) -> Path:
        """Write the three tables as CSV, and then the report and result.json."""
        for name, table in self.tables.items():
            write_csv(Path(directory, f"{name}.csv"), table.header, table.rows)
        return super().save(directory)


def _range_of(factor: Factor) -> str:
    if factor.levels:
        return ", ".join(map(str, factor.levels))
    return f"{factor.low:g} to {factor.high:g}{', log' if factor.log else ''}"
