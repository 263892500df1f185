import tracemalloc
import zipfile

import openpyxl
import pytest

import heatpact


def sparse(path):
    with path.open("wb") as file:
        file.truncate(128_000_001)


def inflated(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive, archive.open("a", "w") as part:
        for _ in range(257):
            part.write(bytes(1_000_000))


def long_sheet(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("[Content_Types].xml", "")
        archive.writestr("xl/worksheets/sheet1.xml", "<worksheet><sheetData>" + "<row/>" * 2_000_100)


def wide_sheet(path):
    book = openpyxl.Workbook()
    book.active.cell(1, 2001, 1)
    book.save(path)


@pytest.mark.parametrize(
    ("write", "limit"),
    [
        (sparse, "128,000,000 bytes"),
        (lambda path: path.write_bytes(b"x\n" + b"1\n" * 2_000_000), "2,000,000 rows"),
        (lambda path: path.write_bytes(b"x;" * 2001 + b"\n" + b"1;" * 2001), "2,000 columns"),
        (lambda path: path.write_bytes(b"x " * 2001 + b"\n" + b"1 " * 2001), "2,000 columns"),
        (lambda path: path.write_bytes(b"t;x\n" + b"1;1\n" * 400 + b";" * 30_000_000), "30,000,000 cells"),
        (lambda path: path.write_bytes(b"a" * 500_000), "200,000 bytes in its first row"),
        (inflated, "256,000,000 bytes when unpacked"),
        (long_sheet, "2,000,000 rows"),
        (wide_sheet, "2,000 columns"),
    ],
)
def test_input_past_a_limit_is_refused_before_it_fills_the_memory(tmp_path, write, limit):
    write(path := tmp_path / "big.xlsx")
    tracemalloc.start()
    try:
        with pytest.raises(heatpact.SeriesError, match=f"more than {limit}"):
            heatpact.read_series(path, "x")
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()
