"""Names for files that are sound, but of a kind that is not read."""

import zipfile
from pathlib import Path

from validation._errors import InputError
from validation.tables._limits import leading_bytes

ZIP = b"PK\x03\x04"
HDF5 = b"\x89HDF\r\n\x1a\n"
PARQUET = b"PAR1"
_UNPACK, _CONVERT = "unpack it first", "save it as CSV, Parquet or netCDF"
_KINDS = {
    b"\xd0\xcf\x11\xe0": ("an xls or password-protected workbook", "save it as xlsx or CSV"),
    b"\x1f\x8b": ("compressed with gzip, or one of R's own files", f"{_UNPACK}, or {_CONVERT}"),
    b"BZh9": ("compressed with bzip2", _UNPACK),
    b"\xfd7zXZ": ("compressed with xz", _UNPACK),
    b"\x28\xb5\x2f\xfd": ("compressed with zstd", _UNPACK),
    b"7z\xbc\xaf": ("a 7z archive", _UNPACK),
    b"\x0e\x03\x13\x01": ("an HDF4 file", _CONVERT),
    b"CDF\x05": ("a netCDF file of the CDF-5 variant", "convert it with nccopy -k netCDF-4"),
    b"GRIB": ("a GRIB file", _CONVERT),
    b"ARROW1": ("an Arrow or Feather file", _CONVERT),
    b"SQLite format": ("an SQLite database", _CONVERT),
    b"SIMPLE  =": ("a FITS file", _CONVERT),
    b"TDSm": ("a TDMS file", _CONVERT),
    b"\x93NUMPY": ("one bare NumPy array", "save it with its times, by numpy.savez"),
    b"%PDF": ("a PDF document", _CONVERT),
    b"\x89PNG": ("a picture", _CONVERT),
    **{bytes([0x80, protocol]): ("a Python pickle", _CONVERT) for protocol in range(2, 6)},
    # `score` and `spectrum` read these, and so never ask.
    **dict.fromkeys((HDF5, b"CDF\x01", b"CDF\x02"), ("an HDF5 or netCDF file", "give a table")),
    b"MATLAB": ("a MATLAB file", "give a table"),
}


def refuse_other_kinds(path: Path) -> None:
    start = leading_bytes(path, 16)
    found = next((kind for mark, kind in _KINDS.items() if start.startswith(mark)), None)
    members = zip_members(path)
    if members and not any(name.startswith("xl/") for name in members):
        is_ods = "content.xml" in members
        found = ("an OpenDocument file", "save it as xlsx") if is_ods else ("a zip file", _UNPACK)
    if found:
        raise InputError(f"{path}: this is {found[0]}, which is not read here; {found[1]}")


def zip_members(path: Path) -> list[str]:
    """None for a file that is not a whole zip archive."""
    if leading_bytes(path, len(ZIP)) != ZIP:
        return []
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return []
