"""Command-line overrides: where they may add keys, and what to say when Hydra refuses one."""

import os
import re
from collections.abc import Mapping, Sequence

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException, MissingConfigException
from omegaconf.errors import OmegaConfBaseException

from experiments._config import Config, leaves
from experiments._hydra.compose import compose
from radar_sim.parameters import suggestion
from validation import InputError
from validation.commands import optional

_OPEN_ENDED = re.compile(r"\+?((actual|margins|table\.columns)\.[^=]+=.*)", re.DOTALL)
_NAMES = {"recording", "recordings", "truth", "noise_model", "out", "baseline", "name"}
_NAMES |= {"track", "sites", "pass", "sensor", "since", "until", "tracker.command"}
_NAMES |= {"hydra.run.dir", "hydra.sweep.dir"}


def composed(name: str, typed: Sequence[str]) -> Config:
    """conf/NAME.yaml with what a user typed, for a caller in Python."""
    try:
        return compose(name, [open_ended(quoted(override, False)) for override in typed])
    except (HydraException, OmegaConfBaseException) as error:
        raise InputError(explain(error, name, typed)) from None


def open_ended(argument: str) -> str:
    """Under `actual`, `margins` and `table.columns`, a key may be set that is not there yet."""
    match = _OPEN_ENDED.fullmatch(argument)
    return f"++{match[1]}" if match else argument


def plainly(override: str) -> str:
    """Without the pluses that `open_ended` would add."""
    return override.lstrip("+") if _OPEN_ENDED.fullmatch(override.lstrip("+")) else override


def quoted(argument: str, is_sweep: bool) -> str:
    """Quotes what Hydra would refuse or misread, such as the file names `pass (1).csv` and 1.10."""
    key, equals, value = argument.partition("=")
    if not equals or key.startswith("-") or value.startswith(("'", '"', "{")):
        return argument
    parsed, is_name = _parsed(argument), key.lstrip("+") in _NAMES
    if is_name and parsed and not parsed.is_sweep_override():
        is_number = type(parsed.value()) in (int, float)
        return f"{key}={_in_quotes(value)}" if is_number else argument
    if parsed and (is_sweep or not is_name):
        return argument
    is_file = is_name and os.path.exists(value)  # noqa: PTH110, as a long list is no error to it
    if value.startswith("[") and value.endswith("]") and not is_file:
        return f"{key}=[{_each_in_quotes(value[1:-1])}]"
    return f"{key}={_each_in_quotes(value) if is_sweep and not is_file else _in_quotes(value)}"


def as_override_value(value: object) -> str:
    if isinstance(value, Mapping):
        escaped = {re.sub(r"([ ()\[\]{}:=,\\])", r"\\\1", str(k)): v for k, v in value.items()}
        return "{" + ",".join(f"{k}:{as_override_value(v)}" for k, v in escaped.items()) + "}"
    if isinstance(value, list):
        return f"[{','.join(map(as_override_value, value))}]"
    if isinstance(value, str):
        return _in_quotes(value)
    return "null" if value is None else repr(value)


def _in_quotes(text: str) -> str:
    return QuotedString(text, Quote.single).with_quotes()


def _each_in_quotes(listed: str) -> str:
    items = re.findall(r"""\s*('[^']*'|"[^"]*"|[^,]+)""", listed)
    return ",".join(item if item[0] in "'\"" else _in_quotes(item.strip()) for item in items)


def _parsed(argument: str) -> Override | None:
    try:
        return OverridesParser.create().parse_overrides([argument])[0]
    except HydraException:
        return None


def explain(error: Exception, config_name: str, arguments: Sequence[str]) -> str:
    """One line for an error of Hydra's."""
    message = str(error)
    if isinstance(error.__cause__, InputError):
        return str(error.__cause__)
    if isinstance(error, MissingConfigException) and "launcher" in message:
        for plugin in "joblib", "submitit":
            optional(f"hydra_plugins.hydra_{plugin}_launcher", "cluster")
    if isinstance(error, MissingConfigException) and error.options:
        group, _, option = str(error.missing_cfg_file).rpartition("/")
        return f"{group}={option} is not known{suggestion(option, error.options)}"
    if message.startswith("Ambiguous value"):
        return f"{message.splitlines()[0]}; to sweep over the values, add -m"
    unknown = re.match(r"Could not override '([^']+)'", message)
    if not unknown:
        lines = [line.strip() for line in message.splitlines() if line.strip()]
        odd = [a for a in arguments if not (a.startswith("-") or _parsed(quoted(a, False)))]
        if "hydra.cc" in message and odd:
            return f"cannot read {odd[-1]!r}; write key=value, in quotes if it has a space"
        cause = f": {str(error.__cause__).splitlines()[0]}" if error.__cause__ else ""
        return (lines[0] if lines else type(error).__name__) + cause
    key = unknown[1]
    keys = list(leaves(compose(config_name)))
    if "actual" in keys:
        keys += ["scenario", "tracker"]
        recorded_keys = leaves(compose("run", ["scenario=recorded"]))
        if "scenario=recorded" in arguments:
            keys += recorded_keys
        elif key in recorded_keys.keys() - leaves(compose("run")).keys():
            return f"{key} is only for scenario=recorded"
    advice = suggestion(key, [other for other in keys if other != key])
    return f"{key} is not a known key{advice if 'did you mean' in advice else '; see --help'}"
