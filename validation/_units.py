"""Numbers with their units, in sentences."""

import math

from validation._estimate import Estimate


def unit_of_difference(unit: str) -> str:
    """That between two levels in dBsm is in dB."""
    return "dB" if unit == "dBsm" else unit


def with_units(number: str, unit: str) -> str:
    """A difference with its unit."""
    return number if unit in ("", "1") else f"{number} {unit_of_difference(unit)}"


def is_ratio(name: str) -> bool:
    return name.endswith("_ratio")


def numbers_of(estimate: Estimate) -> list[str]:
    """The value and its two limits, to the digit that the interval's width warrants."""
    numbers = estimate.value, estimate.low, estimate.high
    width = estimate.high - estimate.low
    sign = "" if is_ratio(estimate.name) or estimate.name.endswith("_tau_s") else "+"
    form = ".3g"
    if 1e-9 < width < 1e6 and abs(estimate.value) < 1e9:
        form = f".{max(0, 1 - math.floor(math.log10(width)))}f"
    texts = [f"{x:{sign}z{form}}" if math.isfinite(x) else "unknown" for x in numbers]
    return [text.replace("-", "−", 1) if text[0] == "-" else text for text in texts]


def interval_of(estimate: Estimate) -> str:
    """As in "−0.10 to +0.14 dB"."""
    _, low, high = numbers_of(estimate)
    if low == high == "unknown":
        return "unknown"
    return with_units(f"{low} to {high}", estimate.unit)
