"""A simulated pass in the forms that `scenario=recorded` reads."""

from os import PathLike
from pathlib import Path

import numpy as np

import radar_sim
from experiments._experiment import Experiment
from radar_sim import Recording
from validation import InputError
from validation.tables import write_csv

NAMES = "pass.csv", "pass.tdm", "pass.oem"


def export_pass(experiment: Experiment, directory: str | PathLike[str]) -> list[Path]:
    """Write the observed pass as a table, and as a CCSDS TDM with its truth in an OEM.

    Args:
        experiment: One without a recording.
        directory: It must not hold these files yet.

    Returns:
        The paths of the table, the TDM and the OEM.

    Example:
        >>> import experiments
        >>> [path.name for path in experiments.export_pass(experiments.Experiment(), "example")]
        ['pass.csv', 'pass.tdm', 'pass.oem']
    """
    if experiment.recording:
        raise InputError("export writes a simulated pass, so it does not take scenario=recorded")
    table, tdm, oem = paths = [Path(directory, name).expanduser() for name in NAMES]
    if taken := [path for path in paths if path.exists()]:
        raise InputError(f"{taken[0].parent} already holds {taken[0].name}; name a new directory")
    scenario = experiment.observed_scenario
    recording = radar_sim.record(scenario, experiment.seed, along=experiment.truth)
    radar_sim.io.write_tdm(tdm, recording, scenario)
    radar_sim.io.write_oem(oem, recording.truth, scenario.orbit.line1[2:7].strip())
    columns = _columns(recording)
    write_csv(
        table,
        ["time_utc", *columns],
        zip(radar_sim.io.utc_texts(recording.truth), *columns.values(), strict=True),
    )
    return paths


def _columns(recording: Recording) -> dict[str, np.ndarray]:
    truth, z, variance = recording.truth, recording.z, np.asarray(recording.variance)
    if truth.measurement.has_face:
        blocks = {"range_m u v": z[:, :3], "var_range_m2 var_u var_v": variance[:, :3]}
    else:
        to_deg = np.array([1, np.degrees(1), np.degrees(1)])
        blocks = {
            "range_m az_deg el_deg": z[:, :3] * to_deg,
            "sigma_range_m sigma_az_deg sigma_el_deg": np.sqrt(variance[:, :3]) * to_deg,
        }
    if z.shape[1] > 3:
        blocks["range_rate_mps sigma_range_rate_mps"] = np.column_stack(
            [z[:, 3], np.sqrt(variance[:, 3])]
        )
    blocks["snr_db rcs_dbsm"] = np.array([recording.snr_db, recording.rcs_dbsm]).T
    if truth.measurement.has_face:
        blocks["boresight_az_deg boresight_el_deg"] = np.tile(truth.boresight_deg, (len(z), 1))
    blocks["ref_x_m ref_y_m ref_z_m ref_vx_mps ref_vy_mps ref_vz_mps"] = truth.earth_fixed
    return dict(
        zip(" ".join(blocks).split(), np.hstack(list(blocks.values())).astype(float).T, strict=True)
    )
