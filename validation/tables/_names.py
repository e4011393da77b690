"""What a header says: a name, and perhaps a unit."""

import re
import unicodedata

from validation.tables._units import known_unit

# In order of preference. "t" is last because T is also a temperature.
TIME_NAMES = (
    "time",
    "time_utc",
    "utc",
    "utc_time",
    "timestamp",
    "timestamp_utc",
    "datetime",
    "datetime_utc",
    "date/time",
    "epoch",
    "epoch_utc",
    "date",
    "date_utc",
    "elapsed",
    "elapsed_time",
    "seconds",
    "seconds_of_day",
    "sod",
    "unix",
    "unix_time",
    "unix_timestamp",
    "posix_time",
    "mjd",
    "jd",
    "year",
    "t",
)
_BRACKETED = re.compile(r"(.+?)(\s*|_)(?:[(（]((?:[^()]|\([^()]*\))*)[)）]|\[([^\[\]]*)\])")
_LONGEST_UNIT_IN_WORDS = 3  # m_per_s
_LONGEST_HEADER_WITH_UNIT = 300


def name_key(name: str) -> str:
    """What is left of a name without its letter case, spaces and underscores."""
    return re.sub(r"[\s_\u200b\ufeff]+", "", unicodedata.normalize("NFKC", name).casefold())


_TIME_KEYS = frozenset(map(name_key, TIME_NAMES))


def stated_unit(text: str) -> str | None:
    """A unit as written, or None for the usual ways of saying that there is none."""
    return None if text.strip() in ("", "-", "–", "—", "1") else text.strip()


def split_bracketed_unit(header: str) -> tuple[str, str | None]:
    """`Range (km)` is a name and a unit. `f(x)` and `run (2)` are only names."""
    match = _BRACKETED.fullmatch(header) if len(header) <= _LONGEST_HEADER_WITH_UNIT else None
    if match:
        name, gap, unit = match[1], match[2], match[3] or match[4] or ""
        if known_unit(unit) or (gap and not unit.isdigit()) or name_key(name) in _TIME_KEYS:
            return name, stated_unit(unit)
    return header, None


def split_unit_suffix(name: str) -> tuple[str, str | None]:
    """`range_m` as a stem and a unit, if the name ends in a unit that is known."""
    gaps = list(re.finditer(r"[\s_]+", name))
    for gap in gaps[-_LONGEST_UNIT_IN_WORDS:]:
        stem, suffix = name[: gap.start()], name[gap.end() :]
        unit = known_unit(suffix)
        if not stem or unit is None:
            continue
        # Elsewhere than on a time, _min, _h and _d are seldom units.
        if unit.quantity != "time" or unit.scale <= 1 or name_key(stem) in _TIME_KEYS:
            return stem, suffix
    return name, None


def is_time_name(header: str) -> bool:
    stem, _ = split_unit_suffix(split_bracketed_unit(header)[0])
    return name_key(stem) in _TIME_KEYS
