"""Numbers with their units, in sentences."""

import math

from validation._estimate import Estimate, readable


def unit_of_difference(unit: str) -> str:
    """That between two levels in dBsm is in dB."""
    return "dB" if unit == "dBsm" else unit


def with_units(number: str, unit: str) -> str:
    """A difference with its unit."""
    return number if unit in ("", "1") else f"{number} {unit_of_difference(unit)}"


def quantity(value: float, unit: str, digits: int = 3) -> str:
    """A difference, as in "0.893 msin"."""
    factor, unit = readable(abs(value), unit)
    return with_units(f"{float(f'{factor * value:.{digits}g}'):g}".replace("-", "−"), unit)


def span_in_words(start: float, end: float, time_unit: str) -> str:
    return f"from {start:.10g} to {end:.10g} {'' if time_unit == 'year' else time_unit}".strip()


def is_ratio(name: str) -> bool:
    return name.endswith("_ratio")


def shows_a_difference(estimate: Estimate) -> bool:
    none = 1 if is_ratio(estimate.name) else 0
    return estimate.low > none or estimate.high < none


def value_of(estimate: Estimate) -> str:
    """As in "+0.02 dB"."""
    (value, _, _), unit = _numbers_of(estimate)
    return value if value == "unknown" else with_units(value, unit)


def interval_of(estimate: Estimate) -> str:
    """As in "−0.10 to +0.14 dB"."""
    (_, low, high), unit = _numbers_of(estimate)
    return "unknown" if low == high == "unknown" else with_units(f"{low} to {high}", unit)


def _numbers_of(estimate: Estimate) -> tuple[list[str], str]:
    """The value and its two limits, to the digit that the interval's width warrants."""
    estimate = estimate.readable()
    numbers = estimate.value, estimate.low, estimate.high
    width = estimate.high - estimate.low
    sign = "" if is_ratio(estimate.name) or estimate.name.endswith("_tau_s") else "+"
    form = ".3g"
    if 1e-9 < width < 1e6 and abs(estimate.value) < 1e9:
        form = f".{max(0, 1 - math.floor(math.log10(width)))}f"
    texts = [f"{x:{sign}z{form}}" if math.isfinite(x) else "unknown" for x in numbers]
    return [text.replace("-", "−", 1) if text[0] == "-" else text for text in texts], estimate.unit
