"""Where long work runs: here, in local processes, or on a dask cluster, with equal results."""

import contextlib
import functools
import itertools
import logging
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeVar

from radar_sim.parameters import Parameters, parameter
from validation import InputError
from validation.commands import optional

Item = TypeVar("Item")
Result = TypeVar("Result")
_Submit = Callable[..., Any]  # (function, item) -> a future

_CONNECT_S = 10
_THREAD_COUNTS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")
_LOOPBACK = "127.0.0.1"


@dataclass(frozen=True, kw_only=True)
class Executor(Parameters):
    """Where long work runs. The results are the same on any.

    Example:
        >>> from experiments import Executor
        >>> list(Executor().map(abs, [-1, 2]))
        [1, 2]
    """

    kind: Literal["serial", "processes", "dask"] = parameter(
        "serial",
        "`serial` is this process, where a compiled filter still uses every core; `processes`; or"
        " `dask`",
    )
    workers: int | None = parameter(
        None, "Local workers; null is one for each core", at_least=1, at_most=1024
    )
    address: str | None = parameter(None, "A running dask scheduler, in place of a local cluster")

    def map(
        self, function: Callable[[Item], Result], items: Iterable[Item]
    ) -> Generator[Result, None, None]:
        """Results in order. Few are under way at once, so memory does not follow the items."""
        if self.kind == "serial":
            yield from map(function, items)
            return
        start = _dask if self.kind == "dask" else _processes
        with start(self) as (submit, n_workers):
            task = functools.partial(_in_worker, _packed(function))
            futures = (submit(task, item) for item in items)
            pending = deque(itertools.islice(futures, 2 * n_workers))
            while pending:
                result = pending.popleft().result()
                pending.extend(itertools.islice(futures, 1))
                yield result


def _packed(function: Callable[..., Any]) -> bytes:
    """Modules in the working directory, such as a user's tracker, travel along by value."""
    import cloudpickle

    for module in list(sys.modules.values()):
        file = vars(module).get("__file__") if hasattr(module, "__dict__") else None
        if file and Path(file).parent == Path.cwd() and module.__name__ != "__main__":
            cloudpickle.register_pickle_by_value(module)
    return bytes(cloudpickle.dumps(function))


def _in_worker(packed: bytes, item: Any) -> Any:
    if "numba" not in sys.modules:  # the workers already fill the cores
        os.environ["NUMBA_NUM_THREADS"] = "1"
    return pickle.loads(packed)(item)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()


def _worker_count(executor: Executor) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return executor.workers or cores or 1


@contextlib.contextmanager
def _processes(executor: Executor) -> Iterator[tuple[_Submit, int]]:
    others = set(multiprocessing.active_children())
    # The workers already fill the cores, and read these when they first import NumPy.
    unset = [name for name in _THREAD_COUNTS if name not in os.environ]
    os.environ.update(dict.fromkeys(unset, "1"))
    pool = ProcessPoolExecutor(
        _worker_count(executor),
        multiprocessing.get_context("spawn"),  # a fork would copy locks that threads hold
        initializer=_follow_parent,
    )
    try:
        yield pool.submit, _worker_count(executor)
    except BrokenProcessPool:
        raise InputError(
            "a worker process died; lower executor.workers if memory is short"
        ) from None
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
        for name in unset:
            os.environ.pop(name, None)


@contextlib.contextmanager
def _dask(executor: Executor) -> Iterator[tuple[_Submit, int]]:
    distributed = optional("distributed", "cluster")
    with contextlib.ExitStack() as stack:
        cluster = executor.address or stack.enter_context(
            distributed.LocalCluster(
                n_workers=_worker_count(executor),
                threads_per_worker=1,
                processes=True,
                host=_LOOPBACK,
                dashboard_address=f"{_LOOPBACK}:0",
                worker_dashboard_address=f"{_LOOPBACK}:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
            )
        )
        try:
            client = stack.enter_context(distributed.Client(cluster, timeout=_CONNECT_S))
            client.wait_for_workers(1, timeout=6 * _CONNECT_S)
        except (OSError, ValueError) as error:
            raise InputError(f"executor.address: no dask workers at {cluster}: {error}") from None
        try:
            yield functools.partial(client.submit, pure=False), sum(client.nthreads().values())
        except distributed.KilledWorker as error:
            raise InputError(f"dask workers keep dying on one task: {error}") from None
