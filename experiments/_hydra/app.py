"""Starts Hydra for a command, and gives its errors the harness's one-line form."""

import contextlib
import importlib
import logging
import os
import shlex
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException
from hydra.experimental.callback import Callback
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from experiments._config import CONFIG_DIR, leaves
from experiments._directories import FAILURE_NAME, JOB_FAILED, claim
from experiments._hydra.compose import register_defaults
from experiments._hydra.overrides import explain, open_ended, plainly, quoted
from experiments._hydra.saved import with_saved_config
from radar_sim import ScenarioError
from validation import InputError
from validation.commands import exit_code, one_line, write_atomically

_HELP = {"-h", "--help"}
_HELD: dict[str, object] = {}  # directory -> lock. A launcher could not pickle it in the callback


def start_command(name: str, usage: Callable[[Sequence[str]], str]) -> NoReturn:
    def start() -> int:
        register_defaults()
        os.environ["HYDRA_FULL_ERROR"] = "1"  # let errors through, to be reported here
        typed = sys.argv[1:]
        is_sweep = bool({"-m", "--multirun", "hydra.mode=MULTIRUN"} & {*typed})
        given = with_saved_config(name, [argument for argument in typed if argument not in _HELP])
        sys.argv[1:] = [open_ended(quoted(argument, is_sweep)) for argument in given]
        try:
            if _HELP & {*typed}:
                print(usage([key for key in sys.argv[1:] if key[0] != "-" and "=" in key]))
                return 0
            hydra.main(str(CONFIG_DIR), name, version_base="1.3")(_job)()
        except (HydraException, OmegaConfBaseException) as error:
            raise InputError(explain(error, name, typed)) from None
        except OSError as error:  # Hydra does not say which of its files it could not write
            error.filename = error.filename or next(iter(_HELD), None)
            raise
        return 0

    sys.exit(exit_code(start, ScenarioError))


def _job(config: DictConfig) -> None:
    """One job, here or in a launcher's worker."""
    settings = HydraConfig.get()
    directory = Path(settings.runtime.output_dir)
    _log_to_stderr()
    module = importlib.import_module(f"experiments.{settings.job.config_name}")
    if settings.mode == RunMode.RUN:
        sys.exit(exit_code(lambda: module.main(_resolved(config), directory), ScenarioError))
    try:
        with contextlib.ExitStack() as held:
            held.callback(claim(directory, "run").release)
            module.main(_resolved(config), directory)
    except Exception as error:  # the sweep's other jobs go on, and its summary shows this one
        print(f"error: job {settings.job.num}: {one_line(error)}", file=sys.stderr)
        write_atomically(directory / FAILURE_NAME, one_line(error) + "\n")


def _resolved(config: DictConfig) -> Any:
    try:
        resolved: Any = OmegaConf.to_container(config, resolve=True)
    except OmegaConfBaseException as error:
        raise InputError(str(error)) from None
    if missing := [f"{key}=…" for key, value in leaves(resolved).items() if value == "???"]:
        raise InputError(f"give a value for {', '.join(missing)}")
    return resolved


def _log_to_stderr() -> None:
    logger = logging.getLogger("radar_sim")
    logger.handlers, logger.propagate = [logging.StreamHandler()], False
    logger.setLevel(logging.INFO)


class Results(Callback):
    """Claims the directory before Hydra writes to it, and closes a sweep.

    Hydra turns a callback's exception into a warning, so these leave through `sys.exit`.
    """

    def on_run_start(self, config: DictConfig, **kwargs: Any) -> None:
        self._claim(config.hydra.run.dir, "run")

    def on_multirun_start(self, config: DictConfig, **kwargs: Any) -> None:
        self._claim(config.hydra.sweep.dir, "sweep")

    def on_multirun_end(self, config: DictConfig, **kwargs: Any) -> None:
        directory = Path(config.hydra.sweep.dir)
        if kwargs["config_name"] == "run":
            from experiments._sweeps.summary import report_on

            sys.exit(exit_code(lambda: report_on(directory)))
        sys.exit(JOB_FAILED if any(directory.rglob(FAILURE_NAME)) else 0)

    @staticmethod
    def _claim(directory: object, role: str) -> None:
        def hold() -> int:
            _HELD[str(directory)] = claim(Path(str(directory)), role)
            return 0

        if code := exit_code(hold):
            sys.exit(code)


def is_in_sweep() -> bool:
    return HydraConfig.initialized() and HydraConfig.get().mode == RunMode.MULTIRUN


def command_line(name: str) -> str:
    """What would run this job again, into a new directory."""
    if not HydraConfig.initialized():
        return ""
    sources = HydraConfig.get().runtime.config_sources
    own = [f"--config-dir={one.path}" for one in sources if one.provider == "command-line"]
    return shlex.join(
        ["python", "-m", f"experiments.{name}", *own, *map(plainly, typed_overrides())]
    )


def typed_overrides() -> list[str]:
    """Of the job that is running."""
    return list(HydraConfig.get().overrides.task)
