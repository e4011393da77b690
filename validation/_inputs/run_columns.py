"""Which columns of a wide table are runs, and which only stand beside them."""

import re
from collections import Counter

import numpy as np

from validation.tables import Column
from validation.tables._names import name_key

_NO_RUN = re.compile(
    r"(ens(emble)?|sim|run|model)?(mean|average|avg|median|std|stdev|stddev|sd|sigma|sem|var"
    r"|variance|spread|min|minimum|max|maximum|summary)"
    r"|lower|upper|lo|hi|ci|quantile|percentile|rms|rmse|stderr|uncertainty|err|error|residual"
    r"|index|idx|row|step|count|unnamed"
)
_ONLY_ALONE = ("id", "t", "n", "i", "k", "no", "sample")
_QUANTILE = re.compile(r"(p|q|pct|perc)[\d.]+|[\d.]+(%|th)")
_LARGE_FAMILY = 2 / 3


def names_a_summary(name: str) -> bool:
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)
    return name_key(name) in _ONLY_ALONE or any(_NO_RUN.fullmatch(w.lower()) for w in words)


def stem(column: Column) -> str:
    return re.sub(r"\d+", "#", name_key(column.name))


def run_columns(columns: list[Column]) -> list[Column]:
    """Those of a large numbered family; or else all that are neither summaries nor counters."""
    numbered = Counter(stem(column) for column in columns if "#" in stem(column))
    quantiles = _quantiles(columns)
    named = [c for c in columns if not names_a_summary(c.name) and c not in quantiles]
    if not named and len(numbered) == 1:  # the runs of a metric such as `error`
        named = [c for c in columns if stem(c) in numbered and c not in quantiles]
    stems = Counter(map(stem, named))
    family = [column for column in named if stems[stem(column)] > 1]
    if len(family) > 2 and len(family) >= _LARGE_FAMILY * len(named):
        return family
    table = np.array([column.numbers() for column in named])
    return [
        column
        for row, column in enumerate(named)
        if column in family or not _follows_from(table[row], np.delete(table, row, axis=0))
    ]


def _quantiles(columns: list[Column]) -> list[Column]:
    """p05, p50 and p95 are quantiles, but p1, p2 and p3 are runs."""
    families: dict[str, list[Column]] = {}
    for column in columns:
        if _QUANTILE.fullmatch(name_key(column.name)):
            families.setdefault(stem(column), []).append(column)

    def counts_up(family: list[Column]) -> bool:
        numbers = sorted(int(re.sub(r"\D", "", column.name) or 0) for column in family)
        return len(numbers) > 1 and np.median(np.diff(numbers)) == 1

    return [column for family in families.values() if not counts_up(family) for column in family]


def _follows_from(values: np.ndarray, others: np.ndarray) -> bool:
    """Whether a column counts the rows, or is the mean or the spread of the others."""
    if len(values) < 5 or len(others) < 2 or np.isnan(others).any():
        return False
    if values[0] in (0, 1) and (np.diff(values) == 1).all():
        return bool((others != values).any())
    spread = others.std(axis=0, ddof=1)
    summaries = others.mean(axis=0), spread, others.std(axis=0)
    return bool(spread.all()) and any((abs(values - s) < 0.01 * spread).all() for s in summaries)
