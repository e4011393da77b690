"""The rows to compare, from a user's table."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from validation._errors import InputError
from validation._rows.samples import SIM_LABELS, Samples, gather, source_names, unknown_labels
from validation.tables import Column, Table
from validation.tables._names import is_time_name
from validation.tables._numbers import is_missing, looks_like_number

_OUTCOMES = {
    **dict.fromkeys(("1", "yes", "y", "true", "success", "pass", "hit"), 1.0),
    **dict.fromkeys(("0", "no", "n", "false", "failure", "fail", "miss"), 0.0),
}


def samples_of(
    table: Table,
    response: Column,
    source: Column,
    factors: Sequence[Column],
    distribution: str | None,
    second: Column | None = None,
) -> Samples:
    named = [response, source, *factors, *filter(None, [second])]
    for index, column in enumerate(named):
        if column in named[:index]:
            raise InputError(f"{column.place}: named twice among the response, source and factors")
    source.refuse(unknown_labels(source.text()), "is neither live nor sim")
    is_named = distribution == "categorical"
    values = category_codes(response.text())[0] if is_named else _response(response)
    if distribution == "skewed":
        response.refuse(values <= 0, "has no logarithm, so the response cannot be taken as skewed")
    if distribution == "binary":
        response.refuse(~np.isin(values, (0, 1)) & ~np.isnan(values), "is neither 0 nor 1")
    # A response may be called "time" without being the clock.
    others = [column for column in table.columns if column not in (response, source, second)]
    # Live rows often carry a date that the simulated ones have no use for.
    is_sim = np.isin(source_names(source.text()), SIM_LABELS)
    for clock in [column for column in others if is_time_name(column.name)]:
        if is_sim.any() and np.array(list(map(is_missing, clock.text())))[is_sim].all():
            others.remove(clock)
            table.notes.append(f"The simulated rows have no {clock.header!r}, so it was not used.")
    rest = Table(table.path, others, table.lines, table.notes)
    timed = any(is_time_name(column.name) for column in others)
    run = rest.find("run")
    return gather(
        values,
        source.text(),
        {factor.header: _levels(factor) for factor in factors},
        rest.time_column().times().seconds if timed else None,
        run.text() if run else None,
        second.numbers() if second else None,
    )


def are_categories(cells: Iterable[object]) -> bool:
    """Whether these are names. Beside numbers or outcomes, an odd word is more likely a slip."""
    words = {str(cell).strip().casefold() for cell in cells}
    words = {word for word in words if not _is_blank(word)}
    return len(words) > 1 and not any(
        looks_like_number(word) or word in _OUTCOMES for word in words
    )


def category_codes(cells: Iterable[object]) -> tuple[np.ndarray, list[str]]:
    """Each cell's number among the names, whatever its case, and those names."""
    words = ["" if cell is None else str(cell).strip().casefold() for cell in cells]
    names = sorted(word for word in set(words) if not _is_blank(word))
    codes = {name: float(code) for code, name in enumerate(names)}
    return np.array([codes.get(word, np.nan) for word in words]), names


def _response(column: Column) -> np.ndarray:
    cells = [cell.casefold() for cell in column.text()]
    if column.is_numeric and not set(cells) <= set(_OUTCOMES):
        return column.measured()
    column.refuse(
        np.array([cell not in _OUTCOMES and not is_missing(cell) for cell in cells]),
        "is neither a number nor an outcome such as yes or no, pass or fail, hit or miss;"
        " write other outcomes as 1 and 0, or give compare --distribution categorical",
    )
    return np.array([_OUTCOMES.get(cell, np.nan) for cell in cells])


def _levels(column: Column) -> np.ndarray:
    cells = column.text()
    if all(looks_like_number(cell) or _is_blank(cell) for cell in cells):
        with suppress(InputError):  # levels such as 2A and 2B, or dates, stay text
            return column.numbers()
    spellings: dict[str, str] = {}
    return np.array(
        ["" if _is_blank(cell) else spellings.setdefault(cell.casefold(), cell) for cell in cells]
    )


def _is_blank(cell: str) -> bool:
    """Of a factor such as countermeasures, "none" is a level."""
    return is_missing(cell) and cell.casefold() != "none"
