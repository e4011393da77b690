import json
import signal

import h5py
import numpy as np
import pytest

from experiments._configured import executor_of

# Its first call in a worker kills that worker.
FRAGILE_TRACKER = """
import multiprocessing, os, pathlib, signal
import radar_sim

class Fragile:
    def __init__(self, marker):
        self.marker = marker

    def track(self, measurements):
        if multiprocessing.parent_process() and not os.path.exists(self.marker):
            pathlib.Path(self.marker).touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return radar_sim.EKF().track(measurements)
"""
SHORT = "orbit.duration_s=40", "n_mc=30"


@pytest.mark.long
def test_dask_gives_the_serial_result_although_a_worker_is_killed(python, job, tmp_path):
    (tmp_path / "fragile.py").write_text(FRAGILE_TRACKER)
    tracker = "tracker._target_=fragile.Fragile", f"+tracker.marker={tmp_path / 'killed'}"
    sharded = "executor=dask", "executor.workers=2", "hydra.run.dir=out", "report=false"
    result = python("-m", "experiments.run", *SHORT, *tracker, *sharded)
    assert result.returncode == 0, result.stderr
    assert (tmp_path / "killed").exists()
    serial = job("run", *SHORT, "report=false")
    with h5py.File(serial / "simulation.h5") as a, h5py.File(tmp_path / "out/simulation.h5") as b:
        for name in a:
            np.testing.assert_array_equal(a[name], b[name])


@pytest.mark.long
def test_a_calibration_is_the_same_on_processes_and_on_a_given_scheduler(job):
    from distributed import LocalCluster

    small = *SHORT, "trials=5", "power_trials=0", "other_n_mc=[]"
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, processes=True, **loopback) as cluster:
        address = f"executor.address={cluster.scheduler_address}"
        executors = ["executor=serial"], ["executor.workers=1"], ["executor=dask", address]
        serial, *others = (
            json.loads((job("calibrate", *small, *executor) / "result.json").read_text())["cells"]
            for executor in executors
        )
    assert others == [serial, serial]


def test_a_bad_executor_is_named():
    with pytest.raises(ValueError, match=r"executor\.workers must be at least 1"):
        executor_of({"executor": {"kind": "dask", "workers": 0}})


def test_workers_do_not_outlive_a_killed_parent(python):
    script = """
import os, signal, time
from experiments._executors import Executor
for _ in Executor(kind="processes", workers=1).map(time.sleep, [0, 600]):
    os.kill(os.getpid(), signal.SIGKILL)
"""
    # This returns only once every process that shares the pipes has gone.
    assert python("-c", script).returncode == -signal.SIGKILL
