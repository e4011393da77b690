"""A tracker by the name of its class."""

import importlib
import inspect
from collections.abc import Collection, Mapping
from typing import Any

from radar_sim._errors import USER_FAULTS, ScenarioError, located
from radar_sim.parameters import suggestion
from radar_sim.tracking._protocol import Tracker


def named(target: str, settings: Mapping[str, Any], optional: Collection[str] = ()) -> Tracker:
    """Import a tracker's class and make one. A fault in the user's code is named with its line.

    Args:
        target: Such as "my_module.MyTracker".
        settings: Its keyword arguments.
        optional: Those of them that are dropped if it does not take them.

    Returns:
        The tracker.

    Example:
        >>> import radar_sim
        >>> radar_sim.tracking.named("radar_sim.EKF", {"process_noise": 0.1}).process_noise
        0.1
    """
    module, _, name = target.rpartition(".")
    try:
        factory = getattr(importlib.import_module(module), name)
        taken = inspect.signature(factory).parameters
    except USER_FAULTS as error:
        raise ScenarioError(f"tracker._target_: cannot load {target}: {located(error)}") from error
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in taken.values()):
        if unknown := [key for key in settings if key not in taken and key not in optional]:
            raise ScenarioError(
                f"tracker.{unknown[0]} is not a known key{suggestion(unknown[0], taken)}"
            )
        settings = {key: value for key, value in settings.items() if key in taken}
    try:
        tracker = factory(**settings)
    except ScenarioError as error:
        raise ScenarioError(f"tracker.{error}") from None
    except USER_FAULTS as error:
        raise ScenarioError(f"tracker._target_: {target} raised {located(error)}") from error
    if not isinstance(tracker, Tracker):
        raise ScenarioError(f"tracker._target_: {target} has no method track(measurements)")
    return tracker
