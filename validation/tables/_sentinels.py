"""Numbers such as −999, which old formats write for a value that is missing."""

import numpy as np

_NINES = [float("9" * whole + "." + "9" * part) for whole in range(2, 10) for part in range(4)]
_MARKS = np.array([-99, -32768, -32767, 32767, 65535, *_NINES[1:], *(-x for x in _NINES)])
_HUGE_MARKS = np.array([1e20, 1e30, 1e35, 1e36, 9.96921e36, 1e37, 1e38, 3.402823e38])
_SPANS_AWAY = 3


def marked(values: np.ndarray, marks: tuple[float, ...] | np.ndarray) -> np.ndarray:
    """Where the values are one of the marks, to single precision."""
    with np.errstate(over="ignore"):
        return np.isin(values.astype(np.float32), np.array(marks, np.float32))


def suspects(values: np.ndarray) -> np.ndarray:
    """Marks the customary stand-ins that lie far outside all the other values."""
    sizes = np.abs(values)
    found = marked(values, _MARKS)
    if (huge := sizes > 0.9 * _HUGE_MARKS[0]).any():
        found[huge] = np.isclose(sizes[huge][:, None], _HUGE_MARKS, rtol=1e-5).any(axis=1)
    if not found.any():
        return found
    rest = values[~found & np.isfinite(values)]
    if not rest.size:
        return found & (values < 0)
    reach = max(_SPANS_AWAY * np.ptp(rest), np.abs(rest).min() / 2)
    return found & ((values < rest.min() - reach) | (values > rest.max() + reach))


def advice(value: float) -> str:
    return (
        f"seems to stand for a missing value; set the missing option to {value:.10g}, or to none"
        " if it is real"
    )
