"""The fast lane for a `Filter`: the same three kernels, with no Python between them.

Threads that come back for the interpreter lock after every kernel spend their time waking each
other. Here a thread stays compiled for a batch of groups, and reuses memory that is in cache.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba
import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._compile.jit import kernel
from radar_sim._compile.lanes import LANES
from radar_sim._generator import Sensor, detect_group
from radar_sim._metrics import kernel as metrics
from radar_sim._sensor.streams import Source, Streams
from radar_sim._truth.passes import Pass
from radar_sim.tracking._compiled import Loop, filter_group

_BATCH_TIMES = 8_000  # groups × samples: some 15 ms, which keeps Ctrl-C prompt


def run_compiled(
    sensor: Sensor,
    loop: Loop,
    truth: Pass,
    groups: Mapping[int, Streams],
    out: Array,
    threads: int | None,
) -> None:
    """Fill `out`. `groups` are consecutive, and keyed by the row of their first lane."""
    n_times, rows = len(truth.time), list(groups)
    threads = min(threads or numba.config.NUMBA_NUM_THREADS, len(rows))  # type: ignore[attr-defined]
    size = max(1, min(_BATCH_TIMES // n_times, len(rows) // threads))
    constants = sensor.detection, loop, metrics.Measuring.along(truth)
    in_python = threading.Lock()  # one thread draws in NumPy while the others run compiled

    def work_through(batches: Iterator[Sequence[int]]) -> None:
        work = *sensor.workspace(), loop.workspace(truth.z.shape[1]), metrics.workspace(len(out))
        disturbances = sensor.blank_disturbances(size)
        for batch in batches:
            streams = [groups[row] for row in batch]
            with in_python:
                words = np.array([stream.words(Source.RECEIVER) for stream in streams])
                sensor.disturb(streams, disturbances)
            _run_batch(words, disturbances, constants, work, out, batch[0])

    _share_out(work_through, [rows[i : i + size] for i in range(0, len(rows), size)], threads)


def _share_out(work: Callable[[Iterator[Any]], None], items: list[Any], threads: int) -> None:
    """Each thread, this one included, takes the next item when it is free."""
    remaining = iter(items)

    def take_turns() -> None:
        try:
            work(remaining)
        finally:  # after an error or Ctrl-C, leave nothing for the others to start
            deque(remaining, maxlen=0)

    with ThreadPoolExecutor(threads) as pool:
        helpers = [pool.submit(take_turns) for _ in range(threads - 1)]
        take_turns()
        for helper in helpers:
            helper.result()


@kernel
def _run_batch(
    words: Array,
    disturbances: Array,
    constants: tuple[Any, Any, Any],
    work: tuple[Any, ...],
    out: Array,
    first_row: int,
) -> None:
    detection, loop, measuring = constants
    normals, plots, track, tile = work
    for group in range(len(words)):
        disturbance = disturbances[group % len(disturbances)]
        detect_group(words[group], detection, disturbance, normals, plots)
        filter_group(loop, plots, plots, track)
        metrics.measure_group(measuring, track[0], plots, tile, out, first_row + group * LANES)
