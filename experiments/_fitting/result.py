"""What a fit found, and its files."""

import re
from dataclasses import asdict, dataclass
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from experiments._fitting.page import fit_page
from experiments._noise_model import FILE_NAME, write_noise_model
from radar_sim import Recording, Scenario
from radar_sim.fitting import ErrorFit
from validation import InputError, Verdict
from validation.report import Page, Reportable

MODELS = ("fitted", "white noise", "fitted × 3")


class SiteFit(NamedTuple):
    fit: ErrorFit
    passes: dict[str, Recording]
    flagged: dict[str, str]
    """Name -> why that pass was left out."""
    trials: dict[str, dict[str, Verdict]]
    """Pass -> model -> its verdict on a model made without it."""

    def record(self) -> dict[str, Any]:
        return {
            "site": asdict(self.fit.scenario.site),
            "passes": [name for name in self.passes if name not in self.flagged],
            "flagged": dict(self.flagged),
            "estimates": {
                part: {name: found._asdict() for name, found in own.items()}
                for part, own in self.fit.estimates.items()
            },
        }


@dataclass(frozen=True)
class NoiseFit(Reportable):
    """An error model for each site."""

    command = "fit"

    sites: dict[str, SiteFit]
    """By the sensor's name."""
    unusable: dict[str, str]

    @property
    def scenario(self) -> Scenario:
        """The fitted one, if there is one site."""
        if len(self.sites) > 1:
            raise InputError(
                f"there is a scenario for each of {', '.join(self.sites)}; see sites[…].fit"
            )
        return next(iter(self.sites.values())).fit.scenario

    def to_dict(self) -> dict[str, Any]:
        records = {}
        for sensor, own in self.sites.items():
            trials = {
                name: {m: asdict(v) for m, v in verdicts.items()}
                for name, verdicts in own.trials.items()
            }
            records[sensor] = own.record() | {"leave_one_out": trials}
        whole = next(iter(records.values())) if len(records) == 1 else {"sites": records}
        return whole | {"unusable": self.unusable}

    def page(self, pictures: bool = True) -> Page:
        return fit_page(self, pictures)

    def save(self, directory: str | PathLike[str]) -> Path:
        """Write noise_model.yaml, or noise_model_SENSOR.yaml for each site; then the report."""
        for sensor, own in self.sites.items():
            name = (
                FILE_NAME
                if len(self.sites) == 1
                else f"noise_model_{re.sub(r'[^0-9A-Za-z-]', '_', sensor)}.yaml"
            )
            write_noise_model(Path(directory, name), own.fit.scenario, own.record())
        return super().save(directory)
