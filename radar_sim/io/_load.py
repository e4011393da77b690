"""A file of measurements as one pass, or as all of its passes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path

from radar_sim._errors import ScenarioError
from radar_sim._recording import Recording
from radar_sim._scenario import Scenario, Site
from radar_sim.io._b3 import read_b3
from radar_sim.io._ccsds.syntax import parse_message
from radar_sim.io._ccsds.tdm import read_tdm
from radar_sim.io._one_pass import Tracked, recording_from
from radar_sim.io._options import Options
from radar_sim.io._orbits import Orbits, read_orbits
from radar_sim.io._readings import Readings
from radar_sim.io._satellites import Wanted, choose, name_key
from radar_sim.io._text import format_of_text, listed, read_text
from radar_sim.parameters import suggestion

Source = str | PathLike[str] | Sequence[Readings]
TruthFile = str | PathLike[str] | Orbits | None


@dataclass(frozen=True)
class Archive:
    """Passes by name, in order of time."""

    recordings: dict[str, Recording]
    unusable: dict[str, str] = field(default_factory=dict)
    """Name -> why that pass could not be read."""

    def __str__(self) -> str:
        return f"{len(self.recordings)} passes, and {len(self.unusable)} that cannot be used"


def read_recording(
    source: Source,
    scenario: Scenario,
    truth: TruthFile = None,
    options: Options = Options(),
    name: str | None = None,
) -> Recording:
    """Read one pass.

    Args:
        source: A TDM or B3 file; or `Readings` from a format of your own.
        scenario: Gives the site, and the kind of radar.
        truth: A file of orbits. Without one, the pass's own best orbit stands in.
        options: What the file leaves open.
        name: Of the pass, as `read_passes` gives it, if the file has several.

    Returns:
        The plots in the radar's own channels, with the truth and notes on what was assumed.

    Example:
        >>> import radar_sim
        >>> scenario = radar_sim.Scenario()
        >>> radar_sim.io.write_tdm("pass.tdm", radar_sim.record(scenario), scenario)
        >>> radar_sim.io.read_recording("pass.tdm", scenario).has_own_orbit
        True
    """
    orbits = _orbits(truth)
    found = _tracked(source, orbits, options)
    path, first = found[0].path, found[0]
    has_truth = orbits or (isinstance(first, Readings) and first.earth_fixed is not None)
    if name or not has_truth or options.since or options.until or options.pass_gap_s:
        passes = _passes(found, options)
        if name and name not in passes:
            raise ScenarioError(
                f"{path}: has no pass {name}{suggestion(name, list(passes)[:2000])}"[:400]
            )
        if not name and len(passes) > 1:
            raise ScenarioError(
                f"{path}: holds {len(passes)} passes; score them all with experiments.campaign, or"
                f" choose with pass=… from {listed(list(passes)[:4])} and so on"
            )
        found = [passes[name or next(iter(passes))]]
    one = _only(found)
    return recording_from(one, _at_its_site(one, scenario, options), orbits, options)


def _only(found: list[Tracked]) -> Tracked:
    choose(found[0].path, [[one.satellite] for one in found], Wanted())
    if len(found) > 1:
        sensors = listed(one.sensor for one in found)
        raise ScenarioError(f"{found[0].path}: has ranges from {sensors}; choose one with sensor=…")
    return found[0]


def read_passes(
    source: Source, scenario: Scenario, truth: TruthFile = None, options: Options = Options()
) -> Archive:
    """Read a file, and split it into passes by sensor, satellite and gap.

    Args:
        source, scenario, truth, options: As for `read_recording`.

    Returns:
        The passes. A file's only pass has the file's name, and others their sensor and start.

    Example:
        >>> import radar_sim
        >>> scenario = radar_sim.Scenario()
        >>> radar_sim.io.write_tdm("pass.tdm", radar_sim.record(scenario), scenario)
        >>> list(radar_sim.io.read_passes("pass.tdm", scenario).recordings)
        ['pass.tdm']
    """
    orbits, archive = _orbits(truth), Archive({}, {})
    found = _tracked(source, orbits, options)
    if len(sensors := dict.fromkeys(one.sensor for one in found)) > 1 and not options.sites:
        raise ScenarioError(
            f"{found[0].path}: has the sensors {listed(sensors)}; give sites=TABLE, or choose with"
            " sensor=…"
        )
    for name, one in _passes(found, options, may_be_none=True).items():
        try:
            archive.recordings[name] = recording_from(
                one, _at_its_site(one, scenario, options), orbits, options
            )
        except ScenarioError as error:
            archive.unusable[name] = str(error)
    return archive


def _orbits(truth: TruthFile) -> Orbits | None:
    return truth if truth is None or isinstance(truth, Orbits) else read_orbits(truth)


def _tracked(source: Source, orbits: Orbits | None, options: Options) -> list[Tracked]:
    """Each sensor's data on each satellite."""
    found: list[Tracked]
    if isinstance(source, str | PathLike):
        found = list(_read(Path(source).expanduser(), orbits, options))
    elif not (found := list(source)):
        raise ScenarioError("there are no readings")
    return _chosen(found, options)


