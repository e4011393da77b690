"""What a rerun of the baselines found."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from experiments._regression.comparison import CaseChange
from experiments._regression.page import regression_page
from validation.report import Page, Reportable


@dataclass(frozen=True)
class Regression(Reportable):
    """For each case: what `changed`, its `moves` and `efficiency`, and if it is `no_worse`."""

    command, file_name = "regress", "regression.json"

    cases: list[CaseChange]
    accept_no_worse: bool
    baseline: Path
    overrides: dict[str, str]

    @property
    def passed(self) -> bool:
        return all(
            c.no_worse if self.accept_no_worse else c.changed == "nothing" for c in self.cases
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "passed": self.passed,
            "baseline": str(self.baseline),
            "overrides": self.overrides,
            "cases": {
                case.name: {**asdict(case), "no_worse": case.no_worse} for case in self.cases
            },
        }

    def page(self, pictures: bool = True) -> Page:
        return regression_page(self.cases, self.passed, pictures)
