"""Telling the model from its referents, and how much each referent's rows are worth."""

from collections.abc import Mapping

import numpy as np

from validation._errors import InputError
from validation._level.correlation import independent_rows
from validation._level.coverage import coverage_of
from validation._level.evidence import Referent, ReferentRows
from validation._level.formulas import REFERENT_KINDS
from validation._level.scope import Scope
from validation._level.wild import wild_caveat, wild_referent_row
from validation._rows.samples import SIM_LABELS, source_names
from validation.tables._table import listed

Authority = int | Mapping[str, int] | None
FEWEST_ROWS = 3  # independent ones, without which a referent has no spread to speak of
_LIVE_TEST = 8
_MOST_REFERENTS = 6


def sides(names: np.ndarray) -> np.ndarray:
    """The sources as `compare` knows them, for which every referent is live."""
    return np.where(np.isin(names, SIM_LABELS), "sim", "live")


def authorities(names: np.ndarray, given: Authority, notes: list[str]) -> dict[str, int]:
    """The authority level of each referent among the source names."""
    is_model = sides(names) == "sim"
    referents = np.unique(names[~is_model]).tolist()
    if not is_model.any():
        raise InputError(f"no source is 'sim' or 'model'; the sources are {listed(referents)}")
    if not 1 <= len(referents) <= _MOST_REFERENTS:
        raise InputError(
            f"there must be 1 to {_MOST_REFERENTS} referents beside the model, but the sources are"
            f" {listed(np.unique(names).tolist())}"
        )
    if given is None or isinstance(given, Mapping):
        levels = {str(source_names(name)): level for name, level in (given or {}).items()}
    elif len(referents) > 1:
        raise InputError(f"give the authority of each referent by name: {listed(referents)}")
    else:
        levels = {referents[0]: given}
    if strangers := [name for name in levels if name not in referents]:
        raise InputError(
            f"an authority is given for {listed(strangers)}, but the referents are"
            f" {listed(referents)}"
        )
    if "live" in referents and "live" not in levels:
        levels["live"] = _LIVE_TEST
        notes.append(f"No authority was given for 'live', so it has {_LIVE_TEST}, a live test's.")
    for name in referents:
        if levels.get(name) not in list(REFERENT_KINDS):
            raise InputError(
                f"the referent {name[:60]!r} needs an authority: a whole number from 1"
                f" ({REFERENT_KINDS[1]}) to 9 ({REFERENT_KINDS[9]})"
            )
    return {name: int(levels[name]) for name in referents}


def ranked_referents(
    evidence: ReferentRows,
    scope: Scope,
    members: Mapping[str, np.ndarray],
    levels: Mapping[str, int],
    notes: list[str],
    caveats: list[str],
) -> list[Referent]:
    """By authority, and then by the amount of data. `members` marks each one's usable rows."""
    referents = []
    for name, own in members.items():
        rows = np.flatnonzero(own)
        if not len(rows):
            continue
        covered = coverage_of(evidence.places[rows], scope)
        if (wild := wild_referent_row(evidence, rows, covered.row_shares)) is not None:
            caveats.append(wild_caveat(evidence.samples, wild, repr(name)))
            rows = rows[rows != wild]
            covered = coverage_of(evidence.places[rows], scope)
        independent, n_runs = independent_rows(evidence, rows)
        if independent < len(rows):
            order = "row order" if evidence.samples.time is None else "time"
            notes.append(
                f"The {len(rows)} rows of {name!r} are correlated in {order}, and count as"
                f" {independent} independent ones."
            )
        referents.append(Referent(name, levels[name], rows, independent, n_runs, covered))
    return sorted(referents, key=lambda referent: (-referent.authority, -referent.n_independent))
