"""A quick slice of the trial table. `make trials` runs all of it."""

import numpy as np
import pytest

from benchmarks.trials.cell import (
    COMMANDS,
    GROSS_FOUND,
    LEVELS_SHORT,
    VALID_REJECTED,
    Cell,
    cells_of,
)

SLICE = {
    f"{command}: {cell.claim.text}: {cell.data}": cell
    for command in COMMANDS
    for cell in cells_of(command)
    if cell.in_tests
}


@pytest.mark.parametrize("name", SLICE)
def test_a_cell_keeps_its_limit(name):
    outcomes = SLICE[name].run(SLICE[name].in_tests)
    assert not SLICE[name].breaks(outcomes), outcomes.mean()


@pytest.mark.parametrize(
    ("claim", "keeps", "breaks"),
    [
        (VALID_REJECTED, [1, 0], [7, 0]),
        (GROSS_FOUND, [19, 0], [12, 0]),
        (LEVELS_SHORT, [1, 0.5], [1, 2]),
    ],
)
def test_a_cell_can_break(claim, keeps, breaks):
    def outcomes(ones, offset):
        return (np.arange(20) < ones) + offset

    cell = Cell(claim, "", float)
    assert not cell.breaks(outcomes(*keeps))
    assert cell.breaks(outcomes(*breaks))
