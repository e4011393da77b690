from benchmarks.trials.cell import Cell


def cells() -> list[Cell]:
    return []
