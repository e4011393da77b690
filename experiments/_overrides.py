"""Command-line overrides: where they may add keys, and what to say when Hydra refuses one."""

import re
from collections.abc import Sequence

from hydra.errors import MissingConfigException

from experiments._config import compose, leaves
from radar_sim._parameters import suggestion
from validation._extras import missing_extra

_OPEN_ENDED = re.compile(r"\+?((actual|margins|table\.columns)\.[^=]+=.*)", re.DOTALL)


def open_ended(argument: str) -> str:
    """Under `actual`, `margins` and `table.columns`, a key may be set that is not there yet."""
    match = _OPEN_ENDED.fullmatch(argument)
    return f"++{match[1]}" if match else argument


def explain(error: Exception, config_name: str, arguments: Sequence[str]) -> str:
    """One line for an error of Hydra's."""
    message = str(error)
    if isinstance(error, MissingConfigException) and "launcher" in message:
        return str(missing_extra(f"the launcher {error.missing_cfg_file}", "cluster"))
    if isinstance(error, MissingConfigException) and error.options:
        group, _, option = str(error.missing_cfg_file).rpartition("/")
        return f"{group}={option} is not known{suggestion(option, error.options)}"
    if message.startswith("Ambiguous value"):
        return f"{message.splitlines()[0]}; to sweep over the values, add -m"
    unknown = re.match(r"Could not override '([^']+)'", message)
    if not unknown:
        lines = [line.strip() for line in message.splitlines() if line.strip()]
        if "hydra.cc" in message and (odd := _first_unparsable(arguments)):
            return f"cannot read {odd!r}; write key=value, quoting odd values: key=\"'a (b)'\""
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


def _first_unparsable(arguments: Sequence[str]) -> str | None:
    from hydra.core.override_parser.overrides_parser import OverridesParser
    from hydra.errors import OverrideParseException

    for argument in arguments:
        try:
            if not argument.startswith("-"):
                OverridesParser.create().parse_overrides([argument])
        except OverrideParseException:
            return argument
    return None