def _chosen(found: list[Tracked], options: Options) -> list[Tracked]:
    path = found[0].path
    # With one target, `satellite` is only for the truth, which may know it by another name.
    if options.satellite and len({name_key(one.satellite) for one in found}) > 1:
        found = [
            found[i]
            for i in choose(path, [[one.satellite] for one in found], Wanted(options.satellite))
        ]
    if options.sensor and any(one.sensor for one in found):
        site, sensors = (
            _site_of(options.sensor, options),
            listed(dict.fromkeys(one.sensor for one in found)),
        )
        found = [
            one
            for one in found
            if name_key(one.sensor) == name_key(options.sensor)
            or (site and _site_of(one.sensor, options) is site)
        ]
        if not found:
            raise ScenarioError(f"{path}: has no sensor {options.sensor!r}, but {sensors}")
    return found


def _read(path: Path, orbits: Orbits | None, options: Options) -> Sequence[Tracked]:
    text = read_text(path)
    kind = format_of_text(text)
    if kind == "B3":
        return read_b3(path, text)
    if kind == "CCSDS":
        message = parse_message(path, text)
        if (kind := message.kind) == "TDM":
            return read_tdm(
                message, [*(orbits.names if orbits else []), *filter(None, [options.satellite])]
            )
    if kind:
        raise ScenarioError(f"{path}: this {kind} file is an orbit; give it as truth=…")
    raise ScenarioError(f"{path}: not a TDM or B3 file; experiments.read_recording reads tables")


def _passes(
    found: list[Tracked], options: Options, may_be_none: bool = False
) -> dict[str, Tracked]:
    passes = [one for tracked in found for one in tracked._split(options.pass_gap_s)]
    passes.sort(key=lambda one: str(one._start))
    named = {
        one.path.name if len(passes) == 1 else _name(one, number): one
        for number, one in enumerate(passes, start=1)
        if options._admits(one._start)
    }
    if not named and not may_be_none:
        raise ScenarioError(f"{found[0].path}: no pass starts between since and until")
    return named


def _name(one: Tracked, number: int) -> str:
    start = re.sub("[-:]", "", str(one._start)[:19]) if one._start is not None else f"pass{number}"
    return re.sub(
        r"[^\w.-]", "-", "_".join(filter(None, (one.sensor[:40], one.satellite[:40], start)))
    )


def _site_of(sensor: str, options: Options) -> Site | None:
    return next(
        (site for name, site in options.sites.items() if name_key(name) == name_key(sensor)), None
    )


def _at_its_site(one: Tracked, scenario: Scenario, options: Options) -> Scenario:
    if not options.sites:
        return scenario
    sensor = one.sensor or options.sensor
    # A file that names no sensor may be named after it, as in kaena_0224.csv.
    words = [sensor] if sensor else re.split(r"[\W_]", one.path.stem)
    sites = {id(site): site for word in words if word and (site := _site_of(word, options))}
    if not sites and not sensor:  # or there may be only one
        sites = {id(site): site for site in options.sites.values()}
    if len(sites) != 1:
        fault = (
            f"sensor {sensor!r} is not among the sites; add a row for it, or give site.* instead"
            if sensor
            else "names no sensor; give sensor=…"
        )
        raise ScenarioError(f"{one.path}: {fault}")
    one.sensor = one.sensor or next(
        name for name, site in options.sites.items() if id(site) in sites
    )
    return replace(scenario, site=next(iter(sites.values())))
