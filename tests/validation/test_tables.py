"""Tables as people save them give the clean file's values, or a message with the cause."""

import argparse
import zipfile
from datetime import datetime, time

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from validation._errors import InputError
from validation.tables import TableOptions, read_table, read_text, write_csv
from validation.tables._limits import MAX_FILE_BYTES
from validation.tables._options import add_table_arguments, table_options

CLEAN = "time,Range (km),az (°)\n0,1612.778,-37.5\n1,1611.25,38\n"
SEMICOLONS = CLEAN.replace(",", ";")
HEADER, BODY = CLEAN.split("\n", 1)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, TableOptions(**options))

    return read


def save_workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


SPELLINGS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": "# time range_km az_deg\n 0  1612.778 -37.5\n 1  1611.25   38\n",
    "decimal commas": SEMICOLONS.replace(".", ","),
    "thousands points": SEMICOLONS.replace(".", ",").replace("161", "1.61"),
    "thousands spaces": SEMICOLONS.replace("161", "1\u00a061"),
    "thousands commas": f'{HEADER}\n0,"1,612.778",(37.5)\n1,"1,611.25",38\n',
    "typographic minus": CLEAN.replace("-", "−"),
    "title": f"Pass 3, Kaena Point, December, night\nRuns,34\n\n{CLEAN}",
    "commented header": f"%{CLEAN}",
    "group names": f"When,Where,\n{CLEAN}",
    "row of units": f"time,range,az\ns,[km],deg\n{BODY}",
    "header in words": f" TIME , Range Km ,AZ_DEG\n{BODY}",
    "blank rows and comments": f"{HEADER}\n\n,,\n# calibrated\n{BODY} \n",
    "totals": f"{CLEAN}Total,3224.028,0.5\n",
    "separator hint": f"sep=;\n{SEMICOLONS}",
    "code fence": f"```csv\n{CLEAN}```",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "row numbers": f",{HEADER}\n7,0,1612.778,-37.5\n8,1,1611.25,38\n",
    "remarks": f'{HEADER},remark\n0,1612.778,-37.5,"a;b,\nc"\n1,1611.25,38\n',
}


@pytest.mark.parametrize("content", SPELLINGS.values(), ids=SPELLINGS)
def test_every_spelling_gives_the_same_values(read, content):
    table = read(content)
    assert_array_equal(table.time_column().times().seconds, [0, 1])
    assert_allclose(table.require("range").in_units("m"), [1612778, 1611250], rtol=1e-14)
    assert_array_equal(table.require("az").in_units("deg"), [-37.5, 38])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("time,x\n", "no data below the header"),
        ("0,1\n1,2\n", "line 1: expected a header"),
        ("title\n\ntime,x (m)\n0,1\n1,about 2\n2,3\n", r"line 5, column 'x \(m\)': 'about 2'"),
        ("time,x_m\n0,#DIV/0!\n1,2\n", "line 2.*is not a number"),
        ("time,x_m\n0,1_000\n1,2\n", "line 2.*is not a number"),
        ("time,x_m\n0,1\n1,inf\n2,3\n", "line 3.*not finite"),
        ("time,x_m\n0,1 km\n1,2 km\n", "line 2.*a unit belongs in the header"),
        ("time;x_m\n0;1,234\n1;2,345\n", "line 2.*set the decimal option"),
        ("time;x_m\n0.5;1,5\n1.5;1.234\n", "line 3.*set the decimal option"),
        ("time,x_m\n0,1\n1,2,5\n", "line 3: 3 cells, but the header in line 1 has 2"),
        ("time,x_m,y\n0,1,2\n1,2,3\n2,3", "line 4: 2 cells"),
        ('time,x_m,note\n0,1,a\n1,2,"b\n2,3,c', "line 3: a quote is never closed"),
        ("time,x (furlong)\n0,1\n", "line 1.*'furlong' is an unknown unit"),
        ("time,x_deg\n0,1\n", "'deg' is a different kind of unit"),
        ("time,x_m (km)\n0,1\n", "two units"),
        ("time,x\n0,1\n", "no unit"),
        ("time,x_m,X (km)\n0,1,2\n", "could also be 'x'"),
        ("time,xx\n0,1\n", "no column 'x' .did you mean 'xx'.*'time', 'xx'"),
        (b"\x7fELF\0\0\0\1\2\3", "not a text file"),
        (b"\xd0\xcf\x11\xe0", "save it as xlsx"),
        (b"PK\x03\x04cut short", "not a readable xlsx"),
    ],
)
def test_refusals_name_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content).require("x").in_units("m")


