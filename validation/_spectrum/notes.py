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
        yield f"Left out {dropped} of the runs, for lacking most of their samples."
    if unusual := np.count_nonzero(~levels.usual):
        yield f"Left out {unusual} of the runs, for being far louder or quieter than the others."
    if spectra.wild_samples[0]:
        yield f"Replaced {spectra.wild_samples[0]} of the observed samples, for being wild."
    if spectra.wild_samples[1:].any():
        yield f"Replaced {spectra.wild_samples[1:].sum()} of the simulated samples, for being wild."
    if np.ptp(levels.run_gains):
        yield _VARYING_POWER
    if test.dof[0] < spectra.dof:
        yield _LOWERED_FREEDOM
    yield from pool.notes
