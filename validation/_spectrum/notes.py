"""What was done to one metric's curves, in words."""

from collections.abc import Iterator

import numpy as np

from validation._scoring.pool import Pool
from validation._spectrum.f_test import FTest
from validation._spectrum.levels import Levels
from validation._spectrum.welch import Spectra

_VARYING_POWER = "The runs vary in power, so the observation is allowed to vary as much."
_LOWERED_FREEDOM = "The degrees of freedom were lowered to match the scatter of the runs."
ROUTINE = (_VARYING_POWER, _LOWERED_FREEDOM)


def notes_on(pool: Pool, spectra: Spectra, levels: Levels, test: FTest) -> Iterator[str]:
    if dropped := len(pool.runs) - len(spectra.runs):
        yield f"Runs left out for lacking most of their samples: {dropped}."
    if unusual := np.count_nonzero(~levels.usual):
        yield f"Runs left out for being far louder or quieter than the others: {unusual}."
    if spectra.wild_samples[0]:
        yield f"Wild samples replaced in the observation: {spectra.wild_samples[0]}."
    if spectra.wild_samples[1:].any():
        yield f"Wild samples replaced in the runs: {spectra.wild_samples[1:].sum()}."
    if np.ptp(levels.run_gains):
        yield _VARYING_POWER
    if test.dof[0] < spectra.dof:
        yield _LOWERED_FREEDOM
    yield from pool.notes