def test_a_bad_cell_far_down_has_its_own_line(read):
    rows = "".join(f"{row},1.5\n" for row in range(60_000))
    with pytest.raises(InputError, match="line 60002, column 'x': 'oops'"):
        read(f"time,x\n{rows}60000,oops\n").require("x").numbers()


def test_missing_cells_are_nan_and_lines_are_the_files(read):
    table = read("time,x,note\n0,,a\n\n1,n/a,b\n2,#N/A,c\n3,4,d\n")
    assert_array_equal(table.require("x").numbers(), [np.nan, np.nan, np.nan, 4])
    assert table.lines.tolist() == [2, 4, 5, 6]
    assert [column.is_numeric for column in table.columns] == [True, True, False]


@pytest.mark.parametrize(("mark", "expected"), [(",", 1.234), (".", 1234)])
def test_the_decimal_option_settles_the_mark(read, mark, expected):
    assert read("t;x\n0;1,234\n", decimal=mark).require("x").numbers() == [expected]


@pytest.mark.parametrize(
    ("header", "value", "target", "expected"),
    [
        ("x [msin]", 2, "sin", 2e-3),
        ("x (msin²)", 2, "sin^2", 2e-6),
        ("x_km_s", 2, "m/s", 2000),
        ("x_mps", 2, "m/s", 2),
        ("x (rad)", np.pi, "deg", 180),
        ("x_m2", 100, "dBsm", 20),
        ("x (dBsm)", 20, "m^2", 100),
        ("x", 7, "m", 7000),
    ],
)
def test_units(read, header, value, target, expected):
    column = read(f"t,{header}\n0,{value}\n").require("x")
    assert_allclose(column.in_units(target, default="km"), [expected])


def test_a_suffix_is_a_unit_only_if_it_is_known(read):
    table = read("t,range_rate_mps,range_min,ref_x_m\n0,1,2,3\n")
    assert table.find("range") is None
    assert table.require("Ref X").name == "ref_x_m"


def test_the_column_map_renames_and_gives_units(read):
    parser = argparse.ArgumentParser()
    add_table_arguments(parser)
    flags = ["--column", "time_ms=Tick", "--column", "range=rho", "--column", "az_deg=B"]
    columns = table_options(parser.parse_args(flags)).columns
    table = read("Tick,Rho (km),range,az_deg\n500,2,9,30\n", columns=columns)
    assert table.time_column().times().seconds == [0.5]
    assert table.require("range").in_units("m") == [2000]
    with pytest.raises(InputError, match=r"no column 'Tick'.*column map"):
        read("Tock,rho,B\n1,2,3\n", columns=columns)


@pytest.mark.parametrize(
    "spelling",
    [
        "1996-12-27T14:24:{}Z",
        "1996-12-27 04:24:{}-10:00",
        "1996-362T14:24:{}",
        "1996/12/27 14:24:{} UTC",
        "27/12/1996 14:24:{}",
        "12/27/1996 2:24:{} pm",
        "27.12.1996 14:24:{}",
        "27-Dec-96 14:24:{}",
        "December 27, 1996 14:24:{}",
    ],
)
def test_date_spellings(read, spelling):
    table = read(f"Time (UTC);x\n{spelling.format('46.001')};1\n{spelling.format('45')};2\n")
    times = table.time_column().times()
    assert times.epoch == np.datetime64("1996-12-27T14:24:45")
    assert times.seconds.tolist() == [1.001, 0]


def test_dates_and_clocks_in_two_columns(read):
    table = read("Date,Time,x\n01/02/2024,23:59:59,1\n02/02/2024,00:00:01,2\n", date_order="dmy")
    times = table.time_column().times()
    assert times.epoch == np.datetime64("2024-02-01T23:59:59")
    assert times.seconds.tolist() == [0, 2]


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("time", ["01/02/2024 10:00", "01/02/2024 10:01"], "line 2.*date_order option"),
        ("time", ["13/02/2024", "02/14/2024"], "line 3.*month"),
        ("time", ["2024-01-01 10:00 EST", "2024-01-01 10:01 EST"], "line 2.*in UTC"),
        ("time (TAI)", ["2024-01-01", "2024-01-02"], "must be in UTC"),
        ("time", ["21:59:59", "02:00:00"], "line 3.*past midnight"),
        ("time", ["1", "", "3"], "line 3.*every row needs a time"),
        ("time (fortnights)", ["1", "2"], "unknown unit"),
        ("time", ["35426.10052", "35426.10053"], "line 2.*spreadsheet's number for a date"),
    ],
)
def test_doubtful_times_are_refused(read, header, cells, message):
    with pytest.raises(InputError, match=message):
        read(f"{header},x\n" + "".join(f"{cell},1\n" for cell in cells)).time_column().times()


