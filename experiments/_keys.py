"""The commands' own keys, with their meanings and ranges. conf/ has their values."""

from dataclasses import MISSING, dataclass
from typing import Any, Literal

from radar_sim.parameters import Parameters, parameter


def _key(meaning: str, **bounds: float) -> Any:
    return parameter(MISSING, meaning, **bounds)


def _optional(meaning: str) -> Any:
    return parameter(None, meaning)


@dataclass(frozen=True, kw_only=True)
class ModelKeys(Parameters):
    noise_model: str | None = _optional(
        "A noise_model.yaml from `experiments.fit`, or that fit's directory"
    )


@dataclass(frozen=True, kw_only=True)
class RunKeys(Parameters):
    report: bool = _key("false skips the figures and the HTML page")


@dataclass(frozen=True, kw_only=True)
class ExportKeys(Parameters):
    out: str | None = _optional("A directory for the files; null is Hydra's run directory")


@dataclass(frozen=True, kw_only=True)
class TableKeys(Parameters):
    columns: dict[str, Any] = _key(
        "Wanted name -> header in the file, as in `table.columns.range_km=R`"
    )
    date_order: str | None = _optional("`dmy` or `mdy`, for a date like 01/02/2024")
    decimal: str | None = _optional("The decimal mark, for a number like 1,234")
    encoding: str | None = _optional("Such as cp1251; null detects it")
    sheet: str | None = _optional("The worksheet of an xlsx file")
    missing: str | None = _optional("Numbers that stand for a missing value, or `none`")


FILE_MEANINGS = {
    "recording": "A real pass: a table, a CCSDS TDM or a B3 file",
    "recordings": "A list of such files, or of patterns such as passes/*.csv",
    "truth": (
        "A TLE, OMM, OEM, SP3, CPF or EOF file. With null, the table's `ref_*` columns or else no"
        " truth"
    ),
    "track": (
        "The real tracker's own log: a table, or an OEM with covariance. With null, `tracker`"
        " replays the plots"
    ),
    "sites": "A table of sensor, lat_deg, lon_deg and height_m, in place of `site`",
    "pass": "The name of one pass, if the file has several",
}


@dataclass(frozen=True, kw_only=True)
class FitKeys(Parameters):
    leave_one_out: bool = _key("true also scores each pass against a fit to the others")


@dataclass(frozen=True, kw_only=True)
class CalibrateKeys(Parameters):
    trials: int = _key("Valid simulations", at_least=1, at_most=1e6)
    power_trials: int = _key(
        "Trials of each size of each mismatch, and of `actual`", at_least=0, at_most=1e6
    )
    other_n_mc: list[int] = _key("Further ensemble sizes to measure")
    metrics: list[str] | None = _key("The metrics to score; null scores all")
    sizes: dict[str, list[float]] = _key("Mismatch -> its sizes. An empty list skips it")
    pairs: bool = _key("true also tries every two mismatches together, each at its last size")


@dataclass(frozen=True, kw_only=True)
class StudyKeys(Parameters):
    factors: list[Any] = _key(
        "Each has a `key`, an optional `name`, and `low`, `high` and `log`, or `levels`"
    )
    responses: list[str] = _key("Metrics. Each run gives its level after start-up")
    design: str | None = _key("One of the handbook's; null follows its Table 5")
    goal: Literal["compare", "explore"] = _key("For Table 5: `compare` or `explore`")
    randomness: Literal["none", "low", "high"] = _key("For Table 5: `none`, `low` or `high`")
    points: int = _key("For the designs that do not set their own size", at_least=4, at_most=2000)
    replicates: int = _key("Runs at a replicated point", at_least=1, at_most=1000)
    live_points: int = _key("Live tests to propose", at_least=1, at_most=200)


@dataclass(frozen=True, kw_only=True)
class RegressKeys(Parameters):
    baseline: str | None = _optional("A directory of baselines; null is the project's own")
    name: str | None = _optional("One case in it; null is the scenario given, or else every case")
    update: bool = _key("true stores what is rerun as the new baseline")
    accept_no_worse: bool = _key("true exits 0 for a tracker change that is no worse")
