"""The cost of one run-step, beside other filters and the floor; and the cost of scoring."""

import importlib.util
from functools import partial

import numpy as np

import radar_sim
import validation
from benchmarks import others
from benchmarks.timing import Job, best_seconds
from validation.report import Table

_RUNS, _JAX_RUNS = 4000, 500
_ROUNDS = 8
_ENVIRONMENT = {
    key: {"sigma": size, "tau_s": 20, "bias_sigma": size, "burst_odds": 0.05, "burst_s": 3}
    for key, size in (("range", 10), ("u", 2e-4), ("v", 2e-4))
}


def simulation() -> Table:
    plain = radar_sim.Scenario()
    recording = radar_sim.record(plain)
    n_times = len(recording.z)

    def simulate(threads: int, **changes: object) -> tuple[Job, int]:
        return partial(radar_sim.simulate, plain.updated(changes), _RUNS, threads=threads), _RUNS

    jobs: dict[str, tuple[Job, int]] = {
        "Stone Soup": (others.stone_soup(recording), 1),
        "FilterPy": (others.filterpy(recording), 1),
        "simulate": simulate(1),
        "simulate, two cores": simulate(2),
        "with coloured noise, bias and bursts": simulate(1, environment=_ENVIRONMENT),
        "the same, two cores": simulate(2, environment=_ENVIRONMENT),
        "with a user's Joseph-form filter": simulate(1, tracker=others.Joseph()),
        "floor: only fill the output": (partial(_floor, n_times), _RUNS),
    }
    if importlib.util.find_spec("jax"):
        jobs["JAX, vmap and scan"] = others.jax_ekf(recording, _JAX_RUNS), _JAX_RUNS
    seconds = best_seconds({name: job for name, (job, _) in jobs.items()}, _ROUNDS)
    step_ns = {name: 1e9 * seconds[name] / (runs * n_times) for name, (_, runs) in jobs.items()}
    rows = [
        [name, ns, step_ns["FilterPy"] / ns, ns / step_ns["simulate"]]
        for name, ns in step_ns.items()
    ]
    header = ["", "ns a run-step", "speed against FilterPy", "time over simulate's"]
    return Table(header, rows, f"Best of {2 * _ROUNDS}.")


def _floor(n_times: int) -> None:
    np.empty((len(radar_sim.METRICS), _RUNS, n_times)).fill(1.0)


def scoring() -> Table:
    rows = []
    for n_mc, n_times in (199, 450), (999, 450), (9999, 450), (999, 4500):
        scenario = radar_sim.Scenario().updated({"radar": {"update_interval_s": 450 / n_times}})
        runs = radar_sim.simulate(scenario, n_mc)
        observed = radar_sim.simulate(scenario, 1, observed=True).run(0)
        jobs: dict[str, Job] = {
            "score": partial(validation.score, runs.metrics, observed, runs.time),
            "argsort": partial(_argsort, runs),
        }
        seconds = best_seconds(jobs, 4 if n_mc * n_times < 1e6 else 1)
        rows.append([n_mc, n_times, seconds["score"], seconds["score"] / seconds["argsort"]])
    return Table(["runs", "samples", "s", "over argsort"], rows, "Scoring 26 metrics, at its best.")


def _argsort(runs: radar_sim.Runs) -> None:
    for values in runs.metrics.values():
        np.argsort(values, axis=0)
