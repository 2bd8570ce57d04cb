"""Workbooks, CITI, and formats that are only recognised."""

import io
import sys
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose
from skrf.io import Citi

import firtm as ft
from firtm.files import text, workbooks

TABLE = [["Frequency (kHz)", "Gain\n(dB)", "Phase (°)", "Note"], [1, 20.0, 90, "a\tb"], [2.5, -20, 1.234, None]]
RESPONSE = [10j, 0.1 * np.exp(1j * np.radians(1.234))]


def workbook(**sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def test_the_sheet_with_the_response_is_found(read):
    content = workbook(Setup=[["Points", 2], ["Range", 1, 10]], Data=[["Bode"], [], *[[None, *row] for row in TABLE]])
    data = read(content, "a.xlsx")
    assert data.freq.tolist() == [1000, 2500] and "sheet 'Data'" in data.notes[0]
    assert_allclose(data.response, RESPONSE)


def test_sheets_are_sweeps(read):
    content = workbook(Cold=TABLE, Hot=[TABLE[0], [1, 0, 0], [2, 0, 0]])
    with pytest.raises(ValueError, match=r"(?s)1: sheet 'Cold'.*2: sheet 'Hot'"):
        read(content, "a.xlsx", columns="khz,db,deg")
    assert_allclose(read(content, "a.xlsx", sweep=1).response, RESPONSE)


@pytest.mark.parametrize("cell", [None, "#DIV/0!", "=A1", "text"])
def test_a_bad_cell_is_named_by_its_row(cell, read):
    with pytest.raises(ValueError, match="sheet 'Data': line 5"):
        read(workbook(Data=[[], *TABLE, [3, cell, 0]]), "a.xlsx")


@pytest.mark.parametrize("decimal", [None, ","])
def test_a_numeric_cell_is_its_number_whatever_the_decimal_mark(decimal, read):
    table = [["f/Hz", "re", "im"], [1.111, -2.5e-7, 1e22], [2, "0,5", 1234.567]]
    data = read(workbook(Data=table), "a.xlsx", decimal=decimal)
    assert data.freq.tolist() == [1.111, 2] and data.response.tolist() == [-2.5e-7 + 1e22j, 0.5 + 1234.567j]


def test_a_stray_cell_in_the_farthest_corner_does_no_harm(read):
    book = pytest.importorskip("openpyxl").load_workbook(io.BytesIO(workbook(Data=TABLE)))
    book["Data"]["XFD104857"] = "x"
    book.save(stream := io.BytesIO())
    assert_allclose(read(stream.getvalue(), "a.xlsx").response, RESPONSE)


def with_rows(xml, padding=b""):
    """The workbook of TABLE, with more XML after its rows."""
    source = zipfile.ZipFile(io.BytesIO(workbook(Data=TABLE)))
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in source.namelist():
            content = source.read(name)
            archive.writestr(name, content.replace(b"</row></sheetData>", b"</row>" + xml + b"</sheetData>"))
        archive.writestr("xl/media/image1.png", padding)
    return stream.getvalue()


@pytest.fixture
def small_limits(monkeypatch):
    """A thousandth of the real ones, so that 1,000 rows stand for a full sheet."""
    monkeypatch.setattr(workbooks, "MAX_ELEMENTS", workbooks.MAX_ELEMENTS // 1000)
    monkeypatch.setattr(workbooks, "MAX_CHARACTERS", workbooks.MAX_CHARACTERS // 1000)


@pytest.mark.parametrize("cell", [float, str])
def test_a_full_sheet_of_measurements_is_read(cell, read, rng, small_limits):
    rows = [list(map(cell, row)) for row in np.sort(rng.random((1048, 3)), axis=0).tolist()]
    assert len(read(workbook(Data=[["f/Hz", "re", "im"], *rows]), "a.xlsx").freq) == 1048


@pytest.mark.parametrize(
    ("xml", "padding", "what"),
    [
        (b"<row><c><v>1</v></c></row>" * 4000, 0, "cells"),
        (b'<row><c r="XFD1"><v>1</v></c></row>' * 10, 0, "text"),
        (b"<row/>" * 3000, 50_000, "rows"),
        (b"<row><c/></row>" * 9000, 50_000, "rows"),
        (b"<row>" + b"<c/>" * 110_000 + b"</row>", 200_000, "rows"),
    ],
    ids=["filler", "far cells", "empty rows", "too many rows", "an endless row"],
)
def test_a_workbook_has_limits(xml, padding, what, read, rng, small_limits):
    with pytest.raises(ValueError, match=f"workbook's {what}.* above the limit"):
        read(with_rows(xml, rng.bytes(padding)), "a.xlsx")


def test_a_workbook_needs_the_extra(read, monkeypatch):
    content = workbook(Data=TABLE)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match="'excel' extra"):
        read(content, "a.xlsx")


@pytest.mark.parametrize(
    ("member", "size", "message"),
    [("data.csv", 1, "unpack it"), ("xl/workbook.xml", 1, "cannot be read"), ("xl/workbook.xml", 9999, "unpacks to")],
)
def test_other_archives(member, size, message, read, monkeypatch):
    pytest.importorskip("openpyxl")
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 1000)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(member, "x" * size)
    with pytest.raises(ValueError, match=message):
        read(stream.getvalue(), "a.xlsx")


FREQUENCIES = "VAR_LIST_BEGIN\n1e9\n2e9\nVAR_LIST_END\n"


def citi(names, form="RI", variables="VAR FREQ MAG 2\n", lists=FREQUENCIES, count=2):
    declarations = "".join(f"DATA {name} {form}\n" for name in names)
    arrays = ["".join(f"{k + 1}.{row}, {k + 3}\n" for row in range(count)) for k in range(len(names))]
    body = "".join(f"BEGIN\n{array}END\n" for array in arrays)
    return f"CITIFILE A.01.00\n#NA VERSION\nNAME DATA\n{variables}{declarations}{lists}{body}"


@pytest.mark.parametrize("form", ["RI", "MAGANGLE", "DBANGLE"])
@pytest.mark.parametrize("letter", "SZ")
def test_citi_agrees_with_scikit_rf(letter, form, read, tmp_path):
    variables, lists = "VAR Bias MAG 2\nVAR FREQ MAG 2\n", "VAR_LIST_BEGIN\n3\n5\nVAR_LIST_END\n" + FREQUENCIES
    content = citi([f"{letter}[{i},{j}]" for i in (1, 2) for j in (1, 2)], form, variables, lists, 4)
    with pytest.raises(ValueError, match=r"2: .*BIAS = 5"):
        read(content, "a.cti", port=(2, 1))
    for sweep, network in enumerate(Citi(tmp_path / "a.cti").networks, 1):
        for i, j in np.ndindex(2, 2):
            data = ft.read_response(tmp_path / "a.cti", port=(i + 1, j + 1), sweep=sweep)
            assert data.freq.tolist() == network.f.tolist()
            assert_allclose(data.response, network.s[:, i, j], rtol=1e-9)


def test_citi_with_one_entry_and_a_segment(read):
    data = read(citi(["S[2,1]"], lists="SEG_LIST_BEGIN\nSEG 10 30 2\nSEG_LIST_END\n"), "trace.d1")
    assert data.freq.tolist() == [10, 30] and data.response.tolist() == [1 + 3j, 1.1 + 3j]


def test_citi_takes_freq_for_the_axis_before_a_variable_that_begins_like_it(read):
    variables, lists = "VAR freq_lo MAG 2\nVAR freq MAG 2\n", "VAR_LIST_BEGIN\n3\n5\nVAR_LIST_END\n" + FREQUENCIES
    data = read(citi(["S"], "RI", variables, lists, 4), "a.cti", sweep=2)
    assert data.freq.tolist() == [1e9, 2e9] and data.response.tolist() == [1.2 + 3j, 1.3 + 3j]
    with pytest.raises(ValueError, match="could each be the frequency"):
        read(citi(["S"], "RI", variables.replace("freq ", "freq_if "), lists, 4), "a.cti")


def test_citi_packages_are_sweeps(read):
    assert read(citi(["S"]) + citi(["PORTZ[1]", "S"]), "a.cti", sweep=2).response.tolist() == [2 + 4j, 2.1 + 4j]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (citi(["S[1,1]", "S[2,1]"]), {}, "--port 1,1 or --port 2,1"),
        (citi(["S[2,1]"]), {"port": (1, 1)}, "no array for port"),
        (citi(["S"])[:-4], {}, "cut short"),
        (citi(["S"], count=3), {}, "3 values where 2 are declared"),
        (citi(["S"], lists=""), {}, "does not list its frequencies"),
        (citi(["S"], lists="SEG_LIST_BEGIN\nSEG 1 2 1500000\nSEG_LIST_END\n" * 2), {}, "limit of 2,000,000"),
        (citi(["S"], variables="".join(f"VAR V{k} MAG 1\n" for k in range(31))), {}, "more variables"),
        (citi(["S"], "MAG"), {}, "save it as RI"),
        (citi(["Z[2,1]"]), {}, "only a part of the Z matrix"),
        (citi(["S"]).replace("1.1,", "nan,"), {}, "line 12: 'nan'"),
        (citi(["S"]), {"columns": "hz,re,im"}, "for text tables"),
    ],
)
def test_citi_trouble(content, options, message, read):
    with pytest.raises(ValueError, match=message):
        read(content, "a.cti", **options)


RAW = "Title: rc\nDate: today\nPlotname: AC Analysis\nFlags: complex\nNo. Variables: 2\nVariables:\nBinary:\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("    -1\n    58\nFRF\n 1.0 2.0 3.0\n    -1\n", "Universal File.*export"),
        (b"    -1\r\n    58b     1     2\r\n\x00\x01\x02", "Universal File.*export"),
        (RAW.encode() + bytes(range(256)), "SPICE raw.*export"),
        (RAW.encode("utf-16-le") + bytes(range(255)), "SPICE raw.*export"),
        ("<Qucs Dataset 0.0.19>\n<indep acfrequency 2>\n1\n2\n</indep>\n", "Qucs.*export"),
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
        (b"MATLAB 5.0 MAT-file", "loadmat"),
    ],
)
def test_other_formats_are_named(content, message, read):
    with pytest.raises(ValueError, match=message):
        read(content, columns="hz,re,im")