def test_code_pages(tmp_path):
    text = "время,дальность до цели,угол места\n0,1,2\n"
    path = tmp_path / "russian.txt"
    path.write_bytes(text.encode("cp1251"))
    assert read_text(path) == read_text(path, "cp1251") == text
    with pytest.raises(InputError, match="line 1: not valid utf-8"):
        read_text(path, "utf-8")
    with pytest.raises(InputError, match="names no text encoding"):
        read_text(path, "klingon")


def test_written_tables_are_inert_and_read_back(tmp_path):
    names = ["<b>x</b>", "$a_$", "../x", "=1+1", "'=2", "@a", "sim_01", "temp_c", "f(x)"]
    path = tmp_path / "out.csv"
    write_csv(path, names, [["-cmd", np.float64(0.1 + 0.2), -1e-300, None, np.nan, 1, 2, 3, 4]])
    table = read_table(path)
    assert ",'=1+1,''=2,'@a," in path.read_text()
    assert "\n'-cmd,0.30000000000000004,-1e-300,,,1" in path.read_text()
    assert [column.name for column in table.columns] == names
    assert table.columns[0].text() == ["-cmd"]
    assert table.columns[1].numbers() == [0.1 + 0.2]


def test_workbook(tmp_path):
    day = datetime(1996, 12, 27)
    rows = [["Pass 3"], [], ["date", "time", "x"], [day, time(2, 24), 1.234]]
    rows += [[day, time(2, 25), "2,5"], [day, time(2, 26), 3], [day, time(2, 27)]]
    table = read_table(save_workbook(tmp_path / "a.xlsx", about=[["Notes"]], data=rows))
    times = table.time_column().times()
    assert times.epoch == np.datetime64("1996-12-27T02:24")
    assert times.seconds.tolist() == [0, 60, 120, 180]
    assert_array_equal(table.require("x").numbers(), [1.234, 2.5, 3, np.nan])
    assert table.lines.tolist() == [4, 5, 6, 7]


def test_several_sheets_need_a_choice(tmp_path):
    path = save_workbook(tmp_path / "a.xlsx", one=[["x"], [1], [2]], two=[["x"], [3], [4]])
    with pytest.raises(InputError, match="sheet option to one of 'one', 'two'"):
        read_table(path)
    assert read_table(path, TableOptions(sheet="Two")).require("x").numbers().tolist() == [3, 4]


def test_xml_entities_are_not_expanded(tmp_path):
    plain = save_workbook(tmp_path / "plain.xlsx", data=[["x"], [1], [2]])
    path = tmp_path / "entities.xlsx"
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            prolog = b'<!DOCTYPE w [<!ENTITY e "1">]>' if "worksheets/" in name else b""
            target.writestr(name, prolog + source.read(name))
    with pytest.raises(InputError, match="XML entities"):
        read_table(path)


def test_size_limits(tmp_path, read, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 500,000,000 bytes"):
        read_table(tmp_path / "huge.csv")
    with pytest.raises(InputError, match="limit of 20,000 columns"):
        read("x," * 20_001)
    monkeypatch.setattr("validation.tables._workbook.MAX_UNPACKED_WORKBOOK_BYTES", 1000)
    with pytest.raises(InputError, match="bytes when unpacked"):
        read_table(save_workbook(tmp_path / "a.xlsx", data=[["x"], [1]]))


def test_a_real_pass(shared_data):
    table = read_table(shared_data / "topex/passes/kaena_19961227T0224.csv")
    times = table.time_column().times()
    assert times.epoch == np.datetime64("1996-12-27T02:24:45")
    assert times.seconds[:3].tolist() == [0, 1, 2.001]
    assert table.require("range").in_units("km")[0] == 1612.778
    assert table.require("ref_vx").in_units("m/s")[0] == -1359.82947
