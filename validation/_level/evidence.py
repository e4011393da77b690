"""The rows, with all that is known of each before the scope is cut into regions."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from validation._level.coverage import Coverage
from validation._level.prediction import Prediction
from validation._level.result import Family
from validation._level.scope import Places
from validation._rows.samples import Samples

ENOUGH_FOR_A_SPREAD = 8  # independent rows


@dataclass(frozen=True, eq=False)
class ReferentRows:
    samples: Samples
    places: Places
    prediction: Prediction
    distribution: Family
    resolution: float
    model_resolution: float


class Referent(NamedTuple):
    name: str
    authority: int
    rows: np.ndarray
    n_independent: int
    n_runs: int
    covered: Coverage

    @property
    def row_worth(self) -> float:
        return self.n_independent / len(self.rows)

    def worth(self, shares: np.ndarray) -> float:
        """How many independent rows of equal weight would give as steady a mean as these do."""
        return min(float(shares.sum() ** 2 / (shares @ shares)) * self.row_worth, len(shares))


def are_counts(values: np.ndarray) -> bool:
    """Whole numbers that start at 0 and 1, and go beyond."""
    return bool(values.min() == 0 and values.max() > 1 and 1 in values and not (values % 1).any())


def tamed(departure: np.ndarray) -> np.ndarray:
    """Much the same up to two sigmas, and logarithmic beyond, so that no one row decides."""
    return 3 * np.arcsinh(departure / 3)


def about_group_means(values: np.ndarray, groups: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each value less its group's mean, stretched to the full variance, and the group's size."""
    members = np.unique(groups, return_inverse=True)[1]
    size = np.bincount(members)[members]
    rest = values - np.bincount(members, values)[members] / size
    return rest * np.sqrt(size / np.maximum(size - 1, 1)), size
